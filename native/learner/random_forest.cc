#include "learner/random_forest.h"

#include <numeric>

#include "require.h"
#include "tasks.h"

namespace shaplens {

RandomForest::RandomForest(std::shared_ptr<const Binned> data, std::span<const double> outcome,
                           const Growth& growth, size_t trees, uint32_t seed, int threads,
                           const Control& control)
    : data_(std::move(data)), growth_(growth), outcome_(outcome.size()), members_(trees) {
  const size_t count = data_->row_count(), outputs = growth.outputs;
  Require(outputs > 0 && outcome.size() == outputs * count, "every row needs an outcome");
  Require(growth.leaf_rows > 0, "a leaf needs a row");
  for (size_t output = 0; output < outputs; ++output) {
    const auto column = outcome.subspan(output * count, count);
    mean_.push_back(std::accumulate(column.begin(), column.end(), 0.0) /
                    static_cast<double>(count));
    for (size_t row = 0; row < count; ++row) {
      outcome_[row * outputs + output] = column[row] - mean_[output];
    }
  }
  Tasks tasks(trees, control);
  tasks.Run(threads, [&] {
    Grower grower(*data_, growth, control);
    std::vector<double> terms(count * (1 + outputs));
    std::vector<int32_t> rows, features(data_->feature_count());
    for (size_t at = 0; tasks.Take(at); tasks.Advance()) {
      Random random(seed, at);
      std::vector<uint8_t>& counts = members_[at].counts;
      counts.resize(count);
      for (size_t draw = 0; draw < count; ++draw) ++counts[random.Below(count)];
      rows.clear();
      for (size_t row = 0; row < count; ++row) {
        if (counts[row] == 0) continue;
        rows.push_back(static_cast<int32_t>(row));
        terms[row * (1 + outputs)] = counts[row];
        for (size_t output = 0; output < outputs; ++output) {
          double sum = counts[row] * outcome_[row * outputs + output];
          if (growth.noise > 0) sum += growth.noise * std::sqrt(counts[row]) * random.Normal();
          terms[row * (1 + outputs) + 1 + output] = sum;
        }
      }
      std::iota(features.begin(), features.end(), 0);
      members_[at].tree = grower.Grow(rows, features, terms, random);
      members_[at].tree.nodes.shrink_to_fit();
      members_[at].tree.values.shrink_to_fit();
    }
  });
}

size_t RandomForest::bytes() const {
  size_t sum = 0;
  for (const auto& [tree, counts] : members_) {
    sum += counts.size() + tree.nodes.size() * sizeof(GrownTree::Node) +
           tree.values.size() * sizeof(double);
  }
  return sum;
}

void RandomForest::ExportTree(const GrownTree& tree, size_t output, size_t count,
                              ExportedTrees& into) const {
  const int32_t root = into.tree_start.back();
  for (size_t at = 0; at < tree.nodes.size(); ++at) {
    const GrownTree::Node& node = tree.nodes[at];
    const bool is_leaf = node.feature < 0, has_list = node.list >= 0;
    double value = 0;
    if (is_leaf) {
      value =
          (mean_[output] + tree.values[at * growth_.outputs + output]) / static_cast<double>(count);
    } else if (has_list) {
      for (size_t bin = 1; bin < data_->column(node.feature).bin_count; ++bin) {
        if (tree.categories[node.list][bin])
          into.categories.push_back(static_cast<int32_t>(bin - 1));
      }
    } else {
      value = data_->column(node.feature).edges[node.last_left - 1];
    }
    into.left.push_back(is_leaf ? -1 : root + node.left);
    into.right.push_back(is_leaf ? -1 : root + node.left + 1);
    into.feature.push_back(node.feature);
    into.flags.push_back((node.missing_left ? kMissingLeft : 0) | (has_list ? kCategorical : 0));
    into.value.push_back(value);
    into.cover.push_back(node.weight);
    into.category_start.push_back(static_cast<int32_t>(into.categories.size()));
  }
  into.tree_start.push_back(static_cast<int32_t>(into.left.size()));
  into.tree_output.push_back(static_cast<int32_t>(output));
}

ExportedTrees RandomForest::Export(size_t count) const {
  count = std::min(count, members_.size());
  ExportedTrees trees;
  for (const Member& member : members().first(count)) {
    for (size_t output = 0; output < growth_.outputs; ++output) {
      ExportTree(member.tree, output, count, trees);
    }
  }
  return trees;
}

}  // namespace shaplens
