#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

#include "credit_lists.h"
#include "forest.h"
#include "hash.h"
#include "parallel.h"

namespace shaplens {

inline constexpr size_t kHighestOrder = 1024;

struct TooManyTerms : std::runtime_error {
  TooManyTerms() : std::runtime_error("too many terms") {}
};

// The sets of `order` players that share a path, which are the only ones with an index other than
// zero. Each has a series of results for every output in whose trees it occurs.
class Terms {
 public:
  // Throws TooManyTerms as soon as it would need more than `most_bytes`.
  Terms(std::shared_ptr<const Forest> forest, size_t order, size_t most_bytes,
        const Control& control);

  const Forest& forest() const { return *forest_; }
  size_t order() const { return order_; }
  size_t series_count() const { return series_count_; }
  size_t bytes() const {
    return (buckets_.size() + players_.size() + series_.size()) * sizeof(int32_t);
  }

  // [term][order], ascending within a term.
  std::span<const int32_t> players() const { return players_; }
  // [term][output], or -1 where the term does not occur.
  std::span<const int32_t> series() const { return series_; }

  // `set` is ascending and shares a path in a tree of that output.
  int32_t SeriesOf(std::span<const int32_t> set, int32_t output) const {
    return series_[static_cast<size_t>(buckets_[Probe(set)]) * outputs_ + output];
  }

  KeptCreditLists& kept_lists() const { return kept_lists_; }

 private:
  // Returns the bucket that holds the set, or the empty one where it belongs.
  size_t Probe(std::span<const int32_t> set) const {
    uint64_t hash = 0;
    for (const int32_t player : set) hash = MixHash(hash, player);
    for (size_t bucket = hash >> shift_;; bucket = (bucket + 1) & (buckets_.size() - 1)) {
      if (buckets_[bucket] < 0) return bucket;
      const int32_t* held = &players_[static_cast<size_t>(buckets_[bucket]) * order_];
      size_t same = 0;
      while (same < order_ && held[same] == set[same]) ++same;
      if (same == order_) return bucket;
    }
  }

  // Returns the set's series.
  int32_t Add(std::span<const int32_t> set, int32_t output);
  void Rehash();

  std::shared_ptr<const Forest> forest_;
  size_t order_, outputs_, most_terms_;
  size_t term_count_ = 0, series_count_ = 0;
  int shift_ = 64 - 8;
  std::vector<int32_t> buckets_, players_, series_;
  mutable KeptCreditLists kept_lists_;
};

}  // namespace shaplens
