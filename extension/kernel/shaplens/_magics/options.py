"""The command line's options, read into the verbs' keywords. The engine judges their values."""

from __future__ import annotations

import argparse
import functools
import keyword
import math
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, NoReturn

from ..errors import InputError
from .words import split_words, unquoted

QUESTIONS = {
    "explain": "Why this prediction?",
    "interactions": "What works together?",
    "importance": "What matters overall?",
    "confirm": "Does a finding hold on fresh data?",
    "drift": "Which features moved between two tables?",
    "rules": "Is there a small readable model?",
    "inspect": "What is this model?",
}
_PRINTABLE = ("table", "json", "csv")


def _number(word: str) -> float:
    text = unquoted(word)
    for kind in (int, float):
        try:
            if math.isfinite(number := kind(text)):
                return number
        except (ValueError, OverflowError):
            continue
    raise argparse.ArgumentTypeError(f"give a number, not {word}")


def _numbers(word: str) -> list[float]:
    return [_number(part) for part in unquoted(word).split(",")]


def _count(word: str) -> int:
    if re.fullmatch(r"0*[1-9][0-9]*", unquoted(word)):
        return int(unquoted(word))
    raise argparse.ArgumentTypeError(f"give a whole number of 1 or more, not {word}")


def _rounds(word: str) -> str | int:
    if unquoted(word) in ("best", "all"):
        return unquoted(word)
    try:
        return _count(word)
    except argparse.ArgumentTypeError:
        message = f"give best, all or a whole number of 1 or more, not {word}"
        raise argparse.ArgumentTypeError(message) from None


def _sample(word: str) -> str | int:
    return "auto" if unquoted(word) == "auto" else _count(word)


def _columns(word: str) -> list[str]:
    names = [""]
    for piece in re.findall(r"\\[\\,=]|.", unquoted(word), re.DOTALL):
        if piece == ",":
            names.append("")
        else:
            names[-1] += piece[-1]
    if "" in names:
        raise argparse.ArgumentTypeError(f"give columns, such as age,income, not {word}")
    return names


def _rows(word: str) -> str:
    """Also a list or an array, as IPython prints it in place of `$name`."""
    text = unquoted(word)
    if re.fullmatch(r"\[[0-9,\s]+\]", text):
        return ",".join(re.findall(r"[0-9]+", text))
    return text


def _path(word: str) -> str:
    path = os.path.expanduser(unquoted(word))
    if not os.path.isdir(os.path.dirname(path) or os.curdir):
        raise argparse.ArgumentTypeError(f"there is no folder {os.path.dirname(path)}")
    if os.path.isdir(path) or path in ("", "-"):
        raise argparse.ArgumentTypeError(f"give the name of a file, not {word}")
    return path


def _refuse_batches(word: str) -> NoReturn:
    raise argparse.ArgumentTypeError(
        "a notebook's result is computed whole. Shorten it with --rows"
    )


def _group(word: str) -> tuple[str, list[str]]:
    """Only the first `=` ends the name, since one-hot columns are often called "colour=red"."""
    parts = [""]
    for piece in re.findall(r"\\[\\,=]|.", unquoted(word), re.DOTALL):
        if piece == ("=" if len(parts) == 1 else ","):
            parts.append("")
        else:
            parts[-1] += piece[-1]
    name, *features = parts
    if not name.strip() or not features or "" in features:
        message = f"give a name and its features, such as size=width,height, not {word}"
        raise argparse.ArgumentTypeError(message)
    return name, features


class _AddGroup(argparse.Action):
    def __call__(self, parser: object, found: Any, values: Any, flag: object = None) -> None:
        name, features = values
        groups = vars(found).setdefault(self.dest, {})
        if name in groups:
            raise argparse.ArgumentError(self, f'two are called "{name}". List its features in one')
        groups[name] = features


class _Option(NamedTuple):
    #: As the help shows it.
    spelling: str
    help: str
    read: Callable[[str], object] | None = unquoted
    #: More for `add_argument`.
    how: Mapping[str, Any] = {}


