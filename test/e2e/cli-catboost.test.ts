// A model that stores only hashes of its labels, through the built command line.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runCli } from "../support/cli.js";

const FOLDER = "test/fixtures/catboost/catboost-1.0.6-regression";
const FILES = [`${FOLDER}/model.cbm`, `${FOLDER}/rows.csv`];
const [names, ...rows] = readFileSync(FILES[1], "utf8")
  .trim()
  .split("\n")
  .map((line) => line.split(","));

test("inspect says that a hashed feature takes labels", async () => {
  const { status, stdout } = await runCli(["inspect", FILES[0]]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/library +CatBoost/);
  expect(stdout).toMatch(/town +\d+ splits?; category: any label/);
});

test("charts show the cells' text", async () => {
  const { stdout } = await runCli(["explain", ...FILES, "--rows", "0:4"]);
  const charts = stdout.split(/^Row \d+/m).slice(1);
  expect(charts).toHaveLength(4);
  for (const [row, chart] of charts.entries()) {
    for (const name of ["town", "shelf", "member", "day"]) {
      expect(chart).toContain(`${name} = ${rows[row][names.indexOf(name)]} `);
    }
  }
});

test("a group of every categorical feature leaves no combination to share", async () => {
  const json = async (...more: string[]) =>
    JSON.parse((await runCli(["explain", ...FILES, "--format", "json", ...more])).stdout);
  const [alone, grouped] = await Promise.all([
    json(),
    json("--group", "labels=town,shelf,member,day"),
  ]);
  const { contributions } = JSON.parse(readFileSync(`${FOLDER}/expected.json`, "utf8"));
  expect(alone.values[0].flat()).toEqual(
    contributions[0][0].slice(0, -1).map((value: number) => expect.closeTo(value, 12)),
  );
  expect(alone.warnings.join()).toMatch(/combinations? of categorical features/);
  expect(grouped.features).toEqual(["price", "labels", "with gaps"]);
  expect(grouped.warnings.join()).not.toMatch(/combinations? of categorical features/);
  expect(grouped.margin).toEqual(alone.margin);
});
