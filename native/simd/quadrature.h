// Path-dependent values by quadrature, with rows as lanes. docs/algorithms.md derives the formulas.
//
// Let each player be known with probability t. A row that has come to a split then goes to the
// first child with probability  m = ratio + pull * t / g,  where g = share * (1 - t) + t. The pull
// is 1 - ratio if the row's own value leads there, -ratio if it leads to the second child, and 0 if
// the row has already failed a test of this player. The walk carries the probability `path` of
// coming to a split down, and the expected value of each subtree up. The split's credit is
//
//   pull * sum over points of  weight * path * (first value - second value) * share / g^2.
#pragma once

#include "simd/pass.h"

namespace shaplens::SHAPLENS_ISA {

// One split's constants for Q points. All divisions happen here, and none depends on the row.
template <class Real, size_t Q>
struct QuadratureStep {
  Real ratio, pull_first, pull_second;
  // A stem's leaf, or a twig's mean by cover.
  Real leaf;
  // t / g and share / g^2. A twig's are multiplied by the difference between its leaves.
  Real lean[Q], gain[Q];
  // The local series of the split's player. Sets have their own lists.
  int32_t credit;
  Shape split_shape;

  Shape shape() const { return split_shape; }

  SHAPLENS_INLINE void Set(const Split& split, double centre, const double* points) {
    split_shape = split.shape();
    ratio = static_cast<Real>(split.ratio);
    pull_first = static_cast<Real>(1 - split.ratio);
    pull_second = -ratio;
    const bool twig = split_shape == Shape::kTwig;
    const double difference = twig ? split.leaf[0] - split.leaf[1] : 0;
    // Only differences matter, and centred values lose less of them to rounding.
    leaf = static_cast<Real>(split.leaf[1] - centre + split.ratio * difference);
    const double scale = twig ? difference : 1;
    const double share = split.share;
    for (size_t q = 0; q < Q; ++q) {
      const double t = points[q], inverse = 1 / (share * (1 - t) + t);
      lean[q] = static_cast<Real>(scale * t * inverse);
      gain[q] = static_cast<Real>(scale * (share * inverse * inverse));
    }
  }
};

template <class Real, size_t Q>
SHAPLENS_INLINE Vec<Real> PullOf(const RowSet* passing, size_t split,
                                 const QuadratureStep<Real, Q>& step, size_t vector) {
  const Vec<Real> second =
      Select<Real>(passing[EdgeOf(split, 1)].words, vector, Splat(step.pull_second), Vec<Real>{});
  return Select<Real>(passing[EdgeOf(split, 0)].words, vector, Splat(step.pull_first), second);
}

// The walk of one tile. `Ledger` turns each split's slopes, one per point, into credit.
template <class Real, size_t Q, size_t R, class Ledger>
struct QuadratureWalk {
  using V = Vec<Real>;
  using Step = QuadratureStep<Real, Q>;
  struct Frame {
    V pull[R], path[Q][R], first[Q][R];
  };

  const Step* steps;
  const RowSet* passing;
  Frame* frames;
  size_t first_vector;
  Ledger ledger;
  // The path probability on the way down, and the subtree's value on the way up.
  V carried[Q][R];

  SHAPLENS_INLINE V Pull(size_t at, size_t r) const {
    return PullOf(passing, at, steps[at], first_vector + r);
  }

  SHAPLENS_INLINE static V ChanceOfFirst(const Step& step, V pull, size_t q) {
    return Fma(pull, Splat(step.lean[q]), Splat(step.ratio));
  }

