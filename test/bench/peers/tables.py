"""The benchmark's tables, with text as categories and empty cells as missing."""

import gzip
import hashlib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pandas as pd

FASHION_FOLDER = Path("/usr/share/datasets/fashion-mnist")
CODES_SUFFIX = "-codes"
COMPLETE_SUFFIX = "-complete"


@dataclass(frozen=True)
class Table:
    name: str
    features: pd.DataFrame
    target: np.ndarray
    # Zero for regression.
    classes: int

    @cached_property
    def fingerprint(self) -> str:
        """Keeps models that were trained on other data out of this table's cache."""
        hashes = pd.util.hash_pandas_object(self.features, index=False).to_numpy()
        return hashlib.sha256(hashes.tobytes() + self.target.tobytes()).hexdigest()[:12]

    def rows(self, count: int, start: int = 0) -> pd.DataFrame:
        """A table that is too short is repeated."""
        positions = np.arange(start, start + count) % len(self.features)
        return self.features.iloc[positions].reset_index(drop=True)


def read_csv(path: Path, target: str) -> tuple[pd.DataFrame, pd.Series]:
    frame = pd.read_csv(path)
    features = frame.drop(columns=target)
    text = features.select_dtypes(exclude="number").columns
    return features.astype(dict.fromkeys(text, "category")), frame[target]


def read_idx(name: str, header_bytes: int) -> np.ndarray:
    content = gzip.decompress((FASHION_FOLDER / name).read_bytes())
    return np.frombuffer(content, np.uint8, offset=header_bytes)


def pixel_frame(pixels: np.ndarray) -> pd.DataFrame:
    names = [f"pixel{position}" for position in range(pixels.shape[1])]
    return pd.DataFrame(pixels.astype(np.float32), columns=names)


def with_codes(features: pd.DataFrame) -> pd.DataFrame:
    codes = {
        name: column.cat.codes.where(column.notna())
        for name, column in features.select_dtypes("category").items()
    }
    return features.assign(**codes).astype(np.float64)


@cache
def load_table(name: str, folder: Path | None) -> Table:
    """A twin's name ends in `-codes` (no categories) or `-complete` (no missing cells either)."""
    if name.endswith(COMPLETE_SUFFIX):
        table = load_table(name.removesuffix(COMPLETE_SUFFIX) + CODES_SUFFIX, folder)
        complete = table.features.notna().all(axis=1).to_numpy()
        return Table(name, table.features[complete], table.target[complete], table.classes)
    if name.endswith(CODES_SUFFIX):
        table = load_table(name.removesuffix(CODES_SUFFIX), folder)
        return replace(table, name=name, features=with_codes(table.features))
    if name == "adult" and folder:
        features, income = read_csv(folder / "adult.csv", "income")
        return Table(name, features, income.str.startswith(">").to_numpy(np.int64), 2)
    if name == "housing" and folder:
        features, value = read_csv(folder / "housing.csv", "median_house_value")
        return Table(name, features, value.to_numpy(), 0)
    if name == "fashion":
        labels = read_idx("train-labels-idx1-ubyte.gz", 8)
        pixels = read_idx("train-images-idx3-ubyte.gz", 16).reshape(len(labels), -1)
        return Table(name, pixel_frame(pixels), labels, 10)
    if name == "digits":
        from sklearn.datasets import load_digits

        pixels, digit = load_digits(return_X_y=True)
        return Table(name, pixel_frame(pixels), digit % 2, 2)
    raise ValueError(f"There is no table named {name}.")
