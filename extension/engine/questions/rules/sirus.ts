// SIRUS, after Bénard, Biau, Da Veiga and Scornet, "SIRUS: Stable and Interpretable RUle Set for
// Classification" and "Interpretable Random Forests via Rule Extraction".
import { formatCount } from "../../format.js";
import type { Run } from "../../learner/learner.js";
import { dealFolds } from "../../learner/refitting.js";
import { type Rule, sharesAmong } from "../../models/rules/rule-set.js";
import { randomFrom } from "../../stats/random.js";
import { dot, meanOf, seriesIn, sumOf, varianceOf } from "../../stats/vectors.js";
import { partOf } from "../../work.js";
import type { Learnt, Lesson } from "./lesson.js";
import { eachRow, overlapOf, rowSetsIn, type Sample, someOf } from "./row-sets.js";
import { type Candidate, PathCounts } from "./sirus-rules.js";
import type { RulesOptions } from "./types.js";

/** More would not be read. */
const MOST_RULES = 25;
const FOLDS = 10;
/** Times the outcome's variance. */
const PENALTIES = [1, 0.3, 0.1, 0.03, 0.01, 0.001];
const WISHED_STABILITY = 0.9;
/** Of the variance. Two rules are nearly always stable, so stability may not cost more error. */
const MOST_GIVEN_UP = 0.02;
/** In deviations of the outcome. A rule that moves predictions by less is not worth reading. */
const NEGLIGIBLE = 1e-3;
/** Trees times rows: for the forest itself, and for all those of the cross-validation. */
const EFFORT = { forest: 2e8, tuning: 1e8 };
const TREES = { fewest: 500, most: 20_000 };
const MOST_REPEATS = 5;

/** The rules of one sample, and their weights for any number of the first. */
class Aggregate {
  /** [rule][output] */
  readonly inside: number[][];
  readonly outside: number[][];
  readonly supports: number[];
  readonly means: number[];
  private readonly variance: number;
  private covariances?: Float64Array[];

  constructor(
    readonly rules: readonly Candidate[],
    private readonly sample: Sample,
  ) {
    const { count } = sample.rows;
    const outcomes = seriesIn(sample.outcome, count);
    this.means = outcomes.map(meanOf);
    this.variance = varianceOf(outcomes[0]);
    this.supports = rules.map(({ rows }) => overlapOf(rows) / count);
    this.inside = rules.map(({ rows }) =>
      outcomes.map((outcome) => {
        let sum = 0;
        eachRow(rows, (row) => {
          sum += outcome[row];
        });
        return sum / overlapOf(rows);
      }),
    );
    this.outside = this.inside.map((own, at) =>
      own.map(
        (mean, output) => (this.means[output] - this.supports[at] * mean) / (1 - this.supports[at]),
      ),
    );
  }

  /** Without a penalty the rules are averaged. With one they get the weights of a non-negative ridge. */
  weightsOf(size: number, penalty?: number): Float64Array {
    const weights = new Float64Array(Math.min(size, this.rules.length));
    if (penalty === undefined) return weights.fill(1 / weights.length);
    const { rules, supports, sample } = this;
    const gaps = rules.map((_, at) => this.inside[at][0] - this.outside[at][0]);
    this.covariances ??= rules.map((one, at) =>
      Float64Array.from(
        rules,
        (other, place) =>
          gaps[at] *
          gaps[place] *
          (overlapOf(one.rows, other.rows) / sample.rows.count - supports[at] * supports[place]),
      ),
    );
    const { covariances, variance } = this;
    const descend = (members: readonly number[]) => {
      for (let moved = 1, sweep = 0; moved > 1e-7 && sweep < 10_000; sweep++) {
        moved = 0;
        for (const at of members) {
          // A rule's covariance with the outcome is its own variance.
          const own = covariances[at];
          const pull = own[at] * (1 + weights[at]) - dot(weights, own);
          const next = Math.max(0, pull / (own[at] + penalty * variance) || 0);
          moved = Math.max(moved, Math.abs(next - weights[at]));
          weights[at] = next;
        }
      }
    };
    descend([...weights.keys()]);
    for (const [at, weight] of weights.entries())
      if (weight * Math.sqrt(covariances[at][at] / variance) < NEGLIGIBLE) weights[at] = 0;
    descend([...weights.keys()].filter((at) => weights[at] > 0));
    return weights;
  }

