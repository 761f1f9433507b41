#pragma once

#include "learner/random_forest.h"

namespace shaplens {

// Predicts each row from a subset of the features, with the trees that were grown without the row.
// `subsets` is [subset][feature], and `predictions` is [subset][output][row].
//
// Rows go down level by level, and both ways at a split outside the subset. Those that reach the
// same nodes form a cell, which predicts its in-bag mean, and is not refined below a leaf's size.
void Project(const RandomForest& forest, std::span<const uint8_t> subsets,
             std::span<double> predictions, int threads, const Control& control);

}  // namespace shaplens
