// How a workspace's models and tables are found, and how little is read to keep up with them.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { readFileHead } from "../../extension/engine/file-head.js";
import { loadModel } from "../../extension/engine/models/load.js";
import { inspect } from "../../extension/engine/models/summary.js";
import { FileIndex } from "../../extension/engine/views/files.js";
import { type Burst, Bursts } from "../../extension/host/workspace/bursts.js";
import { Catalog } from "../../extension/host/workspace/catalog.js";
import { renderContent } from "../../extension/host/workspace/model-page.js";
import { candidatesAmong, excludingGlob, nearest } from "../../extension/host/workspace/paths.js";
import { obviousAmong, type Proposal } from "../../extension/host/workspace/proposals.js";
import { lightgbmText } from "../support/model-files.js";

vi.mock("../../extension/engine/file-head.js", { spy: true });

const folder = mkdtempSync(join(tmpdir(), "shaplens-discovery-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name: string, content: string | Buffer): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

describe("the engine", () => {
  const penguins = readFileSync("examples/penguins/model.json");

  test.for([
    ["xgboost-model", penguins, "model"],
    ["model.csv", lightgbmText(), "model"],
    ["packed.dat", gzipSync(penguins), "model"],
    ["part-0", 'a;b\n1;"x;\ny"\n2;z\n', "table"],
    ["rows.txt", "1.5 2\n3 4\n", "table"],
    ["rows.json", '[{"a": 1}, {"a": 2}]', "table"],
    ["lines.json", '{"a": 1}\n{"a": 2}\n', "table"],
    ["one-column.csv", "a\n1\n", "table"],
    ["sparse", "1 0:2 1:3\n", "table"],
    ["package.json", '{\n  "a": 1,\n  "b": 2,\n  "c": 3\n}\n', undefined],
    ["requirements.txt", "numpy==2\npandas>=2,<4\n", undefined],
    ["NOTICE", "Hello, reader.\nThis is prose, and no more.\n", undefined],
    ["settings.pkl", Buffer.from("\x80\x02}q\x00X\x01\x00\x00\x00aK\x01s.", "latin1"), undefined],
    ["empty.csv", "", undefined],
  ] as const)("knows %s by its content", async ([name, content, kind]) => {
    const [found] = await new FileIndex().survey([write(name, content)], {});
    expect(found?.kind).toBe(kind);
  });

  test.skipIf(process.platform === "win32")("does not wait on a pipe", async () => {
    execFileSync("mkfifo", [join(folder, "pipe.csv")]);
    expect(await new FileIndex().survey([join(folder, "pipe.csv"), folder], {})).toEqual([]);
  });

  test("reads a file again only once it has changed", async () => {
    const index = new FileIndex();
    const path = write("ab.txt", lightgbmText());
    const tables = [
      write("plain.csv", "a,b\n1,2\n"),
      write("titled.csv", "Survey\n\na,b,c\n1,2,3\n4,5,6\n"),
    ];
    const load = vi.fn(() => loadModel(path));
    async function look() {
      vi.mocked(readFileHead).mockClear();
      await index.survey([path, ...tables], {});
      const fits = await index.rankTables(await index.namesOf(path, load), tables, {});
      return {
        read: [
          ...new Set(vi.mocked(readFileHead).mock.calls.map(([file]) => basename(file))),
        ].sort(),
        fits: fits.map((fit) => `${basename(fit.path)} lacks ${fit.missing.length}`),
      };
    }
    const fits = ["plain.csv lacks 0", "titled.csv lacks 0"];
    expect(await look()).toEqual({ read: ["ab.txt", "plain.csv", "titled.csv"], fits });
    expect(await look()).toEqual({ read: [], fits });
    write("plain.csv", "a,other\n1,2\n");
    expect(await look()).toEqual({ read: ["plain.csv"], fits: [fits[1], "plain.csv lacks 1"] });
    expect(load).toHaveBeenCalledOnce();
  });
});

describe("the catalog", () => {
  const burst = (events: Partial<Record<keyof Burst, string[]>>): Burst => ({
    created: new Set(events.created),
    changed: new Set(events.changed),
    deleted: new Set(events.deleted),
  });

  function over(...paths: string[]) {
    const disk = {
      paths,
      list: vi.fn(async () => ({ paths: disk.paths, isCut: false })),
      survey: vi.fn(async (some: string[]) =>
        some
          .filter((path) => disk.paths.includes(path))
          .map((path) => ({ path, kind: "model" as const, size: 1, stamp: "1" })),
      ),
    };
    const catalog = new Catalog(disk);
    async function report(events: Parameters<typeof burst>[0]) {
      disk.list.mockClear();
      disk.survey.mockClear();
      catalog.note(burst(events));
      await catalog.update();
      return {
        searches: disk.list.mock.calls.length,
        read: disk.survey.mock.calls.flatMap(([some]) => some),
        found: catalog.all("model").map(({ path }) => path),
      };
    }
    return { disk, catalog, report };
  }

  test("looks only at what has changed, and searches only for new names", async () => {
    const found = ["/w/a/1", "/w/a/2", "/w/ab/3"];
    const { disk, report } = over(...found);
    expect(await report({})).toEqual({ searches: 1, read: found, found });
    expect(await report({ changed: ["/w/a/2", "/w/excluded"], created: ["/w/train.py"] })).toEqual({
      searches: 0,
      read: ["/w/a/2"],
      found,
    });
    // A folder that takes another's place brings other files under the same names.
    expect((await report({ created: ["/w/a"] })).read).toEqual(["/w/a/1", "/w/a/2"]);
    disk.paths = ["/w/ab/3", "/w/z/1"];
    expect(await report({ deleted: ["/w/a"], created: ["/w/z"] })).toEqual({
      searches: 1,
      read: ["/w/z/1"],
      found: disk.paths,
    });
  });

  test("goes on from where a failure left it", async () => {
    const paths = Array.from({ length: 700 }, (_, at) => `/w/${at}`);
    const { disk, catalog, report } = over(...paths);
    const onProgress = () => disk.survey.mockRejectedValueOnce(new Error("stopped"));
    await expect(catalog.update({ onProgress })).rejects.toThrow("stopped");
    expect(await report({})).toEqual({ searches: 0, read: paths.slice(500), found: paths });
  });

  test("does not lose a change that comes while its file is being read", async () => {
    const { catalog, disk, report } = over("/w/1");
    disk.survey.mockImplementationOnce(async () => {
      catalog.note(burst({ changed: ["/w/1"] }));
      return [];
    });
    await catalog.update();
    expect((await report({})).found).toEqual(["/w/1"]);
  });
});

test("a burst is reported once it pauses, or once it has gone on too long", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const sizes: number[] = [];
  const bursts = new Bursts(({ changed }) => sizes.push(changed.size), 500, 3000);
  for (let at = 0; at < 10; at++) {
    bursts.note("changed", String(at));
    vi.advanceTimersByTime(400);
  }
  vi.runAllTimers();
  expect(sizes).toEqual([8, 2]);
});

test("environments and source code are left out, and likely files come first", () => {
  const paths = ["a.py", "env/x.pkl", "env2/x", "conda/x.csv", "docs/x.json", "x.ubj", "~$x.xlsx"];
  const marks = ["env/pyvenv.cfg", "conda/conda-meta/history", "docs/history"];
  const whole = (names: string[]) => names.map((name) => join("/w", name));
  expect(candidatesAmong(whole(paths), whole(marks))).toEqual(
    whole(["x.ubj", "docs/x.json", "env2/x"]),
  );
});

test("the user's excludes join the search's glob without braces of their own", () => {
  const glob = excludingGlob(["{a,b/{c,d}}/", "broken{", "**/*.tmp"], false);
  expect(new Set(glob.slice(glob.indexOf(",a,") + 1, -1).split(","))).toEqual(
    new Set(["a", "b/c", "b/d", "**/*.tmp"]),
  );
});

test("a limit keeps the nearest files", () => {
  const paths = ["/w/far/down/1", "/w/2", "/w/a/b/3", "/w/a/b/c/4"].map((path) => join(path));
  expect(nearest(paths, join("/w/a/b/model"), 2)).toEqual(paths.slice(2));
});

test.for([
  [["names", "lacking", "position"], "0"],
  [["names", "names"], undefined],
  [["names", "unchecked"], undefined],
  [["position"], undefined],
] as [Proposal["verdict"][], string?][])(
  "among %j, the obvious table is %s",
  ([verdicts, path]) => {
    const tables = verdicts.map((verdict, at) => ({
      path: String(at),
      verdict,
      isPaired: false,
      reason: "",
    }));
    expect(obviousAmong(tables)?.path).toBe(path);
  },
);

test("the model's page keeps every name as text", async () => {
  const name = `"><a href='command:x'>`;
  const model = inspect(await loadModel("examples/penguins/model.json"));
  const summary = { ...model, features: [name], objective: name, steps: [name], warnings: [name] };
  const table = {
    path: name,
    name,
    folder: name,
    reason: name,
    isPaired: false,
    verdict: "names",
  } as const;
  for (const page of [
    renderContent(name, { kind: "model", summary, tables: [table] }),
    renderContent(name, { kind: "refused", isNoModel: true, message: name }),
  ]) {
    expect(page).toContain("command:x");
    expect(page).not.toMatch(/<a |'command/);
  }
});
