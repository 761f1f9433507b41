#include "schedule.h"

#include <algorithm>
#include <condition_variable>
#include <map>
#include <mutex>
#include <utility>

namespace shaplens {
namespace {

// Short sections bound the rounding error of single precision, whose sums become doubles at each
// commit, and give threads something to share when rows are few. Long ones commit less often.
std::vector<std::span<const Tree>> CutSections(const Forest& forest, bool whole_outputs) {
  constexpr size_t kFewestSections = 8, kMostSplits = 2048, kMostTrees = 64;
  const size_t budget = std::min(forest.split_count() / kFewestSections + 1, kMostSplits);
  const auto trees = forest.trees();
  std::vector<std::span<const Tree>> sections;
  for (size_t begin = 0, end = 0; begin < trees.size(); begin = end) {
    for (size_t splits = 0; end < trees.size() && trees[end].output == trees[begin].output &&
                            (whole_outputs || (splits < budget && end - begin < kMostTrees));
         ++end) {
      splits += trees[end].splits.size();
    }
    sections.push_back(trees.subspan(begin, end - begin));
  }
  return sections;
}

class Scheduler {
 public:
  Scheduler(const Job& job, const Kernel& kernel)
      : job_(job),
        kernel_(kernel),
        sections_(CutSections(*job.forest, kernel.whole_outputs)),
        next_commit_(CeilDiv(job.rows.count, kernel.batch_rows), 0),
        tasks_(sections_.size() * next_commit_.size()),
        threads_(std::min<size_t>(job.threads, tasks_)),
        progress_(job),
        spare_(2 * threads_) {}

  void Run() {
    if (tasks_ == 0) return;
    RunOnThreads(static_cast<int>(threads_), [this] {
      try {
        Work();
      } catch (...) {
        // Other threads may be waiting for a partial that will now never be committed.
        const std::scoped_lock lock(mutex_);
        failed_ = true;
        released_.notify_all();
        throw;
      }
    });
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  void Work() {
    const std::unique_ptr<Worker> worker = kernel_.make_worker(job_);
    Lock lock(mutex_);
    for (;;) {
      released_.wait(lock, [this] { return failed_ || !spare_.empty() || next_task_ == tasks_; });
      if (failed_ || next_task_ == tasks_) return;
      Partial partial = std::move(spare_.back());
      spare_.pop_back();
      // While batches are plenty a thread takes a whole one, and so never waits for another.
      const size_t whole_batches_left = (tasks_ - next_task_) / sections_.size();
      const size_t begin = next_task_;
      next_task_ += whole_batches_left > threads_ ? sections_.size() : 1;
      const size_t last = next_task_ - 1;
      lock.unlock();
      for (size_t task = begin; task < last; ++task) {
        Compute(*worker, task, partial);
        worker->Commit(partial);
      }
      Compute(*worker, last, partial);
      lock.lock();
      next_commit_[last / sections_.size()] += last - begin;
      CommitInTurn(*worker, last, std::move(partial), lock);
    }
  }

  void Compute(Worker& worker, size_t task, Partial& partial) {
    partial.section = sections_[task % sections_.size()];
    partial.first_row = task / sections_.size() * kernel_.batch_rows;
    partial.row_count = std::min(kernel_.batch_rows, job_.rows.count - partial.first_row);
    partial.margin.assign(partial.row_count, 0);
    worker.Compute(partial, progress_);
  }

  // A partial that is early is parked, and the thread that commits its predecessor takes it on.
  void CommitInTurn(Worker& worker, size_t task, Partial&& partial, Lock& lock) {
    parked_.emplace(task, std::move(partial));
    const size_t batch = task / sections_.size();
    while (next_commit_[batch] < sections_.size()) {
      auto due = parked_.extract(batch * sections_.size() + next_commit_[batch]);
      if (due.empty()) return;
      lock.unlock();
      worker.Commit(due.mapped());
      lock.lock();
      ++next_commit_[batch];
      spare_.push_back(std::move(due.mapped()));
      released_.notify_all();
    }
  }

  const Job& job_;
  const Kernel& kernel_;
  const std::vector<std::span<const Tree>> sections_;
  // For each batch, the section whose turn it is.
  std::vector<size_t> next_commit_;
  const size_t tasks_, threads_;
  Progress progress_;

  std::mutex mutex_;
  std::condition_variable released_;
  std::vector<Partial> spare_;
  std::map<size_t, Partial> parked_;
  size_t next_task_ = 0;
  bool failed_ = false;
};

}  // namespace

void Schedule(const Job& job, const Kernel& kernel) { Scheduler(job, kernel).Run(); }

}  // namespace shaplens
