// Where the slopes of single_row.h go: to the split's own player, or as in set_ledger.h to each set
// that holds it. Sums keep a lane for each point until the section ends.
#pragma once

#include "simd/octet.h"

namespace shaplens::SHAPLENS_ISA {

class RowPlayerLedgers {
 public:
  struct Ledger {
    const Forest& forest;
    const Split* splits;
    Octet* sums;

    SHAPLENS_INLINE void Credit(size_t at, const Octet& gain, const Octet& difference, bool) const {
      Octet& sum = sums[forest.player_of(splits[at].feature)];
      sum = Fma(gain, difference, sum);
    }
    void Open(size_t, size_t, bool) const {}
    void Cross(size_t, bool) const {}
    void Rewind(size_t, size_t) const {}
  };

  explicit RowPlayerLedgers(const Job& job) : job_(job), count_(job.forest->player_count()) {}

  void Begin(std::span<const Tree> section) {
    output_ = section.front().output;
    std::fill_n(sums_.Reserve<Octet>(count_), count_, Octet{});
  }
  Ledger ForWalk(const Tree& tree, size_t, const Octet&) {
    return {*job_.forest, tree.splits.data(), sums_.Data<Octet>()};
  }
  std::span<const Octet> sums() const { return {sums_.Data<Octet>(), count_}; }
  int32_t SeriesOf(size_t sum) const {
    const auto player = static_cast<int32_t>(sum);
    return job_.SeriesOf({&player, 1}, output_);
  }

 private:
  const Job& job_;
  size_t count_;
  int32_t output_ = 0;
  Scratch sums_;
};

class RowSetLedgers {
 public:
  struct Ledger {
    Octet t, failed;
    const Job& job;
    const CreditLists& lists;
    size_t first_split;
    const Split* splits;
    Octet* sums;
    // The factor of each slot on the path, and the same without the split's own slot.
    Octet* path;
    Octet* others;
    // By depth: the factor that a split's own took the place of.
    Octet* replaced;
    size_t slots;

    SHAPLENS_INLINE void Follow(const Split& split, double ratio, bool passes) const {
      const double share = split.share * ratio;
      path[split.slot] =
          passes ? Octet::All(1 - share) / Fma(Octet::All(share), Octet::All(1) - t, t) : failed;
    }
    SHAPLENS_INLINE void Open(size_t at, size_t depth, bool passes) {
      replaced[depth] = path[splits[at].slot];
      Follow(splits[at], splits[at].ratio, passes);
      slots += splits[at].opens_slot;
    }
    SHAPLENS_INLINE void Cross(size_t at, bool passes) const {
      Follow(splits[at], 1 - splits[at].ratio, passes);
    }
    SHAPLENS_INLINE void Rewind(size_t at, size_t depth) {
      path[splits[at].slot] = replaced[depth];
      slots -= splits[at].opens_slot;
    }

    SHAPLENS_INLINE void Credit(size_t at, const Octet& gain, const Octet& difference,
                                bool has_slope) const {
      const size_t count = slots + splits[at].opens_slot - 1;
      if (!has_slope || count + 1 < job.order()) return;
      const Octet* factors = path;
      if (const size_t own = splits[at].slot; own < count) {
        for (size_t other = 0; other < count; ++other) {
          others[other] = path[other + (other >= own ? 1 : 0)];
        }
        factors = others;
      }
      Spread(gain * difference, {factors, count}, job.order() - 1, lists.of(first_split + at));
    }

    // Credits each way to choose `wanted` of the factors, and returns the next credit.
    const int32_t* Spread(const Octet& slope, std::span<const Octet> factors, size_t wanted,
                          const int32_t* credit) const {
      if (wanted == 1) return LastPlayers(slope, factors, credit);
      if (wanted > 2) job.control.ThrowIfCancelled();
      for (size_t at = 0; at + wanted <= factors.size(); ++at) {
        const Octet product = slope * factors[at];
        credit = wanted == 2 ? LastPlayers(product, factors.subspan(at + 1), credit)
                             : Spread(product, factors.subspan(at + 1), wanted - 1, credit);
      }
      return credit;
    }

    SHAPLENS_INLINE const int32_t* LastPlayers(Octet slope, std::span<const Octet> factors,
                                               const int32_t* credit) const {
      Octet* const to = sums;
      for (const Octet& factor : factors) {
        Octet& sum = to[*credit++];
        sum = Fma(slope, factor, sum);
      }
      return credit;
    }
  };

  explicit RowSetLedgers(const Job& job) : job_(job), credits_(job) {}

  void Begin(std::span<const Tree> section) {
    lists_ = &credits_.List(section, true);
    std::fill_n(sums_.Reserve<Octet>(lists_->series.size()), lists_->series.size(), Octet{});
  }
  Ledger ForWalk(const Tree& tree, size_t first_split, const Octet& t) {
    auto* path = path_.Reserve<Octet>(tree.path_players);
    std::fill_n(path, tree.path_players, Octet{});
    return {.t = t,
            .failed = Octet::All(1) / (t - Octet::All(1)),
            .job = job_,
            .lists = *lists_,
            .first_split = first_split,
            .splits = tree.splits.data(),
            .sums = sums_.Data<Octet>(),
            .path = path,
            .others = others_.Reserve<Octet>(tree.path_players),
            .replaced = replaced_.Reserve<Octet>(tree.depth),
            .slots = 0};
  }
  std::span<const Octet> sums() const { return {sums_.Data<Octet>(), lists_->series.size()}; }
  int32_t SeriesOf(size_t sum) const { return lists_->series[sum]; }

 private:
  const Job& job_;
  Credits credits_;
  const CreditLists* lists_ = nullptr;
  Scratch sums_, path_, others_, replaced_;
};

}  // namespace shaplens::SHAPLENS_ISA
