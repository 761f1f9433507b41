// The flags that say how the table and the background are read.
import {
  InputError,
  type LoadTableOptions,
  loadTable,
  openTable,
  type Table,
  type TableStream,
  type WorkOptions,
} from "../engine/index.js";

export const STANDARD_INPUT = "-";

export interface TableFlags extends Omit<LoadTableOptions, keyof WorkOptions | "model"> {
  background?: string;
  backgroundSheet?: string;
}

export function checkTableFlags(data: string, { background, backgroundSheet }: TableFlags): void {
  if (data === STANDARD_INPUT && background === STANDARD_INPUT) {
    throw new InputError(
      "bad-option",
      "The table and --background cannot both be standard input. Give a file for one of them.",
    );
  }
  if (backgroundSheet !== undefined && background === undefined) {
    throw new InputError(
      "bad-option",
      "--background-sheet needs a workbook. Name it with --background, even if it is the table's.",
    );
  }
}

/** Parts the flags that are about reading tables from the rest. */
export function splitTableFlags<Flags extends TableFlags>(flags: Flags) {
  const { header, sheet, encoding, emptyRows, firstIndex, absent, ...others } = flags;
  const { background: _background, backgroundSheet: _backgroundSheet, ...rest } = others;
  return { options: { header, sheet, encoding, emptyRows, firstIndex, absent }, rest };
}

type Context = WorkOptions & Pick<LoadTableOptions, "model">;

export function openData(file: string, flags: TableFlags, context: Context): Promise<TableStream> {
  return openTable(file, { ...splitTableFlags(flags).options, ...context });
}

export function loadData(file: string, flags: TableFlags, context: Context): Promise<Table> {
  return loadTable(file, { ...splitTableFlags(flags).options, ...context });
}

export async function loadBackground(
  flags: TableFlags,
  context: Context,
): Promise<Table | undefined> {
  const { background, backgroundSheet: sheet = flags.sheet } = flags;
  if (background === undefined) return undefined;
  return loadTable(background, { ...splitTableFlags(flags).options, sheet, ...context });
}
