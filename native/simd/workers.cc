// The one source that is compiled for each instruction set.
#include "simd/interventional.h"
#include "simd/linear.h"
#include "simd/path_worker.h"
#include "simd/quadrature.h"
#include "simd/set_ledger.h"
#include "simd/single_row.h"
#include "simd/table.h"

namespace shaplens::SHAPLENS_ISA {
namespace {

// A section credits many more sets than players, so fewer rows keep its sums in the cache.
constexpr size_t kRowsForSets = 128;
// Tables are written again for each batch.
constexpr size_t kRowsForTables = 16 * kBlockRows;

template <class W>
std::unique_ptr<Worker> Make(const Job& job) {
  return std::unique_ptr<Worker>(new W(job));
}

template <class Real>
Kernel WithRowsAsLanes(const Job& job) {
  if (job.method == Method::kLinear)
    return {kBlockRows, Make<PathWorker<Real, LinearKernel<Real>>>};
  if (job.order() > 1) {
    return {kRowsForSets, Make<PathWorker<Real, QuadratureKernel<Real, SetLedgers<Real>>>>};
  }
  return {kBlockRows, Make<PathWorker<Real, QuadratureKernel<Real, PlayerLedgers<Real>>>>};
}

}  // namespace

Kernel ChooseKernel(const Job& job) {
  switch (job.method) {
    case Method::kSingleRows:
      return {1, job.order() > 1 ? Make<SingleRowWorker<RowSetLedgers>>
                                 : Make<SingleRowWorker<RowPlayerLedgers>>};
    case Method::kTable:
      return {kRowsForTables, Make<PathWorker<double, TableKernel>>};
    case Method::kInterventional:
      return {InterventionalWorker::BatchRows(job), Make<InterventionalWorker>, true};
    default:
      return job.precision == Precision::kDouble ? WithRowsAsLanes<double>(job)
                                                 : WithRowsAsLanes<float>(job);
  }
}

}  // namespace shaplens::SHAPLENS_ISA

SHAPLENS_END_TARGET
