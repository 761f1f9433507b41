#pragma once

#include "simd/leaf_solver.h"

namespace shaplens::SHAPLENS_ISA {

// Each row's credit by series and background group.
//
// Handing out one leaf's credit at a time would stream all the sums through the cache for every
// leaf. So leaves are queued, and a few rows at a time take their credit from the whole queue.
class GroupSums {
 public:
  explicit GroupSums(const Job& job) : series_count_(job.series_count()), local_(series_count_) {}

  void Reset(size_t rows) {
    rows_ = rows;
    local_.Clear();
    sums_.clear();
  }

  // Returns the credits for the next leaf to add to, with no class credited yet.
  ClassCredits& Open(const PatternClasses& classes) {
    credits_.offset_of.assign(classes.count(), ClassCredits::kNone);
    opened_at_ = credits_.cells.size();
    return credits_;
  }

  // Queues what was added since `Open`. `scale`, if not null, has a factor for each row.
  void Close(const PatternClasses& classes, std::span<const int32_t> series, const double* scale) {
    if (credits_.cells.size() == opened_at_) return;
    if (entries_.size() < entry_count_ + rows_) entries_.resize(entry_count_ + rows_);
    Entry* next = &entries_[entry_count_];
    const uint32_t* class_of = classes.class_of();
    const uint32_t* offset_of = credits_.offset_of.data();
    for (size_t row = 0, rows = rows_; row < rows; ++row) {
      const uint32_t offset = offset_of[class_of[row]];
      *next = {static_cast<uint32_t>(row), offset};
      next += offset != ClassCredits::kNone ? 1 : 0;
    }
    const size_t end = next - entries_.data();
    queue_.push_back({entry_count_, end, targets_.size(), series.size(), scale});
    entry_count_ = end;
    for (const int32_t one : series) targets_.push_back(SumsOf(one));
    if (credits_.cells.size() > kMostCells || queue_.size() == kMostLeaves ||
        entry_count_ > kMostEntries) {
      Flush();
    }
  }

  void Flush() {
    for (size_t end_row = kTileRows; end_row < rows_ + kTileRows; end_row += kTileRows) {
      for (Queued& leaf : queue_) HandOut<kMostUnrolled>(leaf, end_row);
    }
    queue_.clear();
    targets_.clear();
    credits_.cells.clear();
    entry_count_ = 0;
  }

  const std::vector<int32_t>& series() const { return local_.series(); }

  // By row. They start at zero.
  Octet* SumsOf(int32_t series) {
    const auto local = static_cast<size_t>(local_.Find(series));
    if (local < sums_.size()) return sums_[local];
    // Slabs are large enough for large pages. An odd stride spreads the series over the cache's
    // sets.
    const size_t stride = rows_ | 1;
    const size_t per_slab = std::clamp<size_t>(kSlabCells / stride, 1, series_count_);
    if (local / per_slab == slabs_.size()) slabs_.emplace_back();
    sums_.push_back(slabs_[local / per_slab].Reserve<Octet>(per_slab * stride) +
                    local % per_slab * stride);
    std::fill_n(sums_.back(), rows_, Octet{});
    return sums_.back();
  }

 private:
  static constexpr size_t kSlabCells = (size_t{16} << 20) / sizeof(Octet), kMostUnrolled = 8;
  // The queue's credits fit the second-level cache, and its entries take about 16 MB at most.
  static constexpr size_t kMostCells = 16384, kMostLeaves = 128, kMostEntries = size_t{2} << 20;
  static constexpr size_t kTileRows = 128;

  struct Entry {
    uint32_t row, offset;
  };
  struct Queued {
    size_t next_entry, end_entry, first_target, sets;
    const double* scale;
  };

  // `kSets` is the leaf's number of sets, or zero for any number.
  template <size_t kSets>
  SHAPLENS_INLINE void HandOut(Queued& leaf, size_t end_row) {
    if constexpr (kSets > 0) {
      if (leaf.sets != kSets || leaf.scale != nullptr) return HandOut<kSets - 1>(leaf, end_row);
    }
    Octet* const* targets = &targets_[leaf.first_target];
    const Octet* cells = credits_.cells.data();
    const Entry* entry = entries_.data() + leaf.next_entry;
    const Entry* end = entries_.data() + leaf.end_entry;
    const size_t sets = kSets > 0 ? kSets : leaf.sets;
    const double* scale = kSets > 0 ? nullptr : leaf.scale;
    for (; entry != end && entry->row < end_row; ++entry) {
      const size_t row = entry->row;
      const Octet* credit = cells + entry->offset;
      if (scale == nullptr) {
        for (size_t set = 0; set < sets; ++set) targets[set][row] = targets[set][row] + credit[set];
        continue;
      }
      for (size_t set = 0; set < sets; ++set) {
        targets[set][row] = Fma(credit[set], Octet::All(scale[row]), targets[set][row]);
      }
    }
    leaf.next_entry = entry - entries_.data();
  }

  size_t series_count_;
  size_t rows_ = 0, entry_count_ = 0, opened_at_ = 0;
  LocalSeries local_;
  std::vector<Scratch> slabs_;
  std::vector<Octet*> sums_, targets_;
  ClassCredits credits_;
  std::vector<Entry> entries_;
  std::vector<Queued> queue_;
};

}  // namespace shaplens::SHAPLENS_ISA
