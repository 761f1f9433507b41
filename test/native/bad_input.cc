// A caller's mistake must end in std::invalid_argument, never in a stray access.
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "dispatch.h"
#include "jobs.h"
#include "suite.h"

namespace shaplens::test {
namespace {

template <class T>
T OddValue(T old, Random& random) {
  using Limits = std::numeric_limits<T>;
  if constexpr (std::is_floating_point_v<T>) {
    return random.Among(std::array<T, 8>{0, -old, Limits::denorm_min(), Limits::max(),
                                         Limits::lowest(), Limits::infinity(), -Limits::infinity(),
                                         Limits::quiet_NaN()});
  } else {
    const int64_t near = old;
    return static_cast<T>(random.Among(std::array<int64_t, 8>{0, -1, near - 1, near + 1, near + 2,
                                                              7, Limits::max(), Limits::min()}));
  }
}

template <class T>
void MutateArray(std::vector<T>& array, Random& random) {
  if (array.empty() || random.OneIn(8)) {
    array.resize(random.Among(std::array<size_t, 3>{0, array.size() / 2, array.size() + 1}));
    return;
  }
  T& cell = array[random.Below(array.size())];
  cell = random.OneIn(3) ? random.Among(array) : OddValue(cell, random);
}

void Mutate(FlatModel& model, Random& random) {
  const std::array integers{&model.tree_start, &model.tree_output,     &model.left,
                            &model.right,      &model.feature,         &model.category_start,
                            &model.categories, &model.regressor_start, &model.regressor_feature,
                            &model.player};
  const std::array reals{&model.value, &model.cover, &model.regressor_weight};
  const size_t choice = random.Below(integers.size() + reals.size() + 2);
  if (choice < integers.size()) {
    MutateArray(*integers[choice], random);
  } else if (choice < integers.size() + reals.size()) {
    MutateArray(*reals[choice - integers.size()], random);
  } else if (choice == integers.size() + reals.size()) {
    MutateArray(model.flags, random);
  } else {
    int32_t& count = random.OneIn(2) ? model.feature_count : model.output_count;
    count = static_cast<int32_t>(random.Below(9)) - 1;
  }
}

// Whatever forest is accepted, its Shapley values must lead from its mean to its margin.
void ExpectAdditive(const Job& job) {
  std::vector<double> mean(job.forest->output_count());
  double magnitude = 1;
  for (const Tree& tree : job.forest->trees()) {
    mean[tree.output] += tree.mean;
    magnitude += tree.magnitude;
  }
  // Differences between leaves near the largest double overflow, which leaves nothing to compare.
  if (magnitude > 1e300) return;
  for (size_t cell = 0; cell < job.total.size(); ++cell) {
    const double gap = mean[cell / job.rows.count] + job.total[cell] - job.margin[cell];
    Expect(std::abs(gap) <= 1e-10 * magnitude, "the values do not add up");
  }
}

// Returns whether the forest was accepted.
bool RunMutant(uint64_t seed) {
  Random random(seed);
  const Model model = RandomModel(
      {.players = 5, .outputs = 2, .trees = 3, .depth = 3, .linear_leaves = random.OneIn(3)},
      random);
  FlatModel mutant(model);
  for (size_t left = 1 + random.Below(3); left > 0; --left) Mutate(mutant, random);
  std::shared_ptr<const Forest> forest;
  if (Throws<std::invalid_argument>([&] { forest = Prepare(std::move(mutant)); })) return false;

  Model shape;
  shape.player.resize(forest->feature_count());
  const Sample rows = Draw(RandomRows(shape, 5, random), 5, random);
  for (const Variant& variant : Variants()) {
    OwnedJob owned(forest, variant, rows, rows);
    const bool refused =
        Throws<std::invalid_argument>([&] { Run(owned.job, random.Among(InstructionSets())); });
    const bool by_cover =
        variant.method != Method::kMargin && variant.method != Method::kInterventional;
    Expect(refused == (by_cover && forest->has_linear_leaves()), "the wrong jobs were refused");
    if (!refused && by_cover && variant.order == 1 && variant.precision == Precision::kDouble) {
      ExpectAdditive(owned.job);
    }
  }
  return true;
}

void TestMutants() {
  constexpr uint64_t kMutants = 1500;
  uint64_t accepted = 0;
  Test("mutated forests", [&] {
    for (uint64_t seed = 0; seed < kMutants; ++seed) {
      try {
        if (RunMutant(seed)) ++accepted;
      } catch (const std::exception& error) {
        throw std::runtime_error("seed " + std::to_string(seed) + ": " + error.what());
      }
    }
    Expect(accepted > kMutants / 10 && accepted < kMutants * 9 / 10,
           "the mutations must reach both the checks and the kernels");
  });
}

void TestBadJobs() {
  Random random(1);
  const Model model = RandomModel({}, random);
  const Sample rows = Draw(RandomRows(model, 5, random), 5, random);
  const auto refuses = [&](const char* name, const std::function<void(Job&)>& spoil) {
    Test(std::string("refusing ") + name, [&] {
      OwnedJob owned(Prepare(FlatModel(model)),
                     {"interventional", Method::kInterventional, Precision::kDouble, 2}, rows,
                     rows);
      Run(owned.job, "baseline");
      spoil(owned.job);
      Expect(Throws<std::invalid_argument>([&] { Run(owned.job, "baseline"); }), "the job ran");
    });
  };
  const auto other_forest = Prepare(FlatModel(model));
  const std::vector<uint8_t> far_groups(rows.drawn.size(), kBackgroundGroups);
  refuses("no threads", [](Job& job) { job.threads = 0; });
  refuses("no rules", [](Job& job) { job.rules.clear(); });
  refuses("a point without a weight", [](Job& job) { job.rules.back().weights.pop_back(); });
  refuses("a point at 1", [](Job& job) { job.rules.back().points[0] = 1; });
  refuses("short values", [](Job& job) { job.values = job.values.subspan(1); });
  refuses("short margins", [](Job& job) { job.margin = job.margin.subspan(1); });
  refuses("short totals", [](Job& job) { job.total = job.total.subspan(1); });
  refuses("an empty background", [](Job& job) { job.background.count = 0; });
  refuses("a group out of range", [&](Job& job) { job.background_groups = far_groups; });
  refuses("another forest's terms", [&](Job& job) { job.forest = other_forest.get(); });
  refuses("pairs from tables", [](Job& job) {
    job.method = Method::kTable;
    job.values = job.values.first(job.values.size() / 2);
  });
  Test("refusing an unknown instruction set", [&] {
    const OwnedJob owned(other_forest, {"margin", Method::kMargin}, rows, rows);
    Expect(Throws<std::invalid_argument>([&] { Run(owned.job, "unknown"); }), "the job ran");
  });
  Test("refusing terms past their budget", [&] {
    std::array<int32_t, 2> cells{};
    Expect(Throws<TooManyTerms>([&] { return Terms(other_forest, 2, 64, Control(cells.data())); }),
           "the terms were listed");
  });
}

}  // namespace

void TestBadInput() {
  TestMutants();
  TestBadJobs();
}

}  // namespace shaplens::test