  /** What each rule adds where it holds, as [rule][output], and the margin where none does. */
  sumOf(weights: Float64Array) {
    const effects = Array.from(weights, (weight, at) =>
      this.inside[at].map((mean, output) => weight * (mean - this.outside[at][output])),
    );
    const intercept = this.means.map(
      (mean, output) =>
        mean - sumOf(effects.map((effect, at) => effect[output] * this.supports[at])),
    );
    return { effects, intercept };
  }
}

/** Undefined where the rows have one class only. */
function aucOf(scores: Float64Array, outcome: Float64Array): number | undefined {
  const [others, cases] = [0, 1].map((flag) =>
    scores.filter((_, row) => outcome[row] === flag).sort(),
  );
  let [below, notAbove, wins] = [0, 0, 0];
  for (const score of cases) {
    while (others[below] < score) below++;
    while (others[notAbove] <= score) notAbove++;
    wins += (below + notAbove) / 2;
  }
  return cases.length > 0 && others.length > 0 ? wins / cases.length / others.length : undefined;
}

/** [size - 1][penalty]: the mean squared error, or one less the AUC. */
function errorsOn(
  held: Sample,
  aggregate: Aggregate,
  sizes: number,
  hasClasses: boolean,
): number[][] {
  const rowsOf = rowSetsIn(held.rows);
  const sets = aggregate.rules.map(({ conditions }) => rowsOf(conditions));
  const outcomes = seriesIn(held.outcome, held.rows.count);
  const errorOf = (size: number, penalty?: number) => {
    const { effects, intercept } = aggregate.sumOf(aggregate.weightsOf(size, penalty));
    const errors = outcomes.flatMap((outcome, output) => {
      const scores = new Float64Array(outcome.length).fill(intercept[output]);
      for (const [at, effect] of effects.entries()) {
        eachRow(sets[at], (row) => {
          scores[row] += effect[output];
        });
      }
      if (!hasClasses) return meanOf(scores.map((score, row) => (score - outcome[row]) ** 2));
      const auc = aucOf(scores, outcome);
      return auc === undefined ? [] : 1 - auc;
    });
    return meanOf(errors);
  };
  return Array.from({ length: sizes }, (_, at) =>
    (hasClasses ? [undefined] : PENALTIES).map((penalty) => errorOf(at + 1, penalty)),
  );
}

/** The mean Dice overlap of two folds' first rules. */
function stabilityOf(lists: readonly (readonly string[])[], size: number): number {
  const sets = lists.map((names) => new Set(names.slice(0, size)));
  const overlap = (one: Set<string>, other: Set<string>) =>
    (2 * [...one].filter((name) => other.has(name)).length) / (one.size + other.size || 1);
  return meanOf(sets.flatMap((one, at) => sets.slice(0, at).map((other) => overlap(one, other))));
}

async function crossValidate(lesson: Lesson, sizes: number, trees: number, run: Run) {
  const { features, classes, rows, outcome } = lesson;
  const affordable = EFFORT.tuning / FOLDS / rows.count;
  const foldTrees = Math.min(trees, Math.max(TREES.fewest, Math.floor(affordable)));
  const repeats = Math.max(1, Math.min(MOST_REPEATS, Math.floor(affordable / foldTrees)));
  const random = randomFrom(run.seed, 20);
  const unit = classes ? 1 : varianceOf(outcome);
  const runs: { errors: number[][][]; lists: string[][] }[] = [];
  for (let repeat = 0, done = 0; repeat < repeats; repeat++) {
    const folds = dealFolds(lesson, FOLDS, random);
    runs.push({ errors: [], lists: [] });
    for (let fold = 0; fold < FOLDS; fold++) {
      const [seen, held] = [false, true].map((isHeld) =>
        someOf(
          lesson,
          [...folds.keys()].filter((row) => (folds[row] === fold) === isHeld),
        ),
      );
      const counts = new PathCounts(features, seen);
      const work = partOf(run, done / FOLDS / repeats, ++done / FOLDS / repeats);
      await counts.grow(foldTrees, false, { ...run, ...work, seed: random.below(2 ** 32) });
      const aggregate = new Aggregate(counts.rules(sizes), seen);
      const errors = errorsOn(held, aggregate, sizes, classes !== undefined);
      if (!Number.isNaN(errors[0][0])) runs[repeat].errors.push(errors);
      runs[repeat].lists.push(aggregate.rules.map(({ name }) => name));
    }
  }
  return Array.from({ length: sizes }, (_, at) => {
    const byPenalty = runs[0].errors[0][at].map((_, penalty) =>
      Float64Array.from(runs, ({ errors }) => meanOf(errors.map((own) => own[at][penalty])) / unit),
    );
    const best = byPenalty.reduce((one, other) => (meanOf(other) < meanOf(one) ? other : one));
    return {
      rules: at + 1,
      error: meanOf(best),
      stability: meanOf(runs.map(({ lists }) => stabilityOf(lists, at + 1))),
      doubt: repeats > 1 ? Math.sqrt(varianceOf(best) / repeats) : 0,
      penalty: classes ? undefined : PENALTIES[byPenalty.indexOf(best)],
    };
  });
}

