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

interface Evidence {
  readonly fits: readonly boolean[];
  readonly differ: readonly (readonly boolean[])[];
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
    this.differ = options.map(() => options.map(() => false));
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

  get evidence(): Evidence {
    return { fits: this.fits, differ: this.differ };
  }

  merge({ fits, differ }: Evidence): void {
    for (const [at, list] of this.options.entries()) {
      if (list) this.fits[at] ||= fits[at];
      else this.fits[at] &&= fits[at];
      this.differ[at] = this.differ[at].map((known, other) => known || differ[at][other]);
    }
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
      (this.model.derived ?? this.model.scorer) !== undefined ||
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

/** What some rows showed of one feature, as plain data, to be merged with what others did. */
export interface Finding {
  readonly feature: number;
  readonly labelled: boolean;
  readonly evidence?: Evidence;
}

export class Surveyor {
  private readonly choices = new Map<number, LabelChoice>();
  private readonly doubted = new Set<number>();
  private readonly labelled = new Set<number>();

  constructor(private readonly model: Model) {
    for (const [at, feature] of model.features.entries()) {
      const lists = feature.possibleLabels;
      if (lists) this.choices.set(at, new LabelChoice(model, at, lists));
      else if (wantsWords(feature)) this.doubted.add(at);
    }
  }

  /** Whether no further row could change the survey. */
  get isSettled(): boolean {
    return this.choices.size + this.doubted.size === 0;
  }

  get findings(): Finding[] {
    return [...new Set([...this.choices.keys(), ...this.labelled])].map((feature) => ({
      feature,
      labelled: this.labelled.has(feature),
      evidence: this.choices.get(feature)?.evidence,
    }));
  }

  see(table: Table, target: string | undefined): this {
    const { columns } = selectColumns(this.model, table, target);
    for (const [at, choice] of this.choices) {
      choice.see(columns[at], table.rowCount);
      if (columns[at].kind === "text") this.markLabelled(at);
    }
    for (const at of this.doubted) {
      if (showsLabels(columns[at], this.model.features[at])) this.markLabelled(at);
    }
    return this;
  }

  merge(findings: readonly Finding[]): this {
    for (const { feature, labelled, evidence } of findings) {
      if (labelled) this.markLabelled(feature);
      if (evidence) this.choices.get(feature)?.merge(evidence);
    }
    return this;
  }

  conclude(file: string): Survey {
    const survey = { lists: new Map<number, LabelList | null>(), labelled: new Set(this.labelled) };
    for (const [at, choice] of this.choices) {
      survey.lists.set(at, choice.choose(file));
      if (choice.hasFit) survey.labelled.add(at);
    }
    return survey;
  }

  private markLabelled(feature: number): void {
    this.doubted.delete(feature);
    this.labelled.add(feature);
  }
}

/** Reads no further than it must: for most models not at all, or the first batch. */
export async function surveyTable(
  model: Model,
  batches: () => AsyncIterable<Table>,
  target: string | undefined,
): Promise<Survey> {
  const surveyor = new Surveyor(model);
  let file = "";
  for await (const table of surveyor.isSettled ? [] : batches()) {
    file = table.file;
    if (surveyor.see(table, target).isSettled) break;
  }
  return surveyor.conclude(file);
}
