// Games of product kernels, after "Computing Exact Shapley Values in Polynomial Time for
// Product-Kernel Methods". docs/any-model.md has the formulas.
#pragma once

#include "job.h"

namespace shaplens {

// How far apart two cells are. Where the explained row's is NaN, they are 0 apart.
enum class Gap : uint8_t { kSquared, kAbsolute, kUnequal };

// Output k of a row is the sum over stored rows of their weight for k, times a factor for each
// player: exp(-sum over the player's columns of scale * gap).
struct ProductJob {
  Rows stored, rows;
  // Without any, an unknown player's factor is 1.
  Rows background;
  // [background row]: from 0 to `groups - 1`.
  std::span<const uint8_t> background_groups;
  size_t groups = 1;
  // [column]
  std::span<const double> scales;
  std::span<const uint8_t> gaps;
  std::span<const int32_t> players;
  size_t player_count = 1;
  // [output][stored row]
  std::span<const double> weights;
  // The players in a term: 1, 2, or 0 for margins alone.
  size_t order = 0;
  // Of 1, 2 and more points. The last is exact, and an earlier one is taken where it suffices.
  std::vector<Rule> rules;
  int threads = 1;
  Control control;
  // [output][row]. Like `values`, it is added to.
  std::span<double> margin;
  // [group][output][term][row], summed over the group. Pairs run (0, 1), (0, 2) and so on.
  std::span<double> values;

  size_t output_count() const { return weights.size() / stored.count; }
  size_t term_count() const {
    return order == 2 ? player_count * (player_count - 1) / 2 : order * player_count;
  }
};

// Throws std::invalid_argument unless the job is safe to run.
void Check(const ProductJob& job);

}  // namespace shaplens
