"""The verbs. Their keywords are the command line's options, and None is the default there."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, TypeVar

from ._asking import Answer, ask, ask_interactions, summarise, tell
from ._drift import Drift, ask_drift
from ._findings import Confirmation, Importance, caution_if_reused, leading
from ._inspection import Inspection
from ._learning import ask_of_table
from ._objects import Names
from ._objects.libraries import file_source, is_path
from ._objects.models import class_labels
from ._options import DATA_METHODS, Columns, Groups, Rows, bad_option, checked, is_whole
from ._refits import gathered
from ._results import Explanation, Interactions, Occasion, Path, Result, save
from ._rules import Rules, model_destination
from .errors import InputError

__all__ = ["Names", "confirm", "drift", "explain", "importance", "inspect", "interactions", "rules"]

Rounds = Literal["best", "all"] | int
Format = Literal["json", "csv", "parquet", "html", "shaplens"]
Task = Literal["regression", "classification"]
ImportanceMethod = Literal[
    "auto",
    "mean-abs",
    "r2",
    "sage",
    "sub-sage",
    "shapley-effects",
    "ensemble",
    "shaff",
    "sobol-mda",
    "spvim",
    "hsic",
]
ExplainMethod = Literal[
    "auto",
    "quadrature",
    "linear",
    "table",
    "pkex",
    "enumeration",
    "star",
    "fourier",
    "kernel",
    "permutation",
    "unbiased-kernel",
    "gels",
    "arm",
    "stable-shap",
    "lime",
]
Removal = Literal["marginal", "baseline", "conditional"]
ValueIndex = Literal["shapley", "banzhaf", "beta"]
Delivered = TypeVar("Delivered", bound=Result | Inspection)


def explain(
    model: Any,
    X: Any,
    *,
    rows: Rows | None = None,
    target: str | int | None = None,
    background: Any = None,
    groups: Groups | None = None,
    method: ExplainMethod | None = None,
    removal: Removal | None = None,
    calls: int | None = None,
    tolerance: float | None = None,
    order: int | None = None,
    save_spectrum: Path | None = None,
    radius: float | None = None,
    lipschitz: float | None = None,
    rival: Any = None,
    table_memory: int | None = None,
    refits: Any = None,
    train: Any = None,
    index: ValueIndex | None = None,
    beta: Sequence[float] | None = None,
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
        model: Any fitted model or pipeline, a function from a table to its scores, or a path.
        X: A pandas, Polars or Arrow table, a NumPy array, a sparse matrix, or a path. Columns are
            matched by name where both have names, and others are ignored.
        rows: Positions, a slice, a flag for each row, or text such as "0:100". Default: all.
        target: The outcome's column, which is never matched to a feature by position.
        background: A table whose rows, all of them, stand in for unknown features.
        groups: Features that count as one, such as {"size": ["width", "height_*"]}.
        method: Default: the best that the model allows. `table_memory` is the megabytes that
            "table" may take for each thread, and `order` the most features that interact, for
            "star". `save_spectrum` is a file to keep the copy that "fourier" makes.
        removal: Where unknown features come from: each background row, one typical row, or a
            Gaussian given the known ones.
        calls: Where the model is called: the most rows that it scores for each explained row.
        tolerance: Sampling stops once every error is this share of the values' range.
        radius: Asks how far values can move when a row moves this far. With the model's
            `lipschitz` constant, that is a bound. `rival` asks the same of another model.
        refits: The model trained again, for a band: a list of models or paths, or what
            `cross_validate(return_estimator=True)` gives. A number fits so many copies here, each
            to resampled rows of `train`, which is `(X_train, y_train)`.
        index: The kind of value. `weight` is Banzhaf's chance of a known feature, and `beta` the
            two numbers of Beta Shapley.
        level: The level of bands. Default: 0.95.
        rounds: "best", "all" or the first N. Default: those that the model predicts with.
        precision: Default: "double".
        threads: Default: every core. Neither this nor `seed` changes exact values.
        no_header: Match columns by position. `absent` is what a sparse matrix leaves out. `sheet`,
            `background_sheet`, `encoding`, `empty_rows` and `first_index` are for files.
        top: How many features to draw, and for sampling to verify the ranks of.
        class_: The class or output to draw.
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
    method: Literal["auto", "quadrature", "pkex", "enumeration"] | None = None,
    removal: Removal | None = None,
    calls: int | None = None,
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
    model: Any = None,
    X: Any = None,
    *,
    rows: Rows | None = None,
    target: Any = None,
    background: Any = None,
    groups: Groups | None = None,
    method: ImportanceMethod | None = None,
    removal: Removal | None = None,
    calls: int | None = None,
    sample: int | Literal["auto"] | None = None,
    by_row: bool = False,
    draws: int | None = None,
    tolerance: float | None = None,
    refits: Any = None,
    train: Any = None,
    features: Columns | None = None,
    task: Task | None = None,
    trees: int | None = None,
    leaf_rows: int | None = None,
    learner: Any = None,
    folds: int | None = None,
    measure: Literal["r2", "deviance", "accuracy", "auc"] | None = None,
    gamma: float | None = None,
    row_pairs: int | None = None,
    index: ValueIndex | None = None,
    beta: Sequence[float] | None = None,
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
    """What matters overall, and how sure is the ranking?

    Args:
        method: Default: "mean-abs", each feature's mean absolute value. "shaff", "sobol-mda",
            "spvim" and "hsic" also take the table alone: `importance(X, method=...)`.
        target: The outcome: a column's name, or a value for each row.
        class_: With an outcome, the class that counts against the rest. Else the one to draw.
        sample: Only so many random rows, or "auto" for a quick answer.
        by_row: Also splits each row's loss over the features.
        draws: The most orders, bootstrap samples or pairs of subsets to draw.
        tolerance: Sampling stops once every error is this share of the values' range.
        refits: The other models of an "ensemble", as for `explain`.
        features: The columns to learn from. Default: the model's, or all but the target.
        trees: Of the built-in forest. `leaf_rows` is the fewest rows in its leaves.
        learner: For "spvim" and "sobol-mda": any estimator with fit and predict, in place of the
            built-in one. Copies of it are fitted on `folds` folds, and judged by `measure`.
        gamma: For "hsic", as for `drift`. So is `row_pairs`.

    The other keywords are those of `explain`.
    """
    if X is None and method in DATA_METHODS:
        model, X = None, model
    if X is None or (model is None and method not in DATA_METHODS):
        raise InputError(
            'Give a model and then a table. Only "shaff", "sobol-mda", "spvim" and "hsic" need '
            "no model."
        )
    options = _options(locals(), takes_outcome=True)
    if method not in (None, "auto", "mean-abs"):
        _take_class_as_label(options)
    if method in DATA_METHODS:
        answer = ask_of_table("importance", model, X, options)
    elif learner is not None:
        raise InputError('The option "learner" is for the methods "spvim" and "sobol-mda".')
    else:
        answer = ask("importance", model, X, options)
    return _delivered(Importance(answer.kept, occasion_of(answer, options)), options)


def confirm(
    X: Any,
    *,
    target: Any = None,
    findings: Result | Sequence[Result] | None = None,
    model: Any = None,
    top: int | None = None,
    features: Columns | None = None,
    pairs: Sequence[Sequence[str | int]] | None = None,
    covariates: Columns | None = None,
    class_: str | int | None = None,
    task: Task | None = None,
    method: Literal["auto", "double", "single", "normal"] | None = None,
    correction: Literal["holm", "bonferroni", "bh", "none"] | None = None,
    level: float | None = None,
    rows: Rows | None = None,
    rounds: Rounds | None = None,
    threads: int | None = None,
    seed: int | None = None,
    no_header: bool = False,
    absent: Literal["zero", "missing"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    empty_rows: Literal["keep", "skip"] | None = None,
    first_index: Literal[0, 1] | None = None,
    output: Path | None = None,
    format: Format | None = None,
    names: Names | None = None,
) -> Confirmation:
    """Does a finding hold on fresh data? Tests features and pairs on held-out rows.

    Args:
        target: The outcome: a column's name, or a value for each row.
        findings: Earlier results, whose `top` features or pairs are tested. Default: 10 of each.
        model: Tests the `top` features and pairs of this model's explanations.
        features: Columns to test, and `pairs` of them. With nothing named: every column.
        covariates: Columns that every test adjusts for.
        class_: The label that counts as a case. Default: the last of two.
        method: The tail for two classes. Default: the "double" saddlepoint.
        correction: For the number of tests. Default: "holm". `level` is one less the error rate.

    The other keywords are those of `explain`.
    """
    options = _options(locals(), takes_outcome=True)
    _take_class_as_label(options)
    if findings is not None:
        for name, found in leading(findings, top or 10).items():
            options[name] = [*options.get(name, ()), *found]
    answer = ask_of_table("confirm", model, X, options)
    if findings is not None:
        answer.kept["result"]["warnings"] += caution_if_reused(findings, answer.kept)
    if model is not None or findings is not None:
        options.pop("top", None)
    return _delivered(Confirmation(answer.kept, occasion_of(answer, options)), options)


def drift(
    X: Any,
    other: Any,
    *,
    features: Columns | None = None,
    groups: Groups | None = None,
    target: str | int | None = None,
    rows: Rows | None = None,
    permutations: int | None = None,
    gamma: float | None = None,
    row_pairs: int | None = None,
    level: float | None = None,
    threads: int | None = None,
    isa: Literal["avx512", "avx2", "neon", "baseline"] | None = None,
    seed: int | None = None,
    no_header: bool = False,
    sheet: str | int | None = None,
    other_sheet: str | int | None = None,
    encoding: str | None = None,
    empty_rows: Literal["keep", "skip"] | None = None,
    top: int | None = None,
    output: Path | None = None,
    format: Format | None = None,
    names: Names | None = None,
) -> Drift:
    """Which features moved between two tables? Tests for a difference, and splits it over them.

    Args:
        features: The columns to compare. Default: all that both have, but for the `target`.
        rows: Of each table.
        permutations: For the test. Default: 199.
        gamma: Of the kernel. A larger one sees finer changes. Default: by the median distance.
        row_pairs: About the most pairs of rows to use. Default: 64 million.
        names: What messages and outputs call the two tables.

    The other keywords are those of `explain`.
    """
    options = _options(locals())
    answer = ask_drift(X, other, options)
    return _delivered(Drift(answer.kept, Occasion(files=answer.files, top=top)), options)


def rules(
    X: Any,
    *,
    target: Any = None,
    model: Any = None,
    method: Literal["auto", "sirus", "ruleshap"] | None = None,
    save_model: Path | None = None,
    features: Columns | None = None,
    class_: str | int | None = None,
    task: Task | None = None,
    top: int | None = None,
    trees: int | None = None,
    draws: int | None = None,
    level: float | None = None,
    sample: int | None = None,
    rows: Rows | None = None,
    rounds: Rounds | None = None,
    threads: int | None = None,
    seed: int | None = None,
    no_header: bool = False,
    absent: Literal["zero", "missing"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    empty_rows: Literal["keep", "skip"] | None = None,
    first_index: Literal[0, 1] | None = None,
    output: Path | None = None,
    format: Format | None = None,
    check: bool = True,
    names: Names | None = None,
) -> Rules:
    """Is there a small readable model? Fits rules to the outcome, or to a model's predictions.

    Args:
        target: The outcome: a column's name, or a value for each row.
        model: Anything that `explain` takes. Its predictions are learnt in place of the outcome.
        method: Default: "sirus", a few stable rules. "ruleshap" has rules and lines with bands.
        save_model: A file to keep the rule model in.
        features: The columns to learn from. Default: the model's, or all but the target.
        class_: The class that counts against the rest, or the model's output to learn.
        top: For "sirus" how many rules to keep, and for "ruleshap" how many to list.
        trees: Of the forest that proposes rules.
        draws: For "ruleshap": the sweeps of each chain. `level` is that of its bands.
        sample: Only so many random rows. Default: all, and 5,000 for "ruleshap".

    The other keywords are those of `explain`.
    """
    options = _options(locals(), takes_outcome=True)
    _take_class_as_label(options)
    if model is None and (target is None or rounds is not None):
        raise InputError(
            "Say what the rules are to learn: an outcome with target=, or predictions with model=."
            if rounds is None
            else 'The option "rounds" is for the model. Give both.'
        )
    if sample is not None and not is_whole(sample):
        raise bad_option("sample", sample, "a number of rows")
    if save_model is not None:
        files = [file_source(one)["path"] for one in (X, model) if is_path(one)]
        path = model_destination(save_model, files)["path"]
        if output is not None and file_source(output)["path"] == path:
            raise InputError('"output" and "save_model" name the same file. Give each its own.')
        save(None, path, "json", files)
    if model is None:
        answer = ask_of_table("rules", None, X, options)
    else:
        answer = ask("rules", model, X, options)
    if method != "ruleshap":
        # It has sized the model, and must not also cut the charts of features.
        options.pop("top", None)
    result = Rules(answer.kept, occasion_of(answer, options))
    if save_model is not None:
        result.save_model(save_model)
    return _delivered(result, options)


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


def _take_class_as_label(options: dict[str, Any]) -> None:
    """It then says what the outcome means, and not which output to draw."""
    if "class_" in options:
        options["label"] = str(options.pop("class_"))


def _options(arguments: dict[str, Any], takes_outcome: bool = False) -> dict[str, Any]:
    keywords = {name: one for name, one in arguments.items() if name not in ("model", "X", "other")}
    options = checked(keywords, takes_outcome)
    if "output" in options and not is_path(options["output"]):
        raise bad_option("output", options["output"], 'a path. "class_" chooses the class to draw')
    if "format" in options and "output" not in options:
        raise InputError('The option "format" is for the file that "output" names. Give both.')
    if "output" in options:
        inputs = [arguments.get(name) for name in ("model", "X", "other", "background", "rival")]
        inputs += options["refits"] if isinstance(options.get("refits"), (list, tuple)) else []
        files = [file_source(one)["path"] for one in inputs if is_path(one)]
        save(None, options["output"], options.get("format"), files)
        if file_source(options["output"])["path"] == options.get("save_spectrum"):
            raise InputError('"output" and "save_spectrum" name the same file. Give each its own.')
    if options.keys() & {"refits", "train"}:
        options["refits"] = gathered(arguments["model"], options)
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
