#pragma once

#include "learner/grower.h"

namespace shaplens {

// Gradient boosting on subsets of the features, with each row predicted by the fit that lacks its
// fold. The folds advance together, and stop at the round whose held-out loss is least.
struct CrossFit {
  const Binned* data = nullptr;
  // [output][row]. For the log loss: an indicator for each class, or for the second of two.
  std::span<const double> outcome;
  bool is_log_loss = false;
  // [row], from 0.
  std::span<const uint8_t> folds;
  // [subset][feature]
  std::span<const uint8_t> subsets;
  size_t depth = 1, leaf_rows = 1, most_rounds = 1;
  double rate = 0.1;
  uint32_t seed = 0;
  int threads = 1;
  Control control;
  // [subset][output][row]: values, or probabilities.
  std::span<double> predictions;
};

void Run(const CrossFit& job);

}  // namespace shaplens
