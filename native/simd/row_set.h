#pragma once

#include "simd/vec.h"

namespace shaplens::SHAPLENS_ISA {

// Rows are routed in blocks of this many.
inline constexpr size_t kBlockRows = 512;

// A subset of a block's rows, one bit each.
struct alignas(kCacheLine) RowSet {
  static constexpr size_t kWords = kBlockRows / 64;
  uint64_t words[kWords];

  static RowSet FirstRows(size_t count) {
    RowSet rows{};
    for (size_t word = 0; word < count / 64; ++word) rows.words[word] = ~uint64_t{0};
    if (count % 64 != 0) rows.words[count / 64] = (uint64_t{1} << (count % 64)) - 1;
    return rows;
  }

  void Add(size_t row) { words[row / 64] |= uint64_t{1} << (row % 64); }

  SHAPLENS_INLINE RowSet operator&(const RowSet& other) const {
    RowSet both;
    SHAPLENS_UNROLL for (size_t at = 0; at < kWords; at += kLanes<uint64_t>) {
      Store(both.words + at, Load(words + at) & Load(other.words + at));
    }
    return both;
  }

  SHAPLENS_INLINE RowSet operator|(const RowSet& other) const {
    RowSet either;
    SHAPLENS_UNROLL for (size_t at = 0; at < kWords; at += kLanes<uint64_t>) {
      Store(either.words + at, Load(words + at) | Load(other.words + at));
    }
    return either;
  }

  SHAPLENS_INLINE RowSet Without(const RowSet& other) const {
    RowSet rest;
    SHAPLENS_UNROLL for (size_t at = 0; at < kWords; at += kLanes<uint64_t>) {
      Store(rest.words + at, Load(words + at) & ~Load(other.words + at));
    }
    return rest;
  }

  SHAPLENS_INLINE size_t Count() const {
    size_t count = 0;
    SHAPLENS_UNROLL for (const uint64_t word : words) count += __builtin_popcountll(word);
    return count;
  }

  // One bit for each word that holds a row.
  SHAPLENS_INLINE uint32_t OccupiedWords() const {
    uint32_t occupied = 0;
    SHAPLENS_UNROLL for (size_t at = 0; at < kWords; at += kLanes<uint64_t>) {
      occupied |= NonZeroLanes(Load(words + at)) << at;
    }
    return occupied;
  }

  template <class Visit>
  SHAPLENS_INLINE void ForEach(const Visit& visit) const {
    for (uint32_t occupied = OccupiedWords(); occupied != 0; occupied &= occupied - 1) {
      const size_t word = std::countr_zero(occupied);
      for (uint64_t bits = words[word]; bits != 0; bits &= bits - 1) {
        visit(word * 64 + std::countr_zero(bits));
      }
    }
  }

  SHAPLENS_INLINE void AddTo(double* sums, double value) const {
    ForEach([sums, value](size_t row) { sums[row] += value; });
  }
};

}  // namespace shaplens::SHAPLENS_ISA