_ROUNDS = _Option("--rounds ROUNDS", "the boosting rounds: best, all or the first so many", _rounds)
_OF_EVERY_VERB = (
    _Option("-o --output FILE", "also write a file, in the format that its extension names", _path),
    _Option("-f --format NAME", "the file's format; without --output, json or csv is printed"),
)
_OF_EVERY_TABLE = (
    _Option("--rows ROWS", "such as 0:100 (from 0, end excluded) or 3,17", _rows),
    _Option("--target COLUMN", "the outcome's column, which is never taken for a feature"),
    _Option("--level SHARE", "the level of the bands and tests", _number),
    _Option("--threads COUNT", "how many to use", _count),
    _Option("--seed NUMBER", "seeds all that is random, and never exact values", _number),
    _Option("--top COUNT", "how many to chart, keep or test", _count),
    _Option("--no-header", "match columns by position", None),
    _Option("--sheet NAME", "a workbook's sheet, by name or from 1"),
    _Option("--encoding NAME", "of a text file"),
    _Option("--empty-rows WHAT", "keep or skip a CSV file's rows of separators alone"),
)
_OF_MODELS = (
    *_OF_EVERY_TABLE,
    _Option("--first-index 0|1", "LIBSVM: the first feature's index", _number),
    _Option("--absent MEANING", "zero or missing: an entry that a sparse row leaves out"),
    _ROUNDS,
    _Option("--method NAME", "the algorithm; the default picks the best"),
    _Option("--class NAME", "the class to chart first, or that counts against the rest"),
)
_OF_PLAYERS = (
    _Option(
        "--group NAME=FEATURES",
        "features that count as one, such as size=width,height; repeatable",
        _group,
        {"dest": "groups", "action": _AddGroup},
    ),
    _Option("--isa NAME", "the instruction set"),
)
_OF_KERNELS = (
    _Option("--gamma NUMBER", "of the kernel; a larger one sees finer changes", _number),
    _Option("--row-pairs COUNT", "about the most pairs of rows to use", _count),
)
_FEATURES = _Option("--features COLUMNS", "such as age,income", _columns, {"action": "extend"})
_OF_GAMES = (
    *_OF_MODELS,
    *_OF_PLAYERS,
    _Option("--background DATA", "rows that stand in for unknown features", str),
    _Option("--background-sheet NAME", "the background's sheet"),
    _Option("--index NAME", "shapley, banzhaf or beta; for interactions k-sii or fsi, not beta"),
    _Option("--removal NAME", "marginal, baseline or conditional"),
    _Option("--calls COUNT", "the most calls of the model for each row", _count),
    _Option("--weight CHANCE", "with --index banzhaf: the chance that a feature is known", _number),
    _Option("--precision NAME", "double or single"),
    _Option("--batch-rows COUNT", argparse.SUPPRESS, _refuse_batches),
)
_OF_VALUES = (
    *_OF_GAMES,
    _Option("--beta A,B", "with --index beta: its two numbers", _numbers),
    _Option("--tolerance SHARE", "the error at which sampling stops", _number),
)
_OF_REFITS = (
    _Option(
        "--refits MODELS",
        "the model trained again: models, a list of them, or how many to fit to --train",
        str,
        {"nargs": "+"},
    ),
    _Option("--train (X,y)", "what the model learned from, to resample for --refits", str),
)
_OF_COLUMNS = (
    _FEATURES,
    _Option("--task NAME", "regression or classification; the default goes by the target"),
)
_OF_ONE_VERB: dict[str, tuple[_Option, ...]] = {
    "explain": (
        *_OF_VALUES,
        *_OF_REFITS,
        _Option("--table-memory MB", "with --method table: the most per thread", _count),
        _Option("--order COUNT", "for --method star: the most features that interact", _count),
        _Option("--save-spectrum FILE", "with --method fourier: keep the copy", _path),
        _Option("--radius DISTANCE", "how far can values move when a row moves so far?", _number),
        _Option("--lipschitz SLOPE", "the model's steepest slope, for a bound", _number),
        _Option("--rival MODEL", "how far can values move under this other model?", str),
    ),
    "interactions": (*_OF_GAMES, _Option("--order COUNT", "the features in a term", _count)),
    "importance": (
        *_OF_VALUES,
        *_OF_REFITS,
        *_OF_COLUMNS,
        *_OF_KERNELS,
        _Option("--by-row", "also split each row's loss over the features", None),
        _Option("--sample COUNT", "only so many random rows, or auto", _sample),
        _Option("--draws COUNT", "the most orders, samples or pairs of subsets to draw", _count),
        _Option("--trees COUNT", "of the built-in forest", _count),
        _Option("--leaf-rows COUNT", "the fewest rows in its leaves", _count),
        _Option("--learner ESTIMATOR", "your own, in place of the built-in one", str),
        _Option("--folds COUNT", "for cross-fitting", _count),
        _Option("--measure NAME", "r2, deviance, accuracy or auc"),
    ),
    "confirm": (
        *_OF_MODELS,
        *_OF_COLUMNS,
        _Option(
            "--pair COLUMNS",
            "two whose product is tested; repeatable",
            _columns,
            {"dest": "pairs", "action": "append"},
        ),
        _Option("--model MODEL", "test what this model's explanations rank first", str),
        _Option("--findings RESULT", "test what an earlier result ranks first", str),
        _Option(
            "--covariates COLUMNS", "what every test adjusts for", _columns, {"action": "extend"}
        ),
        _Option("--correction NAME", "holm, bonferroni, bh or none"),
    ),
    "drift": (
        *_OF_EVERY_TABLE,
        *_OF_PLAYERS,
        *_OF_KERNELS,
        _FEATURES,
        _Option("--permutations COUNT", "for the test", _count),
        _Option("--other-sheet NAME", "the second table's sheet"),
    ),
    "rules": (
        *_OF_MODELS,
        *_OF_COLUMNS,
        _Option("--model MODEL", "learn this model's predictions in place of the outcome", str),
        _Option("--save-model FILE", "keep the rules as a model", _path),
        _Option("--sample COUNT", "only so many random rows", _count),
        _Option("--trees COUNT", "of the forest that proposes rules", _count),
        _Option("--draws COUNT", "with --method ruleshap: the sweeps of each chain", _count),
    ),
    "inspect": (_ROUNDS,),
}
#: These take a table, and a model only as an option.
OF_A_TABLE = ("confirm", "rules")
_OPERANDS = {"drift": ("DATA_A", "DATA_B"), "inspect": ("MODEL",)}


