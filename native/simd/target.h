// Switches the compiler to the instruction set that the build names, until SHAPLENS_END_TARGET.
//
// A flag such as -mavx512f would also apply to the standard library's inline functions, and the
// linker may keep that copy for the whole program, which then crashes on an older processor. So
// everything shared is included here, before the switch, and files in simd/ include only each
// other.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "credits.h"
#include "forest.h"
#include "hash.h"
#include "job.h"
#include "loss_jobs.h"
#include "memory.h"
#include "path.h"
#include "product_job.h"
#include "schedule.h"
#include "subsets.h"
#include "tasks.h"

#if defined(SHAPLENS_TARGET_AVX512)
#define SHAPLENS_ISA avx512
#define SHAPLENS_FEATURES "avx2,fma,bmi,bmi2,popcnt,avx512f,avx512dq,avx512bw,avx512vl"
#elif defined(SHAPLENS_TARGET_AVX2)
#define SHAPLENS_ISA avx2
#define SHAPLENS_FEATURES "avx2,fma,bmi,bmi2,popcnt"
#elif defined(SHAPLENS_TARGET_NEON)
#define SHAPLENS_ISA neon
#else
#define SHAPLENS_ISA baseline
#endif

#define SHAPLENS_PRAGMA(text) _Pragma(#text)
#define SHAPLENS_EXPAND_PRAGMA(text) SHAPLENS_PRAGMA(text)

#if !defined(SHAPLENS_FEATURES)
#define SHAPLENS_END_TARGET
#elif defined(__clang__)
SHAPLENS_EXPAND_PRAGMA(clang attribute push(__attribute__((target(SHAPLENS_FEATURES))),
                                            apply_to = function))
#define SHAPLENS_END_TARGET SHAPLENS_PRAGMA(clang attribute pop)
#else
SHAPLENS_PRAGMA(GCC push_options)
SHAPLENS_EXPAND_PRAGMA(GCC target(SHAPLENS_FEATURES))
#define SHAPLENS_END_TARGET SHAPLENS_PRAGMA(GCC pop_options)
#endif

// An array of vectors stays in registers only if every loop over it is unrolled and inlined. With a
// sanitizer's checks in every copy, that would only make compiling take several times as long.
#ifdef SHAPLENS_HAS_ASAN
#define SHAPLENS_INLINE inline
#define SHAPLENS_UNROLL
#else
#define SHAPLENS_INLINE [[gnu::always_inline]] inline
#define SHAPLENS_UNROLL SHAPLENS_PRAGMA(GCC unroll 16)
#endif
