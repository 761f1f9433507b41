// The quadrature of quadrature.h for one row at a time, with points as lanes. A row in a lane of
// its own would leave the other lanes idle and pay for a whole block's routing.
#pragma once

#include "simd/octet.h"
#include "simd/summing_worker.h"
#include "simd/walk.h"

namespace shaplens::SHAPLENS_ISA {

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
  // By player.
  Octet* sums;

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

  SHAPLENS_INLINE void Close(const Split& split, const Frame& frame, const Octet& first,
                             const Octet& second) {
    const Octet difference = first - second;
    Octet& sum = sums[forest.player_of(split.feature)];
    sum = Fma(frame.gain, difference, sum);
    carried = Fma(frame.chance, difference, second);
    alive[split.slot] = frame.alive;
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
  }
  SHAPLENS_INLINE void Twig(size_t at, size_t) {
    Close(splits[at], Arrive(splits[at]), LeafOf(splits[at], 0), LeafOf(splits[at], 1));
  }
  SHAPLENS_INLINE void Cross(size_t at, size_t depth) {
    const Octet second = frames[depth].held;
    frames[depth].held = carried;
    carried = second;
    alive[splits[at].slot] = frames[depth].second_alive;
  }
  SHAPLENS_INLINE void CloseStem(size_t at, size_t depth) {
    Close(splits[at], frames[depth], carried, LeafOf(splits[at], 1));
  }
  SHAPLENS_INLINE void CloseFork(size_t at, size_t depth) {
    Close(splits[at], frames[depth], frames[depth].held, carried);
  }
};

class SingleRowWorker final : public SummingWorker<double> {
 public:
  explicit SingleRowWorker(const Job& job)
      : SummingWorker(job), forest_(*job.forest), row_(forest_.feature_count()) {}

  void Compute(Partial& partial, Progress& progress) override {
    for (int32_t feature = 0; feature < forest_.feature_count(); ++feature) {
      row_[feature] = job().rows.column(feature)[partial.first_row];
    }
    const int32_t players = forest_.player_count();
    std::fill_n(by_player_.Reserve<Octet>(players), players, Octet{});
    for (const Tree& tree : partial.section) {
      partial.margin[0] += forest_.LeafOf(tree, row_);
      if (!tree.splits.empty()) Explain(tree);
      progress.Finished(tree, 1);
    }
    series_.clear();
    values_.clear();
    for (int32_t player = 0; player < players; ++player) {
      const double value = by_player_.Data<Octet>()[player].Sum();
      if (value == 0) continue;
      series_.push_back(job().SeriesOf({&player, 1}, partial.section.front().output));
      values_.push_back(value);
    }
    std::ranges::copy(values_, Begin(partial, series_, 1));
  }

 private:
  void Explain(const Tree& tree) {
    const Rule& rule = job().rules[tree.path_players];
    bool* alive = alive_.Reserve<bool>(tree.path_players);
    std::fill_n(alive, tree.path_players, true);
    for (size_t first = 0; first < rule.points.size(); first += Octet::kSize) {
      // Spare lanes get no weight.
      Octet t = Octet::All(0.5), weight{};
      const size_t count = std::min(Octet::kSize, rule.points.size() - first);
      std::copy_n(&rule.points[first], count, t.lanes());
      std::copy_n(&rule.weights[first], count, weight.lanes());
      SingleRowWalk walk{.t = t,
                         .rest = Octet::All(1) - t,
                         .carried = weight,
                         .forest = forest_,
                         .splits = tree.splits.data(),
                         .row = row_.data(),
                         .centre = tree.mean,
                         .frames = frames_.Reserve<SingleRowWalk::Frame>(tree.depth),
                         .alive = alive,
                         .sums = by_player_.Data<Octet>()};
      Walk(tree.splits.data(), stack_.Reserve<size_t>(tree.depth), walk);
    }
  }

  const Forest& forest_;
  std::vector<double> row_, values_;
  std::vector<int32_t> series_;
  Scratch by_player_, frames_, alive_, stack_;
};

}  // namespace shaplens::SHAPLENS_ISA
