// The client against the real engine, in its own process.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFile, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { CancellationTokenSource, ProgressType } from "vscode-jsonrpc/node";
import {
  explain,
  InputError,
  interactions,
  loadModel,
  loadTable,
} from "../../extension/engine/index.js";
import { EngineClient, EngineStopped } from "../../extension/engine/protocol/client.js";
import { connect } from "../../extension/engine/protocol/framing.js";
import { ErrorCode } from "../../extension/engine/protocol/messages.js";
import { root } from "../../scripts/shell.mjs";
import { createWorkspace, type Workspace } from "../support/workspace.js";

const SCRIPT = join(root, "dist", "engine.js");
const log = { info() {}, error: console.error };
const engine = new EngineClient(SCRIPT, log);
let workspace: Workspace;

const at = (name: string) => ({ path: join(workspace.folder, name) });
const mass = () => ({ model: at("model.json"), table: at("penguins.csv") });
const species = () => ({ model: at("species/species.ubj"), table: at("species/birds.csv") });
const slow = () => ({ model: at("slow.ubj"), table: at("slow.csv"), options: { threads: 1 } });

beforeAll(async () => {
  workspace = await createWorkspace("slow");
});

afterAll(async () => {
  engine.dispose();
  await workspace?.remove();
});

/** XGBoost computes in single precision. */
function expectClose(actual: ArrayLike<number>, expected: number[]): void {
  expect(actual).toHaveLength(expected.length);
  const worst = Math.max(...expected.map((value, place) => Math.abs(actual[place] - value)));
  expect(worst).toBeLessThanOrEqual(1e-5 * Math.max(...expected.map(Math.abs)));
}

function startBareEngine() {
  const child = spawn(process.execPath, [SCRIPT]);
  const connection = connect(child.stdout, child.stdin);
  connection.listen();
  onTestFinished(() => {
    connection.dispose();
    child.kill();
  });
  const working = new Promise((resolve) => connection.onProgress(new ProgressType(), 1, resolve));
  return { child, connection, working };
}

describe("questions", () => {
  test("an explanation arrives as typed arrays with XGBoost's values", async () => {
    const { arrays, rows, features } = await engine.request("explain", {
      ...species(),
      options: { rows: [7] },
    });
    expect(rows).toEqual([7]);
    expect(arrays.values).toBeInstanceOf(Float64Array);
    const byOutputAndFeature = Array.from(
      arrays.featureSeries,
      (series) => arrays.values[series] ?? 0,
    );
    expect(byOutputAndFeature).toHaveLength(3 * features.length);
    expectClose(byOutputAndFeature, workspace.species.values[7].flat());
    expect(arrays.inputs[workspace.species.features.indexOf("sex")]).toBeNaN();
  });

  test("options reach importance and interactions", async () => {
    const importance = await engine.request("importance", { ...mass(), options: { level: 0.8 } });
    expectClose(importance.values, workspace.mass.importance[0]);
    expect(importance.band?.level).toBe(0.8);
    const pairs = await engine.request("interactions", { ...mass(), options: { top: 3 } });
    expect(pairs.arrays.termFeatures).toHaveLength(6);
  });

  test("every option of a game arrives, and nested arrays come back as the library gives them", async () => {
    const files = mass();
    const [model, table] = [await loadModel(files.model.path), await loadTable(files.table.path)];
    const groups = { constructor: ["bill_*"], ["__proto__"]: ["sex", "year"], $array: ["island"] };
    const game = { rows: "3:6", groups, level: 0.8, seed: 5 };

    const terms = { ...game, index: "fsi", order: 3, top: 4 } as const;
    const sent = await engine.request("interactions", {
      ...files,
      options: { ...terms, background: files.table },
    });
    expect(sent.features).toEqual(expect.arrayContaining(Object.keys(groups)));
    expect(sent.band).toEqual({ level: 0.8, source: "background" });
    expect(sent.arrays.lower).toHaveLength(2);
    expect(sent.arrays).toEqual(
      (await interactions(model, table, { ...terms, background: table })).arrays,
    );

    const options = {
      ...game,
      method: "table",
      tableMemory: 1,
      index: "banzhaf",
      weight: 0.3,
    } as const;
    const { method, arrays } = await engine.request("explain", { ...files, options });
    expect(method).toMatchObject({ name: "table", index: "banzhaf", weight: 0.3 });
    expect(arrays).toEqual((await explain(model, table, options)).arrays);
  });

  test("a changed file is read again, under a new revision", async () => {
    const files = { model: at("model.json"), table: at("changing.csv") };
    await copyFile(mass().table.path, files.table.path);
    const before = await engine.request("view/subject", files);
    expect((await engine.request("view/subject", files)).revision).toBe(before.revision);
    const lines = (await readFile(files.table.path, "utf8")).split("\n");
    await writeFile(files.table.path, lines.slice(0, 4).join("\n"));
    const after = await engine.request("view/subject", files);
    expect([before.rowCount, after.rowCount]).toEqual([342, 3]);
    expect(after.revision).not.toBe(before.revision);
  });
});

