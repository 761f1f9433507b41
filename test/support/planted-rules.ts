// Homes whose price has a line, a rule of two conditions and a rule of one, with some cells missing.
import { randomFrom } from "../../extension/engine/stats/random.js";

const PLACES = ["coast", "inland", "city"];

export function plantedRows(count: number) {
  const { below: upTo } = randomFrom(5, 1);
  return Array.from({ length: count }, () => {
    const [age, area, place, floor] = [upTo(80), 40 + upTo(120), PLACES[upTo(3)], upTo(10)];
    const planted = (age > 40 && place === "coast" ? 120 : 0) - (floor < 3 ? 50 : 0);
    const price = 200 + area / 2 + planted + upTo(40);
    return { age, area, place, floor: upTo(20) ? floor : undefined, idle: upTo(100), price };
  });
}

export const plantedCsv = (rows: ReturnType<typeof plantedRows>): string =>
  `${[Object.keys(rows[0]), ...rows.map(Object.values)].join("\n")}\n`;
