// Delivers a result of `importance`, `confirm` or `drift`, which is small and whole.
import type { Confirmation, Drift, Importance } from "../engine/questions/results.js";
import { findingRecords } from "../engine/writers/findings.js";
import { jsonChunks } from "../engine/writers/json.js";
import type { Destination } from "./destination.js";
import type { ViewOptions } from "./views/page.js";

interface Delivery<Result> {
  readonly destination: Destination;
  readonly view: ViewOptions;
  warn(result: Result): void;
}

export async function deliver<Result extends Importance | Confirmation | Drift>(
  { destination, view, warn }: Delivery<NoInfer<Result>>,
  result: Result,
  draw: (result: Result, view: ViewOptions) => string,
): Promise<Result> {
  warn(result);
  if (destination.format === "table") await destination.write([draw(result, view)]);
  else if (destination.format === "json") await destination.write(jsonChunks(result));
  else {
    const [records, about] = findingRecords(result);
    await destination.writeRecords(records, () => about);
  }
  return result;
}
