"""Why does the model predict that? Exact, fast Shapley explanations of tree models."""

from ._questions import Names, explain, importance, inspect, interactions
from .errors import EngineError, InputError, ShapLensWarning

__all__ = [
    "EngineError",
    "InputError",
    "Names",
    "ShapLensWarning",
    "explain",
    "importance",
    "inspect",
    "interactions",
]
