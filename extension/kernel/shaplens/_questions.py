"""The verbs. Their keywords are the command line's options, and None is the default there."""

from __future__ import annotations

from typing import Any, Literal, TypeVar

from ._asking import Answer, ask, ask_interactions, summarise, tell
from ._inspection import Inspection
from ._objects import Names
from ._objects.libraries import file_source, is_path
from ._objects.models import class_labels
from ._options import Groups, Rows, bad_option, checked, is_whole
from ._results import Explanation, Importance, Interactions, Occasion, Path, Result, save
from .errors import InputError

__all__ = ["Names", "explain", "importance", "inspect", "interactions"]

Rounds = Literal["best", "all"] | int
Format = Literal["json", "csv", "parquet", "html", "shaplens"]
Delivered = TypeVar("Delivered", bound=Result | Inspection)


def explain(
    model: Any,
    X: Any,
    *,
    rows: Rows | None = None,
    target: str | int | None = None,
    background: Any = None,
    groups: Groups | None = None,
    method: Literal["auto", "quadrature", "linear", "table"] | None = None,
    table_memory: int | None = None,
    index: Literal["shapley", "banzhaf"] | None = None,
    weight: float | None = None,
    level: float | None = None,
    rounds: Rounds | None = None,
    precision: Literal["double", "single"] | None = None,
    threads: int | None = None,
    isa: Literal["avx512", "avx2", "neon", "baseline"] | None = None,
    seed: int | None = None,
    no_header: bool = False,
    absent: Literal["zero", "missing"] | None = None,
    sheet: str | int | None = None,
    background_sheet: str | int | None = None,
    encoding: str | None = None,
    empty_rows: Literal["keep", "skip"] | None = None,
    first_index: Literal[0, 1] | None = None,
    top: int | None = None,
    class_: str | int | None = None,
    output: Path | None = None,
    format: Format | None = None,
    check: bool = True,
    names: Names | None = None,
) -> Explanation:
    """Why this prediction? Splits each row's output, less the base value, over the features.

    Args:
        model: A fitted model or pipeline of XGBoost, LightGBM, CatBoost or scikit-learn, or a path.
        X: A pandas, Polars or Arrow table, a NumPy array, a sparse matrix, or a path. Columns are
            matched by name where both have names, and others are ignored.
        rows: Positions, a slice, a flag for each row, or text such as "0:100". Default: all.
        target: The outcome's column, which is never matched to a feature by position.
        background: A table whose rows, all of them, stand in for unknown features.
        groups: Features that count as one, such as {"size": ["width", "height_*"]}.
        method: The kernel. `table_memory` is the megabytes that "table" may take for each thread.
        index: The Shapley or the Banzhaf value. `weight` is Banzhaf's chance of a known feature.
        level: The level of bands. Default: 0.95.
        rounds: "best", "all" or the first N. Default: those that the model predicts with.
        precision: Default: "double".
        threads: Default: every core. Neither this nor `seed` changes the values.
        no_header: Match columns by position. `absent` is what a sparse matrix leaves out. `sheet`,
            `background_sheet`, `encoding`, `empty_rows` and `first_index` are for files.
        top: How many features to draw. `class_` is the class or output to draw.
        output: A file to save the result in, as its extension or `format` says.
        check: Whether to hold a few rows against the model's own predict.
        names: What messages call the model and the table.
    """
    options = _options(locals())
    answer = ask("explain", model, X, options)
    return _delivered(Explanation(answer.kept, occasion_of(answer, options)), options)


