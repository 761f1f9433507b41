// Q-SHAP. A stage of trees v lowers a row's squared error by 2 r v - v^2. That is the game of one
// tree whose every leaf is worth its value times (2 r - v), where this inner v is walked again with
// what the path to the leaf has settled of each player. The inner walk is the quadrature kernel's.
#pragma once

#include "simd/quadrature.h"

namespace shaplens::SHAPLENS_ISA {

class SquaresWorker {
 public:
  explicit SquaresWorker(const SquaresJob& job)
      : block_(*job.forest), job_(job), forest_(*job.forest), settled_(forest_.player_count()) {}

  void Compute(std::span<const Tree> trees, size_t first_row, size_t count, Tasks& tasks) {
    block_.Load(job_.rows.Slice(first_row, count));
    vectors_ = RoundUp(count, kTile * kLanes<double>) / kLanes<double>;
    sums_.assign(settled_.size() * kBlockRows, 0);
    std::ranges::fill(settled_, Settled{1, &block_.all()});
    for (size_t first = 0; first < trees.size(); first += job_.stage_trees) {
      const auto stage = trees.subspan(first, std::min(job_.stage_trees, trees.size() - first));
      RouteStage(stage, job_.residual.subspan(first_row, count),
                 job_.total.subspan(first_row, count));
      const Rule* rule = RuleFor(stage);
      for (size_t at = 0; at < stage.size(); ++at) {
        trees_ = stage.subspan(at);
        if (!trees_[0].splits.empty()) RunInParts<kPoints>(*this, *rule);
        passing_ += 2 * trees_[0].splits.size();
        tasks.Advance(1 / static_cast<double>(trees.size()));
      }
    }
    for (size_t player = 0; player < settled_.size(); ++player) {
      std::copy_n(&sums_[player * kBlockRows], count,
                  &job_.values[player * job_.rows.count + first_row]);
    }
  }

  template <size_t Q>
  void Run(const Points& points) {
    const Tree& tree = trees_[0];
    Outer<Q> outer{*this, points, levels_.Reserve<typename Outer<Q>::Level>(tree.depth + 1)};
    for (size_t at = 0; at < vectors_; ++at) {
      for (size_t q = 0; q < Q; ++q) outer.levels[0].path[at][q] = Splat(points.weight[q]);
    }
    const FlushDenormals flush;
    WalkEdges(tree, outer_stack_, outer);
  }

 private:
  using V = Vec<double>;
  static constexpr size_t kPoints = 4, kTile = 2, kVectors = kBlockRows / kLanes<double>;

  // What the outer path says of a player: the product of its edges' ratios, and the rows that pass.
  struct Settled {
    double share;
    const RowSet* passing;
  };

  template <size_t Q>
  struct Outer {
    struct Level {
      // The chance of coming here, and the value of this subtree and of its first child.
      V path[kVectors][Q], value[kVectors][Q], first[kVectors][Q];
      QuadratureStep<double, Q> step;
      Settled above;
    };

    SquaresWorker& worker;
    Points points;
    Level* levels;

    const Split& SplitAt(size_t at) const { return worker.trees_[0].splits[at]; }
    int32_t PlayerAt(size_t at) const { return worker.forest_.player_of(SplitAt(at).feature); }

    SHAPLENS_INLINE V Pull(size_t at, const Level& level, size_t vector) const {
      return PullOf(worker.passing_, at, level.step, vector);
    }

    void Arrive(size_t at, size_t depth) const {
      // As a fork, whose step holds nothing of the leaves.
      Split split = SplitAt(at);
      split.shape_code = static_cast<uint32_t>(Shape::kFork);
      split.leaf[1] = 0;
      levels[depth].step.Set(split, 0, points.at);
      levels[depth].above = worker.settled_[PlayerAt(at)];
    }

    void Enter(size_t at, size_t side, size_t depth) const {
      Level &level = levels[depth], &below = levels[depth + 1];
      const Split& split = SplitAt(at);
      const double ratio = side == 0 ? split.ratio : 1 - split.ratio;
      worker.settled_[PlayerAt(at)] = {split.share * ratio, &worker.passing_[EdgeOf(at, side)]};
      for (size_t vector = 0; vector < worker.vectors_; ++vector) {
        const V pull = Pull(at, level, vector) * (side == 0 ? 1 : -1);
        SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
          const V chance = Fma(pull, Splat(level.step.lean[q]), Splat(ratio));
          below.path[vector][q] = level.path[vector][q] * chance;
          if (side == 1) level.first[vector][q] = below.value[vector][q];
        }
      }
    }

    void Leaf(size_t at, size_t side, size_t depth) const {
      Level& level = levels[depth + 1];
      const double value = SplitAt(at).leaf[side] - worker.trees_[0].mean;
      for (size_t vector = 0; vector < worker.vectors_; ++vector) {
        const V residual = Load(&worker.residual_[vector * kLanes<double>]);
        SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
          level.value[vector][q] = 2 * value * residual;
        }
      }
      const RowSet* passing = worker.passing_;
      for (const Tree& tree : worker.trees_) {
        // A product of two different trees occurs twice, and is walked once.
        const double factor = &tree == worker.trees_.data() ? -value : -2 * value;
        if (!tree.splits.empty()) worker.WalkInner<Q>(tree, passing, points, factor, level);
        passing += 2 * tree.splits.size();
      }
    }

