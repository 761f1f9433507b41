// Pickles written by hand, for what no pickler of today writes. Real ones are in the oracle tests.
import { readFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { readModel } from "../../extension/engine/models/load.js";
import { PICKLE } from "../../extension/engine/models/pickle/format.js";
import { openPickle } from "../../extension/engine/models/pickle/open.js";
import { expectSurvivesMutation } from "../support/mutation.js";
import {
  array,
  dict,
  doubles,
  dtype,
  estimator,
  integer,
  pickleOf,
  readAndExplain,
  regressionTree,
  text,
} from "../support/pickles.js";

const read = (...instructions: string[]) => readModel(pickleOf(...instructions), "m.pkl");
const LEAF = [-1, -1, -2, -2, 1];
const STUMP = [[1, 2, 0, 0.5, 2], LEAF, LEAF];

test("Python 2's strings, longs and classic classes are read", () => {
  const old = "(S'a\\n\\x00\\'\\\\'\nU\x02\xff\0T\x01\0\0\0bL12L\nI01\n\x8b\x01\0\0\0\xfft";
  expect(openPickle(pickleOf(old), "m").scalars()).toEqual([
    "a\n\0'\\",
    "\xff\0",
    "b",
    12,
    true,
    -1,
  ]);
  for (const classic of [
    "(K\x07imod\nThing\n",
    "(cmod\nThing\nK\x07o",
    "cmod\nThing\nK\x07\x85}\x92",
  ]) {
    const thing = openPickle(pickleOf(classic, "2(N10(0"), "m");
    expect([thing.isA("mod", "Thing"), thing.args()[0].number()]).toEqual([true, 7]);
  }
});

test("keys never reach JavaScript's prototypes", () => {
  const polluting = dict({ ["__proto__"]: dict({ polluted: integer(1) }) });
  const object = openPickle(pickleOf("cmod\nThing\n)R", polluting, "b"), "m");
  expect(object.get("__proto__").get("polluted").number()).toBe(1);
  expect(["polluted", "constructor", "toString"].filter((name) => object.has(name))).toEqual([]);
  expect({}).not.toHaveProperty("polluted");
});

test("a class that only shares a name, or the start of a package's, is not taken for it", () => {
  const imitation = regressionTree(STUMP, [0, 1, 2]).replace(
    "csklearn.tree\n",
    "csklearn_extra.tree\n",
  );
  expect(() => read(imitation)).toThrow(/a pickled sklearn_extra.tree.DecisionTreeRegressor/);
});

test("a newer release is read with a warning", () => {
  const warningsOf = (version: string) =>
    read(regressionTree(STUMP, [0, 1, 2], { _sklearn_version: text(version) })).warnings;
  expect(warningsOf("1.9.dev0")).toEqual([]);
  expect(warningsOf("2.0.0").join()).toMatch(/scikit-learn 2.0.0, which is newer/);
});

test.each([
  ["a persistent ID", "Pid\n", "unsupported-model", /persistent objects outside the file/],
  ["an extension code", "\x82\x01", "unsupported-model", /extension codes/],
  ["a buffer out of band", "\x97", "unsupported-model", /buffers outside the file/],
  ["a later protocol", "\x80\x06N", "unsupported-model", /protocol 6/],
  ["an unknown instruction", "\xff", "damaged-model", /near byte 3 .* 0xff is not an instruction/],
  ["an empty stack", "R", "damaged-model", /lacks its operand/],
  ["a reference ahead", "h\x05", "damaged-model", /object 5 is used before it is made/],
  ["a huge memo key", "Nr\xff\xff\xff\x7f", "damaged-model", /out of turn/],
  ["a huge length", "\x8e\0\0\0\0\0\0\0\x7f", "damaged-model", /truncated/],
  ["a list that holds itself", "]\x942a", "not-a-model", /only data/],
  [
    "a cycle in a tree",
    regressionTree([[0, 1, 0, 0.5, 2], LEAF], [0, 1]),
    "damaged-model",
    /cycle/,
  ],
  [
    "too few values",
    regressionTree(STUMP, [0]),
    "damaged-model",
    /tree_\.values has 1 entries where 3/,
  ],
  [
    "a shape past its bytes",
    estimator("linear_model.Ridge", { coef_: array(dtype("f8"), [2 ** 40], doubles([1])) }),
    "damaged-model",
    /coef_ does not hold the 1099511627776 elements/,
  ],
  [
    "a forest with a stranger in it",
    estimator("ensemble.RandomForestRegressor", {
      estimators_: `(${regressionTree(STUMP, [0, 1, 2])}}l`,
    }),
    "damaged-model",
    /estimators_\[1\]\.tree_ is missing/,
  ],
])("%s is refused", (_, instructions, code, message) => {
  expect(() => read(instructions)).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
});

test("joblib's oldest compressed files are named", () => {
  expect(() => readModel(Buffer.from("ZF0x1f4             x\x9c"), "m")).toThrow(
    /joblib before 0.10/,
  );
});

test.each(["city\nParis\nRome\n", "cost,price\n1,2\n", "(a),b\n1,2\n", "\x80,b\n1,2\n"])(
  "the table %j is no pickle",
  (head) => {
    expect(PICKLE.bytes?.recognises(head)).toBe(false);
  },
);

test.each([
  "sklearn-0.24.2-boosting",
  "sklearn-0.24.2-isolation",
  "sklearn-0.24.2-ridge",
  "sklearn-1.3.2-histogram",
  "sklearn-1.5.2-forest",
  "sklearn-1.7.2-one-against-rest",
  "xgboost-1.2.1-stopped",
  "catboost-1.0.6-classes",
])("damage to %s gives a result or a clear error", (name) => {
  const content = inflateSync(readFileSync(`test/fixtures/pickles/${name}/model.joblib`));
  return expectSurvivesMutation(content, readAndExplain, { count: 200 });
});
