// What hovers and lenses make of Python's text. A caret marks where the pointer is.
import { normalize } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Program } from "../../extension/host/hovers/python/program.js";
import { referenceAt } from "../../extension/host/hovers/python/references.js";
import { offeredSites } from "../../extension/host/hovers/python/sites.js";

function pointAt(...cells: string[]) {
  const program = new Program(
    cells.map((cell) => cell.replace("^", "")),
    "/project/src/train.py",
  );
  const cell = cells.findIndex((text) => text.includes("^"));
  return referenceAt(program, cell, cells[cell].indexOf("^"));
}

function valueAt(...cells: string[]) {
  const reference = pointAt(...cells);
  return reference && "variable" in reference ? reference.variable.value : undefined;
}

describe("a model's file", () => {
  test.for([
    'm = xgb.XGBRegressor()\nm.load_model("a/m")\n^m',
    '^m = xgb.Booster()\nm.load_model(fname="a/m")',
    '^m = lightgbm.Booster(model_file="a/m")',
    "m = CatBoostClassifier().load_model(r'a/m')\nprint(^m.predict(X))",
    'from joblib import load as read\nm = read("a/m"); ^m',
    'm: Model = pickle.load(open("a/m", "rb"))\n^m',
    'with open("a/m", "rb") as file:\n    m = pickle.load(file)\n^m',
    'from pathlib import Path\nA = Path("a")\nm = joblib.load(\n  A / "m",  # the best\n)\n^m',
    'A = "a"\nm = joblib.load(f"{A}/m")\n^m',
    'm = joblib.load(os.path.join("a", "m"))\ndef f(rows):\n    return ^m.predict(rows)',
    '^m = XGBClassifier().fit(X, y)\nm.get_booster().save_model("a/m")',
    'm = RandomForestRegressor()\nm.fit(X, y)\njoblib.dump(m, "a/m")\n^m',
    'if __name__ == "__main__":\n    m = joblib.load("b")\n    m = joblib.load("a/m")\n    ^m',
    '"""m = joblib.load("b")"""\nm = joblib.load("a/m")\n# m = joblib.load("b")\n^m',
  ])("is found in %j", (code) => {
    expect(normalize((valueAt(code) as { path: string }).path)).toBe(normalize("a/m"));
  });

  test("may lie beside the script", () => {
    const value = valueAt('^m = joblib.load(Path(__file__).resolve().parent.parent / "m")');
    expect(value).toMatchObject({ path: normalize("/project/m") });
  });

  test.for([
    "m.fit(X, y)\n^m",
    "scores = m.fit(X, y).predict(X)\n^m",
    "m = other\n^m",
    'if fast: m = joblib.load("b")\n^m',
    "for m in models:\n    ^m",
    "def f(m):\n    ^m",
    "[^m for m in models]",
    "def retrain():\n    m.fit(X, y)\n^m",
    "m = joblib.load(sys.argv[1])\n^m",
    'm = joblib.load(f"{run}/m")\n^m',
    "del m\n^m",
  ])("is not taken for the variable after %j", (code) => {
    expect(valueAt(`m = joblib.load("a/m")\n${code}`) ?? {}).not.toHaveProperty(
      "path",
      expect.any(String),
    );
  });
});

