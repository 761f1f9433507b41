#include "forest.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

#include "require.h"

namespace shaplens {
namespace {

constexpr int32_t kMostSlots = 1 << 24;

void CheckLengths(const ForestArrays& in) {
  const size_t nodes = in.left.size();
  Require(in.feature_count >= 0 && in.output_count > 0, "the forest needs an output");
  Require(in.right.size() == nodes && in.feature.size() == nodes && in.flags.size() == nodes &&
              in.value.size() == nodes && in.cover.size() == nodes &&
              in.category_start.size() == nodes + 1,
          "the node arrays must have one length");
  Require(in.tree_start.size() == in.tree_output.size() + 1 && in.tree_start.front() == 0 &&
              static_cast<size_t>(in.tree_start.back()) == nodes,
          "the trees must span the node arrays");
  for (size_t tree = 0; tree < in.tree_output.size(); ++tree) {
    Require(in.tree_start[tree] < in.tree_start[tree + 1], "every tree needs a root");
    Require(in.tree_output[tree] >= 0 && in.tree_output[tree] < in.output_count,
            "a tree's output is out of range");
  }
  Require(in.player.size() == static_cast<size_t>(in.feature_count),
          "every feature needs a player");
  for (const int32_t player : in.player) {
    Require(player >= 0 && player < in.feature_count, "a player is out of range");
  }
}

std::vector<Regressor> ReadRegressors(const ForestArrays& in) {
  if (in.regressor_start.empty()) return {};
  const size_t count = in.regressor_feature.size();
  Require(in.regressor_start.size() == in.left.size() + 1 && in.regressor_start.front() == 0 &&
              std::ranges::is_sorted(in.regressor_start) &&
              static_cast<size_t>(in.regressor_start.back()) == count &&
              in.regressor_weight.size() == count,
          "the nodes must span the regressors");
  std::vector<Regressor> regressors(count);
  for (size_t at = 0; at < count; ++at) {
    regressors[at] = {.feature = in.regressor_feature[at], .weight = in.regressor_weight[at]};
    Require(regressors[at].feature >= 0 && regressors[at].feature < in.feature_count &&
                std::isfinite(regressors[at].weight),
            "a regressor needs a known feature and a finite weight");
  }
  return regressors;
}

// Checks one tree while it writes its splits. It keeps its own stack, so depth is no limit.
class TreeCompiler {
 public:
  explicit TreeCompiler(const ForestArrays& arrays)
      : in_(arrays), slot_of_(arrays.player.size(), 0) {}

  // `regressors` takes two ranges for each split, or is null.
  Tree Compile(size_t index, Split* out, Range* regressors) {
    root_ = in_.tree_start[index];
    end_ = in_.tree_start[index + 1];
    seen_.assign(end_ - root_, 0);
    tree_ = Tree{.splits = {}, .output = in_.tree_output[index]};
    if (IsLeaf(root_)) {
      AddLeaf(root_, 1, 0);
      if (regressors != nullptr) RegressorsOf(root_, 0);
      return tree_;
    }
    size_t count = 0;
    Visit visit{
        .node = root_, .depth = 0, .slots = 0, .weight = 1, .edge_share = 1, .parent = nullptr};
    for (;;) {
      const Shape shape =
          WriteSplit(visit, out + count, regressors != nullptr ? regressors + 2 * count : nullptr);
      ++count;
      if (shape != Shape::kTwig) continue;
      if (pending_.empty()) break;
      visit = pending_.back();
      pending_.pop_back();
      visit.parent->to_second = out + count - visit.parent;
    }
    tree_.splits = {out, count};
    Rewind(0);
    return tree_;
  }

 private:
  struct Visit {
    int32_t node, depth, slots;
    // The product of all cover ratios above, and of those of the parent's player.
    double weight, edge_share;
    Split* parent;
  };
  struct Slot {
    int32_t player;
    double share;
  };
  struct Level {
    int32_t slot;
    double share_above;
  };

  bool IsLeaf(int32_t node) const { return in_.left[node] < 0; }

  int32_t ClaimChild(int32_t parent, int32_t child) {
    Require(child > parent && child < end_, "a child must follow its parent within the tree");
    Require(seen_[child - root_] == 0, "a node has two parents");
    seen_[child - root_] = 1;
    Require(in_.cover[child] >= 0 && std::isfinite(in_.cover[child]),
            "a cover must be finite and not negative");
    return child;
  }

