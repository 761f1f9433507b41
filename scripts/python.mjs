// The Python environment that holds the oracles, the benchmark's peers, Jupyter, Spark and the linters.
import { join } from "node:path";
import { cacheFolder, capture, fingerprint, runSetup, StepFailed, unlessDone } from "./shell.mjs";

const key = fingerprint(["pyproject.toml"]);
const environment = join(cacheFolder, `python-${key}`);

/** For `PYTHONPATH`. */
export const importancePeers = join(environment, "importance-peers");

/**
 * @param {string} name
 * @returns {string} The path of one of the environment's commands.
 */
export function pythonCommand(name) {
  return join(environment, process.platform === "win32" ? "Scripts" : "bin", name);
}

/**
 * On Python 3.11 or earlier, pip would settle for older and slower releases of XGBoost and shap.
 * @returns {string}
 */
function findInterpreter() {
  const pyenv = capture("pyenv", ["root"]);
  const fromPyenv = (capture("pyenv", ["versions", "--bare"]) ?? "")
    .split("\n")
    .filter((version) => /^3\.1[2-9]/.test(version))
    .map((version) => join(pyenv ?? "", "versions", version, "bin", "python"));
  const found = [process.env.SHAPLENS_PYTHON, "python3.12", "python3.13", "python3", "python"]
    .concat(fromPyenv)
    .find(
      (python) =>
        python &&
        capture(python, ["-c", "import sys; print(sys.version_info >= (3, 12))"]) === "True",
    );
  if (found) return found;
  throw new StepFailed(
    "The tests need Python 3.12 or later. Install it, or name its path in SHAPLENS_PYTHON.",
  );
}

export async function ensurePython() {
  await unlessDone(join(environment, "ready"), key, () => {
    const python = pythonCommand("python");
    runSetup(findInterpreter(), ["-m", "venv", "--clear", environment]);
    runSetup(python, ["-m", "pip", "install", "--quiet", "uv"]);
    const groups = ["oracles", "notebooks", "lint"].flatMap((group) => ["--group", group]);
    runSetup(pythonCommand("uv"), ["pip", "install", "--quiet", "--python", python, ...groups]);
    const overlay = ["--no-deps", "--target", importancePeers, "--group", "importance"];
    runSetup(pythonCommand("uv"), ["pip", "install", "--quiet", "--python", python, ...overlay]);
  });
}
