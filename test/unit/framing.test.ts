import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeBody, encodeBody } from "../../extension/engine/protocol/body.js";

test("arrays follow the JSON as little-endian bytes, each on a multiple of 8", () => {
  const body = Buffer.concat(encodeBody([Int32Array.of(258), Float64Array.of(1)]));
  const json = body.toString("utf8", 4, 4 + body.readUInt32LE());
  expect(JSON.parse(json)).toEqual([
    { $array: "int32", offset: 0, length: 1 },
    { $array: "float64", offset: 8, length: 1 },
  ]);
  const start = Math.ceil((4 + json.length) / 8) * 8;
  expect(body.toString("hex", start)).toBe("0201000000000000" + "000000000000f03f");
});

test("any message comes back as it went, wherever its body lies in memory", () => {
  const message = fc.record(
    {
      text: fc.string({ unit: "grapheme" }),
      number: fc.double().filter((value) => !Object.is(value, -0)),
      doubles: fc.float64Array().map((array) => array.subarray(1)),
      nested: fc.array(fc.oneof(fc.float32Array(), fc.int32Array(), fc.uint8Array())),
    },
    { noNullPrototype: true },
  );
  fc.assert(
    fc.property(message, fc.nat(7), (sent, shift) => {
      const shifted = Buffer.concat([Buffer.alloc(shift), ...encodeBody(sent)]).subarray(shift);
      expect(decodeBody(shifted)).toEqual(sent);
    }),
    { seed: 1 },
  );
});

test("groups may have the names that mark arrays and numbers", () => {
  const groups = { $array: ["a"], $number: ["b"] };
  expect(decodeBody(Buffer.concat(encodeBody(groups)))).toEqual(groups);
});

test("an array that runs past its message is refused", () => {
  const body = Buffer.concat(encodeBody({ values: new Float64Array(4) }));
  expect(() => decodeBody(body.subarray(0, -1))).toThrow(/outside its message/);
});