  double AddLeaf(int32_t node, double weight, int32_t slots) {
    const double value = in_.value[node];
    Require(std::isfinite(value), "a leaf's value must be finite");
    tree_.mean += weight * value;
    tree_.magnitude = std::max(tree_.magnitude, std::abs(value));
    // The cap is far past any budget.
    tree_.table_bytes += static_cast<double>(TableEntryLines(slots) * kCacheLine) *
                         static_cast<double>(int64_t{1} << std::min(slots, 60));
    return value;
  }

  bool IsOnPath(int32_t player, int32_t slots) const {
    return slot_of_[player] < slots && slots_[slot_of_[player]].player == player;
  }

  Range RegressorsOf(int32_t node, int32_t slots) const {
    if (!IsLeaf(node)) return {};
    const Range range{.begin = in_.regressor_start[node],
                      .end = in_.regressor_start[node + size_t{1}]};
    for (int32_t at = range.begin; at < range.end; ++at) {
      Require(IsOnPath(in_.player[in_.regressor_feature[at]], slots),
              "a regressor must be tested on its leaf's path");
    }
    return range;
  }

  void Rewind(size_t depth) {
    for (; levels_.size() > depth; levels_.pop_back()) {
      slots_[levels_.back().slot].share = levels_.back().share_above;
    }
  }

  // Finds the player's slot on the path to `visit`, or opens the next one.
  void PlaceOnPath(const Visit& visit, Split& split) {
    Rewind(visit.depth);
    if (visit.depth > 0) slots_[levels_.back().slot].share = visit.edge_share;
    const int32_t player = in_.player[split.feature];
    int32_t slot = slot_of_[player];
    const bool opens = !IsOnPath(player, visit.slots);
    if (opens) {
      slot = slot_of_[player] = visit.slots;
      Require(slot + 1 < kMostSlots, "a path holds too many distinct features");
      if (slots_.size() <= static_cast<size_t>(slot)) slots_.emplace_back();
      slots_[slot] = {.player = player, .share = 1};
    }
    split.slot = slot;
    split.opens_slot = opens;
    split.share = slots_[slot].share;
    levels_.push_back({.slot = slot, .share_above = split.share});
  }

  void ReadTest(int32_t node, Split& split) const {
    split.feature = in_.feature[node];
    Require(split.feature >= 0 && split.feature < in_.feature_count,
            "a split's feature is out of range");
    Require(in_.flags[node] <= (kMissingLeft | kZeroIsMissing | kCategorical),
            "a split has an unknown flag");
    split.flags = in_.flags[node];
    if ((split.flags & kCategorical) == 0) {
      split.threshold = in_.value[node];
      Require(!std::isnan(split.threshold), "a threshold must be a number");
      return;
    }
    const Range range{.begin = in_.category_start[node],
                      .end = in_.category_start[node + size_t{1}]};
    Require(range.begin >= 0 && range.begin <= range.end &&
                static_cast<size_t>(range.end) <= in_.categories.size(),
            "a split's categories are out of range");
    int32_t previous = -1;
    for (int32_t at = range.begin; at < range.end; ++at) {
      Require(in_.categories[at] > previous, "categories must ascend from zero");
      previous = in_.categories[at];
    }
    split.categories = range;
  }

  // Moves `visit` on to the first child and leaves the second pending, where they are splits.
  Shape WriteSplit(Visit& visit, Split* out, Range* regressors) {
    const int32_t left = ClaimChild(visit.node, in_.left[visit.node]);
    const int32_t right = ClaimChild(visit.node, in_.right[visit.node]);
    Split split{};
    ReadTest(visit.node, split);
    PlaceOnPath(visit, split);

    split.first_is_right = IsLeaf(left) && !IsLeaf(right);
    const int32_t first = split.first_is_right ? right : left;
    const int32_t second = split.first_is_right ? left : right;
    const double cover = in_.cover[first] + in_.cover[second];
    Require(std::isfinite(cover), "covers must have a finite sum");
    split.ratio = cover > 0 ? in_.cover[first] / cover : 0.5;
    const double second_ratio = cover > 0 ? in_.cover[second] / cover : 0.5;

    const int32_t slots = visit.slots + static_cast<int32_t>(split.opens_slot);
    const auto child = [&](int32_t node, double ratio) {
      return Visit{.node = node,
                   .depth = visit.depth + 1,
                   .slots = slots,
                   .weight = visit.weight * ratio,
                   .edge_share = split.share * ratio,
                   .parent = out};
    };
    if (regressors != nullptr) {
      regressors[0] = RegressorsOf(first, slots);
      regressors[1] = RegressorsOf(second, slots);
    }
    Shape shape = Shape::kFork;
    if (IsLeaf(second)) {
      shape = Shape::kStem;
      split.leaf[1] = AddLeaf(second, visit.weight * second_ratio, slots);
    } else {
      pending_.push_back(child(second, second_ratio));
    }
    if (IsLeaf(first)) {
      shape = Shape::kTwig;
      split.leaf[0] = AddLeaf(first, visit.weight * split.ratio, slots);
      tree_.depth = std::max(tree_.depth, visit.depth + 1);
      tree_.path_players = std::max(tree_.path_players, slots);
    } else {
      visit = child(first, split.ratio);
    }
    split.shape_code = static_cast<uint32_t>(shape);
    *out = split;
    return shape;
  }

