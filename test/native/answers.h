#pragma once

#include <cstddef>
#include <vector>

#include "jobs.h"
#include "oracle.h"

namespace shaplens::test {

struct Problem {
  Model model;
  Sample rows, background;
  Oracle oracle = EnumerateSubsets;
};

// Runs the job on every instruction set. Throws unless each value, standard error, margin and total
// is the oracle's, and each term without a series is zero.
void ExpectRightAnswers(const Problem& problem, const Weights& weights, OwnedJob& owned);

}  // namespace shaplens::test
