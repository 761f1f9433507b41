// The benchmark's own arithmetic, on which every published figure rests.
import { expect, test } from "vitest";
import { answerFrom, relativeError } from "../bench/answers.js";
import { type Comparison, fails, ratioOf, summarise } from "../bench/results.js";
import { alternate, warmUp } from "../bench/timing.js";

const answer = (keys: string[], ...values: number[]) => answerFrom(keys, Float64Array.from(values));

test("answers are matched by key, and a term that one side lacks counts as zero", () => {
  const expected = answer(["0,1", "0,2"], 1, -10, 2, 3);
  expect(relativeError(expected, answer(["0,2", "0,1"], 2, 3, 1, -10), 2)).toBe(0);
  expect(relativeError(expected, answer(["0,1"], 1, -10), 2)).toBe(0.3);
  expect(relativeError(expected, answer(["0,1", "0,2", "0,3"], 1, -10, 2, 3, 0, 5), 2)).toBe(0.5);
});

test("a NaN, a missing row or an empty answer passes no tolerance", () => {
  const expected = answer(["0,1"], 1, 2);
  expect(relativeError(expected, answer(["0,1"], Number.NaN, 2), 2)).toBeNaN();
  expect(relativeError(expected, answer(["0,1"], 1), 2)).toBeNaN();
  expect(relativeError(answer([]), answer([]), 2)).toBeNaN();
});

test("a ratio is of medians, with the spread of single turns", () => {
  expect(ratioOf([10, 40, 20], [1, 2, 4])).toEqual({ median: 10, low: 5, high: 20 });
});

test("wrong answers and cases that the peer cannot run are no wins", () => {
  const base = { case: "", rounds: 1, trainedRounds: 1, nodes: 1, baselineSeconds: [] };
  const measured = (ratio: number, agrees: boolean): Comparison => ({
    ...base,
    contenders: [{ label: "double", seconds: [], ratio: ratioOf([ratio], [1]), error: 0, agrees }],
  });
  const unrun = { ...base, baselineProblem: "it crashed", contenders: [] };
  const comparisons = [measured(2, true), measured(8, true), measured(1000, false), unrun];
  expect(summarise(["double"], comparisons)).toEqual([
    { label: "double", cases: 2, geometricMean: expect.closeTo(4, 12), minimum: 2 },
  ]);
  expect(comparisons.flatMap(({ contenders }) => contenders).filter(fails)).toHaveLength(1);
});

test("short calls are repeated, and sides take turns", async () => {
  const order: string[] = [];
  const side = (name: string, seconds: number) => ({
    async time() {
      order.push(name);
      return seconds;
    },
  });
  expect(await warmUp(side("slow", 2))).toEqual({ calls: 1, seconds: 2 });
  expect((await warmUp(side("quick", 0.001))).calls).toBeGreaterThanOrEqual(100);
  order.length = 0;
  const sides = [side("a", 2), side("b", 1)].map((each) => ({ side: each, calls: 1 }));
  expect((await alternate(sides, 2)).flat()).toEqual([2, 2, 1, 1]);
  expect(order).toEqual(["a", "b", "a", "b"]);
});
