#include "parallel.h"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace shaplens {
namespace {

// A new thread can wait milliseconds on its parent's core before it is moved, which is as long as
// many jobs take. A sleeping one wakes on an idle core at once, so a few are kept.
class Pool {
 public:
  // Never destroyed, since its threads sleep on it until the process ends.
  static Pool& Shared() {
    static Pool* const pool = new Pool;
    return *pool;
  }

  // `work` does not throw.
  void Run(int helpers, const std::function<void()>& work) {
    Call call{work};
    std::unique_lock lock(mutex_);
    Invite(call, helpers);
    lock.unlock();
    invited_.notify_all();
    work();
    lock.lock();
    // All the work has been taken by now, so a helper that has not come yet is not needed.
    std::erase(invitations_, &call);
    finished_.wait(lock, [&] { return call.running == 0; });
  }

 private:
  struct Call {
    const std::function<void()>& work;
    int running = 0;
  };

  void Invite(Call& call, int helpers) {
    try {
      for (int helper = 0; helper < helpers; ++helper) {
        invitations_.push_back(&call);
        if (invitations_.size() <= idle_) continue;
        std::thread([this] { Serve(); }).detach();
        ++idle_;
      }
    } catch (const std::exception&) {
      // The system has no more threads to give, and the work gets done with fewer.
      return;
    }
  }

  void Serve() {
    std::unique_lock lock(mutex_);
    for (;;) {
      if (invitations_.empty() && idle_ > most_idle_) break;
      invited_.wait(lock, [this] { return !invitations_.empty(); });
      Call& call = *invitations_.front();
      invitations_.pop_front();
      --idle_;
      ++call.running;
      lock.unlock();
      call.work();
      lock.lock();
      ++idle_;
      --call.running;
      finished_.notify_all();
    }
    --idle_;
  }

  const size_t most_idle_ = std::max(1U, std::thread::hardware_concurrency());
  std::mutex mutex_;
  std::condition_variable invited_, finished_;
  std::deque<Call*> invitations_;
  size_t idle_ = 0;
};

}  // namespace

void RunOnThreads(int threads, const std::function<void()>& work) {
  if (threads <= 1) return work();
  std::mutex mutex;
  std::exception_ptr failure;
  Pool::Shared().Run(threads - 1, [&] {
    try {
      work();
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (!failure) failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace shaplens
