#pragma once

#include "simd/patterns.h"
#include "simd/router.h"

namespace shaplens::SHAPLENS_ISA {

// Any number of rows, whose patterns follow a walk.
class Population {
 public:
  // `margin` may be null.
  void Load(const Forest& forest, const Rows& rows, double* margin) {
    rows_ = rows;
    margin_ = margin;
    blocks_ = storage_.Load(forest, rows);
    routers_.resize(blocks_.size());
  }

  void Begin(const Tree& tree) {
    splits_ = tree.splits.data();
    routes_.clear();
    for (size_t at = 0; at < blocks_.size(); ++at) {
      double* margin = margin_ != nullptr ? margin_ + at * kBlockRows : nullptr;
      routes_.push_back(routers_[at].Begin(tree, blocks_[at], margin, false));
    }
    // One slot more than the path has tells a twig's two leaves apart.
    patterns_.Reset(tree.path_players + size_t{1}, rows_.count);
  }

  void Arrive(size_t at, size_t depth) const {
    for (const Route& route : routes_) route.Arrive(at, depth);
  }

  // Writes who fails this edge, or its player above it, into `slot`.
  void Enter(size_t at, size_t side, size_t depth, size_t slot) const {
    for (size_t block = 0; block < routes_.size(); ++block) {
      routes_[block].Enter(at, side, depth);
      patterns_.Set(slot, block * kBlockRows, routes_[block].Sides(at, depth)[side]);
    }
  }

  void Leaf(size_t at, size_t side, size_t depth) const {
    for (const Route& route : routes_) route.Leaf(at, side, depth);
  }

  void Leave(size_t at, size_t depth) const {
    for (size_t block = 0; block < routes_.size(); ++block) {
      routes_[block].Leave(at, depth);
      patterns_.Set(splits_[at].slot, block * kBlockRows, *routes_[block].above[depth]);
    }
  }

  void Clear(size_t slot) const {
    for (size_t block = 0; block < blocks_.size(); ++block) {
      patterns_.Set(slot, block * kBlockRows, blocks_[block].all());
    }
  }

  void Classify(size_t slots) { classes_.Find(patterns_, slots); }

  const Rows& rows() const { return rows_; }
  const PatternClasses& classes() const { return classes_; }

 private:
  Rows rows_;
  double* margin_ = nullptr;
  const Split* splits_ = nullptr;
  Blocks storage_;
  std::span<Block> blocks_;
  std::vector<Router> routers_;
  std::vector<Route> routes_;
  Patterns patterns_;
  PatternClasses classes_;
};

}  // namespace shaplens::SHAPLENS_ISA
