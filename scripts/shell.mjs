// What the set-up scripts share. It imports no package, since it runs before any is installed.
import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism, constants, homedir, setPriority } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Large test tools live outside the checkout, so that clones share one copy. */
export const cacheFolder = process.env.SHAPLENS_CACHE ?? join(homedir(), ".cache", "shaplens");

export class StepFailed extends Error {}

/**
 * Runs a command in the project's folder, showing its output.
 * @param {string} command
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: "inherit", ...options });
  if (error) throw new StepFailed(`Could not run ${command}: ${error.message}`);
  if (status !== 0) throw new StepFailed(`Failed: ${command} ${args.join(" ")}`);
}

/**
 * Runs a command while others do. Its output is shown when it ends, so that it stays in one piece.
 * @param {string} command
 * @param {string[]} args
 * @param {object} [options]
 * @param {boolean} [options.isLive] One of the commands may show its output as it comes.
 * @param {boolean} [options.yields] It takes only the time that others leave, since tests have deadlines.
 * @returns {Promise<void>}
 */
export function runBeside(command, args, { isLive, yields } = {}) {
  const child = spawn(command, args, { cwd: root, stdio: isLive ? "inherit" : "pipe" });
  if (yields && child.pid) setPriority(child.pid, constants.priority.PRIORITY_LOW);
  /** @type {Buffer[]} */
  const output = [];
  for (const stream of [child.stdout, child.stderr])
    stream?.on("data", (part) => output.push(part));
  return new Promise((resolve, reject) => {
    child.on("error", ({ message }) =>
      reject(new StepFailed(`Could not run ${command}: ${message}`)),
    );
    child.on("close", (status) => {
      process.stdout.write(Buffer.concat(output));
      if (status === 0) resolve();
      else reject(new StepFailed(`Failed: ${command} ${args.join(" ")}`));
    });
  });
}

/**
 * Runs every step, a few at a time, and then fails as the first one that failed.
 * @param {(() => Promise<unknown>)[]} steps
 * @param {number} [atOnce]
 */
export async function together(steps, atOnce = availableParallelism()) {
  const waiting = steps.values();
  /** @type {unknown[]} */
  const failures = [];
  const work = async () => {
    for (const step of waiting) await step().catch((error) => failures.push(error));
  };
  await Promise.all(Array.from({ length: atOnce }, work));
  if (failures.length > 0) throw failures[0];
}

/**
 * Runs a set-up command. Its output goes to standard error, which leaves standard output to results.
 * @param {string} command
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 */
export function runSetup(command, args, options = {}) {
  run(command, args, { stdio: ["ignore", 2, 2], ...options });
}

/**
 * @param {string} command
 * @param {string[]} args
 * @returns {string | undefined} What the command prints, or nothing if it is absent or fails.
 */
export function capture(command, args) {
  const { status, stdout } = spawnSync(command, args, { cwd: root, encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}

/**
 * Finds an npm package's command as a script, since Windows cannot spawn its `.cmd` shim.
 * @param {string} packageName
 * @param {string} [command]
 * @returns {string}
 */
export function packageCommand(packageName, command = packageName) {
  const folder = join(root, "node_modules", packageName);
  const { bin } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return join(folder, typeof bin === "string" ? bin : bin[command]);
}

/**
 * @param {string} path A file or folder, relative to the project.
 * @returns {string[]} Every file at or below it.
 */
export function filesUnder(path) {
  if (!statSync(join(root, path)).isDirectory()) return [path];
  return readdirSync(join(root, path))
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/**
 * @param {string[]} paths Files or folders, relative to the project.
 * @returns {string} A short hash of their names and contents.
 */
export function fingerprint(paths) {
  const hash = createHash("sha256");
  for (const file of paths.flatMap(filesUnder)) {
    hash.update(file).update(readFileSync(join(root, file)));
  }
  return hash.digest("hex").slice(0, 16);
}

/**
 * Does the work unless the stamp shows that it was completed for the same key.
 * @param {string} stamp
 * @param {string} key
 * @param {() => void | Promise<void>} work
 */
export async function unlessDone(stamp, key, work) {
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === key) return;
  await work();
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, key);
}

/**
 * Installs Debian packages where that needs no password, and otherwise says what is missing.
 * @param {string[]} packages
 * @param {string} purpose
 */
export function installSystemPackages(packages, purpose) {
  if (process.getuid?.() !== 0 || !capture("apt-get", ["--version"])) {
    throw new StepFailed(`Install ${packages.join(" and ")} (for ${purpose}), then try again.`);
  }
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  runSetup("apt-get", ["update", "-qq"], { env });
  runSetup("apt-get", ["install", "-y", "-qq", "--no-install-recommends", ...packages], { env });
}
