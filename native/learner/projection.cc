#include "learner/projection.h"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "require.h"
#include "tasks.h"

namespace shaplens {
namespace {

// A row's number, with its count in the bootstrap sample in the lowest byte.
using Entry = uint32_t;

struct Cell {
  std::span<Entry> rows;
  size_t in_bag = 0, out_of_bag = 0;
};

class Projector {
 public:
  explicit Projector(const RandomForest& forest)
      : forest_(forest),
        data_(forest.data()),
        outputs_(forest.growth().outputs),
        entries_(data_.row_count()),
        rights_(data_.row_count()),
        bounds_(data_.feature_count()) {}

  // Adds one tree's predictions to `sums`, which is [output][row].
  void Add(const RandomForest::Member& member, std::span<const uint8_t> subset,
           std::span<double> sums) {
    tree_ = &member.tree;
    subset_ = subset;
    sums_ = sums;
    const auto& nodes = tree_->nodes;
    matters_.resize(nodes.size());
    for (size_t at = nodes.size(); at-- > 0;) {
      const GrownTree::Node& node = nodes[at];
      matters_[at] = node.feature < 0
                         ? 0
                         : subset[node.feature] | matters_[node.left] | matters_[node.left + 1];
    }
    Cell all{entries_};
    for (size_t row = 0; row < entries_.size(); ++row) {
      entries_[row] = static_cast<Entry>(row << 8 | member.counts[row]);
      all.in_bag += member.counts[row];
      all.out_of_bag += member.counts[row] == 0 ? 1 : 0;
    }
    nodes_.clear();
    means_.clear();
    Reach(0);
    Refine(all, {});
    UndoBounds(0);
  }

 private:
  // Places in `nodes_`: the splits that the cell has yet to take, and from there on, the nodes that
  // it reaches at the next level. `mean` is that of the cell with which the level began.
  struct Level {
    size_t next_split = 0, reached = 0, mean = 0;
  };
  // The bins that a cell can hold, by which most splits are decided without looking at rows.
  struct Bounds {
    Bin low = 0, high = std::numeric_limits<Bin>::max();
  };

  void Reach(int32_t node) {
    if (matters_[node] != 0) nodes_.push_back(node);
  }

  size_t PushMean(const Cell& cell) {
    const double* outcome = forest_.outcome().data();
    for (size_t output = 0; output < outputs_; ++output) {
      double sum = 0;
      for (const Entry entry : cell.rows) {
        sum += (entry & 0xFF) * outcome[(entry >> 8) * outputs_ + output];
      }
      means_.push_back(sum / static_cast<double>(cell.in_bag));
    }
    return means_.size() - outputs_;
  }

  void Predict(const Cell& cell, size_t mean) {
    for (size_t output = 0; output < outputs_; ++output) {
      double* sums = &sums_[output * entries_.size()];
      const double choices[2] = {0, means_[mean + output]};
      for (const Entry entry : cell.rows) sums[entry >> 8] += choices[(entry & 0xFF) == 0 ? 1 : 0];
    }
  }

  void BeginLevel(Level& level) {
    const size_t begin = level.reached, end = level.next_split = nodes_.size();
    for (size_t at = begin; at < end; ++at) {
      const int32_t node = nodes_[at];
      if (subset_[tree_->nodes[node].feature] != 0) nodes_.push_back(node);
    }
    level.reached = nodes_.size();
    for (size_t at = begin; at < end; ++at) {
      const GrownTree::Node& node = tree_->nodes[nodes_[at]];
      if (subset_[node.feature] != 0) continue;
      Reach(node.left);
      Reach(node.left + 1);
    }
  }

  std::array<Cell, 2> Part(const Cell& cell, const GrownTree::Node node) {
    const Bin* bins = data_.column(node.feature).bins.data();
    size_t lefts = 0, rights = 0, in_bag = 0, out_of_bag = 0;
    for (const Entry entry : cell.rows) {
      const size_t goes_left = tree_->GoesLeft(node, bins[entry >> 8]) ? 1 : 0;
      cell.rows[lefts] = rights_[rights] = entry;
      lefts += goes_left;
      rights += 1 - goes_left;
      in_bag += goes_left * (entry & 0xFF);
      out_of_bag += goes_left * ((entry & 0xFF) == 0 ? 1 : 0);
    }
    std::copy_n(rights_.begin(), rights, cell.rows.subspan(lefts).begin());
    return {Cell{cell.rows.first(lefts), in_bag, out_of_bag},
            Cell{cell.rows.subspan(lefts), cell.in_bag - in_bag, cell.out_of_bag - out_of_bag}};
  }

