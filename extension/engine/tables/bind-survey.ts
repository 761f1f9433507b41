// What only a whole column can say about how to read its cells.
import { InputError } from "../errors.js";
import type { Feature, LabelList, Model } from "../models/model.js";
import { decodeAsLabels, decodeAsNumbers, hasKnownLabel, writeDecoded } from "./decode.js";
import { selectColumns } from "./match.js";
import { quote, quoteSome } from "./messages.js";
import type { Column, Table } from "./table.js";

/** Lets every batch of a table be read as the whole would be. Keys are features. */
export interface Survey {
  /** For a feature with `possibleLabels`: the one that the cells chose. */
  readonly lists: ReadonlyMap<number, LabelList | null>;
  /** Those whose column holds labels, even if some batch shows only unknown numbers. */
  readonly labelled: ReadonlySet<number>;
}

/** Lets the cells settle which list is a feature's. Readings that they allow must all agree. */
export class LabelChoice {
  private readonly fits: boolean[];
  /** [list][list] */
  private readonly differ: boolean[][];

  constructor(
    private readonly model: Model,
    private readonly feature: number,
    private readonly options: readonly (LabelList | null)[],
  ) {
    this.fits = options.map((list) => list === null);
    this.differ = options.map(() => []);
  }

  see(column: Column, rowCount: number): this {
    const readings = this.options.map((list, at) => {
      const decoding = list ? decodeAsLabels(column, list) : decodeAsNumbers(column);
      const values = new Float64Array(rowCount);
      writeDecoded(decoding, undefined, values);
      if (list) this.fits[at] ||= hasKnownLabel(decoding);
      else this.fits[at] &&= !decoding.numbers.includes(undefined);
      return values;
    });
    for (const [one, values] of readings.entries()) {
      for (let other = one + 1; other < readings.length; other++) {
        this.differ[one][other] ||= values.some((x, row) => !Object.is(x, readings[other][row]));
      }
    }
    return this;
  }

  get hasFit(): boolean {
    return this.fits.includes(true);
  }

  choose(file: string): LabelList | null {
    const { model, options } = this;
    const [first = 0, ...others] = [...options.keys()].filter((at) => this.fits[at]);
    if (!others.some((other) => this.differ[first][other]) || !this.isUsed()) return options[first];
    const lists = options.flatMap((list) => (list ? [`[${quoteSome(list.labels)}]`] : []));
    throw new InputError(
      "unsupported-model",
      `${model.origin.file} does not record whether the category labels ${lists.join(" or ")} ` +
        `belong to ${quote(model.features[this.feature].name)}, and ${file} fits more than one ` +
        "reading. Train with text labels that differ between columns, or with integer codes.",
    );
  }

  private isUsed(): boolean {
    const { left, feature, linear } = this.model.forest;
    return (
      this.model.derived !== undefined ||
      feature.some((split, node) => split === this.feature && left[node] >= 0) ||
      (linear?.feature.includes(this.feature) ?? false)
    );
  }
}

export function wantsWords({ labels, labelType = "text" }: Partial<LabelList>): boolean {
  return labelType === "text" && labels !== undefined && labels.length > 0;
}

function showsLabels(column: Column, { labels = [], otherLabels }: Feature): boolean {
  if (column.kind === "text") return true;
  return hasKnownLabel(decodeAsLabels(column, { labels, labelType: "text" }, otherLabels));
}

/** Reads no further than it must: for most models not at all, or the first batch. */
export async function surveyTable(
  model: Model,
  batches: () => AsyncIterable<Table>,
  target: string | undefined,
): Promise<Survey> {
  const choices = new Map<number, LabelChoice>();
  const doubted = new Set<number>();
  for (const [at, feature] of model.features.entries()) {
    if (feature.possibleLabels) choices.set(at, new LabelChoice(model, at, feature.possibleLabels));
    else if (wantsWords(feature)) doubted.add(at);
  }
  const survey = { lists: new Map<number, LabelList | null>(), labelled: new Set<number>() };
  if (choices.size + doubted.size === 0) return survey;

  let file = "";
  for await (const table of batches()) {
    file = table.file;
    const { columns } = selectColumns(model, table, target);
    for (const [at, choice] of choices) {
      choice.see(columns[at], table.rowCount);
      if (columns[at].kind === "text") survey.labelled.add(at);
    }
    for (const at of doubted) {
      if (!showsLabels(columns[at], model.features[at])) continue;
      doubted.delete(at);
      survey.labelled.add(at);
    }
    if (choices.size + doubted.size === 0) break;
  }
  for (const [at, choice] of choices) {
    survey.lists.set(at, choice.choose(file));
    if (choice.hasFit) survey.labelled.add(at);
  }
  return survey;
}
