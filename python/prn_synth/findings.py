"""Results of the analyses. Each prints as the command's text, and has the fields of its JSON, with counts as `int`."""

import json
from collections.abc import Callable
from decimal import Decimal
from html import escape
from itertools import product
from typing import TYPE_CHECKING, Any, Literal

from . import _native, records
from ._tables import Table
from .errors import OutOfReachError, _warn, _warn_if_stopped

if TYPE_CHECKING:
    from networkx import DiGraph
    from pandas import DataFrame

_MOST_CONTEXTS = 2**20

Json = dict[str, Any]
# From the library: the text, the JSON, what stopped the work, and what could not be verified.
Found = tuple[str, str, _native.Stop | None, list[str]]


def _number(digits: str) -> int:
    """`int` alone refuses more than 4,300 digits."""
    return int(Decimal(digits))


def _known(digits: str | None) -> int | None:
    return None if digits is None else _number(digits)


def _counted(entries: list[Json], key: str = "count") -> list[Any]:
    return [{**entry, key: _known(entry[key])} for entry in entries]


def _with_ends(entries: list[Any]) -> list[Json]:
    """Each entry with the two ends of its interval, as `low` and `high`."""
    return [{**each, **dict(zip(["low", "high"], each["interval"] or [None, None], strict=True))} for each in entries]


class Findings:
    """What every result has."""

    text: str
    """What the command prints."""
    json: Json
    """What it prints with `--format json`."""
    partial: bool
    """Whether a limit stopped the work."""

    def __init__(self, found: Found) -> None:
        self.text, self.json, self.partial = found[0], json.loads(found[1]), found[2] is not None
        _warn_if_stopped(found[2])
        _warn(found[3])

    def __repr__(self) -> str:
        return self.text.rstrip("\n")


class _Tabular(Findings):
    """Findings that are a table at heart. A notebook shows that, with the text behind a click."""

    def _table(self) -> Table:
        raise NotImplementedError

    def _shown(self) -> Table:
        return self._table()

    def to_pandas(self) -> "DataFrame":
        """The result as a table."""
        return self._table().frame()

    def _repr_html_(self) -> str | None:
        table = self._shown()
        return table.html() + self._as_text() if table.rows else None

    def _as_text(self) -> str:
        partial = "<p><strong>Partial: a limit stopped the work.</strong></p>" if self.partial else ""
        return f"{partial}<details><summary>As text</summary><pre>{escape(self.text)}</pre></details>"


class Attractors(_Tabular):
    """The attractors of a complete model. Each has its number of `states`, their `ranges`, and one `state`."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.attractors: list[records.Attractor] = _counted(self.json["attractors"], "states")
        self.all_listed: bool = self.json["all_listed"]

    def _table(self) -> Table:
        """A row for each attractor, with each component's level, or its range of levels as text."""
        names = [name for each in self.attractors[:1] for name in each["ranges"]]
        rows = [
            [each["states"], *(low if low == high else f"{low}..{high}" for low, high in each["ranges"].values())]
            for each in self.attractors
        ]
        return Table(["number of states", *names], rows)


class Info(_Tabular):
    """The size of the parameter space. A count is `None` where it is out of reach."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.admissible: int | None = _known(self.json["admissible"])
        self.components: list[records.Component] = _counted(self.json["components"], "admissible")

    @property
    def contexts(self) -> dict[str, list[dict[str, int]]]:
        """For each unknown component its contexts, in the order of its table, by the lowest level of each regulator."""
        unknown = [each for each in self.components if each["parameters"]]
        for each in unknown:
            if each["parameters"] > _MOST_CONTEXTS:
                raise OutOfReachError(f"`{each['name']}` has too many contexts to list")
        return {
            each["name"]: [dict(zip(each["regulators"], levels, strict=True)) for levels in product(*each["values"])]
            for each in unknown
        }

    def _table(self) -> Table:
        """A row for each component."""
        return Table.of(self.components, "name", "max", "kind", "regulators", "parameters", "admissible")


class Funnel(_Tabular):
    """What each constraint left. A count is `None` where it is out of reach."""

    def __init__(self, found: Found) -> None:
        super().__init__((found[0], found[1], None, []))
        self.partial = found[2] is not None
        self.admissible: int | None = _known(self.json["admissible"])
        self.rows: list[records.FunnelRow] = _counted(self.json["funnel"])

    def _table(self) -> Table:
        """The admissible count, then a row for each finished constraint."""
        rows: list[list[Any]] = [["admissible", self.admissible], *([row["name"], row["count"]] for row in self.rows)]
        return Table(["constraint", "count"], rows)


class Share(Findings):
    """The share of the admissible parametrisations that are solutions. It is exact if `estimate` is `None`."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.share: float | None = self.json["share"]
        self.interval: list[float] | None = self.json["interval"]
        self.estimate: records.Estimate | None = self.json["estimate"]


