import { formatCount, formatP, formatSigned } from "../../format.js";
import type { Confirmation, ScoreTest } from "../../questions/results.js";
import {
  CONFIRM_QUESTION,
  describeTests,
  describeVerdict,
  testedNames,
} from "../../views/confirm-words.js";
import { drawEvidence } from "../evidence.js";
import { TIMES } from "../lanes.js";
import type { Figure } from "./figure.js";

const MOST_LANES = 20;

const verdictOf = ({ confirmed, untestable }: ScoreTest) =>
  untestable ?? (confirmed ? "confirmed" : "not confirmed");

export function confirmFigure(result: Confirmation, top = MOST_LANES): Figure {
  const { tests, level } = result;
  const hidden = tests.length - top;
  return {
    title: CONFIRM_QUESTION,
    lead: describeVerdict(result),
    caption:
      `${describeTests(result)} A bar past the dashed line is confirmed: red where the outcome rises, blue where it falls.` +
      (hidden > 0 ? ` The chart leaves out ${formatCount(hidden, "weaker finding")}.` : ""),
    draw: (width, look) => drawEvidence(tests.slice(0, top), 1 - level, width, look),
    table: () => ({
      name: "Score tests",
      columns: ["Finding", "z", "p", "Adjusted p", "Verdict"],
      rows: tests.map((test) => [
        testedNames(test).join(TIMES),
        test.z === undefined ? "" : formatSigned(test.z),
        ...[test.p, test.adjustedP].map((p) => (p === undefined ? "" : formatP(p))),
        verdictOf(test),
      ]),
    }),
  };
}
