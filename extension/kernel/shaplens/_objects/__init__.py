"""Turns a notebook's objects into the protocol's models and tables.

The VS Code extension also runs this code in kernels that lack the package. So it imports nothing of
the package but `errors` and `_framing`, and no library but NumPy and those already loaded.
"""

from .models import model_source
from .tables import table_source

__all__ = ["model_source", "table_source"]
