#pragma once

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

// One thread's kernel and scratch memory.
class Worker {
 public:
  virtual ~Worker() = default;
  virtual void Compute(Partial& partial) = 0;
  // Adds any worker's partial to the job's results.
  virtual void Commit(const Partial& partial) = 0;
};

struct Kernel {
  size_t batch_rows;
  std::unique_ptr<Worker> (*make_worker)(const Job&);
};

// Shares out sections and batches over threads. Sections depend on the model alone and a row's are
// committed in order, so the results have the same bits on any number of threads.
void Schedule(const Job& job, const Kernel& kernel);

}  // namespace shaplens
