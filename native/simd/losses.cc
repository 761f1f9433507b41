// The kernels of loss_jobs.h, compiled for each instruction set.
#include "simd/chains.h"
#include "simd/squares.h"
#include "simd/sub_sage.h"

namespace shaplens::SHAPLENS_ISA {

LossKernels ListLossKernels() { return {RunSquares, RunChains, RunSubSage}; }

}  // namespace shaplens::SHAPLENS_ISA

SHAPLENS_END_TARGET
