#pragma once

#include "simd/block.h"
#include "simd/walk.h"

namespace shaplens::SHAPLENS_ISA {

// Edge 2s leads to the first child of split s, and edge 2s + 1 to the second.
constexpr size_t EdgeOf(size_t split, size_t side) { return 2 * split + side; }

// Sends a block of rows down both sides of every split.
class Router {
 public:
  // Returns, for each edge, the rows that pass it and every edge of the same player above it. Adds
  // the leaf that each row really reaches to `margin`.
  const RowSet* Route(const Tree& tree, Block& block, double* margin) {
    Visitor visitor{.splits = tree.splits.data(),
                    .block = block,
                    .margin = margin,
                    .passing = passing_.Reserve<RowSet>(2 * tree.splits.size()),
                    .reaching = reaching_.Reserve<RowSet>(tree.depth + size_t{1}),
                    .by_slot = by_slot_.Reserve<const RowSet*>(tree.path_players),
                    .above = above_.Reserve<const RowSet*>(tree.depth)};
    visitor.reaching[0] = block.all();
    WalkEdges(tree, stack_, visitor);
    return visitor.passing;
  }

 private:
  struct Visitor {
    const Split* splits;
    Block& block;
    double* margin;
    RowSet* passing;
    RowSet* reaching;
    const RowSet** by_slot;
    const RowSet** above;

    SHAPLENS_INLINE void Arrive(size_t at, size_t depth) {
      const Split& split = splits[at];
      const RowSet* alive = above[depth] = split.opens_slot ? &block.all() : by_slot[split.slot];
      const RowSet left = block.GoesLeft(split);
      passing[EdgeOf(at, split.first_is_right)] = *alive & left;
      passing[EdgeOf(at, 1 - split.first_is_right)] = alive->Without(left);
    }
    SHAPLENS_INLINE void Enter(size_t at, size_t side, size_t depth) {
      by_slot[splits[at].slot] = &passing[EdgeOf(at, side)];
      reaching[depth + 1] = reaching[depth] & passing[EdgeOf(at, side)];
    }
    SHAPLENS_INLINE void Leaf(size_t at, size_t side, size_t depth) {
      const double value = splits[at].leaf[side];
      reaching[depth + 1].ForEach([sums = margin, value](size_t row) { sums[row] += value; });
    }
    SHAPLENS_INLINE void Leave(size_t at, size_t depth) { by_slot[splits[at].slot] = above[depth]; }
  };

  Scratch passing_, reaching_, by_slot_, above_, stack_;
};

}  // namespace shaplens::SHAPLENS_ISA
