"""One parametrisation."""

import json
from collections import deque
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from . import _native
from ._inputs import Levels, levels_text
from .errors import OutOfReachError, _warn
from .model import Model


class _Copy:
    """What a native solution gives, in a form that can be pickled."""

    def __init__(self, core: "_native.Solution | _Copy") -> None:
        self._parts = core.tables(), core.trace(), Model._of(core.model()), core.json(), core.text()

    def tables(self) -> list[tuple[str, list[int]]]:
        return deepcopy(self._parts[0])

    def trace(self) -> list[tuple[str, int]] | None:
        return deepcopy(self._parts[1])

    def model(self) -> _native.Model:
        return self._parts[2]._core

    def model_from(self, start: str) -> _native.Model:
        if "@" in start:
            raise OutOfReachError("a pickled solution cannot start from a named state; pickle `model(start)` instead")
        return self.model().starting_from(start)

    def json(self) -> str:
        return self._parts[3]

    def text(self) -> str:
        return self._parts[4]


class Solution:
    """A parametrisation that was checked under the plain semantics, with its evidence."""

    def __init__(self, core: _native.Solution | _Copy) -> None:
        self._core = core

    @property
    def parameters(self) -> dict[str, list[int]]:
        """Each unknown component's targets, in the order of `Info.contexts`."""
        tables = dict(self._core.tables())
        if not tables and self.rules:
            raise OutOfReachError("this solution was found with no tables; it has `rules`")
        return tables

    @property
    def rules(self) -> dict[str, str | dict[str, str]]:
        """Each unknown component's rule, as a model file has it."""
        tables = dict(self._core.tables())
        of_tables = (each for each in self.model().to_dict()["components"] if each["name"] in tables)
        return self.to_dict().get("rules") or {each["name"]: each["rule"] for each in of_tables}

    @property
    def trace(self) -> list[tuple[str, int]] | None:
        """The steps to the goal, if there is one: each a component and the level that it goes to."""
        return self._core.trace()

    def to_dict(self) -> dict[str, Any]:
        """As `--format jsonl` prints it: also the `start`, the `witnesses` and, in a fit, what is `broken`."""
        fields: dict[str, Any] = json.loads(self._core.json())
        return fields

    def model(self, start: Levels | None = None) -> Model:
        """The model with these rules. It can `start` from levels, or from a named state `"@S"` as it is here."""
        return Model._of(self._core.model() if start is None else self._core.model_from(levels_text(start)))

    def to_aeon(self) -> Any:
        """The model with these rules, as a `biodivine_aeon.BooleanNetwork`."""
        return self.model().to_aeon()

    def to_mpbn(self) -> Any:
        """The same as an `mpbn.MPBooleanNetwork`."""
        return self.model().to_mpbn()

    def __eq__(self, other: object) -> bool:
        """Solutions that have no tables are equal if their rules are written alike."""
        return self._identity() == other._identity() if isinstance(other, Solution) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> frozenset[tuple[object, ...]]:
        tables = frozenset((name, *targets) for name, targets in self._core.tables())
        return tables or frozenset((name, str(rule)) for name, rule in self.rules.items())

    def __reduce__(self) -> tuple[object, ...]:
        return Solution, (_Copy(self._core),)

    def __repr__(self) -> str:
        return "Solution\n" + self._core.text().rstrip("\n")


class Listing(Iterator[Solution]):
    """Fetches solutions in batches. Unlike a generator, it does not seem to have ended after Ctrl-C."""

    def __init__(self, core: _native.Listing, limit: int | None) -> None:
        self._core, self._left, self._warned = core, limit, 0
        self._fetched: deque[_native.Solution] = deque()

    def __next__(self) -> Solution:
        if not self._fetched:
            batch, unchecked = self._core.batch(self._left)
            self._fetched.extend(batch)
            self._left = None if self._left is None else self._left - len(batch)
            if len(unchecked) > self._warned:
                self._warned = len(unchecked)
                _warn(unchecked)
        if not self._fetched:
            raise StopIteration
        return Solution(self._fetched.popleft())
