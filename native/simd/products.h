// The kernel of product_job.h, with stored rows as lanes. Each is a leaf whose players have real
// factors: `known` for the explained row, and `unknown` for a background row.
#pragma once

#include "simd/link.h"

namespace shaplens::SHAPLENS_ISA {

class ProductWorker {
 public:
  explicit ProductWorker(const ProductJob& job)
      : job_(job),
        players_(job.player_count),
        outputs_(job.output_count()),
        terms_(job.term_count()) {}

  void Compute(size_t first_row, size_t count, Tasks& tasks) {
    const size_t per_row = job_.groups * outputs_ * terms_;
    V* sums = Zeroed(sums_, count * per_row);
    V* margins = Zeroed(margins_, count * outputs_);
    auto* known = known_.Reserve<Tile>(count * players_);
    auto* unknown = unknown_.Reserve<Tile>(players_);
    for (size_t player = 0; player < players_; ++player) unknown[player] = Filled(1);
    const size_t tiles = CeilDiv(job_.stored.count, kTileRows);
    for (size_t tile = 0; tile < tiles; ++tile) {
      LoadStored(tile * kTileRows);
      for (size_t row = 0; row < count; ++row) {
        Tile* own = known + row * players_;
        FindExponents(job_.rows, first_row + row, own);
        AddMargin(own, margins + row * outputs_);
        if (terms_ > 0) Exponentiate(own);
      }
      for (size_t other = 0; terms_ > 0 && other < std::max<size_t>(1, job_.background.count);
           ++other) {
        size_t group = 0;
        if (job_.background.count > 0) {
          job_.control.ThrowIfCancelled();
          group = job_.background_groups[other];
          FindExponents(job_.background, other, unknown);
          Exponentiate(unknown);
        }
        for (size_t row = 0; row < count; ++row) {
          Credit(known + row * players_, unknown, sums + row * per_row + group * outputs_ * terms_);
        }
      }
      if (tile % kTilesPerReport == 0) {
        tasks.Advance(static_cast<double>(std::min(kTilesPerReport, tiles - tile)) /
                      static_cast<double>(tiles));
      }
    }
    for (size_t row = 0; row < count; ++row) {
      AddLanes(margins + row * outputs_, outputs_, job_.margin, first_row + row);
      AddLanes(sums + row * per_row, per_row, job_.values, first_row + row);
    }
  }

 private:
  using V = Vec<double>;
  // A running product waits for its last step, so several run side by side.
  static constexpr size_t kTile = 4, kTileRows = kTile * kLanes<double>, kTilesPerReport = 32;
  struct Tile {
    V at[kTile];
  };

  static Tile Filled(double value) {
    Tile tile;
    SHAPLENS_UNROLL for (V& vector : tile.at) vector = Splat(value);
    return tile;
  }

  static V* Zeroed(Scratch& scratch, size_t count) {
    V* vectors = scratch.Reserve<V>(count + 1);
    for (size_t at = 0; at < count; ++at) vectors[at] = V{};
    return vectors;
  }

  void AddLanes(const V* sums, size_t count, std::span<double> to, size_t row) const {
    for (size_t at = 0; at < count; ++at) {
      for (size_t lane = 0; lane < kLanes<double>; ++lane) {
        to[at * job_.rows.count + row] += sums[at][lane];
      }
    }
  }

  // Lanes past the last stored row weigh nothing.
  void LoadStored(size_t first) {
    const size_t count = std::min(kTileRows, job_.stored.count - first);
    const size_t columns = job_.scales.size();
    auto* cells = cells_.Reserve<Tile>(columns + 1);
    auto* weights = weights_.Reserve<Tile>(outputs_);
    for (size_t at = 0; at < columns + outputs_; ++at) {
      const bool is_cell = at < columns;
      Tile& tile = is_cell ? cells[at] : weights[at - columns];
      const double* from = is_cell ? job_.stored.column(static_cast<int32_t>(at))
                                   : &job_.weights[(at - columns) * job_.stored.count];
      tile = Filled(0);
      std::memcpy(&tile, from + first, count * sizeof(double));
    }
  }

  void FindExponents(const Rows& rows, size_t row, Tile* exponents) const {
    for (size_t player = 0; player < players_; ++player) exponents[player] = Filled(0);
    for (size_t column = 0; column < job_.scales.size(); ++column) {
      const double cell = rows.column(static_cast<int32_t>(column))[row];
      const double scale = job_.scales[column];
      if (std::isnan(cell) || scale == 0) continue;
      const auto kind = static_cast<Gap>(job_.gaps[column]);
      SHAPLENS_UNROLL for (size_t r = 0; r < kTile; ++r) {
        const V difference = cells_.Data<Tile>()[column].at[r] - cell;
        V gap = difference * difference;
        if (kind == Gap::kAbsolute) gap = Max(difference, -difference);
        if (kind == Gap::kUnequal) gap = difference == 0 ? V{} : Splat(1.0);
        V& exponent = exponents[job_.players[column]].at[r];
        exponent = Fma(gap, Splat(-scale), exponent);
      }
    }
  }

  void Exponentiate(Tile* tiles) const {
    for (size_t player = 0; player < players_; ++player) {
      SHAPLENS_UNROLL for (V& vector : tiles[player].at) vector = Exp(vector);
    }
  }

