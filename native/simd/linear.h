// Yu, Bifet, Read and Xu, "Linear TreeShap", with rows as lanes.
//
// A path is the polynomial  prod over players of (share * y + passed),  held by its values at
// Chebyshev points y. Going down an edge swaps one player's factor. Coming back, the edge credits
// the sum of the leaves' polynomials below it, times the change in (passed - share) / factor. The
// rule's weights turn such values into Shapley's weighted sum of coefficients.
//
// No formula is shared with quadrature.h, so each kernel checks the other.
#pragma once

#include "simd/pass.h"

namespace shaplens::SHAPLENS_ISA {

template <class Real, size_t Q>
struct LinearStep {
  // For rows that pass here, that fail here, and that have failed the player before.
  struct Edge {
    Real factor_passed[Q], factor_failed[Q], ratio;
    Real credit_passed[Q];
    Real leaf;
  };

  Edge edges[2];
  Real credit_failed[Q];
  int32_t credit;
  Shape split_shape;

  Shape shape() const { return split_shape; }

  SHAPLENS_INLINE void Set(const Split& split, double centre, const double* points) {
    split_shape = split.shape();
    for (size_t side = 0; side < 2; ++side) {
      Edge& edge = edges[side];
      const double ratio = side == 0 ? split.ratio : 1 - split.ratio;
      const double share = split.share * ratio;
      edge.ratio = static_cast<Real>(ratio);
      edge.leaf = static_cast<Real>(split.leaf[side] - centre);
      for (size_t q = 0; q < Q; ++q) {
        const double y = points[q], inverse = 1 / (split.share * y + 1);
        const double credit_above = (1 - split.share) * inverse;
        edge.factor_passed[q] = static_cast<Real>((share * y + 1) * inverse);
        edge.factor_failed[q] = static_cast<Real>(share * y * inverse);
        edge.credit_passed[q] = static_cast<Real>((1 - share) / (share * y + 1) - credit_above);
        credit_failed[q] = static_cast<Real>(-1 / y - credit_above);
      }
    }
  }
};

template <class Real, size_t Q, size_t R>
struct LinearWalk {
  using V = Vec<Real>;
  using Step = LinearStep<Real, Q>;
  using Tile = V[Q][R];
  struct Frame {
    // The path's polynomial, and after a fork is crossed its first child's sum.
    Tile held;
  };

  const Step* steps;
  const RowSet* passing;
  Frame* frames;
  size_t first_vector;
  Real* sums;
  size_t stride;
  // The path's polynomial on the way down, and the sum of the leaves' on the way up.
  Tile carried;

  SHAPLENS_INLINE V ByCase(size_t at, size_t side, size_t r, V passed, V failed, V before) const {
    const V other =
        Select<Real>(passing[EdgeOf(at, 1 - side)].words, first_vector + r, failed, before);
    return Select<Real>(passing[EdgeOf(at, side)].words, first_vector + r, passed, other);
  }

  SHAPLENS_INLINE V Down(size_t at, size_t side, size_t q, size_t r, V path) const {
    const auto& edge = steps[at].edges[side];
    return path * ByCase(at, side, r, Splat(edge.factor_passed[q]), Splat(edge.factor_failed[q]),
                         Splat(edge.ratio));
  }

  SHAPLENS_INLINE void Credit(size_t at, size_t side, const Tile& below) const {
    const Step& step = steps[at];
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      V passed{}, failed{};
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        passed = Fma(below[q][r], Splat(step.edges[side].credit_passed[q]), passed);
        failed = Fma(below[q][r], Splat(step.credit_failed[q]), failed);
      }
      Real* sum = sums + step.credit * stride + (first_vector + r) * kLanes<Real>;
      Store(sum, Load(sum) + ByCase(at, side, r, passed, failed, V{}));
    }
  }

  // Credits a leaf's edge and adds the leaf to `total`.
  SHAPLENS_INLINE void AddLeaf(size_t at, size_t side, const Tile& path, Tile& total) const {
    Tile leaf;
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        leaf[q][r] = Down(at, side, q, r, path[q][r]) * Splat(steps[at].edges[side].leaf);
        total[q][r] += leaf[q][r];
      }
    }
    Credit(at, side, leaf);
  }

  SHAPLENS_INLINE void Open(size_t at, size_t depth) {
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        frames[depth].held[q][r] = carried[q][r];
        carried[q][r] = Down(at, 0, q, r, carried[q][r]);
      }
    }
  }

  SHAPLENS_INLINE void Twig(size_t at, size_t) {
    Tile path;
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        path[q][r] = carried[q][r];
        carried[q][r] = V{};
      }
    }
    AddLeaf(at, 0, path, carried);
    AddLeaf(at, 1, path, carried);
  }

  SHAPLENS_INLINE void Cross(size_t at, size_t depth) {
    Credit(at, 0, carried);
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        const V path = frames[depth].held[q][r];
        frames[depth].held[q][r] = carried[q][r];
        carried[q][r] = Down(at, 1, q, r, path);
      }
    }
  }

  SHAPLENS_INLINE void CloseStem(size_t at, size_t depth) {
    Credit(at, 0, carried);
    AddLeaf(at, 1, frames[depth].held, carried);
  }

  SHAPLENS_INLINE void CloseFork(size_t at, size_t depth) {
    Credit(at, 1, carried);
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) carried[q][r] += frames[depth].held[q][r];
    }
  }
};

template <class Real>
class LinearKernel {
 public:
  static constexpr size_t R = 2;
  static constexpr size_t kMostTileRows = R * kLanes<Real>;

  // A twig holds three tiles at once, so fewer points fit in registers than in quadrature.
  void Explain(const Pass<Real>& pass) { RunRuleInParts<kMostPoints / 2>(*this, pass); }

  template <size_t Q>
  [[gnu::noinline]] void Run(const Pass<Real>& pass, const Points& points) {
    using TileWalk = LinearWalk<Real, Q, R>;
    const auto* steps = PrepareSteps<typename TileWalk::Step, Q>(pass, points, steps_);
    auto* frames = frames_.Reserve<typename TileWalk::Frame>(pass.tree.depth);
    WalkTiles<Q, R>(pass, points, steps, stack_, [&](size_t first_vector) {
      return TileWalk{steps, pass.passing, frames, first_vector, pass.sums, pass.stride, {}};
    });
  }

 private:
  Scratch steps_, frames_, stack_;
};

}  // namespace shaplens::SHAPLENS_ISA
