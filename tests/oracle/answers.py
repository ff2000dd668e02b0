"""What each command should answer, found by trying every parametrisation with every choice of the named states."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

from .constraints import hundredths, least_overruled, named_states
from .formulas import parse
from .graph import Choice, Graph
from .network import Json, Network, Parametrisation
from .tables import effects, influences_used

# The verdicts on some constraints are, for each, the weight of its overruled soft formulas, or `None` if it fails.
Verdicts = tuple[int | None, ...]


@dataclass(frozen=True)
class Fit:
    """One way in which a parametrisation fits. Choices of the named states can give it several."""

    parametrisation: Parametrisation
    # The cost is in hundredths, so that sums are exact.
    cost: int
    broken: tuple[int, ...]
    meets_asked: bool


class Oracle:
    """It takes the network from `model`, and constraints from each call. The goal is given as a `reach`."""

    def __init__(self, model: Json, states: dict[str, str]) -> None:
        self.network = Network(model)
        self.states = states
        self.admissible = self.network.parametrisations()
        self.graphs: dict[tuple[Parametrisation, str], Graph] = {}
        self.known_verdicts: dict[object, int | None] = {}

    def graph(self, parametrisation: Parametrisation, fix: Json) -> Graph:
        key = (parametrisation, str(fix))
        if key not in self.graphs:
            self.graphs[key] = Graph(self.network, parametrisation, fix)
        return self.graphs[key]

    def choices(self, parametrisation: Parametrisation, names: list[str]) -> Iterator[Choice]:
        """A name whose formula no state has is left out, which fails just the constraints that speak of it."""
        candidates = {}
        for name in names:
            if states := self.graph(parametrisation, {}).where(parse(self.states[name]), {}):
                candidates[name] = states
        for chosen in product(*candidates.values()):
            yield dict(zip(candidates, chosen, strict=True))

    def verdicts(
        self, constraints: list[Json], among: Iterable[Parametrisation]
    ) -> Iterator[tuple[Parametrisation, Verdicts]]:
        """The verdicts on these constraints, for each parametrisation and each choice of the named states."""
        texts = [json.dumps(constraint) for constraint in constraints]
        names = [named_states(constraint) for constraint in constraints]
        all_names = sorted(set().union(*names))
        for parametrisation in among:
            for choice in self.choices(parametrisation, all_names):
                row = []
                for constraint, text, spoken_of in zip(constraints, texts, names, strict=True):
                    chosen = tuple(map(choice.get, spoken_of))
                    key = (parametrisation, text, chosen)
                    if key not in self.known_verdicts:
                        graph = self.graph(parametrisation, constraint.get("fix", {}))
                        self.known_verdicts[key] = (
                            None if None in chosen else least_overruled(graph, constraint, choice)
                        )
                    row.append(self.known_verdicts[key])
                yield parametrisation, tuple(row)

    def solutions(self, constraints: list[Json]) -> set[Parametrisation]:
        return {
            parametrisation
            for parametrisation, verdicts in self.verdicts(constraints, self.admissible)
            if all(verdict == 0 for verdict in verdicts)
        }

    def fits(self, constraints: list[Json], goal: Json | None, asked: Json | None = None) -> set[Fit]:
        """Every way to reach the goal and keep the constraints with soft formulas, which may not be broken."""
        trivial = {"require": "true"}
        found = set()
        for parametrisation, row in self.verdicts([goal or trivial, asked or trivial, *constraints], self.admissible):
            of_goal, of_asked, *verdicts = row
            broken = tuple(number for number, verdict in enumerate(verdicts) if verdict is None)
            if of_goal is None or any("soft" in constraints[number] for number in broken):
                continue
            overruled = sum(verdict for verdict in verdicts if verdict is not None)
            given_up = sum(hundredths(constraints[number].get("weight", 1)) for number in broken)
            found.add(Fit(parametrisation, overruled + given_up, broken, of_asked == 0))
        return found

    def best_fits(
        self, constraints: list[Json], goal: Json | None, slack: float = 0, asked: Json | None = None
    ) -> set[Fit]:
        fits = self.fits(constraints, goal, asked)
        least = min((fit.cost for fit in fits), default=0)
        return {fit for fit in fits if fit.cost <= least + hundredths(slack)}

    def with_fewest_influences(self, among: set[Parametrisation]) -> set[Parametrisation]:
        used = {each: sum(map(influences_used, self.network.unknowns.values(), each)) for each in among}
        fewest = min(used.values(), default=0)
        return {each for each in among if used[each] == fewest}

    def influences(self, among: set[Parametrisation]) -> dict[tuple[str, str], tuple[str, set[str]]]:
        """For each influence on an unknown component, how many of these need it, and the signs that it has in them."""
        found = {}
        for place, (name, unknown) in enumerate(self.network.unknowns.items()):
            for position, regulator in enumerate(unknown.regulators):
                seen = [effects(unknown, parametrisation[place])[position] for parametrisation in among]
                signs = [effect for effect in seen if effect is not None]
                found[regulator.name, name] = (how_many(len(signs), len(seen)), set(signs))
        return found

    def level_counts(self, among: set[Parametrisation]) -> dict[str, list[list[int]]]:
        """For each unknown component and context, how many of these have each level."""
        found = {}
        for place, (name, unknown) in enumerate(self.network.unknowns.items()):
            rows = zip(*(parametrisation[place] for parametrisation in among), strict=True)
            found[name] = [[row.count(level) for level in range(unknown.max + 1)] for row in rows]
        return found


def parametrisations_of(fits: Iterable[Fit]) -> set[Parametrisation]:
    return {fit.parametrisation for fit in fits}


def how_many(part: int, whole: int) -> str:
    if part == 0:
        return "none"
    return "all" if part == whole else "some"
