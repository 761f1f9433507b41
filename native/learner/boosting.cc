#include "learner/boosting.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "require.h"
#include "tasks.h"

namespace shaplens {
namespace {

constexpr size_t kPatience = 20;
constexpr double kLeastChance = 1e-12;

class Booster {
 public:
  explicit Booster(const CrossFit& job)
      : job_(job),
        data_(*job.data),
        rows_(data_.row_count()),
        outputs_(job.outcome.size() / rows_),
        grower_(data_,
                {.tried = data_.feature_count(),
                 .leaf_rows = job.leaf_rows,
                 .depth = job.depth,
                 .ridge = 1},
                job.control),
        folds_(std::ranges::max(job.folds) + size_t{1}),
        terms_(outputs_, std::vector<double>(2 * rows_)),
        predicted_(outputs_) {
    for (size_t row = 0; row < rows_; ++row) {
      for (size_t fold = 0; fold < folds_.size(); ++fold) {
        if (fold != job.folds[row]) folds_[fold].training.push_back(static_cast<int32_t>(row));
      }
    }
    for (const Fold& fold : folds_) Require(!fold.training.empty(), "a fold holds every row");
  }

  void Fit(std::span<const uint8_t> subset, std::span<double> best) {
    features_.clear();
    for (size_t feature = 0; feature < subset.size(); ++feature) {
      if (subset[feature] != 0) features_.push_back(static_cast<int32_t>(feature));
    }
    for (Fold& fold : folds_) Start(fold);
    std::vector<double> predictions(best.size());
    double least = std::numeric_limits<double>::infinity();
    for (size_t round = 0, idle = 0;; ++round) {
      const double loss = PredictHeldOut(predictions);
      idle = loss < least - 1e-6 * loss ? 0 : idle + 1;
      if (idle == 0) {
        least = loss;
        std::ranges::copy(predictions, best.begin());
      }
      if (idle == kPatience || round == job_.most_rounds || features_.empty()) return;
      for (size_t fold = 0; fold < folds_.size(); ++fold) {
        // Every subset sees the same draws, so that less noise is left in their differences.
        Random random(job_.seed, round * folds_.size() + fold);
        AddRound(folds_[fold], random);
      }
    }
  }

 private:
  struct Fold {
    std::vector<int32_t> training;
    // [row][output]
    std::vector<double> margins;
  };

  double Outcome(size_t output, size_t row) const { return job_.outcome[output * rows_ + row]; }

  void Start(Fold& fold) const {
    fold.margins.resize(rows_ * outputs_);
    for (size_t output = 0; output < outputs_; ++output) {
      double sum = 0;
      for (const int32_t row : fold.training) sum += Outcome(output, row);
      const auto count = static_cast<double>(fold.training.size());
      // Half a row keeps a class that this fold lacks from being impossible.
      const double chance = (sum + 0.5) / (count + 1);
      const double margin =
          !job_.is_log_loss ? sum / count : std::log(outputs_ > 1 ? chance : chance / (1 - chance));
      for (size_t row = 0; row < rows_; ++row) fold.margins[row * outputs_ + output] = margin;
    }
  }

  void Predict(const Fold& fold, size_t row) {
    const double* margins = &fold.margins[row * outputs_];
    if (outputs_ == 1) {
      predicted_[0] = job_.is_log_loss ? 1 / (1 + std::exp(-margins[0])) : margins[0];
      return;
    }
    std::copy_n(margins, outputs_, predicted_.begin());
    if (!job_.is_log_loss) return;
    const double largest = std::ranges::max(predicted_);
    double sum = 0;
    for (double& value : predicted_) sum += value = std::exp(value - largest);
    for (double& value : predicted_) value /= sum;
  }

  double PredictHeldOut(std::span<double> predictions) {
    double loss = 0;
    for (size_t row = 0; row < rows_; ++row) {
      Predict(folds_[job_.folds[row]], row);
      for (size_t output = 0; output < outputs_; ++output) {
        const double value = predictions[output * rows_ + row] = predicted_[output];
        const double outcome = Outcome(output, row);
        if (!job_.is_log_loss) {
          loss += (value - outcome) * (value - outcome);
        } else if (outcome > 0 || outputs_ == 1) {
          loss -= std::log(std::max(kLeastChance, outcome > 0 ? value : 1 - value));
        }
      }
    }
    return loss;
  }

  // Each round learns from a random half of the rows, which is both quicker and more accurate.
  void AddRound(Fold& fold, Random& random) {
    drawn_.resize(fold.training.size());
    size_t count = 0;
    for (const int32_t row : fold.training) {
      drawn_[count] = row;
      count += random.Below(2);
    }
    drawn_.resize(count);
    for (const size_t row : drawn_) {
      Predict(fold, row);
      for (size_t output = 0; output < outputs_; ++output) {
        const double value = predicted_[output];
        terms_[output][2 * row] = job_.is_log_loss ? value * (1 - value) : 1;
        terms_[output][2 * row + 1] = Outcome(output, row) - value;
      }
    }
    for (size_t output = 0; output < outputs_; ++output) {
      const GrownTree tree = grower_.Grow(drawn_, features_, terms_[output], random);
      tree.FindLeaves(data_, leaves_);
      for (size_t row = 0; row < rows_; ++row) {
        fold.margins[row * outputs_ + output] += job_.rate * tree.values[leaves_[row]];
      }
    }
  }

  const CrossFit& job_;
  const Binned& data_;
  const size_t rows_, outputs_;
  Grower grower_;
  std::vector<Fold> folds_;
  std::vector<int32_t> features_, drawn_;
  std::vector<uint16_t> leaves_;
  // [output][row][Hessian, negative gradient]
  std::vector<std::vector<double>> terms_;
  std::vector<double> predicted_;
};

}  // namespace

void Run(const CrossFit& job) {
  const size_t rows = job.data->row_count(), features = job.data->feature_count();
  const size_t cells = job.outcome.size();
  Require(cells > 0 && cells % rows == 0 && job.folds.size() == rows,
          "every row needs an outcome and a fold");
  Require(job.leaf_rows > 0 && job.depth <= 12, "leaves need rows, and at most 12 splits above");
  Require(features > 0 && job.subsets.size() % features == 0,
          "a subset needs a flag for each feature");
  Require(job.predictions.size() == job.subsets.size() / features * cells,
          "predictions need a cell for each subset, output and row");
  Tasks tasks(job.subsets.size() / features, job.control);
  tasks.Run(job.threads, [&] {
    Booster booster(job);
    for (size_t at = 0; tasks.Take(at); tasks.Advance()) {
      booster.Fit(job.subsets.subspan(at * features, features),
                  job.predictions.subspan(at * cells, cells));
    }
  });
}

}  // namespace shaplens
