import { pastLimit } from "../../limits.js";
import { truncatedModel } from "../faults.js";
import { type Line, Lines, lineText } from "./lines.js";
import { Section } from "./section.js";

export interface Sections {
  readonly header: Section;
  readonly treeCount: number;
  /** Split anew each time, so that only one is in memory. */
  tree(index: number): Section;
  /** Whether the training parameters follow the trees. */
  readonly hasParameters: boolean;
  /** From those parameters. */
  readonly boosting?: string;
  readonly categoricalFeatures?: string;
  /** The JSON that the Python package appends. */
  readonly pandasCategorical?: string;
}

const TREE = "Tree=";
const END_OF_TREES = "end of trees";
const PANDAS = "pandas_categorical:";
const BOOSTING = "[boosting: ";
const CATEGORICAL = "[categorical_feature: ";
const MOST_TREES = 5_000_000;

/** Goes by lines, not by the header's byte counts, which a change of line endings invalidates. */
export function splitSections(content: Buffer, file: string): Sections {
  const lines = new Lines(content);
  const starts: number[] = [];
  const numbers: number[] = [];
  for (;;) {
    if (!lines.next()) {
      throw truncatedModel(file, `at line ${lines.number}, before "${END_OF_TREES}"`);
    }
    if (lines.is(END_OF_TREES)) break;
    if (!lines.startsWith(TREE)) continue;
    numbers.push(lines.number);
    const count = starts.push(lines.start);
    if (count > MOST_TREES) throw pastLimit(file, "trees", count, MOST_TREES);
  }
  const tail = readTail(lines, file);

  const readSection = (title: string, start: number, number: number) => {
    const section = new Section(content, file, title);
    lines.returnTo(start, number);
    while (lines.next() && !lines.startsWith(TREE) && !lines.is(END_OF_TREES)) {
      section.addLine(lines);
    }
    return section;
  };
  return {
    header: readSection("the header", 0, 1),
    treeCount: starts.length,
    tree: (index) => readSection(`tree ${index}`, starts[index], numbers[index]),
    ...tail,
  };
}

/** What follows the trees holds the category labels, so a cut there matters as well. */
function readTail(lines: Lines, file: string) {
  const found = new Map<string, Line>();
  const prefixes = [PANDAS, BOOSTING, CATEGORICAL];
  let [opened, closed, hasParameters] = [false, false, false];
  while (lines.next()) {
    opened ||= lines.is("parameters:");
    closed ||= lines.is("end of parameters");
    hasParameters ||= lines.startsWith("[");
    for (const prefix of prefixes) {
      if (!lines.startsWith(prefix)) continue;
      found.set(prefix, {
        start: lines.start + prefix.length,
        end: lines.end,
        number: lines.number,
      });
    }
  }
  if ((opened && !closed) || lines.is(PANDAS.slice(0, lines.end - lines.start))) {
    throw truncatedModel(file, `at line ${lines.number}, among the settings after the trees`);
  }
  const after = (prefix: string) => {
    const line = found.get(prefix);
    return line && lineText(lines.bytes, line, file);
  };
  return {
    hasParameters,
    boosting: after(BOOSTING)?.slice(0, -1),
    categoricalFeatures: after(CATEGORICAL)?.slice(0, -1),
    pandasCategorical: after(PANDAS),
  };
}