type Tried = Awaited<ReturnType<typeof crossValidate>>[number];

function chooseSize(tried: readonly Tried[], hasClasses: boolean): Tried {
  const costOf = ({ error, stability }: Tried) =>
    hasClasses ? error : Math.hypot(error, stability - WISHED_STABILITY);
  const least = Math.min(...tried.map(({ error }) => error));
  const best = tried
    .filter(({ error }) => error <= least + MOST_GIVEN_UP)
    .reduce((one, other) => (costOf(other) < costOf(one) ? other : one));
  return hasClasses
    ? (tried.find(({ error }) => error <= best.error + 2 * best.doubt) as Tried)
    : best;
}

export async function sirus(
  lesson: Lesson,
  { top, trees }: RulesOptions,
  run: Run,
): Promise<Learnt> {
  const { features, rows, classes } = lesson;
  const counts = new PathCounts(features, lesson);
  const most = Math.max(TREES.fewest, Math.min(TREES.most, Math.floor(EFFORT.forest / rows.count)));
  await counts.grow(trees ?? most, trees === undefined, { ...run, ...partOf(run, 0, 0.2) });
  const aggregate = new Aggregate(counts.rules(top ?? MOST_RULES), lesson);
  const sizes = Math.max(1, aggregate.rules.length);
  const tried = await crossValidate(lesson, sizes, Math.max(1, counts.trees), {
    ...run,
    ...partOf(run, 0.2, 1),
  });
  const chosen = top === undefined ? chooseSize(tried, classes !== undefined) : tried[sizes - 1];
  const weights = aggregate.weightsOf(chosen.rules, chosen.penalty);
  const { effects, intercept } = aggregate.sumOf(weights);
  const rules = effects.flatMap((effect, at): Rule[] => {
    const { conditions, frequency } = aggregate.rules[at];
    const sides = { inside: aggregate.inside[at], outside: aggregate.outside[at] };
    return weights[at] > 0
      ? [
          {
            conditions,
            shares: sharesAmong(conditions, rows),
            effect,
            frequency,
            weight: weights[at],
            ...sides,
          },
        ]
      : [];
  });
  const { stability, penalty } = chosen;
  // The folds may have found better rules than these, which will do no better than on their own rows.
  const own = errorsOn(lesson, aggregate, chosen.rules, classes !== undefined)[chosen.rules - 1];
  const seen =
    penalty === undefined ? own[0] : own[PENALTIES.indexOf(penalty)] / varianceOf(lesson.outcome);
  const value = Math.max(chosen.error, seen);
  const isUseless = value > (classes ? 0.45 : 0.98);
  return {
    set: { lines: [], rules, intercept },
    figures: {
      trees: counts.trees,
      performance: { measure: classes ? "1 - AUC" : "unexplained variance", value, stability },
      tuning: tried.map(({ rules, error, stability }) => ({ rules, error, stability })),
    },
    doubts: isUseless
      ? [
          "On rows that they had not seen, these rules predicted hardly better than none. They may be chance.",
        ]
      : [],
    warnings: [
      counts.trees > 0 &&
        !counts.isSettled &&
        `After ${formatCount(counts.trees, "tree")}, another seed may still give other rules. Raise --trees to settle them.`,
      rules.length < (top ?? 0) &&
        `Only ${formatCount(rules.length, "rule")} of the ${top} add anything to the others.`,
    ].filter((warning) => warning !== false),
  };
}
