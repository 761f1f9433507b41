#pragma once

#include "simd/pass.h"
#include "simd/summing_worker.h"

namespace shaplens::SHAPLENS_ISA {

// Routes each block of rows through each tree and hands it to a path-dependent kernel.
template <class Real, class TreeKernel>
class PathWorker final : public SummingWorker<Real> {
 public:
  explicit PathWorker(const Job& job) : SummingWorker<Real>(job), credits_(job) {}

  void Compute(Partial& partial, Progress& progress) override {
    const Job& job = this->job();
    const bool explains = job.method != Method::kMargin;
    const std::span<Block> blocks =
        blocks_.Load(*job.forest, job.rows.Slice(partial.first_row, partial.row_count));
    const CreditLists& credits = credits_.List(explains ? partial.section : std::span<const Tree>{},
                                               partial.row_count < job.rows.count);
    Real* sums =
        this->Begin(partial, credits.series, RoundUp(partial.row_count, TreeKernel::kMostTileRows));
    size_t first_split = 0;
    for (const Tree& tree : partial.section) {
      this->AddIfLoneLeaf(tree, partial);
      for (size_t at = 0; at < blocks.size() && !tree.splits.empty(); ++at) {
        const size_t row = at * kBlockRows;
        const RowSet* passing = router_.RouteAll(tree, blocks[at], &partial.margin[row]);
        if (!explains || static_cast<size_t>(tree.path_players) < job.order()) continue;
        const FlushDenormals flush;
        kernel_.Explain(Pass<Real>{job, tree, passing, credits, first_split, sums + row,
                                   partial.stride, blocks[at].rows().count, at > 0});
      }
      first_split += tree.splits.size();
      progress.Finished(tree, partial.row_count);
    }
  }

 private:
  Blocks blocks_;
  Credits credits_;
  Router router_;
  TreeKernel kernel_;
};

}  // namespace shaplens::SHAPLENS_ISA
