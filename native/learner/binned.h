#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "job.h"

namespace shaplens {

// Bin 0 holds missing cells. A category's bin is its code plus one.
using Bin = uint16_t;
inline constexpr size_t kMostCategories = 255, kMostBins = 4096;
// The projection packs a row's number and its count into 32 bits.
inline constexpr size_t kMostLearnedRows = size_t{1} << 24;

// A table whose numbers are replaced by their quantiles. It never changes, so jobs can share it.
class Binned {
 public:
  struct Column {
    std::vector<Bin> bins;
    // Bin b ends at `edges[b - 1]`. Empty for categories.
    std::vector<double> edges;
    // With the missing cells' bin.
    size_t bin_count = 1;
    bool is_categorical = false, has_missing = false;
  };

  Binned(const Rows& rows, std::span<const uint8_t> is_categorical, size_t most_bins, int threads,
         const Control& control);

  size_t row_count() const { return row_count_; }
  size_t feature_count() const { return columns_.size(); }
  const Column& column(size_t feature) const { return columns_[feature]; }
  size_t bytes() const { return row_count_ * columns_.size() * sizeof(Bin); }

 private:
  size_t row_count_;
  std::vector<Column> columns_;
};

}  // namespace shaplens