def operands_of(verb: str) -> tuple[str, ...]:
    return ("DATA",) if verb in OF_A_TABLE else _OPERANDS.get(verb, ("MODEL", "DATA"))


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}. {self.prog}? lists the options.")


@functools.cache
def parser_of(verb: str) -> argparse.ArgumentParser:
    """What is not given is left out, so the defaults are the verbs' own."""
    parser = _Parser(
        prog=f"%{verb}",
        usage=f"%(prog)s {' '.join(f'[{name}]' for name in operands_of(verb))} [options]",
        description=f"{QUESTIONS[verb]} Give variables, Python expressions or files, or leave out "
        f"what has one candidate. %%{verb} runs its cell, and takes the model that it fitted.",
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
        add_help=False,
    )
    for option in (*_OF_ONE_VERB[verb], *_OF_EVERY_VERB):
        if option.read is None:
            parser.add_argument(option.spelling, action="store_true", help=option.help)
            continue
        *flags, value = option.spelling.split()
        name = flags[-1].removeprefix("--").replace("-", "_")
        how = {"dest": f"{name}_" if keyword.iskeyword(name) else name, **option.how}
        parser.add_argument(*flags, metavar=value, help=option.help, type=option.read, **how)
    parser.add_argument("-h", "--help", action="store_true", help="show this")
    return parser


class Line(NamedTuple):
    operands: list[str]
    options: dict[str, Any]
    #: The words that are not operands.
    option_words: list[str]


class _Word(str):
    """Unlike equal strings, equal words are never the same object."""


def read_line(verb: str, text: str) -> Line:
    parser = parser_of(verb)
    words = [_Word(word) for word in split_words(text)]
    found, operands = parser.parse_known_args(words)
    for word in operands:
        if word.startswith("-"):
            parser.error(f"there is no option {word}")
    if len(operands) > len(operands_of(verb)):
        parser.error(
            f"too many arguments: {' '.join(operands)}. Put an expression with spaces in brackets"
        )
    if "output" not in found and vars(found).get("format", "table") not in _PRINTABLE:
        parser.error(f"--format is {found.format}. Give {', '.join(_PRINTABLE)}, or add --output")
    # By identity, since an option's value may be spelled as an operand is.
    others = [str(word) for word in words if not any(word is operand for operand in operands)]
    return Line([str(word) for word in operands], vars(found), others)
