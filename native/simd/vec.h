// The SIMD layer. No other file holds an intrinsic.
#pragma once

#include "simd/target.h"

namespace shaplens::SHAPLENS_ISA {

#if defined(SHAPLENS_TARGET_AVX512)
inline constexpr size_t kVectorBytes = 64, kRegisters = 32;
#elif defined(SHAPLENS_TARGET_AVX2)
inline constexpr size_t kVectorBytes = 32, kRegisters = 16;
#elif defined(SHAPLENS_TARGET_NEON)
inline constexpr size_t kVectorBytes = 16, kRegisters = 32;
#else
inline constexpr size_t kVectorBytes = 16, kRegisters = 16;
#endif

template <class T, size_t kCount>
struct VectorOf {
  typedef T Type __attribute__((vector_size(kCount * sizeof(T))));
};

template <class T>
inline constexpr size_t kLanes = kVectorBytes / sizeof(T);

template <class T>
using Vec = typename VectorOf<T, kLanes<T>>::Type;

template <class T>
SHAPLENS_INLINE Vec<T> Splat(T value) {
  // Subtracting zero changes no value, not even -0, so only the broadcast is left.
  return value - Vec<T>{};
}

template <class T>
SHAPLENS_INLINE Vec<T> Load(const T* from) {
  Vec<T> vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class T>
SHAPLENS_INLINE void Store(T* to, Vec<T> vector) {
  std::memcpy(to, &vector, sizeof vector);
}

// Reads as many values as a vector of doubles holds.
template <class T>
SHAPLENS_INLINE Vec<double> LoadAsDoubles(const T* from) {
#if defined(SHAPLENS_TARGET_AVX512)
  if constexpr (std::is_same_v<T, float>) return _mm512_maskz_cvtps_pd(0xFF, _mm256_loadu_ps(from));
#elif defined(SHAPLENS_TARGET_AVX2)
  if constexpr (std::is_same_v<T, float>) return _mm256_cvtps_pd(_mm_loadu_ps(from));
#endif
  typename VectorOf<T, kLanes<double>>::Type narrow;
  std::memcpy(&narrow, from, sizeof narrow);
  return __builtin_convertvector(narrow, Vec<double>);
}

// a * b + c, rounded once where the instruction set can.
template <class V>
SHAPLENS_INLINE V Fma(V a, V b, V c) {
  [[maybe_unused]] constexpr bool kDouble = sizeof(a[0]) == sizeof(double);
#if defined(SHAPLENS_TARGET_AVX512)
  if constexpr (kDouble) return _mm512_fmadd_pd(a, b, c);
  if constexpr (!kDouble) return _mm512_fmadd_ps(a, b, c);
#elif defined(SHAPLENS_TARGET_AVX2)
  if constexpr (kDouble) return _mm256_fmadd_pd(a, b, c);
  if constexpr (!kDouble) return _mm256_fmadd_ps(a, b, c);
#elif defined(SHAPLENS_TARGET_NEON)
  if constexpr (kDouble) return vfmaq_f64(c, a, b);
  if constexpr (!kDouble) return vfmaq_f32(c, a, b);
#else
  return a * b + c;
#endif
}

// One bit for each lane, the first lane lowest. A comparison with NaN is false.
SHAPLENS_INLINE uint64_t LanesAtMost(Vec<double> a, Vec<double> b) {
#if defined(SHAPLENS_TARGET_AVX512)
  return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
#elif defined(SHAPLENS_TARGET_AVX2)
  return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ));
#elif defined(__x86_64__)
  return _mm_movemask_pd(_mm_cmple_pd(a, b));
#else
  const auto holds = a <= b;
  return (holds[0] & 1) | (holds[1] & 2);
#endif
}

SHAPLENS_INLINE uint32_t NonZeroLanes(Vec<uint64_t> words) {
#if defined(SHAPLENS_TARGET_AVX512)
  return _mm512_test_epi64_mask(reinterpret_cast<__m512i>(words), reinterpret_cast<__m512i>(words));
#elif defined(SHAPLENS_TARGET_AVX2)
  return _mm256_movemask_pd(reinterpret_cast<__m256d>(words != 0));
#else
  return (words[0] != 0 ? 1 : 0) | (words[1] != 0 ? 2 : 0);
#endif
}

