// Tests as bars that grow as their p-values shrink, across the line that they must pass.
import { formatP } from "../format.js";
import type { ScoreTest } from "../questions/results.js";
import { evidenceOf, testedNames } from "../views/confirm-words.js";
import { figure, layOutLanes, roomForFigures, TIMES } from "./lanes.js";
import { type Drawing, LOWERS, type Look, RAISES } from "./look.js";
import { px } from "./text.js";

const LANE = 26;
const BAR = 15;

/** @param errorRate The adjusted p-value up to which a test is confirmed. */
export function drawEvidence(
  tests: readonly ScoreTest[],
  errorRate: number,
  width: number,
  look: Look,
): Drawing {
  const { palette } = look;
  const limit = evidenceOf(errorRate);
  const lengths = tests.map(({ adjustedP = 1 }) => evidenceOf(adjustedP));
  const figures = tests.map(({ adjustedP, confirmed }) =>
    adjustedP === undefined
      ? "cannot be tested"
      : formatP(adjustedP) + (confirmed ? " \u2713" : ""),
  );
  const lanes = tests.map((test) => ({
    name: testedNames(test).join(TIMES),
    features: testedNames(test),
    tone: test.confirmed ? undefined : ("quiet" as const),
    hint: test.untestable && `: ${test.untestable}`,
    height: LANE,
  }));
  const { x, middles, top, bottom, height, marks } = layOutLanes(
    {
      lanes,
      extent: [0, 1.5 * limit, ...lengths],
      axisTitle: "Evidence (\u2212log\u2081\u2080 of adjusted p)",
      margins: [4, roomForFigures(figures, look)],
    },
    width,
    look,
  );
  const mark = ({ confirmed, z = 0 }: ScoreTest, place: number) => (
    <>
      <rect
        x={px(x(0))}
        y={px(middles[place] - BAR / 2)}
        width={px(x(lengths[place]) - x(0))}
        height={BAR}
        rx="2"
        fill={confirmed ? (z > 0 ? RAISES : LOWERS) : palette.rule}
      />
      {figure(figures[place], x(Math.max(limit, lengths[place])), middles[place], look)}
    </>
  );
  return {
    width,
    height,
    summary: `Adjusted p-values. ${lanes.map(({ name }, place) => `${name}: ${figures[place]}`).join("; ")}`,
    marks: (
      <>
        {marks}
        {tests.map(mark)}
        <path
          d={`M${px(x(limit))} ${top}V${bottom}`}
          stroke={palette.text}
          stroke-dasharray="3 3"
        />
      </>
    ),
  };
}
