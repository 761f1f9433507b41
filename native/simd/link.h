// Links on vectors. The C library's exp and log take one number at a time, and would cost more than
// the trees.
#pragma once

#include "simd/vec.h"

namespace shaplens::SHAPLENS_ISA {

using Doubles = Vec<double>;

// Adding this to a small whole number leaves that number in the lowest bits.
inline constexpr double kToBits = 0x1.8p52;
inline constexpr double kLn2High = 0x1.62e42feep-1, kLn2Low = 0x1.a39ef35793c76p-33;

SHAPLENS_INLINE Doubles Max(Doubles a, Doubles b) { return a > b ? a : b; }

SHAPLENS_INLINE Doubles Exp(Doubles x) {
  x = -Max(-Max(x, Splat(-700.0)), Splat(-700.0));
  const Doubles shifted = x * 0x1.71547652b82fep0 + kToBits, power = shifted - kToBits;
  const Doubles rest = x - power * kLn2High - power * kLn2Low;
  double coefficient = 1.0 / 6227020800;
  Doubles series = Splat(coefficient);
  SHAPLENS_UNROLL for (int degree = 13; degree > 0; --degree) {
    coefficient *= degree;
    series = Fma(series, rest, Splat(coefficient));
  }
  return series *
         reinterpret_cast<Doubles>((reinterpret_cast<Vec<uint64_t>>(shifted) + 1023) << 52);
}

// For positive normal numbers.
SHAPLENS_INLINE Doubles Log(Doubles x) {
  using Bits = Vec<uint64_t>;
  constexpr uint64_t kOne = 0x3ff0000000000000, kRootOfHalf = 0x3fe6a09e667f3bcd;
  const Bits bits = reinterpret_cast<Bits>(x), exponent = (bits + (kOne - kRootOfHalf)) >> 52;
  const auto mantissa = reinterpret_cast<Doubles>(bits - (exponent << 52) + kOne);
  const Doubles power =
      reinterpret_cast<Doubles>(exponent + reinterpret_cast<Bits>(Splat(kToBits))) -
      (kToBits + 1023);
  const Doubles ratio = (mantissa - 1) / (mantissa + 1), square = ratio * ratio;
  Doubles series = Splat(2.0 / 21);
  SHAPLENS_UNROLL for (int degree = 19; degree > 0; degree -= 2) {
    series = Fma(series, square, Splat(2.0 / degree));
  }
  return power * kLn2High + (series * ratio + power * kLn2Low);
}

// Turns each output's margin into its prediction, in place.
SHAPLENS_INLINE void ApplyLink(const Readout& readout, Doubles* values, size_t outputs) {
  const Link link = readout.link;
  if (link == Link::kIdentity) return;
  Doubles shift{}, sum{};
  if (link == Link::kSoftmax) {
    shift = values[0];
    for (size_t output = 1; output < outputs; ++output) shift = Max(shift, values[output]);
  }
  for (size_t output = 0; output < outputs; ++output) {
    Doubles& value = values[output];
    if (link == Link::kSignedSquare) {
      value *= Max(value, -value);
    } else if (link == Link::kLogistic || link == Link::kNormalizedLogistic) {
      value = 1 / (1 + Exp(-readout.slope * value));
    } else {
      value = Exp(value - shift) - (link == Link::kExpm1 ? 1 : 0);
    }
    sum += value;
  }
  if (link != Link::kSoftmax && link != Link::kNormalizedLogistic) return;
  const Doubles inverse = 1 / sum;
  for (size_t output = 0; output < outputs; ++output) values[output] *= inverse;
}

}  // namespace shaplens::SHAPLENS_ISA
