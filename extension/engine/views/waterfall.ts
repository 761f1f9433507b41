import { formatInput } from "../format.js";
import { explain } from "../index.js";
import { applyLink } from "../models/link.js";
import type { Model } from "../models/model.js";
import type { QuestionOptions } from "../questions/options.js";
import { cellOf } from "../questions/values.js";
import type { Table } from "../tables/table.js";
import type { Waterfalls } from "./data.js";
import { labelledFeatures } from "./labels.js";
import { stackSteps } from "./steps.js";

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
