"""Questions and their sets of solutions. Each gives the other, so they share a module."""

import operator
import secrets
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Literal, Self, Unpack

from . import _cluster, _native, records
from ._analyses import Analyses
from ._experiments import ScopeAndOptions, plain_choice
from ._inputs import Constraints, Levels, Method, Names, Options, Path, levels_text, several, stated, whole
from ._tables import Table
from .errors import InputError, StoppedError, SynthError, _warn, _warn_if_stopped
from .findings import (
    Explanation,
    Found,
    Funnel,
    Reduction,
    Share,
    Suggestions,
    Traces,
    Validation,
    _counted,
    _known,
    _Tabular,
)
from .model import Format, Model
from .solution import Listing, Solution
from .unfolding import Unfolding

if TYPE_CHECKING:
    from distributed import Client
    from pandas import DataFrame


class Question(Analyses):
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
        constant_inputs: bool = False,
    ) -> None:
        """The arguments are the flags of the command line, with `start` for `--from`.

        `constraints` is a constraint as a dictionary, a file's path, a DataFrame of measurements, or a list of these.
        `Measurements(table, steady_states=True)` says how a table is to be taken.
        """
        if not isinstance(model, Model):
            raise TypeError("model: expected a Model, such as Model.read(path) gives")
        blank = _native.Question(model._core, True)
        self._core = _native.Study(
            stated(blank, goal, bound, start, fix, constraints, require, clauses, constant_inputs)
        )
        _warn(self._core.warnings())

    @classmethod
    def _of(cls, core: _native.Study) -> Self:
        question = cls.__new__(cls)
        question._core = core
        return question

    def _study(self) -> _native.Study:
        return self._core

    @property
    def model(self) -> Model:
        """A copy of the model."""
        return Model._of(self._core.model())

    @property
    def tables_read(self) -> list[str]:
        """For each table of measurements, a line on how it was understood."""
        return self._core.tables_read()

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

    def best_fit(self, slack: float = 0) -> Self:
        """The question whose solutions are the best fits of this one, or cost at most `slack` more."""
        return self._of(self._core.extended(_native.Question(self._core.model(), False).best_fit(slack)))

    def fewest_influences(self) -> Self:
        """The question whose solutions are those of this one that depend on as few influences as any does."""
        return self._of(self._core.extended(_native.Question(self._core.model(), False).fewest_influences()))

    def leave_out_genes(self, **options: Unpack[Method]) -> Self:
        """The question without the measurements of the fewest genes that keep it from having a solution."""
        return self._of(self._core.leave_out_genes(_native.Options(**options)))

    @property
    def genes_left_out(self) -> list[str]:
        """The genes whose measurements `leave_out_genes` has left out."""
        return self._core.genes_left_out() or []

    def resume(self, saved: "Solutions") -> Self:
        """This question, without the work that `saved` has done on it or on some of its constraints."""
        return self._of(_native.Study.of(saved._core).towards(self._core))

    def shard(self, shard: str) -> Self:
        """The question on one of several disjoint parts of the parameter space, such as `"3/8"`."""
        return self._of(self._core.shard(shard, _native.Options()))

    def solve(
        self,
        *,
        client: "Client | None" = None,
        shards: int | None = None,
        split_after: float = 60,
        **options: Unpack[Options],
    ) -> "Solutions":
        """Finds all solutions; or at a limit some of them, with a `PartialWarning`.

        A Dask `client` gets the work as `shards`, by default two for each thread of its workers. One that takes over
        `split_after` seconds is split again.
        """
        settings = _native.Options(**options)
        if client is not None:
            return Solutions(_cluster.solve(client, self._core, shards, split_after, options))
        if shards is not None:
            raise InputError("shards: these need a Dask client; `shard` gives a single one")
        answer = self._core.solve(settings)
        _warn(answer.unverified())
        return Solutions(answer, options)

    def first(self, limit: int = 1, *, fewest_influences: bool = False, **options: Unpack[Options]) -> list[Solution]:
        """Up to `limit` solutions straight from the solver, also where counting is out of reach."""
        selection = (_amount("limit", limit), None, fewest_influences)
        return list(map(Solution, self._core.select(selection, _native.Options(**options))))

    def diverse(
        self, n: int, *, seed: int = 0, fewest_influences: bool = False, **options: Unpack[Method]
    ) -> list[Solution]:
        """Up to `n` solutions that differ from each other as much as is practical. They are no uniform sample."""
        selection = (_amount("n", n), _amount("seed", seed), fewest_influences)
        return list(map(Solution, self._core.select(selection, _native.Options(**options))))

    def sample(self, n: int = 1, **options: Unpack[Options]) -> list[Solution]:
        """Random solutions, of which one may repeat. With no count, a warning says how they were drawn."""
        return list(map(Solution, self._core.sample(_amount("n", n), _native.Options(**options))))

    def share(self, **options: Unpack[Options]) -> Share:
        """The share of the admissible parametrisations that are solutions; exact where that is in reach."""
        return Share(self._core.share(_native.Options(**options)))

    def suggest(
        self,
        *,
        perturb: Names | None = None,
        measure: Names | None = None,
        bound: int | None = None,
        limit: int | None = 5,
        **options: Unpack[ScopeAndOptions],
    ) -> Suggestions:
        """The experiments that would split the solutions best. It takes a `Choice` as keywords."""
        design, solving = plain_choice(perturb, measure, bound, options)
        return Suggestions(self._core.suggest(design, None, whole("limit", limit), _native.Options(**solving)))

    def validate(self, *, folds: int = 5, shuffles: int | None = None, **options: Unpack[Options]) -> Validation:
        """Whether the data support the graph: hidden measurements are predicted, on it and on shuffled graphs."""
        amounts = (_amount("folds", folds), whole("shuffles", shuffles))
        return Validation(self._core.validate(*amounts, _native.Options(**options)))

    def explain(self, **options: Unpack[Options]) -> Explanation:
        """Why there is no solution, and what would help."""
        return Explanation(self._core.explain(_native.Options(**options)))

    def fit(self, limit: int = 1, *, fewest_influences: bool = False, **options: Unpack[Options]) -> "Fit":
        """The parametrisations that reach the goal and break the least total weight of constraints and measurements.

        Where their set is out of reach, up to `limit` of them are listed.
        """
        return Fit(*self._core.fit((_amount("limit", limit), None, fewest_influences), _native.Options(**options)))

    def reduce(self, **options: Unpack[Options]) -> Reduction:
        """The reduction for the goal, and what it removed."""
        return Reduction(self._core.reduce(_native.Options(**options)))

    def traces(self, limit: int | None = 10, **options: Unpack[Options]) -> Traces:
        """The shortest minimal traces to the goal; `limit=None` gives them all."""
        return Traces(self._core.traces(whole("limit", limit), _native.Options(**options)))

    def unfold(
        self,
        limit: int | None = None,
        *,
        start: Levels | None = None,
        fix: Levels | None = None,
        reduce_once: bool = False,
        sign_aware: bool = False,
        **options: Unpack[Options],
    ) -> Unfolding:
        """All the ways from the start, or to the goal, of which up to `limit` events are listed.

        `start` and `fix` are for a question with no goal.
        """
        start, fix = (levels_text(levels) for levels in (start, fix))
        amount = 2**63 if limit is None else _amount("limit", limit)
        how = (several(start or None), several(fix or None), reduce_once, sign_aware, amount)
        return Unfolding(*self._core.unfold(how, _native.Options(**options)))

    def encode(self, format: Literal["dimacs", "lp"] = "dimacs", **options: Unpack[Options]) -> str:
        """The bounded question for another solver."""
        return self._core.encode(format, _native.Options(**options))

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self._core.paused().to_bytes(),)

    def __repr__(self) -> str:
        return self._core.text().rstrip("\n")


