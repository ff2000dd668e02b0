"""Sets of solutions."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Unpack

from . import _cluster, _native
from ._inputs import Constraints, Levels, Names, Options, Path, several, stated, whole
from .errors import InputError, StoppedError, SynthError, _warn, _warn_if_stopped
from .findings import Funnel, Predictions, Suggestions, Summary
from .model import Format, Model
from .solution import Solution

if TYPE_CHECKING:
    from distributed import Client
    from pandas import DataFrame

    from .question import Question


class Solutions:
    """The solutions of a question. They are never listed unless asked for, so there can be any number.

    `&`, `|` and `-` combine complete sets of one model, and `==`, `<=` and `in` compare them. A set can be pickled.
    """

    def __init__(self, core: _native.Answer, options: Options | None = None) -> None:
        self._core = core
        self._reduction = (options or {}).get("reduction", "both")
        _warn_if_stopped(core.stopped())

    @classmethod
    def read(cls, path: Path) -> "Solutions":
        """Reads what `save` or `synth --save` wrote."""
        return cls(_native.Answer.read(path))

    @classmethod
    def merge(cls, shards: Iterable["Solutions"]) -> "Solutions":
        """Joins the solutions of all shards of a question, and refuses if one is missing or repeated."""
        return cls(_native.Answer.merge([shard._core for shard in shards]))

    def save(self, path: Path) -> None:
        """Keeps the set with its question. This replaces other saved solutions, and no other kind of file."""
        self._core.save(path)

    @property
    def partial(self) -> bool:
        """Whether a limit stopped the work. Then these are only some solutions, and `question.solve()` goes on."""
        return self._core.stopped() is not None

    @property
    def scope(self) -> str | None:
        """The part of the parameter space that was searched, such as `shard 3/8`, if that is not all of it."""
        return self._core.study().scope()

    @property
    def model(self) -> Model:
        """A copy of the model."""
        return Model._of(self._core.study().model())

    @property
    def question(self) -> "Question":
        """The question, with the work that was done on it."""
        from .question import Question

        return Question._of(self._core.study())

    def count(self) -> int:
        """The exact number of solutions; of a partial set, a lower bound."""
        return int.from_bytes(self._core.count(), "little")

    def refine(
        self,
        constraints: Constraints = (),
        *,
        require: Names = (),
        goal: str | None = None,
        bound: int | None = None,
        start: Levels = "",
        fix: Levels = "",
        **options: Unpack[Options],
    ) -> "Solutions":
        """Those that also meet these. Short for `question.extend(...).solve()`, so only what is new is solved."""
        more = self.question.extend(constraints, require=require, goal=goal, bound=bound, start=start, fix=fix)
        return more.solve(**options)

    def __iter__(self) -> Iterator[Solution]:
        """Each solution once, lazily."""
        return self._listed(None, None)

    def sample(self, count: int = 1, *, seed: int = 0) -> list[Solution]:
        """Independent uniform draws, so one may repeat. The set and the seed decide them."""
        return list(self._listed(count, seed))

    def _listed(self, limit: int | None, seed: int | None) -> Iterator[Solution]:
        listing, left, warned = self._core.listing(whole("seed", seed)), whole("limit", limit), 0
        while True:
            batch, unchecked = listing.batch(left)
            if len(unchecked) > warned:
                _warn(unchecked)
                warned = len(unchecked)
            if not batch:
                return
            left = None if left is None else left - len(batch)
            yield from map(Solution, batch)

    def to_pandas(self, limit: int | None = 1000, *, seed: int | None = None) -> "DataFrame":
        """A column for each parameter, and a row for each of the first `limit` solutions, or with a `seed` draws.

        `limit=None` gives them all. A table that is cut short comes with a warning.
        """
        from pandas import DataFrame

        listed = self._listed(self._amount(limit, seed), seed)
        rows = [[level for targets in each.parameters.values() for level in targets] for each in listed]
        if seed is None and len(rows) == limit and self.count() > limit:
            _warn([f"the table has only the first {limit} solutions; give a seed for a fair sample, or limit=None"])
        return DataFrame(rows, columns=self._core.study().model().parameter_names())

    def export(self, folder: Path, format: Format, limit: int | None = 10, *, seed: int | None = None) -> None:
        """Writes solutions as complete models, `solution-1.sbml` and so on; `limit` and `seed` as in `to_pandas`."""
        _warn(self._core.export(format, folder, self._amount(limit, seed), whole("seed", seed)))

    @staticmethod
    def _amount(limit: int | None, seed: int | None) -> int | None:
        if limit is None and seed is not None:
            raise InputError("limit: draws never end, so a seed needs a limit")
        return whole("limit", limit)

    def funnel(self) -> Funnel:
        """The admissible count, and what is left after each constraint."""
        return Funnel(self._core.funnel(_native.Options(reduction=self._reduction)))

    def summary(self, **options: Unpack[Options]) -> Summary:
        """What the solutions share, and where they differ."""
        study = self._complete()
        return Summary(study.summary(_native.Options(**options)), study.model().parameter_names())

    def predict(self, constraints: Constraints, **options: Unpack[Options]) -> Predictions:
        """For each further constraint, the solutions under which it holds."""
        study = self._complete()
        asked = stated(_native.Question(study.model(), False), constraints=constraints)
        return Predictions(study.predict(asked, _native.Options(**options)))

    def suggest(
        self,
        *,
        perturb: Names = (),
        measure: Names = (),
        bound: int | None = None,
        limit: int | None = 5,
        client: "Client | None" = None,
        **options: Unpack[Options],
    ) -> Suggestions:
        """The experiments that would split the solutions best, as `synth suggest`. A Dask `client` shares the work."""
        study, design = self._complete(), (several(perturb), several(measure), whole("bound", bound))
        settings = _native.Options(**options)
        counts = None if client is None else _cluster.predict(client, self._core, study.experiments(design), options)
        return Suggestions(study.suggest(design, counts, whole("limit", limit), settings))

    def report(
        self,
        path: Path,
        *,
        suggest: bool = False,
        perturb: Names = (),
        measure: Names = (),
        bound: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        """Writes one self-contained HTML page. `perturb`, `measure` or `bound` implies `suggest`."""
        design = (several(perturb), several(measure), whole("bound", bound))
        wanted = suggest or design != ([], [], None)
        _warn_if_stopped(self._complete().report(path, design if wanted else None, _native.Options(**options)))

    def _complete(self) -> _native.Study:
        if self.partial:
            reason = self._core.stopped()
            raise StoppedError(f"the set is partial, stopped by {reason}; `question.solve()` finishes it")
        return self._core.study()

    def __and__(self, other: "Solutions") -> "Solutions":
        return Solutions(self._core.intersection(other._core)) if isinstance(other, Solutions) else NotImplemented

    def __or__(self, other: "Solutions") -> "Solutions":
        return Solutions(self._core.union(other._core)) if isinstance(other, Solutions) else NotImplemented

    def __sub__(self, other: "Solutions") -> "Solutions":
        return Solutions(self._core.difference(other._core)) if isinstance(other, Solutions) else NotImplemented

    def __le__(self, other: "Solutions") -> bool:
        return not self - other if isinstance(other, Solutions) else NotImplemented

    def __lt__(self, other: "Solutions") -> bool:
        return self <= other and not other <= self if isinstance(other, Solutions) else NotImplemented

    def __eq__(self, other: object) -> bool:
        return self is other or self <= other <= self if isinstance(other, Solutions) else NotImplemented

    def __contains__(self, solution: object) -> bool:
        return isinstance(solution, Solution) and self._core.contains(solution._core)

    def __bool__(self) -> bool:
        return not self._core.is_empty()

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self._core.to_bytes(),)

    def __repr__(self) -> str:
        return repr(self.funnel())

    def _repr_html_(self) -> str | None:
        try:
            return self._core.html()
        except SynthError:
            # The notebook then shows the text, which says what is out of reach.
            return None


def _unpickled(content: bytes) -> Solutions:
    return Solutions(_native.Answer.from_bytes(content))