    void Leave(size_t at, size_t depth) const {
      Level &level = levels[depth], &below = levels[depth + 1];
      worker.settled_[PlayerAt(at)] = level.above;
      double* sums = &worker.sums_[PlayerAt(at) * kBlockRows];
      for (size_t vector = 0; vector < worker.vectors_; ++vector, sums += kLanes<double>) {
        const V pull = Pull(at, level, vector);
        V slope{};
        SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
          const V second = below.value[vector][q], difference = level.first[vector][q] - second;
          const V chance = Fma(pull, Splat(level.step.lean[q]), Splat(level.step.ratio));
          slope = Fma(level.path[vector][q] * difference, Splat(level.step.gain[q]), slope);
          level.value[vector][q] = Fma(chance, difference, second);
        }
        Store(sums, Fma(slope, pull, Load(sums)));
      }
    }
  };

  // Trees are centred on their means, and the residual with them, which leaves the game as it is.
  void RouteStage(std::span<const Tree> stage, std::span<double> residual,
                  std::span<double> total) {
    size_t edges = 0;
    for (const Tree& tree : stage) edges += 2 * tree.splits.size();
    RowSet* next = passing_ = routes_.Reserve<RowSet>(edges);
    std::array<double, kBlockRows> margin{};
    double lone_leaves = 0, mean = 0;
    for (const Tree& tree : stage) {
      (tree.splits.empty() ? lone_leaves : mean) += tree.mean;
      if (tree.splits.empty()) continue;
      next =
          std::copy_n(router_.RouteAll(tree, block_, margin.data()), 2 * tree.splits.size(), next);
    }
    residual_.fill(0);
    for (size_t row = 0; row < residual.size(); ++row) {
      const double before = residual_[row] = residual[row] - lone_leaves - mean;
      const double after = residual[row] -= lone_leaves + margin[row];
      total[row] += (before - after) * (before + after);
    }
  }

  // Two paths hold at most twice the players of one, and no more than the stage has.
  const Rule* RuleFor(std::span<const Tree> stage) const {
    std::vector<bool> is_used(settled_.size());
    size_t on_path = 0;
    for (const Tree& tree : stage) {
      on_path = std::max<size_t>(on_path, tree.path_players);
      for (const Split& split : tree.splits) is_used[forest_.player_of(split.feature)] = true;
    }
    const size_t points = std::min(on_path, CeilDiv(std::ranges::count(is_used, true), 2));
    return points > 0 ? &job_.rules[points - 1] : nullptr;
  }

  // Adds `factor` times the tree's value to the outer leaf's, and credits the tree's own splits.
  template <size_t Q>
  [[gnu::noinline]] void WalkInner(const Tree& tree, const RowSet* passing, const Points& points,
                                   double factor, typename Outer<Q>::Level& leaf) {
    using Ledger = PlayerLedgers<double>::Ledger<Q>;
    using Inner = QuadratureWalk<double, Q, kTile, Ledger>;
    job_.control.ThrowIfCancelled();
    auto* steps = steps_.Reserve<typename Inner::Step>(tree.splits.size());
    auto* both = inner_passing_.Reserve<RowSet>(2 * tree.splits.size());
    for (size_t at = 0; at < tree.splits.size(); ++at) {
      Split split = tree.splits[at];
      const int32_t player = forest_.player_of(split.feature);
      split.share *= settled_[player].share;
      steps[at].Set(split, tree.mean, points.at);
      steps[at].credit = player;
      for (const size_t edge : {EdgeOf(at, 0), EdgeOf(at, 1)}) {
        both[edge] = passing[edge] & *settled_[player].passing;
      }
    }
    auto* frames = frames_.Reserve<typename Inner::Frame>(tree.depth);
    auto* stack = inner_stack_.Reserve<size_t>(tree.depth);
    for (size_t first = 0; first < vectors_; first += kTile) {
      Inner walk{steps, both, frames, first, Ledger{&sums_[first * kLanes<double>], kBlockRows},
                 {}};
      SHAPLENS_UNROLL for (size_t cell = 0; cell < Q * kTile; ++cell) {
        walk.carried[cell % Q][cell / Q] = factor * leaf.path[first + cell / Q][cell % Q];
      }
      Walk(steps, stack, walk);
      SHAPLENS_UNROLL for (size_t cell = 0; cell < Q * kTile; ++cell) {
        leaf.value[first + cell / Q][cell % Q] += factor * walk.carried[cell % Q][cell / Q];
      }
    }
  }

  Block block_;
  const SquaresJob& job_;
  const Forest& forest_;
  Router router_;
  size_t vectors_ = 0;
  // The outer tree and the rest of its stage, and the rows that pass their edges.
  std::span<const Tree> trees_;
  RowSet* passing_ = nullptr;
  std::vector<Settled> settled_;
  std::array<double, kBlockRows> residual_{};
  // [player][row of the block]
  std::vector<double> sums_;
  Scratch routes_, levels_, outer_stack_, steps_, inner_passing_, frames_, inner_stack_;
};

inline void RunSquares(const SquaresJob& job) {
  const auto trees = job.forest->trees_of(job.output);
  // Smaller blocks give every thread one when rows are few, and stay in the nearest cache.
  const size_t step =
      std::min<size_t>(RoundUp(job.rows.count / job.threads + 1, 16), kBlockRows / 2);
  Tasks tasks(CeilDiv(job.rows.count, step), job.control);
  tasks.Run(job.threads, [&] {
    SquaresWorker worker(job);
    for (size_t task = 0; tasks.Take(task);) {
      worker.Compute(trees, task * step, std::min(step, job.rows.count - task * step), tasks);
    }
  });
}

}  // namespace shaplens::SHAPLENS_ISA
