#include "product_job.h"

#include <algorithm>

#include "require.h"

namespace shaplens {

void Check(const ProductJob& job) {
  Require(job.threads >= 1, "a job needs a thread");
  Require(
      job.stored.count > 0 && !job.weights.empty() && job.weights.size() % job.stored.count == 0,
      "each output needs a weight for each stored row");
  Require(job.gaps.size() == job.scales.size() && job.players.size() == job.scales.size(),
          "each column needs a scale, a gap and a player");
  for (size_t column = 0; column < job.scales.size(); ++column) {
    Require(job.scales[column] >= 0 && job.gaps[column] <= static_cast<uint8_t>(Gap::kUnequal),
            "a scale or a gap is out of range");
    Require(static_cast<size_t>(job.players[column]) < job.player_count,
            "a player is out of range");
  }
  Require(job.background_groups.size() == job.background.count && job.groups >= 1 &&
              std::ranges::all_of(job.background_groups,
                                  [&](uint8_t group) { return group < job.groups; }),
          "each background row needs a group");
  Require(job.order <= 2 && (job.order == 0 || !job.rules.empty()), "values need a rule");
  for (const Rule& rule : job.rules) {
    Require(rule.points.size() == rule.weights.size(), "every point needs a weight");
  }
  const size_t cells = job.output_count() * job.rows.count;
  Require(job.margin.size() == cells && job.values.size() == job.groups * job.term_count() * cells,
          "the results have the wrong size");
}

}  // namespace shaplens
