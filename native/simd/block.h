// Decides splits for a block of rows. Thresholds, missing values and categories end here, always in
// double precision: kernels see only sets of rows.
#pragma once

#include "simd/row_set.h"

namespace shaplens::SHAPLENS_ISA {

// The rows of a block that hold each code of one categorical feature.
class CategoryIndex {
 public:
  void Build(const double* column, size_t count) {
    codes_.assign(kBuckets, -1);
    entry_.assign(kBuckets, 0);
    rows_.assign(1, RowSet{});
    for (size_t row = 0; row < count; ++row) {
      const double value = column[row];
      if (!(value >= 0 && value <= std::numeric_limits<int32_t>::max())) continue;
      const auto code = static_cast<int32_t>(value);
      if (code != value) continue;
      const size_t bucket = Probe(code);
      if (codes_[bucket] < 0) {
        codes_[bucket] = code;
        entry_[bucket] = static_cast<uint16_t>(rows_.size());
        rows_.emplace_back();
      }
      rows_[entry_[bucket]].Add(row);
    }
  }

  RowSet RowsAmong(std::span<const int32_t> codes) const {
    RowSet rows{};
    for (const int32_t code : codes) rows = rows | rows_[entry_[Probe(code)]];
    return rows;
  }

 private:
  static constexpr size_t kBuckets = 2 * kBlockRows;

  size_t Probe(int32_t code) const {
    size_t bucket = static_cast<size_t>(code) % kBuckets;
    // One test for two cases, since whether a code occurs is hard to predict: the product is zero
    // for an empty bucket and for a match.
    while ((int64_t{codes_[bucket]} + 1) * (int64_t{codes_[bucket]} - code) != 0) {
      bucket = (bucket + 1) % kBuckets;
    }
    return bucket;
  }

  std::vector<int32_t> codes_;
  // An empty bucket points at the first entry, which holds no row.
  std::vector<uint16_t> entry_;
  std::vector<RowSet> rows_;
};

class Block {
 public:
  explicit Block(const Forest& forest) : forest_(forest), columns_(forest.feature_count()) {}

  // Takes at most kBlockRows rows. What is known about them is kept until other rows are loaded.
  void Load(const Rows& rows) {
    if (rows.first == rows_.first && rows.count == rows_.count) return;
    rows_ = rows;
    all_ = RowSet::FirstRows(rows.count);
    ++epoch_;
  }

  const Forest& forest() const { return forest_; }
  const Rows& rows() const { return rows_; }
  const RowSet& all() const { return all_; }

  // Bits past the last row are arbitrary.
  RowSet GoesLeft(const Split& split) {
    Column& column = columns_[split.feature];
    const double* values = rows_.column(split.feature);
    const bool categorical = (split.flags & kCategorical) != 0;
    RowSet left;
    if (categorical) {
      if (std::exchange(column.categories_epoch, epoch_) != epoch_) {
        column.categories.Build(values, rows_.count);
      }
      left = column.categories.RowsAmong(forest_.categories(split));
    } else {
      left = AtMost(values, split.threshold);
    }
    const bool zero_is_missing = (split.flags & kZeroIsMissing) != 0;
    const bool missing_left = (split.flags & kMissingLeft) != 0;
    if (!zero_is_missing && !missing_left) return left;
    const RowSet& missing = Missing(column, values, zero_is_missing);
    return missing_left ? left | missing : left.Without(missing);
  }

 private:
  struct Column {
    // Without and with zeros.
    RowSet missing[2];
    size_t missing_epoch[2] = {0, 0};
    size_t categories_epoch = 0;
    CategoryIndex categories;
  };

  RowSet AtMost(const double* values, double threshold) const {
    constexpr size_t kStep = kLanes<double>;
    const Vec<double> limit = Splat(threshold);
    RowSet rows{};
    size_t row = 0;
    auto* bytes = reinterpret_cast<unsigned char*>(rows.words);
    const size_t count = rows_.count;
    SHAPLENS_UNROLL for (; row + 8 <= count; row += 8) {
      uint64_t byte = 0;
      SHAPLENS_UNROLL for (size_t at = 0; at < 8; at += kStep) {
        byte |= LanesAtMost(SHAPLENS_ISA::Load(values + row + at), limit) << at;
      }
      bytes[row / 8] = static_cast<unsigned char>(byte);
    }
    for (; row < count; ++row) bytes[row / 8] |= (values[row] <= threshold ? 1 : 0) << (row % 8);
    return rows;
  }

  const RowSet& Missing(Column& column, const double* values, bool with_zeros) {
    RowSet& missing = column.missing[with_zeros ? 1 : 0];
    if (std::exchange(column.missing_epoch[with_zeros ? 1 : 0], epoch_) != epoch_) {
      missing = all_.Without(AtMost(values, std::numeric_limits<double>::infinity()));
      if (with_zeros) {
        const RowSet below = AtMost(values, std::nextafter(-kZeroBand, -1.0));
        missing = missing | AtMost(values, kZeroBand).Without(below);
      }
    }
    return missing;
  }

  RowSet all_{};
  const Forest& forest_;
  Rows rows_;
  size_t epoch_ = 0;
  std::vector<Column> columns_;
};

// Any number of rows, cut into blocks.
class Blocks {
 public:
  std::span<Block> Load(const Forest& forest, const Rows& rows) {
    const size_t count = CeilDiv(rows.count, kBlockRows);
    while (blocks_.size() < count) blocks_.emplace_back(forest);
    for (size_t at = 0; at < count; ++at) {
      blocks_[at].Load(
          rows.Slice(at * kBlockRows, std::min(kBlockRows, rows.count - at * kBlockRows)));
    }
    return {blocks_.data(), count};
  }

 private:
  std::vector<Block> blocks_;
};

}  // namespace shaplens::SHAPLENS_ISA
