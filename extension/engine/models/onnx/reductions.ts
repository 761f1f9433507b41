// Operators that work along an axis.
import { combine, ROUNDINGS } from "./columns.js";
import { NOT_A_LINK, numeric } from "./elementwise.js";
import { classLabels } from "./predictors.js";
import { added, affine, isPlain, linkedTogether, normalized, weightOfCell } from "./scores.js";
import type { Rule, Step } from "./step.js";
import { type Cell, isColumn, isScore, type Score, sizeOf, type Tensor } from "./values.js";

/** All the cells of a tensor that is one line of scores along the axis. */
function lineOfScores(step: Step, axis: number): Score[] {
  const { dims, cells } = step.operand(0);
  step.spend(cells.length);
  const line = Array.from(cells);
  if (!line.every(isScore)) throw step.operator.refusal("that mixes several columns");
  if (dims[step.axis(axis, dims.length)] !== line.length) throw step.operator.refusal(NOT_A_LINK);
  for (const score of line) step.spend(2 * weightOfCell(score));
  return line;
}

function replaced(step: Step, cells: readonly Score[] | undefined): Tensor {
  if (!cells) throw step.operator.refusal(NOT_A_LINK);
  return { ...step.operand(0), cells };
}

/** Only one-hot columns are added, as those of rare categories are: their order cannot matter. */
function addColumns(step: Step, line: readonly Cell[]): Cell {
  if (line.length === 1) return line[0];
  if (!line.every((cell) => isColumn(cell) && cell.stage === "encoded")) {
    throw step.operator.refusal("that mixes several columns");
  }
  const round = ROUNDINGS[step.operand(0).type];
  const halves = [line.slice(0, line.length >> 1), line.slice(line.length >> 1)];
  const sums = halves.map((half) => addColumns(step, half));
  return combine(step, sums, (a, b) => round(a + b));
}

function reduce(step: Step, isMean: boolean): Tensor {
  const { operator } = step;
  const { dims, cells } = step.operand(0);
  const axes = step.setting(1, "axes") ?? [];
  if (axes.length !== 1 || cells.length === 0) throw operator.refusal("that is not over one axis");
  const axis = step.axis(axes[0], dims.length);
  const size = dims[axis];
  const inner = sizeOf(dims.slice(axis + 1));
  const left = operator.integer("keepdims", 1) ? dims.with(axis, 1) : dims.toSpliced(axis, 1);
  step.spend(cells.length);
  return step.make(numeric(step, [step.operand(0)]), left, (at) => {
    const first = Math.floor(at / inner) * size * inner + (at % inner);
    const line = Array.from({ length: size }, (_, position) => cells[first + position * inner]);
    for (const cell of line) step.spend(weightOfCell(cell));
    if (!line.every(isScore)) {
      if (isMean) throw operator.refusal("that mixes several columns");
      return addColumns(step, line);
    }
    const sum = added(line);
    const result = isMean ? sum && affine(sum, 1 / size, 0) : (sum ?? { of: line });
    if (!result) throw operator.refusal(NOT_A_LINK);
    return result;
  });
}

export const REDUCTIONS: Readonly<Record<string, Rule>> = {
  ReduceSum: (step) => reduce(step, false),
  ReduceMean: (step) => reduce(step, true),
  Softmax(step) {
    const line = lineOfScores(step, step.operator.integer("axis", -1));
    const isLink = line.length > 1 && line.every(isPlain);
    return replaced(step, isLink ? linkedTogether(line, "softmax") : undefined);
  },
  Normalizer(step) {
    const line = lineOfScores(step, -1);
    return replaced(
      step,
      step.operator.text("norm", "MAX") === "L1" ? normalized(line) : undefined,
    );
  },
  ZipMap(step) {
    const line = lineOfScores(step, -1);
    const labels = classLabels(step.operator);
    if (labels.length !== line.length) {
      throw step.operator.fault(`has ${labels.length} labels for ${line.length} scores`);
    }
    return replaced(
      step,
      line.map((score, at) => ({ ...score, label: labels[at] })),
    );
  },
};
