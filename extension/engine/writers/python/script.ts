// Python that computes and draws what a panel shows: the same game on the same rows.

import { isAbsolute, relative, sep } from "node:path";
import { formatCount } from "../../format.js";
import type { Model } from "../../models/model.js";
import { ruleListOf } from "../../models/summary.js";
import type { Params } from "../../protocol/messages.js";
import type { GameOptions } from "../../questions/options.js";
import { playersOf } from "../../questions/players.js";
import type { Table } from "../../tables/table.js";
import type { Asked } from "../../views/data.js";
import { optionsOf } from "../../views/findings.js";
import { backgroundRowsOf, forValues, withRules } from "../../views/game.js";
import { explainPartOfRows } from "../../views/rows.js";
import { borrowedNames } from "../../views/subject.js";
import { strongestTerms } from "../../views/terms.js";
import type { WorkOptions } from "../../work.js";
import { brushLines, type Context, ruleLines, SUMMARIES } from "./cards.js";
import { cellsToSpell } from "./cells.js";
import { cardOf, findingLines } from "./findings.js";
import {
  type Cell,
  comment,
  keywords,
  list,
  literal,
  variable,
  type Writer,
  writerAvoiding,
} from "./source.js";

type Request = Params<"share/python">;
type Summary = keyof typeof SUMMARIES;

const OF_TERMS: readonly string[] = ["heatmap", "terms", "term"];
const IMPORTS = {
  plt: "import matplotlib.pyplot as plt",
  np: "import numpy as np",
  pd: "import pandas as pd",
  shap: "import shap",
  shaplens: "import shaplens",
};

function pathFrom(folder: string | undefined, path: string): string {
  const inside = folder === undefined ? path : relative(folder, path);
  const isOutside = inside.split(sep)[0] === ".." || isAbsolute(inside);
  return isOutside ? path : inside.split(sep).join("/");
}

class Script implements Context {
  readonly py: Writer;
  readonly showing: Context["showing"];
  private readonly game: GameOptions;
  /** The kernel ran a pipeline's steps, so the panel shows its last step on what they made. */
  private readonly isAfterSteps: boolean;
  /** The panel's names, where the Python package would give others. */
  private readonly names?: readonly string[];
  private readonly model: string;
  private readonly table: string;

  constructor(
    private readonly subject: { model: Model; table: Table },
    private readonly request: Request,
    work: WorkOptions,
  ) {
    const { model, table } = subject;
    const { variables, options, view } = request;
    this.showing = view.showing;
    this.py = writerAvoiding(Object.values(variables ?? {}));
    const { refits: _, ...given } = options ?? {};
    this.game = withRules(model, table, { ...given, ...view.showing.rules, signal: work.signal });
    this.isAfterSteps = variables !== undefined && variables.table !== table.file;
    this.names = this.isAfterSteps
      ? model.features.map(({ name }) => name)
      : borrowedNames(model, table, options?.target);
    const areOwn = variables && !this.isAfterSteps;
    this.model = areOwn ? variable(variables.model) : this.py`@model`;
    this.table = areOwn ? variable(variables.table) : this.py`@table`;
    if (this.isAfterSteps) [this.model, this.table] = [this.py`@last_step`, this.py`@transformed`];
  }

  readonly pick = (output?: number): string => {
    if (this.outputOffset === undefined) return "";
    return output === undefined || output === this.showing.output
      ? this.py`[:, :, @output]`
      : `[:, :, ${output + this.outputOffset}]`;
  };

  async text(): Promise<string> {
    const { card } = this.request.view;
    const found = (this.showing.asked ?? []).filter((one) => !card || cardOf(one) === card);
    const isSummary = card && card in SUMMARIES && found.length === 0;
    const summaries = card ? (isSummary ? [card as Summary] : []) : this.everySummary();
    const hasWaterfall = !card || card === "waterfall";
    const blocks = [
      this.opening(),
      ...(hasWaterfall || isSummary
        ? await this.tables(hasWaterfall && this.showing.edits.length > 0)
        : []),
      ...(hasWaterfall ? [await this.waterfall()] : []),
      ...(await this.summaries(summaries)),
      ...found.map((asked) => this.finding(asked)),
    ];
    const body = blocks
      .filter((lines) => lines.length > 0)
      .map((lines) => lines.join("\n"))
      .join("\n\n")
      .replace(/\n\n(def .*(?:\n {4}.*)+)\n\n/g, "\n\n\n$1\n\n\n")
      .replace(/\n{4,}/g, "\n\n\n");
    const imports = Object.entries(IMPORTS).filter(([name]) => body.includes(`${name}.`));
    return `${imports.map(([, line]) => line).join("\n")}\n\n${body}\n`;
  }

  /** As shap does, Python gives both classes of a scikit-learn forest. Undefined is no such axis. */
  private get outputOffset(): number | undefined {
    const { outputs, scale, origin } = this.subject.model;
    if (outputs.length > 1) return 0;
    return scale === "probability" && origin.library === "scikit-learn" ? 1 : undefined;
  }

