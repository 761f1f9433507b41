import { InputError } from "../../errors.js";
import { checkTableLimit } from "../limits.js";
import { noRows } from "../messages.js";
import type { Source } from "../source.js";
import { type Cells, STEP_ROWS, type TypedTable } from "../typed/read.js";
import { viewOf } from "../typed/scalars.js";
import { type Field, fieldsOf, itemOf } from "./dtype.js";
import { readHeader } from "./header.js";

const STEP_BYTES = 2 ** 23;

export function openNpy(source: Source): TypedTable {
  const { file } = source;
  const { descr, isFortran, shape, dataStart } = readHeader(source);
  const record = Array.isArray(descr) ? fieldsOf(descr, file) : undefined;
  const item = itemOf(descr, file);
  const [rowCount, width = 1] = shape;
  if (shape.length === 0 || shape.length > 2 || (record && width !== 1)) {
    throw new InputError(
      "damaged-table",
      `${file} is an array of shape (${shape.join(", ")}), not a table. Reshape it to rows and columns.`,
    );
  }
  checkTableLimit(file, "columns", width);
  const rowBytes = width * item.bytes;
  if (rowCount === 0 || rowBytes === 0) throw noRows(file);
  if (!(dataStart + rowCount * rowBytes <= source.size)) {
    throw new Error(
      `its shape needs ${dataStart + rowCount * rowBytes} bytes, and it has ${source.size}`,
    );
  }
  checkTableLimit(file, "bytes in one row", rowBytes);

  const stepRows = Math.min(STEP_ROWS, Math.ceil(STEP_BYTES / rowBytes));
  const isByColumn = isFortran && !record;
  const stride = isByColumn ? item.bytes : rowBytes;
  // Where rows are stored whole, the columns read the same bytes one after the other.
  let last: { start: number; view: DataView } | undefined;
  const readWindow = (start: number, length: number) => {
    if (last?.start !== start) last = { start, view: viewOf(source.read(start, length)) };
    return last.view;
  };
  const cellsOf = ({ offset, item }: Field): Cells => {
    if ("holds" in item) return item;
    const [origin, within] = isByColumn ? [dataStart + offset * rowCount, 0] : [dataStart, offset];
    return {
      type: item.type,
      *runs() {
        for (let first = 0; first < rowCount; first += stepRows) {
          const length = Math.min(stepRows, rowCount - first);
          const view = readWindow(origin + first * stride, length * stride);
          yield { length, at: (row) => item.read(view, within + row * stride) };
        }
      },
    };
  };

  const fields =
    record?.fields ??
    Array.from({ length: width }, (_, at) => ({ name: String(at), offset: at * item.bytes, item }));
  return {
    columns: fields.map((field, at) => ({
      name: field.name,
      // As `DataFrame.to_records` names it.
      isIndex: at === 0 && field.name === "index",
      cells: cellsOf(field),
    })),
    isNameless: !record,
    stepRows,
    countRows: () => rowCount,
  };
}
