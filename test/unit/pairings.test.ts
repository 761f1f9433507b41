// What is remembered of models and their tables, as their files come and go.
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { type Memento, Uri } from "vscode";
import { Pairings } from "../../extension/host/workspace/pairings.js";
import { Trail } from "../../extension/host/workspace/trail.js";
import { createScratch } from "../support/workspace.js";

vi.mock("vscode", async () => {
  const file = (fsPath: string) => ({ fsPath, toString: () => pathToFileURL(fsPath).href });
  return {
    EventEmitter: (await import("vscode-jsonrpc/node")).Emitter,
    Uri: { file, parse: (text: string) => file(fileURLToPath(text)) },
  };
});

const FIXTURE = await readFile("test/fixtures/stored/pairings-1.json", "utf8");

function load(text = FIXTURE) {
  const stored = JSON.parse(text);
  const update = async (key: string, value: unknown) => {
    stored[key] = value;
  };
  const state = { get: (key: string) => stored[key], update } as Memento;
  return { stored, pairings: new Pairings(state) };
}

const listed = ({ all }: Pairings, folder = "/work") =>
  all.map(({ model, table }) =>
    [model, table].map(({ fsPath }) => relative(folder, fsPath)).join(" on "),
  );

test("the stored format is read with its layouts, and written back as it was", () => {
  const { stored, pairings } = load();
  const latest = pairings.ofModel(Uri.file("/work/models/churn v2.ubj"));
  expect(latest?.layout).toEqual({ header: false, target: "0", sheet: "Autumn" });
  for (const pairing of pairings.all.toReversed()) pairings.remember(pairing);
  expect(stored).toEqual(JSON.parse(FIXTURE));
});

test("a damaged store holds no pairings", () => {
  expect(load('{"shaplens.pairings/1": [{"model": 3}]}').pairings.all).toEqual([]);
});

test("a renamed folder takes its pairings along, and one with a longer name keeps its own", () => {
  const { stored, pairings } = load();
  pairings.rename("/work/model", "/work/wrong");
  pairings.rename("/work/data", "/work/rows");
  pairings.forget([pairings.all[0]]);
  expect(listed(load(JSON.stringify(stored)).pairings)).toEqual([
    "models/churn v2.ubj on rows/test.csv",
  ]);
});

async function onDisk() {
  const { folder, remove } = await createScratch();
  onTestFinished(remove);
  const at = (path: string) => join(folder, path);
  const write = async (path: string) => {
    await mkdir(dirname(at(path)), { recursive: true });
    await writeFile(at(path), path);
  };
  const { pairings } = load("{}");
  const trail = new Trail(pairings);
  await Promise.all(["a/b/model", "rows"].map(write));
  const [model, table] = ["a/b/model", "rows"].map((path) => Uri.file(at(path)));
  pairings.remember({ model, table, layout: { header: false } });
  await trail.check();
  async function report(created: string[], deleted: string[]) {
    const [came, went] = [created, deleted].map((paths) => new Set(paths.map(at)));
    await trail.check({ created: came, deleted: went, changed: new Set() });
    return listed(pairings, folder);
  }
  return { at, write, report, pairings };
}

test("a file is followed when a folder around it is moved outside the editor", async () => {
  const { at, write, report, pairings } = await onDisk();
  await write("decoy/b/model");
  await rename(at("a"), at("z"));
  expect(await report(["decoy", "z"], ["a"])).toEqual(["z/b/model on rows"]);
  expect(pairings.all[0].layout).toEqual({ header: false });
});

test("a deleted file's pairing passes to no stranger, and returns with the file", async () => {
  const { at, write, report } = await onDisk();
  await rm(at("rows"));
  await write("other rows");
  expect(await report(["other rows"], ["rows"])).toEqual([]);
  await write("rows");
  expect(await report(["rows"], [])).toEqual(["a/b/model on rows"]);
});

test("a model that is moved aside and trained again keeps its table", async () => {
  const { at, write, report } = await onDisk();
  await rename(at("a/b/model"), at("backup"));
  expect(await report(["backup"], ["a/b/model"])).toEqual(["backup on rows"]);
  await write("a/b/model");
  expect(await report(["a/b/model"], [])).toEqual(["a/b/model on rows", "backup on rows"]);
});
