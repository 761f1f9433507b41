// Which of two tables' columns are the same, and their cells on one footing.
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import { FEW_LABELS, isRowIndex, readColumns, requireFinite } from "../../learner/columns.js";
import type { Model } from "../../models/model.js";
import { seriesIn } from "../../stats/vectors.js";
import { parseCellOrBoolean, tidy } from "../../tables/cells.js";
import { findColumn } from "../../tables/match.js";
import { looksLikeData } from "../../tables/match-position.js";
import { badCell, quote, quoteSome } from "../../tables/messages.js";
import type { Column, Table } from "../../tables/table.js";
import type { DriftOptions } from "../options.js";
import { presentIn, type Variable } from "./points.js";

export interface Side {
  readonly table: Table;
  readonly rows: readonly number[];
}

interface Match {
  readonly name: string;
  /** One of each table. */
  readonly columns: readonly Column[];
}

const namesOf = (columns: readonly { name: string }[]) => columns.map(({ name }) => name);
const isNamed = (name: string) => (column: { name: string }) => tidy(column.name) === tidy(name);

const loosely = (text: string) => tidy(text).toLowerCase().replaceAll("_", " ");

function leftOut(columns: readonly { name: string }[], why: string): string[] {
  const names = [...new Set(namesOf(columns))];
  return names.length > 0 ? [`Left out ${why}: ${quoteSome(names, 10)}.`] : [];
}

function requireDistinct({ file }: Table, columns: readonly Column[]): void {
  const seen = new Set<string>();
  const again = columns.find(({ name }) => seen.size === seen.add(tidy(name)).size);
  if (!again) return;
  const remedy = looksLikeData(namesOf(columns))
    ? "If its first line is data, pass --no-header."
    : "Remove or rename one.";
  throw new InputError(
    "damaged-table",
    `${file} has more than one column named ${quote(again.name)}. ${remedy}`,
  );
}

function matchByName(tables: readonly Table[], [ours, theirs]: readonly Column[][]) {
  const partnerOf = new Map<Column, Column>();
  const spare = new Set(theirs);
  for (const key of [tidy, loosely]) {
    const byKey = new Map([...spare].map((column) => [key(column.name), column]));
    for (const column of ours) {
      const partner = byKey.get(key(column.name));
      if (partner && !partnerOf.has(column) && spare.delete(partner))
        partnerOf.set(column, partner);
    }
  }
  const matches = ours.flatMap((column) => {
    const partner = partnerOf.get(column);
    return partner ? [{ name: column.name.trim(), columns: [column, partner] }] : [];
  });
  const alone = [ours.filter((column) => !partnerOf.has(column)), [...spare]];
  // Two first rows of data share some cells by chance, which would pass for names.
  const headless = tables.findIndex(
    ({ headerMayBeData }, side) =>
      headerMayBeData &&
      alone[side].length >= matches.length &&
      looksLikeData(namesOf(alone[side])),
  );
  if (headless >= 0 && alone[headless].length > 0) {
    throw new InputError(
      "damaged-table",
      `${tables[headless].file} starts with ${quoteSome(namesOf(tables[headless].columns))}, which ` +
        "looks like data, not column names. Give both tables a header, or neither and pass --no-header.",
    );
  }
  if (matches.length === 0) {
    const lists = tables.map(({ file, columns }) => `${file} has ${quoteSome(namesOf(columns))}`);
    throw new InputError(
      "missing-column",
      `The tables share no column to compare: ${lists.join(", and ")}. Give the same columns the same names.`,
    );
  }
  const recased = matches.filter(({ name, columns }) => !isNamed(name)(columns[1]));
  const warnings = [
    ...tables.flatMap(({ file }, side) => leftOut(alone[side], `what only ${file} has`)),
    ...(recased.length > 0
      ? [`${quoteSome(namesOf(recased))} matched only by ignoring case and underscores.`]
      : []),
  ];
  return { matches, warnings };
}

function matchByPosition(tables: readonly Table[], columns: readonly Column[][]) {
  if (columns[0].length !== columns[1].length) {
    const [one, other] = tables.map(
      ({ file }, side) => `${file} has ${formatCount(columns[side].length, "column")}`,
    );
    throw new InputError(
      "missing-column",
      `${one} and ${other}. Without names they are matched by position, so give both the same columns in the same order.`,
    );
  }
  const named = tables.findIndex(({ hasHeader }) => hasHeader);
  const matches = columns[Math.max(0, named)].map(({ name }, at) => ({
    name,
    columns: [columns[0][at], columns[1][at]],
  }));
  const warning = () =>
    `${tables[1 - named].file} has no column names, so its columns were taken to be ${quoteSome(namesOf(matches))}, in that order.`;
  return { matches, warnings: named < 0 ? [] : [warning()] };
}

