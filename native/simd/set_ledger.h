// Interactions of any order. A split's slope counts for every set that holds its player and other
// players above it, times a factor for each of those: (1 - share) / g where the row has passed that
// player's tests so far, and -1 / (1 - t) where it has not.
#pragma once

#include "simd/pass.h"

namespace shaplens::SHAPLENS_ISA {

template <class Real, size_t Q, size_t R>
struct SetSpreader {
  using V = Vec<Real>;
  struct Slopes {
    V at[Q][R];
  };
  struct Factors {
    Real at[Q];
  };
  struct Edge {
    const RowSet* passing;
    const Factors* passed;
  };

  const Pass<Real>* pass;
  // By edge.
  const Factors* passed;
  Factors failed;
  // The latest edge of each slot on the path, and the same without the split's own slot.
  Edge* path;
  Edge* others;
  size_t slots;
  // Entry k is the split's slopes times the factors of the first k of `chosen`.
  Slopes* products;
  // All but the last of a set's other players, as positions among the other slots.
  std::span<size_t> chosen;
  size_t first_vector;

  SHAPLENS_INLINE void Follow(size_t slot, size_t edge) const {
    path[slot] = {&pass->passing[edge], &passed[edge]};
  }

  // A row that has failed the split's own player has no slope. In deep trees whole tiles have none.
  SHAPLENS_INLINE bool HasSlope(size_t split) const {
    constexpr size_t kRows = R * kLanes<Real>;
    const size_t row = first_vector * kLanes<Real>;
    const uint64_t alive = pass->passing[EdgeOf(split, 0)].words[row / 64] |
                           pass->passing[EdgeOf(split, 1)].words[row / 64];
    return (alive >> (row % 64) << (64 - kRows)) != 0;
  }

  [[gnu::noinline]] void Spread(size_t split) {
    const size_t count = slots - 1;
    if (count <= chosen.size() || !HasSlope(split)) return;
    const size_t own = pass->tree.splits[split].slot;
    for (size_t other = 0; other < count; ++other)
      others[other] = path[other + (other >= own ? 1 : 0)];
    const Crediting to{others,       count,        pass->sums + first_vector * kLanes<Real>,
                       pass->stride, first_vector, failed};
    const int32_t* credit = pass->CreditsOf(split);
    if (chosen.empty()) {
      to.LastPlayers(Copy(products[0]), 0, credit);
      return;
    }
    // The two last players have loops of their own, and `outer` counts through any before them.
    const std::span<size_t> outer = chosen.first(chosen.size() - 1);
    FirstSubset(outer);
    size_t changed = 0;
    do {
      for (size_t k = changed; k < outer.size(); ++k)
        products[k + 1] = to.Multiply(products[k], outer[k]);
      for (size_t other = outer.empty() ? 0 : outer.back() + 1; other + 1 < count; ++other) {
        credit = to.LastPlayers(to.Multiply(products[outer.size()], other), other + 1, credit);
      }
      changed = NextSubset(outer, count - 2);
    } while (changed < outer.size());
  }

  SHAPLENS_INLINE static Slopes Copy(const Slopes& from) {
    Slopes slopes;
    SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
      SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) slopes.at[q][r] = from.at[q][r];
    }
    return slopes;
  }

  // A copy of what the inner loops read, which their stores then cannot alias.
  struct Crediting {
    const Edge* others;
    size_t count;
    Real* sums;
    size_t stride, first_vector;
    Factors failed;

    SHAPLENS_INLINE Slopes Multiply(const Slopes& slopes, size_t other) const {
      const Edge edge = others[other];
      Slopes product;
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
          product.at[q][r] =
              slopes.at[q][r] * Select<Real>(edge.passing->words, first_vector + r,
                                             Splat(edge.passed->at[q]), Splat(failed.at[q]));
        }
      }
      return product;
    }

    SHAPLENS_INLINE static void Integrate(const Slopes& slopes, const Factors& factors, V* sums) {
      SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
        const V factor = Splat(factors.at[q]);
        SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
          sums[r] = q == 0 ? slopes.at[q][r] * factor : Fma(slopes.at[q][r], factor, sums[r]);
        }
      }
    }

    // The failed factor is the same for every player, so its integral is shared.
    SHAPLENS_INLINE const int32_t* LastPlayers(const Slopes& slopes, size_t from,
                                               const int32_t* credit) const {
      V if_failed[R], if_passed[R];
      Integrate(slopes, failed, if_failed);
      for (size_t other = from; other < count; ++other) {
        const Edge edge = others[other];
        Integrate(slopes, *edge.passed, if_passed);
        Real* series = sums + *credit++ * stride;
        SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
          Real* sum = series + r * kLanes<Real>;
          Store(sum, Load(sum) + Select<Real>(edge.passing->words, first_vector + r, if_passed[r],
                                              if_failed[r]));
        }
      }
      return credit;
    }
  };
};

