// The loss kernels and the learner under sanitizers. test/unit holds their values against oracles.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "dispatch.h"
#include "jobs.h"
#include "learner/boosting.h"
#include "learner/projection.h"
#include "oracle.h"
#include "suite.h"

namespace shaplens::test {
namespace {

using Numbers = std::vector<double>;

bool IsNear(double one, double other) {
  return std::abs(one - other) <= 1e-9 * (1 + std::abs(one));
}

// [feature][row]
Numbers ByFeature(const std::vector<Row>& rows) {
  Numbers cells(rows.size() * rows[0].size());
  for (size_t at = 0; at < cells.size(); ++at) cells[at] = rows[at % rows.size()][at / rows.size()];
  return cells;
}

class Subject {
 public:
  Subject(int32_t outputs, size_t count)
      : random_(count),
        model_(RandomModel({.players = 5, .outputs = outputs, .trees = 7}, random_)),
        rows_(RandomRows(model_, count, random_)),
        cells_(ByFeature(rows_)),
        intercept_(outputs),
        forest_(Prepare(FlatModel(model_))) {}

  Numbers Squares(std::string_view instruction_set, int threads) {
    Numbers residual(rows_.size(), 1), total(rows_.size()), values(rows_.size() * players());
    std::vector<Rule> rules;
    while (rules.size() < players()) rules.push_back(GaussLegendre(rules.size() + 1));
    Run(SquaresJob{Common(threads), 0, 2, rules, residual, values, total}, instruction_set);
    for (size_t at = 0; at < values.size(); ++at) total[at % rows_.size()] -= values[at];
    for (size_t row = 0; row < rows_.size(); ++row) {
      Expect(std::abs(total[row]) < 1e-7, "a row's values do not add up");
      Expect(IsNear(residual[row], 1 - Predict(model_, rows_[row], 0)), "a residual is wrong");
    }
    return values;
  }

  Numbers Chains(std::string_view instruction_set, int threads) {
    std::vector<int32_t> chain_rows(rows_.size()), orders(rows_.size() * players());
    std::iota(chain_rows.begin(), chain_rows.end(), 0);
    for (size_t at = 0; at < orders.size(); ++at) {
      orders[at] = static_cast<int32_t>((at + at / players()) % players());
    }
    const size_t outputs = intercept_.size(), length = (players() + 1) * outputs;
    Numbers predictions(rows_.size() * length);
    const LossJob common = Common(threads);
    Run(ChainsJob{common, {intercept_}, common.rows, chain_rows, orders, predictions},
        instruction_set);
    for (size_t row = 0; row < rows_.size(); ++row) {
      Expect(IsNear(predictions[(row + 1) * length - outputs], Predict(model_, rows_[row], 0)),
             "a chain does not end at the prediction");
    }
    return predictions;
  }

  Numbers SubSage(std::string_view instruction_set, int threads) {
    constexpr size_t kDraws = 19;
    const bool has_classes = intercept_.size() > 1;
    Numbers outcome(rows_.size()), values(kDraws * players());
    for (size_t row = 0; row < outcome.size(); ++row) outcome[row] = static_cast<double>(row % 3);
    std::vector<uint8_t> counts(kDraws * rows_.size());
    for (size_t at = 0; at < counts.size(); ++at) counts[at] = 1 + at % 4;
    const Readout readout{intercept_, has_classes ? Link::kSoftmax : Link::kIdentity};
    Run(SubSageJob{Common(threads), readout, has_classes, 0, outcome, counts, values},
        instruction_set);
    return values;
  }

 private:
  size_t players() const { return forest_->player_count(); }
  LossJob Common(int threads) {
    const Rows rows{cells_.data(), rows_.size(), rows_.size()};
    return {forest_.get(), rows, threads, Control(control_.data())};
  }

  Random random_;
  Model model_;
  std::vector<Row> rows_;
  Numbers cells_, intercept_;
  std::shared_ptr<const Forest> forest_;
  std::array<int32_t, 2> control_{};
};

void ExpectAgreement(int32_t outputs, size_t count, std::string_view instruction_set) {
  Subject subject(outputs, count);
  for (const auto kernel : {&Subject::Squares, &Subject::Chains, &Subject::SubSage}) {
    const Numbers alone = (subject.*kernel)(instruction_set, 1);
    Expect(alone == (subject.*kernel)(instruction_set, 3), "threads change the values");
    Expect(std::ranges::equal(alone, (subject.*kernel)(InstructionSets().back(), 1), IsNear),
           "instruction sets differ");
  }
}

// The first of three columns decides the class, the second is a category, and all have gaps.
Numbers Learn(size_t outputs, int threads) {
  constexpr size_t kRows = 301;
  Random random(outputs);
  Numbers cells(3 * kRows), outcome(outputs * kRows);
  std::vector<uint8_t> folds(kRows);
  for (size_t row = 0; row < kRows; ++row) {
    const size_t kind = random.Below(std::max<size_t>(2, outputs));
    if (kind < outputs) outcome[kind * kRows + row] = 1;
    cells[row] = kind == 0 ? NAN : static_cast<double>(kind);
    cells[kRows + row] = random.OneIn(9) ? NAN : static_cast<double>(random.Below(kMostCategories));
    cells[2 * kRows + row] = random.OneIn(9) ? NAN : random.Between(-1, 1);
    folds[row] = row % 4;
  }
  std::array<int32_t, 2> shared{};
  const Control control(shared.data());
  const std::vector<uint8_t> is_categorical{0, 1, 0}, subsets{1, 0, 0, 1, 1, 1, 0, 1, 1};
  const auto data = std::make_shared<const Binned>(Rows{cells.data(), kRows, kRows}, is_categorical,
                                                   64, threads, control);
  Growth growth;
  growth.outputs = outputs;
  growth.depth = 30;
  growth.tried = growth.leaf_rows = 3;
  const RandomForest forest(data, outcome, growth, 30, 1, threads, control);
  Expect(forest.Export(5).tree_output.size() == 5 * outputs, "trees are missing");
  Numbers projected(3 * outcome.size()), boosted(projected.size());
  Project(forest, subsets, projected, threads, control);
  Run(CrossFit{data.get(), outcome, true, folds, subsets, 3, 2, 40, 0.3, 1, threads, control,
               boosted});
  for (size_t cell = 0; cell < outcome.size(); ++cell) {
    Expect(IsNear(projected[cell], outcome[cell]), "the forest has not learned the class");
    Expect(std::abs(boosted[cell] - outcome[cell]) < 0.1, "boosting has not learned the class");
  }
  projected.insert(projected.end(), boosted.begin(), boosted.end());
  return projected;
}

}  // namespace

void TestImportance() {
  for (const int32_t outputs : {1, 3}) {
    const std::string shape = std::to_string(outputs) + " outputs";
    Test("the learner, " + shape,
         [&] { Expect(Learn(outputs, 1) == Learn(outputs, 3), "threads change the fit"); });
    for (const std::string_view instruction_set : InstructionSets()) {
      for (const size_t count : {1, 67, 300}) {
        Test("losses, " + shape + ", " + std::string(instruction_set),
             [&] { ExpectAgreement(outputs, count, instruction_set); });
      }
    }
  }
}

}  // namespace shaplens::test
