// Sub-SAGE with bootstrap draws as lanes, since all draws add to the same rows.
#pragma once

#include "simd/leaf_tests.h"
#include "simd/link.h"

namespace shaplens::SHAPLENS_ISA {

// One number for each of a few draws.
struct alignas(kCacheLine) Draws {
  static constexpr size_t kCount = kCacheLine / sizeof(double), kParts = kCount / kLanes<double>;
  Doubles parts[kParts];

  SHAPLENS_INLINE static Draws Of(double value) {
    Draws all;
    SHAPLENS_UNROLL for (Doubles& part : all.parts) part = Splat(value);
    return all;
  }
  SHAPLENS_INLINE void operator+=(const Draws& other) {
    SHAPLENS_UNROLL for (size_t at = 0; at < kParts; ++at) parts[at] += other.parts[at];
  }
  SHAPLENS_INLINE Draws operator*(Draws other) const {
    SHAPLENS_UNROLL for (size_t at = 0; at < kParts; ++at) other.parts[at] *= parts[at];
    return other;
  }
  SHAPLENS_INLINE Draws operator*(double factor) const { return *this * Of(factor); }
  SHAPLENS_INLINE Draws operator+(Draws other) const {
    other += *this;
    return other;
  }
  SHAPLENS_INLINE Draws operator-(const Draws& other) const { return *this + other * -1; }
};

class SubSageWorker {
 public:
  SubSageWorker(const SubSageJob& job, const LeafTests& index)
      : job_(job),
        index_(index),
        rows_(job.rows.count),
        outputs_(job.forest->output_count()),
        players_(job.forest->player_count()) {
    for (int32_t player = 0; player < players_; ++player) {
      if (!index.places_of[player].empty()) used_.push_back(player);
    }
    lanes_.Reserve<Doubles>(outputs_);
  }

  void Compute(size_t first_draw, size_t draws) {
    Weigh(first_draw, draws);
    FindCoefficients();
    const Draws none = Loss([&](size_t output, size_t) { return base_[output]; });
    const std::vector<Draws> alone = LossesOfOne();
    const std::vector<Draws> second = GainsAsSecond(none, alone), last = GainsAsLast();
    for (size_t at = 0; at < used_.size(); ++at) {
      const Draws value = (none - alone[at] + second[at] + last[at]) * (1.0 / 3);
      for (size_t draw = 0; draw < draws; ++draw) {
        job_.values[(first_draw + draw) * players_ + used_[at]] =
            value.parts[draw / kLanes<double>][draw % kLanes<double>];
      }
    }
  }

 private:
  using Test = LeafTests::Test;

  void Weigh(size_t first_draw, size_t draws) {
    weights_.assign(rows_, {});
    for (size_t draw = 0; draw < draws; ++draw) {
      const auto counts = job_.counts.subspan((first_draw + draw) * rows_, rows_);
      double total = 0;
      for (const uint8_t count : counts) total += count;
      for (size_t row = 0; row < rows_; ++row) {
        weights_[row].parts[draw / kLanes<double>][draw % kLanes<double>] = counts[row] / total;
      }
    }
    chances_.resize(index_.condition_count());
    for (int32_t condition = 0; condition < std::ssize(chances_); ++condition) {
      Draws sum{};
      for (size_t block = 0; block < index_.blocks; ++block) {
        const Draws* weights = &weights_[block * kBlockRows];
        index_.RowsOf(condition)[block].ForEach([&](size_t row) { sum += weights[row]; });
      }
      chances_[condition] = sum;
    }
  }

  SHAPLENS_INLINE Draws ChanceOf(const Test& test) const {
    return test.is_opposite ? Draws::Of(1) - chances_[test.condition] : chances_[test.condition];
  }

  SHAPLENS_INLINE RowSet Passing(const Test& test, size_t block) const {
    const RowSet& rows = index_.RowsOf(test.condition)[block];
    return test.is_opposite ? index_.every_row[block].Without(rows) : rows;
  }

