#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>

#include "parallel.h"

namespace shaplens {

// Tasks that write apart from each other, so that it does not matter which thread takes which.
class Tasks {
 public:
  Tasks(size_t count, const Control& control) : count_(count), control_(control) {}

  // `work` runs once on each thread, and calls `Take` until none is left.
  void Run(int threads, const std::function<void()>& work) {
    RunOnThreads(static_cast<int>(std::min<size_t>(threads, count_)), [&] {
      try {
        work();
      } catch (...) {
        next_ = count_;
        throw;
      }
    });
  }

  bool Take(size_t& task) {
    control_.ThrowIfCancelled();
    task = next_++;
    return task < count_;
  }

  // Reports that this part of one task is done.
  void Advance(double part = 1) {
    constexpr double kUnits = 1 << 24;
    const size_t done = done_ += static_cast<size_t>(part * kUnits);
    control_.Report(static_cast<double>(done) / kUnits / static_cast<double>(count_));
    control_.ThrowIfCancelled();
  }

 private:
  const size_t count_;
  const Control control_;
  std::atomic<size_t> next_ = 0, done_ = 0;
};

}  // namespace shaplens
