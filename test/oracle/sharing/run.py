"""Runs copied code as a user would, and prints the numbers that each script arrives at."""

import contextlib
import json
import os
import pickle
import sys
import traceback
import warnings
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[3] / "extension" / "kernel"))
matplotlib.use("agg")
warnings.simplefilter("ignore")
os.chdir(sys.argv[1])
WANTED = ("importance", "chosen_importance", "chosen", "strengths", "term", "matrix")


def run(code: str, draws: bool) -> dict[str, object]:
    def show() -> None:
        if draws:
            plt.gcf().canvas.draw()
        plt.close("all")

    plt.show = show
    variables = pickle.loads(Path("variables.pkl").read_bytes()) if "\nmodel = " not in code else {}
    scope = dict(variables)
    with contextlib.redirect_stdout(sys.stderr), matplotlib.rc_context():
        exec(code, scope)
    found = {name: np.asarray(scope[name], float).tolist() for name in WANTED if name in scope}
    if "why" in scope:
        why = scope["why"].to_shap()
        found["why"] = (why[:, :, scope["output"]] if "output" in scope else why)[0].values.tolist()
        found["names"] = scope["why"].features
    for name in scope.keys() & {"measured", "loss", "tests"}:
        numbers = scope[name].z if name == "tests" else scope[name].values
        found["finding"] = sorted(numbers[~np.isnan(numbers)].tolist())
    found["replaced"] = [name for name, it in variables.items() if scope[name] is not it]
    return found


answers = {}
for name, code in json.loads(Path("scripts.json").read_text(encoding="utf-8")).items():
    try:
        answers[name] = run(code, draws=name.startswith("hostile"))
    except Exception:
        answers[name] = {"error": f"{traceback.format_exc()}\n{code}"}
json.dump(answers, sys.stdout)
