#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "forest.h"

namespace shaplens {

// For each split of a section, the local series of the sets that it credits, in PathSets' order.
struct CreditLists {
  // By split, counted through the section's trees: where its list starts in `credits`.
  std::vector<uint32_t> start;
  std::vector<int32_t> credits;
  // The job's number for each local series.
  std::vector<int32_t> series;

  const int32_t* of(size_t split) const { return credits.data() + start[split]; }
  size_t bytes() const { return (start.size() + credits.size() + series.size()) * sizeof(int32_t); }
};

// Listing a section's sets takes as long as explaining dozens of rows, so lists are kept for the
// next batch and the next job, up to a budget. Any thread may call it.
class KeptCreditLists {
 public:
  // The lists last as long as this does.
  const CreditLists* Find(std::span<const Tree> section) const {
    const std::scoped_lock lock(mutex_);
    const auto found = kept_.find({section.data(), section.size()});
    return found != kept_.end() ? &found->second : nullptr;
  }

  void Offer(std::span<const Tree> section, const CreditLists& lists) {
    constexpr size_t kMostBytes = size_t{32} << 20;
    const std::scoped_lock lock(mutex_);
    if (bytes_ + lists.bytes() > kMostBytes) return;
    if (kept_.try_emplace({section.data(), section.size()}, lists).second) bytes_ += lists.bytes();
  }

 private:
  mutable std::mutex mutex_;
  std::map<std::pair<const Tree*, size_t>, CreditLists> kept_;
  size_t bytes_ = 0;
};

}  // namespace shaplens
