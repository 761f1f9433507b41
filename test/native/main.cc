// Tests the kernels without Node, so that sanitizers and emulators can run them.
// Any arguments name the instruction sets that must be the ones to run, the best first.
#include <cstdio>
#include <string_view>
#include <vector>

#include "dispatch.h"
#include "suite.h"

namespace shaplens::test {
namespace {

int passed = 0, failed = 0;

}  // namespace

void Test(const std::string& name, const std::function<void()>& body) {
  try {
    body();
    ++passed;
  } catch (const std::exception& error) {
    ++failed;
    std::printf("FAILED %s: %s\n", name.c_str(), error.what());
    // A sanitizer may end the process before the buffer is written.
    std::fflush(stdout);
  }
}

}  // namespace shaplens::test

int main(int argc, char** argv) {
  using namespace shaplens::test;
  const std::vector<std::string_view> running = shaplens::InstructionSets();
  std::string names;
  for (const std::string_view name : running) names.append(" ").append(name);
  std::printf("Instruction sets:%s\n", names.c_str());

  const std::vector<std::string_view> required(argv + 1, argv + argc);
  if (!required.empty()) {
    Test("dispatch", [&] { Expect(running == required, "other instruction sets were required"); });
  }
  TestExactness();
  TestThreads();
  TestBadInput();
  TestImportance();
  TestProducts();
  TestHorseshoe();
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed == 0 ? 0 : 1;
}