template <class Real>
class SetLedgers {
 public:
  static constexpr size_t kMostVectors = 2;

  template <size_t Q>
  struct Ledger {
    using V = Vec<Real>;
    static constexpr size_t kVectors = kMostVectors;
    using Spreader = SetSpreader<Real, Q, kVectors>;
    Spreader* spreader;
    typename Spreader::Slopes* slopes;
    const Split* splits;
    // By depth: the edge that a split's own took the place of.
    typename Spreader::Edge* replaced;

    SHAPLENS_INLINE void AddPoint(V&, size_t q, size_t r, V spread, V gain, V pull) const {
      slopes->at[q][r] = spread * gain * pull;
    }
    SHAPLENS_INLINE void AddVector(int32_t, size_t, V, V) const {}

    SHAPLENS_INLINE void Open(size_t at, size_t depth) const {
      replaced[depth] = spreader->path[splits[at].slot];
      spreader->Follow(splits[at].slot, EdgeOf(at, 0));
      spreader->slots += splits[at].opens_slot;
    }
    SHAPLENS_INLINE void Cross(size_t at) const {
      spreader->Follow(splits[at].slot, EdgeOf(at, 1));
    }
    SHAPLENS_INLINE void Rewind(size_t at, size_t depth) const {
      spreader->path[splits[at].slot] = replaced[depth];
      spreader->slots -= splits[at].opens_slot;
    }
    SHAPLENS_INLINE void Close(size_t at) const {
      spreader->slots += splits[at].opens_slot;
      spreader->Spread(at);
      spreader->slots -= splits[at].opens_slot;
    }
  };

  template <size_t Q>
  void Prepare(const Pass<Real>& pass, const Points& points) {
    using Spreader = typename Ledger<Q>::Spreader;
    const Tree& tree = pass.tree;
    auto* passed = passed_.Reserve<typename Spreader::Factors>(2 * tree.splits.size());
    double at[Q];
    std::copy_n(points.at, Q, at);
    for (size_t index = 0; index < tree.splits.size(); ++index) {
      const Split& split = tree.splits[index];
      // Only an edge with splits below it is ever read.
      for (size_t side = 0; side < static_cast<size_t>(split.shape()); ++side) {
        const double share = split.share * (side == 0 ? split.ratio : 1 - split.ratio);
        for (size_t q = 0; q < Q; ++q) {
          passed[EdgeOf(index, side)].at[q] =
              static_cast<Real>((1 - share) / (share * (1 - at[q]) + at[q]));
        }
      }
    }
    using Edge = typename Spreader::Edge;
    Edge* path = path_.Reserve<Edge>(tree.path_players);
    std::fill_n(path, tree.path_players, Edge{});
    replaced_.Reserve<Edge>(tree.depth);
    chosen_.resize(pass.job.order() - 2);
    Spreader& spreader = *spreader_.Reserve<Spreader>(1);
    spreader = {.pass = &pass,
                .passed = passed,
                .failed = {},
                .path = path,
                .others = others_.Reserve<Edge>(tree.path_players),
                .slots = 0,
                .products = products_.Reserve<typename Spreader::Slopes>(chosen_.size() + 1),
                .chosen = chosen_,
                .first_vector = 0};
    for (size_t q = 0; q < Q; ++q) spreader.failed.at[q] = static_cast<Real>(-1 / (1 - at[q]));
  }

  template <size_t Q>
  Ledger<Q> ForTile(const Pass<Real>& pass, size_t first_vector) {
    auto* spreader = spreader_.Data<typename Ledger<Q>::Spreader>();
    spreader->first_vector = first_vector;
    return {spreader, spreader->products, pass.tree.splits.data(),
            replaced_.Data<typename Ledger<Q>::Spreader::Edge>()};
  }

 private:
  Scratch spreader_, passed_, products_, path_, others_, replaced_;
  std::vector<size_t> chosen_;
};

}  // namespace shaplens::SHAPLENS_ISA
