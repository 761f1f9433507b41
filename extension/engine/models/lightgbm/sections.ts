import { parseNumber } from "../../numbers.js";
import { damagedModel, truncatedModel } from "../faults.js";

/** The header or one tree: lines of `key=value`. */
export class Section {
  private readonly entries = new Map<string, { text: string; line: number }>();

  constructor(
    readonly file: string,
    private readonly title: string,
  ) {}

  addLine(content: string, line: number): void {
    const equals = content.indexOf("=");
    const key = equals < 0 ? content : content.slice(0, equals);
    if (this.has(key))
      throw damagedModel(this.file, `line ${line} repeats ${key} in ${this.title}`);
    this.entries.set(key, { text: content.slice(key.length + 1), line });
  }

  has(key: string): boolean {
    return this.entries.has(key);
  }

  text(key: string): string {
    const entry = this.entries.get(key);
    if (!entry) throw damagedModel(this.file, `${this.title} has no line "${key}="`);
    return entry.text;
  }

  words(key: string, count?: number): string[] {
    const words = this.text(key).match(/[^ ]+/g) ?? [];
    if (count !== undefined && words.length !== count) {
      throw this.fault(key, `has ${words.length} entries where ${count} are expected`);
    }
    return words;
  }

  numbers(key: string, count?: number): number[] {
    return this.words(key, count).map((word) => {
      const value = parseNumber(word);
      if (value === undefined) throw this.fault(key, `holds "${word}", which is not a number`);
      return value;
    });
  }

  count(key: string): number {
    if (!/^\d+$/.test(this.text(key))) throw this.fault(key, "is not a whole number");
    return Number(this.text(key));
  }

  fault(key: string, problem: string): Error {
    const line = this.entries.get(key)?.line;
    return damagedModel(this.file, `${key} of ${this.title} (line ${line}) ${problem}`);
  }
}

export interface Sections {
  readonly header: Section;
  readonly trees: readonly Section[];
  /** The training parameters, which follow the trees as `[key: value]`. */
  readonly parameters: ReadonlyMap<string, string>;
  /** The JSON that the Python package appends. */
  readonly pandasCategorical?: string;
}

const PANDAS_PREFIX = "pandas_categorical:";

/** Goes by lines, not by the header's byte counts, which a change of line endings invalidates. */
export function splitSections(text: string, file: string): Sections {
  const lines = text.split(text.includes("\n") ? "\n" : "\r").map(trimLine);
  const end = lines.indexOf("end of trees");
  if (end < 0) throw truncatedModel(file, `at line ${lines.length}, before "end of trees"`);

  const header = new Section(file, "the header");
  const trees: Section[] = [];
  lines.slice(0, end).forEach((line, index) => {
    if (line.startsWith("Tree=")) trees.push(new Section(file, `tree ${trees.length}`));
    else if (line) (trees.at(-1) ?? header).addLine(line, index + 1);
  });

  // What follows the trees holds the category labels, so a cut there matters as well.
  const tail = lines.slice(end + 1).filter(Boolean);
  const last = tail.at(-1) ?? "";
  const cutInParameters = tail.includes("parameters:") && !tail.includes("end of parameters");
  if (cutInParameters || (last && PANDAS_PREFIX.startsWith(last))) {
    throw truncatedModel(file, `at line ${lines.length}, among the settings after the trees`);
  }
  const parameters = new Map<string, string>();
  for (const line of tail) {
    const match = /^\[(\w+): (.*)\]$/.exec(line);
    if (match) parameters.set(match[1], match[2]);
  }
  const pandas = tail.findLast((line) => line.startsWith(PANDAS_PREFIX));
  return { header, trees, parameters, pandasCategorical: pandas?.slice(PANDAS_PREFIX.length) };
}

/** Not `trim`, which would also take a no-break space from the last feature's name. */
function trimLine(line: string): string {
  let end = line.length;
  while (end > 0 && " \t\r".includes(line[end - 1])) end--;
  return line.slice(0, end);
}
