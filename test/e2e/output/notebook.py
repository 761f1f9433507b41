"""Runs a notebook on a real kernel, saves it with its outputs and prints XGBoost's own answers."""

import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat.sign import NotebookNotary

ROOT = Path(__file__).parents[3]
SETUP = f"""\
%load_ext shaplens
import json, pandas as pd, xgboost
birds = pd.read_csv({str(ROOT / "examples/penguins/penguins.csv")!r})
birds = birds.astype(dict.fromkeys(["species", "island", "sex"], "category"))
X = birds.drop(columns="species").rename(columns={{"year": 'year"> &amp;'}})
X["island"] = X.island.cat.rename_categories({{"Dream": "</script><b>Dream"}})
model = xgboost.XGBClassifier(n_estimators=20).fit(X, birds.species.cat.codes)"""
ORACLE = """\
rows = xgboost.DMatrix(X, enable_categorical=True)
values = model.get_booster().predict(rows, pred_contribs=True)
print(json.dumps({"features": list(X), "values": values[..., :-1].tolist()}))"""

folder = Path(sys.argv[1])
os.environ["PYTHONPATH"] = str(ROOT / "extension/kernel")
sources = [SETUP, "%explain model X", "%interactions model X", ORACLE]
notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in sources])
NotebookClient(notebook, kernel_name="python3", record_timing=False).execute()
print(notebook.cells.pop().outputs[0].text)
notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
nbformat.write(notebook, folder / "penguins.ipynb")
NotebookNotary().sign(notebook)

notebook.cells[0].source += "  # Somebody else's."
nbformat.write(notebook, folder / "untrusted.ipynb")
