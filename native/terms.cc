#include "terms.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "path.h"
#include "require.h"

namespace shaplens {

Terms::Terms(std::shared_ptr<const Forest> forest, size_t order, size_t most_bytes,
             const Control& control)
    : forest_(std::move(forest)), order_(order), outputs_(forest_->output_count()) {
  Require(order >= 1 && order <= kHighestOrder, "the order is out of range");
  constexpr size_t kBucketsPerTerm = 4;
  most_terms_ = std::min(most_bytes / ((order_ + outputs_ + kBucketsPerTerm) * sizeof(int32_t)),
                         std::numeric_limits<int32_t>::max() / outputs_);
  buckets_.assign(size_t{1} << (64 - shift_), -1);

  PathPlayers players;
  PathSets sets(order, forest_->player_count());
  int32_t output = 0;
  for (const Tree& tree : forest_->trees()) {
    if (Binomial(tree.path_players, order) > static_cast<double>(most_terms_)) throw TooManyTerms();
    if (std::exchange(output, tree.output) != tree.output) sets.Forget();
    for (const Split& split : tree.splits) {
      control.ThrowIfCancelled();
      const auto path = players.Advance(*forest_, split);
      // A set first appears where the last of its players does.
      if (!split.opens_slot) continue;
      sets.ForEach(path, split.slot, [&](auto set) { return Add(set, output); }, [](int32_t) {});
    }
  }
}

int32_t Terms::Add(std::span<const int32_t> set, int32_t output) {
  int32_t& bucket = buckets_[Probe(set)];
  if (bucket < 0) {
    if (term_count_ == most_terms_) throw TooManyTerms();
    bucket = static_cast<int32_t>(term_count_++);
    players_.insert(players_.end(), set.begin(), set.end());
    series_.resize(term_count_ * outputs_, -1);
  }
  int32_t& series = series_[static_cast<size_t>(bucket) * outputs_ + output];
  if (series < 0) series = static_cast<int32_t>(series_count_++);
  if (term_count_ * 2 > buckets_.size()) Rehash();
  return series;
}

void Terms::Rehash() {
  --shift_;
  buckets_.assign(buckets_.size() * 2, -1);
  for (size_t term = 0; term < term_count_; ++term) {
    buckets_[Probe(players().subspan(term * order_, order_))] = static_cast<int32_t>(term);
  }
}

}  // namespace shaplens
