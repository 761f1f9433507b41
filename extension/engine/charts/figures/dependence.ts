// A value against the cells of a feature: the feature's own attribution, or a term's.
import { describeBand, formatCount, formatInput, formatSigned, isDistinct } from "../../format.js";
import type { BandKind } from "../../questions/results.js";
import { valuesOf } from "../../questions/values.js";
import { BAND_OVER_ROWS } from "../../stats/student.js";
import type { Explained, OutputTerms, ShownFeature, Terms } from "../../views/data.js";
import { extentOf, seriesAt } from "../../views/series.js";
import { codesByFrequency, colourEnds, colouringOf } from "../../views/swarm.js";
import { type Bin, fewValuesOf, summariseBins, trendOf } from "../../views/trend.js";
import { bandText } from "../bars.js";
import { describeSample, describeValues, valueTitle } from "../captions.js";
import { type Cells, nameOfSlot } from "../cell-axis.js";
import { categoryKey, coloursOf, MISSING_KEY, plainColours, rampKey } from "../dots.js";
import { titleEntry } from "../legend.js";
import { drawScatter, type Scatter, type ScatterDrawing } from "../scatter.js";
import { isolated } from "../text.js";
import type { Figure, Setting } from "./figure.js";
import { describeTerms, termName } from "./terms.js";

const MOST_SLOTS = 12;
const USUAL_HEIGHT = 280;

/** A feature, and its cell in each of the dots' rows. */
export interface Along {
  readonly feature: ShownFeature;
  readonly inputs: Float64Array;
}

export interface ScatterFigure extends Figure<ScatterDrawing> {
  /** The table's number for each dot's row. */
  readonly rows: Int32Array;
  readonly values: Float64Array;
  /** Of each dot's own band. */
  readonly halfWidths?: Float64Array;
  /** The one across, and then the colour's. */
  readonly along: readonly Along[];
}

/** Each row's own band, from refits or from a posterior. */
interface RowBands {
  readonly band: BandKind;
  readonly halfWidths: Float64Array;
}

interface NamedBin extends Bin {
  readonly name: string;
}

function byCategory({ feature, inputs }: Along, values: Float64Array, halfWidths?: Float64Array) {
  const codes = codesByFrequency(inputs);
  const named = codes.length > MOST_SLOTS ? codes.slice(0, MOST_SLOTS - 1) : codes;
  const places = new Map(named.map((code, place) => [code, place]));
  const bins = summariseBins(
    inputs,
    values,
    MOST_SLOTS,
    (code) => (Number.isNaN(code) ? -1 : (places.get(code) ?? named.length)),
    halfWidths,
  ).map((bin, place) => {
    const own = place < named.length ? [named[place]] : codes.slice(place);
    return { ...bin, at: own[0], codes: own, name: nameOfSlot(feature, own) };
  });
  return [
    ...bins.slice(0, named.length).sort((a, b) => a.mean - b.mean),
    ...bins.slice(named.length),
  ];
}

function byNumber({ inputs }: Along, values: Float64Array, halfWidths?: Float64Array): NamedBin[] {
  return trendOf(inputs, values, halfWidths).map((bin) => {
    const [least, greatest] = [bin.least, bin.greatest].map((end) => formatInput({}, end));
    return { ...bin, name: least === greatest ? least : `${least} to ${greatest}` };
  });
}

function rampOver(inputs: Float64Array) {
  const [[low, high], [least, greatest]] = [colourEnds(inputs), extentOf(inputs)];
  const spell = (end: number) =>
    formatInput({}, Number.isInteger(end) ? end : Number(end.toPrecision(4)));
  return rampKey(
    (least < low ? "\u2264 " : "") + spell(low),
    (greatest > high ? "\u2265 " : "") + spell(high),
  );
}