// One bit for each lane in which the two have no bit in common.
SHAPLENS_INLINE uint32_t DisjointLanes(Vec<uint32_t> a, Vec<uint32_t> b) {
#if defined(SHAPLENS_TARGET_AVX512)
  return _mm512_testn_epi32_mask(reinterpret_cast<__m512i>(a), reinterpret_cast<__m512i>(b));
#elif defined(SHAPLENS_TARGET_AVX2)
  return _mm256_movemask_ps(reinterpret_cast<__m256>((a & b) == 0));
#elif defined(__x86_64__)
  return _mm_movemask_ps(reinterpret_cast<__m128>((a & b) == 0));
#else
  const auto holds = (a & b) == 0;
  return (holds[0] & 1) | (holds[1] & 2) | (holds[2] & 4) | (holds[3] & 8);
#endif
}

#if !defined(SHAPLENS_TARGET_AVX512)
// Without mask registers, a row of this table spreads a few bits over a vector's lanes.
template <class T>
struct LaneMasks {
  using Lane = std::conditional_t<sizeof(T) == 8, int64_t, int32_t>;
  static constexpr size_t kPatterns = size_t{1} << kLanes<T>;
  alignas(kVectorBytes) Lane rows[kPatterns][kLanes<T>] = {};

  constexpr LaneMasks() {
    for (size_t bits = 0; bits < kPatterns; ++bits) {
      for (size_t lane = 0; lane < kLanes<T>; ++lane) rows[bits][lane] = -Lane((bits >> lane) & 1);
    }
  }
};
template <class T>
inline constexpr LaneMasks<T> kLaneMasks;
#endif

// Takes `yes` in the lanes whose bit is set and `no` in the others. The lanes are vector number
// `vector` of the bit string `bits`.
template <class T>
SHAPLENS_INLINE Vec<T> Select(const uint64_t* bits, size_t vector, Vec<T> yes, Vec<T> no) {
  static_assert(std::endian::native == std::endian::little);
  const auto* bytes = reinterpret_cast<const unsigned char*>(bits);
#if defined(SHAPLENS_TARGET_AVX512)
  std::conditional_t<kLanes<T> == 8, __mmask8, __mmask16> mask;
  std::memcpy(&mask, bytes + vector * sizeof mask, sizeof mask);
  if constexpr (kLanes<T> == 8) {
    return reinterpret_cast<Vec<T>>(
        _mm512_mask_blend_pd(mask, reinterpret_cast<__m512d>(no), reinterpret_cast<__m512d>(yes)));
  } else {
    return reinterpret_cast<Vec<T>>(
        _mm512_mask_blend_ps(mask, reinterpret_cast<__m512>(no), reinterpret_cast<__m512>(yes)));
  }
#else
  const size_t first = vector * kLanes<T>;
  const auto mask =
      Load(kLaneMasks<T>.rows[(bytes[first / 8] >> (first % 8)) % LaneMasks<T>::kPatterns]);
  using Mask = std::remove_const_t<decltype(mask)>;
  return reinterpret_cast<Vec<T>>((reinterpret_cast<Mask>(yes) & mask) |
                                  (reinterpret_cast<Mask>(no) & ~mask));
#endif
}

// Deep paths multiply their way down to denormal numbers, which are slow and too small to matter.
// Flushing them must end with the scope: comparisons with thresholds and other code need them.
class FlushDenormals {
 public:
  FlushDenormals() : saved_(Read()) { Write(saved_ | kFlush); }
  ~FlushDenormals() { Write(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__x86_64__)
  static constexpr uint64_t kFlush = 0x8040;
  static uint64_t Read() { return _mm_getcsr(); }
  static void Write(uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
  static constexpr uint64_t kFlush = uint64_t{1} << 24;
  static uint64_t Read() {
    uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void Write(uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
#else
  static constexpr uint64_t kFlush = 0;
  static uint64_t Read() { return 0; }
  static void Write(uint64_t) {}
#endif

  uint64_t saved_;
};

}  // namespace shaplens::SHAPLENS_ISA
