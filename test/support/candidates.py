"""Writes files that the editor's pickers must tell apart, and prints the pickles' names."""

import gzip
import json
import pickle
import sys
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge
from sklearn.preprocessing import StandardScaler

folder = Path(sys.argv[1])
frame = pd.DataFrame({"a": [0.0, 1.0], "b": [2.0, 5.0]})
model = Ridge().fit(frame, [0, 1])


def dump(**objects: object) -> list[str]:
    names = []
    for kind, value in objects.items():
        for protocol in range(6):
            names.append(f"{kind}-{protocol}.pkl")
            (folder / names[-1]).write_bytes(pickle.dumps(value, protocol))
        names.append(f"{kind}.joblib.gz")
        joblib.dump(value, folder / names[-1])
    return names


for name, width in {"two": 2, "three": 3, "four": 4}.items():
    np.save(folder / name, np.ones((3, width)))
(folder / "two.npy.gz").write_bytes(gzip.compress((folder / "two.npy").read_bytes()))
with pd.ExcelWriter(folder / "book.xlsx", engine="openpyxl") as book:
    frame.to_excel(book, sheet_name="2", index=False)
    pd.DataFrame({"c": [1]}).to_excel(book, sheet_name="1", index=False)
    book.sheets["1"].sheet_state = "hidden"

others = dump(frame=frame, series=frame["a"], array=np.ones(3), scaler=StandardScaler().fit(frame))
models = dump(model=model, bundle={"rows": frame, "model": model}, pair=(frame, model))
json.dump({"others": others, "models": models}, sys.stdout)
