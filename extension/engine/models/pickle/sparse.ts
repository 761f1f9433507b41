import { checkLimit } from "../../limits.js";
import type { Pickled } from "./pickled.js";

export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  /** Row by row. */
  readonly values: Float64Array;
}

/** An array of one or two axes, a list of rows, or a SciPy matrix, as `sparsify` leaves one. */
export function readMatrix(object: Pickled): Matrix {
  if (Array.isArray(object.value)) {
    const lines = object.items();
    const columns = lines[0]?.shape[0] ?? 0;
    const values = Float64Array.from(lines.flatMap((line) => [...line.numbers(columns)]));
    return { rows: lines.length, columns, values };
  }
  if (!object.isFrom("scipy.sparse")) {
    const { shape } = object;
    if (shape.length > 2) throw object.fault(`has ${shape.length} axes where two are expected`);
    const rows = shape.length === 2 ? shape[0] : 1;
    return { rows, columns: shape.at(-1) ?? 1, values: object.numbers() };
  }
  const layout = object.className.slice(0, 4);
  if (layout !== "csr_" && layout !== "csc_") throw object.fault("is neither CSR nor CSC");
  const [rows, columns] = (object.optional("_shape") ?? object.get("shape")).integers(2);
  if (rows < 0 || columns < 0) throw object.fault("has no valid shape");
  checkLimit(object.file, "features", columns);
  object.spend(Float64Array.BYTES_PER_ELEMENT * rows * columns);
  const [lines, lineLength] = layout === "csr_" ? [rows, columns] : [columns, rows];
  const starts = object.get("indptr").integers(lines + 1);
  const places = object.get("indices").integers();
  const entries = object.get("data").numbers(places.length);
  const values = new Float64Array(rows * columns);
  for (let line = 0; line < lines; line++) {
    if (starts[line] < 0 || starts[line] > starts[line + 1] || starts[line + 1] > places.length) {
      throw object.fault("has its entries out of order");
    }
    for (let at = starts[line]; at < starts[line + 1]; at++) {
      const place = places[at];
      if (place < 0 || place >= lineLength) throw object.fault("has an entry outside its shape");
      values[layout === "csr_" ? line * columns + place : place * columns + line] += entries[at];
    }
  }
  return { rows, columns, values };
}