/** @param matches Every column that both tables have. */
function chosenOf(tables: readonly Table[], matches: readonly Match[], features: unknown): Match[] {
  const isList = Array.isArray(features) && features.every((name) => typeof name === "string");
  if (!isList || features.length === 0) {
    throw new InputError("bad-option", "Give --features a list of the columns' names.");
  }
  const chosen = features.map((name) => {
    const match = matches.find(({ columns }) => columns.some(isNamed(name)));
    if (match) return match;
    for (const table of tables) findColumn(table, name, "--features");
    throw new InputError(
      "bad-option",
      `--features names ${quote(name)}, which is the target or a row index. Leave it out.`,
    );
  });
  return [...new Set(chosen)];
}

function matchColumns(tables: readonly Table[], { target, features }: DriftOptions) {
  const sparse = tables.find((table) => table.sparse);
  if (sparse) {
    throw new InputError(
      "bad-option",
      `${sparse.file} is sparse, and only a model can say what its columns are. Give a dense table.`,
    );
  }
  const indices = tables.flatMap((table) =>
    table.columns.filter((column, position) => isRowIndex(table, column, position)),
  );
  const byName = tables.every(({ hasHeader }) => hasHeader);
  const isTarget = (column: Column) => target !== undefined && isNamed(target)(column);
  if (target !== undefined && !tables.some(({ columns }) => columns.some(isTarget))) {
    findColumn(tables[0], target);
  }
  const columns = tables.map((table) =>
    table.columns.filter((column) => column.role !== "padding" && !indices.includes(column)),
  );
  if (byName) for (const [side, table] of tables.entries()) requireDistinct(table, columns[side]);
  // New rows often lack their outcome, which by position is then only in the wider table.
  const dropsFirst = byName || columns[0].length !== columns[1].length;
  const widest = Math.max(...columns.map(({ length }) => length));
  const given = columns.map((all) =>
    byName || (dropsFirst && all.length === widest) ? all.filter((one) => !isTarget(one)) : all,
  );
  const found = (byName ? matchByName : matchByPosition)(tables, given);
  const matches = found.matches.filter((match) => dropsFirst || !match.columns.some(isTarget));
  if (features !== undefined) {
    return { matches: chosenOf(tables, matches, features), warnings: byName ? [] : found.warnings };
  }
  const warnings = [
    ...found.warnings,
    ...leftOut(indices, "the row index"),
    ...leftOut(target === undefined ? [] : [{ name: target }], "the target"),
  ];
  return { matches, warnings };
}

/** One table's cells of a column. */
interface Read extends Side, Omit<Variable, "name"> {
  readonly column: Column;
}

const distinctIn = ({ cells }: Read) => [...new Set(presentIn(cells))];

/** Each side's labels by its cells. Beside numbers, "1.0" and "1" are one label. */
function spellingsOf(reads: readonly Read[]): Map<number, string>[] {
  const isMixed = reads.some((read) => !read.labels && distinctIn(read).length > 0);
  // Such as integer categories that one missing cell has turned into floats.
  const [ours, theirs] = reads.map((read) =>
    distinctIn(read).map((cell) => read.labels?.[cell] ?? ""),
  );
  const isRecast = ours.length <= FEW_LABELS ** 2 && !theirs.some((label) => ours.includes(label));
  const spell = (label: string) => {
    const number = isMixed || isRecast ? parseCellOrBoolean(label) : undefined;
    return number === undefined || Number.isNaN(number) ? label : String(number);
  };
  return reads.map(
    (read) =>
      new Map(distinctIn(read).map((cell) => [cell, spell(read.labels?.[cell] ?? String(cell))])),
  );
}

/** Numbers beside text are categories only where they plainly are codes of the same kind. */
function checkMixed(name: string, reads: readonly Read[], spellings: Map<number, string>[]) {
  const side = reads.findIndex(({ labels }) => !labels);
  if (side < 0 || spellings.some(({ size }) => size === 0)) return [];
  const [numeric, text] = [reads[side], reads[1 - side]];
  const [numbers, labels] = [new Set(spellings[side].values()), spellings[1 - side]];
  const isWord = (cell: number) => parseCellOrBoolean(labels.get(cell) ?? "") === undefined;
  const word = text.cells.findIndex(isWord);
  const isShared = [...labels.values()].some((label) => numbers.has(label));
  if (word < 0 || (isShared && numbers.size <= FEW_LABELS)) {
    return [
      `${quote(name)} holds numbers in ${numeric.table.file} and labels in ${text.table.file}. Both were read as categories.`,
    ];
  }
  throw badCell(
    text.table,
    text.column,
    text.rows[word],
    `${quote(labels.get(text.cells[word]) as string)} is text, but this column holds numbers in ` +
      `${numeric.table.file}. Write it the same way in both, or name the other columns with --features.`,
  );
}

