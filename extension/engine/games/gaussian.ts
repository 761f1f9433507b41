// Conditional removal. By Matheron's rule, a background row becomes a draw from a Gaussian's
// conditional when its unknown cells move as the regression on the known ones says.
import { Cholesky } from "../stats/cholesky.js";
import { dot, meanOf, seriesIn } from "../stats/vectors.js";

export class Gaussian {
  private readonly width: number;
  private readonly covariance: Float64Array;
  private readonly factor: Cholesky;
  private readonly row: Float64Array;
  private readonly basis: number[] = [];

  /** @param cells [column][row] */
  constructor(cells: Float64Array, rowCount: number) {
    const columns = seriesIn(cells, rowCount).map((column) => {
      const mean = column[0] + meanOf(column.map((cell) => cell - column[0]));
      return column.map((cell) => cell - mean);
    });
    this.width = columns.length;
    this.covariance = Float64Array.from(
      columns.flatMap((one) => columns.map((other) => dot(one, other) / (rowCount - 1))),
    );
    this.factor = new Cholesky(this.width);
    this.row = new Float64Array(this.width + 1);
  }

  /** Says which columns are known. One that is constant, or follows from the others, tells nothing more. */
  know(isKnown: (column: number) => boolean): void {
    const { factor, basis, row, covariance, width } = this;
    factor.size = basis.length = 0;
    for (let column = 0; column < width; column++) {
      if (!isKnown(column)) continue;
      for (let at = 0; at < basis.length; at++) row[at] = covariance[column * width + basis[at]];
      row[basis.length] = covariance[column * width + column];
      if (!factor.project(row)) continue;
      factor.append(row);
      basis.push(column);
    }
  }

  /** Writes where each cell of `other` goes when its known ones become those of `own`. */
  move(own: Float64Array, other: Float64Array, into: Float64Array): void {
    const { basis, row, covariance, width } = this;
    for (let at = 0; at < basis.length; at++) row[at] = own[basis[at]] - other[basis[at]];
    this.factor.solve(row);
    for (let column = 0; column < width; column++) {
      let cell = other[column];
      for (let at = 0; at < basis.length; at++) {
        cell += covariance[column * width + basis[at]] * row[at];
      }
      into[column] = cell;
    }
  }
}
