"""`explain` and `importance` for Spark DataFrames. See docs/scale.md.

The model is broadcast once, and each Python worker runs one engine. A row gets the values that it
would get if the whole table were explained on one machine.
"""

from importlib.util import find_spec

if not all(find_spec(name) for name in ("pyspark", "pyarrow", "pandas")):
    raise ImportError('shaplens.spark needs PySpark, pyarrow and pandas: pip install ".[spark]"')

from ._verbs import explain, importance

__all__ = ["explain", "importance"]
