#pragma once

#include <algorithm>
#include <cmath>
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
  PathSets(size_t order, size_t player_count)
      : player_count_(player_count), chosen_(std::max<size_t>(order, 2) - 2), set_(order) {
    constexpr double kMostRemembered = 1 << 15;
    const double sequences = std::pow(player_count, order);
    if (order > 1 && sequences <= kMostRemembered) numbers_.resize(static_cast<size_t>(sequences));
    Forget();
  }

  // Calls `take(number(set))` for each set, whose players are ascending. A narrow model repeats its
  // few sets all the time, so their numbers, which must not be negative, are remembered.
  template <class Number, class Take>
  void ForEach(std::span<const int32_t> path, size_t slot, const Number& number, const Take& take) {
    if (path.size() < set_.size()) return;
    if (set_.size() == 1) return take(number(path.subspan(slot, 1)));
    others_.assign(path.begin(), path.end());
    others_.erase(others_.begin() + static_cast<ptrdiff_t>(slot));
    // The last player has a loop of its own, and `chosen_` counts through those before it.
    FirstSubset(chosen_);
    do {
      const auto lasts = std::span(others_).subspan(chosen_.empty() ? 0 : chosen_.back() + 1);
      if (numbers_.empty()) {
        for (const int32_t last : lasts) take(number(Sorted(path[slot], last)));
        continue;
      }
      size_t sequence = path[slot];
      for (const size_t other : chosen_) sequence = sequence * player_count_ + others_[other];
      int32_t* by_last = &numbers_[sequence * player_count_];
      for (const int32_t last : lasts) {
        if (by_last[last] < 0) by_last[last] = number(Sorted(path[slot], last));
        take(by_last[last]);
      }
    } while (NextSubset(chosen_, others_.size() - 1) < chosen_.size());
  }

  void Forget() { std::ranges::fill(numbers_, -1); }

 private:
  std::span<const int32_t> Sorted(int32_t own, int32_t last) {
    set_[0] = own;
    for (size_t at = 0; at <= chosen_.size(); ++at) {
      // One step of an insertion sort, without a branch that depends on the players.
      int32_t player = at < chosen_.size() ? others_[chosen_[at]] : last;
      for (size_t before = 0; before <= at; ++before) {
        const int32_t held = set_[before];
        set_[before] = std::min(held, player);
        player = std::max(held, player);
      }
      set_[at + 1] = player;
    }
    return set_;
  }

  size_t player_count_;
  std::vector<size_t> chosen_;
  std::vector<int32_t> others_, set_;
  // By a set's players in the order of the path, as the digits of a number. Empty for wide models.
  std::vector<int32_t> numbers_;
};

}  // namespace shaplens
