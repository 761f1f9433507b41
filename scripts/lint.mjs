// Linters run on all code, type checkers on the source.
import { pythonCommand } from "./python.mjs";
import { filesUnder, packageCommand, run, runBeside, together } from "./shell.mjs";

const biome = () => packageCommand("@biomejs/biome", "biome");
const nativeFiles = () =>
  ["native", "test/native"].flatMap(filesUnder).filter((file) => /\.(cc|h)$/.test(file));

export async function lint() {
  const tsc = packageCommand("typescript", "tsc");
  const units = nativeFiles().filter((file) => file.endsWith(".cc"));
  /** @type {string[][]} */
  const commands = [
    [process.execPath, biome(), "ci", "--error-on-warnings"],
    ...[".", "webview"].map((project) => [process.execPath, tsc, "-p", project]),
    [pythonCommand("ruff"), "check"],
    [pythonCommand("ruff"), "format", "--check"],
    [pythonCommand("mypy")],
    [pythonCommand("clang-format"), "--dry-run", "--Werror", ...nativeFiles()],
    ...units.map((unit) => [pythonCommand("clang-tidy"), "--quiet", "-p", "build", unit]),
  ];
  await together(
    commands.map(
      ([command, ...args]) =>
        () =>
          runBeside(command, args),
    ),
  );
}

export function format() {
  run(pythonCommand("clang-format"), ["-i", ...nativeFiles()]);
  run(pythonCommand("ruff"), ["format"]);
  run(process.execPath, [biome(), "check", "--write"]);
}