  // A term's coefficient is its leaves' values times the chances of their other tests.
  void FindCoefficients() {
    base_.clear();
    for (const double start : index_.start) base_.push_back(Draws::Of(start));
    singles_.assign(index_.singles.size(), {});
    pairs_.assign(index_.pairs.size(), {});
    const int32_t* pair = index_.pair_terms.data();
    std::vector<Draws> after;
    for (const LeafTests::Leaf& leaf : index_.leaves) {
      const Test* tests = &index_.tests[leaf.first_test];
      after.assign(leaf.test_count, Draws::Of(1));
      for (size_t at = leaf.test_count - 1; at > 0; --at) {
        after[at - 1] = after[at] * ChanceOf(tests[at]);
      }
      Draws before = Draws::Of(leaf.value);
      for (size_t one = 0; one < leaf.test_count; ++one) {
        Draws between = before * (tests[one].is_opposite ? -1 : 1);
        singles_[tests[one].term] += between * after[one];
        for (size_t other = one + 1; other < leaf.test_count; ++other) {
          pairs_[*pair++] += between * after[other] * (tests[other].is_opposite ? -1 : 1);
          between = between * ChanceOf(tests[other]);
        }
        before = before * ChanceOf(tests[one]);
      }
      base_[leaf.output] += before;
    }
  }

  SHAPLENS_INLINE static void AddTo(Draws* margins, size_t block, const RowSet& rows, Draws value) {
    margins += block * kBlockRows;
    rows.ForEach([margins, value](size_t row) { margins[row] += value; });
  }

  void AddTo(Draws* margins, int32_t condition, const Draws& value) const {
    for (size_t block = 0; block < index_.blocks; ++block) {
      AddTo(margins, block, index_.RowsOf(condition)[block], value);
    }
  }

  std::vector<Draws> LossesOfOne() {
    std::vector<Draws> losses;
    effects_.assign(used_.size() * outputs_ * rows_, {});
    for (size_t at = 0; at < used_.size(); ++at) {
      Draws* effect = &effects_[at * outputs_ * rows_];
      std::vector<Draws> shift(outputs_);
      for (const int32_t term : index_.singles_of[used_[at]]) {
        const auto [output, condition] = index_.singles[term];
        AddTo(effect + output * rows_, condition, singles_[term]);
        shift[output] += singles_[term] * chances_[condition] * -1;
      }
      for (size_t cell = 0; cell < outputs_ * rows_; ++cell) effect[cell] += shift[cell / rows_];
      losses.push_back(Loss(
          [&](size_t output, size_t row) { return base_[output] + effect[output * rows_ + row]; }));
    }
    return losses;
  }

  // Fills `margins_` with what two players add together, but for a constant that goes to `shift`.
  void AddInteraction(std::span<const int32_t> terms, std::vector<Draws>& shift) {
    margins_.assign(outputs_ * rows_, {});
    std::map<std::array<int32_t, 2>, Draws> alone;
    for (const int32_t term : terms) {
      const auto& [output, conditions] = index_.pairs[term];
      const auto [one, other] = conditions;
      for (size_t block = 0; block < index_.blocks; ++block) {
        AddTo(&margins_[output * rows_], block,
              index_.RowsOf(one)[block] & index_.RowsOf(other)[block], pairs_[term]);
      }
      alone[{output, one}] += pairs_[term] * chances_[other];
      alone[{output, other}] += pairs_[term] * chances_[one];
      shift[output] += pairs_[term] * chances_[one] * chances_[other];
    }
    for (const auto& [key, value] : alone) AddTo(&margins_[key[0] * rows_], key[1], value * -1);
  }

  std::vector<Draws> GainsAsSecond(const Draws& none, const std::vector<Draws>& alone) {
    // To join an unused player is to be the first, and so is it where there is no other.
    const double others = std::max(1, players_ - 1);
    const double unused = others - static_cast<double>(used_.size()) + 1;
    std::vector<Draws> gains;
    gains.reserve(alone.size());
    for (const Draws& loss : alone) gains.push_back((none - loss) * (unused / others));
    std::vector<Draws> shift;
    for (size_t one = 0; one < used_.size(); ++one) {
      for (size_t other = one + 1; other < used_.size(); ++other) {
        const Draws *first = &effects_[one * outputs_ * rows_],
                    *second = &effects_[other * outputs_ * rows_];
        const auto terms = index_.pairs_of.find({used_[one], used_[other]});
        const bool interact = terms != index_.pairs_of.end();
        shift = base_;
        if (interact) AddInteraction(terms->second, shift);
        const Draws both = Loss([&](size_t output, size_t row) {
          const size_t cell = output * rows_ + row;
          const Draws sum = shift[output] + first[cell] + second[cell];
          return interact ? sum + margins_[cell] : sum;
        });
        gains[one] += (alone[other] - both) * (1 / others);
        gains[other] += (alone[one] - both) * (1 / others);
      }
    }
    return gains;
  }

