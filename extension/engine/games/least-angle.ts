// The order in which least-angle regression takes columns, and how sure each step is.
import { Cholesky } from "../stats/cholesky.js";
import { addScaled, dot, meanOf, varianceOf } from "../stats/vectors.js";

export interface Entry {
  readonly column: number;
  /** For each column that is still out: by how many standard errors the entering one leads it. */
  readonly leads: ReadonlyMap<number, number>;
}

function leadsOf(
  columns: readonly Float64Array[],
  residual: Float64Array,
  entering: number,
  rivals: number[],
) {
  const termsOf = (at: number) => {
    const terms = columns[at].map((cell, draw) => cell * residual[draw]);
    return meanOf(terms) < 0 ? terms.map((term) => -term) : terms;
  };
  const own = termsOf(entering);
  return new Map(
    rivals.map((rival) => {
      const other = termsOf(rival);
      return [
        rival,
        (meanOf(own) - meanOf(other)) / Math.sqrt(varianceOf(own, other) / own.length) || 0,
      ];
    }),
  );
}

/** @param columns Centred and of unit length. The outcome is centred too. */
export function leastAngle(
  columns: readonly Float64Array[],
  outcome: Float64Array,
  steps: number,
): Entry[] {
  const residual = outcome.slice();
  const factor = new Cholesky(steps);
  const entries: Entry[] = [];
  let out = [...columns.keys()];
  for (;;) {
    const pulls = columns.map((column) => dot(column, residual));
    const column = out.reduce((best, at) =>
      Math.abs(pulls[at]) > Math.abs(pulls[best]) ? at : best,
    );
    out = out.filter((at) => at !== column);
    const row = Float64Array.from([...entries, { column }], (entry) =>
      dot(columns[entry.column], columns[column]),
    );
    if (!factor.project(row)) return entries;
    factor.append(row);
    entries.push({ column, leads: leadsOf(columns, residual, column, out) });
    if (entries.length === steps) return entries;

    // Along this direction every active pull shrinks alike, and reaches 0 at a step of 1.
    const weights = factor.solve(Float64Array.from(entries, (entry) => pulls[entry.column]));
    const direction = new Float64Array(residual.length);
    for (const [at, entry] of entries.entries())
      addScaled(direction, weights[at], columns[entry.column]);
    const most = Math.abs(pulls[column]);
    const meetings = out.flatMap((at) => {
      const slope = dot(columns[at], direction);
      return [(most - pulls[at]) / (most - slope), (most + pulls[at]) / (most + slope)];
    });
    addScaled(
      residual,
      -meetings.reduce((first, step) => (step > 0 && step < first ? step : first), 1),
      direction,
    );
  }
}
