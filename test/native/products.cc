// The product kernel under sanitizers. test/unit holds its values against enumeration.
#include <array>
#include <cmath>
#include <string>

#include "dispatch.h"
#include "jobs.h"
#include "suite.h"

namespace shaplens::test {
namespace {

using Numbers = std::vector<double>;

constexpr size_t kColumns = 7, kPlayers = 5, kOutputs = 3, kRows = 9;

Numbers Waves(size_t count, double step) {
  Numbers cells(count);
  for (size_t at = 0; at < count; ++at) cells[at] = std::sin(step * static_cast<double>(at + 1));
  return cells;
}

class Machine {
 public:
  Machine(size_t stored, size_t background)
      : stored_(Waves(kColumns * stored, 0.7)),
        others_(Waves(kColumns * background, 2.3)),
        weights_(Waves(kOutputs * stored, 1.9)),
        groups_(background) {}

  // The job writes to `margin` and `values`.
  ProductJob JobFor(size_t order, int threads) {
    ProductJob job{.stored = RowsOf(stored_),
                   .rows = RowsOf(rows_),
                   .background = RowsOf(others_),
                   .background_groups = groups_,
                   .scales = scales_,
                   .gaps = gaps_,
                   .players = players_,
                   .player_count = kPlayers,
                   .weights = weights_,
                   .order = order,
                   .rules = {GaussLegendre(1), GaussLegendre(2), GaussLegendre(3)},
                   .threads = threads,
                   .control = Control(control_.data()),
                   .margin = {},
                   .values = {}};
    margin.assign(kOutputs * kRows, 0);
    values.assign(margin.size() * job.term_count(), 0);
    job.margin = margin;
    job.values = values;
    return job;
  }

  // With one background row or none, what the values leave of the margin is the same in every row.
  void ExpectToAddUp() const {
    Numbers rest = margin;
    for (size_t at = 0; at < values.size(); ++at) {
      rest[at / (kPlayers * kRows) * kRows + at % kRows] -= values[at];
    }
    for (size_t at = 0; at < rest.size(); ++at) {
      Expect(std::abs(rest[at] - rest[at - at % kRows]) < 1e-11, "a row's values do not add up");
    }
  }

  Numbers margin, values;

 private:
  static Rows RowsOf(const Numbers& cells) {
    return {cells.data(), cells.size() / kColumns, cells.size() / kColumns};
  }

  Numbers stored_, others_, weights_, rows_ = Waves(kColumns * kRows, 1.3);
  Numbers scales_ = {0.1, 0.5, 2, 0, 900, 0.3, 1};
  std::vector<uint8_t> groups_, gaps_ = {0, 1, 2, 0, 0, 1, 0};
  std::vector<int32_t> players_ = {0, 1, 2, 3, 4, 1, 0};
  std::array<int32_t, 2> control_{};
};

}  // namespace

void TestProducts() {
  for (const std::string_view instruction_set : InstructionSets()) {
    for (const size_t stored : {1, 13, 700}) {
      Test("products of " + std::to_string(stored) + " rows on " + std::string(instruction_set),
           [&] {
             for (const size_t background : {0, 1, 5}) {
               Machine alone(stored, background), shared(stored, background);
               for (const size_t order : {0, 2, 1}) {
                 Run(alone.JobFor(order, 1), instruction_set);
                 Run(shared.JobFor(order, 3), instruction_set);
                 Expect(alone.values == shared.values && alone.margin == shared.margin,
                        "threads change the values");
               }
               if (background < 2) alone.ExpectToAddUp();
             }
           });
    }
  }
  Test("a product job with a player out of range", [] {
    Machine machine(3, 0);
    ProductJob job = machine.JobFor(0, 1);
    job.player_count = 2;
    Expect(Throws<std::invalid_argument>([&] { Run(job, InstructionSets()[0]); }), "it was run");
  });
}

}  // namespace shaplens::test
