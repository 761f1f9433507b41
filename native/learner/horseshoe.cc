// A Gibbs sampler that draws each scale given its coefficient hardly moves among thousands of
// terms. So here a term's scale is drawn with its coefficient integrated out, the large
// coefficients are drawn together, and a global scale takes the small ones along.
#include "learner/horseshoe.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "learner/distributions.h"
#include "require.h"
#include "tasks.h"

namespace shaplens {
namespace {

using Numbers = std::vector<double>;

constexpr size_t kMostTogether = 48;
// A term is small if its prior's deviation is under so many standard errors of its coefficient.
constexpr double kSmall = 1;
// Beyond this, a term's scale only makes the sums lose digits.
constexpr double kLargestScale = 1e6;

class Design {
 public:
  explicit Design(const Horseshoe& job)
      : job_(job),
        rows_(job.outcome.size()),
        words_((rows_ + 31) / 32),
        lines_(job.lines.size() / rows_) {}

  size_t count() const { return job_.scales.size(); }

  void Check() const {
    Require(job_.lines.size() == lines_ * rows_ && count() >= std::max(lines_, job_.first_group) &&
                job_.rules.size() == (count() - lines_) * words_,
            "each term needs a cell in each row");
    Require(std::ranges::all_of(job_.scales, [](double scale) { return scale > 0 && scale <= 1; }),
            "a scale is out of range");
    const auto is_finite = [](double cell) { return std::abs(cell) < 1e50; };
    Require(
        std::ranges::all_of(job_.lines, is_finite) && std::ranges::all_of(job_.outcome, is_finite),
        "a cell is not finite");
    for (size_t word = words_; word <= job_.rules.size() && rows_ % 32 != 0; word += words_) {
      Require(static_cast<uint32_t>(job_.rules[word - 1]) >> (rows_ % 32) == 0,
              "a rule holds beyond the last row");
    }
  }

  // Calls `visit(row, cell)` wherever the term may be other than 0.
  template <class Visit>
  void Each(size_t term, const Visit& visit) const {
    if (term < lines_) {
      for (size_t row = 0; row < rows_; ++row) visit(row, job_.lines[term * rows_ + row]);
      return;
    }
    const int32_t* words = &job_.rules[(term - lines_) * words_];
    for (size_t word = 0; word < words_; word += 2) {
      uint64_t bits = static_cast<uint32_t>(words[word]);
      if (word + 1 < words_) bits |= uint64_t{static_cast<uint32_t>(words[word + 1])} << 32;
      for (; bits != 0; bits &= bits - 1) visit(32 * word + std::countr_zero(bits), 1.0);
    }
  }

  void Add(size_t term, double factor, Numbers& to) const {
    Each(term, [&](size_t row, double cell) { to[row] += factor * cell; });
  }

 private:
  const Horseshoe& job_;
  const size_t rows_, words_, lines_;
};

// The intercept is integrated out of every step but its own, which is as if each term were centred.
class Chain {
 public:
  Chain(const Horseshoe& job, size_t number)
      : job_(job),
        terms_(job),
        random_(job.seed, number),
        rows_(job.outcome.size()),
        weights_(rows_, 0.25),
        residual_(rows_),
        scratch_(rows_),
        betas_(terms_.count()),
        scales_(terms_.count()),
        small_(terms_.count()) {
    if (!job.is_log_loss) std::ranges::fill(weights_, 1);
    for (size_t row = 0; row < rows_; ++row) {
      residual_[row] = job.is_log_loss ? 4 * job.outcome[row] - 2 : job.outcome[row];
    }
    total_weight_ = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    // Chains start apart, so that their agreement says something.
    for (double& global : globals_) global = 0.003 * std::exp(random_.Normal());
    for (size_t term = 0; term < terms_.count(); ++term) {
      scales_[term] = PriorScale(term);
      small_[term] = kSmall / std::sqrt(std::max(Measure(term).precision, 1e-9));
    }
  }

  void Sweep() {
    UpdateEach();
    UpdateLargest();
    for (size_t group = 0; group < globals_.size(); ++group) UpdateGlobal(group);
    UpdateShared();
    if (!job_.is_log_loss) UpdateSigma();
    intercept_ = Mean(residual_) + sigma_ * random_.Normal() / std::sqrt(total_weight_);
    if (job_.is_log_loss) UpdateWeights();
  }

  void Write(std::span<double> draw) const {
    std::ranges::copy(betas_, draw.begin());
    draw[betas_.size()] = intercept_;
    draw[betas_.size() + 1] = sigma_;
  }

 private:
  // Weighted sums over the rows: of the term, of its centred square, and of it times the residual.
  struct Sums {
    double mass = 0, precision = 0, pull = 0;
  };

