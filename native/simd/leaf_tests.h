// A forest's leaves as products of tests, one for each player on the path, for Sub-SAGE.
//
// With p a row's outcome of a test and q its chance, a known player's factor is q + (p - q). So the
// margin given one or two players is a sum of terms in p - q. Many leaves share those terms, and a
// test and its opposite differ only in sign, so each is kept once, as the rarer of the two.
#pragma once

#include "simd/router.h"

namespace shaplens::SHAPLENS_ISA {

class LeafTests {
 public:
  struct Test {
    int32_t condition;
    bool is_opposite;
    // Of `singles`.
    int32_t term;
  };
  struct Leaf {
    double value;
    int32_t output;
    size_t first_test, test_count;
  };
  struct Single {
    int32_t output, condition;
  };
  struct Pair {
    int32_t output, conditions[2];
  };
  struct Place {
    size_t leaf, test;
  };

  explicit LeafTests(const SubSageJob& job)
      : blocks(CeilDiv(job.rows.count, kBlockRows)),
        start(job.readout.intercept.begin(), job.readout.intercept.end()),
        singles_of(job.forest->player_count()),
        places_of(job.forest->player_count()),
        forest_(*job.forest),
        row_count_(job.rows.count) {
    Blocks all;
    Router router;
    Scratch stack;
    for (const Block& block : all.Load(forest_, job.rows)) every_row.push_back(block.all());
    for (const Tree& tree : forest_.trees()) {
      job.control.ThrowIfCancelled();
      if (tree.splits.empty()) {
        start[tree.output] += tree.mean;
        continue;
      }
      // [edge][block]
      std::vector<RowSet> passing(2 * tree.splits.size() * blocks);
      size_t block = 0;
      for (Block& rows : all.Load(forest_, job.rows)) {
        const RowSet* routed = router.RouteAll(tree, rows, nullptr);
        for (size_t edge = 0; edge < 2 * tree.splits.size(); ++edge) {
          passing[edge * blocks + block] = routed[edge];
        }
        ++block;
      }
      Lister lister{*this, tree, passing, {}, {}};
      WalkEdges(tree, stack, lister);
    }
  }

  const RowSet* RowsOf(int32_t condition) const { return &rows_[condition * blocks]; }
  size_t condition_count() const { return player_of_.size(); }

  const size_t blocks;
  std::vector<RowSet> every_row;
  // [output]: the intercept and the lone leaves.
  std::vector<double> start;
  std::vector<Leaf> leaves;
  std::vector<Test> tests;
  std::vector<Single> singles;
  std::vector<Pair> pairs;
  // For each leaf in turn, and each two of its tests: their entry of `pairs`.
  std::vector<int32_t> pair_terms;
  // By player, and by two players in ascending order.
  std::vector<std::vector<int32_t>> singles_of;
  std::vector<std::vector<Place>> places_of;
  std::map<std::array<int32_t, 2>, std::vector<int32_t>> pairs_of;

 private:
  struct Lister {
    LeafTests& owner;
    const Tree& tree;
    std::vector<RowSet>& passing;
    std::vector<Test> by_slot, above;

    void Arrive(size_t at, size_t) {
      if (tree.splits[at].opens_slot) by_slot.emplace_back();
      above.push_back(by_slot[tree.splits[at].slot]);
    }
    void Enter(size_t at, size_t side, size_t) {
      const Split& split = tree.splits[at];
      by_slot[split.slot] = owner.TestOf(owner.forest_.player_of(split.feature), tree.output,
                                         &passing[EdgeOf(at, side) * owner.blocks]);
    }
    void Leaf(size_t at, size_t side, size_t) const {
      owner.AddLeaf(tree.splits[at].leaf[side], tree.output, by_slot);
    }
    void Leave(size_t at, size_t) {
      by_slot[tree.splits[at].slot] = above.back();
      above.pop_back();
      if (tree.splits[at].opens_slot) by_slot.pop_back();
    }
  };

  Test TestOf(int32_t player, int32_t output, RowSet* rows) {
    size_t count = 0;
    for (size_t block = 0; block < blocks; ++block) count += rows[block].Count();
    const bool is_opposite = 2 * count > row_count_;
    for (size_t block = 0; is_opposite && block < blocks; ++block) {
      rows[block] = every_row[block].Without(rows[block]);
    }
    const int32_t condition = ConditionOf(player, rows);
    const auto [entry, is_new] = terms_.try_emplace({output, condition, -1}, singles.size());
    if (is_new) {
      singles_of[player].push_back(entry->second);
      singles.push_back({output, condition});
    }
    return {condition, is_opposite, entry->second};
  }

  int32_t ConditionOf(int32_t player, const RowSet* rows) {
    const std::string_view bytes(reinterpret_cast<const char*>(rows), blocks * sizeof(RowSet));
    auto& alike = conditions_[{player, std::hash<std::string_view>{}(bytes)}];
    for (const int32_t known : alike) {
      if (std::memcmp(RowsOf(known), rows, bytes.size()) == 0) return known;
    }
    alike.push_back(static_cast<int32_t>(player_of_.size()));
    player_of_.push_back(player);
    rows_.insert(rows_.end(), rows, rows + blocks);
    return alike.back();
  }

  void AddLeaf(double value, int32_t output, const std::vector<Test>& path) {
    for (size_t one = 0; one < path.size(); ++one) {
      places_of[player_of_[path[one].condition]].push_back({leaves.size(), one});
      for (size_t other = one + 1; other < path.size(); ++other) {
        const auto [low, high] = std::minmax(path[one].condition, path[other].condition);
        const auto [entry, is_new] = terms_.try_emplace({output, low, high}, pairs.size());
        if (is_new) {
          const auto [first, second] = std::minmax(player_of_[low], player_of_[high]);
          pairs_of[{first, second}].push_back(entry->second);
          pairs.push_back({output, {low, high}});
        }
        pair_terms.push_back(entry->second);
      }
    }
    leaves.push_back({value, output, tests.size(), path.size()});
    tests.insert(tests.end(), path.begin(), path.end());
  }

  const Forest& forest_;
  const size_t row_count_;
  // [condition][block], and [condition].
  std::vector<RowSet> rows_;
  std::vector<int32_t> player_of_;
  std::map<std::pair<int32_t, size_t>, std::vector<int32_t>> conditions_;
  std::map<std::array<int32_t, 3>, int32_t> terms_;
};

}  // namespace shaplens::SHAPLENS_ISA
