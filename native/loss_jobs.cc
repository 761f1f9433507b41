#include "loss_jobs.h"

#include <algorithm>

#include "require.h"

namespace shaplens {
namespace {

void CheckOutput(const LossJob& job, int32_t output) {
  Require(output >= 0 && output < job.forest->output_count(), "there is no such output");
}

void CheckReadout(const LossJob& job, const Readout& readout) {
  Require(std::ssize(readout.intercept) == job.forest->output_count(),
          "every output needs an intercept");
}

bool AreBelow(std::span<const int32_t> indices, size_t end) {
  return std::ranges::all_of(
      indices, [end](int32_t index) { return index >= 0 && static_cast<size_t>(index) < end; });
}

}  // namespace

void Check(const SquaresJob& job) {
  const size_t rows = job.rows.count;
  CheckOutput(job, job.output);
  Require(!job.forest->has_linear_leaves(), "linear leaves need a background");
  Require(job.stage_trees > 0, "a stage needs a tree");
  Require(job.residual.size() == rows && job.total.size() == rows &&
              job.values.size() == rows * job.forest->player_count(),
          "results need a cell for each row");
  for (const Tree& tree : job.forest->trees()) {
    Require(tree.path_players <= std::ssize(job.rules), "every tree needs a rule");
  }
  for (size_t at = 0; at < job.rules.size(); ++at) {
    Require(job.rules[at].points.size() == at + 1 && job.rules[at].weights.size() == at + 1,
            "each rule needs one point more than the last");
  }
}

void Check(const ChainsJob& job) {
  const size_t chains = job.chain_rows.size();
  CheckReadout(job, job.readout);
  Require(job.background.count > 0, "the background needs rows");
  Require(chains > 0 && job.orders.size() % chains == 0, "chains must be equally long");
  Require(AreBelow(job.chain_rows, job.rows.count), "a chain's row is out of range");
  Require(AreBelow(job.orders, job.forest->player_count()), "a player is out of range");
  Require(job.predictions.size() == (job.orders.size() + chains) * job.forest->output_count(),
          "predictions need a cell for each step and output");
}

void Check(const SubSageJob& job) {
  const size_t rows = job.rows.count;
  const int32_t outputs = job.forest->output_count();
  CheckReadout(job, job.readout);
  CheckOutput(job, job.output);
  Require(!job.forest->has_linear_leaves(), "linear leaves need a background");
  Require(rows > 0 && job.outcome.size() == rows && job.counts.size() % rows == 0,
          "every row needs an outcome, and a count in each draw");
  Require(job.values.size() == job.counts.size() / rows * job.forest->player_count(),
          "values need a cell for each draw and player");
  if (!job.is_log_loss || outputs == 1) return;
  for (const double position : job.outcome) {
    Require(position >= 0 && position < outputs, "a class is out of range");
  }
}

}  // namespace shaplens
