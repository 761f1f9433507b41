// Seeded models and rows, in a plain form that shares nothing with the kernels' own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <random>
#include <vector>

#include "forest.h"

namespace shaplens::test {

// The standard fixes an engine's output but not a distribution's, so this does without them.
class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  size_t Below(size_t count) { return engine_() % count; }
  bool OneIn(size_t count) { return Below(count) == 0; }
  double Between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  template <class List>
  auto Among(const List& list) {
    return list[Below(std::size(list))];
  }

 private:
  std::mt19937_64 engine_;
};

struct Node {
  int32_t left = -1, right = -1, feature = 0;
  uint8_t flags = 0;
  double value = 0, cover = 0;
  std::vector<int32_t> categories;
  std::vector<Regressor> regressors;
};

struct ModelTree {
  int32_t output = 0;
  std::vector<Node> nodes;
};

struct Model {
  int32_t outputs = 1;
  // By feature.
  std::vector<int32_t> player;
  std::vector<ModelTree> trees;
};

using Row = std::vector<double>;

struct Recipe {
  int32_t features = 6;
  // Fewer players than features makes groups.
  int32_t players = 6;
  int32_t outputs = 1;
  size_t trees = 5;
  int depth = 5;
  // Past this depth, only one child of each split goes on.
  int bushy_depth = 5;
  bool linear_leaves = false;
};

// Has repeated features, empty children, lone leaves, categories and every rule for missing values.
Model RandomModel(const Recipe& recipe, Random& random);
// Values lie on thresholds, around the band of zero, and among and outside the categories.
std::vector<Row> RandomRows(const Model& model, size_t count, Random& random);

// One tree whose longest path tests every feature, and then a few of them again.
Model SpineModel(int32_t features, Random& random);
// Each row leaves that path at only a few features, so that its deepest leaves still count.
std::vector<Row> SpineRows(const Model& model, size_t count, Random& random);

// The arrays behind a ForestArrays.
struct FlatModel {
  explicit FlatModel(const Model& model);

  // First frees spare capacity, within which AddressSanitizer would miss an overrun.
  ForestArrays View();

  int32_t feature_count, output_count;
  std::vector<int32_t> tree_start{0}, tree_output, left, right, feature, category_start{0},
      categories, player, regressor_start{0}, regressor_feature;
  std::vector<uint8_t> flags;
  std::vector<double> value, cover, regressor_weight;
};

}  // namespace shaplens::test