  private everySummary(): Summary[] {
    const { order, feature, term } = this.showing;
    const { lacks, scorer } = this.subject.model;
    const hasTerms = scorer ? scorer.kind === "rules" : lacks !== "means";
    const wanted: Record<Summary, boolean> = {
      importance: true,
      beeswarm: true,
      dependence: feature !== undefined,
      rows: true,
      heatmap: hasTerms && order === 2,
      terms: hasTerms,
      term: hasTerms && term?.length === order,
    };
    return (Object.keys(wanted) as Summary[]).filter((card) => wanted[card]);
  }

  private opening(): string[] {
    const { py, names, outputOffset, showing } = this;
    const { model, table, variables, folder } = this.request;
    const lines: string[] = [];
    if ("path" in model && "path" in table) {
      lines.push(
        py`@model = ${literal(pathFrom(folder, model.path))}`,
        py`@table = ${literal(pathFrom(folder, table.path))}`,
      );
    } else if (variables && this.isAfterSteps) {
      const [pipeline, raw] = [variables.model, variables.table].map(variable);
      lines.push(
        "# The panel shows the pipeline's last step, on what the others make of the table.",
        py`@last_step, @transformed = ${pipeline}[-1], ${pipeline}[:-1].transform(${raw})`,
      );
    }
    const refits = this.request.options?.refits?.flatMap((one) => ("path" in one ? one.path : []));
    if (refits) lines.push(py`@refits = ${list(refits.map((path) => pathFrom(folder, path)))}`);
    if (names) lines.push(py`@names = ${list(names)}`);
    const { outputs, features } = this.subject.model;
    if (outputOffset !== undefined) {
      lines.push(
        py`@output = ${showing.output + outputOffset}  # ${literal(outputs[showing.output])}`,
      );
    }
    const words = features.flatMap(({ name, labels = [] }) => [name, ...labels]);
    if ([...words, ...(names ?? [])].some((word) => word?.includes("$"))) {
      lines.push('plt.rcParams["text.parse_math"] = False  # A dollar sign is not mathematics.');
    }
    return lines;
  }

  /** How the table is read. */
  private layout() {
    const { table, options } = this.request;
    const sheet = "path" in table ? table.sheet : undefined;
    const isBare = table.header === false || this.request.header === false;
    return {
      no_header: isBare && !this.isAfterSteps && "True",
      sheet: sheet !== undefined && literal(sheet),
      target: options?.target !== undefined && literal(options.target),
    };
  }

  private rules(index: string | undefined) {
    const { background, precision } = this.game;
    return {
      background: background && this.py`@background`,
      index: index !== undefined && index !== "shapley" && literal(index),
      precision: precision === "single" && literal(precision),
    };
  }

  /** One refit can be in an ensemble, but gives no band. */
  private band() {
    return { refits: (this.request.options?.refits?.length ?? 0) > 1 && this.py`@refits` };
  }

  private finding(asked: Asked): string[] {
    const options = optionsOf(this.subject.model, asked, this.request.options?.target);
    const { target: _, ...layout } = this.layout();
    return findingLines(this.py, asked, options, { model: this.model, table: this.table, layout });
  }

  private ask(result: string, verb: string, table: string, given: Parameters<typeof keywords>[0]) {
    const { py, names } = this;
    const line = `${result} = shaplens.${verb}(${this.model}, ${table}${keywords(given)})`;
    return names ? [line, py`${result}.features[: len(@names)] = @names`] : [line];
  }

  private spell(table: string, spelled: ReadonlyMap<number, Cell[]>): string[] {
    const { features } = this.subject.model;
    return [...spelled].map(([at, cells]) => {
      const name = this.isAfterSteps
        ? `list(${table})[${at}]`
        : literal(this.names?.[at] ?? features[at].name);
      return `${table}[${name}] = ${list(cells)}`;
    });
  }

  /** The background, and the means to make it and an edited row. */
  private async tables(hasEdits: boolean): Promise<string[][]> {
    const { py, game } = this;
    const { model, table } = this.subject;
    if (!game.background && !hasEdits) return [];
    // Linear leaves cannot be explained without a background, even to read their cells.
    const given = {
      rows: py`@rows`,
      ...this.layout(),
      background: model.forest.linear && this.table,
    };
    const keys = this.names && !this.isAfterSteps ? py`@names` : py`@read.features`;
    const reader = [
      py`def @cells_of(@rows):`,
      '    """Some rows of the table, as the model reads them."""',
      py`    @read = shaplens.explain(${this.model}, ${this.table}${keywords(given)})`,
      py`    return dict(zip(${keys}, @read.data.T))`,
    ];
    if (!game.background) return [reader];
    const rows = backgroundRowsOf(table.rowCount, game.seed);
    const spelled = await cellsToSpell(model, table, { ...forValues(game), rows });
    return [
      reader,
      [
        `# The panel's background: ${formatCount(rows.length, "row")} of the table`,
        py`@background = @cells_of(${list(rows)})`,
        ...this.spell(py`@background`, spelled),
      ],
    ];
  }

