cmake_minimum_required(VERSION 3.18)
project(shaplens LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_package(Threads REQUIRED)

# Fused operations are written out, so that a row's bits do not depend on the lane it lands in.
if(MSVC)
  add_compile_options(/W3 /clang:-ffp-contract=off)
else()
  add_compile_options(-Wall -Wextra -Wno-psabi -ffp-contract=off)
endif()

add_library(kernels STATIC
  native/credits.cc
  native/dispatch.cc
  native/forest.cc
  native/learner/binned.cc
  native/learner/boosting.cc
  native/learner/distributions.cc
  native/learner/grower.cc
  native/learner/horseshoe.cc
  native/learner/projection.cc
  native/learner/random_forest.cc
  native/loss_jobs.cc
  native/memory.cc
  native/parallel.cc
  native/product_job.cc
  native/schedule.cc
  native/terms.cc)
target_include_directories(kernels PUBLIC native)
target_link_libraries(kernels PUBLIC Threads::Threads)

# The same sources, compiled once for each instruction set. No -m flag: see native/simd/target.h.
set(instruction_sets baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  list(APPEND instruction_sets avx2 avx512)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
  list(APPEND instruction_sets neon)
endif()
foreach(isa IN LISTS instruction_sets)
  string(TOUPPER ${isa} upper)
  add_library(kernels_${isa} OBJECT
    native/simd/losses.cc native/simd/products.cc native/simd/workers.cc)
  target_include_directories(kernels_${isa} PRIVATE native)
  target_compile_definitions(kernels_${isa} PRIVATE SHAPLENS_TARGET_${upper})
  target_compile_definitions(kernels PRIVATE SHAPLENS_HAS_${upper})
  target_sources(kernels PRIVATE $<TARGET_OBJECTS:kernels_${isa}>)
endforeach()

# Built only on request, by scripts/native-tests.mjs.
add_executable(native_tests EXCLUDE_FROM_ALL
  test/native/answers.cc
  test/native/bad_input.cc
  test/native/exactness.cc
  test/native/horseshoe.cc
  test/native/importance.cc
  test/native/jobs.cc
  test/native/main.cc
  test/native/models.cc
  test/native/oracle.cc
  test/native/products.cc
  test/native/threads.cc)
target_link_libraries(native_tests PRIVATE kernels)

if(CMAKE_JS_VERSION)
  add_library(shaplens SHARED native/addon.cc ${CMAKE_JS_SRC})
  set_target_properties(shaplens PROPERTIES PREFIX "" SUFFIX ".node")
  target_include_directories(shaplens SYSTEM PRIVATE ${CMAKE_JS_INC})
  target_compile_definitions(shaplens PRIVATE
    NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL
    NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  target_link_libraries(shaplens PRIVATE kernels ${CMAKE_JS_LIB})
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    # Node unloads an addon with the worker thread that loaded it, but pooled threads live on in it.
    target_link_options(shaplens PRIVATE -Wl,-z,nodelete)
  endif()
  if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
    execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF}
      /out:${CMAKE_JS_NODELIB_TARGET} ${CMAKE_STATIC_LINKER_FLAGS})
  endif()
endif()
