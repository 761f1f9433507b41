// Prints how many vector multiplications per second the quadrature kernel retires on one thread.
//   npx tsx test/bench/vector-rate.ts MODEL TABLE
import type { Forest } from "../../extension/engine/models/forest.js";
import { shaplens } from "./library.js";

const ROWS = 2048;
const RUNS = 15;
const VECTOR_BYTES = { avx512: 64, avx2: 32, neon: 16, baseline: 16 };
/** Multiplies and multiply-adds per point in native/simd/quadrature.h, by a split's count of leaves. */
const PER_POINT = [8, 6, 2];

function operationsPerVector({ treeStart, left, right, feature }: Forest): number {
  let operations = 0;
  for (const root of treeStart.subarray(0, -1)) {
    const tree = { perPoint: 0, splits: 0, players: 0 };
    const visit = (node: number, above: number[]) => {
      if (left[node] < 0) return;
      const path = above.includes(feature[node]) ? above : [...above, feature[node]];
      const children = [left[node], right[node]];
      tree.perPoint += PER_POINT[children.filter((child) => left[child] < 0).length];
      tree.splits++;
      tree.players = Math.max(tree.players, path.length);
      for (const child of children) visit(child, path);
    };
    visit(root, []);
    // One more for each split adds its credit to the player's sum.
    operations += tree.perPoint * Math.ceil(tree.players / 2) + tree.splits;
  }
  return operations;
}

const [modelFile, tableFile] = process.argv.slice(2);
const model = await shaplens.loadModel(modelFile);
const table = await shaplens.loadTable(tableFile);
for (const precision of ["double", "single"] as const) {
  const results = [];
  for (let run = 0; run < RUNS; run++) {
    results.push(
      await shaplens.explain(model, table, { rows: `0:${ROWS}`, precision, threads: 1 }),
    );
  }
  const { method, rows } = results[0];
  const lanes = VECTOR_BYTES[method.isa] / (precision === "double" ? 8 : 4);
  const operations = (operationsPerVector(model.forest) * rows.length) / lanes;
  const rate = operations / Math.min(...results.map(({ seconds }) => seconds));
  console.log(`${precision} on ${method.isa}: ${(rate / 1e9).toFixed(2)} billion a second`);
}
