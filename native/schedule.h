#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "job.h"
#include "memory.h"

namespace shaplens {

// What one section of trees, all of one output, adds to one batch of rows.
struct Partial {
  std::span<const Tree> section;
  size_t first_row = 0, row_count = 0;

  std::vector<int32_t> series;
  // [local series][stride], in the job's precision.
  Scratch sums;
  size_t stride = 0;
  std::vector<double> margin;
};

// Counts work as rows times leaves.
class Progress {
 public:
  explicit Progress(const Job& job)
      : control_(job.control),
        total_(job.rows.count * (job.forest->split_count() + job.forest->trees().size())) {}

  // Throws Cancelled once the caller asks for it.
  void Finished(const Tree& tree, size_t rows) {
    const size_t done = done_ += rows * (tree.splits.size() + 1);
    control_.Report(static_cast<double>(done) / static_cast<double>(total_));
    control_.ThrowIfCancelled();
  }

 private:
  Control control_;
  size_t total_;
  std::atomic<size_t> done_ = 0;
};

// One thread's kernel and scratch memory.
class Worker {
 public:
  virtual ~Worker() = default;
  virtual void Compute(Partial& partial, Progress& progress) = 0;
  // Adds any worker's partial to the job's results.
  virtual void Commit(const Partial& partial) = 0;
};

struct Kernel {
  size_t batch_rows;
  std::unique_ptr<Worker> (*make_worker)(const Job&);
  // Makes one section of all the trees of an output.
  bool whole_outputs = false;
};

// Shares out sections and batches over threads. Sections depend on the model alone and a row's are
// committed in order, so the results have the same bits on any number of threads.
void Schedule(const Job& job, const Kernel& kernel);

}  // namespace shaplens
