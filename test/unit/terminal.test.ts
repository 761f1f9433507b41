import fc from "fast-check";
import stringWidth from "string-width";
import { afterEach, describe, expect, test, vi } from "vitest";
import { withProgress } from "../../extension/cli/progress.js";
import { drawChart } from "../../extension/cli/views/chart.js";
import { PLAIN_SCREEN, screenOf } from "../../extension/cli/views/screen.js";
import { joinWithin, printable } from "../../extension/cli/views/text.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

describe("a chart", () => {
  test("fits the screen, whatever its names and values", () => {
    const name = fc.string({ unit: fc.constantFrom(..."ab _年齢🐧é\n\x1b"), maxLength: 60 });
    const line = fc.record({
      label: fc.array(name, { minLength: 1, maxLength: 4 }),
      value: fc.double({ min: -1e12, max: 1e12, noNaN: true }),
    });
    const charts = fc.record({ lines: fc.array(line, { minLength: 1 }), signed: fc.boolean() });
    fc.assert(
      fc.property(charts, fc.integer({ min: 40, max: 110 }), ({ lines, signed }, width) => {
        const magnitudes = lines.map((each) => ({ ...each, value: Math.abs(each.value) }));
        const chart = { lines: signed ? lines : magnitudes, signed, separator: " × " };
        for (const text of drawChart(chart, { ...PLAIN_SCREEN, width })) {
          expect(stringWidth(text)).toBeLessThanOrEqual(width);
          expect(text).not.toMatch(/\p{Cc}/u);
        }
      }),
      { seed: 1 },
    );
  });

  test("draws bars in proportion, on their own side of one axis", () => {
    const lines = [3, -1, 0].map((value) => ({ label: ["x"], value }));
    expect(
      drawChart({ lines, separator: "", signed: true }, { ...PLAIN_SCREEN, width: 42 }),
    ).toEqual([
      `  x  +3.00  ${" ".repeat(7)}│${"█".repeat(21)}`,
      `  x  −1.00  ${"█".repeat(7)}│`,
      `  x      0  ${" ".repeat(7)}│`,
    ]);
  });

  test("shades a band in two tones that meet at the estimate", () => {
    const lines = [{ label: ["x"], value: 3, band: { low: 2, high: 4 } }];
    const [line] = drawChart(
      { lines, separator: "", signed: false },
      { ...PLAIN_SCREEN, width: 45 },
    );
    expect(line).toBe(`  x  3.00  2.00 to 4.00  ${"█".repeat(10)}▓▓▓▓▓░░░░░`);
  });
});

test("a long name is cut in the middle, and its value stays whole", () => {
  expect(joinWithin(["country_of_birth_France", "1234.5"], " = ", 22)).toBe(
    "countr…France = 1234.5",
  );
});

test("control and direction characters are spelled out", () => {
  expect(printable("a\x1b[0m\n\x9b\u202e年")).toBe("a\\x1b[0m\\x0a\\x9b\\u202e年");
});

test("colour needs a terminal, and yields to NO_COLOR", () => {
  const painted = (isTTY: boolean) =>
    screenOf({ isTTY, hasColors: () => true } as unknown as NodeJS.WriteStream).paint(
      "raises",
      "x",
    );
  vi.stubEnv("NO_COLOR", "");
  expect(painted(true)).toContain("\x1b[");
  expect(painted(false)).toBe("x");
  vi.stubEnv("NO_COLOR", "1");
  expect(painted(true)).toBe("x");
});

describe("progress", () => {
  async function shown(isTTY: boolean, totalMs: number): Promise<string[]> {
    vi.useFakeTimers();
    vi.stubEnv("TERM", "xterm");
    const written: string[] = [];
    const work = async (onProgress: (fraction: number) => void) => {
      for (let step = 1; step <= 10; step++) {
        vi.advanceTimersByTime(totalMs / 10);
        onProgress(step / 10);
      }
    };
    await withProgress("Explaining", work, { isTTY, write: (text) => written.push(text) });
    return written;
  }

  test("is silent for quick work", async () => {
    expect(await shown(true, 300)).toEqual([]);
    expect(await shown(false, 2000)).toEqual([]);
  });

  test("is an occasional line in a log", async () => {
    expect(await shown(false, 20_000)).toEqual([
      "Explaining: 20%, about 16 s left\n",
      "Explaining: 70%, about 6 s left\n",
    ]);
  });

  test("is a bar on a terminal, and is taken away", async () => {
    const written = await shown(true, 2000);
    expect(written[0]).toMatch(/Explaining █+░+ 20%/);
    expect(written.at(-1)).toBe("\r\x1b[K");
  });
});