  void Take(const GrownTree::Node& node, size_t side) {
    Reach(node.left + static_cast<int32_t>(side));
    if (node.list >= 0 || data_.column(node.feature).has_missing) return;
    Bounds& bounds = bounds_[node.feature];
    undo_.emplace_back(node.feature, bounds);
    if (side == 0) {
      bounds.high = node.last_left;
    } else {
      bounds.low = node.last_left + 1;
    }
  }

  // Whether the cell goes on. If not, its rows have their predictions.
  bool GoesOn(const Cell& cell, const Level& level) {
    if (cell.out_of_bag == 0) return false;
    if (cell.in_bag >= forest_.growth().leaf_rows) return true;
    Predict(cell, level.mean);
    return false;
  }

  // Recurs only into the smaller part, so the depth is at most the logarithm of the rows.
  void Refine(Cell cell, Level level) {
    for (bool has_mean = false;;) {
      if (level.next_split == level.reached) {
        if (!std::exchange(has_mean, true)) level.mean = PushMean(cell);
        if (level.reached == nodes_.size()) return Predict(cell, level.mean);
        BeginLevel(level);
        continue;
      }
      const GrownTree::Node& node = tree_->nodes[nodes_[level.next_split++]];
      const Bounds bounds = bounds_[node.feature];
      if (bounds.high <= node.last_left || bounds.low > node.last_left) {
        Reach(node.left + (bounds.high <= node.last_left ? 0 : 1));
        continue;
      }
      const auto parts = Part(cell, node);
      const size_t smaller = parts[0].rows.size() < parts[1].rows.size() ? 0 : 1;
      if (GoesOn(parts[smaller], level)) RefineApart(parts[smaller], level, node, smaller);
      cell = parts[1 - smaller];
      if (!GoesOn(cell, level)) return;
      Take(node, 1 - smaller);
      has_mean = has_mean && parts[smaller].in_bag == 0;
    }
  }

  void RefineApart(const Cell& cell, const Level& level, const GrownTree::Node& node, size_t side) {
    const size_t nodes = nodes_.size(), means = means_.size(), undone = undo_.size();
    Take(node, side);
    Refine(cell, level);
    nodes_.resize(nodes);
    means_.resize(means);
    UndoBounds(undone);
  }

  void UndoBounds(size_t size) {
    for (; undo_.size() > size; undo_.pop_back()) bounds_[undo_.back().first] = undo_.back().second;
  }

  const RandomForest& forest_;
  const Binned& data_;
  const size_t outputs_;
  const GrownTree* tree_ = nullptr;
  std::span<const uint8_t> subset_;
  std::span<double> sums_;
  // [node]: whether it or a node below it splits within the subset.
  std::vector<uint8_t> matters_;
  std::vector<Entry> entries_, rights_;
  std::vector<int32_t> nodes_;
  std::vector<double> means_;
  std::vector<Bounds> bounds_;
  std::vector<std::pair<int32_t, Bounds>> undo_;
};

}  // namespace

void Project(const RandomForest& forest, std::span<const uint8_t> subsets,
             std::span<double> predictions, int threads, const Control& control) {
  const size_t rows = forest.data().row_count(), features = forest.data().feature_count();
  const size_t cells = rows * forest.growth().outputs;
  Require(features > 0 && subsets.size() % features == 0, "a subset needs a flag for each feature");
  Require(predictions.size() == subsets.size() / features * cells,
          "predictions need a cell for each subset, output and row");
  std::vector<double> voters(rows);
  for (const auto& member : forest.members()) {
    for (size_t row = 0; row < rows; ++row) voters[row] += member.counts[row] == 0 ? 1 : 0;
  }
  Tasks tasks(subsets.size() / features, control);
  tasks.Run(threads, [&] {
    Projector projector(forest);
    for (size_t at = 0; tasks.Take(at);) {
      const auto sums = predictions.subspan(at * cells, cells);
      std::ranges::fill(sums, 0);
      for (const auto& member : forest.members()) {
        projector.Add(member, subsets.subspan(at * features, features), sums);
        tasks.Advance(1 / static_cast<double>(forest.members().size()));
      }
      for (size_t cell = 0; cell < cells; ++cell) {
        sums[cell] = forest.mean()[cell / rows] + sums[cell] / std::max(1.0, voters[cell % rows]);
      }
    }
  });
}

}  // namespace shaplens
