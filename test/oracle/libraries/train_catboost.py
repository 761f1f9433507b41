"""Trains small CatBoost models of every kind: `train_catboost.py FOLDER`.

`cases` holds those that are compared with CatBoost as they are. `special` holds the rest.
"""

import json
import sys
from pathlib import Path

import catboost
import numpy as np
import pandas as pd
from catboost_games import JointGame
from games import interventional_games, shapley_values
from record_catboost import (
    answers_of,
    interaction_values,
    pool,
    record,
    reloaded,
    save,
    shap_values,
    shop_table,
    train,
    with_unseen,
    write,
)
from samples import AWKWARD_LABELS, numeric_table, outcomes

CASES = Path(sys.argv[1]) / "cases"
SPECIAL = Path(sys.argv[1]) / "special"
NUMBERS = numeric_table(200)
TARGETS = outcomes(NUMBERS)
SHOP, SALES = shop_table()
# CatBoost combines features only in runs of 200 rounds or more, unless it is told to.
COMBINING = {"max_ctr_complexity": 4, "model_size_reg": 0, "learning_rate": 0.3, "iterations": 16}


class SquaredError:
    def calc_ders_range(self, approxes, targets, _weights):
        return [(targets[at] - approxes[at], -1.0) for at in range(len(targets))]


def after_reloading(name, edit=None):
    return lambda rows: shap_values(reloaded(CASES / name, edit), pool(rows))


