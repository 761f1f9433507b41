"""The struct column that holds each row's explanation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark.sql.types import DoubleType, StructField, StructType

_TOTALS = ("base", "margin", "prediction")
#: Spark bounds a batch by what goes in, which for many classes is far less than what comes out.
_BATCH_BYTES = 2**26


@dataclass(frozen=True)
class Layout:
    features: list[str]
    outputs: list[str]
    has_band: bool
    #: The positions in `features` of the struct's fields.
    order: list[int]

    @property
    def _names(self) -> list[str]:
        return [self.features[at] for at in self.order]

    @property
    def _by_feature(self) -> tuple[str, ...]:
        return ("values", "low", "high") if self.has_band else ("values",)

    @property
    def most_rows(self) -> int:
        cells = len(self.outputs) * (len(_TOTALS) + len(self._by_feature) * len(self.features))
        return max(1, _BATCH_BYTES // (8 * cells))

    def spark_type(self) -> StructType:
        values = StructType([StructField(name, DoubleType()) for name in self._names])
        totals = [StructField(name, DoubleType()) for name in _TOTALS]
        output = StructType([*totals, *(StructField(name, values) for name in self._by_feature)])
        if len(self.outputs) == 1:
            return output
        return StructType([StructField(name, output) for name in self.outputs])

    def cells(self, explanation: dict[str, Any], row_count: int) -> pa.StructArray:
        """The values stay in the memory in which they arrived."""
        if [explanation["features"], explanation["outputs"]] != [self.features, self.outputs]:
            raise RuntimeError("A worker read the model differently. Install one release on all.")
        arrays = explanation["arrays"]
        zeros = np.zeros(row_count)
        values = arrays["values"].reshape(-1, row_count)
        stored = [values]
        if self.has_band:
            reach = arrays["halfWidth"].reshape(-1, row_count)
            stored += [values - reach, values + reach]

        def of_output(output: int) -> pa.StructArray:
            series = arrays["featureSeries"].reshape(len(self.outputs), -1)[output, self.order]
            totals = [np.full(row_count, explanation["base"][output], np.float64)]
            totals += [arrays[name].reshape(-1, row_count)[output] for name in _TOTALS[1:]]
            by_feature = [
                _struct([zeros if at < 0 else numbers[at] for at in series], self._names)
                for numbers in stored
            ]
            return _struct([*totals, *by_feature], [*_TOTALS, *self._by_feature])

        outputs = [of_output(output) for output in range(len(self.outputs))]
        return outputs[0] if len(outputs) == 1 else _struct(outputs, self.outputs)


def _struct(fields: list[Any], names: Sequence[str]) -> pa.StructArray:
    return pa.StructArray.from_arrays(fields, list(names))
