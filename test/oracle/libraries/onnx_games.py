"""onnxruntime's answers, and the path-dependent game with covers counted from a table."""

import operator
from collections import defaultdict

import numpy as np
import onnx
import onnxruntime
from games import memberships
from onnx import helper, numpy_helper

DTYPES = {1: np.float32, 6: np.int32, 7: np.int64, 8: object, 11: np.float64}
MODES = ["LEQ", "LT", "GTE", "GT", "EQ", "NEQ", "MEMBER"]
COMPARISONS = {
    "LEQ": operator.le,
    "LT": operator.lt,
    "GTE": operator.ge,
    "GT": operator.gt,
    "EQ": operator.eq,
    "NEQ": operator.ne,
}
onnxruntime.set_default_logger_severity(4)


def runner(model, tensor=None, missing_text=""):
    """A function from a data frame to the graph's scores, or to one tensor inside the graph."""
    model = onnx.load_from_string(model.SerializeToString())
    if tensor:
        model.graph.node.append(helper.make_node("Identity", [tensor], ["exposed"]))
        del model.graph.output[:]
        model.graph.output.add().name = "exposed"
        if all(opset.domain for opset in model.opset_import):
            model.opset_import.append(helper.make_opsetid("", 9))
    # skl2onnx declares doubles where the tree operators give floats, which onnxruntime rejects.
    for port in model.graph.output:
        if port.type.tensor_type.elem_type == onnx.TensorProto.DOUBLE:
            port.ClearField("type")
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(model.SerializeToString(), options)
    types = {port.name: DTYPES[port.type.tensor_type.elem_type] for port in model.graph.input}
    ports = [port.name for port in session.get_inputs()]

    def run(frame):
        parts = [frame] if len(ports) == 1 else [frame[[name]] for name in frame]
        feed = {}
        for at, port in enumerate(ports):
            part = parts[at].fillna(missing_text) if types[port] is object else parts[at]
            feed[port] = part.to_numpy().astype(types[port])
        results = session.run(None, feed)
        if isinstance(results[-1], list):
            labels = attributes(nodes_of(model, "ZipMap")[0])
            order = labels.get("classlabels_int64s") or map(
                bytes.decode, labels["classlabels_strings"]
            )
            return np.array([[row[label] for row in results[-1]] for label in order]).T
        scores = [x for x in results if tensor or x.dtype.kind == "f"]
        return np.hstack([x.reshape(len(frame), -1) for x in scores]).astype(float)

    return run


def nodes_of(model, *prefixes):
    return [node for node in model.graph.node if node.op_type.startswith(prefixes)]


def attributes(node):
    values = {one.name: helper.get_attribute_value(one) for one in node.attribute}
    return {
        name.replace("_as_tensor", ""): (
            numpy_helper.to_array(value).tolist() if isinstance(value, onnx.TensorProto) else value
        )
        for name, value in values.items()
    }


def read_trees(node):
    """The roots, the splits as (mode, column, values, missing, true, false), and the leaves."""
    a = attributes(node)
    splits, leaves = {}, defaultdict(list)
    tracks = a.get("nodes_missing_value_tracks_true") or [0] * len(a["nodes_modes"])
    sides = ("nodes_true", "nodes_false")
    if node.op_type == "TreeEnsemble":
        members = iter(a.get("membership_values", []))
        for n, mode in enumerate(a["nodes_modes"]):
            values = [a["nodes_splits"][n]] if mode < 6 else []
            while mode == 6 and not np.isnan(member := next(members)):
                values.append(member)
            children = [(a[f"{side}leafs"][n], a[f"{side}nodeids"][n]) for side in sides]
            splits[0, n] = (MODES[mode], a["nodes_featureids"][n], values, tracks[n], *children)
        for n, target in enumerate(a["leaf_targetids"]):
            leaves[1, n].append((target, a["leaf_weights"][n]))
        return [(0, root) for root in a["tree_roots"]], splits, leaves

    roots = {}
    for n, tree in enumerate(a["nodes_treeids"]):
        key, mode = (tree, a["nodes_nodeids"][n]), a["nodes_modes"][n].decode()
        roots.setdefault(tree, key)
        if mode != "LEAF":
            children = [(tree, a[f"{side}nodeids"][n]) for side in sides]
            test = (mode[7:], a["nodes_featureids"][n], [a["nodes_values"][n]], tracks[n])
            splits[key] = (*test, *children)
    kind = "class" if "class_ids" in a else "target"
    for n, weight in enumerate(a[f"{kind}_weights"]):
        key = (a[f"{kind}_treeids"][n], a[f"{kind}_nodeids"][n])
        if a.get("n_targets") != 1 or not leaves[key]:
            leaves[key].append((a[f"{kind}_ids"][n], weight))
    return list(roots.values()), splits, leaves


def decide(splits, key, x):
    """Which rows take the true branch, and both branches. A chain of equalities is one split."""
    mode, column, values, tracks, true, false = splits[key]
    cells = x[:, column]
    holds = np.isin(cells, values) if mode == "MEMBER" else COMPARISONS[mode](cells, values[0])
    holds = holds | (np.isnan(cells) & bool(tracks))
    after = splits.get(false)
    if mode == "EQ" and after and (after[0], after[1], after[4]) == ("EQ", column, true):
        later, _, false = decide(splits, false, x)
        holds = holds | later
    return holds, true, false


def counted_games(node, x, player_of, players):
    """[row][target][coalition] of one operator's plain sums, with covers counted over `x`."""
    roots, splits, leaves = read_trees(node)
    targets = 1 + max(target for leaf in leaves.values() for target, _ in leaf)
    known = memberships(players)
    games = np.zeros((len(x), targets, len(known)))

    def descend(key, arrived, chance):
        if key not in splits:
            for target, weight in leaves[key]:
                games[:, target] += weight * chance
            return
        holds, true, false = decide(splits, key, x)
        is_known = known[:, player_of[splits[key][1]]]
        for child, goes in ((true, holds), (false, ~holds)):
            share = (arrived & goes).sum() / arrived.sum() if arrived.any() else 0.5
            descend(child, arrived & goes, chance * np.where(is_known, goes[:, None], share))

    for root in roots:
        descend(root, np.ones(len(x), bool), np.ones((len(x), len(known))))
    return games
