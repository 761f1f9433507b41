#include "credits.h"

namespace shaplens {

void Credits::List(std::span<const Tree> section) {
  const Forest& forest = *job_.forest;
  local_.Clear();
  start_.clear();
  credits_.clear();
  for (const Tree& tree : section) {
    for (const Split& split : tree.splits) {
      if (job_.order() > 1) {
        start_.push_back(ListSets(split, tree.output));
        continue;
      }
      const int32_t player = forest.player_of(split.feature);
      start_.push_back(credits_.size());
      credits_.push_back(local_.Find(job_.SeriesOf({&player, 1}, tree.output)));
    }
  }
}

// Splits on the same player with the same players above them share one list.
size_t Credits::ListSets(const Split& split, int32_t output) {
  constexpr size_t kUnlisted = ~size_t{0};
  const std::span<const int32_t> path = players_.Advance(*job_.forest, split);
  if (listed_.size() < path.size()) listed_.resize(path.size());
  std::vector<size_t>& by_slot = listed_[path.size() - 1];
  if (split.opens_slot) by_slot.assign(path.size(), kUnlisted);
  size_t& start = by_slot[split.slot];
  if (start != kUnlisted) return start;
  job_.control.ThrowIfCancelled();
  constexpr double kMostCredits = 1 << 26;
  start = credits_.size();
  if (static_cast<double>(start) + Binomial(path.size() - 1, job_.order() - 1) > kMostCredits) {
    throw TooManyTerms();
  }
  sets_.ForEach(path, split.slot,
                [&](auto set) { credits_.push_back(local_.Find(job_.SeriesOf(set, output))); });
  return start;
}

}  // namespace shaplens
