// The one source that is compiled for each instruction set.
#include "simd/path_worker.h"
#include "simd/quadrature.h"
#include "simd/set_ledger.h"

namespace shaplens::SHAPLENS_ISA {
namespace {

template <class W>
std::unique_ptr<Worker> Make(const Job& job) {
  return std::unique_ptr<Worker>(new W(job));
}

template <class Real>
Kernel ChooseFor(const Job& job) {
  if (job.order() > 1) {
    // A section credits many more sets than players, so fewer rows keep its sums in the cache.
    constexpr size_t kRowsForSets = 128;
    return {kRowsForSets, Make<PathWorker<Real, QuadratureKernel<Real, SetLedgers<Real>>>>};
  }
  return {kBlockRows, Make<PathWorker<Real, QuadratureKernel<Real, PlayerLedgers<Real>>>>};
}

}  // namespace

Kernel ChooseKernel(const Job& job) {
  return job.precision == Precision::kDouble ? ChooseFor<double>(job) : ChooseFor<float>(job);
}

}  // namespace shaplens::SHAPLENS_ISA

SHAPLENS_END_TARGET
