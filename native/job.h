#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "forest.h"
#include "parallel.h"
#include "terms.h"

namespace shaplens {

enum class Precision : uint8_t { kDouble, kSingle };

enum class Method : uint8_t {
  // Margins alone.
  kMargin,
  // The path-dependent game: by quadrature with rows or with points as lanes, by Linear TreeSHAP,
  // and by Fast TreeSHAP's tables. Of these only quadrature takes terms.
  kQuadrature,
  kSingleRows,
  kLinear,
  kTable,
  kInterventional,
};

// The background is dealt into this many groups. Their spread gives the standard errors.
inline constexpr size_t kBackgroundGroups = 8;

// A run of rows within a matrix that is laid out as [feature][row].
struct Rows {
  const double* first = nullptr;
  size_t count = 0;
  size_t stride = 0;

  const double* column(int32_t feature) const { return first + feature * stride; }
  Rows Slice(size_t begin, size_t length) const {
    return {first != nullptr ? first + begin : nullptr, length, stride};
  }
};

// An index is a weighted sum, over points t, of the mean difference that a set makes when every
// other player is known with probability t. The rule alone says which index a kernel computes.
// For kLinear the points are those at which polynomials are held.
struct Rule {
  std::vector<double> points, weights;
};

// A kernel adds into the results, so they start at zero.
struct Job {
  const Forest* forest = nullptr;
  // Without terms the series are the forest's own, of single players.
  const Terms* terms = nullptr;
  Rows rows;
  // By the number of players on a tree's fullest path.
  std::vector<Rule> rules;
  Method method = Method::kQuadrature;
  // Only kQuadrature and kLinear heed it. The others gain nothing from single precision.
  Precision precision = Precision::kDouble;
  int threads = 1;
  Control control;

  // For kTable: the most that one tree's tables may take. Larger trees go by quadrature.
  double table_bytes = 0;
  // For kInterventional: the background, and each of its rows' group.
  Rows background;
  std::span<const uint8_t> background_groups;
  // How many standard errors a band reaches to either side.
  double band_reach = 1;

  // [series][row]. For kInterventional, as many half widths of bands follow.
  std::span<double> values;
  // [output][row]: the sum of the leaves that the row reaches, found without the kernel.
  std::span<double> margin;
  // [output][row]: the sum of all series, for checking against the margin.
  std::span<double> total;

  size_t order() const { return terms != nullptr ? terms->order() : 1; }
  int32_t SeriesOf(std::span<const int32_t> set, int32_t output) const {
    return terms != nullptr ? terms->SeriesOf(set, output)
                            : forest->series()[output * forest->player_count() + set[0]];
  }
  size_t series_count() const {
    return terms != nullptr ? terms->series_count() : forest->series_count();
  }
};

}  // namespace shaplens
