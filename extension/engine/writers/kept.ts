// Saves a result that is whole in memory as the files that the command line writes.
import type { ModelSummary } from "../models/summary.js";
import type { SpooledInteractions } from "../questions/interactions/batches.js";
import type { InteractionsData, TermArrays } from "../questions/results.js";
import { type Answer, type KeptResult, unpack } from "../views/kept.js";
import { seriesAt } from "../views/series.js";
import type { WorkOptions } from "../work.js";
import { csvChunks } from "./csv.js";
import { checkWritable, writeAtomically } from "./file.js";
import { findingFields, findingRecords } from "./findings.js";
import { chooseFormat, isPageFormat, PAGE_FORMATS } from "./formats.js";
import { jsonChunks } from "./json.js";
import { explanationJson, interactionsJson } from "./json-results.js";
import { pageChunks, savedOfKept } from "./pages.js";
import { parquetChunks } from "./parquet.js";
import {
  explanationRecords,
  interactionRecords,
  type RecordRuns,
  summaryRecords,
} from "./records.js";
import type { Chunks } from "./text-buffer.js";

const FORMATS = ["json", "csv", "parquet"] as const;

function asOnePart({ arrays, rows, ...described }: InteractionsData): SpooledInteractions {
  const byOrder = (terms: TermArrays, size: number) => ({
    ...terms,
    size,
    hasBand: size === described.order && described.band !== undefined,
  });
  const blocks: Record<string, Float64Array | undefined> = {
    rows: Float64Array.from(rows),
    margin: arrays.margin,
    halfWidth: arrays.halfWidth,
    ...Object.fromEntries(
      arrays.lower?.map(({ values }, at) => [`values ${at + 1}`, values]) ?? [],
    ),
    [`values ${described.order}`]: arrays.values,
  };
  const read = (name: string, series?: number) => {
    const block = blocks[name] as Float64Array;
    return series === undefined ? block : seriesAt(block, series, rows.length);
  };
  return {
    ...described,
    rowCount: rows.length,
    highest: byOrder(arrays, described.order),
    lower: arrays.lower?.map((terms, at) => byOrder(terms, at + 1)),
    parts: [{ count: rows.length, read }],
    close() {},
  };
}

async function* asJson(
  result: Answer | ModelSummary,
  work: WorkOptions,
): AsyncGenerator<Uint8Array> {
  if (result.question === "interactions") {
    yield* jsonChunks(interactionsJson(asOnePart(result), work));
  } else if (result.question === "rules") yield* jsonChunks(findingFields(result));
  else if (result.question !== "explain") yield* jsonChunks(result);
  else {
    const json = await explanationJson([result]);
    try {
      yield* jsonChunks(json.fields(work));
    } finally {
      json.close();
    }
  }
}

/** The records, and the result's other fields. */
function asRecords(result: Answer | ModelSummary, work: WorkOptions): [RecordRuns, object] {
  if (result.question === "inspect") return [[summaryRecords(result)], result];
  if (result.question !== "explain" && result.question !== "interactions")
    return findingRecords(result);
  const { rows, arrays: _arrays, ...fields } = result;
  const records =
    result.question === "explain"
      ? explanationRecords([result])
      : interactionRecords(asOnePart(result), work);
  return [records, { ...fields, rowCount: rows.length }];
}

export async function saveKept(
  kept: KeptResult | { result: ModelSummary } | undefined,
  { path, format: requested, inputs }: { path: string; format?: string; inputs: string[] },
  work: WorkOptions,
): Promise<null> {
  const hasViews = !kept || "context" in kept;
  const format = chooseFormat([...FORMATS, ...(hasViews ? PAGE_FORMATS : [])], requested, path);
  await checkWritable(path, inputs);
  if (!kept) return null;
  const result = "context" in kept ? unpack(kept) : kept.result;
  let chunks: Chunks;
  if (isPageFormat(format)) chunks = pageChunks(format, savedOfKept(kept as KeptResult, inputs));
  else if (format === "json") chunks = asJson(result, work);
  else {
    const [records, about] = asRecords(result, work);
    chunks = format === "csv" ? csvChunks(records) : parquetChunks(records, () => about);
  }
  await writeAtomically(path, chunks, work.signal);
  return null;
}
