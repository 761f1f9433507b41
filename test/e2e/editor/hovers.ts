// Pointing at text in VS Code, and reading what comes up.
import type { Locator, Page } from "playwright-core";

export class Hovers {
  readonly shown: Locator;

  constructor(private readonly page: Page) {
    this.shown = page.locator(".monaco-editor .monaco-hover:visible").filter({ hasText: /\S/ });
  }

  line(text: string): Locator {
    return this.page.locator(".monaco-editor .view-line", { hasText: text }).first();
  }

  /** Of the first letter of `word`, in the first line that has the text. */
  async placeOf(line: string, word: string): Promise<[x: number, y: number]> {
    return this.line(line).evaluate((element, wanted) => {
      let offset = (element.textContent ?? "").replaceAll("\u00a0", " ").indexOf(wanted);
      const texts = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
      while (texts.nextNode() && offset >= (texts.currentNode as Text).length) {
        offset -= (texts.currentNode as Text).length;
      }
      const range = new Range();
      range.setStart(texts.currentNode, offset);
      range.setEnd(texts.currentNode, offset + 1);
      const { x, y, width, height } = range.getBoundingClientRect();
      return [x + width / 3, y + height / 2];
    }, word);
  }

  async leave(): Promise<void> {
    await this.page.mouse.move(0, 0);
    await this.shown.waitFor({ state: "hidden" });
  }

  /** Gives the hover's words. */
  async over(line: string, word: string): Promise<string> {
    await this.leave();
    const [x, y] = await this.placeOf(line, word);
    await this.page.mouse.move(x - 1, y);
    await this.page.mouse.move(x, y);
    await this.shown.filter({ hasText: /in panel|Explain model|ShapLens/ }).waitFor();
    await this.shown.evaluate((hover) =>
      Promise.allSettled(hover.getAnimations({ subtree: true }).map(({ finished }) => finished)),
    );
    return this.shown.innerText();
  }

  /** The figure of each lane in the hover's picture, by its label. */
  picture(): Promise<Record<string, string>> {
    return this.shown.locator("img").evaluate(async (image: HTMLImageElement) => {
      await image.decode();
      const bytes = Uint8Array.from(atob(image.src.split(",")[1]), (one) => one.charCodeAt(0));
      const svg = new DOMParser().parseFromString(new TextDecoder().decode(bytes), "image/svg+xml");
      const [titles, figures] = [".lane > title", ".figure"].map((part) =>
        Array.from(svg.querySelectorAll(part), ({ textContent }) => textContent),
      );
      return Object.fromEntries(titles.map((title, lane) => [title, figures[lane]]));
    });
  }
}
