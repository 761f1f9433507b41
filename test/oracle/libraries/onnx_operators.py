"""Graphs that are written directly, for what the operators allow and converters seldom use."""

import itertools

import numpy as np
import pandas as pd
from onnx import helper, numpy_helper
from onnx_games import MODES
from onnx_record import record_onnx

ML = "ai.onnx.ml"
NUMBERS = [-2.5, -1, 0, 0.1, 1 / 3, 1, 3, 70, 1e10]
THRESHOLDS = [*NUMBERS, np.inf, -np.inf]
rng = np.random.default_rng(5)
TABLE = pd.DataFrame(rng.choice([*NUMBERS, np.nan], (60, 3)), columns=list("abc"))
EXTREMES = pd.DataFrame(rng.choice([np.inf, -np.inf, 1e300, -0.0], (8, 3)), columns=list("abc"))


def graph(nodes, dtype=np.float32, opset=3, **constants):
    code = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
    stored = [numpy_helper.from_array(value, name) for name, value in constants.items()]
    inputs = [helper.make_tensor_value_info("x", code, [None, 3])]
    body = helper.make_graph(nodes, "g", inputs, [helper.make_empty_tensor_value_info("y")], stored)
    opsets = [helper.make_opsetid("", 18), helper.make_opsetid(ML, opset)]
    return helper.make_model(body, opset_imports=opsets, ir_version=9)


def keyed(kind, targets, dtype=np.float32, weights=(-1, 1), source="x", output="y", **settings):
    """Four trees with every mode, whose ids are scattered. Each leaf weighs all of `targets`."""
    nodes, leaves = [], []
    modes = itertools.cycle(MODES[:6])
    for tree in (7, 2, 30, 11):
        ids = rng.permutation(60)[:15]
        for n in [0, *rng.permutation(range(1, 15))]:
            if n < 7:
                test = (f"BRANCH_{next(modes)}", rng.integers(3), rng.integers(2))
                children = (ids[2 * n + 1], ids[2 * n + 2])
                nodes.append((tree, ids[n], *test, *children, rng.choice(THRESHOLDS)))
            else:
                nodes.append((tree, ids[n], "LEAF", 0, 0, 0, 0, 0.0))
                leaves += [(tree, ids[n], target, rng.uniform(*weights)) for target in targets]
    leaves = [leaves[at] for at in rng.permutation(len(leaves))]
    prefix = "class" if kind == "Classifier" else "target"
    names = "treeids nodeids modes featureids missing_value_tracks_true truenodeids falsenodeids"
    for at, name in enumerate([*names.split(), "values"]):
        settings[f"nodes_{name}"] = [node[at] for node in nodes]
    for at, name in enumerate(["treeids", "nodeids", "ids", "weights"]):
        settings[f"{prefix}_{name}"] = [leaf[at] for leaf in leaves]
    if dtype == np.float64:
        for name in {"nodes_values", f"{prefix}_weights", "base_values"} & set(settings):
            settings[f"{name}_as_tensor"] = numpy_helper.from_array(np.array(settings.pop(name)))
    outputs = ["label", output] if kind == "Classifier" else [output]
    return helper.make_node(f"TreeEnsemble{kind}", [source], outputs, domain=ML, **settings)


