#pragma once

#include <memory>

#include "learner/grower.h"

namespace shaplens {

// The arrays of extension/engine/models/forest.ts, with a tree for each output.
struct ExportedTrees {
  std::vector<int32_t> tree_start{0}, tree_output, left, right, feature;
  std::vector<uint8_t> flags;
  std::vector<double> value, cover;
  std::vector<int32_t> category_start{0}, categories;
};

// Each tree depends on the seed and its number alone, so threads change nothing.
class RandomForest {
 public:
  struct Member {
    GrownTree tree;
    // [row]: how often the tree's bootstrap sample holds it.
    std::vector<uint8_t> counts;
  };

  // `outcome` is [output][row].
  RandomForest(std::shared_ptr<const Binned> data, std::span<const double> outcome,
               const Growth& growth, size_t trees, uint32_t seed, int threads,
               const Control& control);

  const Binned& data() const { return *data_; }
  const Growth& growth() const { return growth_; }
  std::span<const Member> members() const { return members_; }
  // [row][output], less `mean`, as the trees' values are.
  std::span<const double> outcome() const { return outcome_; }
  std::span<const double> mean() const { return mean_; }
  size_t bytes() const;

  // The first `count` trees, as a forest of their own.
  ExportedTrees Export(size_t count) const;

 private:
  void ExportTree(const GrownTree& tree, size_t output, size_t count, ExportedTrees& into) const;

  std::shared_ptr<const Binned> data_;
  Growth growth_;
  std::vector<double> outcome_, mean_;
  std::vector<Member> members_;
};

}  // namespace shaplens
