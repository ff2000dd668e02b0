"""Seeded questions about multi-valued networks with thresholds.

A network gets a hidden rule for every component. Traces are simulated under those rules, and then some rules are
forgotten, so every question has a solution. Run alone, this prints one model with its constraints.
"""

import argparse
import json
import random
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]


@dataclass(frozen=True)
class Influence:
    source: int
    threshold: int
    positive: bool

    def favours(self, state: list[int]) -> bool:
        return (state[self.source] >= self.threshold) == self.positive

    def __str__(self) -> str:
        return f"v{self.source}{'>=' if self.positive else '<'}{self.threshold}"


@dataclass(frozen=True)
class Component:
    """The target is the number of `ways` that hold, each a disjunction of conjunctions that implies the last."""

    influences: list[Influence]
    ways: list[list[list[Influence]]]

    def target(self, state: list[int]) -> int:
        return sum(any(all(each.favours(state) for each in term) for term in way) for way in self.ways)

    def rule(self) -> dict[str, str]:
        formulas = (" | ".join(" & ".join(map(str, term)) for term in way) for way in self.ways)
        return {str(level): formula for level, formula in enumerate(formulas, 1)}


def network(rng: random.Random, size: int) -> list[Component]:
    """Regulators are mostly close behind, as in a pathway; a few are anywhere, which gives feedback."""
    maxima = rng.choices([1, 2, 3], [5, 4, 1], k=size)
    components = []
    for target, highest in enumerate(maxima):
        sources: set[int] = set()
        for _ in range(rng.choices([1, 2, 3, 4], [3, 5, 4, 1])[0]):
            sources.add((target - rng.randint(1, 10)) % size if rng.random() < 0.9 else rng.randrange(size))
        influences = [Influence(s, rng.randint(1, maxima[s]), rng.random() < 0.7) for s in sorted(sources)]
        terms: list[list[Influence]] = [[]]
        for influence in rng.sample(influences, len(influences)):
            if terms[-1] and rng.random() < 0.5:
                terms.append([])
            terms[-1].append(influence)
        ways = [terms[: max(1, len(terms) - level)] for level in range(highest)]
        components.append(Component(influences, ways))
    return components


def observe(
    rng: random.Random, components: list[Component], state: list[int], fixed: int | None, stops: int
) -> list[str]:
    """Walks 18 steps, mostly following the last change onwards, and notes three levels that changed at each stop."""
    series, last = [], 0
    for _ in range(stops):
        moved = []
        for _ in range(18 // stops):
            enabled = [at for at, each in enumerate(components) if at != fixed and each.target(state) != state[at]]
            onwards = [at for at in enabled if any(each.source == last for each in components[at].influences)]
            if enabled:
                last = rng.choice(onwards if onwards and rng.random() < 0.8 else enabled)
                state[last] += 1 if components[last].target(state) > state[last] else -1
            moved.append(last)
        series.append(", ".join(f"v{at}={state[at]}" for at in list(dict.fromkeys(reversed(moved)))[:3]))
    return series


def question(seed: int, size: int, unknown: int, series: int = 0, bound: int | None = 20, idle: int = 0) -> Json:
    """A model with one goal, or with `series` time series. `idle` more components read it, and are not read."""
    rng = random.Random(f"{seed} {size}")
    components = network(rng, size)
    initial = [rng.randint(0, len(each.ways)) for each in components]
    constraints = []
    for number in range(max(1, series)):
        fixed, state = rng.randrange(size) if number else None, list(initial)
        constraint: Json = {} if bound is None else {"bound": bound}
        if fixed is not None:
            state[fixed] = 0
            constraint["fix"] = {f"v{fixed}": 0}
        constraints.append({"reach": observe(rng, components, state, fixed, 3 if series else 1), **constraint})
    forgotten = set(rng.sample(range(size), unknown))
    for at in range(size, size + idle):
        influences = [Influence(source, 1, True) for source in sorted(rng.sample(range(at), 2))]
        components.append(Component(influences, [[influences]]))
        forgotten |= {at} if at % 3 == 0 else set()
    return {
        "name": f"generated {size}-{unknown}-{series}-{seed}",
        "components": [
            {"name": f"v{at}", "max": len(each.ways), **({} if at in forgotten else {"rule": each.rule()})}
            for at, each in enumerate(components)
        ],
        "influences": [
            {
                "from": f"v{each.source}",
                "to": f"v{at}",
                "sign": "-+"[each.positive],
                "observable": True,
                "thresholds": [each.threshold],
            }
            for at in sorted(forgotten)
            for each in components[at].influences
        ],
        "initial": {f"v{at}": level for at, level in enumerate(initial)},
        "constraints": constraints,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("seed", "size", "unknown"):
        parser.add_argument(name, type=int)
    parser.add_argument("--series", type=int, default=0)
    parser.add_argument("--bound", type=int)
    print(json.dumps(question(**vars(parser.parse_args()))))
