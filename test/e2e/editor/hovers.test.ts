// Hovers, lenses and the tint, by mouse and keyboard. Each test goes on from the last.
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { PATIENCE_MS, screenshot } from "../../support/browser.js";
import { EXAMPLE_MODEL, EXAMPLE_TABLE, runCli } from "../../support/cli.js";
import { zipOf } from "../../support/workbook-files.js";
import { createScratch, type Scratch } from "../../support/workspace.js";
import { type CodeServer, startCodeServer } from "./code-server.js";
import { expectFigure } from "./figures.js";
import { Hovers } from "./hovers.js";
import { buildStandIn, type StandIn } from "./jupyter/stand-in.js";
import { Notebook, writeNotebook } from "./notebook.js";
import { Workbench } from "./workbench.js";

const MARKUP = "<b>a</b> **b** $(zap) [c](command:d) www.e.org &lt;";
const SCRIPT = `import pandas as pd, xgboost

X = pd.read_csv("birds.csv").drop(columns="note")
model = xgboost.XGBRegressor()
model.load_model("model.json")
print(X.iloc[17], X.iloc[[-1]])
print(X["flipper_length_mm"], X.species)
X = X.sample(frac=1)
shuffled = X.iloc[17]
fresh = xgboost.XGBRegressor().fit(X, X.year)
`;
const SHEETS_SCRIPT = `import pandas as pd, xgboost

spring = pd.read_excel("seasons.xlsx", sheet_name="Spring").dropna()
autumn = pd.read_excel("seasons.xlsx", sheet_name="Autumn")
notes = pd.read_excel("seasons.xlsx", sheet_name="Notes")
model = xgboost.Booster(model_file="seasons.json")
`;

/** Each sheet is given as lines of CSV without quotes. */
function workbookWith(sheets: Record<string, string[]>): Buffer {
  const names = Object.keys(sheets);
  const relation = (id: string, type: string, path: string) =>
    `<Relationship Id="${id}" Type="x/${type}" Target="${path}"/>`;
  const cell = (text: string) =>
    Number.isNaN(Number(text))
      ? `<c t="inlineStr"><is><t>${text}</t></is></c>`
      : `<c>${text && `<v>${text}</v>`}</c>`;
  const row = (line: string) => `<row>${line.split(",").map(cell).join("")}</row>`;
  const listed = names.map((name) => `<sheet name="${name}" r:id="${name}"/>`);
  const related = names.map((name) => relation(name, "worksheet", `${name}.xml`));
  const parts = names.map((name) => [
    `xl/${name}.xml`,
    `<worksheet><sheetData>${sheets[name].map(row).join("")}</sheetData></worksheet>`,
  ]);
  return zipOf({
    "_rels/.rels": `<Relationships>${relation("book", "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook><sheets>${listed.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${related.join("")}</Relationships>`,
    ...Object.fromEntries(parts),
  });
}

const cellsFor = (folder: string) => ({
  fit: `import time, pandas as pd, xgboost
X = pd.read_csv(${JSON.stringify(EXAMPLE_TABLE)}).filter(like="_")[100:]
mass = X.pop("body_mass_g")
model = xgboost.XGBRegressor(n_estimators=20).fit(X, mass)
xgboost.Booster.save_model(model.get_booster(), ${JSON.stringify(join(folder, "fitted.json"))})`,
  look: "first = X.iloc[17], X.bill_depth_mm",
  change: "X = X[50:]",
  toil: "while True: time.sleep(0.01)",
});

vi.setConfig({ testTimeout: 4 * PATIENCE_MS });
const eventually = <Value>(read: () => Promise<Value>) =>
  expect.poll(read, { timeout: PATIENCE_MS });

let scratch: Scratch;
let server: CodeServer;
let editor: Workbench;
let hovers: Hovers;
let jupyter: StandIn;
let birds: string;
let model: string;

const pathOf = (name: string) => join(scratch.folder, name);
const openFile = async (name: string) => (await editor.file(name)).dblclick();
const lenses = () => server.page.locator(".codelens-decoration a", { hasText: "Explain model" });
const figureAfter = (words: string, text: string) => text.slice(text.indexOf(words) + words.length);

