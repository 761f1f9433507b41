// Rules in words, each beside its support and its effect. Words wrap, since a cut rule is another rule.
import { scaleLinear } from "d3-scale";
import { formatSigned, formatSupport } from "../format.js";
import { type RuleEntry, withReach } from "../views/rule-words.js";
import { AXIS_HEIGHT, bottomAxis, domainOf, ticksOf } from "./axis.js";
import { roomForFigures, TO_BASELINE, whisker } from "./lanes.js";
import { type Drawing, LABEL_SIZE, LOWERS, type Look, RAISES, SMALL_SIZE } from "./look.js";
import { isolated, px, wrapped } from "./text.js";

const [HEAD, LINE, PADDING, INSET, GAP, BAR, SUPPORT] = [20, 16, 6, 6, 14, 13, 44];

export interface RulesDrawing extends Drawing {
  readonly lanes: readonly { entry: RuleEntry; top: number; height: number }[];
}

/** Lines break between conditions where they can. */
function byCondition(text: string, room: number, look: Look): string[] {
  const lines: string[] = [];
  for (const part of text.split(/ (?=and )/)) {
    const longer = `${lines.at(-1)} ${part}`;
    if (lines.length > 0 && look.measure(longer, LABEL_SIZE) <= room)
      lines[lines.length - 1] = longer;
    else lines.push(part);
  }
  return lines.flatMap((line) => wrapped(line, room, LABEL_SIZE, look));
}

export function drawRules(
  entries: readonly RuleEntry[],
  axisTitle: string,
  width: number,
  look: Look,
): RulesDrawing {
  const { palette } = look;
  const widths = entries.flatMap(({ text, detail = "" }) => [
    look.measure(text, LABEL_SIZE),
    look.measure(detail, SMALL_SIZE),
  ]);
  const room = Math.ceil(Math.min(0.46 * width, Math.max(60, ...widths)));
  let bottom = HEAD;
  const lanes = entries.map((entry) => {
    const words = byCondition(entry.text, room, look);
    const details = entry.detail ? wrapped(entry.detail, room, SMALL_SIZE, look) : [];
    const [top, height] = [bottom, 2 * PADDING + LINE * (words.length + details.length)];
    bottom += height;
    return { entry, words, details, top, height };
  });
  const supportEnd = INSET + room + GAP + SUPPORT;
  const figures = entries.map(({ effect }) => formatSigned(effect));
  const right = width - INSET - roomForFigures(figures, look);
  const box = { left: supportEnd + GAP, right, top: HEAD, bottom };
  const ends = entries.flatMap(({ effect, halfWidth = 0 }) => [
    effect - halfWidth,
    effect + halfWidth,
  ]);
  const x = scaleLinear(domainOf([0, ...ends]), [box.left, Math.max(box.left + 1, right)]);
  const ticks = ticksOf(x, (text) => look.measure(text, SMALL_SIZE));

  function lane({ entry, words, details, top, height }: (typeof lanes)[number], place: number) {
    const { rule, effect, halfWidth, isUnsure } = entry;
    const middle = top + height / 2;
    const baseline = (line: number) => top + PADDING + (line + 0.5) * LINE + TO_BASELINE;
    const [fill, ink] = effect > 0 ? [RAISES, palette.raisesText] : [LOWERS, palette.lowersText];
    const gauge = { x: supportEnd - SUPPORT, y: middle + 6, height: 3, rx: 1.5 };
    return (
      <g class="rule">
        <path d={`M0 ${top + 0.5}H${width}`} stroke={palette.wash} />
        {words.map((text, line) => (
          <text x={INSET} y={baseline(line)} fill={palette.text}>
            {isolated(text)}
          </text>
        ))}
        {details.map((text, line) => (
          <text
            x={INSET}
            y={baseline(words.length + line)}
            font-size={SMALL_SIZE}
            fill={palette.quiet}
          >
            {text}
          </text>
        ))}
        {rule && (
          <>
            <text
              x={supportEnd}
              y={middle + 2}
              text-anchor="end"
              font-size={SMALL_SIZE}
              fill={palette.text}
            >
              {formatSupport(rule.support)}
            </text>
            <rect {...gauge} width={SUPPORT} fill={palette.wash} />
            <rect {...gauge} width={px(SUPPORT * rule.support)} fill={palette.magnitude} />
          </>
        )}
        <rect
          x={px(x(Math.min(0, effect)))}
          y={px(middle - BAR / 2)}
          width={px(Math.abs(x(effect) - x(0)))}
          height={BAR}
          rx="2"
          fill={isUnsure ? palette.rule : fill}
        />
        {halfWidth !== undefined &&
          whisker(x(effect - halfWidth), x(effect + halfWidth), middle, look)}
        <text
          class="figure"
          x={width - INSET}
          y={middle + TO_BASELINE}
          text-anchor="end"
          font-weight={isUnsure ? undefined : 600}
          fill={isUnsure ? palette.quiet : ink}
        >
          {figures[place]}
        </text>
      </g>
    );
  }
  return {
    width,
    height: bottom + AXIS_HEIGHT,
    lanes,
    summary: `Rules. ${entries.map((one) => `${one.text}: ${withReach(one.effect, one.halfWidth)}`).join("; ")}`,
    marks: (
      <>
        <g font-size={SMALL_SIZE} fill={palette.quiet}>
          <text x={INSET} y="13">
            Rule
          </text>
          <text x={supportEnd} y="13" text-anchor="end">
            Support
          </text>
          <text x={width - INSET} y="13" text-anchor="end">
            Effect
          </text>
        </g>
        {bottomAxis(ticks, axisTitle, box, width, look)}
        {lanes.map(lane)}
      </>
    ),
  };
}
