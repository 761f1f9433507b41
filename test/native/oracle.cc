#include "oracle.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace shaplens::test {
namespace {

int32_t ChildFor(const Node& split, const Row& row) {
  const double value = row[split.feature];
  bool left = value <= split.value;
  if ((split.flags & kCategorical) != 0) {
    left = std::count(split.categories.begin(), split.categories.end(), value) > 0;
  }
  const bool is_zero = value >= -kZeroBand && value <= kZeroBand;
  if (std::isnan(value) || (is_zero && (split.flags & kZeroIsMissing) != 0)) {
    left = (split.flags & kMissingLeft) != 0;
  }
  return left ? split.left : split.right;
}

double CoverRatio(const ModelTree& tree, const Node& split, int32_t child) {
  const double cover = tree.nodes[split.left].cover + tree.nodes[split.right].cover;
  return cover > 0 ? tree.nodes[child].cover / cover : 0.5;
}

double Expectation(const ModelTree& tree, int32_t at, const Row& row,
                   const std::vector<bool>& is_known) {
  const Node& node = tree.nodes[at];
  double value = 0;
  if (node.left < 0) {
    for (const Regressor& term : node.regressors) value += term.weight * row[term.feature];
    return node.value + value;
  }
  if (is_known[node.feature]) return Expectation(tree, ChildFor(node, row), row, is_known);
  for (const int32_t child : {node.left, node.right}) {
    value += CoverRatio(tree, node, child) * Expectation(tree, child, row, is_known);
  }
  return value;
}

double Expectation(const Model& model, int32_t output, const Row& row,
                   const std::vector<bool>& is_known) {
  double sum = 0;
  for (const ModelTree& tree : model.trees) {
    if (tree.output == output) sum += Expectation(tree, 0, row, is_known);
  }
  return sum;
}

double Play(const Model& model, int32_t output, Row row, const Row* reference, size_t coalition) {
  std::vector<bool> is_known(row.size(), true);
  for (size_t feature = 0; feature < row.size(); ++feature) {
    if ((coalition >> model.player[feature] & 1) != 0) continue;
    if (reference != nullptr) {
      row[feature] = (*reference)[feature];
    } else {
      is_known[feature] = false;
    }
  }
  return Expectation(model, output, row, is_known);
}

class LeafGames {
 public:
  LeafGames(const Model& model, const Row& row, const Row* reference, size_t order,
            const Weights& weights)
      : model_(model), row_(row), reference_(reference), order_(order), weights_(weights) {}

  Indices Sum() {
    for (const ModelTree& tree : model_.trees) {
      term_ = {tree.output};
      Descend(tree, 0, {});
    }
    return indices_;
  }

 private:
  struct Factor {
    double known = 1, unknown = 1;
  };
  // By player. One whose factor is always 1 changes no index, and is left out.
  using Factors = std::map<int32_t, Factor>;

  void Descend(const ModelTree& tree, int32_t at, const Factors& above) {
    const Node& node = tree.nodes[at];
    if (node.left < 0) return Choose(above.begin(), above.end(), node.value, {1});
    for (const int32_t child : {node.left, node.right}) {
      Factors factors = above;
      const int32_t player = model_.player[node.feature];
      Factor& factor = factors[player];
      if (ChildFor(node, row_) != child) factor.known = 0;
      if (reference_ == nullptr) {
        factor.unknown *= CoverRatio(tree, node, child);
      } else if (ChildFor(node, *reference_) != child) {
        factor.unknown = 0;
      }
      if (factor.known == 0 && factor.unknown == 0) continue;
      if (factor.known == 1 && factor.unknown == 1) factors.erase(player);
      Descend(tree, child, factors);
    }
  }

  // Puts each player in the set or outside it. `by_size` sums the products of the factors outside,
  // over the coalitions of each size.
  void Choose(Factors::const_iterator next, Factors::const_iterator end, double value,
              std::vector<double> by_size) {
    for (; next != end; ++next) {
      const Factor factor = next->second;
      if (term_.size() <= order_) {
        term_.push_back(next->first);
        Choose(std::next(next), end, value * (factor.known - factor.unknown), by_size);
        term_.pop_back();
      }
      by_size.push_back(0);
      for (size_t size = by_size.size() - 1; size > 0; --size) {
        by_size[size] = by_size[size] * factor.unknown + by_size[size - 1] * factor.known;
      }
      by_size[0] *= factor.unknown;
    }
    if (term_.size() <= order_) return;
    double& index = indices_[term_];
    for (size_t size = 0; size < by_size.size(); ++size) {
      index += value * by_size[size] * weights_[size][by_size.size() - 1 - size];
    }
  }

  const Model& model_;
  const Row& row_;
  const Row* reference_;
  size_t order_;
  const Weights& weights_;
  Term term_;
  Indices indices_;
};

}  // namespace

Weights ShapleyWeights(size_t players) {
  Weights weights(players, std::vector<double>(players));
  for (size_t known = 0; known < players; ++known) {
    // known! unknown! / (known + unknown + 1)!
    double weight = 1 / static_cast<double>(known + 1);
    for (size_t unknown = 0; unknown < players; ++unknown) {
      weights[known][unknown] = weight;
      weight *= static_cast<double>(unknown + 1) / static_cast<double>(known + unknown + 2);
    }
  }
  return weights;
}

Weights WeightsOfRule(const Rule& rule, size_t players) {
  Weights weights(players, std::vector<double>(players));
  for (size_t q = 0; q < rule.points.size(); ++q) {
    for (size_t known = 0; known < players; ++known) {
      for (size_t unknown = 0; unknown < players; ++unknown) {
        weights[known][unknown] += rule.weights[q] * std::pow(rule.points[q], known) *
                                   std::pow(1 - rule.points[q], unknown);
      }
    }
  }
  return weights;
}

Indices EnumerateSubsets(const Model& model, const Row& row, const Row* reference, size_t order,
                         const Weights& weights) {
  const int32_t players = *std::max_element(model.player.begin(), model.player.end()) + 1;
  std::vector<double> game(size_t{1} << players);
  Indices indices;
  for (int32_t output = 0; output < model.outputs; ++output) {
    for (size_t coalition = 0; coalition < game.size(); ++coalition) {
      game[coalition] = Play(model, output, row, reference, coalition);
    }
    for (size_t set = 0; set < game.size(); ++set) {
      if (static_cast<size_t>(std::popcount(set)) != order) continue;
      Term term{output};
      for (int32_t player = 0; player < players; ++player) {
        if ((set >> player & 1) != 0) term.push_back(player);
      }
      double& index = indices[term];
      for (size_t coalition = 0; coalition < game.size(); ++coalition) {
        const size_t known = std::popcount(coalition & ~set);
        const double sign = std::popcount(set & ~coalition) % 2 == 0 ? 1 : -1;
        index += sign * weights[known][players - order - known] * game[coalition];
      }
    }
  }
  return indices;
}

Indices SumOverLeaves(const Model& model, const Row& row, const Row* reference, size_t order,
                      const Weights& weights) {
  return LeafGames(model, row, reference, order, weights).Sum();
}

double Predict(const Model& model, const Row& row, int32_t output) {
  return Expectation(model, output, row, std::vector<bool>(row.size(), true));
}

}  // namespace shaplens::test
