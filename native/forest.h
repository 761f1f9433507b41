#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "memory.h"
#include "parallel.h"

namespace shaplens {

enum SplitFlag : uint8_t { kMissingLeft = 1, kZeroIsMissing = 2, kCategorical = 4 };
inline constexpr double kZeroBand = 1e-35F;

// The caller's arrays, not yet checked. extension/engine/models/forest.ts describes them.
struct ForestArrays {
  int32_t feature_count = 0;
  int32_t output_count = 0;
  std::span<const int32_t> tree_start, tree_output, left, right, feature;
  std::span<const uint8_t> flags;
  std::span<const double> value, cover;
  std::span<const int32_t> category_start, categories;
  // The player to which each feature belongs. Features with one player are known or unknown
  // together.
  std::span<const int32_t> player;
  // Empty unless leaves are linear. Leaf n then adds weight times feature for each of the entries
  // from `regressor_start[n]` up to `regressor_start[n + 1]`. Splits above it must turn away rows
  // in which one of those features is missing.
  std::span<const int32_t> regressor_start, regressor_feature;
  std::span<const double> regressor_weight;
};

// A split's children are called first and second. A lone leaf is always second, which leaves three
// shapes: two leaves, a subtree and a leaf, two subtrees.
enum class Shape : uint8_t { kTwig, kStem, kFork };

struct Range {
  int32_t begin, end;
};

struct Regressor {
  int32_t feature;
  double weight;
};

struct Split {
  union {
    double threshold;
    Range categories;
  };
  // The first child's part of the cover.
  double ratio;
  // The product of the cover ratios of the edges above that belong to the same player.
  double share;
  // Each child's value, where it is a leaf. A fork has none, and notes how far on its second child
  // is.
  union {
    double leaf[2];
    size_t to_second;
  };
  int32_t feature;
  // The player's position among the distinct players from the root down.
  uint32_t slot : 24;
  uint32_t flags : 3;
  uint32_t first_is_right : 1;
  uint32_t opens_slot : 1;
  uint32_t shape_code : 2;

  Shape shape() const { return static_cast<Shape>(shape_code); }
};

struct Tree {
  // In the order of a depth-first walk, first children first. Empty for a lone leaf.
  std::span<const Split> splits;
  int32_t output = 0;
  // The most splits, and the most distinct players, on one path.
  int32_t depth = 0;
  int32_t path_players = 0;
  // The leaves' mean by cover, and the largest magnitude among them.
  double mean = 0;
  double magnitude = 0;
  // What the table kernel would need for it.
  double table_bytes = 0;
};

// A leaf's table has an entry for each pattern of passing and failing, with whole cache lines of
// values for the players on its path.
constexpr size_t TableEntryLines(size_t players) {
  return CeilDiv(players * sizeof(double), kCacheLine);
}

// A checked copy of the caller's trees in the form that kernels walk. It never changes, so any
// number of jobs can share it.
class Forest {
 public:
  Forest(const ForestArrays& arrays, int threads, const Control& control);

  int32_t feature_count() const { return static_cast<int32_t>(player_.size()); }
  int32_t player_count() const { return player_count_; }
  int32_t output_count() const { return output_count_; }
  int32_t player_of(int32_t feature) const { return player_[feature]; }
  size_t split_count() const { return split_count_; }
  size_t bytes() const {
    return split_count_ * sizeof(Split) + categories_.size() * sizeof(int32_t);
  }

  // [output][player]: numbers the players that each output's trees split on, and is -1 for the
  // rest.
  std::span<const int32_t> series() const { return series_; }
  size_t series_count() const { return series_count_; }

  // Grouped by output, and in the caller's order within each.
  std::span<const Tree> trees() const { return trees_; }
  std::span<const Tree> trees_of(int32_t output) const {
    // Clang 14 cannot compile the subrange that equal_range gives.
    return {std::ranges::lower_bound(trees_, output, {}, &Tree::output),
            std::ranges::upper_bound(trees_, output, {}, &Tree::output)};
  }

  std::span<const int32_t> categories(const Split& split) const {
    return {categories_.data() + split.categories.begin, categories_.data() + split.categories.end};
  }

  bool has_linear_leaves() const { return !leaf_regressors_.empty(); }

  std::span<const Regressor> regressors(const Split& split, size_t side) const {
    if (!has_linear_leaves()) return {};
    const Range range = leaf_regressors_[2 * (&split - splits_.Data<Split>()) + side];
    return {regressors_.data() + range.begin, regressors_.data() + range.end};
  }

  // For one row. simd/block.h decides the same for many.
  bool GoesLeft(const Split& split, double value) const {
    if (std::isnan(value) ||
        ((split.flags & kZeroIsMissing) != 0 && std::abs(value) <= kZeroBand)) {
      return (split.flags & kMissingLeft) != 0;
    }
    if ((split.flags & kCategorical) == 0) return value <= split.threshold;
    // Lists are short, and a search that stops early would be mispredicted at every split.
    bool listed = false;
    for (const int32_t code : categories(split)) listed |= code == value;
    return listed;
  }

  // The constant leaf that one row reaches.
  double LeafOf(const Tree& tree, std::span<const double> row) const;

 private:
  int32_t output_count_;
  int32_t player_count_ = 0;
  size_t split_count_ = 0, series_count_ = 0;
  std::vector<int32_t> player_, series_;
  std::vector<int32_t> categories_;
  std::vector<Regressor> regressors_;
  // Two for each split.
  std::vector<Range> leaf_regressors_;
  std::vector<Tree> trees_;
  Scratch splits_;
};

}  // namespace shaplens
