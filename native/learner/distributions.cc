#include "learner/distributions.h"

#include <cmath>
#include <numbers>

namespace shaplens {
namespace {

constexpr double kPi = std::numbers::pi;
// Where the two series of the Jacobi density meet.
constexpr double kJoint = 0.64;

double NormalBelow(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

double SeriesTerm(int step, double x) {
  const double half = step + 0.5;
  if (x > kJoint) return kPi * half * std::exp(-half * half * kPi * kPi * x / 2);
  return kPi * half * std::pow(2 / (kPi * x), 1.5) * std::exp(-2 * half * half / x);
}

// An inverse Gaussian of mean 1 / z and shape 1, cut off at the joint.
double DrawBelowJoint(double z, Random& random) {
  while (z * kJoint < 1) {
    const double first = random.Exponential(), second = random.Exponential();
    if (first * first > 2 * second / kJoint) continue;
    const double x = kJoint / ((1 + kJoint * first) * (1 + kJoint * first));
    if (random.Exponential() > z * z * x / 2) return x;
  }
  for (const double mean = 1 / z;;) {
    const double normal = random.Normal(), spread = mean * normal * normal;
    const double root = mean / (1 + spread / 2 + std::sqrt(spread + spread * spread / 4));
    const double x = random.Uniform() * (mean + root) <= mean ? root : mean * mean / root;
    if (x < kJoint) return x;
  }
}

}  // namespace

// Marsaglia and Tsang, "A Simple Method for Generating Gamma Variables".
double DrawGamma(double shape, Random& random) {
  for (const double shifted = shape - 1.0 / 3;;) {
    const double normal = random.Normal(), root = 1 + normal / std::sqrt(9 * shifted);
    if (root <= 0) continue;
    const double cube = root * root * root;
    if (-random.Exponential() < normal * normal / 2 + shifted * (1 - cube + std::log(cube))) {
      return shifted * cube;
    }
  }
}

// Polson, Scott and Windle, "Bayesian Inference for Logistic Models Using Polya-Gamma Latent
// Variables".
double DrawPolyaGamma(double tilt, Random& random) {
  const double z = std::abs(tilt) / 2, rate = kPi * kPi / 8 + z * z / 2, root = std::sqrt(kJoint);
  // Far out, the proposal's upper part has no mass left, and its formula would overflow.
  double upper_share = 0;
  if (z < 30) {
    const double upper = kPi / (2 * rate) * std::exp(-rate * kJoint);
    const double lower = 2 * (std::exp(-z) * NormalBelow((kJoint * z - 1) / root) +
                              std::exp(z) * NormalBelow(-(kJoint * z + 1) / root));
    upper_share = upper / (upper + lower);
  }
  for (;;) {
    const double x = random.Uniform() < upper_share ? kJoint + random.Exponential() / rate
                                                    : DrawBelowJoint(z, random);
    double bound = SeriesTerm(0, x);
    const double height = random.Uniform() * bound;
    for (int step = 1;; step += 2) {
      bound -= SeriesTerm(step, x);
      if (height <= bound) return x / 4;
      bound += SeriesTerm(step + 1, x);
      if (height > bound) break;
    }
  }
}

}  // namespace shaplens
