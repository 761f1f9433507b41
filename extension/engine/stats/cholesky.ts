// For the many small systems of a sampler, where a general matrix library spends its time on checks.

/** The factor of a positive definite matrix, which grows by a row at a time. */
export class Cholesky {
  size = 0;
  /** The lower triangle, row after row. */
  private readonly cells: Float64Array;

  constructor(capacity: number) {
    this.cells = new Float64Array((capacity * (capacity + 1)) / 2);
  }

  /** Undefined where the matrix is singular. Only its lower triangle is read. */
  static of(matrix: Float64Array, size: number): Cholesky | undefined {
    const factor = new Cholesky(size);
    for (let at = 0; at < size; at++) {
      const row = matrix.slice(at * size, at * size + at + 1);
      if (!factor.project(row)) return undefined;
      factor.append(row);
    }
    return factor;
  }

  /**
   * Turns the matrix's next row, up to its diagonal, into the factor's.
   * @returns False if it depends on the rows so far.
   */
  project(row: Float64Array): boolean {
    const { size } = this;
    this.forward(row);
    let rest = row[size];
    for (let at = 0; at < size; at++) rest -= row[at] ** 2;
    if (!(rest > 1e-10 * row[size])) return false;
    row[size] = Math.sqrt(rest);
    return true;
  }

  append(projected: Float64Array): void {
    const start = (this.size * (this.size + 1)) / 2;
    for (let at = 0; at <= this.size; at++) this.cells[start + at] = projected[at];
    this.size++;
  }

  /** In place. */
  solve(vector: Float64Array): Float64Array {
    this.forward(vector);
    return this.backward(vector);
  }

  /** The second half of `solve`. */
  backward(vector: Float64Array): Float64Array {
    const { cells } = this;
    for (let row = this.size - 1; row >= 0; row--) {
      const start = (row * (row + 1)) / 2;
      const solved = vector[row] / cells[start + row];
      vector[row] = solved;
      for (let at = 0; at < row; at++) vector[at] -= cells[start + at] * solved;
    }
    return vector;
  }

  inverse(): Float64Array {
    const { size } = this;
    const inverse = new Float64Array(size * size);
    for (let at = 0; at < size; at++) {
      inverse[at * size + at] = 1;
      this.solve(inverse.subarray(at * size, (at + 1) * size));
    }
    return inverse;
  }

  private forward(vector: Float64Array): void {
    const { cells, size } = this;
    for (let row = 0, cell = 0; row < size; row++) {
      let sum = vector[row];
      for (let at = 0; at < row; at++) sum -= cells[cell++] * vector[at];
      vector[row] = sum / cells[cell++];
    }
  }
}
