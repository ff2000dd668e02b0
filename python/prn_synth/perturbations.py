"""What knock-outs and forced expressions do."""

from typing import Any

from . import _native, records
from ._inputs import Path
from ._tables import Table
from .findings import Findings, Found, Json, _counted, _known, _Tabular, _with_ends
from .solution import Solution


def _one_counted(entry: Json) -> Any:
    return _counted([entry])[0]


class Interventions(_Tabular):
    """The interventions that meet an aim, the best first. `all_listed` says whether the list is proved complete."""

    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.count: int | None = _known(self.json["count"])
        self.estimate: records.Estimate | None = self.json["estimate"]
        self.untreated: records.Intervention = _one_counted(self.json["untreated"])
        self.interventions: list[records.Intervention] = _counted(self.json["interventions"])
        self.all_listed: bool = self.json["all_listed"]

    def _table(self) -> Table:
        """A row for each intervention."""
        return Table.of(_with_ends(self.interventions), "fix", "count", "share", "low", "high")


class WhyNot(Findings):
    """What speaks against one intervention: a `part` of it that does as well, or a `solution` in which it fails."""

    def __init__(self, solution: _native.Solution | None, found: Found) -> None:
        super().__init__(found)
        self.intervention: records.Intervention = _one_counted(self.json["intervention"])
        self.part: records.Intervention | None = self.json["part"] and _one_counted(self.json["part"])
        self.solution: Solution | None = None if solution is None else Solution(solution)


class Screen(_Tabular):
    """Each perturbation against each read-out. A notebook shows its heat map."""

    def __init__(self, core: _native.Screen, found: Found) -> None:
        super().__init__(found)
        self._core = core
        self.count: int | None = _known(self.json["count"])
        self.estimate: records.Estimate | None = self.json["estimate"]
        self.behaviours: int = self.json["behaviours"]
        self.all_behaviours: bool = self.json["all_behaviours"]
        rows: list[Any] = [
            {**row, "must": _one_counted(row["must"]), "may": _one_counted(row["may"])} for row in self.json["rows"]
        ]
        self.rows: list[records.ScreenRow] = rows

    def svg(self) -> str:
        """The heat map."""
        return self._core.svg()

    def save(self, path: Path) -> None:
        """Writes the heat map to a .svg file."""
        self._core.save(path)

    def _table(self) -> Table:
        """The columns of `--format csv`. `fix` is text, so that the frame can be pivoted by it."""

        def figures(portion: records.Portion) -> list[Any]:
            low, high = portion["interval"] or (None, None)
            return [portion["count"], portion["share"], low, high]

        def held(row: records.ScreenRow) -> str:
            return " ".join(f"{name}={level}" for name, level in row["fix"].items())

        titles = [title for it in ("must", "may") for title in (f"{it}_count", it, f"{it}_low", f"{it}_high")]
        rows = [[held(row), row["measure"], *figures(row["must"]), *figures(row["may"])] for row in self.rows]
        return Table(["fix", "measure", *titles], rows)

    def _repr_html_(self) -> str:
        return f'<div style="overflow:auto">{self.svg()}</div>{self._as_text()}'
