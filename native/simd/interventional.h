// The interventional game. At each leaf, rows and background are each sorted into classes by
// pattern, so the cost grows with their sum. Lanes are the background's groups, whose spread gives
// every value a standard error at no further cost.
#pragma once

#include "simd/group_sums.h"
#include "simd/population.h"
#include "simd/summing_worker.h"

namespace shaplens::SHAPLENS_ISA {

static_assert(kBackgroundGroups == Octet::kSize);

class InterventionalWorker final : public SummingWorker<double> {
 public:
  explicit InterventionalWorker(const Job& job)
      : SummingWorker(job),
        forest_(*job.forest),
        solver_(job),
        sums_(job),
        slots_(job.order()),
        set_(job.order()) {
    background_.Load(forest_, job.background, nullptr);
    for (const uint8_t group : job.background_groups) ++group_sizes_[group];
  }

  // A batch goes through the whole background again, so it is as large as memory sensibly allows:
  // 64 MB of sums, or twice the background's own size.
  static size_t BatchRows(const Job& job) {
    const size_t outputs = job.forest->output_count();
    const size_t series = CeilDiv(job.series_count(), outputs) + 1;
    const size_t background_bytes =
        job.background.count * job.forest->feature_count() * sizeof(double);
    const size_t fitting =
        std::max(size_t{64} << 20, 2 * background_bytes) / (series * sizeof(Octet));
    constexpr size_t kEnough = 16384;
    const size_t most = std::clamp<size_t>(fitting, 1, std::max(kEnough, job.background.count));
    // A row's sums do not depend on its batch, so batches may depend on the thread count.
    const size_t batches = RoundUp(CeilDiv(job.rows.count, most), CeilDiv(job.threads, outputs));
    return CeilDiv(job.rows.count, batches);
  }

  void Compute(Partial& partial, Progress& progress) override {
    rows_.Load(forest_, job().rows.Slice(partial.first_row, partial.row_count),
               partial.margin.data());
    sums_.Reset(partial.row_count);
    for (const Tree& tree : partial.section) {
      AddIfLoneLeaf(tree, partial);
      if (!tree.splits.empty()) {
        tree_ = &tree;
        rows_.Begin(tree);
        background_.Begin(tree);
        Walk(tree.splits.data(), stack_.Reserve<size_t>(tree.depth), *this);
      }
      progress.Finished(tree, partial.row_count);
    }
    sums_.Flush();
    Summarise(partial);
  }

  void Open(size_t at, size_t depth) {
    const Split& split = tree_->splits[at];
    job().control.ThrowIfCancelled();
    if (split.opens_slot) players_.push_back(forest_.player_of(split.feature));
    rows_.Arrive(at, depth);
    background_.Arrive(at, depth);
    Enter(at, 0, depth, split.slot);
  }

  // Two constant leaves differ in one slot, so they share their classes and are handed out as one.
  void Twig(size_t at, size_t depth) {
    const Split& split = tree_->splits[at];
    Open(at, depth);
    rows_.Leaf(at, 0, depth);
    if (!forest_.regressors(split, 0).empty() || !forest_.regressors(split, 1).empty()) {
      ExplainLeaf(split, 0);
      return CloseStem(at, depth);
    }
    const size_t spare = players_.size();
    Enter(at, 1, depth, spare);
    rows_.Leaf(at, 1, depth);
    if (Classify(spare + 1)) {
      ClassCredits& credits = sums_.Open(rows_.classes());
      Solve({.value = split.leaf[0]}, credits);
      Solve({.value = split.leaf[1], .replaced_slot = split.slot}, credits);
      sums_.Close(rows_.classes(), series_, nullptr);
    }
    rows_.Clear(spare);
    background_.Clear(spare);
    CloseFork(at, depth);
  }

  void Cross(size_t at, size_t depth) { Enter(at, 1, depth, tree_->splits[at].slot); }

  void CloseStem(size_t at, size_t depth) {
    Cross(at, depth);
    rows_.Leaf(at, 1, depth);
    ExplainLeaf(tree_->splits[at], 1);
    CloseFork(at, depth);
  }

  void CloseFork(size_t at, size_t depth) {
    rows_.Leave(at, depth);
    background_.Leave(at, depth);
    if (tree_->splits[at].opens_slot) players_.pop_back();
  }

 private:
  void Enter(size_t at, size_t side, size_t depth, size_t slot) const {
    rows_.Enter(at, side, depth, slot);
    background_.Enter(at, side, depth, slot);
  }

