"""Pickles boosters and their scikit-learn wrappers. Usage: train_wrappers.py FOLDER

Runs on old releases too.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from record import write_case
from record_pickles import positive_classes, save
from samples import AWKWARD_LABELS, numeric_table, outcomes, with_categories

TABLE = numeric_table(200).iloc[:, :3].rename(columns={"with gaps": "with_gaps"})
LABELLED = with_categories(TABLE, place=AWKWARD_LABELS[:5], shop=[30, -2, 10])
Y = outcomes(LABELLED)
WORDS = np.array(["low", "mid", "high"])[Y["classes"]]
YES_OR_NO = np.array(["no", "yes"])[Y["binary"]]
# Labels that are only partly right make early stopping end within a few rounds.
NOISY = np.where(np.arange(len(TABLE)) % 3 == 0, 1 - Y["binary"], Y["binary"])
ROWS = 10


def release_of(library):
    return tuple(int(part) for part in library.__version__.split(".")[:2])


def record(folder, model, rows, encodings, library, margin, contributions):
    save(folder, model, encodings)
    if hasattr(model, "predict_proba"):
        prediction = positive_classes(model.predict_proba(rows))
    else:
        prediction = model.predict(rows)
    answers = {
        "margin": margin.reshape(len(rows), -1),
        "prediction": prediction.reshape(len(rows), -1),
        "contributions": contributions.reshape(len(rows), -1, rows.shape[1] + 1),
    }
    write_case(folder, rows, True, answers, library=library)


def xgboost_cases(prefix, encodings):
    import xgboost

    release = release_of(xgboost)
    small = {"n_estimators": 2, "max_depth": 2, "n_jobs": 1}
    settings, fitting = {}, {"eval_set": [(TABLE, NOISY)], "verbose": False}
    (settings if release >= (1, 6) else fitting)["early_stopping_rounds"] = 2
    stopped = xgboost.XGBClassifier(**{**small, "n_estimators": 40}, learning_rate=0.5, **settings)
    stopped.fit(TABLE, Y["binary"], **fitting)
    coded = TABLE.fillna(-999.1)
    classes = WORDS if release < (1, 6) else Y["classes"]
    cases = {
        "stopped": (stopped, TABLE),
        "classes": (xgboost.XGBClassifier(**small).fit(TABLE, classes), TABLE),
        "sentinel": (xgboost.XGBRegressor(missing=-999.1, **small).fit(coded, Y["real"]), coded),
    }
    if release >= (3, 1):
        categorical = xgboost.XGBRegressor(enable_categorical=True, **small)
        cases["categories"] = (categorical.fit(LABELLED, Y["real"]), LABELLED)
        cases["forest"] = (xgboost.XGBRFClassifier(**small).fit(TABLE, Y["binary"]), TABLE)
        cases["forest-regression"] = (xgboost.XGBRFRegressor(**small).fit(TABLE, Y["real"]), TABLE)
        ranker = xgboost.XGBRanker(**small).fit(TABLE, Y["classes"], group=[100, 100])
        cases["ranker"] = (ranker, TABLE)
    for name, (model, table) in cases.items():
        rows = table.iloc[:ROWS]
        extra = {"enable_categorical": True} if name == "categories" else {}
        matrix = xgboost.DMatrix(rows, missing=model.missing, **extra)
        limit = {}
        if name == "stopped":
            best = model.best_iteration + 1
            limit = {"iteration_range": (0, best)} if release >= (1, 4) else {"ntree_limit": best}
        contributions = model.get_booster().predict(matrix, pred_contribs=True, **limit)
        margin = model.predict(rows, output_margin=True)
        record(Path(f"{prefix}-{name}"), model, rows, encodings, "XGBoost", margin, contributions)

    # Unlike its wrapper, a Booster predicts with every round.
    booster, folder = stopped.get_booster(), Path(f"{prefix}-booster")
    save(folder, booster, encodings)
    matrix = xgboost.DMatrix(TABLE.iloc[:ROWS])
    answers = {
        "margin": booster.predict(matrix, output_margin=True)[:, None],
        "prediction": booster.predict(matrix)[:, None],
        "contributions": booster.predict(matrix, pred_contribs=True)[:, None],
    }
    write_case(folder, TABLE.iloc[:ROWS], True, answers, library="XGBoost")


def lightgbm_cases(prefix, encodings):
    import lightgbm

    small = {
        "n_estimators": 2,
        "num_leaves": 4,
        "n_jobs": 1,
        "verbose": -1,
        "min_data_per_group": 5,
    }
    stop = [lightgbm.early_stopping(2, verbose=False)]
    stopped = lightgbm.LGBMClassifier(**{**small, "n_estimators": 40}, learning_rate=0.5)
    stopped.fit(
        LABELLED, YES_OR_NO, eval_set=[(LABELLED, np.array(["no", "yes"])[NOISY])], callbacks=stop
    )
    data = lightgbm.Dataset(LABELLED, Y["binary"])
    # Only a booster kept for more training holds the rounds past its best.
    booster = lightgbm.train(
        {
            "objective": "binary",
            "num_leaves": 4,
            "learning_rate": 0.5,
            "num_threads": 1,
            "verbose": -1,
        },
        data,
        40,
        valid_sets=[lightgbm.Dataset(LABELLED, NOISY, reference=data)],
        callbacks=[lightgbm.early_stopping(2, verbose=False)],
        keep_training_booster=True,
    )
    cases = {
        "stopped": stopped,
        "booster": booster,
        "classes": lightgbm.LGBMClassifier(**small).fit(LABELLED, WORDS),
    }
    if release_of(lightgbm) >= (4, 0):
        cases["regression"] = lightgbm.LGBMRegressor(**small).fit(LABELLED, Y["real"])
        cases["ranker"] = lightgbm.LGBMRanker(**small).fit(LABELLED, Y["classes"], group=[100, 100])
    rows = LABELLED.iloc[:ROWS]
    for name, model in cases.items():
        margin, contributions = (
            model.predict(rows, **{key: True}) for key in ["raw_score", "pred_contrib"]
        )
        record(Path(f"{prefix}-{name}"), model, rows, encodings, "LightGBM", margin, contributions)


def catboost_cases(prefix, encodings):
    import catboost

    table = TABLE.assign(place=[str(label) for label in LABELLED["place"].cat.codes])
    small = {"iterations": 3, "depth": 2, "thread_count": 1, "verbose": False}
    small.update(allow_writing_files=False, cat_features=["place"], one_hot_max_size=8)
    cases = {"classes": catboost.CatBoostClassifier(**small).fit(table, WORDS)}
    if release_of(catboost) >= (1, 2):
        cases["binary"] = catboost.CatBoostClassifier(**small).fit(table, YES_OR_NO)
        cases["regression"] = catboost.CatBoostRegressor(**small).fit(table, Y["real"])
    rows = table.iloc[:ROWS]
    for name, model in cases.items():
        pool = catboost.Pool(rows, cat_features=["place"])
        contributions = model.get_feature_importance(pool, type="ShapValues", thread_count=1)
        margin = model.predict(rows, prediction_type="RawFormulaVal")
        record(Path(f"{prefix}-{name}"), model, rows, encodings, "CatBoost", margin, contributions)


CASES = {"xgboost": xgboost_cases, "lightgbm": lightgbm_cases, "catboost": catboost_cases}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for library, cases in CASES.items():
        cases(Path(sys.argv[1]) / library, ["pickle", "joblib"])
