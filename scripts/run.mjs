// The entry point of every npm script. Each task does its own set-up.
import { availableParallelism } from "node:os";
import { buildAddon, bundle, declareTypes, ensurePackages } from "./build.mjs";
import { ensureJava } from "./java.mjs";
import { format, lint } from "./lint.mjs";
import { testNative } from "./native-tests.mjs";
import { ensurePython, pythonCommand } from "./python.mjs";
import { packageCommand, run, runBeside, StepFailed, together } from "./shell.mjs";
import { ensureVsCode } from "./vscode.mjs";

async function buildEngine() {
  await buildAddon();
  await bundle();
}

async function build() {
  await buildEngine();
  declareTypes();
}

const IN_BROWSERS = "test/e2e/{editor,output}/**";

/**
 * Two at a time, the longest first.
 * @param {string[][]} checks More of these tasks, each with its arguments. They run while tests wait.
 */
function testAll(checks) {
  ensureJava();
  const vitest = [packageCommand("vitest"), "run"];
  const steps = [
    () => runBeside(process.execPath, [...vitest, "test/e2e/editor/", "test/e2e/output/"]),
    () => runBeside(process.execPath, [...vitest, "--exclude", IN_BROWSERS], { isLive: true }),
    () => runBeside(pythonCommand("pytest"), []),
  ];
  const yielding = checks.map(
    (task) => () => runBeside(process.execPath, ["scripts/run.mjs", ...task], { yields: true }),
  );
  const lanes = Math.min(2, availableParallelism());
  return together([() => together(steps, lanes), () => together(yielding, 1)], 2);
}

/** @type {Record<string, (args: string[]) => void | Promise<void>>} */
const tasks = {
  build,
  "build-engine": buildEngine,
  bundle,
  async start(args) {
    await build();
    const example = ["examples/penguins/model.json", "examples/penguins/penguins.csv"];
    run(process.execPath, ["dist/cli.js", "explain", ...example, "--rows", "0", ...args]);
  },
  async test(args) {
    await build();
    await ensurePython();
    await ensureVsCode();
    if (args.length === 0) return testAll([]);
    if (args.join() === "--with-checks") return testAll([["lint"]]);
    run(process.execPath, [packageCommand("vitest"), "run", ...args]);
  },
  async "test-python"(args) {
    await build();
    await ensurePython();
    ensureJava();
    run(pythonCommand("pytest"), args);
  },
  async "test-editor"(args) {
    await build();
    await ensurePython();
    const onDesktop = args.includes("--desktop");
    if (!onDesktop) await ensureVsCode();
    const files = onDesktop ? "test/e2e/editor/suite.test.ts" : "test/e2e/editor/";
    const rest = args.filter((arg) => arg !== "--desktop");
    const env = { ...process.env, SHAPLENS_EDITOR: onDesktop ? "desktop" : "code-server" };
    run(process.execPath, [packageCommand("vitest"), "run", files, ...rest], { env });
  },
  "test-native": testNative,
  async lint() {
    await buildAddon();
    await ensurePython();
    await lint();
  },
  async format() {
    await ensurePython();
    format();
  },
  async pictures() {
    await build();
    await ensureVsCode();
    run(process.execPath, ["--import", "tsx", "test/e2e/editor/pictures.ts"]);
  },
  async study(args) {
    await buildAddon();
    await ensurePython();
    run(process.execPath, ["--import", "tsx", "test/study/main.ts", ...args]);
  },
  async bench(args) {
    await build();
    await ensurePython();
    run(process.execPath, ["--expose-gc", "--import", "tsx", "test/bench/main.ts", ...args]);
  },
};

const [name, ...args] = process.argv.slice(2);
try {
  if (!Object.hasOwn(tasks, name)) {
    throw new StepFailed(`Choose a task: ${Object.keys(tasks).join(", ")}.`);
  }
  await ensurePackages();
  await tasks[name](args);
} catch (error) {
  if (!(error instanceof StepFailed)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
