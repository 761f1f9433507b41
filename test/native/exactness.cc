// Every kernel against the oracles.
#include <string>

#include "answers.h"
#include "suite.h"

namespace shaplens::test {
namespace {

Problem RandomProblem(const Recipe& recipe, size_t rows, size_t background, uint64_t seed) {
  Random random(seed);
  Problem problem;
  problem.model = RandomModel(recipe, random);
  problem.rows = Draw(RandomRows(problem.model, 7, random), rows, random);
  problem.background = Draw(RandomRows(problem.model, 4, random), background, random);
  return problem;
}

Problem SpineProblem(int32_t features, size_t distinct_rows, size_t distinct_background) {
  Random random(features);
  Problem problem;
  problem.model = SpineModel(features, random);
  problem.rows = Draw(SpineRows(problem.model, distinct_rows, random), 2 * distinct_rows, random);
  problem.background =
      Draw(SpineRows(problem.model, distinct_background, random), 2 * distinct_background, random);
  problem.oracle = SumOverLeaves;
  return problem;
}

void TestShapley(const std::string& name, const Problem& problem, const Variant& variant) {
  Test(name + ", " + variant.Label(), [&] {
    OwnedJob owned(Prepare(FlatModel(problem.model)), variant, problem.rows, problem.background);
    ExpectRightAnswers(problem, ShapleyWeights(problem.model.player.size()), owned);
  });
}

void TestRandomForests(const char* name, const Recipe& recipe) {
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    const Problem problem = RandomProblem(recipe, 19, 11, seed);
    for (const Variant& variant : Variants()) {
      const bool takes_linear_leaves =
          variant.method == Method::kMargin || variant.method == Method::kInterventional;
      if (recipe.linear_leaves && !takes_linear_leaves) continue;
      TestShapley(name + (", seed " + std::to_string(seed)), problem, variant);
    }
  }
}

// Around the sizes of vectors, tiles, words of a row set, batches of sets, and blocks.
void TestRowCounts() {
  const Recipe recipe{.features = 4, .players = 4, .outputs = 2, .trees = 4, .depth = 4};
  for (const size_t rows : {0,  1,  2,  3,  4,  5,   7,   8,   9,   15,  16,  17,  31,
                            32, 33, 63, 64, 65, 127, 128, 129, 511, 512, 513, 1025}) {
    const Problem problem = RandomProblem(recipe, rows, rows + 1, rows);
    for (const Variant& variant : Variants()) {
      TestShapley(std::to_string(rows) + " rows", problem, variant);
    }
  }
  const Problem problem = RandomProblem(recipe, 16385, 3, 1);
  for (const Variant& variant : Variants()) {
    const bool has_long_batches =
        variant.method == Method::kTable || variant.method == Method::kInterventional;
    if (has_long_batches && variant.order == 1) TestShapley("16385 rows", problem, variant);
  }
}

// With points and weights at random, a kernel that drops or repeats one cannot be right.
Rule RandomRule(size_t count, Random& random) {
  Rule rule{std::vector<double>(count), std::vector<double>(count)};
  for (double& point : rule.points) point = random.Between(0.05, 0.95);
  for (double& weight : rule.weights) weight = random.Between(-1, 2) / static_cast<double>(count);
  return rule;
}

// Linear TreeSHAP loses digits with every point. Past this many, the engine warns that it does.
int32_t LinearLimit(Precision precision) { return precision == Precision::kDouble ? 12 : 6; }

// Kernels are compiled for each count up to a limit, and run larger rules in parts.
void TestPointCounts() {
  for (int32_t count = 1; count <= 17; ++count) {
    for (const Variant& variant : Variants()) {
      const bool is_linear = variant.method == Method::kLinear;
      if (variant.method == Method::kMargin) continue;
      if (is_linear && count > LinearLimit(variant.precision)) continue;
      Test(std::to_string(count) + " points, " + variant.Label(), [&] {
        // Linear TreeSHAP gives only Shapley values, and needs a point for each player.
        const int32_t players = is_linear && count < 5 ? count : 5;
        const Problem problem =
            RandomProblem({.features = 5, .players = players, .trees = 2}, 67, 9, count);
        Random random(count);
        const Rule rule = is_linear ? Chebyshev(count) : RandomRule(count, random);
        OwnedJob owned(Prepare(FlatModel(problem.model)), variant, problem.rows,
                       problem.background);
        owned.job.rules.assign(players + 1, rule);
        ExpectRightAnswers(
            problem, is_linear ? ShapleyWeights(players) : WeightsOfRule(rule, players), owned);
      });
    }
  }
}

void TestPath(int32_t features, const Variant& variant) {
  TestShapley("a path of " + std::to_string(features), SpineProblem(features, 3, 3), variant);
}

void TestLongPaths() {
  for (const Variant& variant : Variants()) {
    if (variant.method == Method::kLinear) {
      TestPath(LinearLimit(variant.precision), variant);
    } else if (variant.method != Method::kInterventional) {
      // A table's entry takes a second cache line past 8 players.
      TestPath(10, variant);
      TestPath(variant.order == 1 ? 60 : 18, variant);
    } else if (variant.order == 1) {
      // Patterns are hashed past 16 slots and take a word for every 32. A twig takes one slot more.
      for (const int32_t features : {15, 16, 17, 31, 32, 33, 63, 64, 65, 70}) {
        TestPath(features, variant);
      }
      // More classes of background rows than are matched at once.
      TestShapley("a varied background", SpineProblem(20, 3, 150), variant);
    } else {
      for (const int32_t features : {17, 33}) TestPath(features, variant);
      if (variant.order == 2) TestPath(65, variant);
    }
  }
}

}  // namespace

void TestExactness() {
  TestRandomForests("plain", {});
  TestRandomForests("no trees", {.trees = 0});
  TestRandomForests("stumps", {.depth = 1});
  TestRandomForests("groups", {.features = 9, .players = 4});
  TestRandomForests("several outputs", {.features = 5, .players = 5, .outputs = 3, .trees = 8});
  TestRandomForests("many trees", {.features = 3, .players = 3, .trees = 90, .depth = 3});
  TestRandomForests("depth 60", {.trees = 2, .depth = 60, .bushy_depth = 3});
  TestRandomForests("linear leaves", {.outputs = 2, .depth = 3, .linear_leaves = true});
  TestRandomForests("linear leaves in groups", {.players = 4, .depth = 3, .linear_leaves = true});
  TestRowCounts();
  TestPointCounts();
  TestLongPaths();
}

}  // namespace shaplens::test