  private async waterfall(): Promise<string[]> {
    const { py, game } = this;
    const { model, table } = this.subject;
    const { row, edits } = this.showing;
    const { index } = forValues(game);
    const [layout, rules] = [this.layout(), this.rules(index)];
    const lines = ["# Why this prediction?"];
    // Such a model takes what is usual from the explained table, which one row cannot stand for.
    const needsTable = model.lacks !== undefined && !game.background;
    const canEdit =
      !needsTable || (model.lacks === "means" && !(layout.no_header && layout.target));
    if (edits.length > 0 && canEdit) {
      const spelled = await cellsToSpell(model, table, { ...forValues(game), rows: [row] }, edits);
      const { no_header, sheet } = layout;
      const against = needsTable && { background: this.table, no_header, sheet };
      lines.push(
        py`@edited = @cells_of([${row}])`,
        ...this.spell(py`@edited`, spelled),
        ...this.ask(py`@why`, "explain", py`@edited`, { ...rules, ...against }),
      );
    } else {
      if (edits.length > 0) {
        lines.push(
          comment(
            "This is the row WITHOUT your edits. The model takes what is usual from the table " +
              "that it explains, so Python has no way to keep that and change a row.",
          ),
        );
      }
      lines.push(
        ...this.ask(py`@why`, "explain", this.table, {
          rows: `[${row}]`,
          ...layout,
          ...rules,
          ...this.band(),
        }),
      );
    }
    // A waterfall would end at their sum, which for Banzhaf values is not the model's output.
    const plot = index === "banzhaf" ? "bar" : "waterfall";
    return [...lines, py`shap.plots.${plot}(@why.to_shap()${this.pick()}[0])`];
  }

  /** The shuffle of views/sample.ts, whose generator is NumPy's with its highest bit flipped. */
  private sampler(): string[] {
    const { rowCount } = this.subject.table;
    return [
      this.py`def @sample(count):`,
      `    """The panel's random rows. Leave out the option "rows" to cover all."""`,
      `    random, order = np.random.RandomState(${this.game.seed ?? 0}), list(range(${rowCount}))`,
      "    for place in range(count):",
      "        left, draw = len(order) - place, 2**32",
      "        while draw >= 2**32 // left * left:",
      "            draw = int(random.randint(2**32, dtype=np.uint32)) ^ 2**31",
      "        other = place + draw % left",
      "        order[place], order[other] = order[other], order[place]",
      "    return order[:count]",
    ];
  }

  private async summaries(cards: readonly Summary[]): Promise<string[][]> {
    if (cards.length === 0) return [];
    const { py, game, showing } = this;
    const { model, table } = this.subject;
    const { rowLimit } = this.request;
    const values = forValues(game);
    const hasTerms = cards.some((card) => OF_TERMS.includes(card));
    const hasValues = cards.some((card) => card === "term" || !OF_TERMS.includes(card));
    // The heatmap is always of pairs, and leads to one whatever the order of the other terms.
    const { card: only } = this.request.view;
    const order =
      only === "heatmap" ? 2 : (only === "term" && showing.term?.length) || showing.order;
    const valueRows = hasValues
      ? (await explainPartOfRows(model, table, { from: 0, rowLimit }, values)).total
      : table.rowCount;
    const termRows = hasTerms
      ? (await strongestTerms(model, table, rowLimit, { ...game, order })).sample.count
      : table.rowCount;
    const isSampled = Math.min(valueRows, termRows) < table.rowCount;
    const asked = (count: number, index?: string) => ({
      rows: isSampled && py`@sample(${count})`,
      ...this.layout(),
      ...this.rules(index),
    });

    const blocks = isSampled ? [this.sampler()] : [];
    if (hasValues) {
      blocks.push([
        ...this.ask(py`@explanation`, "explain", this.table, {
          ...asked(valueRows, values.index),
          ...this.band(),
        }),
        py`@shown = @explanation.to_shap()${this.pick()}`,
      ]);
      const rule = ruleListOf(model)?.rules.find(({ text }) => text === showing.brush?.rule);
      if (rule) blocks.push(ruleLines(this, rule, model.features));
      else if (showing.brush) blocks.push(brushLines(this, showing.brush));
    }
    if (hasTerms) {
      const given = { ...asked(termRows, game.index), order: order !== 2 && String(order) };
      const note =
        "A combination of categories has terms of its own here. The panel may share them among its features.";
      blocks.push([
        ...(playersOf(model, undefined).joints ? [comment(note)] : []),
        ...this.ask(py`@terms`, "interactions", this.table, given),
        py`@term_values = @terms.values${this.pick()}`,
      ]);
    }
    for (const card of cards) {
      const [title, linesOf] = SUMMARIES[card];
      blocks.push([`# ${title}`, ...linesOf(this)]);
    }
    return blocks;
  }
}

export function pythonFor(
  model: Model,
  table: Table,
  request: Request,
  work: WorkOptions,
): Promise<string> {
  return new Script({ model, table }, request, work).text();
}
