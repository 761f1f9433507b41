#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "forest.h"
#include "parallel.h"
#include "terms.h"

namespace shaplens {

enum class Precision : uint8_t { kDouble, kSingle };

// A run of rows within a matrix that is laid out as [feature][row].
struct Rows {
  const double* first = nullptr;
  size_t count = 0;
  size_t stride = 0;

  const double* column(int32_t feature) const { return first + feature * stride; }
  Rows Slice(size_t begin, size_t length) const { return {first + begin, length, stride}; }
};

// An index is a weighted sum, over points t, of the mean difference that a set makes when every
// other player is known with probability t. The rule alone says which index a kernel computes.
struct Rule {
  std::vector<double> points, weights;
};

// A kernel adds into the results, so they start at zero.
struct Job {
  const Forest* forest = nullptr;
  // Without terms there is one series for each output and player, in that order.
  const Terms* terms = nullptr;
  Rows rows;
  // By the number of players on a tree's fullest path.
  std::vector<Rule> rules;
  Precision precision = Precision::kDouble;
  int threads = 1;
  Control control;

  // Where each series goes in `values`, or -1 to drop it. Empty keeps all in place.
  std::span<const int32_t> destination;
  // [series][row]
  std::span<double> values;
  // [output][row]: the sum of the leaves that the row reaches, found without the kernel.
  std::span<double> margin;
  // [output][row]: the sum of all series, dropped ones too, for checking against the margin.
  std::span<double> total;

  size_t order() const { return terms != nullptr ? terms->order() : 1; }
  size_t series_count() const {
    return terms != nullptr ? terms->series_count()
                            : static_cast<size_t>(forest->output_count()) * forest->player_count();
  }
};

}  // namespace shaplens
