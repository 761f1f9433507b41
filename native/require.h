#pragma once

#include <stdexcept>

namespace shaplens {

// Guards memory safety against a caller's mistake. Users' mistakes are caught before they get here.
inline void Require(bool holds, const char* expectation) {
  if (!holds) throw std::invalid_argument(expectation);
}

}  // namespace shaplens
