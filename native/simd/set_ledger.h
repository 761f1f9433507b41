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

  const Pass<Real>* pass;
  // By edge.
  const Factors* passed;
  Factors failed;
  // The latest edge of each slot on the path.
  size_t* edge_of;
  size_t slots;
  // Entry k is the split's slopes times the factors of the first k of `chosen`.
  Slopes* products;
  // All but the last of a set's other players, as positions among the other slots.
  std::span<size_t> chosen;
  size_t first_vector;

  // A row that has failed the split's own player has no slope. In deep trees whole tiles have none.
  SHAPLENS_INLINE bool HasSlope(size_t split) const {
    constexpr size_t kRows = R * kLanes<Real>;
    const size_t row = first_vector * kLanes<Real>;
    const uint64_t alive = pass->passing[EdgeOf(split, 0)].words[row / 64] |
                           pass->passing[EdgeOf(split, 1)].words[row / 64];
    return (alive >> (row % 64) << (64 - kRows)) != 0;
  }

  [[gnu::noinline]] void Spread(size_t split) {
    const size_t own = pass->tree.splits[split].slot, others = slots - 1;
    if (others <= chosen.size() || !HasSlope(split)) return;
    const int32_t* credit = pass->CreditsOf(split);
    if (chosen.empty()) {
      CreditLastPlayers(products[0], 0, own, credit);
      return;
    }
    FirstSubset(chosen);
    for (size_t changed = 0; changed < chosen.size(); changed = NextSubset(chosen, others - 1)) {
      for (size_t k = changed; k < chosen.size(); ++k) {
        Multiply(products[k], EdgeOfOther(chosen[k], own), products[k + 1]);
      }
      credit = CreditLastPlayers(products[chosen.size()], chosen.back() + 1, own, credit);
    }
  }

  SHAPLENS_INLINE size_t EdgeOfOther(size_t other, size_t own) const {
    return edge_of[other + (other >= own ? 1 : 0)];
  }

  SHAPLENS_INLINE void Multiply(const Slopes& slopes, size_t edge, Slopes& product) const {
    SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
      SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
        product.at[q][r] =
            slopes.at[q][r] * Select<Real>(pass->passing[edge].words, first_vector + r,
                                           Splat(passed[edge].at[q]), Splat(failed.at[q]));
      }
    }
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
  SHAPLENS_INLINE const int32_t* CreditLastPlayers(const Slopes& product, size_t from, size_t own,
                                                   const int32_t* credit) const {
    Slopes slopes;
    SHAPLENS_UNROLL for (size_t q = 0; q < Q; ++q) {
      SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) slopes.at[q][r] = product.at[q][r];
    }
    V if_failed[R], if_passed[R];
    Integrate(slopes, failed, if_failed);
    const SetSpreader local = *this;
    const RowSet* passing = pass->passing;
    Real* sums = pass->sums + first_vector * kLanes<Real>;
    const size_t stride = pass->stride;
    for (size_t other = from; other + 1 < local.slots; ++other) {
      const size_t edge = local.EdgeOfOther(other, own);
      Integrate(slopes, local.passed[edge], if_passed);
      Real* series = sums + *credit++ * stride;
      SHAPLENS_UNROLL for (size_t r = 0; r < R; ++r) {
        Real* sum = series + r * kLanes<Real>;
        Store(sum, Load(sum) + Select<Real>(passing[edge].words, local.first_vector + r,
                                            if_passed[r], if_failed[r]));
      }
    }
    return credit;
  }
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
    size_t* replaced;

    SHAPLENS_INLINE void AddPoint(V&, size_t q, size_t r, V spread, V gain, V pull) const {
      slopes->at[q][r] = spread * gain * pull;
    }
    SHAPLENS_INLINE void AddVector(int32_t, size_t, V, V) const {}

    SHAPLENS_INLINE void Open(size_t at, size_t depth) const {
      replaced[depth] = std::exchange(spreader->edge_of[splits[at].slot], EdgeOf(at, 0));
      spreader->slots += splits[at].opens_slot;
    }
    SHAPLENS_INLINE void Cross(size_t at) const {
      spreader->edge_of[splits[at].slot] = EdgeOf(at, 1);
    }
    SHAPLENS_INLINE void Rewind(size_t at, size_t depth) const {
      spreader->edge_of[splits[at].slot] = replaced[depth];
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
    edge_of_.resize(tree.path_players);
    replaced_.resize(tree.depth);
    chosen_.resize(pass.job.order() - 2);
    Spreader& spreader = *spreader_.Reserve<Spreader>(1);
    spreader = {.pass = &pass,
                .passed = passed,
                .failed = {},
                .edge_of = edge_of_.data(),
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
    return {spreader, spreader->products, pass.tree.splits.data(), replaced_.data()};
  }

 private:
  Scratch spreader_, passed_, products_;
  std::vector<size_t> edge_of_, replaced_, chosen_;
};

}  // namespace shaplens::SHAPLENS_ISA
