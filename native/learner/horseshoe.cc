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
#include <utility>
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
// In the same unit: the scale of a term that has just been noticed.
constexpr double kWide = 2.5;
// Beyond this, a term's scale only makes the sums lose digits.
constexpr double kLargestScale = 1e6;

// The terms' cells. A rule is kept as the list of its rows.
class Design {
 public:
  explicit Design(const Horseshoe& job)
      : job_(job), rows_(job.outcome.size()), lines_(job.lines.size() / rows_) {
    const size_t words = (rows_ + 31) / 32;
    Require(job.lines.size() == lines_ * rows_ && count() >= std::max(lines_, job.first_group) &&
                job.rules.size() == (count() - lines_) * words,
            "each term needs a cell in each row");
    Require(std::ranges::all_of(job.scales, [](double scale) { return scale > 0 && scale <= 1; }),
            "a scale is out of range");
    const auto is_finite = [](double cell) { return std::abs(cell) < 1e50; };
    Require(
        std::ranges::all_of(job.lines, is_finite) && std::ranges::all_of(job.outcome, is_finite),
        "a cell is not finite");
    holding_.resize(count() - lines_);
    for (size_t at = 0; at < job.rules.size(); ++at) {
      for (auto bits = static_cast<uint32_t>(job.rules[at]); bits != 0; bits &= bits - 1) {
        const size_t row = 32 * (at % words) + std::countr_zero(bits);
        Require(row < rows_, "a rule holds beyond the last row");
        holding_[at / words].push_back(static_cast<uint32_t>(row));
      }
    }
  }

  size_t count() const { return job_.scales.size(); }

  // Over the rows, of the term's cell times `factor(row)`.
  template <class Factor>
  double Sum(size_t term, const Factor& factor) const {
    if (term < lines_) {
      return SumOf(rows_, [&](size_t row) { return job_.lines[term * rows_ + row] * factor(row); });
    }
    const std::vector<uint32_t>& rows = holding_[term - lines_];
    return SumOf(rows.size(), [&](size_t at) { return factor(rows[at]); });
  }

  // `mass` is the weighted sum of the cells, which for a rule is also that of their squares.
  double Squares(size_t term, const Numbers& weights, double mass) const {
    if (term >= lines_) return mass;
    return Sum(term, [&](size_t row) { return job_.lines[term * rows_ + row] * weights[row]; });
  }

  void Add(size_t term, double factor, Numbers& to) const {
    if (term >= lines_) {
      for (const uint32_t row : holding_[term - lines_]) to[row] += factor;
      return;
    }
    for (size_t row = 0; row < rows_; ++row) to[row] += factor * job_.lines[term * rows_ + row];
  }

 private:
  // Four sums side by side do not wait for each other.
  template <class Part>
  static double SumOf(size_t count, const Part& part) {
    double a = 0, b = 0, c = 0, d = 0;
    size_t at = 0;
    for (; at + 4 <= count; at += 4) {
      a += part(at);
      b += part(at + 1);
      c += part(at + 2);
      d += part(at + 3);
    }
    for (; at < count; ++at) a += part(at);
    return (a + b) + (c + d);
  }

  const Horseshoe& job_;
  const size_t rows_, lines_;
  std::vector<std::vector<uint32_t>> holding_;
};

