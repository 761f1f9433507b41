// Mean predictions under marginal removal, as a row's players become known one by one.
//
// The background goes down a tree as a bit set. When a player becomes known, only the background
// rows that part from the explained row at one of that player's splits change their leaf.
#pragma once

#include "simd/block.h"
#include "simd/link.h"

namespace shaplens::SHAPLENS_ISA {

// What all threads read.
class ChainIndex {
 public:
  struct Node {
    const Split* split;
    // A bit for each player from here down. Players share bits beyond the 64th.
    uint64_t players;
    int32_t player;
    // Negative for a leaf.
    int32_t child[2];
  };
  struct Root {
    int32_t node, output;
  };

  static uint64_t BitOf(int32_t player) { return uint64_t{1} << (player % 64); }

  explicit ChainIndex(const ChainsJob& job)
      : start(job.readout.intercept.begin(), job.readout.intercept.end()),
        roots_of(job.forest->player_count()) {
    const Forest& forest = *job.forest;
    for (const Tree& tree : forest.trees()) {
      depth = std::max<size_t>(depth, tree.depth);
      if (tree.splits.empty()) {
        start[tree.output] += tree.mean;
      } else {
        AddTree(forest, tree);
      }
    }
    Block block(forest);
    const size_t blocks = CeilDiv(job.background.count, kBlockRows);
    RowSet* next = goes_first.Reserve<RowSet>(blocks * nodes.size());
    for (size_t first = 0; first < job.background.count; first += kBlockRows) {
      job.control.ThrowIfCancelled();
      block.Load(job.background.Slice(first, std::min(kBlockRows, job.background.count - first)));
      for (const Node& node : nodes) {
        const RowSet left = block.GoesLeft(*node.split);
        *next++ = node.split->first_is_right ? block.all().Without(left) : left;
      }
    }
  }

  // [output]: the intercept and the lone leaves.
  std::vector<double> start;
  std::vector<Node> nodes;
  std::vector<Root> roots;
  // [player]: the trees that split on it.
  std::vector<std::vector<Root>> roots_of;
  // [block][node]
  Scratch goes_first;
  size_t depth = 0;

 private:
  void AddTree(const Forest& forest, const Tree& tree) {
    const Root root{static_cast<int32_t>(nodes.size()), tree.output};
    roots.push_back(root);
    nodes.resize(nodes.size() + tree.splits.size());
    for (auto at = static_cast<int32_t>(nodes.size()) - 1; at >= root.node; --at) {
      const Split& split = tree.splits[at - root.node];
      const int32_t player = forest.player_of(split.feature);
      const bool is_fork = split.shape() == Shape::kFork;
      Node& node = nodes[at] = {&split,
                                BitOf(player),
                                player,
                                {split.shape() == Shape::kTwig ? -1 : at + 1,
                                 is_fork ? at + static_cast<int32_t>(split.to_second) : -1}};
      for (const int32_t child : node.child) node.players |= child < 0 ? 0 : nodes[child].players;
      auto& users = roots_of[player];
      if (users.empty() || users.back().node != root.node) users.push_back(root);
    }
  }
};

class ChainWorker {
 public:
  ChainWorker(const ChainsJob& job, const ChainIndex& index)
      : job_(job),
        forest_(*job.forest),
        index_(index),
        outputs_(forest_.output_count()),
        // Without a link the mean is all that counts, and a leaf's rows need only be counted.
        stride_(job.readout.link == Link::kIdentity ? 1
                                                    : RoundUp(job.background.count, kBlockRows)),
        row_(forest_.feature_count()),
        is_known_(forest_.player_count()) {
    pending_.Reserve<Visit>(2 * index.depth + 2);
    lanes_.Reserve<Doubles>(2 * outputs_);
    margins_.assign(outputs_ * stride_, 0);
    for (const ChainIndex::Root& root : index.roots) Descend(root, -1, 1);
    empty_margins_ = margins_;
  }

  void Compute(size_t chain) {
    const size_t steps = job_.orders.size() / job_.chain_rows.size();
    for (int32_t feature = 0; feature < forest_.feature_count(); ++feature) {
      row_[feature] = job_.rows.column(feature)[job_.chain_rows[chain]];
    }
    std::ranges::fill(is_known_, 0);
    margins_ = empty_margins_;
    double* predictions = &job_.predictions[chain * (steps + 1) * outputs_];
    Predict(predictions);
    for (const int32_t player : job_.orders.subspan(chain * steps, steps)) {
      job_.control.ThrowIfCancelled();
      for (const ChainIndex::Root& root : index_.roots_of[player]) {
        if (forest_.has_linear_leaves()) {
          // A row's value can change within its leaf.
          Descend(root, player, -1);
          Descend(root, player, 1);
        } else {
          Descend(root, player, 0);
        }
      }
      is_known_[player] = 1;
      Predict(predictions += outputs_);
    }
  }

 private:
  // The sign is -1 for rows on their way to the leaf that they leave, 1 for the leaf that they
  // join, and 0 while the two are the same way.
  struct Visit {
    RowSet rows;
    int32_t node, sign;
  };

