import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { chromium, type Locator, type Page } from "playwright-core";
import { root } from "../../scripts/shell.mjs";
import { findBrowser } from "../../scripts/vscode.mjs";

/** For any one step. Generous, as it only matters once something has failed. */
export const PATIENCE_MS = Number(process.env.SHAPLENS_PATIENCE_MS ?? 90_000);

export async function openBrowser(viewport: { width: number; height: number }) {
  const browser = await chromium.launch({
    executablePath: findBrowser(),
    args: [
      // A page must reach nothing but its own server.
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      // Without a graphics card, drawing directly is cheaper than emulating one.
      "--disable-gpu",
      "--disable-software-rasterizer",
    ],
  });
  const page = await browser.newPage({ viewport });
  page.setDefaultTimeout(PATIENCE_MS);
  return { page, close: () => browser.close() };
}

export async function screenshot(what: Page | Locator, name: string): Promise<void> {
  await what.screenshot({ path: join(root, "test-output", `${name}.png`) });
}

/** The rules of axe-core that a theme can break. The others read only the markup. */
export const COLOUR_RULES = ["color-contrast", "link-in-text-block"];

/** What axe-core calls serious or critical, within the element: by these rules, or by all. */
export async function accessibilityFaults(element: Locator, rules?: string[]): Promise<string[]> {
  const source = await readFile(
    createRequire(import.meta.url).resolve("axe-core/axe.min.js"),
    "utf8",
  );
  const handle = await element.elementHandle();
  await (await handle?.ownerFrame())?.evaluate(
    `typeof axe === "undefined" && void (() => { ${source} })()`,
  );
  return element.evaluate(async (node, runOnly) => {
    const { axe } = window as unknown as { axe: typeof import("axe-core") };
    // Describing each element that passes takes longer than checking it.
    const { violations } = await axe.run(node, { resultTypes: ["violations"], runOnly });
    return violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html.slice(0, 120)} ${failureSummary}`),
      );
  }, rules);
}
