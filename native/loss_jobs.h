// Jobs whose games are a model's loss. docs/importance.md says what each one answers.
#pragma once

#include "job.h"

namespace shaplens {

struct LossJob {
  const Forest* forest = nullptr;
  Rows rows;
  int threads = 1;
  Control control;
};

// The Shapley values of each row's fall in squared error, in the path-dependent game.
struct SquaresJob : LossJob {
  int32_t output = 0;
  // So many consecutive trees were fitted to one residual, and form one game.
  size_t stage_trees = 1;
  // Gauss-Legendre rules of 1, 2 and more points, up to the most players on a path.
  std::vector<Rule> rules;
  // [row]: the outcome less the intercept. Afterwards, less the trees as well.
  std::span<double> residual;
  // [player][row]
  std::span<double> values;
  // [row]: what the row's values must add up to, found without them.
  std::span<double> total;
};

enum class Link : uint8_t {
  kIdentity,
  kExp,
  kExpm1,
  kSignedSquare,
  kLogistic,
  kSoftmax,
  kNormalizedLogistic
};

// How the sums of trees become predictions.
struct Readout {
  std::span<const double> intercept;
  Link link = Link::kIdentity;
  double slope = 1;
};

// A chain makes a row's players known one by one. The others come from the background.
struct ChainsJob : LossJob {
  Readout readout;
  Rows background;
  // [chain]
  std::span<const int32_t> chain_rows;
  // [chain][step]: players, none of them twice.
  std::span<const int32_t> orders;
  // [chain][step + 1][output]: the mean prediction, at first with no player known.
  std::span<double> predictions;
};

// Sub-SAGE values of reweighted rows, which also give the chances of the trees' branches.
struct SubSageJob : LossJob {
  Readout readout;
  // The log loss takes a class's position, or for a lone output its probability.
  bool is_log_loss = false;
  // Whose squared error counts otherwise.
  int32_t output = 0;
  // [row]
  std::span<const double> outcome;
  // [draw][row]: how often each row was drawn.
  std::span<const uint8_t> counts;
  // [draw][player]
  std::span<double> values;
};

// One instruction set's kernels.
struct LossKernels {
  void (*squares)(const SquaresJob&);
  void (*chains)(const ChainsJob&);
  void (*sub_sage)(const SubSageJob&);
};

// Each throws std::invalid_argument unless the job is safe to run.
void Check(const SquaresJob& job);
void Check(const ChainsJob& job);
void Check(const SubSageJob& job);

}  // namespace shaplens
