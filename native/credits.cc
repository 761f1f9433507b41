#include "credits.h"

#include <cmath>

namespace shaplens {

const CreditLists& Credits::List(std::span<const Tree> section, bool recurs) {
  const Forest& forest = *job_.forest;
  const bool of_sets = job_.order() > 1;
  if (const CreditLists* kept = of_sets ? job_.terms->kept_lists().Find(section) : nullptr) {
    return *kept;
  }
  local_.Clear();
  sets_.Forget();
  lists_.start.clear();
  lists_.credits.clear();
  for (const Tree& tree : section) {
    for (const Split& split : tree.splits) {
      if (of_sets) {
        lists_.start.push_back(static_cast<uint32_t>(ListSets(split, tree.output)));
        continue;
      }
      const int32_t player = forest.player_of(split.feature);
      lists_.start.push_back(static_cast<uint32_t>(lists_.credits.size()));
      lists_.credits.push_back(local_.Find(job_.SeriesOf({&player, 1}, tree.output)));
    }
  }
  lists_.series = local_.series();
  if (of_sets && recurs) job_.terms->kept_lists().Offer(section, lists_);
  return lists_;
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
  start = lists_.credits.size();
  const double count = std::round(Binomial(path.size() - 1, job_.order() - 1));
  if (static_cast<double>(start) + count > kMostCredits) throw TooManyTerms();
  lists_.credits.resize(start + static_cast<size_t>(count));
  int32_t* credit = lists_.credits.data() + start;
  sets_.ForEach(
      path, split.slot, [&](auto set) { return local_.Find(job_.SeriesOf(set, output)); },
      [&](int32_t local) { *credit++ = local; });
  return start;
}

}  // namespace shaplens
