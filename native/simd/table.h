// Yang, "Fast TreeSHAP", version 2: each leaf's credit is tabulated for every pattern, and rows
// look theirs up. An entry holds the credit of every slot, so a row costs one vector addition per
// leaf.
#pragma once

#include "simd/octet.h"
#include "simd/patterns.h"
#include "simd/quadrature.h"

namespace shaplens::SHAPLENS_ISA {

// Writes the tables of a tree's leaves one after another, in walk order.
class TableWriter {
 public:
  void Write(const Tree& tree, const Rule& rule, Octet* tables) {
    tree_ = &tree;
    rule_ = &rule;
    next_ = tables;
    shares_.clear();
    WalkEdges(tree, stack_, *this);
  }

  void Arrive(size_t at, size_t) {
    if (tree_->splits[at].opens_slot) shares_.push_back(1);
  }
  void Enter(size_t at, size_t side, size_t) {
    const Split& split = tree_->splits[at];
    shares_[split.slot] = split.share * (side == 0 ? split.ratio : 1 - split.ratio);
  }
  void Leave(size_t at, size_t) {
    const Split& split = tree_->splits[at];
    shares_[split.slot] = split.share;
    if (split.opens_slot) shares_.pop_back();
  }

  void Leaf(size_t at, size_t side, size_t) {
    const size_t slots = shares_.size(), lines = TableEntryLines(slots);
    Integrate();
    // The leaf's value times the shares of the players that a pattern fails.
    products_[0] = tree_->splits[at].leaf[side] - tree_->mean;
    for (size_t slot = 0; slot < slots; ++slot) Extend(slot, 1, shares_[slot]);
    for (size_t pattern = 0; pattern < integrals_.size(); ++pattern, next_ += lines) {
      std::fill_n(next_, lines, Octet{});
      for (size_t slot = 0; slot < slots; ++slot) {
        const size_t bit = size_t{1} << slot;
        const double change = (pattern & bit) != 0 ? -1 : 1 - shares_[slot];
        next_[slot / Octet::kSize].lanes()[slot % Octet::kSize] =
            products_[pattern] * change * integrals_[pattern | bit];
      }
    }
  }

 private:
  // Doubles the products over the slots before `slot` into products that include it.
  void Extend(size_t slot, double if_passed, double if_failed) {
    const size_t half = size_t{1} << slot;
    for (size_t pattern = 0; pattern < half; ++pattern) {
      products_[half + pattern] = products_[pattern] * if_failed;
      products_[pattern] *= if_passed;
    }
  }

  // Quadrature takes the place of the paper's recurrence, whose unwinding step is unstable.
  void Integrate() {
    integrals_.assign(size_t{1} << shares_.size(), 0);
    products_.resize(integrals_.size());
    for (size_t q = 0; q < rule_->points.size(); ++q) {
      const double t = rule_->points[q];
      products_[0] = rule_->weights[q] / (1 - t);
      for (size_t slot = 0; slot < shares_.size(); ++slot) {
        Extend(slot, shares_[slot] * (1 - t) + t, 1 - t);
      }
      for (size_t at = 0; at < integrals_.size(); ++at) integrals_[at] += products_[at];
    }
  }

  const Tree* tree_ = nullptr;
  const Rule* rule_ = nullptr;
  Octet* next_ = nullptr;
  std::vector<double> shares_, products_, integrals_;
  Scratch stack_;
};

struct TableReader {
  const Pass<double>& pass;
  const Patterns& patterns;
  const Octet* next;
  // [line][row]: each slot's credit since the split that opened it.
  Octet* by_slot;
  // The latest edge of each slot, and by depth the one that it took the place of.
  size_t* edge_of;
  size_t* replaced;
  size_t slots = 0;

  void Arrive(size_t at, size_t depth) {
    const Split& split = pass.tree.splits[at];
    if (split.opens_slot) {
      ++slots;
    } else {
      replaced[depth] = edge_of[split.slot];
    }
  }
  void Enter(size_t at, size_t side, size_t) const {
    Follow(pass.tree.splits[at], EdgeOf(at, side));
  }

  void Leaf(size_t, size_t, size_t) {
    const size_t lines = TableEntryLines(slots), rows = pass.row_count;
    const uint32_t* pattern = patterns.word(0);
    const uint32_t on_path = (uint32_t{1} << slots) - 1;
    for (size_t line = 0; line < lines; ++line) {
      Octet* sums = by_slot + line * kBlockRows;
      const Octet* table = next + line;
      for (size_t row = 0; row < rows; ++row) {
        sums[row] = sums[row] + table[(pattern[row] & on_path) * lines];
      }
    }
    next += lines << slots;
  }

  void Leave(size_t at, size_t depth) {
    const Split& split = pass.tree.splits[at];
    if (!split.opens_slot) return Follow(split, replaced[depth]);
    --slots;
    Octet* line = by_slot + slots / Octet::kSize * kBlockRows;
    double* sums = pass.sums + *pass.CreditsOf(at) * pass.stride;
    for (size_t row = 0; row < pass.row_count; ++row) {
      sums[row] += std::exchange(line[row].lanes()[slots % Octet::kSize], 0);
    }
  }

  void Follow(const Split& split, size_t edge) const {
    edge_of[split.slot] = edge;
    patterns.Set(split.slot, 0, pass.passing[edge]);
  }
};

class TableKernel {
 public:
  using Fallback = QuadratureKernel<double, PlayerLedgers<double>>;
  static constexpr size_t kMostTileRows = Fallback::kMostTileRows;

  // A budget is below 2 GB, which keeps a tabulated path's patterns within one word.
  void Explain(const Pass<double>& pass) {
    const Tree& tree = pass.tree;
    if (tree.table_bytes > pass.job.table_bytes) return fallback_.Explain(pass);
    auto* tables = tables_.Reserve<Octet>(static_cast<size_t>(tree.table_bytes) / sizeof(Octet));
    if (!pass.same_tree) writer_.Write(tree, pass.job.rules[tree.path_players], tables);
    const size_t cells = TableEntryLines(tree.path_players) * kBlockRows;
    patterns_.Reset(tree.path_players, pass.row_count);
    TableReader reader{.pass = pass,
                       .patterns = patterns_,
                       .next = tables,
                       .by_slot = by_slot_.Reserve<Octet>(cells),
                       .edge_of = edge_of_.Reserve<size_t>(tree.path_players),
                       .replaced = replaced_.Reserve<size_t>(tree.depth)};
    std::fill_n(reader.by_slot, cells, Octet{});
    WalkEdges(tree, stack_, reader);
  }

 private:
  Fallback fallback_;
  TableWriter writer_;
  Patterns patterns_;
  Scratch tables_, by_slot_, edge_of_, replaced_, stack_;
};

}  // namespace shaplens::SHAPLENS_ISA