def interactions(
    model: Any,
    X: Any,
    *,
    rows: Rows | None = None,
    target: str | int | None = None,
    background: Any = None,
    groups: Groups | None = None,
    method: Literal["auto", "quadrature"] | None = None,
    order: int | None = None,
    index: Literal["shapley", "banzhaf", "k-sii", "fsi"] | None = None,
    weight: float | None = None,
    level: float | None = None,
    rounds: Rounds | None = None,
    precision: Literal["double", "single"] | None = None,
    threads: int | None = None,
    isa: Literal["avx512", "avx2", "neon", "baseline"] | None = None,
    seed: int | None = None,
    no_header: bool = False,
    absent: Literal["zero", "missing"] | None = None,
    sheet: str | int | None = None,
    background_sheet: str | int | None = None,
    encoding: str | None = None,
    empty_rows: Literal["keep", "skip"] | None = None,
    first_index: Literal[0, 1] | None = None,
    top: int | None = None,
    class_: str | int | None = None,
    output: Path | None = None,
    format: Format | None = None,
    check: bool = True,
    names: Names | None = None,
) -> Interactions:
    """What works together? Gives the `index` of each set of `order` features, by default pairs.

    `top` keeps only the strongest terms. The other keywords are those of `explain`.
    """
    options = _options(locals())
    answer, main_effects = ask_interactions(model, X, options)
    result = Interactions(answer.kept, occasion_of(answer, options), main_effects)
    return _delivered(result, options)


def importance(
    model: Any,
    X: Any,
    *,
    rows: Rows | None = None,
    target: str | int | None = None,
    background: Any = None,
    groups: Groups | None = None,
    method: Literal["auto", "mean-abs"] | None = None,
    index: Literal["shapley", "banzhaf"] | None = None,
    weight: float | None = None,
    level: float | None = None,
    rounds: Rounds | None = None,
    precision: Literal["double", "single"] | None = None,
    threads: int | None = None,
    isa: Literal["avx512", "avx2", "neon", "baseline"] | None = None,
    seed: int | None = None,
    no_header: bool = False,
    absent: Literal["zero", "missing"] | None = None,
    sheet: str | int | None = None,
    background_sheet: str | int | None = None,
    encoding: str | None = None,
    empty_rows: Literal["keep", "skip"] | None = None,
    first_index: Literal[0, 1] | None = None,
    top: int | None = None,
    class_: str | int | None = None,
    output: Path | None = None,
    format: Format | None = None,
    check: bool = True,
    names: Names | None = None,
) -> Importance:
    """What matters overall? Gives each feature's mean absolute value, with a band over the rows.

    The keywords are those of `explain`.
    """
    options = _options(locals())
    answer = ask("importance", model, X, options)
    return _delivered(Importance(answer.kept, occasion_of(answer, options)), options)


def inspect(
    model: Any,
    *,
    rounds: Rounds | None = None,
    top: int | None = None,
    output: Path | None = None,
    format: Format | None = None,
    names: Names | None = None,
) -> Inspection:
    """What is this model? The keywords are those of `explain`."""
    options = _options(locals())
    files = [file_source(model)["path"]] if is_path(model) else []
    return _delivered(Inspection(summarise(model, names, rounds), files, top), options)


def _options(arguments: dict[str, Any]) -> dict[str, Any]:
    options = checked({name: one for name, one in arguments.items() if name not in ("model", "X")})
    if "output" in options and not is_path(options["output"]):
        raise bad_option("output", options["output"], 'a path. "class_" chooses the class to draw')
    if "format" in options and "output" not in options:
        raise InputError('The option "format" is for the file that "output" names. Give both.')
    if "output" in options:
        inputs = [arguments.get(name) for name in ("model", "X", "background")]
        files = [file_source(one)["path"] for one in inputs if is_path(one)]
        save(None, options["output"], options.get("format"), files)
    return options


def occasion_of(answer: Answer, options: dict[str, Any]) -> Occasion:
    table, shown = answer.prepared.raw, options.get("class_")
    is_sklearns = answer.kept["context"]["origin"]["library"] == "scikit-learn"
    return Occasion(
        names=options.get("names"),
        files=answer.files,
        index=table.data.index if table and table.is_pandas else None,
        classes=class_labels(answer.prepared.estimator) if is_sklearns else (),
        top=options.get("top"),
        # As on the command line, a number is a class's label and not its position.
        output=str(shown) if is_whole(shown) else shown,
    )


def _delivered(result: Delivered, options: dict[str, Any]) -> Delivered:
    tell(result.warnings)
    if "output" in options:
        result.save(options["output"], options.get("format"))
    return result