function colouredBy(colour: Along | undefined, count: number): Pick<Scatter, "colours" | "key"> {
  if (!colour) return { colours: plainColours(count), key: [] };
  const colouring = colouringOf(colour.feature, colour.inputs);
  const hues = colouring.categories ? categoryKey(colouring) : [rampOver(colour.inputs)];
  return {
    colours: coloursOf(colouring),
    key: [titleEntry(colour.feature.name), ...hues, ...(colouring.hasMissing ? [MISSING_KEY] : [])],
  };
}

/** Of the bins with rows enough for a band, as a few rows may be anywhere. */
function describeEnds({ name }: ShownFeature, bins: readonly NamedBin[]): string | undefined {
  const sure = bins.filter(({ band }) => band).sort((a, b) => a.mean - b.mean);
  if (sure.length < 2) return undefined;
  const [low, high] = [sure[0], sure[sure.length - 1]];
  if (low.mean === high.mean)
    return `On average it is ${formatSigned(low.mean)} whatever ${name} is.`;
  return (
    `On average lowest where ${isolated(name)} is ${isolated(low.name)} (${formatSigned(low.mean)}), ` +
    `and highest where it is ${isolated(high.name)} (${formatSigned(high.mean)}).`
  );
}

function describeDistinct(values: Float64Array, halfWidths: Float64Array): string {
  const { length } = values.filter((value, row) => isDistinct(value, halfWidths[row]));
  if (length === 0) return "In no row can it be told from zero.";
  return `It can be told from zero in ${length.toLocaleString("en-US")} of ${formatCount(values.length, "row")}.`;
}

function scatterFigure(
  { rows, values, along }: Pick<ScatterFigure, "rows" | "values" | "along">,
  words: { title: string; kind: string; valueTitle: string; caption: string },
  {
    height = USUAL_HEIGHT,
    hasMeans = true,
    bands,
  }: { height?: number; hasMeans?: boolean; bands?: RowBands },
): ScatterFigure {
  const [across, colour] = along;
  const { feature, inputs } = across;
  const slots =
    feature.kind === "categorical" ? byCategory(across, values, bands?.halfWidths) : undefined;
  const trend = slots ? [] : byNumber(across, values, bands?.halfWidths);
  const missing = summariseBins(
    inputs,
    values,
    1,
    (cell) => (Number.isNaN(cell) ? 0 : -1),
    bands?.halfWidths,
  );
  const apart = [...(slots ?? []), ...missing.map((bin) => ({ ...bin, name: "missing" }))];
  const bins = [...trend, ...apart];
  const cells: Cells = {
    feature,
    hasMissing: missing.length > 0,
    extent: extentOf(inputs),
    fewValues: slots ? undefined : fewValuesOf(inputs)?.filter(Number.isFinite),
    slots: slots?.map(({ codes }) => codes),
  };
  const credible = bands?.band.source === "posterior" ? bands.halfWidths : undefined;
  const findings = [
    hasMeans && describeEnds(feature, bins),
    credible && describeDistinct(values, credible),
  ];
  const lead = findings.filter(Boolean).join(" ") || undefined;
  const ends = hasMeans ? bins.flatMap(({ band }) => (band ? [band.low, band.high] : [])) : [];
  const scatter: Scatter = {
    ...{ cells, inputs, values, height },
    ...(hasMeans ? { trend, apart } : { trend: [], apart: [] }),
    ...colouredBy(colour, values.length),
    marksDistinct: credible !== undefined,
    extent: [0, ...extentOf(values), ...ends],
    valueTitle: words.valueTitle,
    summary: `${words.kind}, in ${formatCount(values.length, "dot")}. ${lead ?? ""}`.trim(),
  };
  const within = bands ? describeBand(bands.band) : `approximate ${describeBand(BAND_OVER_ROWS)}`;
  const ofLine = `The line is the mean of rows with like cells, within ${within}.${credible ? " The strip below marks where that band excludes 0." : ""}`;
  return {
    ...{ rows, values, along, lead },
    halfWidths: bands?.halfWidths,
    title: words.title,
    caption: `${words.caption} Each dot is a row.${hasMeans ? ` ${ofLine}` : ""}`,
    draw: (width, look) => drawScatter(scatter, width, look),
    table: () => ({
      name: words.kind,
      columns: [feature.name, "Rows", `Mean ${words.valueTitle}`, "Band"],
      rows: bins.map((bin) => [
        bin.name,
        bin.count.toLocaleString("en-US"),
        formatSigned(bin.mean),
        bandText(bin),
      ]),
    }),
  };
}