  // A regressor takes the row's value where its player is known and the background's where it is
  // not. Each case is a leaf of its own, on whose path the other side always fails that player.
  void ExplainLeaf(const Split& split, size_t side) {
    if (!Classify(players_.size())) return;
    const std::span<const Regressor> regressors = forest_.regressors(split, side);
    for (const Regressor& regressor : regressors) {
      Solve({.value = regressor.weight, .background_fails = SlotOf(regressor)},
            sums_.Open(rows_.classes()));
      sums_.Close(rows_.classes(), series_, rows_.rows().column(regressor.feature));
    }
    ClassCredits& credits = sums_.Open(rows_.classes());
    Solve({.value = split.leaf[side]}, credits);
    for (const Regressor& regressor : regressors) {
      const double* column = job().background.column(regressor.feature);
      Weigh([column](size_t row) { return column[row]; });
      Solve({.value = regressor.weight, .rows_fail = SlotOf(regressor)}, credits);
    }
    sums_.Close(rows_.classes(), series_, nullptr);
  }

  size_t SlotOf(const Regressor& regressor) const {
    return std::ranges::find(players_, forest_.player_of(regressor.feature)) - players_.begin();
  }

  // Returns false where the path is too short to hold a set.
  bool Classify(size_t slots) {
    if (players_.size() < job().order()) return false;
    rows_.Classify(slots);
    background_.Classify(slots);
    Weigh([](size_t) { return 1.0; });
    series_.resize(solver_.SetCount(players_.size()));
    FirstSubset(slots_);
    do {
      for (size_t at = 0; at < set_.size(); ++at) set_[at] = players_[slots_[at]];
      std::ranges::sort(set_);
      series_[solver_.Rank(slots_)] = job().SeriesOf(set_, tree_->output);
    } while (NextSubset(slots_, players_.size()) < slots_.size());
    return true;
  }

  template <class Weight>
  void Weigh(const Weight& weight) {
    const PatternClasses& classes = background_.classes();
    auto* mass = mass_.Reserve<Octet>(classes.count());
    std::fill_n(mass, classes.count(), Octet{});
    const uint32_t* class_of = classes.class_of();
    const std::span<const uint8_t> groups = job().background_groups;
    for (size_t row = 0; row < groups.size(); ++row)
      mass[class_of[row]].lanes()[groups[row]] += weight(row);
  }

  void Solve(const LeafView& leaf, ClassCredits& credits) {
    solver_.Solve(leaf, players_.size(), rows_.classes(), background_.classes(),
                  mass_.Data<Octet>(), credits);
  }

  // The groups are independent samples, so the spread of their means estimates that of the whole.
  void Summarise(Partial& partial) {
    Octet sizes{}, inverse_sizes{};
    double groups = 0;
    for (size_t group = 0; group < kBackgroundGroups; ++group) {
      if (group_sizes_[group] == 0) continue;
      sizes.lanes()[group] = group_sizes_[group];
      inverse_sizes.lanes()[group] = 1 / group_sizes_[group];
      ++groups;
    }
    const auto count = static_cast<double>(job().background.count);
    const double spread_scale = groups > 1 ? 1 / ((groups - 1) * count) : 0;
    const size_t touched = sums_.series().size();
    // The order in which series were met depends on the batch, and totals are added in this one.
    series_ = sums_.series();
    std::ranges::sort(series_);
    for (size_t at = 0; at < touched; ++at)
      series_.push_back(series_[at] + static_cast<int32_t>(job().series_count()));
    double* out = Begin(partial, series_, partial.row_count);
    for (size_t local = 0; local < touched; ++local) {
      const Octet* by_row = sums_.SumsOf(series_[local]);
      double* means = out + local * partial.stride;
      double* half_widths = means + touched * partial.stride;
      for (size_t row = 0; row < partial.row_count; ++row) {
        const Octet& sums = by_row[row];
        means[row] = sums.Sum() / count;
        const Octet deviation = Fma(sizes, Octet::All(-means[row]), sums);
        half_widths[row] = job().band_reach *
                           std::sqrt((deviation * deviation * inverse_sizes).Sum() * spread_scale);
      }
    }
  }

  const Forest& forest_;
  const Tree* tree_ = nullptr;
  Population rows_, background_;
  LeafSolver solver_;
  GroupSums sums_;
  std::array<double, kBackgroundGroups> group_sizes_{};
  // The players on the path by slot, and the series of their sets by rank.
  std::vector<int32_t> players_, series_;
  std::vector<size_t> slots_;
  std::vector<int32_t> set_;
  Scratch mass_, stack_;
};

}  // namespace shaplens::SHAPLENS_ISA