  SHAPLENS_INLINE void AddWeighted(const Tile& tile, V* sums, size_t stride) const {
    const auto* weights = weights_.Data<Tile>();
    for (size_t output = 0; output < outputs_; ++output) {
      V sum = sums[output * stride];
      SHAPLENS_UNROLL for (size_t r = 0; r < kTile; ++r) {
        sum = Fma(tile.at[r], weights[output].at[r], sum);
      }
      sums[output * stride] = sum;
    }
  }

  void AddMargin(const Tile* exponents, V* margins) const {
    Tile total = Filled(0);
    for (size_t player = 0; player < players_; ++player) {
      SHAPLENS_UNROLL for (size_t r = 0; r < kTile; ++r) total.at[r] += exponents[player].at[r];
    }
    SHAPLENS_UNROLL for (V& vector : total.at) vector = Exp(vector);
    AddWeighted(total, margins, 1);
  }

  // The integrand is near exp(-reach * t), which needs far fewer points than its degree says.
  const Rule& RuleFor(const Tile* known, const Tile* unknown) const {
    constexpr size_t kAlwaysTaken = 6;
    if (job_.rules.size() <= kAlwaysTaken) return job_.rules.back();
    V reach{};
    for (size_t r = 0; r < kTile; ++r) {
      V sum{};
      for (size_t player = 0; player < players_; ++player) {
        const V one = known[player].at[r], other = unknown[player].at[r];
        sum += Max(one - other, other - one) / Max(one, other);
      }
      reach = Max(reach, sum);
    }
    double most = 0;
    for (size_t lane = 0; lane < kLanes<double>; ++lane) most = std::max(most, reach[lane]);
    const auto points = static_cast<size_t>(std::ceil(3 + 3 * std::sqrt(most))) + job_.order - 1;
    return job_.rules[std::min(points, job_.rules.size()) - 1];
  }

  // Products from both ends leave a player out without dividing, since a factor can be 0.
  void Credit(const Tile* known, const Tile* unknown, V* sums) {
    const Rule& rule = RuleFor(known, unknown);
    auto* levels = levels_.Reserve<Level>(players_);
    for (size_t player = 0; player < players_; ++player) {
      SHAPLENS_UNROLL for (size_t r = 0; r < kTile; ++r) {
        levels[player].gain.at[r] = known[player].at[r] - unknown[player].at[r];
        levels[player].integral.at[r] = V{};
      }
    }
    for (size_t point = 0; point < rule.points.size(); ++point) {
      const V t = Splat(rule.points[point]);
      Tile running = Filled(rule.weights[point]);
      for (size_t player = players_; player-- > 0;) {
        Level& level = levels[player];
        SHAPLENS_UNROLL for (size_t r = 0; r < kTile; ++r) {
          level.after.at[r] = running.at[r];
          running.at[r] *= level.factor.at[r] = Fma(level.gain.at[r], t, unknown[player].at[r]);
        }
      }
      if (job_.order == 2) {
        CreditPairs(levels, sums);
        continue;
      }
      running = Filled(1);
      for (size_t player = 0; player < players_; ++player) {
        Level& level = levels[player];
        SHAPLENS_UNROLL for (size_t r = 0; r < kTile; ++r) {
          level.integral.at[r] = Fma(running.at[r], level.after.at[r], level.integral.at[r]);
          running.at[r] *= level.factor.at[r];
        }
      }
    }
    for (size_t player = 0; job_.order == 1 && player < players_; ++player) {
      Level& level = levels[player];
      SHAPLENS_UNROLL for (size_t r = 0; r < kTile; ++r) level.integral.at[r] *= level.gain.at[r];
      AddWeighted(level.integral, sums + player, terms_);
    }
  }

  struct Level {
    Tile gain, factor, after, integral;
  };

  void CreditPairs(const Level* levels, V* sums) const {
    Tile before = Filled(1);
    for (size_t one = 0; one < players_; ++one) {
      Tile running;
      SHAPLENS_UNROLL for (size_t r = 0; r < kTile; ++r) {
        running.at[r] = before.at[r] * levels[one].gain.at[r];
        before.at[r] *= levels[one].factor.at[r];
      }
      for (size_t other = one + 1; other < players_; ++other) {
        const Level& level = levels[other];
        Tile credit;
        SHAPLENS_UNROLL for (size_t r = 0; r < kTile; ++r) {
          credit.at[r] = running.at[r] * level.gain.at[r] * level.after.at[r];
          running.at[r] *= level.factor.at[r];
        }
        AddWeighted(credit, sums++, terms_);
      }
    }
  }

  const ProductJob& job_;
  const size_t players_, outputs_, terms_;
  Scratch cells_, weights_, known_, unknown_, levels_, sums_, margins_;
};

inline void RunProducts(const ProductJob& job) {
  // Rows of one task share the background's factors, as far as their sums stay in the cache.
  constexpr size_t kMostRows = 16, kCachedVectors = 1 << 13;
  const size_t per_row =
      job.output_count() * (job.groups * job.term_count() + 1) + 4 * job.player_count;
  const size_t step = std::clamp<size_t>(
      std::min(kCachedVectors / per_row, CeilDiv(job.rows.count, job.threads)), 1, kMostRows);
  Tasks tasks(CeilDiv(job.rows.count, step), job.control);
  tasks.Run(job.threads, [&] {
    const FlushDenormals flush;
    ProductWorker worker(job);
    for (size_t task = 0; tasks.Take(task);) {
      worker.Compute(task * step, std::min(step, job.rows.count - task * step), tasks);
    }
  });
}

}  // namespace shaplens::SHAPLENS_ISA
