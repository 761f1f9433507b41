#pragma once

#include "simd/vec.h"

namespace shaplens::SHAPLENS_ISA {

// Eight doubles on any instruction set, for kernels whose lanes are not rows.
struct alignas(kCacheLine) Octet {
  static constexpr size_t kSize = 8;
  static constexpr size_t kParts = kSize / kLanes<double>;
  Vec<double> parts[kParts];

  SHAPLENS_INLINE static Octet All(double value) {
    Octet result;
    SHAPLENS_UNROLL for (size_t i = 0; i < kParts; ++i) result.parts[i] = Splat(value);
    return result;
  }

  SHAPLENS_INLINE double* lanes() { return reinterpret_cast<double*>(parts); }
  SHAPLENS_INLINE const double* lanes() const { return reinterpret_cast<const double*>(parts); }

  SHAPLENS_INLINE double Sum() const {
    const double* at = lanes();
    return ((at[0] + at[1]) + (at[2] + at[3])) + ((at[4] + at[5]) + (at[6] + at[7]));
  }
};

#define SHAPLENS_OCTET_OPERATOR(op)                                   \
  SHAPLENS_INLINE Octet operator op(const Octet& a, const Octet& b) { \
    Octet result;                                                     \
    SHAPLENS_UNROLL for (size_t i = 0; i < Octet::kParts; ++i) {      \
      result.parts[i] = a.parts[i] op b.parts[i];                     \
    }                                                                 \
    return result;                                                    \
  }
SHAPLENS_OCTET_OPERATOR(+)
SHAPLENS_OCTET_OPERATOR(-)
SHAPLENS_OCTET_OPERATOR(*)
SHAPLENS_OCTET_OPERATOR(/)
#undef SHAPLENS_OCTET_OPERATOR

SHAPLENS_INLINE Octet Fma(const Octet& a, const Octet& b, const Octet& c) {
  Octet result;
  SHAPLENS_UNROLL for (size_t i = 0; i < Octet::kParts; ++i) {
    result.parts[i] = Fma(a.parts[i], b.parts[i], c.parts[i]);
  }
  return result;
}

}  // namespace shaplens::SHAPLENS_ISA
