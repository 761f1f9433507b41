"""Writes small cases with the installed CatBoost release: `train_old_catboost.py FOLDER`."""

import json
import sys
from pathlib import Path

import catboost
import numpy as np
from record_catboost import pool, record, reloaded, shap_values, shop_table, train

SHOP, SALES = shop_table()
SMALL = {"iterations": 2, "depth": 3, "max_ctr_complexity": 3, "model_size_reg": 0}
RELEASE = tuple(int(part) for part in catboost.__version__.split(".")[:2])


def write(name, target, link, explain=None, **settings):
    folder = Path(sys.argv[1]) / f"catboost-{catboost.__version__}-{name}"
    model = train(pool(SHOP, target), **{**SMALL, **settings})
    # Most of a small file would be the settings of training.
    metadata = model.get_metadata()
    params = json.loads(metadata["params"])
    kept = {"loss_function": params["loss_function"], "flat_params": params["flat_params"]}
    names = params["data_processing_options"]["class_names"]
    metadata["params"] = json.dumps({**kept, "data_processing_options": {"class_names": names}})
    if "output_options" in metadata:
        del metadata["output_options"]
    record(folder, model, SHOP, link, most=8, explain=explain and explain(folder))
    document = json.loads((folder / "model.json").read_text())
    (folder / "model.json").write_text(json.dumps(document, separators=(",", ":")) + "\n")


def after_reloading(folder):
    return lambda rows: shap_values(reloaded(folder), pool(rows))


write("regression", SALES + 10, "RawFormulaVal", nan_mode="Max", iterations=3)
write("binary", np.where(SALES > 0, "sold", "kept"), "Probability", loss_function="Logloss")
classes = np.array(["low", "mid", "high"])[np.digitize(SALES, [-0.5, 0.5])]
write("classes", classes, "Probability", loss_function="MultiClass")
if RELEASE >= (1, 0):
    write("lossguide", SALES, "RawFormulaVal", after_reloading, grow_policy="Lossguide")