const alongOf = ({ features, arrays, rows }: Explained, feature: number): Along => ({
  feature: features[feature],
  inputs: seriesAt(arrays.inputs, feature, rows.length),
});

/** Those that have a cell and a value in every row. A group has no cell, and a stored result may have gaps. */
export function plottableFeatures(explained: Explained, output: number): number[] {
  const { features, arrays } = explained;
  const hasGaps = (at: number) =>
    arrays.leftOut && valuesOf(explained, at, output).includes(Number.NaN);
  return [...features.keys()].filter((at) => !features[at].isGroup && !hasGaps(at));
}

function bandsOf(explained: Explained, feature: number, output: number): RowBands | undefined {
  const { band, arrays } = explained;
  if (!arrays.halfWidth || (band?.source !== "refit" && band?.source !== "posterior"))
    return undefined;
  const widths = { ...explained, arrays: { ...arrays, values: arrays.halfWidth } };
  return { band, halfWidths: valuesOf(widths, feature, output) };
}

/** Both features are positions in `explained.features`. */
export function dependenceFigure(
  explained: Explained,
  { feature, colour, height }: { feature: number; colour?: number; height?: number },
  { heading, output }: Setting,
): ScatterFigure {
  const { method, sample, rows, features } = explained;
  const along = [feature, ...(colour === undefined ? [] : [colour])].map((at) =>
    alongOf(explained, at),
  );
  return scatterFigure(
    { rows, along, values: valuesOf(explained, feature, output) },
    {
      title: "How does a feature act?",
      kind: `Dependence on ${features[feature].name}`,
      valueTitle: valueTitle(method, heading),
      caption: `${describeValues("values", method, heading, output)} over ${describeSample(sample, heading)}.`,
    },
    { height, bands: bandsOf(explained, feature, output) },
  );
}

/** Undefined where the explained rows hold no cells for it. */
export function termFigure(
  explained: Explained,
  terms: Terms,
  term: NonNullable<OutputTerms["plotted"]>[number],
  setting: Setting,
): ScatterFigure | undefined {
  const plottable = plottableFeatures(explained, setting.output);
  const members = term.features.flatMap(
    (name) => plottable.find((at) => explained.features[at].name === name) ?? [],
  );
  const dots = new Map(Array.from(terms.rows ?? [], (row, dot) => [row, dot]));
  const places = [...explained.rows.keys()].filter((place) => dots.has(explained.rows[place]));
  if (members.length < 2 || places.length === 0) return undefined;
  const pick = (read: (place: number) => number) => Float64Array.from(places, read);
  const rows = Int32Array.from(places, (place) => explained.rows[place]);
  const along = members.slice(0, 2).map((at) => {
    const { feature, inputs } = alongOf(explained, at);
    return { feature, inputs: pick((place) => inputs[place]) };
  });
  const sample = { ...terms.sample, count: rows.length };
  return scatterFigure(
    { rows, along, values: pick((place) => term.values[dots.get(explained.rows[place]) ?? 0]) },
    {
      title: "How does a term act?",
      kind: `Interaction of ${termName(term)}`,
      valueTitle: `Interaction (${setting.heading.scale})`,
      caption: describeTerms({ ...terms, sample }, setting),
    },
    // A term changes its sign with the colour, so its mean along one feature says little.
    { hasMeans: false },
  );
}
