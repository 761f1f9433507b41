// Checks the options that questions share, and fills in their defaults.
import { availableParallelism } from "node:os";
import { InputError } from "../errors.js";
import { addon } from "../kernels/addon.js";
import type { Machine } from "../kernels/trees.js";
import { nearestName } from "../tables/near-names.js";
import {
  type GameOptions,
  INSTRUCTION_SETS,
  type InstructionSet,
  PRECISIONS,
  type QuestionOptions,
  REMOVALS,
  VALUE_INDICES,
} from "./options.js";

const MOST_THREADS = 1024;

export function badOption(name: string, given: unknown, expected: string): InputError {
  const shown = typeof given === "string" ? JSON.stringify(given) : String(given);
  return new InputError("bad-option", `The option "${name}" is ${shown}. Give ${expected}.`);
}

/** The first choice is the default. */
export function choose<T extends string>(name: string, given: unknown, choices: readonly T[]): T {
  if (given === undefined) return choices[0];
  if (choices.includes(given as T)) return given as T;
  throw badOption(name, given, choices.length > 1 ? `one of ${choices.join(", ")}` : choices[0]);
}

const SHARED_OPTIONS: (keyof GameOptions | "method")[] = [
  ...(["rows", "target", "precision", "threads", "isa", "seed", "signal", "onProgress"] as const),
  ...(["method", "background", "backgroundRows", "groups", "index", "weight", "level"] as const),
  ...(["beta", "removal", "calls", "tolerance"] as const),
];

/** Ignoring a misspelt option would answer a different question from the one that was meant. */
export function checkNames(options: object, known: readonly string[]): void {
  for (const name in options) {
    if (known.includes(name) || options[name as keyof typeof options] === undefined) continue;
    const near = nearestName(name, known);
    throw new InputError(
      "bad-option",
      `This question has no option "${name}". ${near ? `Did you mean "${near}"?` : `It takes ${known.join(", ")}.`}`,
    );
  }
}

export function checkOptions(options: GameOptions, own: readonly string[] = []): void {
  checkNames(options, [...SHARED_OPTIONS, ...own]);
  if (options.backgroundRows !== undefined && options.background === undefined) {
    throw badOption("backgroundRows", options.backgroundRows, 'it only with a "background"');
  }
  choose("removal", options.removal, REMOVALS);
  if (options.calls !== undefined) wholeNumber("calls", options.calls, 1);
  const { tolerance = 0 } = options;
  if (!(typeof tolerance === "number" && tolerance >= 0 && tolerance < 1)) {
    throw badOption("tolerance", tolerance, "a number from 0 to below 1, such as 0.01");
  }
  levelOf(options);
  seedOf(options);
}

/** For questions that give one value to each feature. */
export function checkValueIndex({ index }: GameOptions): void {
  if (index === "k-sii" || index === "fsi") {
    throw badOption("index", index, `it to "interactions", or one of ${VALUE_INDICES.join(", ")}`);
  }
  choose("index", index, VALUE_INDICES);
}

export function wholeNumber(name: string, given: number, least: number, most?: number): number {
  if (Number.isSafeInteger(given) && given >= least && given <= (most ?? given)) return given;
  const range = most === undefined ? `of at least ${least}` : `from ${least} to ${most}`;
  throw badOption(name, given, `a whole number ${range}`);
}

export function probability(name: string, given: number, example: number): number {
  if (typeof given === "number" && given > 0 && (1 + given) / 2 < 1) return given;
  throw badOption(name, given, `a number between 0 and 1, such as ${example}`);
}

/** The level of a band. */
export function levelOf({ level = 0.95 }: { level?: number }): number {
  return probability("level", level, 0.95);
}

export function seedOf({ seed = 0 }: { seed?: number }): number {
  return wholeNumber("seed", seed, 0, 2 ** 32 - 1);
}

/** The instruction sets that this processor runs, the best first. */
export function instructionSets(): readonly InstructionSet[] {
  return addon().instructionSets;
}

let cores: number | undefined;

export function machineFor(options: QuestionOptions): Machine {
  const available = instructionSets();
  const name = options.isa === undefined ? "SHAPLENS_ISA" : "isa";
  const asked = options.isa ?? (process.env.SHAPLENS_ISA || available[0]);
  const isa = choose(name, asked, INSTRUCTION_SETS);
  if (!available.includes(isa)) {
    throw badOption(name, isa, `one that this processor runs: ${available.join(", ")}`);
  }
  cores ??= Math.min(availableParallelism(), MOST_THREADS);
  return {
    precision: choose("precision", options.precision, PRECISIONS),
    isa,
    threads: wholeNumber("threads", options.threads ?? cores, 1, MOST_THREADS),
  };
}
