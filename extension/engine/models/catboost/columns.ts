// The columns that CatBoost's trees read, and each of its yes-or-no tests as a split on one.
import { copyOf, type DerivedColumn, type Inputs } from "../derived.js";
import { SplitFlag } from "../forest.js";
import { boundOfSingleAtMost } from "../thresholds.js";
import type { Layout } from "./features.js";
import { indexOf } from "./keys.js";
import { checkCtr, fillCtr } from "./statistics.js";
import {
  type Ctr,
  type CtrTable,
  checkTestCount,
  type OneHotFeature,
  type StoredModel,
} from "./stored.js";

export interface Test {
  readonly column: number;
  readonly flags: number;
  /** A numeric split's bound, up to which the test is false, or the code for which it is true. */
  readonly value: number;
}

export interface Columns {
  /** The model's features come first, whether or not they are read as they are. */
  readonly columns: readonly DerivedColumn[];
  readonly tests: readonly Test[];
}

/** One number for each of the rows at hand. */
type Cells = (inputs: Inputs) => Int32Array;

/** Many CTRs share a table, and many tables a feature. */
function shared(compute: Cells): Cells {
  const known = new WeakMap<Inputs, Int32Array>();
  return (inputs) => {
    const cells = known.get(inputs) ?? compute(inputs);
    known.set(inputs, cells);
    return cells;
  };
}

export function columnsOf(stored: StoredModel, layout: Layout): Columns {
  checkTestCount(stored.file, [...stored.floats, ...stored.oneHots, ...stored.ctrs]);
  const makers = new ColumnMakers(layout);
  const columns = layout.features.map((_, feature) => copyOf(feature));
  const tests: Test[] = [];
  const addBorders = (column: number, borders: ArrayLike<number>, missingIsAbove: boolean) => {
    const flags = missingIsAbove ? 0 : SplitFlag.missingLeft;
    for (let at = 0; at < borders.length; at++) {
      tests.push({ column, flags, value: boundOfSingleAtMost(Math.fround(borders[at])) });
    }
  };
  for (const { index, borders, missingIsAbove } of stored.floats) {
    addBorders(layout.float(index).position, borders, missingIsAbove);
  }
  for (const oneHot of stored.oneHots) {
    const codes = new Map(Array.from(oneHot.hashes, (hash, code) => [hash | 0, code]));
    const column = columns.push(makers.oneHot(oneHot, codes)) - 1;
    for (const hash of Array.from(oneHot.hashes)) {
      tests.push({ column, flags: SplitFlag.categorical, value: codes.get(hash | 0) as number });
    }
  }
  for (const [place, ctr] of stored.ctrs.entries()) {
    checkCtr(ctr, place, stored.file);
    addBorders(columns.push(makers.ctr(ctr)) - 1, ctr.borders, false);
  }
  return { columns, tests };
}

/** Also tells each feature's labels where the model uses them. */
class ColumnMakers {
  private readonly hashes = new Map<number, Cells>();
  private readonly entries = new Map<CtrTable, Cells>();

  constructor(private readonly layout: Layout) {}

  /** A hash is too large for a split's code, so the column holds its place among those tested. */
  oneHot({ index, hashes }: OneHotFeature, codes: ReadonlyMap<number, number>): DerivedColumn {
    const { position, labels } = this.layout.categorical(index);
    for (const hash of codes.keys()) labels.tested.add(hash >>> 0);
    const hashesIn = this.hashesOf(index);
    const other = hashes.length;
    return {
      sources: [position],
      fill(out, inputs) {
        const cells = hashesIn(inputs);
        for (let row = 0; row < out.length; row++) out[row] = codes.get(cells[row]) ?? other;
      },
    };
  }

  /** As in CatBoost's SHAP values, features that a combination only tests get no credit. */
  ctr(ctr: Ctr): DerivedColumn {
    const { table } = ctr;
    const entriesIn = this.entries.get(table) ?? this.entriesOf(table);
    this.entries.set(table, entriesIn);
    const { categoricals } = table.combination;
    return {
      sources: [...new Set(categoricals.map((index) => this.layout.categorical(index).position))],
      fill: (out, inputs) => fillCtr(ctr, entriesIn(inputs), out),
    };
  }

  private hashesOf(index: number): Cells {
    const { position, labels } = this.layout.categorical(index);
    const cells = this.hashes.get(index) ?? shared((inputs) => labels.hashesOf(inputs(position)));
    this.hashes.set(index, cells);
    return cells;
  }

  private entriesOf(table: CtrTable): Cells {
    const { categoricals, floatTests, oneHotTests } = table.combination;
    const parts = [
      ...categoricals.map((index) => {
        this.layout.categorical(index).labels.tables.add(table);
        return this.hashesOf(index);
      }),
      ...floatTests.map(({ index, border }) => this.floatTest(index, border)),
      ...oneHotTests.map(({ index, hash }) => this.oneHotTest(index, hash | 0)),
    ];
    return shared((inputs) => indexOf(table).entriesOf(parts.map((part) => part(inputs))));
  }

  private floatTest(index: number, border: number): Cells {
    const { position, missingIsAbove } = this.layout.float(index);
    const whenMissing = missingIsAbove ? 1 : 0;
    const limit = Math.fround(border);
    return (inputs) => {
      const cells = inputs(position);
      const outcomes = new Int32Array(cells.length);
      for (let row = 0; row < cells.length; row++) {
        const cell = Math.fround(cells[row]);
        outcomes[row] = Number.isNaN(cell) ? whenMissing : Number(cell > limit);
      }
      return outcomes;
    };
  }

  private oneHotTest(index: number, hash: number): Cells {
    this.layout.categorical(index).labels.tested.add(hash >>> 0);
    const hashesIn = this.hashesOf(index);
    return (inputs) => {
      const outcomes = hashesIn(inputs).slice();
      for (let row = 0; row < outcomes.length; row++)
        outcomes[row] = Number(outcomes[row] === hash);
      return outcomes;
    };
  }
}
