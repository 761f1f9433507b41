// Arrow's IPC file, which is also Feather version 2, and its stream.
import type { FlatTable } from "../../flatbuffer.js";
import { once } from "../cells.js";
import { checkTableLimit } from "../limits.js";
import type { Source } from "../source.js";
import { BOOLEAN, type CellType, FLOAT64, TEXT } from "../typed/cell-types.js";
import { indexColumnsOf } from "../typed/pandas.js";
import { type Cells, dictionaryOf, type Run, STEP_ROWS, type TypedTable } from "../typed/read.js";
import { numberScalar } from "../typed/scalars.js";
import { type RecordBatch, type Rows, readMessages } from "./messages.js";
import { openColumn, type Place } from "./runs.js";
import { countBuffers, integerOf, type Storage, storageOf } from "./types.js";

const Field = { name: 0, dictionary: 4, children: 5 } as const;

export function openArrow(source: Source): TypedTable {
  const { schema, listRows } = readMessages(source);
  if (schema.byte(0) !== 0) throw new Error("it was written on a big-endian machine");
  const pandas = schema.tables(2, "metadata").find((pair) => pair.string(0) === "pandas");
  const indexNames = indexColumnsOf(pandas?.string(1));
  const rows = once(listRows);
  const next: Place = { node: 0, buffer: 0, view: 0 };
  const columns = schema.tables(1, "field").map((field) => {
    const name = field.string(Field.name);
    const cells = cellsOf(field, { ...next }, rows);
    advance(next, field);
    return { name, isIndex: indexNames.includes(name), cells };
  });
  return {
    columns,
    countRows: () =>
      rows().reduce((sum, { batch }) => {
        checkTableLimit(source.file, "rows in one record batch", batch.length);
        return sum + batch.length;
      }, 0),
  };
}

function advance(place: Place, field: FlatTable): void {
  place.node++;
  if (field.has(Field.dictionary)) {
    place.buffer += 2;
    return;
  }
  const storage = storageOf(field);
  place.buffer += countBuffers(storage);
  if (storage.kind === "views") place.view++;
  for (const child of field.tables(Field.children, "field")) advance(place, child);
}

function typeOf(storage: Storage): CellType {
  if (storage.kind === "scalars") return storage.scalar.type;
  if (storage.kind === "bits") return BOOLEAN;
  return storage.kind === "nulls" ? FLOAT64 : TEXT;
}

function cellsOf(field: FlatTable, place: Place, rows: () => Rows[]): Cells {
  const storage = storageOf(field);
  if (storage.kind === "unusable") return storage;
  const type = typeOf(storage);
  if (!field.has(Field.dictionary)) {
    return {
      type,
      *runs() {
        for (const { batch } of rows()) yield* runsOf(batch, place, storage);
      },
    };
  }
  const encoding = field.table(Field.dictionary, "a dictionary");
  const scalar = encoding.has(1) ? integerOf(encoding.table(1, "a type")) : numberScalar("i", 4);
  const id = encoding.long(0);
  return {
    type,
    *runs() {
      let parts: readonly RecordBatch[] | undefined;
      let latest = dictionaryOf(joinEntries([], storage), type);
      for (const { batch, dictionaries } of rows()) {
        if (dictionaries.get(id) !== parts) {
          parts = dictionaries.get(id);
          latest = dictionaryOf(joinEntries(parts ?? [], storage), type);
        }
        const lookUp = latest;
        for (const codes of runsOf(batch, place, { kind: "scalars", scalar })) {
          const at = (row: number) => {
            const code = codes.at(row);
            return code === null ? null : lookUp(Number(code));
          };
          yield { length: codes.length, at };
        }
      }
    },
  };
}

function* runsOf(batch: RecordBatch, place: Place, storage: Storage): Generator<Run> {
  const read = openColumn(batch, place, storage);
  for (let first = 0; first < batch.length; first += STEP_ROWS) {
    yield read(first, Math.min(STEP_ROWS, batch.length - first));
  }
}

function joinEntries(parts: readonly RecordBatch[], storage: Storage): Run {
  const runs = parts
    .filter(({ length }) => length > 0)
    .map((part) => openColumn(part, { node: 0, buffer: 0, view: 0 }, storage)(0, part.length));
  return {
    length: runs.reduce((sum, { length }) => sum + length, 0),
    at(entry) {
      let [part, rest] = [0, entry];
      while (rest >= runs[part].length) rest -= runs[part++].length;
      return runs[part].at(rest);
    },
  };
}
