// Builds the native tests in several ways, and runs each build.
import { existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { ensureBuildTools } from "./build.mjs";
import { capture, installSystemPackages, root, run, runSetup, StepFailed } from "./shell.mjs";

/**
 * @typedef {object} Configuration
 * @property {boolean} applies Whether this machine can build and run it.
 * @property {Record<string, () => boolean>} needs A test for each Debian package that it uses.
 * @property {Record<string, string>} cmake
 * @property {{ emulator?: string[], instructionSets?: string[] }[]} runs
 *   Where `instructionSets` is given, the tests fail unless exactly those run.
 */

const isLinuxOnX86 = process.platform === "linux" && process.arch === "x64";
const isUnix = process.platform !== "win32";

/** @param {string} command */
const hasCommand = (command) => () => capture(command, ["--version"]) !== undefined;

function hasClangSanitizers() {
  const folder = capture("clang++", ["--print-runtime-dir"]);
  if (folder === undefined || !existsSync(folder)) return false;
  return readdirSync(folder).some((file) => file.includes("asan"));
}

/** @param {string} flags */
function sanitized(flags) {
  return { CMAKE_CXX_FLAGS: `-O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS ${flags}` };
}

const clang = { clang: hasCommand("clang++") };

/** @type {Record<string, Configuration>} */
const configurations = {
  asan: {
    applies: isUnix,
    needs: { ...clang, "libclang-rt-dev": hasClangSanitizers },
    cmake: {
      ...sanitized("-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"),
      CMAKE_CXX_COMPILER: "clang++",
    },
    runs: [{}],
  },
  tsan: {
    applies: isUnix,
    needs: {},
    cmake: sanitized("-fsanitize=thread"),
    runs: [{}],
  },
  neon: {
    applies: isLinuxOnX86,
    needs: {
      "crossbuild-essential-arm64": hasCommand("aarch64-linux-gnu-g++"),
      "qemu-user": hasCommand("qemu-aarch64"),
    },
    cmake: {
      CMAKE_BUILD_TYPE: "Release",
      CMAKE_SYSTEM_NAME: "Linux",
      CMAKE_SYSTEM_PROCESSOR: "aarch64",
      CMAKE_CXX_COMPILER: "aarch64-linux-gnu-g++",
    },
    runs: [
      {
        emulator: ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"],
        instructionSets: ["neon", "baseline"],
      },
    ],
  },
  // The emulator stops at any instruction that its model lacks, so one that leaked into shared code
  // fails the run.
  "old-x86": {
    applies: isLinuxOnX86,
    needs: { "qemu-user": hasCommand("qemu-x86_64") },
    cmake: { CMAKE_BUILD_TYPE: "Release" },
    runs: [
      { emulator: ["qemu-x86_64", "-cpu", "Nehalem"], instructionSets: ["baseline"] },
      {
        emulator: ["qemu-x86_64", "-cpu", "Nehalem,+xsave,+avx,+avx2,+fma,+bmi1,+bmi2"],
        instructionSets: ["avx2", "baseline"],
      },
    ],
  },
  // Clang builds the addon on macOS and Windows, and sanitizers hold its optimiser back.
  clang: {
    applies: isUnix,
    needs: clang,
    cmake: { CMAKE_BUILD_TYPE: "Release", CMAKE_CXX_COMPILER: "clang++" },
    runs: [{}],
  },
};

/** @param {string} name */
function buildAndRun(name) {
  const { needs, cmake, runs } = configurations[name];
  ensureBuildTools();
  const missing = Object.entries(needs)
    .filter(([, isPresent]) => !isPresent())
    .map(([debianPackage]) => debianPackage);
  if (missing.length > 0) installSystemPackages(missing, `the native tests' ${name} build`);

  const folder = join(root, "build", `native-${name}`);
  const settings = Object.entries(cmake).map(([key, value]) => `-D${key}=${value}`);
  runSetup("cmake", ["-S", root, "-B", folder, "--log-level=WARNING", ...settings]);
  const jobs = process.env.CMAKE_BUILD_PARALLEL_LEVEL ?? String(availableParallelism());
  runSetup("cmake", ["--build", folder, "--target", "native_tests", "--parallel", jobs]);

  for (const { emulator = [], instructionSets = [] } of runs) {
    console.log(["Native tests:", name, ...emulator].join(" "));
    const [command, ...args] = [...emulator, join(folder, "native_tests"), ...instructionSets];
    run(command, args);
  }
}

/** @param {string[]} names The configurations to test, or none for all that apply. */
export function testNative(names) {
  const all = Object.keys(configurations);
  const possible = all.filter((name) => configurations[name].applies);
  if (possible.length === 0) throw new StepFailed("The native tests need Linux or macOS.");
  const refused = names.find((name) => !possible.includes(name));
  if (refused !== undefined) {
    throw new StepFailed(`Cannot test "${refused}" here. Choose from: ${possible.join(", ")}.`);
  }
  if (names.length === 0 && possible.length < all.length) {
    const left = all.filter((name) => !possible.includes(name));
    console.log(`Not possible on this machine: ${left.join(", ")}.`);
  }
  for (const name of names.length > 0 ? names : possible) buildAndRun(name);
}