describe("a row", () => {
  const READ = 'X = pd.read_csv("t.csv")\n';
  test.for([
    ["X.iloc[1^7]", 17],
    ["^X.iloc[-1]", -1],
    ["model.predict(X.^iloc[[1_000]])", 1000],
    ["X.iloc[^3, :]", 3],
    ["X.iloc[^3:4]", 3],
    ["^X[17]", 17],
  ] as const)("is named by %s", ([code, row]) => {
    expect(pointAt(READ + code)).toMatchObject({
      kind: "row",
      row,
      isByIloc: code.includes("iloc"),
    });
  });

  test.for([
    "X.iloc[^i]",
    "X.iloc[^1 + 1]",
    "X.iloc[^3, 2]",
    "X.iloc[^3:5]",
    "X.loc[^3]",
    "X.dropna().iloc[^3]",
    "a.X.iloc[^3]",
  ])("is not named by %s", (code) => expect(pointAt(READ + code)?.kind).not.toBe("row"));

  test.for([
    "",
    'y = X.pop("y")',
    'X = X.drop(columns=["y"]).copy()',
    'X = X.drop("y", axis=1)',
    'names = ["a", "b"]\nX = X[names]',
    'X, y = X[["a", "b"]], X["y"]',
    'for c in kinds:\n    X[c] = X[c].astype("category")',
    'X = X.astype(dict.fromkeys(KINDS, "category"))',
    "X = X.to_numpy()",
    "A, B, a, b = train_test_split(X, y)",
    "def f(X):\n    X = X.dropna()",
  ])("is still the file's after %j", (code) => {
    expect(valueAt(`${READ}${code}\n^X.iloc[0]`)).toMatchObject({ path: "t.csv", isIntact: true });
  });

  test.for([
    "X = X.dropna()",
    "X = X[X.a > 0]",
    "X = X[mask]",
    "X = X[200:]",
    "X = X.iloc[::-1]",
    "X = X.sample(frac=1)",
    "X = X.drop([0, 1])",
    "X = X.astype(int)",
    'X.sort_values("a", inplace=True)',
    "X, test, y, rest = train_test_split(X, y)",
    "(X, y) = shuffle(X, y)",
    "np.random.shuffle(X)",
    'X["a"] = np.log(X["a"])',
    "X.loc[0, 'a'] = 3",
    "X.a *= 2",
    "X = prepare(X)",
    "print(X := X.head())",
    "if small:\n    X = X.head()",
    "def clean():\n    global X\n    X = X.dropna()",
    'X = pd.read_csv("t.csv", skiprows=3)',
    'X = pd.read_csv("t.csv", **options)',
    'if test:\n    X = pd.read_csv("u.csv")',
  ])("is not the file's after %j", (code) => {
    expect(valueAt(`${READ}${code}\n^X.iloc[0]`) ?? {}).not.toHaveProperty("isIntact", true);
  });

  test("is not the file's where a loop or a later line may have changed the table", () => {
    for (const code of [
      "while go:\n    ^X.iloc[0]\n    X = X[1:]",
      "def f():\n    ^X.iloc[0]\nX = X[1:]",
    ]) {
      expect(valueAt(READ + code)).toMatchObject({ isIntact: false });
    }
  });

  test("is followed across cells, past magics and other languages", () => {
    const cells = [
      `%matplotlib inline\n!echo "(\n%time ${READ}`,
      "%%bash\nX=1",
      "f(",
      "^X.iloc[0]",
    ];
    expect(valueAt(...cells)).toMatchObject({ isIntact: true });
  });
});

describe("an object with several names", () => {
  const READ = 'df = pd.read_csv("t.csv")\nT = pd.read_csv("u.csv")\nX = df\n';
  const CLEAN = 'def clean(d, other=None):\n    d["age"] = 0\n';
  const isIntactAfter = (code: string) => {
    const value = valueAt(READ + code + (code.includes("^") ? "" : "\n^X.iloc[0]"));
    expect(value).toMatchObject({ path: "t.csv" });
    return value?.kind === "table" && value.isIntact;
  };

  test.for([
    'df.sort_values("a", inplace=True)',
    "df.loc[0, 'a'] = 3",
    "df *= 2",
    'df[["a"]] += 1',
    "A = B = df\nC = B\nC.a = 0",
    "A = df.values\nnp.random.shuffle(A)",
    "A = np.asarray(df)\nA[0] = 0",
    "df.values.sort()",
    'A = df.copy(deep=False)\nA["a"] = 0',
    'column = df["a"]\ncolumn.fillna(0, inplace=True)',
    'A = T if test else df\nA["a"] = 0',
    'A = df\nif test:\n    A = T\nA["a"] = 0',
    '(A := df)\nA["a"] = 0',
    'df["a"] = 0\nX = X.copy()',
    'for d in (X, T): d["age"] = 0',
    'for d in T, X: d["age"] = 0',
    "both = [X] + [T]\nfor at, d in enumerate(both):\n    d.dropna(inplace=True)",
    'both = []\nboth.append(X)\nfor d in both: d["age"] = 0',
    'for name, d in {"x": X}.items(): d["age"] = 0',
    'both = {}\nboth["x"] = X\nboth["x"]["age"] = 0',
    'both = X, T\nA, B = both\nA["age"] = 0',
    "[d.dropna(inplace=True) for d in (X, T)]",
    'while go:\n    ^X.iloc[0]\n    df["a"] = 0',
    'def f():\n    ^X.iloc[0]\ndf["a"] = 0',
    'def f():\n    df["a"] = 0',
  ])("is changed for all of them by %j", (code) => expect(isIntactAfter(code)).toBe(false));

  test.for([
    `${CLEAN}clean(X)`,
    `${CLEAN}print(clean(other=T, d=df))`,
    `${CLEAN}clean(*[X])`,
    `${CLEAN}X.pipe(clean)`,
    `${CLEAN}list(map(clean, [X, T]))`,
    `${CLEAN}for d in (X, T): clean(d)`,
    `${CLEAN}for step in [clean]: step(X)`,
    `def prepare(rows):\n    clean(rows)\n${CLEAN}prepare(X)`,
    "def f(d):\n    e = d\n    e.dropna(inplace=True)\nf(X)",
    'def f(*all):\n    for d in all: d["a"] = 0\nf(T, X)',
    'def f(d=X):\n    d["a"] = 0\nf()',
    'def f(d):\n    if test:\n        d = d.copy()\n    d["a"] = 0\nf(X)',
    'def same(d):\n    return d\nA = same(X)\nA["a"] = 0',
    "f = lambda d: d.dropna(inplace=True)\nf(X)",
    'class P:\n    def clean(self, d):\n        d["a"] = 0\nP().clean(X)',
    'class P:\n    def __init__(self, d):\n        self.d = d\n    def go(self):\n        self.d["a"] = 0\np = P(X)\np.go()',
  ])("is changed by the function in %j", (code) => expect(isIntactAfter(code)).toBe(false));

  test.for([
    'T["a"] = 0',
    '^X.iloc[0]\ndf["a"] = 0',
    'X = df.copy()\ndf["a"] = 0',
    'names = ["a"]\nX = df[names]\ndf["a"] = 0',
    'df = df.dropna()\ndf["a"] = 0',
    'df = T\ndf["a"] = 0',
    "count = X.shape[0]\ncount += 1",
    "X.values.copy().sort()",
    'both = [X]\nboth.append(T)\nT["a"] = 0',
    "for d in (X, T): print(d)",
    'for d in (X, T):\n    d = d.copy()\n    d["a"] = 0',
    'for d in (X, T): d["a"] = d["a"].astype("category")',
    `${CLEAN}clean(T, X)`,
    `${CLEAN}clean(X.copy())`,
    `${CLEAN}^X.iloc[0]\nclean(X)`,
    'def f(X):\n    X = X.copy()\n    X["a"] = 0\nf(X)',
    "def f(m, d):\n    m.fit(d)\n    return f(m, d)\nf(model, X)",
  ])("is left alone by %j", (code) => expect(isIntactAfter(code)).toBe(true));

  test("is in doubt where the code is too tangled to follow", () => {
    expect(isIntactAfter("if a: A = f(A)\nB = A\n".repeat(3000))).toBe(false);
    expect(isIntactAfter(`${"list(".repeat(50)}X${")".repeat(50)}`)).toBe(true);
  });

  test.for([
    "n = m\nn.fit(X, y)",
    "for n in (m, other): n.fit(X, y)",
    "def train(n):\n    n.fit(X, y)\ntrain(m)",
  ])("is no longer its file's model after %j", (code) => {
    expect(valueAt(`m = joblib.load("a/m")\n${code}\n^m`)).toEqual({ kind: "model" });
  });
});