  Sums Measure(size_t term) const {
    Sums sums;
    terms_.Each(term, [&](size_t row, double cell) {
      const double weighted = weights_[row] * cell;
      sums.mass += weighted;
      sums.precision += weighted * cell;
      sums.pull += weighted * residual_[row];
    });
    sums.precision = std::max(0.0, sums.precision - sums.mass * sums.mass / total_weight_);
    return sums;
  }

  double Mean(const Numbers& cells) const {
    return std::inner_product(cells.begin(), cells.end(), weights_.begin(), 0.0) / total_weight_;
  }

  double Squares(const Numbers& cells) const {
    const double mean = Mean(cells);
    double sum = 0;
    for (size_t row = 0; row < rows_; ++row)
      sum += weights_[row] * (cells[row] - mean) * (cells[row] - mean);
    return sum;
  }

  double OwnScale(size_t term) const {
    return job_.scales[term] * globals_[term < job_.first_group ? 0 : 1];
  }

  double PriorScale(size_t term) {
    return OwnScale(term) * std::tan(random_.Uniform() * std::numbers::pi / 2);
  }

  bool Accepts(double log_ratio) { return log_ratio >= 0 || -random_.Exponential() < log_ratio; }

  void UpdateEach() {
    double mean = Mean(residual_);
    for (size_t term = 0; term < terms_.count(); ++term) {
      const Sums sums = Measure(term);
      const double precision = sums.precision,
                   pull = sums.pull - sums.mass * mean + precision * betas_[term];
      const auto evidence = [&](double scale) {
        const double gain = 1 + scale * scale * precision, standard = scale * pull / sigma_;
        return (standard * standard / gain - std::log(gain)) / 2;
      };
      double& scale = scales_[term];
      const double fresh = PriorScale(term);
      if (fresh < kLargestScale && Accepts(evidence(fresh) - evidence(scale))) scale = fresh;
      if (scale > small_[term]) {
        // The prior seldom proposes so large a scale, so it also takes a step from where it is.
        const double near = scale * std::exp(random_.Normal());
        if (near > small_[term] && near < kLargestScale &&
            Accepts(evidence(near) - evidence(scale) + LogPrior(near / OwnScale(term)) -
                    LogPrior(scale / OwnScale(term)))) {
          scale = near;
        }
      }
      const double variance = scale * scale / (1 + scale * scale * precision);
      const double change =
          variance * pull + sigma_ * std::sqrt(variance) * random_.Normal() - betas_[term];
      betas_[term] += change;
      terms_.Add(term, -change, residual_);
      mean -= change * sums.mass / total_weight_;
    }
  }

  void UpdateLargest() {
    std::vector<size_t> chosen;
    for (size_t term = 0; term < terms_.count(); ++term) {
      if (scales_[term] > small_[term]) chosen.push_back(term);
    }
    std::ranges::stable_sort(chosen, std::greater(),
                             [&](size_t term) { return scales_[term] / small_[term]; });
    const size_t size = std::min(chosen.size(), kMostTogether);
    // The lower triangle of the precision of their changes becomes its Cholesky factor.
    Numbers factor(size * size), changes(size);
    for (size_t one = 0; one < size; ++one) {
      const size_t term = chosen[one];
      std::ranges::fill(scratch_, 0);
      terms_.Add(term, 1, scratch_);
      const double mean = Mean(scratch_), prior = 1 / (scales_[term] * scales_[term]);
      for (size_t row = 0; row < rows_; ++row)
        scratch_[row] = weights_[row] * (scratch_[row] - mean);
      double pull = std::inner_product(scratch_.begin(), scratch_.end(), residual_.begin(),
                                       -prior * betas_[term]);
      for (size_t other = 0; other <= one; ++other) {
        double sum = other == one ? prior : 0;
        terms_.Each(chosen[other], [&](size_t row, double cell) { sum += cell * scratch_[row]; });
        for (size_t at = 0; at < other; ++at)
          sum -= factor[one * size + at] * factor[other * size + at];
        // Terms that rounding cannot tell apart are left to their own updates.
        if (other == one && !(sum > 1e-10 * total_weight_)) return;
        factor[one * size + other] =
            other == one ? std::sqrt(sum) : sum / factor[other * size + other];
        if (other < one) pull -= factor[one * size + other] * changes[other];
      }
      changes[one] = pull / factor[one * size + one];
    }
    for (double& change : changes) change += sigma_ * random_.Normal();
    for (size_t one = size; one-- > 0;) {
      changes[one] /= factor[one * size + one];
      for (size_t at = 0; at < one; ++at) changes[at] -= factor[one * size + at] * changes[one];
      betas_[chosen[one]] += changes[one];
      terms_.Add(chosen[one], -changes[one], residual_);
    }
  }

