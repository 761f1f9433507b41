"""Answers the engine's `refit` requests with the user's own estimator."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._forks import fork_safely
from ._objects.libraries import is_a
from ._objects.library_tables import take
from ._objects.tables import Table
from ._options import bad_option
from ._refits import fit, unfitted_copy
from .errors import InputError


class Learner:
    """A column that is left out is made constant, not dropped.

    So steps and settings that name columns, or count them, still mean the right ones.
    """

    def __init__(self, estimator: Any, table: Table | None, seed: Any) -> None:
        if isinstance(estimator, type) or not hasattr(estimator, "fit"):
            raise bad_option("learner", estimator, "an estimator, such as RandomForestRegressor()")
        if table is None or table.is_sparse:
            raise InputError('The option "learner" needs a data frame or a dense array in memory.')
        self._estimator, self._table, self._seed = estimator, table, seed
        self._columns: list[int] = []

    def __call__(self, request: dict[str, Any]) -> Any:
        # The first request is for every feature.
        self._columns = self._columns or request["columns"].tolist()
        return fork_safely(lambda: self._cross_fit(request))

    def _cross_fit(self, request: dict[str, Any]) -> Any:
        rows, folds, class_count = request["rows"], request["folds"], request["classCount"]
        outcome = request["outcome"].astype(np.int64 if class_count else np.float64)
        data = Table(self._with_only(request["columns"].tolist(), rows), self._table.name)
        everything = range(data.column_count)
        predictions = np.zeros((class_count or 1, len(rows)))
        if class_count and not hasattr(self._estimator, "predict_proba"):
            raise InputError(
                "The target holds classes, so the learner needs predict_proba. Give a classifier, "
                'or task="regression".'
            )
        for fold in np.unique(folds):
            seen, unseen = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
            # Some classifiers insist on labels without a gap, which a rare class may leave.
            labels, codes = np.unique(outcome[seen], return_inverse=True)
            fresh = unfitted_copy(self._estimator, int(self._seed) % 2**31)
            fit(fresh, take(data, everything, seen), codes if class_count else outcome[seen])
            held_out = take(data, everything, unseen)
            if class_count:
                predictions[np.ix_(labels, unseen)] = np.asarray(fresh.predict_proba(held_out)).T
            else:
                predictions[0, unseen] = np.ravel(fresh.predict(held_out))
        return predictions.ravel()

    def _with_only(self, known: list[int], rows: Any) -> Any:
        data = take(self._table, self._columns, rows)
        for at, position in enumerate(self._columns):
            if position in known:
                continue
            column = self._table.columns[position]
            cells = column.cells[rows]
            filled = int(np.argmax(cells >= 0 if column.type == "text" else ~np.isnan(cells)))
            same = np.full(len(rows), filled)
            if is_a(data, "pandas", "DataFrame"):
                data.isetitem(at, data.iloc[:, at].array.take(same))
            elif is_a(data, "polars", "DataFrame"):
                data = data.with_columns(data.to_series(at).gather(same))
            else:
                data[:, at] = data[filled, at]
        return data
