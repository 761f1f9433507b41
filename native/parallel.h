#pragma once

#include <cstdint>
#include <exception>
#include <functional>

namespace shaplens {

struct Cancelled : std::exception {
  const char* what() const noexcept override { return "cancelled"; }
};

// Two integers shared with the caller, who sets the first to cancel and reads progress from the
// second. Polling them needs no callback, so a kernel never waits for the caller's thread.
class Control {
 public:
  static constexpr int32_t kFinished = 1'000'000;

  explicit Control(int32_t* cells) : cells_(cells) {}

  void ThrowIfCancelled() const {
    if (__atomic_load_n(&cells_[0], __ATOMIC_RELAXED) != 0) throw Cancelled();
  }

  void Report(double fraction) const {
    __atomic_store_n(&cells_[1], static_cast<int32_t>(fraction * kFinished), __ATOMIC_RELAXED);
  }

 private:
  int32_t* cells_;
};

// Runs `work` on this thread and on up to `threads - 1` others, then rethrows the first exception.
// The work must share itself out, and return only when none is left to take.
void RunOnThreads(int threads, const std::function<void()>& work);

}  // namespace shaplens
