// The parsers of JSON and UBJSON, and files longer than a string can be.
import { constants } from "node:buffer";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Fields } from "../../extension/engine/models/fields.js";
import { parseJson, parseJsonFile } from "../../extension/engine/models/json.js";
import { parseUbjson } from "../../extension/engine/models/ubjson.js";
import { expectRefusal, lightgbmText, modelFrom, xgboostDocument } from "../support/model-files.js";

const parse = (text: string) => parseJson(text, "file");
const parseFile = (text: string) => parseJsonFile(Buffer.from(text), "file");
const ONES = Array<number>(100).fill(1);
const latin1 = (text: string) => Buffer.from(text, "latin1");

describe("JSON", () => {
  test("is read as JSON.parse reads it", () => {
    const hasLongInteger = (text: string) => /(?<![.\d])\d{16,}(?![.e\d])/.test(text);
    const property = fc.property(
      fc.jsonValue({ stringUnit: "grapheme" }),
      fc.nat(2),
      (value, indent) => {
        const text = JSON.stringify(value, null, indent);
        fc.pre(!hasLongInteger(text));
        expect(parse(text)).toEqual(JSON.parse(text));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  test("is refused where JSON.parse refuses it", () => {
    const pieces = fc.constantFrom(...'[]{},:-.e01 "'.split(""), '"a"', "true", "1.5");
    const succeeds = (read: () => unknown) => {
      try {
        read();
        return true;
      } catch {
        return false;
      }
    };
    const property = fc.property(
      fc.array(pieces, { maxLength: 6 }),
      fc.boolean(),
      (parts, inList) => {
        const text = inList ? `[1,${parts.join("")}]` : parts.join("");
        return succeeds(() => parse(text)) === succeeds(() => JSON.parse(text));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 10_000 });
  });

  test("numbers are rounded correctly", () => {
    const digits = fc.stringMatching(/^[0-9]{1,20}$/);
    const power = fc.oneof(fc.integer({ min: -30, max: 30 }), fc.integer({ min: -340, max: 320 }));
    const drawn = fc
      .sample(fc.tuple(fc.integer({ min: -99, max: 99 }), digits, power), {
        seed: 1,
        numRuns: 10_000,
      })
      .map(([whole, fraction, exponent]) => `${whole}.${fraction}E${exponent}`);
    const hard = ["9007199254740993.0", "900719925474099.3e1", "1e23", "4.9e-324", "-0", "1e400"];
    const texts = [...drawn, ...hard];
    expect(parseFile(`[${texts.join(",")}]`)).toEqual(Float64Array.from(texts, Number));
  });

  test.each([
    ["-2", Int32Array.of(...ONES, -2)],
    ["2147483648", Float64Array.of(...ONES, 2 ** 31)],
    ["NaN, -Infinity", Float64Array.of(...ONES, Number.NaN, Number.NEGATIVE_INFINITY)],
    ['"a", 2', [...ONES, "a", 2]],
    ["true", [...ONES, true]],
  ])("a long list is typed if all are numbers, with %s last", (last, list) => {
    expect(parseFile(`[${ONES}, ${last}]`)).toEqual(list);
  });

  test("an integer that a double cannot hold is text, and still counts as a number", () => {
    const document = parseFile(
      '{"a":[1,9007199254740993,9007199254740991],"b":-10000000000000000}',
    );
    expect(document).toEqual({ a: [1, "9007199254740993", 2 ** 53 - 1], b: "-10000000000000000" });
    expect(new Fields(document, "file").number("b")).toBe(-1e16);
  });

  test("strings that look alike in bytes stay apart", () => {
    const strings = ["Aa", "BB", "Aa", "é", "Ã©", "a\\", 'a"', ""];
    expect(parse(JSON.stringify(strings))).toEqual(strings);
  });

  test("nesting is limited, but not by the call stack", async () => {
    const nested = (depth: number) => `${"[".repeat(depth)}"x"${"]".repeat(depth)}`;
    expect(parse(nested(10_000))).toHaveLength(1);
    await expectRefusal(() => parse(nested(10_001)), "too-large", "levels of nesting");
  });
});

test.each([
  ["JSON", () => parseFile('{"__proto__":{"polluted":1},"1000":2}')],
  [
    "UBJSON",
    () => parseUbjson(latin1("{i\x09__proto__{i\x08pollutedi\x01}i\x041000i\x02}"), "file"),
  ],
])("any key of %s is plain data", (_, read) => {
  const document = read() as object;
  expect(Object.getPrototypeOf(document)).toBe(Object.prototype);
  expect(Object.entries(document)).toEqual([
    ["1000", 2],
    ["__proto__", { polluted: 1 }],
  ]);
  expect(new Fields(document, "file").has("constructor")).toBe(false);
});

test.each([
  ["i", "ff", -1],
  ["U", "ff", 255],
  ["I", "fffe", -2],
  ["l", "fffffffd", -3],
  ["L", "fffffffe00000001", 1 - 2 ** 33],
  ["L", "0020000000000001", "9007199254740993"],
  ["d", "3fc00000", 1.5],
  ["D", "3fb999999999999a", 0.1],
])("UBJSON's type %s reads %s alone and in typed arrays", (marker, hex, value) => {
  const number = Buffer.from(hex, "hex").toString("latin1");
  const bytes = latin1(`{i\x01a[${marker}${number}]i\x01b[$${marker}#i\x02${number}${number}}`);
  const fields = new Fields(parseUbjson(bytes, "file"), "file");
  expect([...Array.from(fields.list("a")), ...Array.from(fields.list("b"))]).toEqual([
    value,
    value,
    value,
  ]);
});

test("models longer than a string can be are read", () => {
  const bytes = Buffer.alloc(constants.MAX_STRING_LENGTH + 2 ** 20);
  for (const [text, before, filler] of [
    [JSON.stringify(xgboostDocument()), '"gradient_booster"', " "],
    [lightgbmText({ tree_sizes: "300\nignored=x" }), "\n\nTree=0", "x"],
  ]) {
    const cut = text.indexOf(before);
    bytes.fill(filler).write(text.slice(0, cut));
    bytes.write(text.slice(cut), bytes.length - (text.length - cut));
    expect(modelFrom(bytes)).toEqual(modelFrom(text));
  }
});
