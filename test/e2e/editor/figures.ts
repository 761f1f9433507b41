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

/** Texts of charts that overlap or are cut off, and whatever sticks out of its card or the page. */
export function layoutFaults(page: Locator): Promise<string[]> {
  return page.evaluate((root) => {
    const faults: string[] = [];
    const sticksOut = (inner: DOMRect, outer: DOMRect) =>
      inner.left < outer.left - 1 ||
      inner.right > outer.right + 1 ||
      inner.bottom > outer.bottom + 1;
    for (const chart of root.querySelectorAll('.chart > svg[role="img"]')) {
      const texts = Array.from(chart.querySelectorAll("text"), (text) => ({
        words: text.textContent,
        box: text.getBoundingClientRect(),
        isSlanted: text.getAttribute("transform")?.includes("-45"),
      }));
      for (const [at, { words, box, isSlanted }] of texts.entries()) {
        if (sticksOut(box, chart.getBoundingClientRect())) faults.push(`Cut off: ${words}`);
        for (const other of isSlanted ? [] : texts.slice(0, at).filter((one) => !one.isSlanted)) {
          const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
          const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
          if (across > 1 && down > 3) faults.push(`Overlap: ${words} and ${other.words}`);
        }
      }
    }
    for (const card of root.querySelectorAll(".card")) {
      for (const part of card.querySelectorAll("label, select, input, p, figcaption, .button")) {
        if (sticksOut(part.getBoundingClientRect(), card.getBoundingClientRect())) {
          faults.push(`Out of its card: ${part.outerHTML.slice(0, 80)}`);
        }
      }
    }
    const { scrollWidth, clientWidth } = root.ownerDocument.documentElement;
    return scrollWidth > clientWidth ? [...faults, "The page scrolls sideways"] : faults;
  });
}