describe("views", () => {
  test("every output's ranking and dots are XGBoost's", async () => {
    const { features, importance, values } = workspace.species;
    const { byOutput } = await engine.request("view/overview", { ...species(), rowLimit: 342 });
    expect(byOutput).toHaveLength(3);
    for (const [output, { ranking, swarms }] of byOutput.entries()) {
      expectClose(
        ranking.map(({ value }) => value),
        ranking.map(({ feature }) => importance[output][feature]),
      );
      expectClose(
        swarms.flatMap((swarm) => [...swarm.values]),
        swarms.flatMap(({ feature }) =>
          values.map((row) => row[output][features.indexOf(feature.name)]),
        ),
      );
    }
  });

  test("a sample's dots belong to the rows that it names", async () => {
    const { rows, byOutput } = await engine.request("view/overview", { ...mass(), rowLimit: 40 });
    const { features, values } = workspace.mass;
    const [swarm] = byOutput[0].swarms;
    expect(rows).toHaveLength(40);
    expectClose(
      swarm.values,
      [...rows].map((row) => values[row][0][features.indexOf(swarm.feature.name)]),
    );
  });

  test("a heatmap holds whole pairs and main effects, also on a few features", async () => {
    const axes = [
      [3, 1, 0],
      [1, 2],
      [0, 4, 2, 3],
    ];
    const { byOutput } = await engine.request("view/heatmap", {
      ...species(),
      rowLimit: 342,
      axes,
    });
    for (const [output, axis] of axes.entries()) {
      const pairs = workspace.species.pairs[output];
      expectClose(
        byOutput[output].cells.flat(),
        axis.flatMap((row) => axis.map((column) => pairs[row][column])),
      );
      const offDiagonal = pairs.flatMap((cells, row) => cells.slice(0, row));
      expectClose([byOutput[output].strongest[0].strength], [Math.max(...offDiagonal)]);
    }
  });

  test("models are told from other files, and tables are ranked by fit", async () => {
    const paths = (...names: string[]) => names.map((name) => at(name).path);
    const models = paths("model.json", "species/species.ubj", "broken/truncated.json");
    const others = paths("broken/recipe.json", "penguins.csv", "absent.json");
    expect(await engine.request("files/models", { paths: [...others, ...models] })).toEqual(models);

    const fits = await engine.request("files/tables", {
      model: at("model.json"),
      paths: paths("broken/lacking.csv", "slow.csv", "species/long.csv", "penguins.csv", "no.csv"),
    });
    expect(fits.map(({ path }) => path)).toEqual(
      paths("penguins.csv", "species/long.csv", "broken/lacking.csv"),
    );
    expect(fits[2].missing).toEqual(["bill_depth_mm"]);
  });
});

describe("refusals", () => {
  test("bad input crosses with its code and message", async () => {
    const table = at("broken/lacking.csv");
    const error = await engine.request("explain", { ...mass(), table }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.code).toBe("missing-column");
    expect(error.message).toContain("bill_depth_mm");
  });

  test.for([
    [{ precison: "single" }, /options\.precison is unknown/],
    [{ threads: "many" }, /options\.threads is wrong/],
    [{ index: "harsanyi" }, /harsanyi/],
  ] as const)("the option %j is refused, not ignored", async ([options, cause]) => {
    const answer = engine.request("explain", { ...mass(), options: options as never });
    await expect(answer).rejects.toMatchObject({ code: "bad-option" });
    await expect(answer).rejects.toThrow(cause);
  });

  test.for([{ index: "banzhaf" }, { method: "linear" }, { groups: { bill: ["bill_*"] } }])(
    "a view refuses %j, which it would mislabel",
    async (options) => {
      const answer = engine.request("view/waterfall", {
        ...mass(),
        row: 0,
        options: options as never,
      });
      await expect(answer).rejects.toThrow(`options.${Object.keys(options)} is unknown`);
    },
  );

  test("a client of another version is turned away", async () => {
    const answer = startBareEngine().connection.sendRequest("initialize", { protocolVersion: 0 });
    await expect(answer).rejects.toMatchObject({ code: ErrorCode.wrongVersion });
  });
});

describe("the engine's life", () => {
  test("cancelling stops the work instead of finishing it", async () => {
    const { connection, working } = startBareEngine();
    const cancellation = new CancellationTokenSource();
    const params = { ...slow(), progressToken: 1 };
    const answer = connection.sendRequest("interactions", params, cancellation.token);
    expect(await working).toBeLessThan(1);
    cancellation.cancel();
    await expect(answer).rejects.toMatchObject({ code: ErrorCode.cancelled });
  });

  test("an aborted call rejects with its reason, and the engine lives on", async () => {
    const controller = new AbortController();
    const reason = new Error("no longer wanted");
    const work = { signal: controller.signal, onProgress: () => controller.abort(reason) };
    const answer = engine.request("interactions", slow(), work);
    const { pid } = engine;
    await expect(answer).rejects.toBe(reason);
    expect((await engine.request("inspect", { model: at("model.json") })).trees).toBe(40);
    expect(engine.pid).toBe(pid);
  });

  test("a kill fails the waiting call, and the next starts a new engine", async () => {
    let killed: number | undefined;
    const onProgress = () => {
      if (killed) return;
      killed = engine.pid;
      process.kill(killed as number, "SIGKILL");
    };
    const answer = engine.request("interactions", slow(), { onProgress });
    await expect(answer).rejects.toBeInstanceOf(EngineStopped);
    expect((await engine.request("inspect", { model: at("model.json") })).trees).toBe(40);
    expect(engine.pid).not.toBe(killed);
  });

  test("an engine that cannot start fails the call", async () => {
    const absent = new EngineClient(at("absent.js").path, { info() {}, error() {} });
    const answer = absent.request("inspect", { model: at("model.json") });
    await expect(answer).rejects.toBeInstanceOf(EngineStopped);
  });

  test("it exits when its client goes, even in the middle of work", async () => {
    const { child, connection, working } = startBareEngine();
    const answer = connection.sendRequest("interactions", { ...slow(), progressToken: 1 });
    await working;
    child.stdin.end();
    await once(child, "exit");
    connection.dispose();
    await expect(answer).rejects.toThrow(/disposed/);
  });
});
