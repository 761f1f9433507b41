#pragma once

#include "learner/random.h"

namespace shaplens {

// Of scale 1, for a shape of 1 or more.
double DrawGamma(double shape, Random& random);

// PG(1, tilt), whose mixture of normals is the logistic likelihood.
double DrawPolyaGamma(double tilt, Random& random);

}  // namespace shaplens
