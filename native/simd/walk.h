// The one traversal. Every kernel is a visitor of it.
#pragma once

#include "simd/target.h"

namespace shaplens::SHAPLENS_ISA {

// Visits `nodes`, which are in walk order and have a `shape()`. `stack` holds an entry per level.
//
//   twig: Twig
//   stem: Open, (first subtree), CloseStem
//   fork: Open, (first subtree), Cross, (second subtree), CloseFork
template <class Node, class Visitor>
SHAPLENS_INLINE void Walk(const Node* nodes, size_t* stack, Visitor& visitor) {
  size_t depth = 0;
  for (size_t next = 0;; ++next) {
    for (; nodes[next].shape() != Shape::kTwig; ++next, ++depth) {
      visitor.Open(next, depth);
      stack[depth] = next * 4 + static_cast<size_t>(nodes[next].shape());
    }
    visitor.Twig(next, depth);
    for (;; --depth) {
      if (depth == 0) return;
      // A fork's entry counts up from its shape to 3 when the walk crosses to its second child.
      const size_t entry = stack[depth - 1];
      if (entry % 4 == static_cast<size_t>(Shape::kFork)) {
        visitor.Cross(entry / 4, depth - 1);
        ++stack[depth - 1];
        break;
      }
      if (entry % 4 == static_cast<size_t>(Shape::kStem)) {
        visitor.CloseStem(entry / 4, depth - 1);
      } else {
        visitor.CloseFork(entry / 4, depth - 1);
      }
    }
  }
}

// Presents the walk edge by edge, for visitors that gain nothing from knowing shapes:
//
//   Arrive, then for each side Enter and either Leaf or the subtree, then Leave.
template <class Visitor>
struct ByEdges {
  Visitor& visitor;

  SHAPLENS_INLINE void Open(size_t split, size_t depth) {
    visitor.Arrive(split, depth);
    visitor.Enter(split, 0, depth);
  }
  SHAPLENS_INLINE void Twig(size_t split, size_t depth) {
    Open(split, depth);
    visitor.Leaf(split, 0, depth);
    CloseStem(split, depth);
  }
  SHAPLENS_INLINE void CloseStem(size_t split, size_t depth) {
    visitor.Enter(split, 1, depth);
    visitor.Leaf(split, 1, depth);
    visitor.Leave(split, depth);
  }
  SHAPLENS_INLINE void Cross(size_t split, size_t depth) { visitor.Enter(split, 1, depth); }
  SHAPLENS_INLINE void CloseFork(size_t split, size_t depth) { visitor.Leave(split, depth); }
};

template <class Visitor>
void WalkEdges(const Tree& tree, Scratch& stack, Visitor& visitor) {
  ByEdges<Visitor> adapter{visitor};
  Walk(tree.splits.data(), stack.Reserve<size_t>(tree.depth), adapter);
}

}  // namespace shaplens::SHAPLENS_ISA
