// What a notebook's output stores, against enumeration, and how large it is.
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { describeDrivers, rowFigure } from "../../extension/engine/charts/figures/row.js";
import {
  explain,
  importance,
  interactions,
  loadModel,
  loadTable,
  type Model,
  type Table,
} from "../../extension/engine/index.js";
import type { StoredSnapshot } from "../../extension/engine/protocol/panel.js";
import { cellOf } from "../../extension/engine/questions/values.js";
import type { Explained } from "../../extension/engine/views/data.js";
import { type Answer, keep } from "../../extension/engine/views/kept.js";
import { waterfallOf } from "../../extension/engine/views/steps.js";
import { openSnapshot, SNAPSHOT_MIME } from "../../extension/engine/views/stored.js";
import { displayOf } from "../../extension/engine/writers/display.js";
import { pythonCommand } from "../../scripts/python.mjs";
import { banzhafIndex, pathDependentGame, shapleyIndex } from "../support/enumeration.js";
import { randomForest, randomRows, seeded, toyModel, toyTable } from "../support/toy-models.js";

function toy(seed: number, rowCount: number, shape: Parameters<typeof randomForest>[1]) {
  const random = seeded(seed);
  const forest = randomForest(random, shape);
  const cells = randomRows(random, rowCount, shape.features);
  return { forest, cells, model: toyModel(forest), table: toyTable(cells) };
}

async function shown(result: Answer, { model, table }: { model: Model; table: Table }, focus = {}) {
  const display = await displayOf(keep({ ...result }, model, table), focus);
  const snapshot = await openSnapshot(display[SNAPSHOT_MIME] as StoredSnapshot);
  const bytes = Buffer.byteLength(JSON.stringify(display, null, 1));
  const [svg, html, text] = ["image/svg+xml", "text/html", "text/plain"].map(
    (type) => display[type] as string,
  );
  return { snapshot, explained: snapshot.explained as Explained, bytes, svg, html, text };
}

/** The text of a picture, which must be well-formed XML. */
function wordsOf(svg: string): string {
  const code =
    "import sys, xml.etree.ElementTree as x; print(*x.parse(sys.stdin.buffer).getroot().itertext())";
  return execFileSync(pythonCommand("python"), ["-Xutf8", "-c", code], { input: svg }).toString();
}

describe("an explanation's output", () => {
  const small = toy(1, 40, { features: 6, depth: 5, trees: 8, outputs: 2 });

  test("holds every chosen row under its own number, with enumeration's values", async () => {
    const rows = [31, 4, 17, 9, 22];
    const { explained, text } = await shown(
      await explain(small.model, small.table, { rows }),
      small,
    );
    expect([...explained.rows].sort()).toEqual(rows.toSorted());
    for (const [place, row] of explained.rows.entries()) {
      for (const output of [0, 1]) {
        const game = pathDependentGame(small.forest, small.cells[row], output);
        for (const { feature, value } of waterfallOf(explained, place, output).contributions) {
          expect(value).toBeCloseTo(shapleyIndex(game, 1 << Number(feature.slice(1))), 6);
        }
      }
    }
    expect(text).toContain("for row 4 is");
  });

  test("shows what Banzhaf values leave over, and says that they do not add up", async () => {
    const result = await explain(small.model, small.table, { rows: [3], index: "banzhaf" });
    const { explained, svg } = await shown(result, small);
    const game = pathDependentGame(small.forest, small.cells[3], 0);
    const sum = [0, 1, 2, 3, 4, 5].reduce((all, at) => all + banzhafIndex(game, 1 << at), 0);
    const { steps, margin } = waterfallOf(explained, 0, 0);
    expect(steps.at(-1)?.name).toBe("not attributed");
    expect(steps.at(-1)?.value).toBeCloseTo(game[63] - game[0] - sum, 6);
    expect(steps[0].end).toBeCloseTo(margin, 12);
    expect(wordsOf(svg)).toMatch(/Banzhaf values.*do not add up/);
  });

  test("keeps a background's bands, and gives a group no cell", async () => {
    const options = { rows: [0], background: small.table, groups: { both: ["x0", "x3"] } };
    const result = await explain(small.model, small.table, options);
    const { explained, snapshot, svg } = await shown(result, small);
    const byName = new Map(
      waterfallOf(explained, 0, 0).contributions.map((one) => [one.feature, one]),
    );
    expect(byName.get("both (group)")?.input).toBeUndefined();
    expect(byName.get("both (group)")?.halfWidth).toBeCloseTo(
      cellOf(result, 0, 0, 0).halfWidth as number,
      6,
    );
    expect(byName.get("x4")?.input).toBe(String(small.cells[0][4]).replace("NaN", "missing"));
    expect(svg).toContain('class="whisker"');
    expect(rowFigure(explained, 0, snapshot).caption).toMatch(/40 background rows.*95% pointwise/);
  });

  test("of a long table is under a megabyte, says that it samples, and ranks by every row", async () => {
    const long = toy(2, 30_000, { features: 30, depth: 7, trees: 60, outputs: 3 });
    const result = await explain(long.model, long.table);
    const { snapshot, explained, bytes, svg, text } = await shown(result, long);
    expect(bytes).toBeLessThan(1e6);
    const said = `a random sample of ${explained.rows.length.toLocaleString("en-US")} of 30,000 rows`;
    expect(wordsOf(svg)).toContain(said);
    expect(text).toContain(said);
    const { feature, value } = snapshot.ranking?.byOutput[2][0] ?? { feature: 0 };
    expect(value).toBeCloseTo(
      result.values.reduce((sum, row) => sum + Math.abs(row[feature][2]), 0) / 30_000,
      10,
    );
  });

  test("of 784 features and 10 classes still draws each stored row's true waterfall", async () => {
    const wide = toy(3, 600, { features: 784, depth: 7, trees: 300, outputs: 10 });
    const result = await explain(wide.model, wide.table);
    const { explained, bytes } = await shown(result, wide);
    expect(bytes).toBeLessThan(1e6);
    expect(explained.rows.length).toBeGreaterThan(50);
    for (const [place, row] of explained.rows.entries()) {
      const output = place % 10;
      const values = result.values[row].map((byOutput) => byOutput[output]);
      const order = [...values.keys()].sort((a, b) => Math.abs(values[b]) - Math.abs(values[a]));
      const { steps } = waterfallOf(explained, place, output);
      for (const [rank, { name, value, input }] of steps.slice(0, 9).entries()) {
        const feature = Number(name.slice(1));
        expect(value).toBeCloseTo(values[order[rank]], 6);
        expect(value).toBeCloseTo(values[feature], 6);
        expect(input === "missing").toBe(Number.isNaN(wide.cells[row][feature]));
      }
      expect(steps[9].name).toBe("775 other features");
      expect(steps[9].value).toBeCloseTo(
        order.slice(9).reduce((sum, at) => sum + values[at], 0),
        5,
      );
    }
  });

  test("shows any name as text", async () => {
    const names = [
      '</script><img src=x onerror="alert(1)">',
      "]]>&amp;\u0000\u202e",
      "\ud800",
      "x".repeat(5000),
      "年齢",
      "גיל",
    ];
    const model = {
      ...small.model,
      features: names.map((name) => ({ name, kind: "numeric" as const })),
    };
    const table = {
      ...small.table,
      columns: small.table.columns.map((column, at) => ({ ...column, name: names[at] })),
    };
    const { svg, html, explained } = await shown(await explain(model, table), { model, table });
    expect(explained.features.map(({ name }) => name)).toEqual(names);
    expect(wordsOf(svg)).toContain(names[0]);
    expect(html.match(/<\/script|<img/g)).toEqual(["<img", "</script"]);
  });
});

