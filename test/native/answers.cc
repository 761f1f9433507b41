#include "answers.h"

#include <array>
#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <string>

#include "dispatch.h"

namespace shaplens::test {
namespace {

// Leaves lie between -1 and 1, so these are absolute.
constexpr double kDoubleTolerance = 1e-10, kSingleTolerance = 2e-5;

// One row's results, in the job's order.
struct Answer {
  std::vector<double> values, margin, total;
};

void ExpectNear(double found, double expected, double tolerance, const char* what, size_t index,
                size_t row) {
  if (std::abs(found - expected) <= tolerance) return;
  std::array<char, 160> text{};
  std::snprintf(text.data(), text.size(), "%s %zu of row %zu is %.17g, not %.17g", what, index, row,
                found, expected);
  throw std::runtime_error(text.data());
}

std::vector<Term> TermsBySeries(const Job& job) {
  std::vector<Term> terms(job.series_count());
  const int32_t outputs = job.forest->output_count();
  if (job.terms == nullptr) {
    const int32_t players = job.forest->player_count();
    for (int32_t at = 0; at < outputs * players; ++at) {
      const int32_t series = job.forest->series()[at];
      if (series >= 0) terms[series] = {at / players, at % players};
    }
    return terms;
  }
  for (size_t at = 0; at < job.terms->series().size(); ++at) {
    const int32_t series = job.terms->series()[at];
    if (series < 0) continue;
    const auto set = job.terms->players().subspan(at / outputs * job.order(), job.order());
    terms[series] = {static_cast<int32_t>(at % outputs)};
    terms[series].insert(terms[series].end(), set.begin(), set.end());
  }
  return terms;
}

std::vector<double> BySeries(Indices indices, const std::vector<Term>& terms) {
  std::vector<double> values;
  for (const Term& term : terms) {
    const auto found = indices.extract(term);
    values.push_back(found.empty() ? 0 : found.mapped());
  }
  for (const auto& unlisted : indices) {
    if (std::abs(unlisted.second) > kDoubleTolerance) throw std::runtime_error("a term is missing");
  }
  return values;
}

// Returns each series' mean over the background, and then its standard error among the groups.
std::vector<double> Summarise(const std::vector<std::vector<double>>& by_reference,
                              const Sample& background, std::span<const uint8_t> group_of) {
  const size_t count = by_reference.front().size();
  const auto rows = static_cast<double>(group_of.size());
  std::vector<double> summary(2 * count);
  for (size_t series = 0; series < count; ++series) {
    std::array<double, kBackgroundGroups> sums{}, sizes{};
    for (size_t row = 0; row < group_of.size(); ++row) {
      const double value = by_reference[background.drawn[row]][series];
      summary[series] += value / rows;
      sums[group_of[row]] += value;
      ++sizes[group_of[row]];
    }
    double groups = 0, squares = 0;
    for (size_t group = 0; group < kBackgroundGroups; ++group) {
      if (sizes[group] == 0) continue;
      const double deviation = sums[group] / sizes[group] - summary[series];
      squares += sizes[group] * deviation * deviation;
      ++groups;
    }
    if (groups > 1) summary[count + series] = std::sqrt(squares / (groups - 1) / rows);
  }
  return summary;
}

Answer Solve(const Problem& problem, const Weights& weights, const Job& job, const Row& row) {
  Answer answer;
  answer.total.resize(problem.model.outputs);
  for (int32_t output = 0; output < problem.model.outputs; ++output) {
    answer.margin.push_back(Predict(problem.model, row, output));
  }
  if (job.method == Method::kMargin) return answer;
  const std::vector<Term> terms = TermsBySeries(job);
  const auto against = [&](const Row* reference) {
    return BySeries(problem.oracle(problem.model, row, reference, job.order(), weights), terms);
  };
  if (job.method == Method::kInterventional) {
    std::vector<std::vector<double>> by_reference;
    by_reference.reserve(problem.background.distinct.size());
    for (const Row& other : problem.background.distinct) by_reference.push_back(against(&other));
    answer.values = Summarise(by_reference, problem.background, job.background_groups);
  } else {
    answer.values = against(nullptr);
  }
  for (size_t at = 0; at < terms.size(); ++at) answer.total[terms[at][0]] += answer.values[at];
  return answer;
}

void Compare(const Job& job, const Sample& rows, const std::vector<Answer>& answers) {
  const double tolerance =
      job.precision == Precision::kDouble ? kDoubleTolerance : kSingleTolerance;
  const size_t count = rows.drawn.size();
  for (size_t row = 0; row < count; ++row) {
    const Answer& answer = answers[rows.drawn[row]];
    for (size_t at = 0; at < answer.values.size(); ++at) {
      ExpectNear(job.values[at * count + row], answer.values[at], tolerance, "series", at, row);
    }
    for (size_t at = 0; at < answer.margin.size(); ++at) {
      const size_t cell = at * count + row;
      ExpectNear(job.margin[cell], answer.margin[at], kDoubleTolerance, "margin", at, row);
      ExpectNear(job.total[cell], answer.total[at], tolerance, "total", at, row);
    }
  }
}

}  // namespace

void ExpectRightAnswers(const Problem& problem, const Weights& weights, OwnedJob& owned) {
  std::vector<Answer> answers;
  answers.reserve(problem.rows.distinct.size());
  for (const Row& row : problem.rows.distinct) {
    answers.push_back(Solve(problem, weights, owned.job, row));
  }
  for (const std::string_view instruction_set : InstructionSets()) {
    owned.ClearResults();
    Run(owned.job, instruction_set);
    try {
      Compare(owned.job, problem.rows, answers);
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(std::string(instruction_set) + ": " + error.what());
    }
  }
}

}  // namespace shaplens::test
