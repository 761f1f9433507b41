// The right answers, from the definitions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "job.h"
#include "models.h"

namespace shaplens::test {

// An output, and then a set's players in ascending order.
using Term = std::vector<int32_t>;
// A term that is absent is zero.
using Indices = std::map<Term, double>;

// [known][unknown]: the weight of a coalition, by how many players outside the set it has and
// lacks.
using Weights = std::vector<std::vector<double>>;
Weights ShapleyWeights(size_t players);
Weights WeightsOfRule(const Rule& rule, size_t players);

// Unknown players take the values of `reference`, or if that is null, are averaged out by cover.
using Oracle = Indices (*)(const Model& model, const Row& row, const Row* reference, size_t order,
                           const Weights& weights);

// Plays the game for every coalition.
Indices EnumerateSubsets(const Model& model, const Row& row, const Row* reference, size_t order,
                         const Weights& weights);
// For too many players to enumerate. Each constant leaf is a product game, which has a closed form.
Indices SumOverLeaves(const Model& model, const Row& row, const Row* reference, size_t order,
                      const Weights& weights);

double Predict(const Model& model, const Row& row, int32_t output);

}  // namespace shaplens::test
