// The lines for each of the panel's cards. They build on the variables that script.ts sets up.
import type { Feature } from "../../models/model.js";
import type { Brush, Showing } from "../../protocol/panel.js";
import type { ListedRule } from "../../questions/rules/types.js";
import { OPEN_END } from "../../views/brush.js";
import { type Cell, list, literal, type Writer } from "./source.js";

export interface Context {
  readonly py: Writer;
  readonly showing: Showing;
  /** Picks an output from an array of rows by features, or is empty where there is no such axis. */
  pick(output?: number): string;
}

function within(array: string, [low, high]: readonly number[]): string {
  const [from, to] = [low, high].map((end) => literal(Math.abs(end) === OPEN_END ? end * 2 : end));
  return `(${array} >= ${from}) & (${array} <= ${to})`;
}

/** A category without a label of the model's is a number in `data`. */
const spellingsOf = (label: string): Cell[] =>
  String(Number(label)) === label && Number.isFinite(Number(label))
    ? [label, Number(label)]
    : [label];

/** @param features The model's, whose labels `data` holds in place of codes. */
export function ruleLines(
  { py }: Context,
  rule: ListedRule,
  features: readonly Feature[],
): string[] {
  const tests = rule.conditions.flatMap(({ feature, above, atMost, among, except, missing }) => {
    const { labels } = features[feature];
    const isIn = (codes: readonly number[]) =>
      py`@cells.isin(${list(codes.map((code) => labels?.[code] ?? code))})`;
    const parts = [
      py`@cells.notna()`,
      among && isIn(among),
      except && `~${isIn(except)}`,
      above !== undefined && py`(@cells > ${literal(above)})`,
      atMost !== undefined && py`(@cells <= ${literal(atMost)})`,
    ].filter(Boolean);
    return [
      py`@cells = pd.Series(@explanation.data[:, ${String(feature)}])${labels ? "" : ".astype(float)"}`,
      py`@chosen &= np.asarray(${parts.join(" & ")}${missing ? py` | @cells.isna()` : ""})`,
    ];
  });
  return [
    "# The rows where the rule holds",
    py`@chosen = np.ones(len(@explanation.rows), bool)`,
    ...tests,
  ];
}

export function brushLines({ py, pick }: Context, brush: Brush): string[] {
  const { feature, inputs, labels, missing, values, output } = brush;
  const cells = [
    labels && py`@cells.isin(${list(labels.flatMap(spellingsOf))})`,
    !labels && inputs && within(py`@cells`, inputs),
    missing && py`@cells.isna()`,
  ].filter(Boolean);
  const tests = [cells.length > 0 && cells.join(" | "), values && within(py`@brushed`, values)];
  const given = tests.filter(Boolean);
  const test = given.length > 1 ? given.map((one) => `(${one})`).join(" & ") : given[0];
  return [
    "# The rows under the brush",
    py`@at = @explanation.features.index(${literal(feature)})`,
    ...(cells.length > 0 ? [py`@cells = pd.Series(@explanation.data[:, @at])`] : []),
    ...(values ? [py`@brushed = @explanation.values${pick(output ?? 0)}[:, @at]`] : []),
    py`@chosen = np.asarray(${test || py`[True] * len(@explanation.rows)`})`,
  ];
}

const shownRows = ({ py, showing }: Context) => (showing.brush ? py`@shown[@chosen]` : py`@shown`);

function importance({ py, showing }: Context): string[] {
  const series = (values: string) =>
    py`pd.Series(np.abs(${values}).mean(axis=0), @explanation.features)`;
  const all = py`@importance = ${series(py`@shown.values`)}`;
  if (!showing.brush) return [all, py`shap.plots.bar(@shown, max_display=15)`];
  return [
    all,
    py`@chosen_importance = ${series(py`@shown.values[@chosen]`)}`,
    py`@cohorts = {"Chosen": @shown[@chosen], "Others": @shown[~@chosen]}`,
    py`shap.plots.bar({name: it for name, it in @cohorts.items() if len(it)}, max_display=15)`,
  ];
}

