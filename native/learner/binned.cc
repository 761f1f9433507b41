#include "learner/binned.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "require.h"
#include "tasks.h"

namespace shaplens {
namespace {

// Halfway, unless rounding or an infinity would put that on the wrong side.
double Between(double low, double high) {
  const double middle = low / 2 + high / 2;
  return middle >= low && middle < high ? middle : low;
}

std::vector<double> EdgesOf(std::span<const double> cells, size_t most_bins) {
  std::vector<double> sorted;
  std::ranges::copy_if(cells, std::back_inserter(sorted), [](double x) { return !std::isnan(x); });
  std::ranges::sort(sorted);
  std::vector<size_t> ends;
  for (size_t at = 1; at < sorted.size(); ++at) {
    if (sorted[at - 1] < sorted[at]) ends.push_back(at);
  }
  std::vector<double> edges;
  size_t begin = 0;
  for (size_t at = 0; at < ends.size(); ++at) {
    // What a frequent value leaves over is shared among the bins that remain.
    const size_t bins_left = most_bins - edges.size(), values_left = ends.size() - at + 1;
    if (values_left > bins_left && (ends[at] - begin) * bins_left < sorted.size() - begin) continue;
    begin = ends[at];
    edges.push_back(Between(sorted[begin - 1], sorted[begin]));
  }
  edges.push_back(std::numeric_limits<double>::infinity());
  return edges;
}

Binned::Column BinColumn(std::span<const double> cells, bool is_categorical, size_t most_bins) {
  Binned::Column column;
  column.is_categorical = is_categorical;
  if (!is_categorical) column.edges = EdgesOf(cells, most_bins);
  column.bins.reserve(cells.size());
  for (const double cell : cells) {
    size_t bin = 0;
    if (std::isnan(cell)) {
      column.has_missing = true;
    } else if (is_categorical) {
      Require(cell >= 0 && cell < kMostCategories, "a category's code is out of range");
      bin = static_cast<size_t>(cell) + 1;
    } else {
      bin = std::ranges::lower_bound(column.edges, cell) - column.edges.begin() + 1;
    }
    column.bins.push_back(static_cast<Bin>(bin));
    column.bin_count = std::max(column.bin_count, bin + 1);
  }
  return column;
}

}  // namespace

Binned::Binned(const Rows& rows, std::span<const uint8_t> is_categorical, size_t most_bins,
               int threads, const Control& control)
    : row_count_(rows.count), columns_(is_categorical.size()) {
  Require(row_count_ > 0 && row_count_ < kMostLearnedRows, "the learner takes 1 to 2^24 - 1 rows");
  Require(most_bins >= 2 && most_bins < kMostBins, "the count of bins is out of range");
  Tasks tasks(columns_.size(), control);
  tasks.Run(threads, [&] {
    for (size_t at = 0; tasks.Take(at); tasks.Advance()) {
      const std::span cells(rows.column(static_cast<int32_t>(at)), rows.count);
      columns_[at] = BinColumn(cells, is_categorical[at] != 0, most_bins);
    }
  });
}

}  // namespace shaplens
