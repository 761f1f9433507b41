#include "memory.h"

#include <algorithm>
#include <cstdint>
#include <limits>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace shaplens {

void PreferLargePages([[maybe_unused]] void* start, [[maybe_unused]] size_t bytes) {
#ifdef __linux__
  constexpr size_t kLargePage = size_t{2} << 20;
  if (bytes < 2 * kLargePage) return;
  const auto address = reinterpret_cast<uintptr_t>(start);
  const size_t skipped = RoundUp(address, kLargePage) - address;
  madvise(static_cast<char*>(start) + skipped, (bytes - skipped) / kLargePage * kLargePage,
          MADV_HUGEPAGE);
#endif
}

void Scratch::Grow(size_t count, size_t item_size) {
  if (count > std::numeric_limits<size_t>::max() / 2 / item_size) throw std::bad_alloc();
  // Headroom keeps a run of slowly growing trees from reallocating at each one.
  const size_t capacity = std::max(count * item_size, capacity_ + capacity_ / 2);
  bytes_.reset();
  capacity_ = 0;
  bytes_.reset(::operator new(capacity, std::align_val_t{kCacheLine}));
  capacity_ = capacity;
  PreferLargePages(bytes_.get(), capacity);
}

}  // namespace shaplens