  const ForestArrays& in_;
  int32_t root_ = 0, end_ = 0;
  Tree tree_;
  std::vector<uint8_t> seen_;
  // An entry is stale unless that slot is on the path and names the same player.
  std::vector<int32_t> slot_of_;
  std::vector<Slot> slots_;
  std::vector<Level> levels_;
  std::vector<Visit> pending_;
};

}  // namespace

Forest::Forest(const ForestArrays& arrays, int threads, const Control& control)
    : output_count_(arrays.output_count),
      player_(arrays.player.begin(), arrays.player.end()),
      categories_(arrays.categories.begin(), arrays.categories.end()),
      trees_(arrays.tree_output.size()) {
  CheckLengths(arrays);
  regressors_ = ReadRegressors(arrays);
  if (!regressors_.empty()) leaf_regressors_.resize(arrays.left.size());
  for (const int32_t player : player_) player_count_ = std::max(player_count_, player + 1);

  const size_t cells = static_cast<size_t>(output_count_) * player_count_;
  Require(cells < size_t{1} << 30, "there are too many outputs and players");
  std::vector<std::atomic<bool>> used(cells);

  // A tree of n nodes has at most (n - 1) / 2 splits, so each can start at half its root's index.
  auto* splits = splits_.Reserve<Split>(arrays.left.size() / 2);
  constexpr size_t kNodesWorthAThread = 8192;
  const size_t useful_threads = arrays.left.size() / kNodesWorthAThread + 1;
  std::vector<size_t> by_output(trees_.size());
  std::iota(by_output.begin(), by_output.end(), 0);
  std::ranges::sort(by_output, {},
                    [&](size_t tree) { return std::pair(arrays.tree_output[tree], tree); });
  std::atomic<size_t> next = 0;
  RunOnThreads(static_cast<int>(std::min<size_t>(threads, useful_threads)), [&] {
    TreeCompiler compiler(arrays);
    for (size_t at = next++; at < trees_.size(); at = next++) {
      const size_t tree = by_output[at];
      control.ThrowIfCancelled();
      const size_t first = arrays.tree_start[tree] / 2;
      Range* regressors = has_linear_leaves() ? &leaf_regressors_[2 * first] : nullptr;
      trees_[at] = compiler.Compile(tree, splits + first, regressors);
      const size_t first_cell = static_cast<size_t>(trees_[at].output) * player_count_;
      for (const Split& split : trees_[at].splits) {
        // Reading first lets threads share the cache line.
        std::atomic<bool>& cell = used[first_cell + player_[split.feature]];
        if (!cell.load(std::memory_order_relaxed)) cell.store(true, std::memory_order_relaxed);
      }
    }
  });
  for (const Tree& tree : trees_) split_count_ += tree.splits.size();
  series_.reserve(cells);
  for (const bool is_used : used)
    series_.push_back(is_used ? static_cast<int32_t>(series_count_++) : -1);
}

double Forest::LeafOf(const Tree& tree, std::span<const double> row) const {
  if (tree.splits.empty()) return tree.mean;
  for (const Split* split = tree.splits.data();;) {
    const bool first = GoesLeft(*split, row[split->feature]) != (split->first_is_right != 0);
    if (split->shape() == Shape::kTwig || (split->shape() == Shape::kStem && !first)) {
      return split->leaf[first ? 0 : 1];
    }
    split += first ? 1 : split->to_second;
  }
}

}  // namespace shaplens
