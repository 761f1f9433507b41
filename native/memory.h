#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>

#if defined(__SANITIZE_ADDRESS__)
#define SHAPLENS_HAS_ASAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SHAPLENS_HAS_ASAN
#endif
#endif
#ifdef SHAPLENS_HAS_ASAN
#include <sanitizer/asan_interface.h>
#endif

namespace shaplens {

inline constexpr size_t kCacheLine = 64;

constexpr size_t CeilDiv(size_t count, size_t step) { return (count + step - 1) / step; }
constexpr size_t RoundUp(size_t count, size_t step) { return CeilDiv(count, step) * step; }

// Hints that a large range is about to be filled. Faulting it in 4 KB at a time can cost more than
// the arithmetic that fills it.
void PreferLargePages(void* start, size_t bytes);

// Aligned scratch memory that is neither initialised nor copied when it grows.
class Scratch {
 public:
  template <class T>
  T* Reserve(size_t count) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= kCacheLine);
    if (count > capacity_ / sizeof(T)) Grow(count, sizeof(T));
    ExposeOnly(count * sizeof(T));
    return Data<T>();
  }

  template <class T>
  T* Data() const {
    return static_cast<T*>(bytes_.get());
  }

 private:
  struct Release {
    void operator()(void* bytes) const { ::operator delete(bytes, std::align_val_t{kCacheLine}); }
  };

  void Grow(size_t count, size_t item_size);

  // Spare capacity would otherwise hide an overrun from AddressSanitizer.
  void ExposeOnly([[maybe_unused]] size_t bytes) const {
#ifdef SHAPLENS_HAS_ASAN
    ASAN_POISON_MEMORY_REGION(bytes_.get(), capacity_);
    ASAN_UNPOISON_MEMORY_REGION(bytes_.get(), bytes);
#endif
  }

  std::unique_ptr<void, Release> bytes_;
  size_t capacity_ = 0;
};

}  // namespace shaplens
