// One leaf of the interventional game, solved between classes of rows instead of rows.
//
// Let X be the slots that an explained row fails and Z those that a background row fails. If they
// overlap, no mixture of the two reaches the leaf. Otherwise one does exactly when all of Z and
// none of X are known, and a set U within them gets
//
//   (-1)^|U and X| * sum over points of  weight * t^|Z less U| * (1 - t)^|X less U|.
#pragma once

#include "simd/octet.h"
#include "simd/patterns.h"

namespace shaplens::SHAPLENS_ISA {

inline constexpr size_t kNoSlot = ~size_t{0};

// How one leaf reads the patterns of the classes.
struct LeafView {
  double value;
  // A twig's second leaf keeps its own slot's bit in the spare slot after the path.
  size_t replaced_slot = kNoSlot;
  // A slot that every explained row, or every background row, is taken to fail.
  size_t rows_fail = kNoSlot, background_fails = kNoSlot;
};

// For each class of explained rows that gets any credit, an octet by background group for each set.
struct ClassCredits {
  static constexpr uint32_t kNone = ~uint32_t{0};
  std::vector<uint32_t> offset_of;
  std::vector<Octet> cells;
};

class LeafSolver {
 public:
  explicit LeafSolver(const Job& job) : job_(job), order_(job.order()), chosen_(order_) {}

  // Sets of slots are numbered in colexicographic order.
  size_t SetCount(size_t slots) {
    for (size_t n = binomials_.size() / (order_ + 1); n <= slots; ++n) {
      for (size_t k = 0; k <= order_; ++k) {
        binomials_.push_back(k == 0 ? 1 : n == 0 ? 0 : Choose(n - 1, k - 1) + Choose(n - 1, k));
      }
    }
    return Choose(slots, order_);
  }

  size_t Rank(std::span<const size_t> ascending_slots) const {
    size_t rank = 0;
    for (size_t at = 0; at < order_; ++at) rank += Choose(ascending_slots[at], at + 1);
    return rank;
  }

  // `mass` holds the weight of each background class.
  void Solve(const LeafView& leaf, size_t slots, const PatternClasses& rows,
             const PatternClasses& background, const Octet* mass, ClassCredits& credits) {
    words_ = CeilDiv(slots, kBits);
    background_stride_ = Read(background, leaf, leaf.background_fails, slots, background_);
    const size_t row_stride = Read(rows, leaf, leaf.rows_fail, slots, rows_);
    const size_t sets = SetCount(slots);
    failed_.resize(words_);
    matches_.resize(background_stride_);
    for (size_t row_class = 0; row_class < rows.count(); ++row_class) {
      size_t failures = 0;
      for (size_t word = 0; word < words_; ++word) {
        failed_[word] = rows_[word * row_stride + row_class];
        failures += std::popcount(failed_[word]);
      }
      const std::span<const uint32_t> matches(matches_.data(), Match(background.count()));
      if (matches.empty()) continue;
      job_.control.ThrowIfCancelled();
      uint32_t& offset = credits.offset_of[row_class];
      if (offset == ClassCredits::kNone) {
        offset = static_cast<uint32_t>(credits.cells.size());
        credits.cells.resize(credits.cells.size() + sets);
      }
      if (order_ == 1) {
        CreditPlayers(leaf.value, failures, matches, mass, &credits.cells[offset]);
      } else {
        CreditSets(leaf.value, failures, matches, mass, &credits.cells[offset]);
      }
    }
  }

 private:
  static constexpr size_t kBits = Patterns::kWordBits;

  size_t Choose(size_t n, size_t k) const { return binomials_[n * (order_ + 1) + k]; }

  // Copies the classes' patterns as this leaf sees them, and returns the stride between words.
  size_t Read(const PatternClasses& classes, const LeafView& leaf, size_t forced, size_t slots,
              std::vector<uint32_t>& out) const {
    const size_t stride = RoundUp(classes.count(), kLanes<uint32_t>);
    out.resize(words_ * stride);
    for (size_t word = 0; word < words_; ++word) {
      const uint32_t on_path = ~uint32_t{0} >> (kBits - std::min(kBits, slots - word * kBits));
      const uint32_t set = forced / kBits == word ? uint32_t{1} << (forced % kBits) : 0;
      for (size_t at = 0; at < stride; ++at) {
        out[word * stride + at] = (classes.word(word)[at] & on_path) | set;
      }
    }
    if (leaf.replaced_slot == kNoSlot) return stride;
    uint32_t* bits = &out[leaf.replaced_slot / kBits * stride];
    const uint32_t* spare = classes.word(slots / kBits);
    const size_t shift = leaf.replaced_slot % kBits;
    for (size_t at = 0; at < stride; ++at) {
      bits[at] =
          (bits[at] & ~(uint32_t{1} << shift)) | ((spare[at] >> (slots % kBits) & 1) << shift);
    }
    return stride;
  }