test("the output of interactions holds enumeration's terms, and of importance the bands", async () => {
  const small = toy(4, 12, { features: 5, depth: 5, trees: 6 });
  const games = small.cells.map((row) => pathDependentGame(small.forest, row));
  const setOf = (names: readonly string[]) =>
    names.reduce((set, name) => set | (1 << Number(name.slice(1))), 0);

  const all = (await shown(await interactions(small.model, small.table, { order: 3 }), small))
    .snapshot.terms;
  expect(all?.byOutput[0].strongest.length).toBeGreaterThan(3);
  for (const { features, value } of all?.byOutput[0].strongest ?? []) {
    expect(value).toBeCloseTo(
      games.reduce((sum, game) => sum + Math.abs(shapleyIndex(game, setOf(features))), 0) / 12,
      12,
    );
  }
  const one = await shown(await interactions(small.model, small.table, { rows: [7] }), small);
  expect(one.text).toContain("in row 7");
  for (const { features, value } of one.snapshot.terms?.byOutput[0].strongest ?? []) {
    expect(value).toBeCloseTo(shapleyIndex(games[7], setOf(features)), 12);
  }

  const result = await importance(small.model, small.table, { level: 0.8 });
  const { snapshot, text } = await shown(result, small, { top: 2 });
  const [first] = snapshot.ranking?.byOutput[0] ?? [];
  expect(first.band?.high).toBe(result.band?.high[first.feature]);
  expect(text).toMatch(/80% pointwise.*leaves out 3 weaker features/);
});

describe("a stored snapshot", () => {
  const fixture = async (): Promise<StoredSnapshot> =>
    JSON.parse(await readFile("test/fixtures/stored/snapshot-1.json", "utf8"));

  test("of the first format opens whole", async () => {
    const { explained, ranking, heading } = await openSnapshot(await fixture());
    const example = ["model.json", "penguins.csv"].map((name) => `examples/penguins/${name}`);
    const result = await explain(await loadModel(example[0]), await loadTable(example[1]));
    expect([heading.rowCount, explained?.rows.length, ranking?.band?.level]).toEqual([
      342, 30, 0.95,
    ]);
    for (const [place, row] of explained?.rows.entries() ?? []) {
      for (const { feature, value } of waterfallOf(explained as Explained, place, 0)
        .contributions) {
        expect(value).toBeCloseTo(result.values[row][result.features.indexOf(feature)][0], 3);
      }
    }
  });

  test("that is damaged or newer says so", async () => {
    const stored = await fixture();
    const flipped =
      stored.data.slice(0, 900) + (stored.data[900] === "A" ? "B" : "A") + stored.data.slice(901);
    for (const data of [flipped, stored.data.slice(0, 2000), "", "not base64!"]) {
      await expect(openSnapshot({ ...stored, data })).rejects.toThrow(/damaged/);
    }
    await expect(openSnapshot({ ...stored, format: "shaplens-snapshot/2" })).rejects.toThrow(
      /Update ShapLens/,
    );
  });
});

test.for([
  [[5, 3, -2, 1], "Raised most by a = 1 and b = 1, and lowered most by c = 1."],
  [[5, -4, -3], "Lowered most by b = 1 and c = 1, and raised most by a = 1."],
  [[-5, 1], "Lowered most by a = 1."],
  [[0, 0], "No feature moves this row from the baseline."],
] as const)("the values %j are put in a sentence", ([values, sentence]) => {
  const contributions = values.map((value, at) => ({ feature: "abcd"[at], input: "1", value }));
  expect(
    describeDrivers(
      contributions,
      values.reduce((sum: number, value) => sum + value, 0),
    ),
  ).toBe(sentence);
});
