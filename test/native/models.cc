#include "models.h"

#include <limits>
#include <numeric>

namespace shaplens::test {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
// Some of these fall in one bucket of a table whose size is a power of two.
constexpr int32_t kCodes[] = {0, 1, 2, 3, 1024, 2048};
constexpr double kThresholds[] = {-1, 0, 0.5, 1, 2, 2.5};

int32_t AddLeaf(ModelTree& tree, double cover, Random& random) {
  Node& leaf = tree.nodes.emplace_back();
  leaf.value = random.Between(-1, 1);
  leaf.cover = cover;
  return static_cast<int32_t>(tree.nodes.size() - 1);
}

// Each regressor gets a split above the leaf, which turns missing values away to a constant.
void MakeLinear(ModelTree& tree, int32_t at, const Recipe& recipe, Random& random) {
  std::vector<Regressor> regressors(random.Below(3));
  for (Regressor& regressor : regressors) {
    regressor.feature = static_cast<int32_t>(random.Below(recipe.features));
    regressor.weight = random.Between(-0.01, 0.01);
    const int32_t constant = AddLeaf(tree, 0, random), onward = AddLeaf(tree, 0, random);
    Node& guard = tree.nodes[at];
    guard.feature = regressor.feature;
    guard.value = kInfinity;
    guard.right = constant;
    guard.left = at = onward;
  }
  tree.nodes[at].regressors = regressors;
}

void ChooseTest(Node& split, const Recipe& recipe, Random& random) {
  split.feature = static_cast<int32_t>(random.Below(recipe.features));
  split.value = random.Among(kThresholds);
  if (random.OneIn(2)) split.flags |= kMissingLeft;
  if (random.OneIn(4)) split.flags |= kZeroIsMissing;
  if (!random.OneIn(4)) return;
  split.flags |= kCategorical;
  for (const int32_t code : kCodes) {
    if (random.OneIn(2)) split.categories.push_back(code);
  }
}

// The path that `must_go_on` reaches the recipe's full depth.
int32_t Grow(ModelTree& tree, int depth, bool must_go_on, const Recipe& recipe, Random& random) {
  const int32_t at = AddLeaf(tree, random.OneIn(6) ? 0 : random.Between(1, 100), random);
  if (depth == recipe.depth || (!must_go_on && (depth >= recipe.bushy_depth || random.OneIn(5)))) {
    if (recipe.linear_leaves) MakeLinear(tree, at, recipe, random);
    return at;
  }
  ChooseTest(tree.nodes[at], recipe, random);
  const bool on_left = random.OneIn(2);
  const int32_t left = Grow(tree, depth + 1, must_go_on && on_left, recipe, random);
  const int32_t right = Grow(tree, depth + 1, must_go_on && !on_left, recipe, random);
  tree.nodes[at].left = left;
  tree.nodes[at].right = right;
  return at;
}

template <class T>
std::span<const T> Exact(std::vector<T>& array) {
  array.shrink_to_fit();
  return array;
}

}  // namespace

Model RandomModel(const Recipe& recipe, Random& random) {
  Model model;
  model.outputs = recipe.outputs;
  for (int32_t feature = 0; feature < recipe.features; ++feature) {
    model.player.push_back(feature % recipe.players);
  }
  for (size_t index = 0; index < recipe.trees; ++index) {
    ModelTree& tree = model.trees.emplace_back();
    tree.output = static_cast<int32_t>(random.Below(recipe.outputs));
    if (index % 5 == 2) {
      AddLeaf(tree, 1, random);
    } else {
      Grow(tree, 0, true, recipe, random);
    }
  }
  return model;
}

std::vector<Row> RandomRows(const Model& model, size_t count, Random& random) {
  constexpr double kCommon[] = {-1.5, -1, 0, 0.5, 1, 2, 3, kMissing};
  constexpr double kRare[] = {-0.0, kZeroBand, -kZeroBand, 2 * kZeroBand, 5e-324, 1024, 2048, 7};
  std::vector<Row> rows(count, Row(model.player.size()));
  for (Row& row : rows) {
    for (double& value : row) value = random.OneIn(4) ? random.Among(kRare) : random.Among(kCommon);
  }
  return rows;
}

Model SpineModel(int32_t features, Random& random) {
  Model model;
  model.player.resize(features);
  std::iota(model.player.begin(), model.player.end(), 0);
  ModelTree& tree = model.trees.emplace_back();
  int32_t at = AddLeaf(tree, 1, random);
  for (int32_t depth = 0; depth < features + 3; ++depth) {
    const int32_t aside = AddLeaf(tree, random.Between(0, 0.1), random);
    const int32_t onward = AddLeaf(tree, 1, random);
    const bool on_left = random.OneIn(2);
    Node& split = tree.nodes[at];
    split.feature = depth < features ? depth : static_cast<int32_t>(random.Below(features));
    split.value = on_left ? 0.5 : -0.5;
    split.left = on_left ? onward : aside;
    split.right = on_left ? aside : onward;
    at = onward;
  }
  return model;
}

std::vector<Row> SpineRows(const Model& model, size_t count, Random& random) {
  std::vector<Row> rows(count, Row(model.player.size()));
  for (Row& row : rows) {
    for (double& value : row) {
      if (random.OneIn(row.size() / 6 + 1)) value = random.OneIn(2) ? 1 : -1;
    }
    if (random.OneIn(2)) row.back() = random.OneIn(2) ? 1 : -1;
  }
  return rows;
}

FlatModel::FlatModel(const Model& model)
    : feature_count(static_cast<int32_t>(model.player.size())),
      output_count(model.outputs),
      player(model.player) {
  for (const ModelTree& tree : model.trees) {
    const int32_t root = tree_start.back();
    for (const Node& node : tree.nodes) {
      left.push_back(node.left < 0 ? -1 : root + node.left);
      right.push_back(node.right < 0 ? -1 : root + node.right);
      feature.push_back(node.feature);
      flags.push_back(node.flags);
      value.push_back(node.value);
      cover.push_back(node.cover);
      categories.insert(categories.end(), node.categories.begin(), node.categories.end());
      category_start.push_back(static_cast<int32_t>(categories.size()));
      for (const Regressor& regressor : node.regressors) {
        regressor_feature.push_back(regressor.feature);
        regressor_weight.push_back(regressor.weight);
      }
      regressor_start.push_back(static_cast<int32_t>(regressor_feature.size()));
    }
    tree_start.push_back(static_cast<int32_t>(left.size()));
    tree_output.push_back(tree.output);
  }
  if (regressor_feature.empty()) regressor_start.clear();
}

ForestArrays FlatModel::View() {
  return {.feature_count = feature_count,
          .output_count = output_count,
          .tree_start = Exact(tree_start),
          .tree_output = Exact(tree_output),
          .left = Exact(left),
          .right = Exact(right),
          .feature = Exact(feature),
          .flags = Exact(flags),
          .value = Exact(value),
          .cover = Exact(cover),
          .category_start = Exact(category_start),
          .categories = Exact(categories),
          .player = Exact(player),
          .regressor_start = Exact(regressor_start),
          .regressor_feature = Exact(regressor_feature),
          .regressor_weight = Exact(regressor_weight)};
}

}  // namespace shaplens::test
