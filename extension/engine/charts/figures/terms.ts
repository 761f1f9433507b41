import { describeBand, formatNumber, formatSigned } from "../../format.js";
import type { Matrix, Term, Terms } from "../../views/data.js";
import { drawBars } from "../bars.js";
import { describeSample, describeValues } from "../captions.js";
import { drawHeatmap } from "../heatmap.js";
import { TIMES } from "../lanes.js";
import { isolated } from "../text.js";
import { withBand } from "../waterfall.js";
import type { Figure, Setting } from "./figure.js";
import { MOST_LANES } from "./importance.js";

export const termName = ({ features }: Pick<Term, "features">) =>
  features.map(isolated).join(TIMES);

export function describeTerms(terms: Terms, { heading, output }: Setting): string {
  const { method, order, row, sample, band } = terms;
  const rows = row === undefined ? `over ${describeSample(sample, heading)}` : `in row ${row}`;
  // At order 2, the pairs of k-SII are those of the Shapley interaction index.
  const isShapPair = order === 2 && (method.index === "shapley" || method.index === "k-sii");
  return (
    `${describeValues(`interactions of order ${order}`, method, heading, output)} ${rows}.` +
    (isShapPair
      ? " Each pair is shown whole: twice an off-diagonal entry of the SHAP matrix."
      : "") +
    (band ? ` Whiskers are ${describeBand(band)}.` : "")
  );
}

function describeStrongest({ byOutput, order, row }: Terms, output: number): string {
  const [first] = byOutput[output].strongest;
  if (!first)
    return `No ${order === 2 ? "two" : order} features act together in ${row === undefined ? "these rows" : "this row"}.`;
  const figure = (row === undefined ? formatNumber : formatSigned)(first.value);
  return `Strongest ${order === 2 ? "pair" : "term"}: ${termName(first)}, ${figure}.`;
}

export function termsFigure(terms: Terms, setting: Setting): Figure {
  const { heading, output, top = MOST_LANES } = setting;
  const { strongest } = terms.byOutput[output];
  const isSigned = terms.row !== undefined;
  const axisTitle = `${isSigned ? "Interaction" : "Mean |interaction|"} (${heading.scale})`;
  const bars = strongest.slice(0, top).map(({ features, value, halfWidth }) => ({
    name: termName({ features }),
    features,
    value,
    band: halfWidth ? { low: value - halfWidth, high: value + halfWidth } : undefined,
  }));
  const title = "The strongest terms";
  return {
    title: "Which terms are strongest?",
    lead: describeStrongest(terms, output),
    caption: describeTerms(terms, setting),
    draw: (width, look) => drawBars({ title, axisTitle, bars, isSigned }, width, look),
    table: () => ({
      name: title,
      columns: ["Term", axisTitle],
      rows: strongest.map((term) => [
        termName(term),
        isSigned ? withBand(term.value, term.halfWidth) : formatNumber(term.value),
      ]),
    }),
  };
}

export function heatmapFigure(terms: Terms, matrix: Matrix, setting: Setting): Figure {
  const { heading } = setting;
  const listed = termsFigure(terms, setting);
  const mainEffects = matrix.names.flatMap((name, at) => {
    const value = matrix.cells[at][at];
    return value === null ? [] : [[`${name} alone`, formatNumber(value)]];
  });
  return {
    ...listed,
    title: "What works together?",
    caption:
      listed.caption +
      (mainEffects.length > 0
        ? " A main effect is a feature\u2019s Shapley value less half of each of its pairs."
        : " A blank cell is a pair that is not among the terms.") +
      (matrix.names.length < heading.featureCount
        ? ` The axes hold ${matrix.names.length} of the ${heading.featureCount.toLocaleString("en-US")} features.`
        : ""),
    draw: (width, look) => drawHeatmap(matrix, heading.scale, width, look),
    table() {
      const table = listed.table();
      return { ...table, rows: [...table.rows, ...mainEffects] };
    },
  };
}
