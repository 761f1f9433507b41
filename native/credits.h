#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "credit_lists.h"
#include "job.h"
#include "path.h"

namespace shaplens {

// Numbers the series that a few trees touch from zero, so that a kernel's sums stay small and close
// together however wide the model is.
class LocalSeries {
 public:
  explicit LocalSeries(size_t series_count) : local_of_(series_count, -1) {}

  int32_t Find(int32_t series) {
    int32_t& local = local_of_[series];
    if (local < 0) {
      local = static_cast<int32_t>(series_.size());
      series_.push_back(series);
    }
    return local;
  }

  void Clear() {
    for (const int32_t series : series_) local_of_[series] = -1;
    series_.clear();
  }

  // The job's number for each local one.
  const std::vector<int32_t>& series() const { return series_; }

 private:
  std::vector<int32_t> local_of_, series_;
};

// Makes the credit lists of one section after another.
class Credits {
 public:
  explicit Credits(const Job& job)
      : job_(job), sets_(job.order(), job.forest->player_count()), local_(job.series_count()) {}

  // The lists last until the next call. `recurs` says that other rows are likely to need them too.
  const CreditLists& List(std::span<const Tree> section, bool recurs);

 private:
  size_t ListSets(const Split& split, int32_t output);

  const Job& job_;
  PathPlayers players_;
  PathSets sets_;
  LocalSeries local_;
  CreditLists lists_;
  // Where the lists of the current path start, by the path's length and the split's slot.
  std::vector<std::vector<size_t>> listed_;
};

}  // namespace shaplens