function dependence(context: Context): string[] {
  const { py, showing } = context;
  const position = (name: string) => py`@explanation.features.index(${literal(name)})`;
  const { feature, colour } = showing;
  const first =
    feature === undefined
      ? py`int(np.abs(@shown.values).mean(axis=0).argmax())`
      : position(feature);
  const rows = shownRows(context);
  return [
    py`@feature = ${first}`,
    ...(colour === undefined ? [] : [py`@colour = ${position(colour)}`]),
    py`shap.plots.scatter(${rows}[:, @feature]${colour === undefined ? "" : py`, color=${rows}[:, @colour]`})`,
  ];
}

function rows({ py, showing }: Context): string[] {
  return [
    py`@frame = pd.DataFrame(@shown.values, @explanation.rows, @explanation.features)`,
    py`print(@frame${showing.brush ? py`[@chosen]` : ""})`,
  ];
}

function heatmap({ py, showing, pick }: Context): string[] {
  const isShaps = (showing.rules.index ?? "shapley") === "shapley";
  const filling = isShaps
    ? [
        "# shap's matrix has half of a pair in each of its two cells, and main effects between them.",
        py`@halves = np.abs(@terms.to_matrix()${pick() && py`[..., @output]`}).mean(axis=0)`,
        py`@matrix = pd.DataFrame(2 * @halves - np.diag(np.diag(@halves)), @terms.features, @terms.features)`,
      ]
    : [
        py`@matrix = pd.DataFrame(0.0, @terms.features, @terms.features)`,
        py`for (@one, @other), @strength in zip(@terms.terms, np.abs(@term_values).mean(axis=0)):`,
        py`    @matrix.loc[@one, @other] = @matrix.loc[@other, @one] = @strength`,
      ];
  return [
    ...filling,
    py`@axis = @matrix.sum().nlargest(10).index`,
    py`plt.colorbar(plt.imshow(@matrix.loc[@axis, @axis], cmap="Purples"))`,
    py`plt.xticks(range(len(@axis)), @axis, rotation=90)`,
    py`plt.yticks(range(len(@axis)), @axis)`,
    "plt.show()",
  ];
}

function terms({ py }: Context): string[] {
  return [
    py`@strengths = pd.Series(np.abs(@term_values).mean(axis=0), list(map(" x ".join, @terms.terms)))`,
    py`print(@strengths.nlargest(15))`,
  ];
}

function term({ py, showing }: Context): string[] {
  const members = showing.term
    ? list(showing.term)
    : py`@terms.terms[np.abs(@term_values).mean(axis=0).argmax()]`;
  return [
    py`@members = ${members}`,
    py`@term = @term_values[:, list(map(set, @terms.terms)).index(set(@members))]`,
    "# The terms' rows are the first of the explanation's.",
    py`@across = @explanation.data[: len(@term), @explanation.features.index(@members[0])].tolist()`,
    py`@are_labels = any(isinstance(cell, str) for cell in @across)`,
    py`plt.scatter(list(map(str, @across)) if @are_labels else @across, @term, s=8)`,
    py`plt.xlabel(@members[0])`,
    py`plt.ylabel(" x ".join(@members))`,
    "plt.show()",
  ];
}

/** Each card's title, and its lines. */
export const SUMMARIES = {
  importance: ["What matters overall?", importance],
  beeswarm: [
    "Which way do features push?",
    (context: Context) => [`shap.plots.beeswarm(${shownRows(context)}, max_display=15)`],
  ],
  dependence: ["How does one feature act?", dependence],
  rows: ["The rows", rows],
  heatmap: ["What works together?", heatmap],
  terms: ["Which terms are strongest?", terms],
  term: ["One term, row by row", term],
} as const;
