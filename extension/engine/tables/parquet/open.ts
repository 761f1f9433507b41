import { type FileMetaData, parquetMetadata, parquetSchema, type SchemaTree } from "hyparquet";
import { checkTableLimit } from "../limits.js";
import type { Source } from "../source.js";
import { indexColumnsOf } from "../typed/pandas.js";
import type { Cells, TypedTable } from "../typed/read.js";
import { readPages } from "./pages.js";
import { meaningOf } from "./types.js";

export function openParquet(source: Source): TypedTable {
  const metadata = readFooter(source);
  const pandas = metadata.key_value_metadata?.find(({ key }) => key === "pandas");
  const indexNames = indexColumnsOf(pandas?.value);
  let leaves = 0;
  const columns = parquetSchema(metadata).children.map((field) => {
    const { name } = field.element;
    const cells = cellsOf(source, metadata, field, leaves);
    leaves += countLeaves(field);
    return { name, isIndex: indexNames.includes(name), cells };
  });
  return { columns, countRows: () => countRows(metadata) };
}

function readFooter(source: Source): FileMetaData {
  const tail = source.read(source.size - 8, 8);
  if (tail.toString("latin1", 4) !== "PAR1") throw new Error("its footer is missing");
  const length = tail.readUInt32LE();
  if (length <= source.size) checkTableLimit(source.file, "bytes of metadata", length);
  return parquetMetadata(source.read(source.size - 8 - length, length + 8), { geoparquet: false });
}

function countLeaves({ children }: SchemaTree): number {
  return children.length === 0 ? 1 : children.reduce((sum, child) => sum + countLeaves(child), 0);
}

function countRows({ row_groups: groups, num_rows: declared }: FileMetaData): number {
  const counts = groups.map(({ num_rows }) => Number(num_rows));
  const total = counts.reduce((sum, count) => sum + count, 0);
  if (total !== Number(declared) || counts.some((count) => count < 0)) {
    throw new Error(`it declares ${declared} rows, but its row groups have ${total}`);
  }
  return total;
}

function cellsOf(source: Source, metadata: FileMetaData, field: SchemaTree, leaf: number): Cells {
  const { element, children } = field;
  if (children.length > 0 || element.repetition_type === "REPEATED") {
    const isList = element.converted_type === "LIST" || children.length === 0;
    return { holds: isList ? "lists" : "nested values" };
  }
  const meaning = meaningOf(element);
  if ("holds" in meaning) return meaning;
  return {
    type: meaning.type,
    *runs() {
      for (const { columns, num_rows: rows } of metadata.row_groups) {
        const { meta_data: chunk, file_path: elsewhere } = columns[leaf] ?? {};
        if (elsewhere) throw new Error("its rows are kept in other files");
        const isSame = chunk?.path_in_schema[0] === element.name && chunk.type === element.type;
        if (!isSame || chunk.num_values !== rows)
          throw new Error("a row group does not fit its schema");
        yield* readPages(source, element, meaning, chunk);
      }
    },
  };
}
