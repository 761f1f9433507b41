// The sampler under sanitizers. test/unit holds its draws against known posteriors.
#include "learner/horseshoe.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "learner/distributions.h"
#include "suite.h"

namespace shaplens::test {
namespace {

using Numbers = std::vector<double>;

// Two of the rules are the same, and one holds everywhere.
Numbers Sample(bool is_log_loss, int threads, int32_t last_word = 0x3f) {
  constexpr size_t kRows = 70;
  Numbers outcome(kRows), line(kRows), draws(size_t{3} * 20 * 7);
  for (size_t row = 0; row < kRows; ++row) {
    line[row] = std::sin(static_cast<double>(row));
    outcome[row] = row < 32 ? 1 : 0;
  }
  const std::vector<int32_t> rules{-1, 0, 0, -1, 0, 0, 0x1234567, -77, 5, -1, -1, last_word};
  const Numbers scales{1, 1, 0.5, 0.25, 0.1};
  std::array<int32_t, 2> shared{};
  Run(Horseshoe{outcome, is_log_loss, line, rules, scales, 1, 3, 50, 2, 7, threads,
                Control(shared.data()), draws});
  return draws;
}

}  // namespace

void TestHorseshoe() {
  for (const bool is_log_loss : {false, true}) {
    Test(is_log_loss ? "a horseshoe that separates classes" : "a horseshoe that fits exactly", [&] {
      const Numbers draws = Sample(is_log_loss, 1);
      Expect(std::ranges::all_of(draws, [](double one) { return std::isfinite(one); }),
             "a draw is no number");
      Expect(draws == Sample(is_log_loss, 3), "threads change the draws");
    });
  }
  Test("a rule beyond the last row",
       [] { Expect(Throws<std::invalid_argument>([] { Sample(false, 1, 0x7f); }), "it was run"); });
  Test("Polya-Gamma draws have their mean", [] {
    shaplens::Random random(1, 0);
    for (const double tilt : {0.01, 1.0, 3.5, -12.0, 70.0, 5000.0}) {
      constexpr int kDraws = 20000;
      double sum = 0;
      for (int draw = 0; draw < kDraws; ++draw) sum += DrawPolyaGamma(tilt, random);
      Expect(std::abs(sum / kDraws * 2 * tilt / std::tanh(tilt / 2) - 1) < 0.02, "a mean is off");
    }
  });
}

}  // namespace shaplens::test