test("a feature is named by a string or an attribute, and a function's variable is no kernel's", () => {
  expect(pointAt(String.raw`X['gr^\u00f6\'e']`)).toMatchObject({ kind: "string", text: "grö'e" });
  expect(pointAt("X.^age.mean()")).toMatchObject({
    kind: "attribute",
    text: "age",
    variable: { isGlobal: true },
  });
  expect(pointAt("def f(X):\n  X.^age")).toMatchObject({ variable: { isGlobal: false } });
  expect(pointAt("f(lambda X: X.^age)")).toMatchObject({ variable: { isGlobal: false } });
  expect(pointAt("# X.^age")).toBeUndefined();
});

test("a lens is offered where a model is loaded or fitted, and nowhere else", () => {
  const code = `
scaler = joblib.load("model/scaler.pkl")
rows = pickle.load(open("rows.pkl", "rb"))
best = joblib.load("best.pkl")
best.predict(rows)
steps = StandardScaler().fit(X)
steps.fit(X)
forest = RandomForestClassifier()
for X in folds:
    forest.fit(X, y)
booster = xgb.train({}, data)
booster.save_model("b.ubj")
def load():
    return joblib.load("model.joblib")`;
  expect(offeredSites(new Program([code]), 0)).toMatchObject([
    { name: "best", path: "best.pkl" },
    { name: "forest", path: undefined, isFitted: true, table: "X" },
    { name: "booster", path: "b.ubj", isFitted: true },
    { name: undefined, path: "model.joblib" },
  ]);
});

test("half-typed code is never an error", () => {
  const piece = fc.constantFrom(
    ...`X m = += := . , : ; ( ) [ ] { } " ''' \\ 1 "a" * / # % for in def with as del if lambda import from global return class`.split(
      " ",
    ),
    ...[
      "\n",
      "\n  ",
      " ",
      ".fit(",
      ".iloc[",
      "joblib.load(",
      "joblib.dump(",
      ".save_model(",
      'pd.read_csv("t")',
      ".get_booster",
    ],
  );
  const property = fc.property(fc.array(piece, { maxLength: 25, size: "max" }), (pieces) => {
    const source = pieces.join(" ");
    const program = new Program([source]);
    offeredSites(program, 0);
    for (const statement of program.statements) program.namedAround(statement);
    for (let offset = 0; offset < source.length; offset += 2) referenceAt(program, 0, offset);
  });
  fc.assert(property, { numRuns: 3000, seed: 6 });
  expect(new Program(["(".repeat(1e5), `x = "${"a".repeat(2e5)}`]).sites).toEqual([]);
});
