// The kernel of product_job.h, compiled for each instruction set.
#include "simd/products.h"

namespace shaplens::SHAPLENS_ISA {

void RunProductJob(const ProductJob& job) { RunProducts(job); }

}  // namespace shaplens::SHAPLENS_ISA

SHAPLENS_END_TARGET
