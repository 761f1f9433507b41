"""Why does the model predict that? Exact, fast Shapley explanations of tree models."""

from ._findings import Confirmation, Importance, Ranking, RowLosses
from ._inspection import Inspection
from ._questions import Names, confirm, explain, importance, inspect, interactions
from ._results import Band, Explanation, Interactions, Result
from ._tree_explainer import TreeExplainer
from .errors import EngineError, InputError, ShapLensWarning

__all__ = [
    "Band",
    "Confirmation",
    "EngineError",
    "Explanation",
    "Importance",
    "InputError",
    "Inspection",
    "Interactions",
    "Names",
    "Ranking",
    "Result",
    "RowLosses",
    "ShapLensWarning",
    "TreeExplainer",
    "confirm",
    "explain",
    "importance",
    "inspect",
    "interactions",
]


def load_ipython_extension(shell: object) -> None:
    """What `%load_ext shaplens` calls."""
    from ._magics import register

    register(shell)
