// Delivers a result of `importance` or `confirm`, which is small and whole.
import type { Confirmation, Importance } from "../engine/questions/results.js";
import { findingRecords } from "../engine/writers/findings.js";
import { jsonChunks } from "../engine/writers/json.js";
import type { Job } from "./job.js";
import type { ViewOptions } from "./views/page.js";

export async function deliver<Result extends Importance | Confirmation>(
  { destination, view, warn }: Pick<Job<unknown>, "destination" | "view" | "warn">,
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
