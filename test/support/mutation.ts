// Seeded damage to a file, for checking that a parser answers with a result or a clear error.
import { expect } from "vitest";
import { InputError } from "../../extension/engine/errors.js";

/** `SHAPLENS_MUTATIONS=100` runs a hundred times as many. */
const EFFORT = Number(process.env.SHAPLENS_MUTATIONS ?? 1);
const MOST_GROWTH = 2 ** 28;
const EXTREMES = [
  "00000000",
  "ffffffff",
  "ffffff7f",
  "7fffffff",
  "00000080",
  "0000f07f",
  "00000010",
];
const WILD_NUMBERS = ["0", "-1", "2147483648", "999999999", "1e308", "NaN", "0.5", ""];

function* mutants(original: Buffer, seed: number, count: number): Generator<Buffer> {
  let state = seed + 1;
  const below = (end: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * end);
  };
  const splice = (bytes: Buffer, at: number, removed: number, added: Uint8Array) =>
    Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  const edits: ((bytes: Buffer, at: number) => Buffer)[] = [
    (bytes, at) => splice(bytes, at, 1, Buffer.of(bytes[at] ^ (1 << below(8)))),
    (bytes, at) => splice(bytes, at, 1, Buffer.of(below(256))),
    (bytes, at) => splice(bytes, at, 4, Buffer.from(EXTREMES[below(EXTREMES.length)], "hex")),
    (bytes, at) => splice(bytes, at, 1 + below(16), Buffer.alloc(0)),
    (bytes, at) => splice(bytes, at, 0, bytes.subarray(below(bytes.length)).subarray(0, 64)),
    (bytes, at) => bytes.subarray(0, at),
    (bytes, at) => {
      const number = /-?\d[\d.eE+-]*/.exec(bytes.toString("latin1", at, at + 256));
      const wild = Buffer.from(WILD_NUMBERS[below(WILD_NUMBERS.length)]);
      return number ? splice(bytes, at + number.index, number[0].length, wild) : bytes;
    },
  ];
  for (let made = 0; made < count; made++) {
    let bytes = original;
    for (let left = 1 + below(3); left > 0; left--) {
      bytes = edits[below(edits.length)](bytes, below(bytes.length));
    }
    yield bytes;
  }
}

/** `use` should read the bytes and go on to explain, since a fault may show only then. */
export async function expectSurvivesMutation(
  original: Buffer,
  use: (bytes: Buffer) => unknown,
  { seed = 0, count = 300 } = {},
): Promise<void> {
  await use(original);
  let refused = 0;
  let turn = 0;
  for (const bytes of mutants(original, seed, count * EFFORT)) {
    const before = process.memoryUsage().arrayBuffers;
    try {
      await use(bytes);
    } catch (error) {
      if (!(error instanceof InputError)) throw new Error(`mutant ${turn}`, { cause: error });
      refused++;
    }
    const growth = process.memoryUsage().arrayBuffers - before;
    expect(growth, `bytes allocated for mutant ${turn++}`).toBeLessThan(MOST_GROWTH);
  }
  expect(refused).toBeGreaterThan(0);
}
