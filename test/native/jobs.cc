#include "jobs.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace shaplens::test {
namespace {

Rows LayOut(const Sample& sample, size_t features, std::vector<double>& matrix) {
  const size_t count = sample.drawn.size();
  matrix = std::vector<double>(features * count);
  for (size_t row = 0; row < count; ++row) {
    for (size_t feature = 0; feature < features; ++feature) {
      matrix[feature * count + row] = sample.distinct[sample.drawn[row]][feature];
    }
  }
  return {.first = matrix.data(), .count = count, .stride = count};
}

// Only the path lengths that occur get a rule, and it has the fewest points that are exact.
std::vector<Rule> ShapleyRules(const Forest& forest, const Variant& variant) {
  std::vector<Rule> rules;
  for (const Tree& tree : forest.trees()) {
    const size_t players = tree.path_players;
    if (players < variant.order) continue;
    rules.resize(std::max(rules.size(), players + 1));
    if (!rules[players].points.empty()) continue;
    rules[players] = variant.method == Method::kLinear
                         ? Chebyshev(players + players % 2)
                         : GaussLegendre((players - variant.order) / 2 + 1);
  }
  return rules;
}

}  // namespace

Rule GaussLegendre(size_t count) {
  const auto n = static_cast<double>(count);
  Rule rule{std::vector<double>(count), std::vector<double>(count)};
  for (size_t root = 0; root < count; ++root) {
    double x = std::cos(std::numbers::pi * (static_cast<double>(root) + 0.75) / (n + 0.5));
    double slope = 0;
    // From this start, Newton's method has converged well before the last step.
    for (int step = 0; step < 8; ++step) {
      double value = x, lower = 1;
      for (size_t degree = 2; degree <= count; ++degree) {
        const auto k = static_cast<double>(degree);
        lower = std::exchange(value, ((2 * k - 1) * x * value - (k - 1) * lower) / k);
      }
      slope = n * (x * value - lower) / (x * x - 1);
      x -= value / slope;
    }
    rule.points[root] = (1 - x) / 2;
    rule.weights[root] = 1 / ((1 - x * x) * slope * slope);
  }
  return rule;
}

Rule Chebyshev(size_t count) {
  const auto n = static_cast<double>(count);
  // No point may be zero, as the middle one of an odd count would be.
  const double offset = count % 2 == 0 ? 0.5 : 0.25;
  Rule rule{std::vector<double>(count), std::vector<double>(count)};
  for (size_t at = 0; at < count; ++at) {
    rule.points[at] = std::cos(std::numbers::pi * (static_cast<double>(at) + offset) / n);
  }
  const Rule exact = GaussLegendre(count / 2 + 1);
  for (size_t own = 0; own < count; ++own) {
    const double y = rule.points[own];
    for (size_t q = 0; q < exact.points.size(); ++q) {
      const double t = exact.points[q];
      double term = exact.weights[q] * std::pow(1 + y, n);
      for (const double other : rule.points) {
        if (other != y) term *= (t - other * (1 - t)) / (y - other);
      }
      rule.weights[own] += term;
    }
  }
  return rule;
}

Sample Draw(std::vector<Row> distinct, size_t count, Random& random) {
  Sample sample{std::move(distinct), std::vector<size_t>(count)};
  for (size_t& row : sample.drawn) row = random.Below(sample.distinct.size());
  return sample;
}

std::vector<Variant> Variants() {
  std::vector<Variant> variants{
      {"margin", Method::kMargin},
      {"linear", Method::kLinear},
      {"linear in single precision", Method::kLinear, Precision::kSingle},
      {"table", Method::kTable, Precision::kDouble, 1, 4 << 20},
      {"table for small trees only", Method::kTable, Precision::kDouble, 1, 8 << 10}};
  for (size_t order = 1; order <= 3; ++order) {
    variants.push_back({"single rows", Method::kSingleRows, Precision::kDouble, order});
    variants.push_back({"quadrature", Method::kQuadrature, Precision::kDouble, order});
    variants.push_back(
        {"quadrature in single precision", Method::kQuadrature, Precision::kSingle, order});
    variants.push_back({"interventional", Method::kInterventional, Precision::kDouble, order});
  }
  return variants;
}

std::shared_ptr<const Forest> Prepare(FlatModel model, int threads) {
  std::array<int32_t, 2> cells{};
  return std::make_shared<const Forest>(model.View(), threads, Control(cells.data()));
}

OwnedJob::OwnedJob(std::shared_ptr<const Forest> forest, const Variant& variant, const Sample& rows,
                   const Sample& background)
    : job{.forest = forest.get(),
          .rows = {},
          .rules = ShapleyRules(*forest, variant),
          .method = variant.method,
          .precision = variant.precision,
          .control = Control(cells.data()),
          .table_bytes = variant.table_bytes,
          .background = {},
          .background_groups = {},
          .values = {},
          .margin = {},
          .total = {}},
      forest_(std::move(forest)) {
  job.rows = LayOut(rows, forest_->feature_count(), rows_);
  if (variant.order > 1) {
    terms_ = std::make_unique<Terms>(forest_, variant.order, size_t{1} << 28, job.control);
    job.terms = terms_.get();
  }
  size_t series = variant.method == Method::kMargin ? 0 : job.series_count();
  if (variant.method == Method::kInterventional) {
    series *= 2;
    job.background = LayOut(background, forest_->feature_count(), background_);
    groups_ = std::vector<uint8_t>(job.background.count);
    for (size_t row = 0; row < groups_.size(); ++row) groups_[row] = row % kBackgroundGroups;
    job.background_groups = groups_;
  }
  job.values = values = std::vector<double>(series * job.rows.count);
  job.margin = margin = std::vector<double>(forest_->output_count() * job.rows.count);
  job.total = total = std::vector<double>(margin.size());
}

void OwnedJob::ClearResults() {
  for (std::vector<double>* results : {&values, &margin, &total}) {
    std::fill(results->begin(), results->end(), 0);
  }
}

}  // namespace shaplens::test
