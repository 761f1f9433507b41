import { formatCount, formatP, formatSigned } from "../../engine/format.js";
import type { Confirmation, ScoreTest } from "../../engine/questions/results.js";
import { describeTests, describeVerdict, testedNames } from "../../engine/views/confirm-words.js";
import { footer, heading, note, page, type ViewOptions } from "./page.js";
import { joinWithin, padEnd, printable, widest } from "./text.js";

const DEFAULT_TOP = 40;
const TIMES = " × ";

function figuresOf({ z, p, adjustedP }: ScoreTest): string[] {
  if (z === undefined) return ["", "", "untestable"];
  return [formatSigned(z), formatP(p as number), formatP(adjustedP as number)];
}

export function drawConfirmation(
  result: Confirmation,
  { screen, top = DEFAULT_TOP }: ViewOptions,
): string {
  const tests = result.tests.slice(0, top);
  const labels = tests.map((test) => testedNames(test).map(printable));
  const figures = [["z", "p", "adjusted p"], ...tests.map(figuresOf)];
  const widths = figures[0].map((_, column) => widest(figures.map((row) => row[column])));
  const [titles, ...numbers] = figures.map((row) =>
    row.map((cell, column) => cell.padStart(widths[column])).join("  "),
  );
  const verdict = "  confirmed";
  const room = Math.max(8, screen.width - titles.length - verdict.length - 4);
  const width = Math.min(room, widest(labels.map((parts) => parts.join(TIMES))));
  const lines = tests.map(({ confirmed, z = 0 }, at) => {
    const line = `  ${padEnd(joinWithin(labels[at], TIMES, width), width)}  ${numbers[at]}`;
    return confirmed
      ? line + screen.paint(z > 0 ? "raises" : "lowers", verdict)
      : screen.paint("faint", line);
  });
  const hidden = result.tests.length - tests.length;
  return page([
    [
      ...heading(describeVerdict(result), screen),
      screen.paint("faint", " ".repeat(width + 4) + titles),
      ...lines,
      ...(hidden > 0
        ? note(`${formatCount(hidden, "more finding")}: --format csv lists all.`, screen)
        : []),
    ],
    tests.flatMap((test) =>
      test.untestable ? note(`${testedNames(test).join(TIMES)}: ${test.untestable}`, screen) : [],
    ),
    note(describeTests(result), screen),
    footer(result, result.rowCount, screen),
  ]);
}