class Solutions(Analyses):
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
        _warn(self._core.save(path))

    @property
    def partial(self) -> bool:
        """Whether a limit stopped the work. Then these are only some solutions, and `question.solve()` goes on."""
        return self._core.stopped() is not None

    @property
    def scope(self) -> str | None:
        """The part of the parameter space that was searched, such as `shard 3/8`, if that is not all of it."""
        return _native.Study.of(self._core).scope()

    @property
    def model(self) -> Model:
        """A copy of the model."""
        return Model._of(_native.Study.of(self._core).model())

    @property
    def question(self) -> Question:
        """The question, with the work that was done on it."""
        return Question._of(_native.Study.of(self._core))

    def count(self) -> int:
        """The exact number of solutions; of a partial set, a lower bound."""
        return int.from_bytes(self._core.count(), "little")

    def refine(
        self,
        constraints: Constraints | None = None,
        *,
        require: Names | None = None,
        goal: str | None = None,
        bound: int | None = None,
        start: Levels | None = None,
        fix: Levels | None = None,
        **options: Unpack[Options],
    ) -> "Solutions":
        """Those that also meet these. Short for `question.extend(...).solve()`, so only what is new is solved."""
        more = self.question.extend(constraints, require=require, goal=goal, bound=bound, start=start, fix=fix)
        return more.solve(**options)

    def with_fewest_influences(self) -> "Solutions":
        """Those whose rules depend on as few influences as any solution's."""
        self._study()
        return Solutions(self._core.with_fewest_influences())

    def __iter__(self) -> Iterator[Solution]:
        """Each solution once, lazily."""
        _warn_if_stopped(self._core.stopped())
        return Listing(self._core.listing(None), None)

    def sample(self, n: int = 1, *, seed: int | None = None) -> list[Solution]:
        """Independent uniform draws, so one may repeat. With a `seed`, they are those of `synth --sample`."""
        amount, seed = self._choice(None, operator.index(n), seed)
        return list(Listing(self._core.listing(seed), amount))

    def to_pandas(self, limit: int | None = 1000, *, sample: int | None = None, seed: int | None = None) -> "DataFrame":
        """A column for each parameter, and a row for each of the first `limit` solutions, or of `sample` draws.

        `limit=None` gives them all. If a limit leaves some out, there is a warning.
        """
        from pandas import DataFrame

        amount, seed = self._choice(limit, sample, seed)
        listed = Listing(self._core.listing(seed), amount)
        rows = [[level for targets in each.parameters.values() for level in targets] for each in listed]
        return DataFrame(rows, columns=_native.Study.of(self._core).model().parameter_names())

    def export(
        self,
        folder: Path,
        format: Format,
        limit: int | None = 10,
        *,
        sample: int | None = None,
        seed: int | None = None,
        start: Levels | None = None,
    ) -> None:
        """Writes solutions as complete models, `solution-1.sbml` and so on.

        They are chosen as in `to_pandas`, and `start` is as for `Solution.model`.
        """
        _warn(self._core.export(format, folder, levels_text(start) or None, *self._choice(limit, sample, seed)))

    def _choice(self, limit: int | None, sample: int | None, seed: int | None) -> tuple[int | None, int | None]:
        """How many solutions to take, and the seed if they are drawn."""
        _warn_if_stopped(self._core.stopped())
        if sample is not None:
            return whole("sample", sample), secrets.randbits(64) if seed is None else whole("seed", seed)
        if seed is not None:
            raise InputError("seed: this is for drawing solutions, and `sample` does not say how many")
        if limit is not None and self.count() > limit >= 0:
            _warn([f"these are only the first {limit} solutions; there is also `sample=`, or `limit=None` for all"])
        return whole("limit", limit), None

    def funnel(self) -> Funnel:
        """The admissible count, and what is left after each constraint."""
        return Funnel(self._core.funnel(_native.Options(reduction=self._reduction)))

    def suggest(
        self,
        *,
        perturb: Names | None = None,
        measure: Names | None = None,
        bound: int | None = None,
        limit: int | None = 5,
        client: "Client | None" = None,
        **options: Unpack[ScopeAndOptions],
    ) -> Suggestions:
        """As `Question.suggest`. A Dask `client` shares the work."""
        study = self._study()
        design, solving = plain_choice(perturb, measure, bound, options)
        settings = _native.Options(**solving)
        counts = None if client is None else _cluster.predict(client, self._core, study.experiments(design), solving)
        return Suggestions(study.suggest(design, counts, whole("limit", limit), settings))

    def _study(self) -> _native.Study:
        if self.partial:
            reason = self._core.stopped()
            raise StoppedError(f"the set is partial, stopped by {reason}; `question.solve()` finishes it")
        return _native.Study.of(self._core)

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
        if self is other or not isinstance(other, Solutions):
            return self is other
        self._study()
        other._study()
        try:
            return self <= other <= self
        except InputError:
            # They are of different models.
            return False

    def __contains__(self, solution: Solution | Mapping[str, Iterable[int]]) -> bool:
        """Takes a solution, or its `parameters`."""
        tables = solution.parameters if isinstance(solution, Solution) else solution
        if not isinstance(tables, Mapping):
            raise TypeError("expected a Solution, or its parameters")
        found = self._core.contains([(name, list(targets)) for name, targets in tables.items()])
        if not found:
            self._study()
        return found

    def __bool__(self) -> bool:
        """Whether there is a solution. A partial set that has none yet cannot tell."""
        if self._core.is_empty():
            self._study()
            return False
        return True

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled_solutions, (self._core.to_bytes(),)

    def __repr__(self) -> str:
        # In Python the first row also has the name of its attribute.
        return repr(self.funnel()).replace("that the graph allows\n", "that the graph allows (admissible)\n", 1)

    def _repr_html_(self) -> str | None:
        try:
            return self._core.html()
        except SynthError:
            # The notebook then shows the text, which says what is out of reach.
            return None


