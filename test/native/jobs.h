// Makes jobs as the engine does. Every buffer has its exact size, so that any overrun is seen.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "job.h"
#include "models.h"

namespace shaplens::test {

Rule GaussLegendre(size_t count);
// For kLinear, on paths of up to `count` players.
Rule Chebyshev(size_t count);

// Any number of rows drawn from a few, for which alone an oracle has to be asked.
struct Sample {
  std::vector<Row> distinct;
  std::vector<size_t> drawn;
};
Sample Draw(std::vector<Row> distinct, size_t count, Random& random);

struct Variant {
  const char* name;
  Method method;
  Precision precision = Precision::kDouble;
  size_t order = 1;
  double table_bytes = 0;

  std::string Label() const { return name + (", order " + std::to_string(order)); }
};
// Every method, in every precision that it heeds and at every order up to 3 that it gives.
std::vector<Variant> Variants();

std::shared_ptr<const Forest> Prepare(FlatModel model, int threads = 1);

// A job with the memory that it points to. Its rules start as those of the Shapley index.
class OwnedJob {
 public:
  OwnedJob(std::shared_ptr<const Forest> forest, const Variant& variant, const Sample& rows,
           const Sample& background);
  OwnedJob(const OwnedJob&) = delete;
  OwnedJob& operator=(const OwnedJob&) = delete;

  void ClearResults();

  // Those of the job's Control: cancellation, then progress.
  std::array<int32_t, 2> cells{};
  std::vector<double> values, margin, total;
  Job job;

 private:
  std::shared_ptr<const Forest> forest_;
  std::unique_ptr<Terms> terms_;
  std::vector<double> rows_, background_;
  std::vector<uint8_t> groups_;
};

}  // namespace shaplens::test