def indexed(dtype, targets, members=(0, 0.1, 1 / 3, 1, 3), **settings):
    """Opset 5: five trees with every mode, which draw their leaves from one pool."""
    count = 35
    modes = np.resize([0, 6, 1, 2, 3, 6, 4, 5], count).astype(np.uint8)
    sets = [[*rng.choice(members, 3, replace=False), np.nan] for mode in modes if mode == 6]
    place = np.arange(count) % 7
    for side, step in (("true", 1), ("false", 2)):
        inner = np.arange(count) + place + step
        settings[f"nodes_{side}nodeids"] = np.where(place < 3, inner, rng.integers(0, 25, count))
        settings[f"nodes_{side}leafs"] = (place >= 3).astype(int)
    tensors = {
        "nodes_modes": modes,
        "nodes_splits": rng.choice(THRESHOLDS, count).astype(dtype),
        "membership_values": np.ravel(sets).astype(dtype),
        "leaf_weights": rng.uniform(-1, 1, 25).astype(dtype),
    }
    node = helper.make_node(
        "TreeEnsemble",
        ["x"],
        ["y"],
        domain=ML,
        n_targets=targets,
        tree_roots=range(0, count, 7),
        nodes_featureids=np.where(modes == 6, 2, rng.integers(0, 3, count)),
        nodes_missing_value_tracks_true=rng.integers(0, 2, count),
        leaf_targetids=rng.integers(0, targets, 25),
        **{name: numpy_helper.from_array(value) for name, value in tensors.items()},
        **settings,
    )
    return graph([node], dtype, opset=5)


def record_operators(folder):
    def record(name, model, link="identity", table=TABLE, **recording):
        options = {"extra": EXTREMES, "per_feature": 6, **recording}
        record_onnx(folder / f"operator-{name}", model, table, link, **options)

    def regressor(name, targets, link="identity", dtype=np.float32, **settings):
        node = keyed("Regressor", targets, dtype, n_targets=max(targets) + 1, **settings)
        record(name, graph([node], dtype), link)

    regressor("modes", [0], base_values=[0.3])
    regressor("doubles", [0], dtype=np.float64, base_values=[0.3])
    regressor("average", [0, 1, 1], aggregate_function="AVERAGE", base_values=[5.0, -1.0])
    regressor("two-weights", [0, 0])
    regressor("lone-logistic", [0], post_transform="LOGISTIC")
    regressor("logistic", [0, 1], "logistic", post_transform="LOGISTIC")
    regressor("softmax", [0, 1, 2], "raw", post_transform="SOFTMAX")
    regressor("softmax-zero", [0, 1, 3], "raw", post_transform="SOFTMAX_ZERO")
    regressor("probit", [0], "raw", weights=(0, 0.08), post_transform="PROBIT")
    for dtype in (np.float32, np.float64):
        bits = dtype().itemsize * 8
        record(f"sets-{bits}", indexed(dtype, 1))
        record(f"sets-average-{bits}", indexed(dtype, 3, aggregate_function=0))
    # With such members onnxruntime cuts off a cell's fraction, so these cells have none.
    wide = (-1, 0, 3, 70, 1000)
    whole_cells = TABLE.assign(c=rng.choice([*wide, 5], len(TABLE)))
    record("sets-wide", indexed(np.float32, 1, wide), table=whole_cells, extra=None)
    record("sets-softmax", indexed(np.float32, 3, post_transform=2), "raw")
    record("sets-logistic", indexed(np.float32, 2, post_transform=1), "logistic")

    for ids, bases, is_positive, transform in itertools.product(
        ([0], [1], [0, 1]), (0, 1), (True, False), ("NONE", "LOGISTIC", "SOFTMAX")
    ):
        if is_positive and ids != [0]:
            continue
        settings = {"base_values": [0.125]} if bases else {}
        settings.update(classlabels_int64s=[3, 8], post_transform=transform)
        node = keyed(
            "Classifier", ids, weights=(0, 0.25) if is_positive else (-0.5, 0.5), **settings
        )
        is_linked = transform == "LOGISTIC" or (transform == "SOFTMAX" and ids != [0])
        name = [
            "binary",
            "".join(map(str, ids)),
            str(bases),
            transform,
            "+" if is_positive else "-",
        ]
        link = "logistic" if is_linked else "identity"
        record("-".join(name), graph([node]), link, kinds=["background"], per_feature=1)

    finite = TABLE.fillna(2).clip(upper=2)
    for transform, link in (("NONE", "identity"), ("LOGISTIC", "logistic")):
        settings = {"coefficients": [0.5, -0.25, 0.1], "intercepts": [0.3], "domain": ML}
        settings.update(classlabels_strings=["no", "yes"], post_transform=transform)
        node = helper.make_node("LinearClassifier", ["x"], ["label", "y"], **settings)
        record(f"linear-{transform}", graph([node]), link, finite, extra=None)


