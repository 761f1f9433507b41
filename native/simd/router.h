#pragma once

#include "simd/block.h"
#include "simd/walk.h"

namespace shaplens::SHAPLENS_ISA {

// Edge 2s leads to the first child of split s, and edge 2s + 1 to the second.
constexpr size_t EdgeOf(size_t split, size_t side) { return 2 * split + side; }

// A visitor that sends a block of rows down both sides of every split. It finds the rows that pass
// each edge and every edge of the same player above it, and adds the leaf that each row really
// reaches to `margin`.
struct Route {
  const Split* splits;
  Block* block;
  // May be null.
  double* margin;
  // By edge if `keeps_edges`. Otherwise by depth and side, which holds only the current path.
  RowSet* passing;
  bool keeps_edges;
  RowSet* reaching;
  const RowSet** by_slot;
  const RowSet** above;

  SHAPLENS_INLINE RowSet* Sides(size_t at, size_t depth) const {
    return &passing[EdgeOf(keeps_edges ? at : depth, 0)];
  }

  SHAPLENS_INLINE void Arrive(size_t at, size_t depth) const {
    const Split& split = splits[at];
    const RowSet* alive = above[depth] = split.opens_slot ? &block->all() : by_slot[split.slot];
    const RowSet left = block->GoesLeft(split);
    Sides(at, depth)[split.first_is_right] = *alive & left;
    Sides(at, depth)[1 - split.first_is_right] = alive->Without(left);
  }

  SHAPLENS_INLINE void Enter(size_t at, size_t side, size_t depth) const {
    const RowSet* passed = by_slot[splits[at].slot] = &Sides(at, depth)[side];
    reaching[depth + 1] = reaching[depth] & *passed;
  }

  SHAPLENS_INLINE void Leaf(size_t at, size_t side, size_t depth) const {
    if (margin == nullptr) return;
    const RowSet& rows = reaching[depth + 1];
    rows.AddTo(margin, splits[at].leaf[side]);
    for (const Regressor& regressor : block->forest().regressors(splits[at], side)) {
      const double* column = block->rows().column(regressor.feature);
      rows.ForEach([&](size_t row) { margin[row] += regressor.weight * column[row]; });
    }
  }

  SHAPLENS_INLINE void Leave(size_t at, size_t depth) const {
    by_slot[splits[at].slot] = above[depth];
  }
};

// The memory of one route at a time.
class Router {
 public:
  Route Begin(const Tree& tree, Block& block, double* margin, bool keeps_edges) {
    const size_t kept = keeps_edges ? tree.splits.size() : tree.depth;
    const Route route{.splits = tree.splits.data(),
                      .block = &block,
                      .margin = margin,
                      .passing = passing_.Reserve<RowSet>(2 * kept),
                      .keeps_edges = keeps_edges,
                      .reaching = reaching_.Reserve<RowSet>(tree.depth + size_t{1}),
                      .by_slot = by_slot_.Reserve<const RowSet*>(tree.path_players),
                      .above = above_.Reserve<const RowSet*>(tree.depth)};
    route.reaching[0] = block.all();
    return route;
  }

  // Returns the passing rows by edge.
  const RowSet* RouteAll(const Tree& tree, Block& block, double* margin) {
    Route route = Begin(tree, block, margin, true);
    WalkEdges(tree, stack_, route);
    return route.passing;
  }

 private:
  Scratch passing_, reaching_, by_slot_, above_, stack_;
};

}  // namespace shaplens::SHAPLENS_ISA
