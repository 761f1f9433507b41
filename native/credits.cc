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
      if (job_.terms == nullptr) {
        const int32_t series =
            tree.output * forest.player_count() + forest.player_of(split.feature);
        credits_.push_back(local_.Find(series));
        continue;
      }
      job_.control.ThrowIfCancelled();
      sets_.ForEach(players_.Advance(forest, split), split.slot, [&](auto set) {
        credits_.push_back(local_.Find(job_.terms->SeriesOf(set, tree.output)));
      });
    }
  }
}

}  // namespace shaplens
