#pragma once

#include "simd/summing_worker.h"

namespace shaplens::SHAPLENS_ISA {

// Routes a block of rows through each tree and hands it to a path-dependent kernel.
template <class Real, class TreeKernel>
class PathWorker final : public SummingWorker<Real> {
 public:
  explicit PathWorker(const Job& job)
      : SummingWorker<Real>(job), block_(*job.forest), credits_(job) {}

  void Compute(Partial& partial) override {
    const Job& job = this->job();
    block_.Load(job.rows.Slice(partial.first_row, partial.row_count));
    credits_.List(partial.section);
    Real* sums = this->Begin(partial, credits_.series(),
                             RoundUp(partial.row_count, TreeKernel::kMostTileRows));
    size_t first_split = 0;
    for (const Tree& tree : partial.section) {
      if (tree.splits.empty()) {
        for (double& margin : partial.margin) margin += tree.mean;
        continue;
      }
      const RowSet* passing = router_.Route(tree, block_, partial.margin.data());
      if (static_cast<size_t>(tree.path_players) >= job.order()) {
        const FlushDenormals flush;
        kernel_.Explain(Pass<Real>{job, tree, passing, credits_, first_split, sums, partial.stride,
                                   partial.row_count});
      }
      first_split += tree.splits.size();
    }
  }

 private:
  Block block_;
  Credits credits_;
  Router router_;
  TreeKernel kernel_;
};

}  // namespace shaplens::SHAPLENS_ISA
