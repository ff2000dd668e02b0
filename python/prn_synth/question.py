"""A model with a goal and constraints, and what can be asked of it."""

import operator
from typing import TYPE_CHECKING, Literal, Self, Unpack

from . import _cluster, _native
from ._inputs import Constraints, Levels, Names, Options, Path, stated, whole
from .errors import InputError, _warn
from .findings import Explanation, Findings, Found, Json, Reduction, Traces, _counted, _number
from .model import Model
from .solution import Solution
from .solutions import Solutions

if TYPE_CHECKING:
    from distributed import Client


class Fit(Findings):
    """The parametrisations that break the least total weight. `cost` is `None` if nothing reaches the goal."""

    def __init__(self, best: _native.Answer, found: Found) -> None:
        super().__init__(found)
        self.cost: int | None = self.json["cost"]
        self.count: int = _number(self.json["count"])
        self.broken: list[Json] = _counted(self.json["broken"])
        self.solutions: Solutions = Solutions(best)


class Question:
    """What a parametrisation must do to be a solution. A question never changes, and can be pickled."""

    def __init__(
        self,
        model: Model,
        goal: str | None = None,
        *,
        bound: int | None = None,
        start: Levels | None = None,
        fix: Levels | None = None,
        constraints: Constraints | None = None,
        require: Names | None = None,
        clauses: Path | None = None,
    ) -> None:
        """The arguments are the flags of the command line, with `start` for `--from`.

        `constraints` is a constraint as a dictionary, a file's path, a DataFrame of measurements, or a list of these.
        """
        if not isinstance(model, Model):
            raise TypeError("model: expected a Model, such as Model.read(path) gives")
        blank = _native.Question(model._core, True)
        self._core = _native.Study(stated(blank, goal, bound, start, fix, constraints, require, clauses))
        _warn(self._core.warnings())

    @classmethod
    def _of(cls, core: _native.Study) -> Self:
        question = cls.__new__(cls)
        question._core = core
        return question

    @property
    def model(self) -> Model:
        """A copy of the model."""
        return Model._of(self._core.model())

    def extend(
        self,
        constraints: Constraints | None = None,
        *,
        require: Names | None = None,
        goal: str | None = None,
        bound: int | None = None,
        start: Levels | None = None,
        fix: Levels | None = None,
    ) -> Self:
        """The question with these as well, and with any work that was done on it."""
        blank = _native.Question(self._core.model(), False)
        study = self._core.extended(stated(blank, goal, bound, start, fix, constraints, require))
        known = self._core.warnings()
        _warn(warning for warning in study.warnings() if warning not in known)
        return self._of(study)

    def shard(self, shard: str) -> Self:
        """The question on one of several disjoint parts of the parameter space, such as `"3/8"`."""
        return self._of(self._core.shard(shard))

    def solve(
        self,
        *,
        client: "Client | None" = None,
        shards: int | None = None,
        split_after: float = 60,
        **options: Unpack[Options],
    ) -> Solutions:
        """Finds all solutions; or at a limit some of them, with a `PartialWarning`.

        A Dask `client` gets the work as `shards`, by default two for each thread of its workers. One that takes over
        `split_after` seconds is split again.
        """
        settings = _native.Options(**options)
        if client is not None:
            return Solutions(_cluster.solve(client, self._core, shards, split_after, options))
        if shards is not None:
            raise InputError("shards: these need a Dask client; `shard` gives a single one")
        return Solutions(self._core.solve(settings), options)

    def first(self, limit: int = 1, **options: Unpack[Options]) -> list[Solution]:
        """Up to `limit` solutions straight from the solver, also where counting is out of reach."""
        return list(
            map(Solution, self._core.first(whole("limit", operator.index(limit)) or 0, _native.Options(**options)))
        )

    def explain(self, **options: Unpack[Options]) -> Explanation:
        """Why there is no solution, and what would help."""
        return Explanation(self._core.explain(_native.Options(**options)))

    def fit(self, **options: Unpack[Options]) -> Fit:
        """The parametrisations that reach the goal and break the least total weight of constraints."""
        return Fit(*self._core.fit(_native.Options(**options)))

    def reduce(self, **options: Unpack[Options]) -> Reduction:
        """The reduction for the goal, and what it removed."""
        return Reduction(self._core.reduce(_native.Options(**options)))

    def traces(self, limit: int | None = 10, **options: Unpack[Options]) -> Traces:
        """The shortest minimal traces to the goal; `limit=None` gives them all."""
        return Traces(self._core.traces(whole("limit", limit), _native.Options(**options)))

    def encode(self, format: Literal["dimacs", "lp"] = "dimacs", **options: Unpack[Options]) -> str:
        """The bounded question for another solver."""
        return self._core.encode(format, _native.Options(**options))

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self._core.paused().to_bytes(),)

    def __repr__(self) -> str:
        return self._core.text().rstrip("\n")


def _unpickled(content: bytes) -> Question:
    return Question._of(_native.Answer.from_bytes(content).study())