  // The density of a half-Cauchy's logarithm, but for a constant.
  static double LogPrior(double scale) { return -std::log(scale + 1 / scale); }

  // Large terms keep their scales. Each small one keeps its quantile among small scales, and its
  // coefficient in units of its scale.
  void UpdateGlobal(size_t group) {
    const size_t first = group == 0 ? 0 : job_.first_group,
                 end = group == 0 ? job_.first_group : terms_.count();
    size_t large = 0;
    for (size_t term = first; term < end; ++term) large += scales_[term] > small_[term] ? 1 : 0;
    const double before = globals_[group];
    const double after =
        before * std::exp(1.8 * random_.Normal() / std::sqrt(1 + static_cast<double>(large)));
    double log_ratio = LogPrior(after / shared_) - LogPrior(before / shared_);
    Numbers growth(end - first, 1);
    scratch_ = residual_;
    for (size_t term = first; term < end; ++term) {
      const double was = job_.scales[term] * before, is = job_.scales[term] * after,
                   scale = scales_[term];
      if (scale > small_[term]) {
        log_ratio += LogPrior(scale / is) - LogPrior(scale / was);
        continue;
      }
      const double stretch = std::atan(small_[term] / is) / std::atan(small_[term] / was);
      log_ratio += std::log(stretch);
      growth[term - first] = is * std::tan(stretch * std::atan(scale / was)) / scale;
      terms_.Add(term, (1 - growth[term - first]) * betas_[term], scratch_);
    }
    if (!Accepts(log_ratio + (Squares(residual_) - Squares(scratch_)) / (2 * sigma_ * sigma_)))
      return;
    globals_[group] = after;
    residual_.swap(scratch_);
    for (size_t term = first; term < end; ++term) {
      scales_[term] *= growth[term - first];
      betas_[term] *= growth[term - first];
    }
  }

  void UpdateShared() {
    const auto density = [&](double tau) {
      return LogPrior(tau) + LogPrior(globals_[0] / tau) + LogPrior(globals_[1] / tau);
    };
    const double fresh = shared_ * std::exp(2 * random_.Normal());
    if (Accepts(density(fresh) - density(shared_))) shared_ = fresh;
  }

  void UpdateSigma() {
    double squares = Squares(residual_);
    for (size_t term = 0; term < terms_.count(); ++term)
      squares += std::pow(betas_[term] / scales_[term], 2);
    const double shape = static_cast<double>(rows_ - 1 + terms_.count()) / 2;
    sigma_ = std::sqrt(squares / 2 / DrawGamma(shape, random_));
  }

  void UpdateWeights() {
    total_weight_ = 0;
    for (size_t row = 0; row < rows_; ++row) {
      const double lean = job_.outcome[row] - 0.5, fitted = lean / weights_[row] - residual_[row];
      weights_[row] = DrawPolyaGamma(intercept_ + fitted, random_);
      residual_[row] = lean / weights_[row] - fitted;
      total_weight_ += weights_[row];
    }
  }

  const Horseshoe& job_;
  const Design terms_;
  Random random_;
  const size_t rows_;
  // [row]. The residual holds the intercept, and for the log loss it is of the working outcome.
  Numbers weights_, residual_, scratch_;
  // [term]. A scale is lambda_j tau_g tau, and is small up to `small_`, which never changes.
  Numbers betas_, scales_, small_;
  // tau_g tau, and tau.
  std::array<double, 2> globals_{};
  double shared_ = 1, sigma_ = 1, intercept_ = 0, total_weight_ = 0;
};

}  // namespace

void Run(const Horseshoe& job) {
  Require(job.outcome.size() >= 3, "a regression needs three rows");
  Design(job).Check();
  const size_t width = job.scales.size() + 2, kept = job.draws.size() / width / job.chains;
  Require(kept > 0 && job.draws.size() == job.chains * kept * width,
          "the draws have the wrong size");
  const size_t sweeps = job.warm_up + kept * job.thinning;
  Tasks tasks(job.chains, job.control);
  tasks.Run(job.threads, [&] {
    for (size_t number = 0; tasks.Take(number);) {
      Chain chain(job, number);
      for (size_t sweep = 0, next = number * kept; sweep < sweeps; ++sweep) {
        chain.Sweep();
        tasks.Advance(1 / static_cast<double>(sweeps));
        if (sweep < job.warm_up || (sweep - job.warm_up + 1) % job.thinning != 0) continue;
        chain.Write(job.draws.subspan(next++ * width, width));
      }
    }
  });
}

}  // namespace shaplens
