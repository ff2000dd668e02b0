"""The admissible tables of one unknown component, found by trying every table."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

Table = tuple[int, ...]
Context = tuple[int, ...]


@dataclass(frozen=True)
class Regulator:
    name: str
    thresholds: tuple[int, ...]
    sign: str | None
    observable: bool

    def value(self, level: int) -> int:
        return sum(level >= threshold for threshold in self.thresholds)

    def allows(self, effect: str | None) -> bool:
        if self.sign == "dual":
            return effect == "both"
        if effect is None:
            return not self.observable
        return self.sign in (None, effect)


@dataclass(frozen=True)
class Unknown:
    max: int
    regulators: tuple[Regulator, ...]
    min_regulators: int
    max_regulators: int | None
    max_terms: int | None


@cache
def contexts(unknown: Unknown) -> list[Context]:
    """In the order of a table: the first regulator changes slowest."""
    return list(product(*(range(len(regulator.thresholds) + 1) for regulator in unknown.regulators)))


@cache
def effects(unknown: Unknown, table: Table) -> list[str | None]:
    """What raising each regulator does to the target: `+`, `-`, `both`, or `None` for nothing."""
    targets = dict(zip(contexts(unknown), table, strict=True))
    found = []
    for position in range(len(unknown.regulators)):
        raises = False
        lowers = False
        for context, target in targets.items():
            above = (*context[:position], context[position] + 1, *context[position + 1 :])
            if above in targets:
                raises |= targets[above] > target
                lowers |= targets[above] < target
        found.append(
            {(False, False): None, (True, False): "+", (False, True): "-", (True, True): "both"}[raises, lowers]
        )
    return found


def influences_used(unknown: Unknown, table: Table) -> int:
    return sum(effect is not None for effect in effects(unknown, table))


def is_or_of_ands(unknown: Unknown, table: Table, most: int) -> bool:
    on = {context for context, target in zip(contexts(unknown), table, strict=True) if target}
    terms = [set(product(*values)) for values in product([(0,), (1,), (0, 1)], repeat=len(unknown.regulators))]
    implicants = [term for term in terms if term <= on]
    return any(set().union(*chosen) == on for size in range(most + 1) for chosen in combinations(implicants, size))


def is_admissible(unknown: Unknown, table: Table) -> bool:
    if not all(map(Regulator.allows, unknown.regulators, effects(unknown, table))):
        return False
    if influences_used(unknown, table) < unknown.min_regulators:
        return False
    if unknown.max_regulators is not None and influences_used(unknown, table) > unknown.max_regulators:
        return False
    return unknown.max_terms is None or is_or_of_ands(unknown, table, unknown.max_terms)


@cache
def admissible_tables(unknown: Unknown) -> list[Table]:
    tables = product(range(unknown.max + 1), repeat=len(contexts(unknown)))
    return [table for table in tables if is_admissible(unknown, table)]