async function byCli(verb: string, files: string[], ...options: string[]) {
  const { stdout, stderr, status } = await runCli([verb, ...files, "--format=json", ...options]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
const BIRDS = () => [pathOf("model.json"), pathOf("birds.csv")];

/** Checks the open hover's prediction and picture, and gives the row's values by feature. */
async function expectRow(text: string, files: string[], row: number) {
  const result = await byCli("explain", files, "--rows", String(row));
  const values = new Map<string, number>(
    result.features.map((name: string, at: number) => [name, result.values.flat(2)[at]]),
  );
  expectFigure(figureAfter("prediction is ", text), result.prediction.flat()[0]);
  const lanes = Object.entries(await hovers.picture()).filter(([label]) => label.includes(" = "));
  expect(lanes.length).toBeGreaterThanOrEqual(3);
  for (const [label, figure] of lanes)
    expectFigure(figure, values.get(label.split(" = ")[0]) as number);
  return values;
}

async function inEveryTheme(name: string, show: () => Promise<unknown>): Promise<void> {
  const themes = {
    dark: "vs-dark",
    "high-contrast": "hc-black",
    "high-contrast-light": "hc-light",
    light: "vs",
  };
  for (const [theme, className] of Object.entries(themes)) {
    await server.page.emulateMedia({
      colorScheme: theme.endsWith("light") ? "light" : "dark",
      forcedColors: theme.startsWith("high") ? "active" : "none",
    });
    await server.page.locator(`.monaco-workbench.${className}`).waitFor();
    await show();
    await screenshot(server.page, `${name}-${theme}`);
  }
}

beforeAll(async () => {
  scratch = await createScratch();
  const lines = (await readFile(EXAMPLE_TABLE, "utf8")).trimEnd().split("\n");
  const notes = ["note", '"seen twice,\r\non the ice"', "", '"asleep"\r\n'];
  const rows = lines.map((line, at) => `${line},${notes[at] ?? ""}`).join("\r\n");
  birds = `\ufeffPalmer penguins\r\n\r\n${rows.replace("year", MARKUP)}\r\n`;
  model = (await readFile(EXAMPLE_MODEL, "utf8")).replace('"year"', JSON.stringify(MARKUP));
  await mkdir(pathOf(".vscode"));
  // In a browser, VS Code would save every edit by itself.
  await writeFile(pathOf(".vscode/settings.json"), '{"files.autoSave": "off"}');
  await writeFile(pathOf("birds.csv"), birds);
  await writeFile(pathOf("model.json"), model);
  await writeFile(pathOf("predict.py"), SCRIPT);
  const sheets = {
    Spring: lines.slice(0, 60),
    Autumn: [lines[0], ...lines.slice(120, 200)],
    Notes: ["topic,unit", "mass,g"],
  };
  await writeFile(pathOf("seasons.xlsx"), workbookWith(sheets));
  await writeFile(pathOf("seasons.json"), await readFile(EXAMPLE_MODEL));
  await writeFile(pathOf("seasons.py"), SHEETS_SCRIPT);
  await writeNotebook(pathOf("mass.ipynb"), Object.values(cellsFor(scratch.scratch)));
  jupyter = await buildStandIn(scratch.scratch);
  server = await startCodeServer(scratch.scratch, scratch.folder);
  await server.install(jupyter.folder);
  editor = new Workbench(server.page);
  hovers = new Hovers(server.page);
  await server.open();
});

afterEach(async ({ task }) => {
  if (task.result?.state === "fail")
    await screenshot(server.page, `failed-hovers-${task.id.slice(-1)}`);
});

afterAll(async () => {
  await server?.stop();
  await scratch?.remove();
});

test("lenses start no engine, and say so where a script's model has no file", async () => {
  await openFile("predict.py");
  await eventually(() => lenses().count()).toBe(2);
  expect(await server.readLog()).not.toContain("Engine started");
  await lenses().last().click();
  await (await editor.notification("warning"))
    .getByText("fresh exists only while the code runs")
    .waitFor();
  await editor.runCommand("Notifications: Clear All Notifications");
});

test("in a script, a model and its features have the command line's importance", async () => {
  const { features, values, band } = await byCli("importance", BIRDS());
  for (const word of ["model.load", "model.json"]) {
    expect(await hovers.over("load_model", word)).toMatch(
      /XGBoost.*40 trees.*model\.json on birds\.csv/s,
    );
  }
  const lanes = Object.entries(await hovers.picture());
  expect(lanes).toHaveLength(6);
  for (const [name, figure] of lanes) expectFigure(figure, values[features.indexOf(name)]);
  await screenshot(server.page, "hover-model");

  for (const name of ["flipper_length_mm", "species"]) {
    const text = await hovers.over("X.species", name);
    const at = features.indexOf(name);
    const rank = values.filter((value: number) => value >= values[at]).length;
    expect(text).toContain(`${name} ranks ${rank} of 7`);
    expectFigure(figureAfter("units): ", text), values[at]);
    expectFigure(figureAfter(", band ", text), band.low[at]);
    expect(await hovers.shown.locator("img").getAttribute("alt")).toContain(
      `Dependence on ${name}`,
    );
    const source = (await hovers.shown.locator("img").getAttribute("src")) ?? "";
    expect(String(Buffer.from(source.split(",")[1], "base64")), "no text is cut").not.toContain(
      "\u2026",
    );
    await screenshot(server.page, `hover-feature-${name}`);
  }
});

test("in a script, a row is its file's until the code shuffles it", async () => {
  const text = await hovers.over("print(X.iloc", "17");
  expect(text).toContain("Row 17 of birds.csv");
  await expectRow(text, BIRDS(), 17);
  await expectRow(await hovers.over("print(X.iloc", "-1"), BIRDS(), 341);
  await screenshot(server.page, "hover-row");
  expect(await hovers.over("shuffled", "17")).toContain("X may differ from birds.csv");
});

test("the tint offers pairing, and then follows scrolling and a retrained model", async () => {
  await openFile("birds.csv");
  await hovers.line("Palmer").waitFor();
  await editor.runCommand("ShapLens: Toggle Attribution Tint");
  await editor.choose("model.json");
  await server.page.locator(".statusbar").getByText("Red raises, blue lowers").waitFor();
  const ending = (line: string) =>
    hovers.line(line).evaluate((element) =>
      Array.from(
        element.querySelectorAll("span"),
        (span) => getComputedStyle(span, "::after").content,
      )
        .filter((content) => content !== "none")
        .join()
        .replace(/[^\d.,]/g, ""),
    );
  const predictions = async () => (await byCli("explain", BIRDS())).prediction.flat();
  const rounded = (value: number) => Math.round(value).toLocaleString("en-US");
  const before = await predictions();
  await eventually(() => ending("on the ice")).toBe(rounded(before[0]));
  await inEveryTheme("hover-cell", () => hovers.over("39.5,17.4", "186"));

  await hovers.leave();
  await server.page.mouse.click(...(await hovers.placeOf("Palmer", "Palmer")));
  await server.page.keyboard.press("Control+End");
  await eventually(() => ending("50.2,18.7,198")).toBe(rounded(before[341]));
  await writeFile(
    pathOf("model.json"),
    model.replace(/"base_score":"[^"]*"/, '"base_score":"[5E3]"'),
  );
  const after = await predictions();
  expect(after[341]).toBeGreaterThan(before[341] + 100);
  await eventually(() => ending("50.2,18.7,198")).toBe(rounded(after[341]));
  await server.page.keyboard.press("Control+Home");
  await server.page.locator(".statusbar").getByText("Red raises").click();
  await eventually(() => ending("on the ice")).toBe("");
});

test("a cell below a title, a quoted line break and a blank line has the command line's numbers", async () => {
  const text = await hovers.over("36.7,19.3", "193");
  expect(text).toContain("Row 3:");
  const values = await expectRow(text, BIRDS(), 3);
  expectFigure(
    figureAfter("flipper_length_mm = 193 contributes ", text),
    values.get("flipper_length_mm") as number,
  );
  expect(await hovers.over("on the ice", "ice")).toMatch(
    /note is not one of the model.s features.\s+Row 0:/,
  );
});

test("a name that is markup shows as text", async () => {
  for (const [line, word] of [
    ["species,island", "<b>"],
    ["36.7,19.3", "2007"],
  ]) {
    expect(await hovers.over(line, word)).toContain(MARKUP);
    expect(await hovers.shown.locator("a").allInnerTexts()).toEqual(["Open in panel"]);
    expect(await hovers.shown.locator("b, .codicon-zap").count()).toBe(0);
    expect(Object.keys(await hovers.picture()).join()).toContain(MARKUP);
    await screenshot(server.page, `hover-markup-${word.replace(/\W/g, "")}`);
  }
});

test("unsaved edits count, and the link saves them and opens the panel at the row", async () => {
  await hovers.leave();
  await server.page.mouse.dblclick(...(await hovers.placeOf("36.7,19.3", "193")));
  await server.page.keyboard.type("long");
  expect(await hovers.over("36.7,19.3", "long")).toContain(
    'line 9, column "flipper_length_mm": "long" is not a number',
  );
  await hovers.leave();
  await server.page.mouse.dblclick(...(await hovers.placeOf("36.7,19.3", "long")));
  await server.page.keyboard.type("230");
  await hovers.over("36.7,19.3", "230");
  // A copy of the row above moves this one down.
  await hovers.leave();
  await server.page.mouse.click(...(await hovers.placeOf("39.5,17.4", "186")));
  await editor.runCommand("Copy Line Down");
  const edited = birds.replace("19.3,193", "19.3,230").replace(/.*39\.5,17\.4.*\r\n/, "$&$&");
  await writeFile(join(scratch.scratch, "edited.csv"), edited);
  const text = await hovers.over("36.7,19.3", "230");
  expect(text).toMatch(/flipper_length_mm = 230.*Row 4:/s);
  await expectRow(text, [pathOf("model.json"), join(scratch.scratch, "edited.csv")], 4);
  expect(await readFile(pathOf("birds.csv"), "utf8")).toBe(birds);
  await hovers.shown.getByText("Save and open in panel").click();
  await editor.waitForRow(4);
  expect(await readFile(pathOf("birds.csv"), "utf8")).toBe(edited);
  await editor.closeEverything();
});

test("a script's lens opens the panel on the table that the code reads", async () => {
  await openFile("predict.py");
  await lenses().first().click();
  await editor.panel.getByText("343 rows").first().waitFor();
  await editor.closeEverything();
});

test("of a workbook's sheets, a model is explained on the nearest that fits", async () => {
  await openFile("seasons.py");
  await lenses().first().waitFor();
  const text = await hovers.over("model_file", "model");
  expect(text).toContain('seasons.json on seasons.xlsx, sheet "Autumn"');
  expect(text, "only another sheet is changed").not.toContain("changes or splits");
  const files = [pathOf("seasons.json"), pathOf("seasons.xlsx")];
  const { features, values } = await byCli("importance", files, "--sheet=Autumn");
  const lanes = Object.entries(await hovers.picture());
  expect(lanes).toHaveLength(6);
  for (const [name, figure] of lanes) expectFigure(figure, values[features.indexOf(name)]);
  await editor.closeEverything();
});

test("a notebook's hovers follow its kernel, without asking for consent or waiting for it", async () => {
  const notebook = new Notebook(editor, jupyter);
  const count = async (did: "askConsent" | "runCode" | "interrupt") =>
    (await jupyter.deeds(did)).length;
  const files = [join(scratch.scratch, "fitted.json"), EXAMPLE_TABLE];
  await notebook.open("mass.ipynb");
  await notebook.run(0);
  expect(await hovers.over("n_estimators", "model")).toContain("Explain model once");
  expect([await count("askConsent"), await count("runCode")]).toEqual([0, 0]);

  await hovers.leave();
  await lenses().first().click();
  await server.page.getByRole("dialog").getByRole("button", { name: "Allow" }).click();
  await editor.panel.getByText("242 rows").first().waitFor();
  await server.page.getByRole("tab", { name: /^Explain model on X/ }).click({ button: "middle" });
  expect(await hovers.over("n_estimators", "model")).toMatch(
    /20 trees.*model on X, as now in the kernel/s,
  );
  expect(await hovers.over("first =", "bill_depth")).toMatch(/bill_depth_mm ranks \d of 3/);
  await expectRow(await hovers.over("first =", "17"), files, 117);
  await screenshot(server.page, "hover-notebook");

  await hovers.leave();
  await notebook.run(2);
  await eventually(() => hovers.over("first =", "17")).toContain("Row 17 of X");
  await expectRow(await hovers.shown.innerText(), files, 167);

  await hovers.leave();
  const toil = await notebook.start(3);
  await notebook.toolbar.getByRole("button", { name: "Interrupt" }).waitFor();
  const sent = await count("runCode");
  expect(await hovers.over("first =", "17")).toContain("The kernel is busy");
  expect([await count("runCode"), await count("interrupt")]).toEqual([sent, 0]);
  await notebook.toolbar.getByRole("button", { name: "Interrupt" }).click();
  await expect(toil()).rejects.toThrow("KeyboardInterrupt");
  expect(await server.readLog()).not.toContain("[error]");
});