def losses():
    real, binary, classes = TARGETS["real"], TARGETS["binary"], TARGETS["classes"]
    with_gaps = np.where(np.arange(400).reshape(-1, 2) % 7 == 0, np.nan, TARGETS["two reals"])
    intervals = np.column_stack([real, np.where(binary == 1, -1, real + 1)])
    regression = ["RMSE", "MAE", "MAPE", "RMSPE", "Quantile:alpha=0.3", "Expectile:alpha=0.3"]
    regression += ["Lq:q=3", "Huber:delta=1", "LogCosh", "LogLinQuantile"]
    raw = [(loss, real) for loss in [*regression, "MultiQuantile:alpha=0.2,0.5,0.9"]]
    raw += [("MultiRMSE", TARGETS["two reals"]), ("MultiRMSEWithMissingValues", with_gaps)]
    raw += [("Cox", np.where(binary == 1, -real, real)), ("SurvivalAft", intervals)]
    links = {
        "RawFormulaVal": raw,
        "Exponent": [("Poisson", TARGETS["count"]), ("Tweedie:variance_power=1.5", real)],
        "Probability": [
            ("Logloss", np.array(["stays", "leaves"])[binary]),
            ("CrossEntropy", TARGETS["share"]),
            ("Focal:focal_alpha=0.3;focal_gamma=2", binary),
            ("MultiClass", np.array(["low", "mid", "high"])[classes]),
            ("MultiClassOneVsAll", classes * 2 + 1),
            ("MultiLogloss", TARGETS["two binaries"]),
            ("MultiCrossEntropy", TARGETS["two binaries"] * 0.8),
        ],
    }
    for link, pairs in links.items():
        for loss, target in pairs:
            model = train(pool(NUMBERS, target), loss_function=loss, iterations=3)
            record(CASES / loss.split(":")[0], model, NUMBERS, link, most=12)

    def as_two_targets(document):
        document["model_info"]["params"]["loss_function"]["type"] = "MultiRMSE"

    # Under its own name, CatBoost explains the mean only.
    loss = "RMSEWithUncertainty"
    model = train(pool(NUMBERS, real), loss_function=loss)
    record(CASES / loss, model, NUMBERS, loss, explain=after_reloading(loss, as_two_targets))

    ranking = ["PairLogit", "PairLogitPairwise", "YetiRank", "YetiRankPairwise", "LambdaMart"]
    ranking += ["StochasticFilter", "StochasticRank:metric=NDCG", "QueryRMSE", "QuerySoftMax"]
    for loss in [*ranking, "GroupQuantile"]:
        data = pool(NUMBERS, classes / 2, group_id=np.arange(200) // 10)
        model = train(data, loss_function=loss, iterations=3, depth=2)
        record(CASES / loss.split(":")[0], model, NUMBERS, most=12)

    custom = catboost.CatBoostRegressor(
        loss_function=SquaredError(), eval_metric="RMSE", **train(pool(NUMBERS, real)).get_params()
    )
    record(CASES / "custom", custom.fit(NUMBERS, real), NUMBERS, most=12)


def trees():
    data = pool(NUMBERS, TARGETS["real"])
    for mode in ["Min", "Max"]:
        record(
            CASES / f"nan-{mode}", train(data, nan_mode=mode, iterations=12), NUMBERS, pairs=True
        )
    whole = NUMBERS.fillna(0.5)
    for mode in ["Forbidden", "Max"]:
        model = train(pool(whole, TARGETS["real"]), nan_mode=mode)
        record(CASES / f"no-nan-{mode}", model, whole)
    for policy in ["Depthwise", "Lossguide"]:
        # CatBoost's values for these add up only once JSON has given every leaf a node of its own.
        model = train(data, grow_policy=policy, depth=5)
        record(CASES / policy, model, NUMBERS, explain=after_reloading(policy))
        classes = pool(SHOP, np.digitize(SALES, [-0.5, 0.5]))
        model = train(classes, grow_policy=policy, loss_function="MultiClass")
        name = f"{policy}-classes"
        record(CASES / name, model, SHOP, "Probability", explain=after_reloading(name))
    record(CASES / "depth-0", train(data, depth=0), NUMBERS, most=12)
    record(CASES / "depth-12", train(data, depth=12, iterations=2, border_count=16), NUMBERS)
    record(CASES / "many-borders", train(data, border_count=1024, iterations=20), NUMBERS)
    weighted = pool(NUMBERS, TARGETS["real"], weight=np.arange(200) % 4 / 3)
    record(CASES / "weighted", train(weighted), NUMBERS)
    record(CASES / "ignored", train(pool(SHOP, SALES), ignored_features=[0, 3]), SHOP)
    record(CASES / "nameless", train(pool(SHOP, SALES, named=False)), SHOP, named=False)

    for name, named in {"dropped": True, "dropped-nameless": False}.items():
        model = train(pool(SHOP, SALES, named), **COMBINING, ignored_features=[0, 1])
        whole = model.copy()
        model.drop_unused_features()
        # Features that are matched by name need no columns for the gaps.
        kept = slice(2 if named else 0, None)

        def explain(rows, whole=whole, named=named, kept=kept):
            return shap_values(whole, pool(rows, named=named))[..., kept]

        record(CASES / name, model, SHOP, named=named, explain=explain)

    model = train(data)
    plain = model.copy()
    model.set_scale_and_bias(-2.5, [7.0])

    def rescaled(rows):
        values = shap_values(plain, pool(rows))
        values[..., -1] -= plain.get_scale_and_bias()[1]
        return values * -2.5 + np.eye(values.shape[-1])[-1] * 7

    record(CASES / "scaled", model, NUMBERS, explain=rescaled)


def categories():
    data = pool(SHOP, SALES)
    record(CASES / "one-hot", train(data, one_hot_max_size=10, iterations=12), SHOP, pairs=True)
    simple = train(data, max_ctr_complexity=1, iterations=12)
    record(CASES / "no-combinations", simple, SHOP, pairs=True)
    record(CASES / "defaults", train(data, iterations=200, depth=6), SHOP)
    record(CASES / "combinations", train(data, **COMBINING, nan_mode="Max"), SHOP)
    for name, ctrs in {
        "borders": ["Borders:TargetBorderCount=3:Prior=0.3:Prior=-1:Prior=2"],
        "buckets": ["Buckets:TargetBorderCount=2"],
        "binarized-mean": ["BinarizedTargetMeanValue:TargetBorderCount=5"],
        "counter": ["Counter:CtrBorderCount=100"],
    }.items():
        model = train(data, **COMBINING, simple_ctr=ctrs, combinations_ctr=ctrs)
        record(CASES / f"ctr-{name}", model, SHOP)
    classes = pool(SHOP, np.digitize(SALES, [-0.5, 0.5]))
    model = train(classes, **COMBINING, loss_function="MultiClass")
    record(CASES / "combinations-classes", model, SHOP, "Probability")
    record(CASES / "short-tables", train(data, **COMBINING, ctr_leaf_count_limit=3), SHOP)

    rng = np.random.default_rng(4)
    awkward = pd.DataFrame({"x": rng.normal(size=200), "label": rng.choice(AWKWARD_LABELS, 200)})
    y = pd.factorize(awkward["label"])[0] + awkward["x"]
    record(CASES / "awkward-labels", train(pool(awkward, y), iterations=12), awkward)

    first, second = (train(pool(SHOP, y), **COMBINING) for y in [SALES, SALES**2])
    record(CASES / "sum", catboost.sum_models([first, second], [0.3, -0.7]), SHOP)
    # The continued model points into this one's tables, which must outlive it.
    start = first.copy()
    continued = train(pool(SHOP, SALES**2), {"init_model": start}, **COMBINING)
    record(CASES / "continued", continued, SHOP)
    twice = ["Borders:TargetBorderCount=1", "Borders:TargetBorderCount=3"]
    record(CASES / "two-tables", train(data, **COMBINING, simple_ctr=twice), SHOP)
    SPECIAL.mkdir(exist_ok=True)
    (CASES / "two-tables" / "model.json").rename(SPECIAL / "two-tables.json")
    # CatBoost 1.2.10 fails to save this one as .cbm.
    all_tables = catboost.sum_models([first, second], None, "KeepAllTables")
    all_tables.save_model(str(SPECIAL / "all-tables.json"), "json")


def enumerated(model, rows, background):
    def predict(mixed):
        return model.predict(pool(pd.DataFrame(mixed, columns=SHOP.columns).astype(SHOP.dtypes)))

    games = interventional_games(predict, rows.to_numpy(object), background.to_numpy(object))
    return np.concatenate([shapley_values(games), games[..., :1]], axis=-1)


def backgrounds():
    background = with_unseen(SHOP.iloc[-8:])
    for name, settings in {
        "background": {},
        "background-Lossguide": {"grow_policy": "Lossguide"},
    }.items():
        model = train(pool(SHOP, SALES), max_ctr_complexity=1, iterations=12, **settings)
        record(
            CASES / name,
            model,
            SHOP,
            explain=lambda r, m=model: enumerated(m, r, background),
            most=12,
        )
        background.to_csv(CASES / name / "background.csv", index=False)


def joint_games():
    folder = SPECIAL / "joint"
    model = train(pool(SHOP, SALES), **COMBINING)
    save(folder, model)
    rows, background = with_unseen(SHOP.iloc[:10]), with_unseen(SHOP.iloc[-8:])
    rows.to_csv(folder / "rows.csv", index=False)
    background.to_csv(folder / "background.csv", index=False)
    document = json.loads((folder / "model.json").read_text())
    alone = JointGame(model, document, {name: name for name in SHOP})
    merged = {"town": "place", "shelf": "place", "price": "offer", "day": "offer"}
    grouped = JointGame(model, document, {name: merged.get(name, name) for name in SHOP})
    data, others = pool(rows), pool(background)
    reference = {
        "values": shap_values(model, data)[:, 0, :-1].tolist(),
        "halfPairs": interaction_values(model, data)[:, 0].tolist(),
        "enumerated": alone.values(data),
        "pairs": alone.pairs(data),
        "withBackground": alone.values(data, others),
        "pairsWithBackground": alone.pairs(data, others),
        "grouped": grouped.values(data),
        "groupedWithBackground": grouped.values(data, others),
    }
    (folder / "reference.json").write_text(json.dumps(reference))


def hashes():
    """CatBoost lists the hashes of a pool's labels in the JSON that it saves with that pool."""
    rng = np.random.default_rng(5)
    labels = ["".join(rng.choice(list("abcxyz019 _"), size)) for size in [*range(200), 1000]]
    labels += ["".join(rng.choice(list("éß東🙂a"), size)) for size in range(1, 70)]
    table = pd.DataFrame({"x": rng.normal(size=len(labels)), "label": labels})
    data = pool(table, table["x"])
    train(data, iterations=1).save_model(str(SPECIAL / "hashes.json"), "json", pool=data)


def spellings():
    """Models that saw the labels in `trained`, with their margins for the labels in `asked`."""
    margins = {}
    asked = ["a", "b", "", "nan", "None", "NA", "0", "1", "3", "7", "3.0", "True", "False", "new"]
    for name, trained in {
        "nan": ["a", "b", "nan"],
        "empty": ["a", "None", ""],
        "two": ["a", "None", "NA"],
        "whole": [3, 7, 1],
        "decimal": ["3.0", "7.0", "nan"],
        "truth": [True, False],
        "words": ["True", "False"],
    }.items():
        codes = np.arange(90) % len(trained)
        table = pd.DataFrame({"label": [trained[code] for code in codes]})
        for kind, size in {"counted": 1, "one-hot": 9}.items():
            model = train(pool(table, (codes + 1.0) ** 2), one_hot_max_size=size, learning_rate=0.5)
            save(SPECIAL / f"{name}-{kind}", model, ["cbm"])
            found = model.predict(pool(pd.DataFrame({"label": asked})))
            margins[f"{name}-{kind}"] = dict(zip(asked, found.tolist(), strict=True))
    (SPECIAL / "spellings.json").write_text(json.dumps(margins))


def rounds():
    data = pool(NUMBERS.iloc[:100], TARGETS["real"][:100])
    held_out = pool(NUMBERS.iloc[100:], TARGETS["real"][100:])
    settings = {"iterations": 20, "metric_period": 2, "learning_rate": 1, "l2_leaf_reg": 0}
    best = {}
    for name, start, drops in [
        ("overfit", None, False),
        ("stopped", None, None),
        ("overfit-continued", train(data, iterations=3, learning_rate=0.01), False),
    ]:
        fitting = {"eval_set": held_out, "use_best_model": drops, "init_model": start}
        model = train(data, fitting, **settings)
        save(SPECIAL / name, model)
        best[name] = model.get_best_iteration() + 1 + (3 if start else 0)
        model.shrink(best[name])
        answers = answers_of(model, held_out, "RawFormulaVal")
        write(
            SPECIAL / name,
            NUMBERS.iloc[100:],
            {**answers, "contributions": shap_values(model, held_out)},
        )
    (SPECIAL / "best.json").write_text(json.dumps(best))


def oddities():
    words = np.where(SALES > 0, "a fine day for it", "no good at all")
    table = pd.DataFrame({"price": SHOP["price"], "review": words})
    texts = catboost.Pool(table, SALES > 0, text_features=["review"])
    save(SPECIAL / "text", train(texts, loss_function="Logloss", iterations=2), ["cbm"])
    ignoring = train(texts, loss_function="Logloss", ignored_features=["review"])
    save(CASES / "ignored-text", ignoring, ["cbm"])
    answers = answers_of(ignoring, texts, "Probability")
    write(CASES / "ignored-text", table, {**answers, "contributions": shap_values(ignoring, texts)})
    table = pd.DataFrame({"price": SHOP["price"], "vector": list(np.column_stack([SALES, -SALES]))})
    vectors = catboost.Pool(table, SALES > 0, embedding_features=["vector"])
    save(SPECIAL / "embedding", train(vectors, loss_function="Logloss", iterations=2), ["cbm"])
    save(
        SPECIAL / "no-tables", train(pool(SHOP, SALES), final_ctr_computation_mode="Skip"), ["cbm"]
    )

    absent = {"loss_function": "MultiClass", "class_names": ["z", "never", "y", "x"]}
    target = np.array(["x", "y", "z"])[TARGETS["classes"]]
    save(SPECIAL / "absent-class", train(pool(NUMBERS, target), **absent))

    def drop_weights(document):
        for tree in document["oblivious_trees"]:
            del tree["leaf_weights"]

    # On the training rows, the leaves that count as empty are those without a value.
    folder, data = CASES / "no-weights", pool(NUMBERS, TARGETS["real"])
    save(folder, train(data))
    model = reloaded(folder, drop_weights)
    save(folder, model)
    answers = answers_of(model, data, "RawFormulaVal")
    write(folder, NUMBERS, {**answers, "contributions": shap_values(model, pool(NUMBERS))})

    model = train(data)
    model.set_leaf_values(model.get_leaf_values() + 1)
    save(SPECIAL / "valued-empty-leaves", model)


for make in [
    losses,
    trees,
    categories,
    backgrounds,
    joint_games,
    hashes,
    spellings,
    rounds,
    oddities,
]:
    make()