// The intercept is integrated out of every step but its own, which is as if each term were centred.
class Chain {
 public:
  Chain(const Horseshoe& job, const Design& terms, size_t number)
      : job_(job),
        terms_(terms),
        random_(job.seed, number),
        rows_(job.outcome.size()),
        weights_(rows_, 0.25),
        residual_(rows_),
        scratch_(rows_),
        betas_(terms_.count()),
        scales_(terms_.count()),
        small_(terms_.count()),
        masses_(terms_.count()),
        precisions_(terms_.count()) {
    if (!job.is_log_loss) std::ranges::fill(weights_, 1);
    for (size_t row = 0; row < rows_; ++row) {
      residual_[row] = job.is_log_loss ? 4 * job.outcome[row] - 2 : job.outcome[row];
    }
    Weigh();
    // Chains start apart, so that their agreement says something.
    for (double& global : globals_) global = 0.003 * std::exp(random_.Normal());
    for (size_t term = 0; term < terms_.count(); ++term) {
      scales_[term] = OwnScale(term) * HalfCauchy();
      small_[term] = kSmall / std::sqrt(std::max(precisions_[term], 1e-9));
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
  void Weigh() {
    total_weight_ = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    for (size_t term = 0; term < terms_.count(); ++term) {
      const double mass = terms_.Sum(term, [&](size_t row) { return weights_[row]; });
      masses_[term] = mass;
      precisions_[term] =
          std::max(0.0, terms_.Squares(term, weights_, mass) - mass * mass / total_weight_);
    }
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

  double HalfCauchy() { return std::tan(random_.Uniform() * std::numbers::pi / 2); }

  bool Accepts(double log_ratio) { return log_ratio >= 0 || -random_.Exponential() < log_ratio; }

  // Given the term's `pull`, its weighted product with what the other terms leave.
  void UpdateScale(size_t term, double pull) {
    const double own = OwnScale(term), wide = kWide * small_[term], standard = pull / sigma_;
    const auto evidence = [&](double scale) {
      const double gain = 1 + scale * scale * precisions_[term];
      return (scale * scale * standard * standard / gain - std::log(gain)) / 2;
    };
    // The prior alone would propose a large scale so seldom that a term stayed in or out for ages.
    const auto excess = [&](double scale) {
      return 1 + wide * (own * own + scale * scale) / (own * (wide * wide + scale * scale));
    };
    double& scale = scales_[term];
    const double fresh = (random_.Below(2) == 0 ? own : wide) * HalfCauchy();
    const double odds = excess(scale) / excess(fresh) * std::exp(evidence(fresh) - evidence(scale));
    if (fresh < kLargestScale && random_.Uniform() < odds) scale = fresh;
    if (scale <= small_[term]) return;
    const double near = scale * std::exp(random_.Normal());
    if (near > small_[term] && near < kLargestScale &&
        Accepts(evidence(near) - evidence(scale) + LogPrior(near / own) - LogPrior(scale / own))) {
      scale = near;
    }
  }

  void UpdateEach() {
    double mean = Mean(residual_);
    for (size_t term = 0; term < terms_.count(); ++term) {
      const double product =
          job_.is_log_loss
              ? terms_.Sum(term, [&](size_t row) { return weights_[row] * residual_[row]; })
              : terms_.Sum(term, [&](size_t row) { return residual_[row]; });
      const double precision = precisions_[term];
      const double pull = product - masses_[term] * mean + precision * betas_[term];
      UpdateScale(term, pull);
      const double scale = scales_[term];
      const double variance = scale * scale / (1 + scale * scale * precision);
      const double change =
          variance * pull + sigma_ * std::sqrt(variance) * random_.Normal() - betas_[term];
      betas_[term] += change;
      terms_.Add(term, -change, residual_);
      mean -= change * masses_[term] / total_weight_;
    }
  }

  void UpdateLargest() {
    std::vector<size_t> chosen;
    for (size_t term = 0; term < terms_.count(); ++term) {
      if (scales_[term] > small_[term]) chosen.push_back(term);
    }
    std::ranges::sort(chosen, std::greater(),
                      [&](size_t term) { return std::pair(scales_[term] / small_[term], term); });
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
        double sum = terms_.Sum(chosen[other], [&](size_t row) { return scratch_[row]; });
        if (other == one) sum += prior;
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
    for (size_t row = 0; row < rows_; ++row) {
      const double lean = job_.outcome[row] - 0.5, fitted = lean / weights_[row] - residual_[row];
      weights_[row] = DrawPolyaGamma(intercept_ + fitted, random_);
      residual_[row] = lean / weights_[row] - fitted;
    }
    Weigh();
  }

  const Horseshoe& job_;
  const Design& terms_;
  Random random_;
  const size_t rows_;
  // [row]. The residual holds the intercept, and for the log loss it is of the working outcome.
  Numbers weights_, residual_, scratch_;
  // [term]. A scale is lambda_j tau_g tau, and is small up to `small_`, which never changes.
  Numbers betas_, scales_, small_;
  // [term]: the weighted sums of its cells, and of their centred squares.
  Numbers masses_, precisions_;
  // tau_g tau, and tau.
  std::array<double, 2> globals_{};
  double shared_ = 1, sigma_ = 1, intercept_ = 0, total_weight_ = 0;
};

}  // namespace

void Run(const Horseshoe& job) {
  Require(job.outcome.size() >= 3, "a regression needs three rows");
  const Design design(job);
  const size_t width = job.scales.size() + 2, kept = job.draws.size() / width / job.chains;
  Require(kept > 0 && job.draws.size() == job.chains * kept * width,
          "the draws have the wrong size");
  const size_t sweeps = job.warm_up + kept * job.thinning;
  Tasks tasks(job.chains, job.control);
  tasks.Run(job.threads, [&] {
    for (size_t number = 0; tasks.Take(number);) {
      Chain chain(job, design, number);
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
