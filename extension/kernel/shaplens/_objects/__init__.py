"""Turns a notebook's objects into the protocol's models and tables.

`model_source` and `table_source` convert one object each. Prefer `prepare(model, table)`, which
also knows how the model's library reads the table's categories. Its `.model` and `.table` are the
protocol's forms, and its `.warnings` are for the user. Where the engine refuses a pipeline as an
`unsupported-model`, and `has_steps(model)`, prepare it again with `run_steps=True`: Python then
runs the steps, and the engine is given the last one and the transformed table. `.groups` then
makes one player of what each raw column became, and `.background` has been through the same steps.

The VS Code extension also runs this code in kernels that lack the package. So it imports nothing of
the package but `errors` and `_framing`, and no library but NumPy and those already loaded.
"""

from .models import model_source
from .prepared import Names, Prepared, prepare
from .steps import has_steps
from .tables import table_source

__all__ = ["Names", "Prepared", "has_steps", "model_source", "prepare", "table_source"]