class Fit(_Tabular):
    """The parametrisations that break the least total weight. `cost` is `None` if nothing reaches the goal.

    `solutions` is their set, or a list of some where `count` is `None`. After a stop, `cost` is the least so far, and
    none is less than `cost_at_least`.
    """

    def __init__(self, best: _native.Answer | None, listed: list[_native.Solution], found: Found) -> None:
        super().__init__(found)
        self.cost: float | None = self.json["cost"]
        self.cost_at_least: float | None = self.json["cost_at_least"]
        self.mean_squared_error: float | None = self.json["mean_squared_error"]
        self.count: int | None = _known(self.json["count"])
        self.broken: list[records.Broken] = _counted(self.json["broken"])
        self.overruled: list[records.Overruled] = self.json["overruled"]
        self.solutions: Solutions | list[Solution] = list(map(Solution, listed)) if best is None else Solutions(best)

    def _table(self) -> Table:
        """A row for each measurement that one best fit overrules; `by` says whether `all` of them do, or `some`."""
        columns = ["sample", "observation", "component", "formula", "measured", "fitted", "weight", "by", "place"]
        return Table.of(self.overruled, *columns)


def _amount(name: str, value: int) -> int:
    return whole(name, operator.index(value)) or 0


# Stored pickles name these functions, so they cannot be moved or renamed.
def _unpickled(content: bytes) -> Question:
    return Question._of(_native.Study.of(_native.Answer.from_bytes(content)))


def _unpickled_solutions(content: bytes) -> Solutions:
    return Solutions(_native.Answer.from_bytes(content))
