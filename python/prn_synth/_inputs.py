"""Python values as the texts that the library reads."""

import json
import operator
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, Union

from . import _native
from .errors import InputError, _warn

if TYPE_CHECKING:
    from pandas import DataFrame

Path: TypeAlias = str | os.PathLike[str]
Levels: TypeAlias = str | Mapping[str, int | str]
Constraints: TypeAlias = Union[Mapping[str, Any], Path, "DataFrame", Iterable["Constraints"]]
Names: TypeAlias = str | Iterable[str]


class Options(TypedDict, total=False):
    """How to answer, as on the command line. None of it changes a complete answer."""

    engine: Literal["auto", "sat", "asp", "exact"]
    solver: Literal["cadical", "varisat"]
    reduction: Literal["none", "paper", "both"]
    verify: bool
    threads: int
    timeout: float | None
    memory: int | str | None


def to_json(value: object) -> bytes:
    """A line for each entry, so that a message's line number tells which. NumPy's numbers pass as numbers."""

    def plain(other: Any) -> object:
        return other.tolist() if hasattr(other, "tolist") else dict(other) if hasattr(other, "keys") else list(other)

    try:
        return json.dumps(value, default=plain, ensure_ascii=False, indent=0).encode()
    except (TypeError, ValueError) as error:
        raise InputError(f"this is not plain data such as a JSON file holds: {error}") from None


def several(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def whole(name: str, number: int | None) -> int | None:
    if number is not None and not 0 <= operator.index(number) < 2**64:
        raise InputError(f"{name}: expected a whole number, 0 or more, not {number}")
    return number


def _levels(levels: Levels) -> str:
    if isinstance(levels, str):
        return levels
    return ",".join(f"'{name}'={at}" if '"' in name else f'"{name}"={at}' for name, at in levels.items())


def _constrained(question: _native.Question, constraints: Any) -> _native.Question:
    if isinstance(constraints, str | os.PathLike):
        return question.read_constraints(constraints)
    if hasattr(constraints, "to_csv"):
        named_index = any(name is not None for name in constraints.index.names)
        return question.constraints("DataFrame", constraints.to_csv(index=named_index).encode())
    if isinstance(constraints, Mapping):
        file = constraints if "constraints" in constraints else {"constraints": [constraints]}
        return question.constraints("constraints", to_json(file))
    entries = list(constraints)
    if all(isinstance(each, Mapping) and "constraints" not in each for each in entries):
        return _constrained(question, {"constraints": entries})
    for each in entries:
        question = _constrained(question, each)
    return question


def stated(
    question: _native.Question,
    goal: str | None = None,
    bound: int | None = None,
    start: Levels = "",
    fix: Levels = "",
    constraints: Constraints = (),
    require: Names = (),
    clauses: Path | None = None,
) -> _native.Question:
    if goal is not None:
        question = question.goal(goal, whole("bound", bound))
    elif bound is not None:
        raise InputError("bound: this bounds the trace to the goal, and there is none; a constraint has its own")
    question = question.start_from(_levels(start)) if start else question
    question = question.fix(_levels(fix)) if fix else question
    question = _constrained(question, constraints)
    for formula in several(require):
        question = question.require(formula)
    question = question if clauses is None else question.read_clauses(clauses)
    _warn(question.warnings())
    return question
