import { unpickle } from "./machine.js";
import { Pickled } from "./pickled.js";
import { Source } from "./source.js";

/** Several dumps into one file open as a list. Nothing is imported or called. */
export function openPickle(content: Buffer, file: string): Pickled {
  const { values, hasInlineArrays } = unpickle(content, file);
  const source = new Source(file, hasInlineArrays ? "joblib" : "pickle", content.length);
  return new Pickled(values.length === 1 ? values[0] : values, source);
}
