import { runPython } from "../support/python.js";
import type { Conditions } from "./files.js";
import type { Report } from "./results.js";

export async function anyModel({ runs }: Conditions): Promise<Report> {
  return {
    title: "Models that are no trees, from Python: simulated rows, on every core",
    header: [
      "case",
      "peer",
      "peer's time",
      "ShapLens",
      "ratio",
      "peer's error",
      "ShapLens's error",
      "peer's calls a row",
      "ShapLens's",
    ],
    rows: JSON.parse(await runPython("test/bench/peers/any_model.py", String(runs))),
  };
}