  // Lists the background classes that pass every slot in `failed_`, and counts them.
  size_t Match(size_t classes) {
    constexpr size_t kStep = kLanes<uint32_t>;
    uint32_t* next = matches_.data();
    for (size_t first = 0; first < classes; first += 64) {
      const size_t count = std::min<size_t>(64, classes - first);
      uint64_t found = ~uint64_t{0} >> (64 - count);
      for (size_t word = 0; word < words_; ++word) {
        const Vec<uint32_t> failed = Splat(failed_[word]);
        const uint32_t* bits = &background_[word * background_stride_ + first];
        uint64_t disjoint = 0;
        for (size_t at = 0; at < count; at += kStep) {
          disjoint |= uint64_t{DisjointLanes(Load(bits + at), failed)} << at;
        }
        found &= disjoint;
      }
      for (; found != 0; found &= found - 1)
        *next++ = static_cast<uint32_t>(first + std::countr_zero(found));
    }
    return next - matches_.data();
  }

  // Returns the weights for `unknown` players outside the set, by the number of known ones. The
  // fullest path's rule is exact for every shorter path too.
  const double* Weights(size_t unknown) {
    if (weights_.size() <= unknown) weights_.resize(unknown + 1);
    std::vector<double>& by_known = weights_[unknown];
    if (!by_known.empty()) return by_known.data();
    const Rule& rule = job_.rules.back();
    by_known.resize(job_.rules.size());
    for (size_t q = 0; q < rule.points.size(); ++q) {
      double term = rule.weights[q] * std::pow(1 - rule.points[q], static_cast<double>(unknown));
      for (double& weight : by_known) {
        weight += term;
        term *= rule.points[q];
      }
    }
    return by_known.data();
  }

  SHAPLENS_INLINE static void AddToSlots(uint32_t bits, const Octet& credit, Octet* cells) {
    for (; bits != 0; bits &= bits - 1) {
      Octet& cell = cells[std::countr_zero(bits)];
      cell = cell + credit;
    }
  }

  void CreditPlayers(double value, size_t failures, std::span<const uint32_t> matches,
                     const Octet* mass, Octet* cells) {
    const double* gain = Weights(failures);
    const double* loss = Weights(failures > 0 ? failures - 1 : 0);
    const uint32_t* background = background_.data();
    const size_t words = words_, stride = background_stride_;
    // Every slot that the explained row fails loses the same.
    Octet lost{};
    for (const uint32_t match : matches) {
      size_t known = 0;
      for (size_t word = 0; word < words; ++word)
        known += std::popcount(background[word * stride + match]);
      lost = Fma(mass[match], Octet::All(loss[known]), lost);
      if (known == 0) continue;
      const Octet gained = mass[match] * Octet::All(value * gain[known - 1]);
      for (size_t word = 0; word < words; ++word) {
        AddToSlots(background[word * stride + match], gained, cells + word * kBits);
      }
    }
    for (size_t word = 0; word < words; ++word) {
      AddToSlots(failed_[word], lost * Octet::All(-value), cells + word * kBits);
    }
  }

  void CreditSets(double value, size_t failures, std::span<const uint32_t> matches,
                  const Octet* mass, Octet* cells) {
    for (const uint32_t match : matches) {
      involved_.clear();
      for (size_t word = 0; word < words_; ++word) {
        uint32_t bits = failed_[word] | background_[word * background_stride_ + match];
        for (; bits != 0; bits &= bits - 1)
          involved_.push_back(word * kBits + std::countr_zero(bits));
      }
      if (involved_.size() < order_) continue;
      const size_t known = involved_.size() - failures;
      FirstSubset(chosen_);
      do {
        size_t rank = 0, failing = 0;
        for (size_t at = 0; at < order_; ++at) {
          const size_t slot = involved_[chosen_[at]];
          rank += Choose(slot, at + 1);
          failing += failed_[slot / kBits] >> (slot % kBits) & 1;
        }
        const double weight = Weights(failures - failing)[known - (order_ - failing)];
        const double sign = 1 - 2 * static_cast<double>(failing % 2);
        cells[rank] = Fma(mass[match], Octet::All(sign * value * weight), cells[rank]);
      } while (NextSubset(chosen_, involved_.size()) < order_);
    }
  }

  const Job& job_;
  size_t order_;
  size_t words_ = 0, background_stride_ = 0;
  std::vector<size_t> chosen_, involved_, binomials_;
  std::vector<uint32_t> rows_, background_, failed_, matches_;
  std::vector<std::vector<double>> weights_;
};

}  // namespace shaplens::SHAPLENS_ISA
