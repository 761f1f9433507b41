// What is kept of some rows of a table that no one engine sees whole, and how such summaries merge.
import type { Model } from "../../models/model.js";
import { mergeStates } from "../../stats/moments.js";
import { type Finding, Surveyor } from "../../tables/bind-survey.js";
import { type OddityCounts, Tally } from "../../tables/bind-tally.js";

/** Its size does not grow with the rows. Which fields it has depends on what was gathered. */
export interface Summary {
  readonly rowCount: number;
  /** How the cells of each categorical feature can be read. */
  readonly findings?: readonly Finding[];
  /** For a model that `lacks` covers or means. */
  readonly sums?: Float64Array;
  /** The warnings that count cells, and the others. */
  readonly cells?: {
    readonly oddities: readonly OddityCounts[];
    readonly warnings: readonly string[];
  };
  /** The state of a `MeanAbsolute`, and the time that went into it. */
  readonly importance?: { readonly moments: Float64Array; readonly seconds: number };
}

/** Means are rounded at each step, so the same parts in another order may differ in the last digit. */
export function mergeSummaries(model: Model, parts: readonly Summary[]): Summary {
  function merged<Name extends keyof Summary>(
    name: Name,
    merge: (fields: NonNullable<Summary[Name]>[]) => Summary[Name],
  ) {
    const fields = parts.flatMap((part) => (part[name] === undefined ? [] : [part[name]]));
    if (fields.length === 0) return undefined;
    if (fields.length < parts.length) throw new Error(`Only some summaries have "${name}".`);
    return merge(fields as NonNullable<Summary[Name]>[]);
  }
  return {
    rowCount: total(parts.map(({ rowCount }) => rowCount)),
    findings: merged("findings", (all) => new Surveyor(model).merge(all.flat()).findings),
    sums: merged("sums", (all) =>
      all.reduce((sums, more) => sums.map((sum, at) => sum + more[at])),
    ),
    cells: merged("cells", (all) => ({
      oddities: all.reduce((tally, { oddities }) => tally.merge(oddities, model), new Tally())
        .counts,
      warnings: [...new Set(all.flatMap(({ warnings }) => warnings))],
    })),
    importance: merged("importance", (all) => ({
      moments: mergeStates(all.map(({ moments }) => moments)),
      seconds: total(all.map(({ seconds }) => seconds)),
    })),
  };
}

function total(numbers: readonly number[]): number {
  return numbers.reduce((sum, number) => sum + number, 0);
}
