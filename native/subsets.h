#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>

namespace shaplens {

// The subsets of {0, ..., count - 1} with `chosen.size()` members, in lexicographic order.
inline void FirstSubset(std::span<size_t> chosen) { std::iota(chosen.begin(), chosen.end(), 0); }

// Returns the first position that changed, or `chosen.size()` after the last subset.
inline size_t NextSubset(std::span<size_t> chosen, size_t count) {
  const size_t size = chosen.size();
  for (size_t at = size; at-- > 0;) {
    if (chosen[at] + (size - at) < count) {
      std::iota(chosen.begin() + static_cast<ptrdiff_t>(at), chosen.end(), chosen[at] + 1);
      return at;
    }
  }
  return size;
}

// As a double, since it is compared with limits before anything of that size exists.
inline double Binomial(size_t count, size_t size) {
  if (size > count) return 0;
  double result = 1;
  size = std::min(size, count - size);
  for (size_t step = 1; step <= size; ++step) {
    result = result * static_cast<double>(count - size + step) / static_cast<double>(step);
  }
  return result;
}

}  // namespace shaplens
