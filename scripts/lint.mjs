// Linters run on all code, type checkers on the source.
import { pythonCommand } from "./python.mjs";
import { filesUnder, packageCommand, run } from "./shell.mjs";

const biome = () => packageCommand("@biomejs/biome", "biome");
const nativeFiles = () =>
  ["native", "test/native"].flatMap(filesUnder).filter((file) => /\.(cc|h)$/.test(file));

export function lint() {
  run(process.execPath, [biome(), "ci", "--error-on-warnings"]);
  for (const project of [".", "webview"]) {
    run(process.execPath, [packageCommand("typescript", "tsc"), "-p", project]);
  }
  run(pythonCommand("ruff"), ["check"]);
  run(pythonCommand("ruff"), ["format", "--check"]);
  run(pythonCommand("mypy"), []);
  run(pythonCommand("clang-format"), ["--dry-run", "--Werror", ...nativeFiles()]);
  const units = nativeFiles().filter((file) => file.endsWith(".cc"));
  run(pythonCommand("clang-tidy"), ["--quiet", "-p", "build", ...units]);
}

export function format() {
  run(pythonCommand("clang-format"), ["-i", ...nativeFiles()]);
  run(pythonCommand("ruff"), ["format"]);
  run(process.execPath, [biome(), "check", "--write"]);
}
