"""Python values as the texts that the library reads."""

import json
import operator
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, TypeVar, Union

from . import _native
from .errors import InputError, _warn

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T")
Path: TypeAlias = str | os.PathLike[str]
Levels: TypeAlias = str | Mapping[str, int | str]
Table: TypeAlias = Union[Path, "DataFrame"]
Constraints: TypeAlias = Union[Mapping[str, Any], Table, "Measurements", Iterable["Constraints"]]
Names: TypeAlias = str | Iterable[str]


@dataclass(frozen=True, eq=False)
class Measurements:
    """A file or a DataFrame of measurements, with how it is to be taken. It can stand wherever constraints can."""

    table: Table
    _: KW_ONLY
    steady_states: bool = False
    """Whether every observation is a steady state."""
    noisy: bool = False
    """Whether a fit may overrule single measurements."""
    confidence: Table | None = None
    """The cost of overruling each measurement, in a table with the same titles."""
    open_start: bool = False
    """Whether what a series does not measure at time 0 may start at any level, and not at 0 alone."""


class Method(TypedDict, total=False):
    """All `Options` but the seed, for a call that has one of its own."""

    engine: Literal["auto", "sat", "asp", "exact"]
    solver: Literal["cadical", "varisat"]
    reduction: Literal["none", "paper", "both"]
    verify: bool
    no_count: bool
    threads: int
    timeout: float | None
    memory: int | str | None
    estimate: bool | int | None
    weights: Literal["equal", "plausible"] | None


class Options(Method, total=False):
    """How to answer, as on the command line. None of it changes what the solutions are."""

    seed: int


def _plain(other: Any) -> object:
    """NumPy's numbers, other mappings and other sequences as JSON's."""
    return other.tolist() if hasattr(other, "tolist") else dict(other) if hasattr(other, "keys") else list(other)


def read_json(read: Callable[[str, bytes], T], name: str, file: Mapping[str, Any]) -> T:
    """Has the library read `file`. Each entry gets a line, so that an error can quote it in place of a line number."""
    lines = ["{"]
    try:
        dump = partial(json.dumps, default=_plain, ensure_ascii=False)
        for key, value in file.items():
            entries = [f"{dump(each)}," for each in value] if isinstance(value, list) else None
            lines += [f"{dump(key)}: {dump(value)},"] if entries is None else [f"{dump(key)}: [", *entries, "],"]
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: this is not plain data such as a JSON file holds: {error}") from None
    try:
        return read(name, "\n".join([*lines, "}"]).encode())
    except InputError as error:
        place = re.match(rf"{name}:(\d+):\d+", str(error))
        if place is None or int(place[1]) > len(lines):
            raise
        raise InputError(f"{name}, in {lines[int(place[1]) - 1][:-1]:.200}{str(error)[place.end() :]}") from None


def several(names: Names | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def whole(name: str, number: int | None) -> int | None:
    if number is not None and not 0 <= operator.index(number) < 2**64:
        raise InputError(f"{name}: expected a whole number, 0 or more, not {number}")
    return number


def levels_text(levels: Levels | None) -> str:
    def entry(name: str, level: Any) -> str:
        quote = "'" if '"' in name else '"'
        return f"{quote}{name}{quote}={int(level) if level in range(100) else level}"

    if levels is None or isinstance(levels, str):
        return levels or ""
    return ",".join(entry(name, level) for name, level in levels.items())


def _table(frame: "DataFrame") -> bytes:
    """The frame as CSV. Its index is read if it has a name, or holds names."""
    has_names = any(isinstance(each, str) for each in frame.index)
    if frame.columns.nlevels > 1 and (None in frame.columns.names or not has_names):
        raise InputError("DataFrame: columns with several levels need a name for each level, and the genes as rows")
    reads_index = has_names or any(name is not None for name in frame.index.names)
    titles = {str(title).lower() for title in frame.columns}
    if not reads_index and list(frame.index) != list(range(len(frame))) and not titles & {"time", "experiment"}:
        _warn(["DataFrame: the index has no name, so it is not read; name it `time` or `experiment` if it is that"])
    # pandas leaves out the name of a single level of columns, which may say that they are times.
    corner = "time" if has_names and str(frame.columns.name).lower() == "time" else None
    return frame.to_csv(index=reads_index, index_label=corner).encode()


def _measured(question: _native.Question, measurements: Measurements, is_predicted: bool) -> _native.Question:
    table, given = measurements.table, measurements.confidence
    confidence: tuple[Path, bytes | None] | None = None
    if given is not None:
        confidence = (given, None) if isinstance(given, str | os.PathLike) else ("confidence", _table(given))
    content = None if isinstance(table, str | os.PathLike) else _table(table)

    def read(fractions: bool) -> _native.Question:
        options: dict[str, Any] = {key: getattr(measurements, key) for key in ("steady_states", "noisy", "open_start")}
        options |= {"is_predicted": is_predicted, "fractions": fractions, "confidence": confidence}
        if isinstance(table, str | os.PathLike):
            return question.read_constraints(table, options)
        return question.constraints("DataFrame", content or b"", options)

    try:
        return read(fractions=False)
    except InputError:
        if is_predicted:
            raise
    # A question does not know yet whether it will be fitted, so it takes what a fit takes.
    with_fractions = read(fractions=True)
    _warn(["values between 0 and 1 are read for a fit, each as the nearer level with a weight; solve() requires them"])
    return with_fractions


def constrained(question: _native.Question, constraints: Any, is_predicted: bool = False) -> _native.Question:
    if constraints is None:
        return question
    if isinstance(constraints, Measurements):
        return _measured(question, constraints, is_predicted)
    if isinstance(constraints, str | os.PathLike) or hasattr(constraints, "columns"):
        return _measured(question, Measurements(constraints), is_predicted)
    if isinstance(constraints, Mapping):
        file = constraints if "constraints" in constraints else {"constraints": [constraints]}
        return read_json(question.constraints, "constraints", file)
    entries = list(constraints)
    if all(isinstance(each, Mapping) and "constraints" not in each for each in entries):
        return constrained(question, {"constraints": entries})
    for each in entries:
        question = constrained(question, each, is_predicted)
    return question


def stated(
    question: _native.Question,
    goal: str | None = None,
    bound: int | None = None,
    start: Levels | None = None,
    fix: Levels | None = None,
    constraints: Constraints | None = None,
    require: Names | None = None,
    clauses: Path | None = None,
    constant_inputs: bool = False,
) -> _native.Question:
    # The goal may speak of states that the constraints name.
    question = constrained(question, constraints)
    if goal is not None:
        question = question.goal(goal, whole("bound", bound))
    elif bound is not None:
        raise InputError("bound: this bounds the trace to the goal, and there is none; a constraint has its own")
    question = question.start_from(levels) if (levels := levels_text(start)) else question
    question = question.fix(levels) if (levels := levels_text(fix)) else question
    question = question.constant_inputs() if constant_inputs else question
    for formula in several(require):
        question = question.require(formula)
    return question if clauses is None else question.read_clauses(clauses)