def record_steps(folder):
    def record(name, model, link="identity", extra=EXTREMES):
        record_onnx(folder / f"operator-{name}", model, TABLE, link, extra=extra, per_feature=6)

    make = helper.make_node
    steps = [
        make("Slice", ["x", "one", "end", "one"], ["tail"]),
        make("Gather", ["x", "zero"], ["head"], axis=1),
        make("Unsqueeze", ["head", "one"], ["column"]),
        make("IsNaN", ["column"], ["gap"]),
        make("Constant", [], ["fill"], value_float=3.0),
        make("Where", ["gap", "fill", "column"], ["filled"]),
        make("Div", ["tail", "pair"], ["divided"]),
        make("Sub", ["pair", "divided"], ["flipped"]),
        make("FeatureVectorizer", ["flipped", "filled"], ["z"], domain=ML, inputdimensions=[2, 1]),
        keyed("Regressor", [0], source="z", output="sum", n_targets=1),
        make("Div", ["sum", "fill"], ["third"]),
        make("Neg", ["third"], ["opposite"]),
        make("Add", ["opposite", "pair"], ["shifted"]),
        make("Sigmoid", ["shifted"], ["y"]),
    ]
    whole = {"zero": np.array(0), "one": np.array([1]), "end": np.array([2**63 - 1])}
    record("steps", graph(steps, pair=np.float32([0.1, 1]), **whole), "logistic")

    lookup = {"keys_tensor": np.float32([0.1, np.nan, 3]), "values_tensor": np.float32([1, 3, -1])}
    lookup = {name: numpy_helper.from_array(value) for name, value in lookup.items()}
    words = {"cats_int64s": [0, 1, 70], "cats_strings": ["p", "q", "r"], "default_string": "z"}
    filling = {"imputed_value_floats": [1.0], "replaced_value_float": np.nan}
    steps = [
        make("Split", ["x"], ["a", "b", "c"], axis=1, num_outputs=3),
        make("LabelEncoder", ["a"], ["coded"], domain=ML, **lookup),
        make("Imputer", ["b"], ["filled"], domain=ML, **filling),
        make("Binarizer", ["filled"], ["high"], domain=ML, threshold=0.1),
        make("Abs", ["filled"], ["size"]),
        make("Sqrt", ["size"], ["root"]),
        make("Reciprocal", ["root"], ["inverse"]),
        make("Less", ["b", "unit"], ["small"]),
        make("Where", ["small", "high", "inverse"], ["either"]),
        make("Imputer", ["c"], ["known"], domain=ML, **filling),
        make("Clip", ["known", "", "hundred"], ["capped"]),
        make("Cast", ["capped"], ["whole"], to=7),
        make("CategoryMapper", ["whole"], ["word"], domain=ML, **words),
        make(
            "LabelEncoder",
            ["word"],
            ["rank"],
            domain=ML,
            keys_strings=["q", "z"],
            values_floats=[3.0, -1.0],
        ),
        make("Greater", ["c", "unit"], ["large"]),
        make("Equal", ["large", "large"], ["always"]),
        make("Where", ["always", "rank", "unit"], ["kept"]),
        make("Concat", ["coded", "either", "kept"], ["z"], axis=1),
        keyed("Regressor", [0], source="z", output="sum", n_targets=1),
        make("Squeeze", ["sum", "one"], ["flat"]),
        make("Flatten", ["flat"], ["y"]),
    ]
    bounds = {"unit": np.array(1, np.float32), "hundred": np.array(100, np.float32)}
    record("encoders", graph(steps, opset=4, one=whole["one"], **bounds), extra=None)
