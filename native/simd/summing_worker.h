#pragma once

#include "simd/vec.h"

namespace shaplens::SHAPLENS_ISA {

// What all workers share: the layout of a partial's sums, and how they join the results.
template <class Real>
class SummingWorker : public Worker {
 public:
  explicit SummingWorker(const Job& job) : job_(job) {}

  void Commit(const Partial& partial) final {
    const size_t rows = job_.rows.count;
    const size_t by_output = partial.section.front().output * rows + partial.first_row;
    AddTo(&job_.margin[by_output], partial.margin.data(), partial.row_count);
    const Real* sums = partial.sums.Data<Real>();
    for (const int32_t series : partial.series) {
      AddTo(&job_.values[series * rows + partial.first_row], sums, partial.row_count);
      if (static_cast<size_t>(series) < job_.series_count()) {
        AddTo(&job_.total[by_output], sums, partial.row_count);
      }
      sums += partial.stride;
    }
  }

 protected:
  const Job& job() const { return job_; }

  static void AddIfLoneLeaf(const Tree& tree, Partial& partial) {
    if (!tree.splits.empty()) return;
    for (double& margin : partial.margin) margin += tree.mean;
  }

  // Returns zeroed sums for these series, with room for `padded_rows` in each.
  static Real* Begin(Partial& partial, const std::vector<int32_t>& series, size_t padded_rows) {
    partial.series = series;
    // A stride of an even number of cache lines would crowd the series into a few of the cache's
    // sets.
    constexpr size_t kLine = kCacheLine / sizeof(Real);
    partial.stride = padded_rows < kLine ? padded_rows : (CeilDiv(padded_rows, kLine) | 1) * kLine;
    Real* sums = partial.sums.Reserve<Real>(series.size() * partial.stride);
    std::fill_n(sums, series.size() * partial.stride, Real{0});
    return sums;
  }

 private:
  template <class T>
  SHAPLENS_INLINE static void AddTo(double* to, const T* from, size_t count) {
    size_t at = 0;
    for (; at + kLanes<double> <= count; at += kLanes<double>) {
      Store(to + at, Load(to + at) + LoadAsDoubles(from + at));
    }
    for (; at < count; ++at) to[at] += from[at];
  }

  const Job& job_;
};

}  // namespace shaplens::SHAPLENS_ISA
