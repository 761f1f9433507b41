// A small chart for each feature, with its distribution in two tables.
import { scaleLinear } from "d3-scale";
import type { Distribution } from "../questions/results.js";
import { formatShare, labelledShares, summariesOf } from "../views/drift-words.js";
import { ticksOf } from "./axis.js";
import { TO_BASELINE } from "./lanes.js";
import { legend } from "./legend.js";
import { type Drawing, LABEL_SIZE, type Look, SMALL_SIZE } from "./look.js";
import { SECOND } from "./paired-bars.js";
import { fitted, isolated, printable, px } from "./text.js";

const NARROWEST = 170;
const GAP = { across: 26, down: 16 };
const HEIGHT = 136;
const TITLE = 20;
const LINE = 14;
const TICKS = 18;
const BAR = 6;
const ARROW = " \u2192 ";

const OPACITIES = [0.45, 1];

/** The first table is the backdrop against which the second has moved. */
const coloursOf = ({ palette }: Look) => [palette.quiet, SECOND];

function histogram({ edges = [], shares }: Distribution, top: number, width: number, look: Look) {
  const floor = HEIGHT - TICKS;
  const x = scaleLinear([edges[0], edges[edges.length - 1]], [1, width - 1]);
  const y = scaleLinear([0, Math.max(...shares.flat())], [floor, top + 4]);
  const outline = (side: readonly number[]) =>
    `M${px(x(edges[0]))} ${floor}${side.map((share, bin) => `V${px(y(share))}H${px(x(edges[bin + 1]))}`).join("")}V${floor}`;
  const widthOf = (text: string) => look.measure(text, SMALL_SIZE);
  const ticks = ticksOf(x, (text) => 1.4 * widthOf(text));
  const [first, second] = coloursOf(look);
  return (
    <>
      <path d={outline(shares[0])} fill={first} fill-opacity="0.36" />
      <path
        d={outline(shares[1])}
        fill={second}
        fill-opacity="0.2"
        stroke={second}
        stroke-width="1.5"
      />
      <path
        d={`M0 ${floor + 0.5}H${width}${ticks.map(({ at }) => `M${px(at)} ${floor}v4`).join("")}`}
        stroke={look.palette.rule}
      />
      {ticks.map(({ at, text }) => (
        <text
          x={px(Math.max(widthOf(text) / 2, Math.min(width - widthOf(text) / 2, at)))}
          y={floor + 16}
          text-anchor="middle"
        >
          {text}
        </text>
      ))}
    </>
  );
}

function categories(distribution: Distribution, top: number, width: number, look: Look) {
  const lanes = labelledShares(distribution);
  const widest = (texts: string[]) =>
    Math.max(0, ...texts.map((text) => look.measure(printable(text), SMALL_SIZE)));
  const figures = lanes.map(({ shares }) => shares.map(formatShare).join(ARROW));
  const room = Math.min(0.36 * width, widest(lanes.map(({ name }) => name)));
  const x = scaleLinear(
    [0, Math.max(...distribution.shares.flat())],
    [0, Math.max(1, width - room - widest(figures) - 14)],
  );
  const height = Math.min(26, (HEIGHT - top) / lanes.length);
  return lanes.map(({ name, shares }, lane) => {
    const middle = top + (lane + 0.5) * height;
    return (
      <g>
        <title>{printable(name)}</title>
        <text y={px(middle + TO_BASELINE)} fill={look.palette.text}>
          {isolated(fitted(name, room + 0.5, SMALL_SIZE, look))}
        </text>
        {shares.map((share, side) => (
          <rect
            x={px(room + 7)}
            y={px(middle - BAR - 0.5 + side * (BAR + 1))}
            width={px(x(share))}
            height={BAR}
            rx="1.5"
            fill={coloursOf(look)[side]}
            fill-opacity={OPACITIES[side]}
          />
        ))}
        <text x={width} y={px(middle + TO_BASELINE)} text-anchor="end">
          {figures[lane]}
        </text>
      </g>
    );
  });
}

const factsOf = (distribution: Distribution) =>
  summariesOf(distribution).map(({ name, texts }) => `${name} ${texts.join(ARROW)}`);

export function drawDistributions(
  tables: readonly string[],
  distributions: readonly Distribution[],
  width: number,
  look: Look,
): Drawing {
  const entries = tables.map((name, side) => ({
    text: name,
    signWidth: 8,
    sign: <circle cx="4" r="4" fill={coloursOf(look)[side]} fill-opacity={OPACITIES[side]} />,
  }));
  const key = legend(entries, { right: width }, look);
  const fitting = Math.floor((width + GAP.across) / (NARROWEST + GAP.across));
  const across = Math.max(1, Math.min(3, fitting));
  const each = Math.floor((width - (across - 1) * GAP.across) / across);
  const topOf = (line: number) => key.height + 8 + line * (HEIGHT + GAP.down);
  const panels = distributions.map((distribution, at) => {
    const [left, top] = [(at % across) * (each + GAP.across), topOf(Math.floor(at / across))];
    const facts = factsOf(distribution);
    const draw = distribution.edges ? histogram : categories;
    return (
      <g transform={`translate(${left} ${top})`} font-size={SMALL_SIZE} fill={look.palette.quiet}>
        <title>{printable(distribution.feature)}</title>
        <text y="12" font-size={LABEL_SIZE} font-weight="600" fill={look.palette.text}>
          {isolated(fitted(distribution.feature, each, LABEL_SIZE, look, true))}
        </text>
        {facts.map((fact, line) => (
          <text y={TITLE + 8 + line * LINE}>{fitted(fact, each, SMALL_SIZE, look)}</text>
        ))}
        {draw(distribution, TITLE + facts.length * LINE, each, look)}
      </g>
    );
  });
  const spoken = distributions.map((one) => {
    const shares = labelledShares(one).map(
      ({ name, shares }) => `${name} ${shares.map(formatShare).join(ARROW)}`,
    );
    return `${one.feature}: ${[...shares, ...factsOf(one)].join(", ")}`;
  });
  return {
    width,
    height: topOf(Math.ceil(distributions.length / across)) - GAP.down,
    summary: `Distributions in ${tables.join(" and in ")}. ${spoken.join("; ")}`,
    marks: (
      <>
        {key.marks}
        {panels}
      </>
    ),
  };
}
