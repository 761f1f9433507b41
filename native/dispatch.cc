#include "dispatch.h"

#include <algorithm>
#include <limits>

#include "require.h"
#include "schedule.h"

namespace shaplens {

// The .cc files of simd/ define these each time they are compiled.
namespace avx512 {
Kernel ChooseKernel(const Job& job);
LossKernels ListLossKernels();
void RunProductJob(const ProductJob& job);
}  // namespace avx512
namespace avx2 {
Kernel ChooseKernel(const Job& job);
LossKernels ListLossKernels();
void RunProductJob(const ProductJob& job);
}  // namespace avx2
namespace neon {
Kernel ChooseKernel(const Job& job);
LossKernels ListLossKernels();
void RunProductJob(const ProductJob& job);
}  // namespace neon
namespace baseline {
Kernel ChooseKernel(const Job& job);
LossKernels ListLossKernels();
void RunProductJob(const ProductJob& job);
}  // namespace baseline

namespace {

struct Target {
  std::string_view name;
  Kernel (*choose_kernel)(const Job&);
  LossKernels (*loss_kernels)();
  void (*products)(const ProductJob&);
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
    targets.push_back(
        {"avx512", avx512::ChooseKernel, avx512::ListLossKernels, avx512::RunProductJob});
  }
  if (has_avx2)
    targets.push_back({"avx2", avx2::ChooseKernel, avx2::ListLossKernels, avx2::RunProductJob});
#endif
#ifdef SHAPLENS_HAS_NEON
  targets.push_back({"neon", neon::ChooseKernel, neon::ListLossKernels, neon::RunProductJob});
#endif
  targets.push_back(
      {"baseline", baseline::ChooseKernel, baseline::ListLossKernels, baseline::RunProductJob});
  return targets;
}

Target TargetNamed(std::string_view instruction_set) {
  const std::vector<Target> targets = Targets();
  const auto target = std::ranges::find(targets, instruction_set, &Target::name);
  Require(target != targets.end(), "this processor does not run that instruction set");
  return *target;
}

void CheckMethod(const Job& job) {
  const bool interventional = job.method == Method::kInterventional;
  Require(job.terms == nullptr || &job.terms->forest() == job.forest,
          "the terms belong to another forest");
  Require(job.order() == 1 || job.method == Method::kQuadrature ||
              job.method == Method::kSingleRows || interventional,
          "this method gives no interactions");
  Require(!job.forest->has_linear_leaves() || job.method == Method::kMargin || interventional,
          "linear leaves need a background");
  if (!interventional) return;
  Require(job.background.count > 0 && job.background_groups.size() == job.background.count,
          "the background needs rows, each with a group");
  Require(std::ranges::max(job.background_groups) < kBackgroundGroups, "a group is out of range");
}

void CheckRules(const Job& job) {
  if (job.method == Method::kMargin) return;
  for (const Tree& tree : job.forest->trees()) {
    const auto players = static_cast<size_t>(tree.path_players);
    Require(
        players < job.order() || (players < job.rules.size() && !job.rules[players].points.empty()),
        "every tree needs a rule");
  }
  Require(job.method != Method::kInterventional || job.rules.empty() ||
              !job.rules.back().points.empty(),
          "the last rule serves every path, so it needs points");
  const double lowest = job.method == Method::kLinear ? -1 : 0;
  for (const Rule& rule : job.rules) {
    Require(rule.points.size() == rule.weights.size(), "every point needs a weight");
    for (const double point : rule.points) {
      Require(point > lowest && point < 1 && point != 0, "a point is out of range");
    }
  }
}

void CheckResults(const Job& job) {
  const size_t rows = job.rows.count;
  const size_t outputs = job.forest->output_count();
  size_t series = job.method == Method::kMargin ? 0 : job.series_count();
  if (job.method == Method::kInterventional) series *= 2;
  Require(series <= std::numeric_limits<int32_t>::max(), "there are too many series");
  Require(job.margin.size() == outputs * rows && job.total.size() == outputs * rows,
          "margins and totals need a cell for each output and row");
  Require(job.values.size() == series * rows, "values need a cell for each series and row");
}

}  // namespace

std::vector<std::string_view> InstructionSets() {
  std::vector<std::string_view> names;
  for (const Target& target : Targets()) names.push_back(target.name);
  return names;
}

void Run(const Job& job, std::string_view instruction_set) {
  const Target target = TargetNamed(instruction_set);
  Require(job.threads >= 1, "a job needs a thread");
  CheckMethod(job);
  CheckRules(job);
  CheckResults(job);
  if (job.rows.count == 0) return;
  PreferLargePages(job.values.data(), job.values.size_bytes());
  Schedule(job, target.choose_kernel(job));
}

void Run(const SquaresJob& job, std::string_view instruction_set) {
  Check(job);
  TargetNamed(instruction_set).loss_kernels().squares(job);
}

void Run(const ChainsJob& job, std::string_view instruction_set) {
  Check(job);
  TargetNamed(instruction_set).loss_kernels().chains(job);
}

void Run(const SubSageJob& job, std::string_view instruction_set) {
  Check(job);
  TargetNamed(instruction_set).loss_kernels().sub_sage(job);
}

void Run(const ProductJob& job, std::string_view instruction_set) {
  Check(job);
  if (job.rows.count > 0) TargetNamed(instruction_set).products(job);
}

}  // namespace shaplens