  SHAPLENS_INLINE void Open(size_t at, size_t depth) {
    const Step step = steps[at];
    Frame& frame = frames[depth];
    ledger.Open(at, depth);
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      const V pull = frame.pull[r] = Pull(at, r);
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        frame.path[q][r] = carried[q][r];
        carried[q][r] *= ChanceOfFirst(step, pull, q);
      }
    }
  }

  SHAPLENS_INLINE void Twig(size_t at, size_t) {
    const Step step = steps[at];
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      const V pull = Pull(at, r);
      V slope{};
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        ledger.AddPoint(slope, q, r, carried[q][r], Splat(step.gain[q]), pull);
        carried[q][r] = Fma(pull, Splat(step.lean[q]), Splat(step.leaf));
      }
      ledger.AddVector(step.credit, r, slope, pull);
    }
    ledger.Close(at);
  }

  SHAPLENS_INLINE void Cross(size_t at, size_t depth) {
    const Step step = steps[at];
    Frame& frame = frames[depth];
    ledger.Cross(at);
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      const V pull = frame.pull[r];
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        frame.first[q][r] = carried[q][r];
        carried[q][r] = frame.path[q][r] * Fma(-pull, Splat(step.lean[q]), Splat(step.pull_first));
      }
    }
  }

  template <bool kFork>
  SHAPLENS_INLINE void Close(size_t at, size_t depth) {
    const Step step = steps[at];
    const Frame& frame = frames[depth];
    SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
      const V pull = frame.pull[r];
      V slope{};
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        const V second = kFork ? carried[q][r] : Splat(step.leaf);
        const V difference = (kFork ? frame.first[q][r] : carried[q][r]) - second;
        ledger.AddPoint(slope, q, r, frame.path[q][r] * difference, Splat(step.gain[q]), pull);
        carried[q][r] = Fma(ChanceOfFirst(step, pull, q), difference, second);
      }
      ledger.AddVector(step.credit, r, slope, pull);
    }
    ledger.Rewind(at, depth);
    ledger.Close(at);
  }

  SHAPLENS_INLINE void CloseStem(size_t at, size_t depth) { Close<false>(at, depth); }
  SHAPLENS_INLINE void CloseFork(size_t at, size_t depth) { Close<true>(at, depth); }
};

// Credits each split's own player.
template <class Real>
class PlayerLedgers {
 public:
  static constexpr size_t kMostVectors = kMostTileVectors;

  template <size_t Q>
  struct Ledger {
    using V = Vec<Real>;
    static constexpr size_t kVectors = TileVectors(Q);
    Real* sums;
    size_t stride;

    SHAPLENS_INLINE void AddPoint(V& slope, size_t q, size_t, V spread, V gain, V) const {
      slope = q == 0 ? spread * gain : Fma(spread, gain, slope);
    }
    SHAPLENS_INLINE void AddVector(int32_t credit, size_t r, V slope, V pull) const {
      Real* sum = sums + credit * stride + r * kLanes<Real>;
      Store(sum, Fma(slope, pull, Load(sum)));
    }
    void Open(size_t, size_t) const {}
    void Cross(size_t) const {}
    void Rewind(size_t, size_t) const {}
    void Close(size_t) const {}
  };

  template <size_t Q>
  void Prepare(const Pass<Real>&, const Points&) {}

  template <size_t Q>
  Ledger<Q> ForTile(const Pass<Real>& pass, size_t first_vector) {
    return {pass.sums + first_vector * kLanes<Real>, pass.stride};
  }
};

template <class Real, class Ledgers>
class QuadratureKernel {
 public:
  static constexpr size_t kMostTileRows = Ledgers::kMostVectors * kLanes<Real>;

  void Explain(const Pass<Real>& pass) { RunRuleInParts<kMostPoints>(*this, pass); }

  template <size_t Q>
  [[gnu::noinline]] void Run(const Pass<Real>& pass, const Points& points) {
    using Ledger = typename Ledgers::template Ledger<Q>;
    constexpr size_t R = Ledger::kVectors;
    using TileWalk = QuadratureWalk<Real, Q, R, Ledger>;

    const auto* steps = PrepareSteps<typename TileWalk::Step, Q>(pass, points, steps_);
    ledgers_.template Prepare<Q>(pass, points);
    auto* frames = frames_.Reserve<typename TileWalk::Frame>(pass.tree.depth);
    WalkTiles<Q, R>(pass, points, steps, stack_, [&](size_t first_vector) {
      const Ledger ledger = ledgers_.template ForTile<Q>(pass, first_vector);
      return TileWalk{steps, pass.passing, frames, first_vector, ledger, {}};
    });
  }

 private:
  Ledgers ledgers_;
  Scratch steps_, frames_, stack_;
};

}  // namespace shaplens::SHAPLENS_ISA
