import type { Locator } from "playwright-core";
import { expect } from "vitest";

/** A figure is right if it is the oracle's value, rounded to three digits or to a whole number. */
export function expectFigure(text: string, expected: number): void {
  const shown = Number.parseFloat(text.replace("\u2212", "-").replaceAll(",", ""));
  const lastDigit = Math.min(1, 10 ** (Math.floor(Math.log10(Math.abs(expected))) - 2));
  // XGBoost computes in single precision.
  const noise = 1e-5 * Math.max(Math.abs(expected), 0.1);
  expect(Math.abs(shown - expected), `${text} for ${expected}`).toBeLessThan(lastDigit / 2 + noise);
}

/** Each lane's label in full, and the figure beside its mark. */
export async function readLanes(card: Locator): Promise<[label: string, figure: string][]> {
  await card.locator(".figure").first().waitFor();
  const figures = await card.locator(".figure").allTextContents();
  const titles = await card.locator(".lane > title").allTextContents();
  expect(figures).toHaveLength(titles.length);
  return titles.map((title, lane) => [title.replace(/: [^:]*$/, ""), figures[lane]]);
}
