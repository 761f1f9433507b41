// What every format's reader is given and gives.
import type { Model } from "../models/model.js";
import type { WorkOptions } from "../work.js";
import type { Table } from "./table.js";

export interface LoadTableOptions extends WorkOptions {
  /** False when the first line is data. Columns are then named "0", "1" and so on. */
  header?: boolean;
  /** A text file's encoding, such as "windows-1250", in place of a guess. A byte-order mark wins. */
  encoding?: string;
  /** CSV rows of separators alone. Default: they are kept, unless several end the file. */
  emptyRows?: "keep" | "skip";
  /** A workbook's sheet: its name, or else its number from 1. Default: the first visible with data. */
  sheet?: string | number;
  /** The index of a LIBSVM file's first feature. Default: whichever fits the model. */
  firstIndex?: 0 | 1;
  /** What an entry is that a LIBSVM row leaves out. Default: what the model's library takes it for. */
  absent?: "zero" | "missing";
  /** The model that the table is for. It settles which sheet is meant, and whether "1 2" is one cell. */
  model?: Model;
}

/** Tells the share that is done, and lets a cancellation arrive. */
export type Report = (fraction: number) => Promise<void>;

export interface TableReader {
  /** Reads as little of the file as it can. */
  names(): Promise<string[]>;
  /** @param cells Infinity gives the whole table as one batch. */
  batches(cells: number, report: Report): AsyncIterable<Table>;
}

export const unreported: Report = async () => {};

export function reportPart(report: Report, start: number, end: number): Report {
  return (fraction) => report(start + fraction * (end - start));
}

const SURVEY_SHARE = 0.2;

/**
 * For formats that must be seen to the end before any cell's meaning is known. The survey runs once.
 * @returns A function that gives its findings, and the report for the rest of a pass.
 */
export function surveyedOnce<Findings>(
  survey: (report: Report) => Promise<Findings>,
): (report: Report) => Promise<[Findings, Report]> {
  let findings: Findings | undefined;
  return async (report) => {
    if (findings) return [findings, report];
    findings = await survey(reportPart(report, 0, SURVEY_SHARE));
    return [findings, reportPart(report, SURVEY_SHARE, 1)];
  };
}

export function rowsPerBatch(cells: number, columnCount: number): number {
  return Math.max(1, Math.floor(cells / Math.max(1, columnCount)));
}
