#include "credits.h"

namespace shaplens {

void Credits::List(std::span<const Tree> section) {
  const Forest& forest = *job_.forest;
  local_.Clear();
  start_.clear();
  credits_.clear();
  for (const Tree& tree : section) {
    for (const Split& split : tree.splits) {
      start_.push_back(credits_.size());
      if (job_.order() == 1) {
        const int32_t player = forest.player_of(split.feature);
        credits_.push_back(local_.Find(job_.SeriesOf({&player, 1}, tree.output)));
        continue;
      }
      job_.control.ThrowIfCancelled();
      sets_.ForEach(players_.Advance(forest, split), split.slot, [&](auto set) {
        credits_.push_back(local_.Find(job_.SeriesOf(set, tree.output)));
      });
    }
  }
}

}  // namespace shaplens
