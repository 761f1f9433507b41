// What a user does in VS Code, by mouse and keyboard.
import type { FrameLocator, Locator, Page } from "playwright-core";
import { screenshot } from "../../support/browser.js";

const COMMAND = "Explain Model";

export class Workbench {
  /** A webview's content lies two frames deep. */
  readonly panel: FrameLocator;
  /** The one webview that holds the outputs of a notebook's cells. */
  readonly outputs: FrameLocator;
  readonly choices: Locator;

  constructor(readonly page: Page) {
    const webview = page.frameLocator(
      'iframe.webview.ready:not([src*="purpose=notebookRenderer"])',
    );
    this.panel = webview.frameLocator("#active-frame");
    this.outputs = page
      .frameLocator('iframe.webview.ready[src*="purpose=notebookRenderer"]')
      .frameLocator("#active-frame");
    this.choices = page.locator(".quick-input-list .monaco-list-row");
  }

  card(title: string): Locator {
    return this.panel.getByRole("region", { name: title, exact: true });
  }

  async runCommand(name: string): Promise<void> {
    // Keys that are pressed inside a webview reach the workbench late.
    await this.page.locator(".part.statusbar").focus();
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${name}`);
    await this.choices.getByText(name, { exact: true }).first().click();
  }

  /** Finds a file in the Explorer, unfolding its folder. */
  async file(path: string): Promise<Locator> {
    const [name, folder] = path.split("/").reverse();
    const item = (label: string) => this.page.getByRole("treeitem", { name: label, exact: true });
    if (folder && (await item(folder).getAttribute("aria-expanded")) === "false") {
      await item(folder).click();
    }
    return item(name);
  }

  async explainFromExplorer(path: string): Promise<void> {
    await (await this.file(path)).click({ button: "right" });
    // A menu ignores clicks in its first moments, but not keys.
    await this.page.getByRole("menuitem", { name: COMMAND }).hover();
    await this.page.keyboard.press("Enter");
  }

  get titleButton(): Locator {
    return this.page.locator(".editor-actions").getByRole("button", { name: COMMAND });
  }

  async choose(name: string): Promise<void> {
    await this.choices.filter({ hasText: name }).first().click();
  }

  /** VS Code shows no toasts while it is being driven, so this opens the list of notifications. */
  async notification(severity: "error" | "warning"): Promise<Locator> {
    await this.runCommand("Notifications: Show Notifications");
    const icon = this.page.locator(`.codicon-${severity}`);
    return this.page.locator(".notifications-center .notification-list-item", { has: icon });
  }

  errorNotification(): Promise<Locator> {
    return this.notification("error");
  }

  async showRow(row: number): Promise<void> {
    await this.panel.getByRole("spinbutton", { name: "Row", exact: true }).fill(String(row));
  }

  async waitForRow(row: number): Promise<void> {
    await this.card("Why this prediction?").getByText(`for row ${row},`).waitFor();
  }

  async waitForCharts(): Promise<void> {
    for (const name of [/^Waterfall/, /^Features by/, /^Beeswarm/, /^Interaction heatmap/]) {
      await this.panel.getByRole("img", { name }).first().waitFor();
    }
  }

  /** High contrast follows the system's forced colours. */
  async useTheme(theme: "light" | "dark" | "high-contrast" | "high-contrast-light") {
    await this.page.emulateMedia({
      colorScheme: theme.endsWith("light") ? "light" : "dark",
      forcedColors: theme.startsWith("high") ? "active" : "none",
    });
    await this.panel.locator(`body[data-vscode-theme-kind="vscode-${theme}"]`).waitFor();
  }

  async screenshot(name: string): Promise<void> {
    await this.page.mouse.move(0, 0);
    await screenshot(this.page, name);
  }

  async closeEverything(): Promise<void> {
    await this.page.keyboard.press("Escape");
    await this.runCommand("Notifications: Clear All Notifications");
    await this.runCommand("View: Close All Editors");
    await this.page.locator("iframe.webview").waitFor({ state: "detached" });
  }
}
