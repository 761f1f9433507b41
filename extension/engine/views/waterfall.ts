import { formatCount, formatInput } from "../format.js";
import { explain } from "../index.js";
import { applyLink } from "../models/link.js";
import type { Model } from "../models/model.js";
import type { QuestionOptions } from "../questions/options.js";
import { cellOf } from "../questions/values.js";
import type { Table } from "../tables/table.js";
import type { Contribution, Step, Waterfalls } from "./data.js";
import { labelledFeatures } from "./labels.js";

const MOST_STEPS = 10;

/** Stacks contributions, largest first, on the base. The smallest are summed so the total closes. */
export function stackSteps(base: number, contributions: readonly Contribution[]): Step[] {
  const named = contributions.length > MOST_STEPS ? MOST_STEPS - 1 : contributions.length;
  const parts: Omit<Step, "start" | "end">[] = contributions
    .slice(0, named)
    .map(({ feature, input, value }) => ({ name: feature, input, value }));
  const rest = contributions.slice(named);
  if (rest.length > 0) {
    const value = rest.reduce((sum, contribution) => sum + contribution.value, 0);
    parts.push({ name: formatCount(rest.length, "other feature"), value });
  }

  const steps: Step[] = [];
  for (const part of parts.toReversed()) {
    const start = steps[0]?.end ?? base;
    steps.unshift({ ...part, start, end: start + part.value });
  }
  return steps;
}

export async function waterfalls(
  model: Model,
  table: Table,
  row: number,
  options: QuestionOptions,
): Promise<Waterfalls> {
  const explanation = await explain(model, table, { ...options, rows: [row] });
  const { base, arrays, method, seconds } = explanation;
  const features = labelledFeatures(model, table, explanation, options.target);
  const byOutput = base.map((outputBase, output) => {
    const contributions = features
      .map((feature, position) => ({
        feature: feature.name,
        input: formatInput(feature, arrays.inputs[position]),
        value: cellOf(explanation, 0, position, output).value,
      }))
      .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
    const steps = stackSteps(outputBase, contributions);
    return { base: outputBase, margin: arrays.margin[output], contributions, steps };
  });
  const basePrediction = applyLink(model.link, Float64Array.from(base), base.length);
  return { row, byOutput, prediction: arrays.prediction, basePrediction, method, seconds };
}
