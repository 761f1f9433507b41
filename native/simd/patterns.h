#pragma once

#include "simd/row_set.h"

namespace shaplens::SHAPLENS_ISA {

// A leaf sees a row only through its pattern: a bit for each slot on the path, set where the row
// fails that player's tests. Words hold 32 slots, and are laid out as [word][row].
class Patterns {
 public:
  static constexpr size_t kWordBits = 32;

  // Starts every row as passing.
  void Reset(size_t slots, size_t rows) {
    rows_ = rows;
    stride_ = RoundUp(rows, kLanes<uint32_t>);
    const size_t size = CeilDiv(slots, kWordBits) * stride_;
    std::fill_n(bits_.Reserve<uint32_t>(size), size, 0);
  }

  // Writes one slot for the block that starts at `first_row`.
  SHAPLENS_INLINE void Set(size_t slot, size_t first_row, const RowSet& passing) const {
    uint32_t* bits = bits_.Data<uint32_t>() + slot / kWordBits * stride_ + first_row;
    const Vec<uint32_t> bit = Splat(uint32_t{1} << (slot % kWordBits));
    const size_t vectors = std::min(kBlockRows, stride_ - first_row) / kLanes<uint32_t>;
    for (size_t vector = 0; vector < vectors; ++vector, bits += kLanes<uint32_t>) {
      const Vec<uint32_t> held = Load(bits);
      Store(bits, Select<uint32_t>(passing.words, vector, held & ~bit, held | bit));
    }
  }

  size_t rows() const { return rows_; }
  const uint32_t* word(size_t index) const { return bits_.Data<uint32_t>() + index * stride_; }

 private:
  Scratch bits_;
  size_t rows_ = 0, stride_ = 0;
};

// Sorts rows into classes with the same pattern, numbered in order of first appearance.
class PatternClasses {
 public:
  // Slots from `slots` on must be clear in every row.
  void Find(const Patterns& patterns, size_t slots) {
    words_ = CeilDiv(slots, Patterns::kWordBits);
    first_row_.clear();
    class_of_.Reserve<uint32_t>(patterns.rows());
    if (slots <= kDirectSlots) {
      FindDirectly(patterns, slots);
    } else {
      FindByHash(patterns);
    }
    stride_ = RoundUp(count(), kLanes<uint32_t>);
    uint32_t* bits = bits_.Reserve<uint32_t>(words_ * stride_);
    for (size_t word = 0; word < words_; ++word, bits += stride_) {
      for (size_t at = 0; at < count(); ++at) bits[at] = patterns.word(word)[first_row_[at]];
      std::fill(bits + count(), bits + stride_, 0);
    }
  }

  size_t count() const { return first_row_.size(); }
  size_t words() const { return words_; }
  const uint32_t* class_of() const { return class_of_.Data<uint32_t>(); }
  // By class, padded to whole vectors.
  const uint32_t* word(size_t index) const { return bits_.Data<uint32_t>() + index * stride_; }

 private:
  static constexpr size_t kDirectSlots = 16;
  static constexpr uint32_t kNone = ~uint32_t{0};

  uint32_t NewClass(size_t row) {
    first_row_.push_back(static_cast<uint32_t>(row));
    return static_cast<uint32_t>(first_row_.size() - 1);
  }

  void FindDirectly(const Patterns& patterns, size_t slots) {
    if (direct_.size() < size_t{1} << slots) direct_.resize(size_t{1} << slots, kNone);
    const uint32_t* bits = patterns.word(0);
    uint32_t* direct = direct_.data();
    auto* class_of = class_of_.Data<uint32_t>();
    for (size_t row = 0, rows = patterns.rows(); row < rows; ++row) {
      uint32_t found = direct[bits[row]];
      if (found == kNone) [[unlikely]]
        found = direct[bits[row]] = NewClass(row);
      class_of[row] = found;
    }
    for (const uint32_t row : first_row_) direct[bits[row]] = kNone;
  }

  void FindByHash(const Patterns& patterns) {
    const int shift = 64 - static_cast<int>(std::bit_width(2 * patterns.rows()));
    buckets_.assign(size_t{1} << (64 - shift), kNone);
    for (size_t row = 0; row < patterns.rows(); ++row) {
      uint64_t hash = 0;
      for (size_t word = 0; word < words_; ++word) hash = MixHash(hash, patterns.word(word)[row]);
      size_t bucket = hash >> shift;
      while (buckets_[bucket] != kNone && !Same(patterns, row, first_row_[buckets_[bucket]])) {
        bucket = (bucket + 1) & (buckets_.size() - 1);
      }
      if (buckets_[bucket] == kNone) buckets_[bucket] = NewClass(row);
      class_of_.Data<uint32_t>()[row] = buckets_[bucket];
    }
  }

  bool Same(const Patterns& patterns, size_t row, size_t other) const {
    uint32_t differing = 0;
    for (size_t word = 0; word < words_; ++word) {
      differing |= patterns.word(word)[row] ^ patterns.word(word)[other];
    }
    return differing == 0;
  }

  size_t words_ = 0, stride_ = 0;
  std::vector<uint32_t> first_row_, direct_, buckets_;
  Scratch class_of_, bits_;
};

}  // namespace shaplens::SHAPLENS_ISA
