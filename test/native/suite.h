#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace shaplens::test {

inline void Expect(bool holds, const char* expectation) {
  if (!holds) throw std::runtime_error(expectation);
}

template <class Error, class Work>
bool Throws(const Work& work) {
  try {
    work();
  } catch (const Error&) {
    return true;
  }
  return false;
}

// Runs one test, which fails by throwing.
void Test(const std::string& name, const std::function<void()>& body);

void TestExactness();
void TestThreads();
void TestBadInput();
void TestImportance();
void TestProducts();
void TestHorseshoe();

}  // namespace shaplens::test
