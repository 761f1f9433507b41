"""Why does the model predict that? Exact, fast Shapley explanations of tree models."""

from ._questions import explain, importance, interactions
from .errors import EngineError, InputError, ShapLensWarning

__all__ = ["EngineError", "InputError", "ShapLensWarning", "explain", "importance", "interactions"]
