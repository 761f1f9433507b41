// Chooses the method, and checks that it heeds every option that was given.
import { InputError } from "../../errors.js";
import { flagOf } from "../../format.js";
import type { Model } from "../../models/model.js";
import { randomFrom } from "../../stats/random.js";
import type { Table } from "../../tables/table.js";
import {
  DATA_IMPORTANCES,
  IMPORTANCE_METHODS,
  type ImportanceMethod,
  type ImportanceOptions,
} from "../options.js";
import type { Importance } from "../results.js";
import { selectRows } from "../rows.js";
import {
  badOption,
  checkOptions,
  checkValueIndex,
  choose,
  seedOf,
  wholeNumber,
} from "../settings.js";
import { affordableRows } from "../study-size.js";
import { ensemble } from "./ensemble.js";
import { hsic } from "./hsic.js";
import { meanAbsolute } from "./importance.js";
import { importanceInData } from "./in-data.js";
import { secondsPerRow as r2Seconds, sharesOfR2 } from "./r2.js";
import { sage } from "./sage.js";
import { subSage, secondsPerRow as subSageSeconds } from "./sub-sage.js";

type OptionName = keyof ImportanceOptions;

interface Way {
  readonly takes: readonly OptionName[];
  run(model: Model, table: Table, options: ImportanceOptions): Promise<Importance>;
  /** For `sample: "auto"`. Default: every row. */
  affordable?(model: Model): number;
}

const OF_GAMES = ["background", "backgroundRows", "removal", "tolerance"] as const;
const OF_VALUES = [...OF_GAMES, "index", "weight", "beta", "precision", "calls"] as const;
const OF_CHAINS = [...OF_GAMES, "class", "draws", "byRow"] as const;
const OF_DATA = ["features", "task", "class"] as const;
const OF_FOREST = ["trees", "leafRows"] as const;
const OF_REFITTING = ["learner", "folds", "measure"] as const;
const CORE_SECONDS = 30;

const WAYS: Record<ImportanceMethod, Way> = {
  "mean-abs": { takes: OF_VALUES, run: meanAbsolute, affordable: affordableRows },
  r2: {
    takes: ["class", "byRow"],
    run: sharesOfR2,
    affordable: (model) => CORE_SECONDS / r2Seconds(model),
  },
  sage: { takes: OF_CHAINS, run: sage },
  "sub-sage": {
    takes: ["class", "draws"],
    run: subSage,
    affordable: (model) => CORE_SECONDS / subSageSeconds(model),
  },
  "shapley-effects": { takes: OF_CHAINS, run: sage },
  ensemble: { takes: [...OF_VALUES, "refits"], run: ensemble, affordable: () => 2000 },
  shaff: {
    takes: [...OF_DATA, ...OF_FOREST, "draws"],
    run: importanceInData,
    affordable: () => 2000,
  },
  "sobol-mda": {
    takes: [...OF_DATA, ...OF_FOREST, ...OF_REFITTING],
    run: importanceInData,
    affordable: () => 20_000,
  },
  spvim: {
    takes: [...OF_DATA, ...OF_REFITTING, "draws"],
    run: importanceInData,
    affordable: () => 3000,
  },
  hsic: { takes: [...OF_DATA, "gamma", "rowPairs"], run: hsic, affordable: () => 5000 },
};

const OWN = [...new Set(Object.values(WAYS).flatMap(({ takes }) => takes))];
/** A client may always send these. */
const HARMLESS: Partial<Record<OptionName, unknown>> = {
  index: "shapley",
  precision: "double",
  byRow: false,
};
/** Fewer would give a figure that is mostly noise. */
const FEWEST_SAMPLED = 100;

export const needsNoModel = (method: unknown): boolean =>
  DATA_IMPORTANCES.some((name) => name === method);

function checkMethod(options: ImportanceOptions): ImportanceMethod {
  const named = choose("method", options.method, ["auto", ...IMPORTANCE_METHODS]);
  const method = named === "auto" ? "mean-abs" : named;
  checkOptions(options, [...OWN, "sample"]);
  checkValueIndex(options);
  const unheeded: readonly OptionName[] = options.learner
    ? OF_FOREST
    : method === "sobol-mda"
      ? OF_REFITTING
      : [];
  for (const name of OWN) {
    if (options[name] === undefined || options[name] === HARMLESS[name]) continue;
    if (WAYS[method].takes.includes(name) && !unheeded.includes(name)) continue;
    const others = IMPORTANCE_METHODS.filter(
      (other) => other !== method && WAYS[other].takes.includes(name),
    );
    throw new InputError(
      "bad-option",
      `${flagOf(name)} does not apply to "${method}". Leave it out, or use --method ${others.join(" or ")}.`,
    );
  }
  return method;
}

async function ask(
  model: Model | undefined,
  table: Table,
  options: ImportanceOptions,
): Promise<Importance> {
  const method = checkMethod(options);
  if (!model && !needsNoModel(method)) {
    throw badOption(
      "method",
      method,
      `a model too, or one of ${DATA_IMPORTANCES.join(", ")}, which need none`,
    );
  }
  const { run, affordable } = WAYS[method];
  const { sample, ...rest } = { ...options, method };
  let sampledFrom: number | undefined;
  if (sample !== undefined) {
    const most =
      sample === "auto"
        ? Math.max(FEWEST_SAMPLED, affordable?.(model as Model) ?? Number.POSITIVE_INFINITY)
        : wholeNumber("sample", sample, 2);
    const rows = selectRows(table, options.rows);
    if (rows.length > most) {
      sampledFrom = rows.length;
      rest.rows = randomFrom(seedOf(options), 5)
        .shuffle(rows)
        .slice(0, most)
        .sort((a, b) => a - b);
    }
  }
  const result = await run(model as Model, table, rest);
  options.onProgress?.(1);
  return sampledFrom ? { ...result, sampledFrom } : result;
}

/** What matters overall, and how sure is the ranking? By default, each feature's mean absolute value. */
export function importance(
  model: Model | undefined,
  table: Table,
  options?: ImportanceOptions,
): Promise<Importance>;
/** For the methods that learn from the table. */
export function importance(table: Table, options: ImportanceOptions): Promise<Importance>;
export function importance(
  first: Model | Table | undefined,
  second: Table | ImportanceOptions,
  third: ImportanceOptions = {},
): Promise<Importance> {
  if (first && "columns" in first)
    return ask(undefined, first, (second ?? {}) as ImportanceOptions);
  return ask(first, second as Table, third);
}
