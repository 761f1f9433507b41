import { InputError } from "../../errors.js";

const FREE_BYTES = 2 ** 24;
const READINGS_PER_BYTE = 4;

/**
 * The file behind a pickled object. A pickle can name one array a million times in two megabytes,
 * so readers pay for what they unpack from an allowance in proportion to the file.
 */
export class Source {
  private allowance: number;

  constructor(
    readonly file: string,
    readonly encoding: "pickle" | "joblib",
    size: number,
  ) {
    this.allowance = FREE_BYTES + READINGS_PER_BYTE * size;
  }

  readonly spend = (bytes: number): void => {
    this.allowance -= bytes;
    if (this.allowance >= 0) return;
    throw new InputError(
      "too-large",
      `${this.file} unfolds to more than ${READINGS_PER_BYTE} times its size, as it uses the same ` +
        "objects over and over. Check that the file is intact, or save the model again.",
    );
  };
}
