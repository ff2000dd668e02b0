"""One parametrisation."""

import json
from typing import Any

from . import _native
from .model import Model


class Solution:
    """A parametrisation that was checked under the plain semantics, with its evidence."""

    def __init__(self, core: _native.Solution) -> None:
        self._core = core

    @property
    def parameters(self) -> dict[str, list[int]]:
        """Each unknown component's targets, in the order of `Info.contexts`."""
        return dict(self._core.tables())

    @property
    def trace(self) -> list[tuple[str, int]] | None:
        """The steps to the goal, if there is one: each a component and the level that it goes to."""
        return self._core.trace()

    def to_dict(self) -> dict[str, Any]:
        """As `--format jsonl` prints it: also the `start`, the `witnesses` and, in a fit, what is `broken`."""
        fields: dict[str, Any] = json.loads(self._core.json())
        return fields

    def model(self) -> Model:
        """The model with these tables as rules."""
        return Model._of(self._core.model())

    def __eq__(self, other: object) -> bool:
        return self.parameters == other.parameters if isinstance(other, Solution) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset((name, *targets) for name, targets in self._core.tables()))

    def __repr__(self) -> str:
        return "Solution\n" + self._core.text().rstrip("\n")