class Summary(_Tabular):
    """What the solutions share, and where they differ.

    Where there is no `count`, `rules` and `parameters` are empty, and `shared` has what all solutions' rules do.
    """

    def __init__(self, found: Found, parameter_names: Callable[[], list[str]]) -> None:
        super().__init__(found)
        self.count: int | None = _known(self.json["count"])
        self.rules: dict[str, int] = {name: _number(left) for name, left in (self.json["rules"] or {}).items()}
        self.influences: list[records.Influence] = self.json["influences"]
        self.commonest_rules: dict[str, list[records.CommonRule]] = self.json["commonest_rules"] or {}
        self.estimate: records.Estimate | None = self.json["estimate"]
        self.shared: list[records.SharedReading] = self.json.get("shared", [])
        self.parameters: dict[str, list[list[int]]] = {
            name: [list(map(_number, levels)) for levels in table]
            for name, table in (self.json["parameters"] or {}).items()
        }
        self._names = parameter_names() if self.parameters else []

    def _table(self) -> Table:
        """A row for each parameter and level, with the solutions that have it; with no count, for each influence."""
        if self.count is None or self.json["parameters"] is None:
            return self._shown()
        tables = ((component, levels) for component, table in self.parameters.items() for levels in table)
        rows = [
            [component, name, level, count, count / self.count if self.count else None]
            for name, (component, levels) in zip(self._names, tables, strict=True)
            for level, count in enumerate(levels)
        ]
        return Table(["component", "parameter", "level", "count", "share"], rows)

    def to_networkx(self, *, shares: bool = False) -> "DiGraph[str]":
        """An edge for each influence on an unknown component, with whether it is `needed` and its `signs`.

        With `shares` it also has its `share`.
        """
        from networkx import DiGraph

        graph: DiGraph[str] = DiGraph()
        for each in self.influences:
            graph.add_edge(each["from"], each["to"], needed=each["needed"], signs=each["signs"])
            if shares:
                graph.edges[each["from"], each["to"]]["share"] = each["share"]
        return graph

    def _shown(self) -> Table:
        """A row for each parameter and level would be too many to read."""
        return Table.of(_with_ends(self.influences), "from", "to", "needed", "signs", "share", "low", "high", "margin")


class Predictions(_Tabular):
    """The solutions under which each further constraint holds. A count is `None` where it is out of reach."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.count: int | None = _known(self.json["count"])
        self.predictions: list[records.Prediction] = _counted(self.json["predictions"])
        self.estimate: records.Estimate | None = self.json["estimate"]

    def _table(self) -> Table:
        """A row for each constraint, in the order in which they were asked."""
        return Table.of(_with_ends(self.predictions), "name", "count", "share", "low", "high", "holds", "margin")


class Suggestions(_Tabular):
    """Experiments, the best first. Each outcome has the constraint to add if it is seen."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.count: int | None = _known(self.json["count"])
        self.tried: int = self.json["tried"]
        self.estimate: records.Estimate | None = self.json["estimate"]
        suggestions: list[Any] = [{**each, "outcomes": _counted(each["outcomes"])} for each in self.json["suggestions"]]
        self.suggestions: list[records.Suggestion] = suggestions

    def _table(self) -> Table:
        """A row for each experiment, with the solutions that say yes and no; with no count, the drawn ones."""
        among: Literal["count", "diverse"] = "count" if self.count is not None else "diverse"
        rows = [
            [each["fix"], each["measure"], each["bits"], *(outcome[among] for outcome in each["outcomes"])]
            for each in self.suggestions
        ]
        return Table(["fix", "measure", "bits", "yes", "no"], rows)


class Validation(Findings):
    """Whether the data support the graph. `brier` and `baseline` are errors, and `p` is that of the shuffled graphs."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.supported: bool = self.json["supported"]
        self.brier: float = self.json["held_out"]["brier"]
        self.baseline: float = self.json["held_out"]["baseline"]
        self.p: float = self.json["shuffled"]["p"]


class Explanation(Findings):
    """Why there is no solution. `conflict` is `None` if there are some, and empty if nothing is admissible."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.conflict: list[int | Literal["goal"]] | None = self.json["conflict"]
        self.remedies: list[records.Remedy] = self.json["remedies"]


class Reduction(Findings):
    """The paper's objectives and limits, and the changes of level that both stages keep."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.objectives: list[tuple[str, int, int]] = [tuple(each) for each in self.json["objectives"]]
        self.limits: dict[str, dict[str, list[int | None]]] | None = self.json["limits"]
        self.kept: list[tuple[str, int, int]] = [tuple(each) for each in self.json["kept"]]


class Traces(_Tabular):
    """Minimal traces, shortest first, each with the bounds it needs and the solutions that allow it."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.count: int = _number(self.json["count"])
        self.all_listed: bool = self.json["all_listed"]
        self.traces: list[records.Trace] = _counted(self.json["traces"])

    def _table(self) -> Table:
        """A row for each trace; a step is a component and the level that it goes to."""
        rows = [
            [it.get("start"), [(step["component"], step["to"]) for step in it["steps"]], it["needs"], it["count"]]
            for it in self.traces
        ]
        return Table(["start", "steps", "needs", "count"], rows)
