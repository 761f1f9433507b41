// Arithmetic on the cells that come after a predictor. Whatever is allowed here can be restated as
// one link after a margin, and anything else gives undefined.
import {
  type Cell,
  type GroupLink,
  isScore,
  isTotal,
  type LoneLink,
  type Margin,
  type Predictor,
  type Score,
  type Term,
} from "./values.js";

export function marginOf(predictor: Predictor, target: number, constant: number): Margin {
  return { terms: [{ predictor, target, factor: 1 }], constant };
}

export function scaled({ terms, constant }: Margin, factor: number, shift = 0): Margin {
  return {
    terms: terms.map((term) => ({ ...term, factor: term.factor * factor })),
    constant: constant * factor + shift,
  };
}

export function sumOf(margins: readonly Margin[]): Margin {
  return {
    terms: margins.flatMap(({ terms }): readonly Term[] => terms),
    constant: margins.reduce((sum, { constant }) => sum + constant, 0),
  };
}

export const isPlain = (cell: Cell): cell is Score => isScore(cell) && cell.link === "identity";

/** `factor` times the score, plus `shift`. */
export function affine(score: Score, factor: number, shift: number): Score | undefined {
  const { margin, link } = score;
  if (factor === 1 && shift === 0) return score;
  if (!Number.isFinite(factor + shift)) return undefined;
  // Turned round, a score no longer speaks for its class.
  const label = factor > 0 ? score.label : undefined;
  if (link === "identity") return { link, label, margin: scaled(margin, factor, shift) };
  if (link === "exp" && factor > 0 && shift === 0) {
    return { link, label, margin: scaled(margin, 1, Math.log(factor)) };
  }
  if (link === "exp" && factor === 1 && shift === 1) return { link: "one-plus-exp", margin };
  if (link === "logistic" && factor === -1 && shift === 1) {
    return { link, margin: scaled(margin, -1) };
  }
  return undefined;
}

export function reciprocal({ link, margin }: Score): Score | undefined {
  return link === "one-plus-exp" ? { link: "logistic", margin: scaled(margin, -1) } : undefined;
}

export const isPositive = ({ link }: Score) => link !== "identity" && link !== "probit";

export function added(cells: readonly Cell[]): Score | undefined {
  if (!cells.every(isPlain)) return undefined;
  const { label } = cells[0];
  return {
    link: "identity",
    margin: sumOf(cells.map(({ margin }) => margin)),
    label: cells.every((score) => score.label === label) ? label : undefined,
  };
}

export function linkedAlone(cell: Cell, link: LoneLink): Score | undefined {
  return isPlain(cell) ? { ...cell, link } : undefined;
}

export function linkedTogether(scores: readonly Score[], link: GroupLink): Score[] {
  // Copies, since a margin is found in its group by identity.
  const group = scores.map(({ margin }) => ({ ...margin }));
  if (link === "softmax" && group.length === 2) {
    const margin = sumOf([group[1], scaled(group[0], -1)]);
    return [scaled(margin, -1), margin].map((margin, at) => {
      return { link: "logistic", margin, label: scores[at].label };
    });
  }
  return scores.map(({ label }, at) => ({ link, margin: group[at], group, label }));
}

/** Whether the scores are all of one group, in any order. */
export function isWholeGroup(scores: readonly Score[]): boolean {
  const { group } = scores[0];
  return (
    group?.length === scores.length &&
    scores.every((score) => score.group === group) &&
    new Set(scores.map(({ margin }) => margin)).size === scores.length
  );
}

/** Each score divided by the sum of all. */
export function normalized(cells: readonly Cell[]): readonly Score[] | undefined {
  if (cells.length < 2 || !cells.every(isScore)) return undefined;
  if (isWholeGroup(cells)) return cells;
  if (cells.every(({ link }) => link === "exp")) return linkedTogether(cells, "softmax");
  if (!cells.every(({ link }) => link === "logistic")) return undefined;
  const addUpToOne = cells.length === 2 && vanishes(sumOf(cells.map(({ margin }) => margin)));
  return addUpToOne ? cells : linkedTogether(cells, "normalized-logistic");
}

/** Whether terms cancel, as those of a binary model do when it stores both classes. */
function vanishes({ terms, constant }: Margin): boolean {
  const byPredictor = new Map<Predictor, Map<number, number>>();
  for (const { predictor, target, factor } of terms) {
    const factors = byPredictor.get(predictor) ?? new Map<number, number>();
    byPredictor.set(predictor, factors.set(target, (factors.get(target) ?? 0) + factor));
  }
  const cancels = ([predictor, factors]: [Predictor, Map<number, number>]) => {
    if (!predictor.ensemble) {
      const pairs = [...factors];
      const weight = (input: number) =>
        pairs.reduce((sum, [at, factor]) => sum + factor * predictor.weightOf(input, at), 0);
      return predictor.inputs.every((_, input) => weight(input) === 0);
    }
    const { start, target, value } = predictor.ensemble.weights;
    return start.subarray(1).every((end, node) => {
      let sum = 0;
      for (let at = start[node]; at < end; at++) sum += (factors.get(target[at]) ?? 0) * value[at];
      return sum === 0;
    });
  };
  return constant === 0 && [...byPredictor].every(cancels);
}

/** How much work it is to copy a cell. */
export function weightOfCell(cell: Cell): number {
  if (isTotal(cell)) return cell.of.length;
  return isScore(cell) ? 4 + cell.margin.terms.length : 0;
}