/** Another export may spell a category its own way, which would pass for a great change. */
function checkRespelled(name: string, spellings: Map<number, string>[]): string[] {
  const [ours, theirs] = spellings.map((spelling) => new Set(spelling.values()));
  const gone = new Map(
    [...ours].filter((one) => !theirs.has(one)).map((one) => [loosely(one), one]),
  );
  const fresh = [...theirs].find((one) => !ours.has(one) && gone.has(loosely(one)));
  if (fresh === undefined) return [];
  return [
    `In ${quote(name)}, the first table's ${quote(gone.get(loosely(fresh)) as string)} and the second's ${quote(fresh)} count as two categories.`,
  ];
}

function pooled(name: string, reads: readonly Read[]) {
  const cells = new Float64Array(reads[0].cells.length + reads[1].cells.length);
  const place = (side: number, own: Float64Array) => cells.set(own, side * reads[0].cells.length);
  if (reads.every(({ labels }) => !labels)) {
    for (const [side, read] of reads.entries()) place(side, read.cells);
    // Standardising would blow a constant's last digit up into the largest change there can be.
    const [ours, theirs] = reads.map(({ cells: own }) => presentIn(own));
    const isConstant = [ours, theirs].every((own) => own.every((cell) => cell === own[0]));
    if (isConstant && Math.fround(ours[0]) === Math.fround(theirs[0])) {
      cells.set(cells.map((cell) => (Number.isNaN(cell) ? cell : ours[0])));
    }
    return { name, cells, warnings: [], namesRows: false };
  }
  const spellings = spellingsOf(reads);
  const warnings = [...checkMixed(name, reads, spellings), ...checkRespelled(name, spellings)];
  const labels = [...new Set(spellings.flatMap((spelling) => [...spelling.values()]))].sort();
  const codeOf = new Map<string | undefined, number>(labels.map((label, code) => [label, code]));
  for (const [side, read] of reads.entries()) {
    const codes = read.cells.map((cell) => codeOf.get(spellings[side].get(cell)) ?? Number.NaN);
    place(side, codes);
  }
  const namesRows =
    labels.length > FEW_LABELS &&
    reads.every(({ rows }, side) => spellings[side].size > rows.length / 2);
  return { name, cells, labels, warnings, namesRows };
}

const countsUp = ({ cells, labels }: Read) =>
  !labels && cells.length > FEW_LABELS && cells.every((cell, row) => cell === cells[0] + row);

/** The variables hold the first table's rows and then the second's. */
export function sharedVariables(sides: readonly Side[], options: DriftOptions) {
  const tables = sides.map(({ table }) => table);
  const { matches, warnings } = matchColumns(tables, options);
  const bound = sides.map(({ table, rows }, side) => {
    const columns = matches.map((match) => match.columns[side]);
    const { model, matrix } = readColumns(table, columns, rows);
    const reads = seriesIn(matrix.values, rows.length).map((cells, at): Read => {
      requireFinite(table, columns[at], cells, rows);
      return { table, rows, cells, column: columns[at], labels: model.features[at].labels };
    });
    return { model, reads, warnings: matrix.warnings };
  });
  const readsOf = (at: number) => bound.map(({ reads }) => reads[at]);
  const all = matches.map(({ name }, at) => pooled(name, readsOf(at)));
  const takesAll = options.features !== undefined;
  const variables = all.filter(({ namesRows }) => takesAll || !namesRows);
  if (variables.length === 0) {
    throw new InputError(
      "missing-column",
      `${tables[0].file} and ${tables[1].file} share no column to compare, beside the target and those that only name the rows.`,
    );
  }
  const counters = matches.filter((_, at) => !takesAll && readsOf(at).every(countsUp));
  const model: Model = {
    ...bound[0].model,
    features: variables.map(({ name }) => ({ name, kind: "numeric" })),
  };
  return {
    model,
    variables: variables as readonly Variable[],
    warnings: [
      ...warnings,
      ...leftOut(
        takesAll ? [] : all.filter(({ namesRows }) => namesRows),
        "what only names the rows",
      ),
      ...counters.map(
        ({ name }) =>
          `${quote(name)} counts up like a row number. If it is one, name the other columns with --features.`,
      ),
      ...bound.flatMap((side) => side.warnings),
      ...variables.flatMap((variable) => variable.warnings),
    ],
  };
}
