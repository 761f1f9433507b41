#include "dispatch.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "require.h"
#include "schedule.h"

namespace shaplens {

// simd/workers.cc defines one of these each time it is compiled.
namespace avx512 {
Kernel ChooseKernel(const Job& job);
}
namespace avx2 {
Kernel ChooseKernel(const Job& job);
}
namespace neon {
Kernel ChooseKernel(const Job& job);
}
namespace baseline {
Kernel ChooseKernel(const Job& job);
}

namespace {

struct Target {
  std::string_view name;
  Kernel (*choose_kernel)(const Job&);
};

std::vector<Target> Targets() {
  std::vector<Target> targets;
#ifdef SHAPLENS_HAS_AVX2
  // These also ask whether the operating system saves the wide registers.
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                        __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
                        __builtin_cpu_supports("popcnt");
  if (has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")) {
    targets.push_back({"avx512", avx512::ChooseKernel});
  }
  if (has_avx2) targets.push_back({"avx2", avx2::ChooseKernel});
#endif
#ifdef SHAPLENS_HAS_NEON
  targets.push_back({"neon", neon::ChooseKernel});
#endif
  targets.push_back({"baseline", baseline::ChooseKernel});
  return targets;
}

void CheckRules(const Job& job) {
  for (const Tree& tree : job.forest->trees()) {
    const auto players = static_cast<size_t>(tree.path_players);
    Require(
        players < job.order() || (players < job.rules.size() && !job.rules[players].points.empty()),
        "every tree needs a rule");
  }
  for (const Rule& rule : job.rules) {
    Require(rule.points.size() == rule.weights.size(), "every point needs a weight");
    for (const double point : rule.points) Require(point > 0 && point < 1, "points lie in (0, 1)");
    for (const double weight : rule.weights) Require(std::isfinite(weight), "weights are finite");
  }
}

void CheckResults(const Job& job) {
  const size_t rows = job.rows.count;
  const size_t outputs = job.forest->output_count();
  Require(job.series_count() <= std::numeric_limits<int32_t>::max(), "there are too many series");
  Require(job.margin.size() == outputs * rows && job.total.size() == outputs * rows,
          "margins and totals need a cell for each output and row");
  if (job.destination.empty()) {
    Require(job.values.size() == job.series_count() * rows,
            "values need a cell for each series and row");
    return;
  }
  Require(job.destination.size() == job.series_count(), "every series needs a destination");
  for (const int32_t destination : job.destination) {
    Require(destination < 0 || (destination + size_t{1}) * rows <= job.values.size(),
            "a destination lies outside the values");
  }
}

}  // namespace

std::vector<std::string_view> InstructionSets() {
  std::vector<std::string_view> names;
  for (const Target& target : Targets()) names.push_back(target.name);
  return names;
}

void Run(const Job& job, std::string_view instruction_set) {
  const std::vector<Target> targets = Targets();
  const auto target = std::ranges::find(targets, instruction_set, &Target::name);
  Require(target != targets.end(), "this processor does not run that instruction set");
  Require(job.threads >= 1, "a job needs a thread");
  Require(job.terms == nullptr || &job.terms->forest() == job.forest,
          "the terms belong to another forest");
  CheckRules(job);
  CheckResults(job);
  PreferLargePages(job.values.data(), job.values.size_bytes());
  Schedule(job, target->choose_kernel(job));
}

}  // namespace shaplens
