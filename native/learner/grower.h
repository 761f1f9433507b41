// Grows one tree. Forests and boosting differ only in the weights and sums that they hand it.
#pragma once

#include <bitset>
#include <span>
#include <vector>

#include "learner/binned.h"
#include "learner/random.h"

namespace shaplens {

struct GrownTree {
  using Categories = std::bitset<kMostCategories + 1>;

  struct Node {
    // Negative at a leaf.
    int32_t feature = -1;
    // The right child follows it.
    int32_t left = 0;
    // Of `categories`, or negative for a number, whose bins go left up to `last_left`.
    int32_t list = -1;
    Bin last_left = 0;
    bool missing_left = false;
    double weight = 0;

    // Less one, the missing cells' bin wraps round to be the highest.
    bool IsLeft(Bin bin) const {
      const Bin shift = missing_left ? 0 : 1;
      return static_cast<Bin>(bin - shift) <= static_cast<Bin>(last_left - shift);
    }
  };

  bool GoesLeft(const Node& node, Bin bin) const {
    return node.list >= 0 ? categories[node.list][bin] : node.IsLeft(bin);
  }

  // Every row's leaf, in a shallow tree.
  void FindLeaves(const Binned& data, std::vector<uint16_t>& leaves) const;

  std::vector<Node> nodes;
  std::vector<Categories> categories;
  // [node][output]
  std::vector<double> values;
};

struct Growth {
  size_t outputs = 1;
  // How many features a node tries, and the fewest rows in a leaf.
  size_t tried = 1, leaf_rows = 1;
  size_t depth = 1;
  // Added to a node's weight, which shrinks its value.
  double ridge = 0;
  // For a forest: the deviation of fresh noise on the outcome of each row that a tree draws.
  double noise = 0;
};

// A node is worth its rows' sums over their weight, and a split maximises the squares of those sums
// over the weight. With counts as weights, that is the fall in variance, or in Gini impurity for
// class indicators. With gradients and Hessians it is a Newton step.
class Grower {
 public:
  Grower(const Binned& data, const Growth& growth, const Control& control);

  // `terms` is [row][weight, then a sum for each output]. Reorders `rows` and `features`.
  GrownTree Grow(std::span<int32_t> rows, std::span<int32_t> features,
                 std::span<const double> terms, Random& random);

 private:
  struct Choice {
    double score;
    GrownTree::Node node;
    GrownTree::Categories categories;
  };

  void Total(std::span<const int32_t> rows, std::span<const double> terms);
  double Score(const double* sums) const;
  Choice Choose(std::span<const int32_t> rows, std::span<int32_t> features, Random& random);
  template <size_t kWidth>
  bool Try(int32_t feature, std::span<const int32_t> rows, Choice& best);
  template <size_t kWidth>
  void Scan(int32_t feature, bool missing_left, Choice& best);
  void SortCategories();

  const Binned& data_;
  const Growth growth_;
  const Control control_;
  // A count of rows, a weight, and a sum for each output.
  const size_t width_;
  std::vector<double> gathered_, total_, left_, histogram_;
  // The bins that hold rows of this node, in the order in which they may be cut.
  std::vector<Bin> occupied_;
  std::vector<int32_t> right_rows_;
};

}  // namespace shaplens
