#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "forest.h"
#include "subsets.h"

namespace shaplens {

// Follows the distinct players above each split while a tree's splits are read in order.
class PathPlayers {
 public:
  // Returns the players from the root down to `split`, by slot, its own included.
  std::span<const int32_t> Advance(const Forest& forest, const Split& split) {
    if (split.opens_slot) {
      count_ = split.slot + size_t{1};
      if (players_.size() < count_) players_.resize(count_);
      players_[split.slot] = forest.player_of(split.feature);
    }
    const std::span<const int32_t> path(players_.data(), count_);
    if (split.shape() == Shape::kFork) forks_.push_back(count_);
    if (split.shape() == Shape::kTwig && !forks_.empty()) {
      count_ = forks_.back();
      forks_.pop_back();
    }
    return path;
  }

 private:
  std::vector<int32_t> players_;
  std::vector<size_t> forks_;
  size_t count_ = 0;
};

// Lists the sets of a given size that hold the player in one slot and others from the same path.
// Kernels credit a split's sets in this order: the other slots, lexicographically.
class PathSets {
 public:
  explicit PathSets(size_t order) : others_(order - 1), set_(order) {}

  // Calls `visit` with each set's players, ascending.
  template <class Visit>
  void ForEach(std::span<const int32_t> path, size_t slot, const Visit& visit) {
    if (path.size() < set_.size()) return;
    FirstSubset(others_);
    do {
      set_[0] = path[slot];
      for (size_t at = 0; at < others_.size(); ++at) {
        // One step of an insertion sort, without a branch that depends on the players.
        int32_t player = path[others_[at] + (others_[at] >= slot ? 1 : 0)];
        for (size_t before = 0; before <= at; ++before) {
          const int32_t held = set_[before];
          set_[before] = std::min(held, player);
          player = std::max(held, player);
        }
        set_[at + 1] = player;
      }
      visit(std::span<const int32_t>(set_));
    } while (NextSubset(others_, path.size() - 1) < others_.size());
  }

 private:
  std::vector<size_t> others_;
  std::vector<int32_t> set_;
};

}  // namespace shaplens
