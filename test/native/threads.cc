// What must hold however work is shared out or stopped.
#include <atomic>
#include <cstring>
#include <string>
#include <thread>

#include "dispatch.h"
#include "jobs.h"
#include "suite.h"

namespace shaplens::test {
namespace {

bool SameBits(const std::vector<double>& a, const std::vector<double>& b) {
  return a.size() == b.size() &&
         (a.empty() || std::memcmp(a.data(), b.data(), a.size() * sizeof(double)) == 0);
}

void ExpectSameBits(const Recipe& recipe, size_t row_count, const Variant& variant,
                    std::string_view instruction_set) {
  Random random(row_count);
  const Model model = RandomModel(recipe, random);
  const Sample rows = Draw(RandomRows(model, 200, random), row_count, random);
  const Sample background = Draw(RandomRows(model, 20, random), 20, random);
  OwnedJob alone(Prepare(FlatModel(model)), variant, rows, background);
  Run(alone.job, instruction_set);
  Expect(alone.cells[1] == Control::kFinished, "progress did not reach its end");
  for (const int threads : {2, 7}) {
    OwnedJob shared(Prepare(FlatModel(model), threads), variant, rows, background);
    shared.job.threads = threads;
    Run(shared.job, instruction_set);
    Expect(SameBits(alone.values, shared.values), "the values differ");
    Expect(SameBits(alone.margin, shared.margin), "the margins differ");
    Expect(SameBits(alone.total, shared.total), "the totals differ");
  }
}

// Enough that threads take whole batches at first, and single sections towards the end.
size_t RowsForManyBatches(const Variant& variant) {
  if (variant.method == Method::kSingleRows) return 50;
  if (variant.method == Method::kTable) return 3 * 8192 + 5;
  return variant.order > 1 ? 10 * 128 + 5 : 10 * 512 + 5;
}

// Cancels at the first sign of progress, and returns whether that spared most of the work.
bool StopsEarly(OwnedJob& owned, std::string_view instruction_set) {
  const auto progress = [&] { return __atomic_load_n(&owned.cells[1], __ATOMIC_RELAXED); };
  std::atomic<bool> ended = false;
  std::thread canceller([&] {
    while (progress() == 0 && !ended) std::this_thread::yield();
    __atomic_store_n(&owned.cells[0], 1, __ATOMIC_RELAXED);
  });
  bool cancelled = false;
  std::exception_ptr failure;
  try {
    cancelled = Throws<Cancelled>([&] { Run(owned.job, instruction_set); });
  } catch (...) {
    failure = std::current_exception();
  }
  ended = true;
  canceller.join();
  if (failure) std::rethrow_exception(failure);
  return cancelled && progress() < Control::kFinished / 2;
}

// A job may end before the other thread gets a turn, so longer ones follow until one is caught.
void ExpectCancellation(const Variant& variant, int threads, std::string_view instruction_set) {
  Random random(threads);
  for (size_t trees = 50; trees <= 51'200; trees *= 2) {
    const Model model = RandomModel({.trees = trees}, random);
    const Sample rows = Draw(RandomRows(model, 50, random), 1100, random);
    OwnedJob owned(Prepare(FlatModel(model)), variant, rows, Draw(rows.distinct, 20, random));
    owned.job.threads = threads;
    if (StopsEarly(owned, instruction_set)) return;
  }
  Expect(false, "no job stopped early");
}

void ExpectCancelledPreparation() {
  Random random(1);
  FlatModel model(RandomModel({.trees = 1000}, random));
  std::array<int32_t, 2> cells{1, 0};
  const Control control(cells.data());
  Expect(Throws<Cancelled>([&] { return Forest(model.View(), 7, control); }),
         "the forest was prepared");
  Expect(Throws<Cancelled>([&] { return Terms(Prepare(model), 2, 1 << 20, control); }),
         "the terms were listed");
}

}  // namespace

void TestThreads() {
  for (const std::string_view instruction_set : InstructionSets()) {
    const std::string on = " on " + std::string(instruction_set) + ", ";
    for (const Variant& variant : Variants()) {
      Test("same bits in one batch" + on + variant.Label(),
           [&] { ExpectSameBits({.outputs = 2, .trees = 30}, 13, variant, instruction_set); });
      Test("same bits in many batches" + on + variant.Label(), [&] {
        ExpectSameBits({.features = 4, .players = 4, .outputs = 2, .trees = 7, .depth = 3},
                       RowsForManyBatches(variant), variant, instruction_set);
      });
      for (const int threads : {1, 7}) {
        Test("cancelling " + std::to_string(threads) + " threads" + on + variant.Label(),
             [&] { ExpectCancellation(variant, threads, instruction_set); });
      }
    }
    Test("same bits" + on + "linear leaves", [&] {
      ExpectSameBits({.depth = 3, .linear_leaves = true}, 600,
                     {"interventional", Method::kInterventional}, instruction_set);
    });
    Test("same bits" + on + "a forest that several threads prepare", [&] {
      ExpectSameBits({.trees = 1000}, 3, {"quadrature", Method::kQuadrature}, instruction_set);
    });
  }
  Test("cancelling preparation", ExpectCancelledPreparation);
}

}  // namespace shaplens::test