  // The rows that pass all of a leaf's tests but one.
  SHAPLENS_INLINE RowSet PassingOthers(const LeafTests::Leaf& leaf, size_t but,
                                       size_t block) const {
    RowSet rows = index_.every_row[block];
    for (size_t at = 0; at < leaf.test_count; ++at) {
      if (at != but) rows = rows & Passing(index_.tests[leaf.first_test + at], block);
    }
    return rows;
  }

  void FindFullMargins() {
    for (const double start : index_.start) full_.resize(full_.size() + rows_, start);
    for (const LeafTests::Leaf& leaf : index_.leaves) {
      for (size_t block = 0; block < index_.blocks; ++block) {
        PassingOthers(leaf, leaf.test_count, block)
            .AddTo(&full_[leaf.output * rows_ + block * kBlockRows], leaf.value);
      }
    }
  }

  std::vector<Draws> GainsAsLast() {
    if (full_.empty()) FindFullMargins();
    const auto full = [&](size_t output, size_t row) {
      return Draws::Of(full_[output * rows_ + row]);
    };
    const Draws all = Loss(full);
    std::vector<Draws> gains;
    for (const int32_t player : used_) {
      margins_.assign(outputs_ * rows_, {});
      for (const auto& [at, but] : index_.places_of[player]) {
        const LeafTests::Leaf& leaf = index_.leaves[at];
        const Test& test = index_.tests[leaf.first_test + but];
        const Draws share = ChanceOf(test) * leaf.value;
        Draws* margins = &margins_[leaf.output * rows_];
        for (size_t block = 0; block < index_.blocks; ++block) {
          const RowSet rows = PassingOthers(leaf, but, block), inside = Passing(test, block);
          AddTo(margins, block, rows.Without(inside), share);
          AddTo(margins, block, rows & inside, share - Draws::Of(leaf.value));
        }
      }
      const Draws without = Loss([&](size_t output, size_t row) {
        return full(output, row) + margins_[output * rows_ + row];
      });
      gains.push_back(without - all);
    }
    return gains;
  }

  template <class MarginOf>
  SHAPLENS_INLINE Draws Loss(const MarginOf& margin_of) {
    job_.control.ThrowIfCancelled();
    Draws sum{};
    auto* values = lanes_.Data<Doubles>();
    for (size_t row = 0; row < rows_; ++row) {
      SHAPLENS_UNROLL for (size_t part = 0; part < Draws::kParts; ++part) {
        for (size_t output = 0; output < outputs_; ++output) {
          values[output] = margin_of(output, row).parts[part];
        }
        sum.parts[part] += weights_[row].parts[part] * LossOf(values, job_.outcome[row]);
      }
    }
    return sum;
  }

  Doubles LossOf(Doubles* values, double outcome) const {
    ApplyLink(job_.readout, values, outputs_);
    if (!job_.is_log_loss) return (values[job_.output] - outcome) * (values[job_.output] - outcome);
    const auto surprise = [](Doubles chance) { return -Log(Max(chance, Splat(1e-12))); };
    if (outputs_ > 1) return surprise(values[static_cast<size_t>(outcome)]);
    Doubles loss{};
    if (outcome > 0) loss += outcome * surprise(values[0]);
    if (outcome < 1) loss += (1 - outcome) * surprise(1 - values[0]);
    return loss;
  }

  const SubSageJob& job_;
  const LeafTests& index_;
  const size_t rows_, outputs_;
  const int32_t players_;
  std::vector<int32_t> used_;
  // By row, by condition, by output, and by term.
  std::vector<Draws> weights_, chances_, base_, singles_, pairs_;
  // [used player][output][row]: what it adds to the margin alone.
  std::vector<Draws> effects_;
  // [output][row]
  std::vector<Draws> margins_;
  std::vector<double> full_;
  Scratch lanes_;
};

inline void RunSubSage(const SubSageJob& job) {
  const LeafTests index(job);
  const size_t draws = job.counts.size() / job.rows.count;
  Tasks tasks(CeilDiv(draws, Draws::kCount), job.control);
  tasks.Run(job.threads, [&] {
    SubSageWorker worker(job, index);
    for (size_t task = 0; tasks.Take(task); tasks.Advance()) {
      const size_t first = task * Draws::kCount;
      worker.Compute(first, std::min(Draws::kCount, draws - first));
    }
  });
}

}  // namespace shaplens::SHAPLENS_ISA
