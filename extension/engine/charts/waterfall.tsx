// One row, climbing from the model's average at the bottom to its prediction at the top.
import { formatNumber, formatSigned } from "../format.js";
import type { Step, Waterfall } from "../views/data.js";
import { figure, type Label, type Lane, layOutLanes, roomForFigures, whisker } from "./lanes.js";
import { type Drawing, LOWERS, type Look, RAISES } from "./look.js";
import { px } from "./text.js";

const LANE = 28;
const BAR = 18;
const THINNEST_BAR = 2;

const FROM_THE_AVERAGE: readonly Label[] = [
  { name: "This row", detail: " f(x)" },
  { name: "Average", detail: " E[f(X)]" },
];

export const withBand = (value: number, halfWidth?: number): string =>
  formatSigned(value) + (halfWidth ? ` \u00b1 ${formatNumber(halfWidth)}` : "");

function laneOf({ name, input, value, halfWidth, isFeature }: Step): Lane {
  return {
    name,
    detail: input === undefined ? undefined : ` = ${input}`,
    tone: isFeature ? undefined : "quiet",
    features: isFeature ? [name] : undefined,
    hint: `: ${withBand(value, halfWidth)}`,
    height: LANE,
  };
}

function arrow(from: number, to: number, middle: number): string {
  const direction = Math.sign(to - from) || 1;
  const length = Math.max(THINNEST_BAR, Math.abs(to - from));
  const point = px(direction * Math.min(6, length / 2));
  const shaft = px(direction * length - point);
  return `M${px(from)} ${middle - BAR / 2}h${shaft}l${point} ${BAR / 2}l${-point} ${BAR / 2}h${-shaft}z`;
}

/** @param ends The labels of the top and the bottom. */
export function drawWaterfall(
  { base, margin, steps }: Pick<Waterfall, "base" | "margin" | "steps">,
  scale: string,
  width: number,
  look: Look,
  ends = FROM_THE_AVERAGE,
  axisTitle = `Model output (${scale})`,
): Drawing {
  const { palette } = look;
  const [last, first] = ends.map((label): Lane => ({ ...label, tone: "strong", height: LANE }));
  const lanes = [last, ...steps.map(laneOf), first];
  const figures = [base, margin, ...steps.map(({ value }) => value)].map(formatSigned);
  const reaches = steps.flatMap(({ end, halfWidth = 0 }) => [end - halfWidth, end + halfWidth]);
  const { x, middles, height, marks } = layOutLanes(
    {
      lanes,
      extent: [base, margin, ...reaches],
      axisTitle,
      margins: [8, roomForFigures(figures, look) + 4],
    },
    width,
    look,
  );
  const linkUp = (value: number, lane: number) => (
    <path d={`M${px(x(value))} ${middles[lane]}v${-LANE}`} stroke={palette.rule} />
  );
  const dot = (value: number, lane: number, fill: string) => (
    <>
      <circle
        cx={px(x(value))}
        cy={middles[lane]}
        r="4"
        fill={fill}
        stroke={palette.text}
        stroke-width="1.5"
      />
      {figure(formatNumber(value), x(value) + 4, middles[lane], look, palette.text)}
    </>
  );
  const bar = ({ value, start, end, halfWidth = 0, isUnattributed }: Step, place: number) => {
    const middle = middles[place + 1];
    const isPlain = value === 0 || isUnattributed;
    const [fill, ink] = value > 0 ? [RAISES, palette.raisesText] : [LOWERS, palette.lowersText];
    const right = Math.max(x(start) + THINNEST_BAR, x(end + halfWidth));
    return (
      <>
        <path d={arrow(x(start), x(end), middle)} fill={isPlain ? palette.rule : fill} />
        {whisker(x(end - halfWidth), x(end + halfWidth), middle, look)}
        {figure(formatSigned(value), right, middle, look, isPlain ? undefined : ink)}
      </>
    );
  };
  const spoken = lanes.slice(1, -1).map(({ name, detail = "", hint }) => name + detail + hint);
  return {
    width,
    height,
    summary: `Waterfall from ${formatNumber(base)} to ${formatNumber(margin)}. ${spoken.join("; ")}`,
    marks: (
      <>
        {marks}
        {steps.map(({ end }, place) => linkUp(end, place + 1))}
        {linkUp(base, steps.length + 1)}
        {dot(margin, 0, palette.text)}
        {steps.map(bar)}
        {dot(base, steps.length + 1, palette.surface)}
      </>
    ),
  };
}
