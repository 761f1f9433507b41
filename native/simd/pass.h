#pragma once

#include "simd/router.h"

namespace shaplens::SHAPLENS_ISA {

// What a path-dependent kernel is given to explain one tree for one block of rows.
template <class Real>
struct Pass {
  const Job& job;
  const Tree& tree;
  // By edge, from the router.
  const RowSet* passing;
  const CreditLists& credits;
  // The tree's first split, counted through the section.
  size_t first_split;
  // [local series][stride]. The stride leaves room for whole tiles.
  Real* sums;
  size_t stride;
  size_t row_count;
  // False for the first block that meets this tree.
  bool same_tree;

  const int32_t* CreditsOf(size_t split) const { return credits.of(first_split + split); }
};

// A walk carries a tile of several vectors of rows, each with a value for every point. Those are
// enough independent sums to hide an instruction's latency, and few enough to stay in registers.
inline constexpr size_t kMostTileVectors = 4;
inline constexpr size_t kMostPoints = kRegisters == 32 ? 8 : 5;
constexpr size_t TileVectors(size_t points) {
  return kRegisters == 32 && points <= 4 ? kMostTileVectors : 2;
}

// A few of a rule's points.
struct Points {
  const double* at;
  const double* weight;
};

// Calls `kernel.Run<count>(arguments...)`, which makes the count a constant.
template <size_t kCount, class Kernel, class... Arguments>
void RunWithPointCount(size_t count, Kernel& kernel, const Arguments&... arguments) {
  if constexpr (kCount > 1) {
    if (count < kCount) return RunWithPointCount<kCount - 1>(count, kernel, arguments...);
  }
  kernel.template Run<kCount>(arguments...);
}

// Points contribute independently, so a rule of any size is run in even parts that fit.
template <size_t kMost, class Kernel, class... Arguments>
void RunInParts(Kernel& kernel, const Rule& rule, const Arguments&... arguments) {
  size_t done = 0;
  for (size_t parts = CeilDiv(rule.points.size(), kMost); parts > 0; --parts) {
    const size_t count = CeilDiv(rule.points.size() - done, parts);
    RunWithPointCount<kMost>(count, kernel, arguments...,
                             Points{&rule.points[done], &rule.weights[done]});
    done += count;
  }
}

template <size_t kMost, class Kernel, class Real>
void RunRuleInParts(Kernel& kernel, const Pass<Real>& pass) {
  RunInParts<kMost>(kernel, pass.job.rules[pass.tree.path_players], pass);
}

// Works out each split's constants for these points.
template <class Step, size_t Q, class Real>
SHAPLENS_INLINE const Step* PrepareSteps(const Pass<Real>& pass, const Points& points,
                                         Scratch& memory) {
  const Tree& tree = pass.tree;
  auto* steps = memory.Reserve<Step>(tree.splits.size());
  double at[Q];
  std::copy_n(points.at, Q, at);
  for (size_t split = 0; split < tree.splits.size(); ++split) {
    steps[split].Set(tree.splits[split], tree.mean, at);
    steps[split].credit = pass.job.order() == 1 ? *pass.CreditsOf(split) : 0;
  }
  return steps;
}

// Walks the tree once for each tile. `start` makes a tile's walk from its first vector.
template <size_t Q, size_t R, class Real, class Step, class Start>
SHAPLENS_INLINE void WalkTiles(const Pass<Real>& pass, const Points& points, const Step* steps,
                               Scratch& stack, const Start& start) {
  auto* levels = stack.Reserve<size_t>(pass.tree.depth);
  for (size_t tile = 0; tile < CeilDiv(pass.row_count, R * kLanes<Real>); ++tile) {
    pass.job.control.ThrowIfCancelled();
    auto walk = start(tile * R);
    SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
      SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
        walk.carried[q][r] = Splat(static_cast<Real>(points.weight[q]));
      }
    }
    Walk(steps, levels, walk);
  }
}

}  // namespace shaplens::SHAPLENS_ISA