  void Descend(const ChainIndex::Root& root, int32_t joining, int32_t sign) {
    for (size_t first = 0; first < job_.background.count; first += kBlockRows) {
      DescendBlock(root, joining, sign, first);
    }
  }

  SHAPLENS_INLINE void DescendBlock(const ChainIndex::Root& root, int32_t joining,
                                    int32_t first_sign, size_t first_row) {
    const ChainIndex::Node* nodes = index_.nodes.data();
    const RowSet* goes_first =
        index_.goes_first.Data<RowSet>() + first_row / kBlockRows * index_.nodes.size();
    const uint64_t bit = ChainIndex::BitOf(std::max(joining, 0));
    Visit* const bottom = pending_.Data<Visit>();
    Visit* top = bottom;
    *top++ = {RowSet::FirstRows(std::min(kBlockRows, job_.background.count - first_row)), root.node,
              first_sign};
    while (top != bottom) {
      const Visit visit = *--top;
      const ChainIndex::Node& node = nodes[visit.node];
      const Split& split = *node.split;
      const auto send = [&](size_t side, const RowSet& rows, int32_t sign) {
        const int32_t child = node.child[side];
        if (child < 0) {
          if (sign != 0) AddLeaf(split, side, rows, sign, joining, root.output, first_row);
          return;
        }
        *top = {rows, child, sign};
        top += static_cast<int>(rows.OccupiedWords() != 0) &
               static_cast<int>(sign != 0 || (nodes[child].players & bit) != 0);
      };
      const bool is_joining = node.player == joining;
      const bool is_known = is_known_[node.player] != 0 || (is_joining && visit.sign > 0);
      const auto own_side = [&]() -> size_t {
        return forest_.GoesLeft(split, row_[split.feature]) == split.first_is_right;
      };
      if (is_known) {
        send(own_side(), visit.rows, visit.sign);
        continue;
      }
      const RowSet sides[2] = {visit.rows & goes_first[visit.node],
                               visit.rows.Without(goes_first[visit.node])};
      if (is_joining && visit.sign == 0) {
        const size_t own = own_side();
        send(own, sides[own], 0);
        send(own, sides[1 - own], 1);
        send(1 - own, sides[1 - own], -1);
      } else {
        send(0, sides[0], visit.sign);
        send(1, sides[1], visit.sign);
      }
    }
  }

  SHAPLENS_INLINE void AddLeaf(const Split& split, size_t side, const RowSet& rows, int32_t sign,
                               int32_t joining, size_t output, size_t first_row) {
    const bool is_summed = stride_ == 1;
    double* margins = &margins_[is_summed ? output : output * stride_ + first_row];
    if (is_summed) {
      *margins += sign * split.leaf[side] * static_cast<double>(rows.Count());
    } else {
      rows.AddTo(margins, sign * split.leaf[side]);
    }
    for (const auto& [feature, weight] : forest_.regressors(split, side)) {
      const int32_t player = forest_.player_of(feature);
      const bool is_known = is_known_[player] != 0 || (player == joining && sign > 0);
      const double* column = job_.background.column(feature) + first_row;
      const double own = row_[feature], slope = sign * weight;
      rows.ForEach([&](size_t row) {
        margins[is_summed ? 0 : row] += slope * (is_known ? own : column[row]);
      });
    }
  }

  void Predict(double* predictions) {
    const size_t count = job_.background.count;
    if (stride_ == 1) {
      for (size_t output = 0; output < outputs_; ++output) {
        predictions[output] = index_.start[output] + margins_[output] / static_cast<double>(count);
      }
      return;
    }
    Doubles *values = lanes_.Data<Doubles>(), *sums = values + outputs_;
    std::fill_n(sums, outputs_, Doubles{});
    for (size_t row = 0; row < count; row += kLanes<double>) {
      for (size_t output = 0; output < outputs_; ++output) {
        values[output] = Load(&margins_[output * stride_ + row]) + index_.start[output];
      }
      ApplyLink(job_.readout, values, outputs_);
      for (size_t output = 0; output < outputs_; ++output) {
        for (size_t lane = count - row; lane < kLanes<double>; ++lane) values[output][lane] = 0;
        sums[output] += values[output];
      }
    }
    for (size_t output = 0; output < outputs_; ++output) {
      double sum = 0;
      for (size_t lane = 0; lane < kLanes<double>; ++lane) sum += sums[output][lane];
      predictions[output] = sum / static_cast<double>(count);
    }
  }

  const ChainsJob& job_;
  const Forest& forest_;
  const ChainIndex& index_;
  const size_t outputs_, stride_;
  std::vector<double> row_;
  std::vector<uint8_t> is_known_;
  // [output][background row], or [output] as their sum.
  std::vector<double> margins_, empty_margins_;
  Scratch pending_, lanes_;
};

inline void RunChains(const ChainsJob& job) {
  const ChainIndex index(job);
  Tasks tasks(job.chain_rows.size(), job.control);
  tasks.Run(job.threads, [&] {
    ChainWorker worker(job, index);
    for (size_t chain = 0; tasks.Take(chain); tasks.Advance()) worker.Compute(chain);
  });
}

}  // namespace shaplens::SHAPLENS_ISA
