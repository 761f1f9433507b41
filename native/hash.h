#pragma once

#include <cstdint>

namespace shaplens {

// Fibonacci hashing of a sequence. Take a bucket from the high bits.
constexpr uint64_t MixHash(uint64_t hash, uint64_t next) {
  return ((hash ^ (hash >> 29)) + next + 1) * 0x9E3779B97F4A7C15ULL;
}

}  // namespace shaplens
