// The quadrature of quadrature.h for one row at a time, with points as lanes. A row in a lane of
// its own would leave the other lanes idle and pay for a whole block's routing.
#pragma once

#include "simd/octet.h"
#include "simd/single_row_ledgers.h"
#include "simd/summing_worker.h"
#include "simd/walk.h"

namespace shaplens::SHAPLENS_ISA {

template <class Ledger>
struct SingleRowWalk {
  struct Frame {
    // The chance of the first child, and the path probability times pull * share / g^2.
    Octet chance, gain;
    // A fork's path probability of its second child, and then its first child's value.
    Octet held;
    bool alive, second_alive;
  };

  Octet t, rest;
  Octet carried;
  const Forest& forest;
  const Split* splits;
  const double* row;
  double centre;
  Frame* frames;
  // Whether the row has passed each slot's tests so far.
  bool* alive;
  Ledger ledger;

  SHAPLENS_INLINE Frame Arrive(const Split& split) const {
    const bool is_alive = (split.opens_slot != 0) | alive[split.slot];
    const bool first = forest.GoesLeft(split, row[split.feature]) != (split.first_is_right != 0);
    const double pull = static_cast<int>(is_alive) * (static_cast<int>(first) - split.ratio);
    const Octet inverse = Octet::All(1) / Fma(Octet::All(split.share), rest, t);
    const Octet pulled = inverse * Octet::All(pull);
    alive[split.slot] = is_alive & first;
    return {.chance = Fma(pulled, t, Octet::All(split.ratio)),
            .gain = carried * (pulled * inverse * Octet::All(split.share)),
            .held = {},
            .alive = is_alive,
            .second_alive = static_cast<bool>(is_alive & !first)};
  }

  SHAPLENS_INLINE void Close(size_t at, const Frame& frame, const Octet& first,
                             const Octet& second) {
    const Octet difference = first - second;
    ledger.Credit(at, frame.gain, difference, frame.alive);
    carried = Fma(frame.chance, difference, second);
    alive[splits[at].slot] = frame.alive;
  }

  SHAPLENS_INLINE Octet LeafOf(const Split& split, size_t side) const {
    return Octet::All(split.leaf[side] - centre);
  }

  SHAPLENS_INLINE void Open(size_t at, size_t depth) {
    const Frame arrived = Arrive(splits[at]);
    const Octet first = carried * arrived.chance;
    frames[depth] = {arrived.chance, arrived.gain, carried - first, arrived.alive,
                     arrived.second_alive};
    carried = first;
    ledger.Open(at, depth, alive[splits[at].slot]);
  }
  SHAPLENS_INLINE void Twig(size_t at, size_t) {
    Close(at, Arrive(splits[at]), LeafOf(splits[at], 0), LeafOf(splits[at], 1));
  }
  SHAPLENS_INLINE void Cross(size_t at, size_t depth) {
    const Octet second = frames[depth].held;
    frames[depth].held = carried;
    carried = second;
    alive[splits[at].slot] = frames[depth].second_alive;
    ledger.Cross(at, frames[depth].second_alive);
  }
  SHAPLENS_INLINE void CloseStem(size_t at, size_t depth) {
    ledger.Rewind(at, depth);
    Close(at, frames[depth], carried, LeafOf(splits[at], 1));
  }
  SHAPLENS_INLINE void CloseFork(size_t at, size_t depth) {
    ledger.Rewind(at, depth);
    Close(at, frames[depth], frames[depth].held, carried);
  }
};

template <class Ledgers>
class SingleRowWorker final : public SummingWorker<double> {
 public:
  explicit SingleRowWorker(const Job& job)
      : SummingWorker(job), forest_(*job.forest), ledgers_(job), row_(forest_.feature_count()) {}

  void Compute(Partial& partial, Progress& progress) override {
    for (int32_t feature = 0; feature < forest_.feature_count(); ++feature) {
      row_[feature] = job().rows.column(feature)[partial.first_row];
    }
    ledgers_.Begin(partial.section);
    size_t first_split = 0;
    for (const Tree& tree : partial.section) {
      partial.margin[0] += forest_.LeafOf(tree, row_);
      if (static_cast<size_t>(tree.path_players) >= job().order()) Explain(tree, first_split);
      first_split += tree.splits.size();
      progress.Finished(tree, 1);
    }
    series_.clear();
    values_.clear();
    const std::span<const Octet> sums = ledgers_.sums();
    for (size_t at = 0; at < sums.size(); ++at) {
      const double value = sums[at].Sum();
      if (value == 0) continue;
      series_.push_back(ledgers_.SeriesOf(at));
      values_.push_back(value);
    }
    std::ranges::copy(values_, Begin(partial, series_, 1));
  }

 private:
  void Explain(const Tree& tree, size_t first_split) {
    using RowWalk = SingleRowWalk<typename Ledgers::Ledger>;
    const Rule& rule = job().rules[tree.path_players];
    bool* alive = alive_.Reserve<bool>(tree.path_players);
    std::fill_n(alive, tree.path_players, true);
    for (size_t first = 0; first < rule.points.size(); first += Octet::kSize) {
      // Spare lanes get no weight.
      Octet t = Octet::All(0.5), weight{};
      const size_t count = std::min(Octet::kSize, rule.points.size() - first);
      std::copy_n(&rule.points[first], count, t.lanes());
      std::copy_n(&rule.weights[first], count, weight.lanes());
      RowWalk walk{.t = t,
                   .rest = Octet::All(1) - t,
                   .carried = weight,
                   .forest = forest_,
                   .splits = tree.splits.data(),
                   .row = row_.data(),
                   .centre = tree.mean,
                   .frames = frames_.Reserve<typename RowWalk::Frame>(tree.depth),
                   .alive = alive,
                   .ledger = ledgers_.ForWalk(tree, first_split, t)};
      Walk(tree.splits.data(), stack_.Reserve<size_t>(tree.depth), walk);
    }
  }

  const Forest& forest_;
  Ledgers ledgers_;
  std::vector<double> row_, values_;
  std::vector<int32_t> series_;
  Scratch frames_, alive_, stack_;
};

}  // namespace shaplens::SHAPLENS_ISA
