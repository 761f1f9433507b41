"""Why does the model predict that? Fast Shapley explanations, exact where they can be."""

from ._drift import Drift
from ._findings import Confirmation, Importance, Ranking, RowLosses
from ._inspection import Inspection
from ._questions import Names, confirm, drift, explain, importance, inspect, interactions, rules
from ._results import Band, Explanation, Interactions, Result
from ._rules import Rules
from ._tree_explainer import TreeExplainer
from .errors import EngineError, InputError, ShapLensWarning

__all__ = [
    "Band",
    "Confirmation",
    "Drift",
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
    "Rules",
    "ShapLensWarning",
    "TreeExplainer",
    "confirm",
    "drift",
    "explain",
    "importance",
    "inspect",
    "interactions",
    "rules",
]


def load_ipython_extension(shell: object) -> None:
    """What `%load_ext shaplens` calls."""
    from ._magics import register

    register(shell)
