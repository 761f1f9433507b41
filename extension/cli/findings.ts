// Delivers a result of `importance`, `confirm`, `drift` or `rules`, which is small and whole.
import { type Finding, findingFields, findingRecords } from "../engine/writers/findings.js";
import { jsonChunks } from "../engine/writers/json.js";
import type { Destination } from "./destination.js";
import type { ViewOptions } from "./views/page.js";

interface Delivery<Result> {
  readonly destination: Destination;
  readonly view: ViewOptions;
  warn(result: Result): void;
}

export async function deliver<Result extends Finding>(
  { destination, view, warn }: Delivery<NoInfer<Result>>,
  result: Result,
  draw: (result: Result, view: ViewOptions) => string,
): Promise<Result> {
  warn(result);
  if (destination.format === "table") await destination.write([draw(result, view)]);
  else if (destination.format === "json")
    await destination.write(jsonChunks(findingFields(result)));
  else {
    const [records, about] = findingRecords(result);
    await destination.writeRecords(records, () => about);
  }
  return result;
}
