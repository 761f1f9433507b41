import { unsupportedModel } from "../../faults.js";
import type { Feature } from "../../model.js";
import { isMissing, readCategories, spell } from "../../pickle/labels.js";
import type { Pickled, Scalar } from "../../pickle/pickled.js";
import { type Cell, Coded, cellOf, RUN_IN_PYTHON, UNSEEN } from "./frame.js";

/** What an encoder does with a label that it never saw. */
export type Unseen = { readonly fate: string } | { readonly rejectedBy: string };

export interface RawReading {
  readonly feature: Feature;
  /** From the feature's number, as the table is bound, to the cell that Python would hold. */
  readonly decode: (value: number) => Cell;
  readonly warnings: readonly string[];
}

/** A column of the user's table. What the steps do with it shows what its cells are. */
export class RawColumn {
  private isNumber = false;
  private readonly labels = new Map<string, Scalar>();
  private readonly unseen: Unseen[] = [];
  private readonly missingCategories = new Set<Scalar>();
  private marker?: Scalar;
  private own?: Feature;

  constructor(
    private readonly file: string,
    readonly name: string,
  ) {}

  get isUsed(): boolean {
    return this.isNumber || this.unseen.length > 0 || this.own !== undefined;
  }

  useAsNumber(): void {
    this.isNumber = true;
  }

  useAsCategory(categories: Pickled, unseen: Unseen): void {
    const values = categories.scalars();
    const { labels, positions, missing } = readCategories(categories);
    for (const [at, label] of labels.entries()) {
      // A float32 category has a short spelling in text, and a long one when it is widened.
      const value = values[positions[at]];
      this.labels.set(label, value).set(spell(value), value);
    }
    for (const at of missing) this.missingCategories.add(values[at]);
    this.unseen.push(unseen);
  }

  /** An imputer takes this value, such as "?" or -1, for a missing one. */
  useMarker(marker: Scalar): void {
    if (!Number.isNaN(marker)) this.marker = marker;
  }

  /** The last step reads the column as this categorical feature of its own. */
  useAsItIs(feature: Feature): void {
    if (this.own) throw this.conflict();
    this.own = feature;
  }

  reading(): RawReading {
    const { name, own, marker } = this;
    const isEncoded = this.unseen.length > 0;
    if (own) {
      if (this.isNumber || isEncoded || (marker ?? null) !== null) throw this.conflict();
      const missing = marker === null ? null : Number.NaN;
      const decode = (code: number) => (Number.isNaN(code) ? missing : new Coded(code));
      return { feature: { ...own, name }, decode, warnings: [] };
    }
    const hasText = [...this.labels.values(), marker].some((value) => typeof value === "string");
    if (hasText && this.isNumber) throw this.conflict();
    if (isEncoded && !this.isNumber) return this.categorical(hasText);
    const decode = (x: number) => (marker === null && Number.isNaN(x) ? null : x);
    return { feature: { name, kind: "numeric" }, decode, warnings: [] };
  }

  private categorical(hasText: boolean): RawReading {
    const { name, marker, missingCategories } = this;
    const known = new Map(this.labels);
    if (marker !== undefined && !isMissing(marker)) known.set(spell(marker), marker);
    const values = [...known.values()];
    const cells = values.map(cellOf);
    const isBoolean = values.length > 0 && values.every((value) => typeof value === "boolean");
    const fates = this.unseen.flatMap((unseen) => ("fate" in unseen ? [unseen.fate] : []));
    const strict = this.unseen.find((unseen) => "rejectedBy" in unseen);
    const otherLabels = { codeOf: () => cells.length, fate: [...new Set(fates)].join(" and ") };
    // A table has one kind of missing cell, while Python's None and NaN are two categories.
    const isNone = marker === null || missingCategories.has(null);
    const missing = isNone && !missingCategories.has(Number.NaN) ? null : Number.NaN;
    const warning =
      `The pipeline has None among the categories of "${name}", which scikit-learn tells apart ` +
      `from NaN and does not impute. Missing cells are read as ${spell(missing)}.`;
    return {
      feature: {
        name,
        kind: "categorical",
        labels: [...known.keys()],
        labelType: hasText ? "text" : isBoolean ? "boolean" : "number",
        ...(strict ?? { otherLabels }),
      },
      decode: (code) => (Number.isNaN(code) ? missing : (cells[code] ?? UNSEEN)),
      warnings: missingCategories.has(null) ? [warning] : [],
    };
  }

  private conflict(): Error {
    return unsupportedModel(
      this.file,
      `a pipeline that reads the column "${this.name}" in ways that do not fit one type of cell`,
      RUN_IN_PYTHON,
    );
  }
}
