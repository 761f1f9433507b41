#pragma once

#include <string_view>
#include <vector>

#include "job.h"
#include "loss_jobs.h"
#include "product_job.h"

namespace shaplens {

// The instruction sets that were compiled in and that this processor runs, the best first.
std::vector<std::string_view> InstructionSets();

// Checks the job and runs it. Throws std::invalid_argument, std::bad_alloc or Cancelled.
void Run(const Job& job, std::string_view instruction_set);
void Run(const SquaresJob& job, std::string_view instruction_set);
void Run(const ChainsJob& job, std::string_view instruction_set);
void Run(const SubSageJob& job, std::string_view instruction_set);
void Run(const ProductJob& job, std::string_view instruction_set);

}  // namespace shaplens
