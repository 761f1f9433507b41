#include "learner/grower.h"

#include <algorithm>
#include <array>
#include <bit>

namespace shaplens {
namespace {

constexpr size_t kCount = 0, kWeight = 1, kSums = 2;

}  // namespace

// A pass over all rows for each split has no branches, so the compiler runs it on vectors.
void GrownTree::FindLeaves(const Binned& data, std::vector<uint16_t>& leaves) const {
  leaves.assign(data.row_count(), 0);
  const std::span<uint16_t> places = leaves;
  for (size_t at = 0; at < nodes.size(); ++at) {
    const Node node = nodes[at];
    if (node.feature < 0) continue;
    const Bin* bins = data.column(node.feature).bins.data();
    const auto here = static_cast<uint16_t>(at), left = static_cast<uint16_t>(node.left);
    const auto move = [&](const auto& goes_left) {
      for (size_t row = 0; row < places.size(); ++row) {
        const auto child = static_cast<uint16_t>(left + (goes_left(bins[row]) ? 0 : 1));
        places[row] = places[row] == here ? child : places[row];
      }
    };
    if (node.list >= 0) {
      move([&](Bin bin) { return categories[node.list][bin]; });
    } else {
      move([node](Bin bin) { return node.IsLeft(bin); });
    }
  }
}

Grower::Grower(const Binned& data, const Growth& growth, const Control& control)
    : data_(data),
      growth_(growth),
      control_(control),
      width_(kSums + growth.outputs),
      gathered_(data.row_count() * (width_ - 1)),
      total_(width_),
      left_(width_),
      right_rows_(data.row_count()) {
  size_t bins = 1;
  for (size_t at = 0; at < data.feature_count(); ++at) {
    bins = std::max(bins, data.column(at).bin_count);
  }
  histogram_.resize(bins * width_);
}

void Grower::Total(std::span<const int32_t> rows, std::span<const double> terms) {
  const size_t width = width_ - 1;
  total_[kCount] = static_cast<double>(rows.size());
  for (size_t term = 0; term < width; ++term) {
    double sum = 0;
    for (size_t at = 0; at < rows.size(); ++at) {
      sum += gathered_[at * width + term] = terms[rows[at] * width + term];
    }
    total_[kWeight + term] = sum;
  }
}

double Grower::Score(const double* sums) const {
  double squares = 0;
  for (size_t at = kSums; at < width_; ++at) squares += sums[at] * sums[at];
  return squares / (sums[kWeight] + growth_.ridge);
}

// By the mean of one output, which for a single one holds the best of all subsets.
void Grower::SortCategories() {
  const size_t output = std::max_element(total_.begin() + kSums, total_.end()) - total_.begin();
  std::ranges::sort(occupied_, {}, [&](Bin bin) {
    const double* sums = &histogram_[bin * width_];
    return std::pair(sums[output] / (sums[kWeight] + growth_.ridge), bin);
  });
}

// A width of 0 is not known when compiling.
template <size_t kWidth>
void Grower::Scan(int32_t feature, bool missing_left, Choice& best) {
  const size_t width = kWidth > 0 ? kWidth : width_;
  const bool is_categorical = data_.column(feature).is_categorical;
  const bool missing_apart = !is_categorical && occupied_[0] == 0;
  std::array<double, kWidth> fixed{};
  double* left = kWidth > 0 ? fixed.data() : left_.data();
  for (size_t at = 0; at < width; ++at) left[at] = missing_left ? histogram_[at] : 0;
  const auto fewest = static_cast<double>(growth_.leaf_rows);
  size_t cut = occupied_.size();
  double score = best.score, left_weight = 0;
  for (size_t place = missing_apart ? 1 : 0; place < occupied_.size(); ++place) {
    const double* sums = &histogram_[occupied_[place] * width];
    for (size_t at = 0; at < width; ++at) left[at] += sums[at];
    if (total_[kCount] - left[kCount] < fewest) break;
    if (left[kCount] < fewest) continue;
    double left_squares = 0, right_squares = 0;
    for (size_t at = kSums; at < width; ++at) {
      left_squares += left[at] * left[at];
      right_squares += (total_[at] - left[at]) * (total_[at] - left[at]);
    }
    const double one = left[kWeight] + growth_.ridge;
    const double other = total_[kWeight] - left[kWeight] + growth_.ridge;
    const double numerator = left_squares * other + right_squares * one;
    if (!(numerator > score * one * other)) continue;
    score = numerator / (one * other);
    cut = place;
    left_weight = left[kWeight];
  }
  if (cut == occupied_.size()) return;
  // What this node has not seen follows the heavier child.
  const bool left_is_heavier = 2 * left_weight > total_[kWeight];
  best.score = score;
  best.node = {.feature = feature, .missing_left = missing_apart ? missing_left : left_is_heavier};
  if (is_categorical) {
    best.categories = left_is_heavier ? ~GrownTree::Categories() : GrownTree::Categories();
    for (size_t at = 0; at < occupied_.size(); ++at) best.categories[occupied_[at]] = at <= cut;
    best.node.missing_left = best.categories[0];
  } else if (cut + 1 < occupied_.size()) {
    best.node.last_left = static_cast<Bin>((occupied_[cut] + occupied_[cut + 1] - 1) / 2);
  } else {
    best.node.last_left = static_cast<Bin>(data_.column(feature).edges.size());
  }
}

// Returns whether the feature varies among the rows. Marking the bins that occur makes a small node
// cost its rows and not the bins, with no sorting.
template <size_t kWidth>
bool Grower::Try(int32_t feature, std::span<const int32_t> rows, Choice& best) {
  const size_t width = kWidth > 0 ? kWidth : width_;
  const Binned::Column& column = data_.column(feature);
  const Bin* bins = column.bins.data();
  double* histogram = histogram_.data();
  const double* terms = gathered_.data();
  const auto add = [&](Bin bin) {
    double* sums = histogram + bin * width;
    sums[kCount] += 1;
    for (size_t at = kWeight; at < width; ++at) sums[at] += *terms++;
  };
  occupied_.clear();
  if (rows.size() > column.bin_count) {
    for (const int32_t row : rows) add(bins[row]);
    for (size_t bin = 0; bin < column.bin_count; ++bin) {
      if (histogram[bin * width] > 0) occupied_.push_back(static_cast<Bin>(bin));
    }
  } else {
    std::array<uint64_t, kMostBins / 64> marks;
    const size_t words = CeilDiv(column.bin_count, 64);
    std::fill_n(marks.begin(), words, 0);
    for (const int32_t row : rows) {
      add(bins[row]);
      marks[bins[row] / 64] |= uint64_t{1} << (bins[row] % 64);
    }
    for (size_t word = 0; word < words; ++word) {
      for (uint64_t bits = marks[word]; bits != 0; bits &= bits - 1) {
        occupied_.push_back(static_cast<Bin>(word * 64 + std::countr_zero(bits)));
      }
    }
  }
  if (occupied_.size() > 1) {
    if (column.is_categorical) SortCategories();
    Scan<kWidth>(feature, false, best);
    if (!column.is_categorical && occupied_[0] == 0) Scan<kWidth>(feature, true, best);
  }
  for (const Bin bin : occupied_) std::fill_n(histogram + bin * width, width, 0);
  return occupied_.size() > 1;
}

Grower::Choice Grower::Choose(std::span<const int32_t> rows, std::span<int32_t> features,
                              Random& random) {
  // Rounding must not split a node whose rows are all alike.
  Choice best{Score(total_.data()) * (1 + 1e-12), {}, {}};
  for (size_t at = 0, tried = 0; at < features.size() && tried < growth_.tried; ++at) {
    // The order is random even if all are tried, so that copies of a column share its splits.
    std::swap(features[at], features[at + random.Below(features.size() - at)]);
    const bool varies = growth_.outputs == 1 ? Try<kSums + 1>(features[at], rows, best)
                                             : Try<0>(features[at], rows, best);
    tried += varies ? 1 : 0;
  }
  return best;
}

GrownTree Grower::Grow(std::span<int32_t> all, std::span<int32_t> features,
                       std::span<const double> terms, Random& random) {
  struct Open {
    size_t node, depth;
    std::span<int32_t> rows;
  };
  GrownTree tree;
  tree.nodes.resize(1);
  for (std::vector<Open> open{{0, 0, all}}; !open.empty();) {
    const auto [at, depth, rows] = open.back();
    open.pop_back();
    control_.ThrowIfCancelled();
    Total(rows, terms);
    tree.values.resize(tree.nodes.size() * growth_.outputs);
    for (size_t output = 0; output < growth_.outputs; ++output) {
      tree.values[at * growth_.outputs + output] =
          total_[kSums + output] / (total_[kWeight] + growth_.ridge);
    }
    const bool may_split = depth < growth_.depth && rows.size() >= 2 * growth_.leaf_rows;
    Choice choice = may_split ? Choose(rows, features, random) : Choice{};
    GrownTree::Node& node = choice.node;
    node.weight = total_[kWeight];
    if (node.feature >= 0) {
      const Binned::Column& column = data_.column(node.feature);
      node.left = static_cast<int32_t>(tree.nodes.size());
      tree.nodes.resize(tree.nodes.size() + 2);
      if (column.is_categorical) {
        node.list = static_cast<int32_t>(tree.categories.size());
        tree.categories.push_back(choice.categories);
      }
      // Without branches, and keeping the rows in order, which later reads gain from.
      size_t lefts = 0, rights = 0;
      for (const int32_t row : rows) {
        const size_t goes_left = tree.GoesLeft(node, column.bins[row]) ? 1 : 0;
        rows[lefts] = right_rows_[rights] = row;
        lefts += goes_left;
        rights += 1 - goes_left;
      }
      std::copy_n(right_rows_.begin(), rights, rows.subspan(lefts).begin());
      open.push_back({node.left + size_t{1}, depth + 1, rows.subspan(lefts)});
      open.push_back({static_cast<size_t>(node.left), depth + 1, rows.first(lefts)});
    }
    tree.nodes[at] = node;
  }
  return tree;
}

}  // namespace shaplens
