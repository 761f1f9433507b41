#pragma once

#include <cmath>
#include <cstdint>

namespace shaplens {

// SplitMix64. The standard library's distributions differ between platforms, and so would the
// trees.
class Random {
 public:
  // Each stream, such as a tree's, is independent of the others.
  Random(uint32_t seed, uint64_t stream) : state_(Mix(Mix(seed) + stream)) {}

  uint32_t Below(uint32_t end) { return static_cast<uint32_t>(((Next() >> 32) * end) >> 32); }

  // Above 0 and below 1.
  double Uniform() { return (static_cast<double>(Next() >> 12) + 0.5) * 0x1p-52; }

  double Exponential() { return -std::log(Uniform()); }

  // By Marsaglia's polar method.
  double Normal() {
    for (;;) {
      const double x = 2 * Uniform() - 1, y = 2 * Uniform() - 1, square = x * x + y * y;
      if (square < 1) return x * std::sqrt(-2 * std::log(square) / square);
    }
  }

 private:
  uint64_t Next() {
    state_ += 0x9e3779b97f4a7c15;
    return Mix(state_);
  }

  static uint64_t Mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  uint64_t state_;
};

}  // namespace shaplens
