#pragma once

#include <cstdint>
#include <span>

#include "job.h"

namespace shaplens {

// Samples a regression whose coefficients are N(0, (sigma lambda_j tau_g tau)^2). The lambdas are
// half-Cauchy of the terms' `scales`, the taus are half-Cauchy of 1, and the intercept is flat.
// Each chain depends on the seed and its number alone, so threads change nothing.
struct Horseshoe {
  // [row]: numbers, or 0 and 1.
  std::span<const double> outcome;
  bool is_log_loss = false;
  // The first terms, as [term][row].
  std::span<const double> lines;
  // The others, as [term][word]: a bit for each row, from the lowest of 32.
  std::span<const int32_t> rules;
  // [term]
  std::span<const double> scales;
  // So many of the first terms have one tau_g, and the rest another.
  size_t first_group = 0;
  // Sweeps before the first draw that is kept, and from one to the next.
  size_t chains = 1, warm_up = 1, thinning = 1;
  uint32_t seed = 0;
  int threads = 1;
  Control control;
  // [chain][draw][each term's coefficient, the intercept, sigma]
  std::span<double> draws;
};

void Run(const Horseshoe& job);

}  // namespace shaplens
