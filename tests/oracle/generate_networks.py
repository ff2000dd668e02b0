"""Hypothesis strategies for networks that are small enough to try every parametrisation."""

import math

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn

from .formulas import COMPARISONS
from .network import Json, read_unknown
from .tables import admissible_tables, contexts

# Components with these highest levels have at most 18 states.
SHAPES = [(1, 1), (1, 1, 1), (1, 1, 1), (2, 1), (1, 2, 1), (1, 1, 2), (2, 2), (1, 3), (1, 1, 1, 1), (2, 1, 2)]
# The order is not alphabetical, since tables must follow the model's order.
NAMES = ["b", "a", "d", "c"]
MOST_TABLES_TO_TRY = 729


def one_in(draw: DrawFn, times: int) -> bool:
    """It shrinks to `False`, so a failing question loses its optional parts."""
    return draw(st.integers(1, times)) == times


def some_of(draw: DrawFn, names: list[str], least: int, most: int) -> list[str]:
    size = draw(st.sampled_from(range(least, most + 1)))
    return list(draw(st.permutations(names)))[:size]


def comparison(draw: DrawFn, subject: str, top: int) -> str:
    """A comparison that some levels meet and others do not."""
    levels = range(top + 1)
    telling = [
        f"{subject}{symbol}{level}"
        for symbol, compare in COMPARISONS.items()
        for level in levels
        if len({compare(other, level) for other in levels}) == 2
    ]
    return draw(st.sampled_from(telling))


def level_atom(draw: DrawFn, tops: dict[str, int]) -> str:
    name = draw(st.sampled_from(list(tops)))
    if one_in(draw, 2):
        return comparison(draw, name, tops[name])
    return draw(st.sampled_from([name, f"!{name}"]))


def connect(draw: DrawFn, operands: list[str]) -> str:
    """Parentheses are mostly left out, so that the two parsers must agree on precedence."""
    text = operands[0]
    for operand in operands[1:]:
        # No precedence is documented between two implications.
        symbols = [" & ", " & ", " | ", ", "] + ([] if "->" in text + operand else [" -> "])
        text += draw(st.sampled_from(symbols)) + operand
        text = draw(st.sampled_from([text, text, text, f"({text})", f"!({text})"]))
    return text


def level_formula(draw: DrawFn, tops: dict[str, int]) -> str:
    size = draw(st.sampled_from([1, 1, 2, 2, 3]))
    return connect(draw, [level_atom(draw, tops) for _ in range(size)])


def levels(draw: DrawFn, tops: dict[str, int], least: int, most: int, stars: bool = False) -> Json:
    extra: list[int | str] = ["*"] if stars else []
    names = some_of(draw, list(tops), least, most)
    return {name: draw(st.sampled_from([*range(tops[name] + 1), *extra])) for name in names}


def rule(draw: DrawFn, tops: dict[str, int], top: int) -> str | Json:
    if top == 1:
        return level_formula(draw, tops)
    return {level: level_formula(draw, tops) for level in some_of(draw, list("123"[:top]), 1, top)}


def influence(draw: DrawFn, source: str, top: int, target: str) -> Json:
    made: Json = {"from": source, "to": target}
    if sign := draw(st.sampled_from([None, None, None, "+", "+", "-", "-", "dual"])):
        made["sign"] = sign
    if one_in(draw, 4):
        made["observable"] = True
    if top > 1 and one_in(draw, 2):
        made["thresholds"] = sorted(draw(st.sets(st.integers(1, top), min_size=1, max_size=2)))
    return made


def skeleton(tops: dict[str, int]) -> Json:
    components = [{"name": name} if top == 1 else {"name": name, "max": top} for name, top in tops.items()]
    return {"components": components, "influences": []}


def regulate(draw: DrawFn, model: Json, tops: dict[str, int], component: Json, room: int) -> int | None:
    """Makes the component unknown with at most `room` tables, and gives their number, or `None` if that failed."""
    sources = some_of(draw, list(tops), 0 if one_in(draw, 8) else 2, 3)
    influences = [influence(draw, source, tops[source], component["name"]) for source in sources]
    caps = {}
    if one_in(draw, 6):
        caps["max_regulators"] = draw(st.integers(1, 2))
    if one_in(draw, 5):
        caps["max_terms"] = draw(st.integers(1, 2))
    while True:
        unknown = read_unknown(model | {"influences": influences}, component | caps)
        takes_terms = unknown.max == 1 and all(len(each.thresholds) == 1 for each in unknown.regulators)
        if "max_terms" in caps and not takes_terms:
            del caps["max_terms"]
            continue
        if (unknown.max + 1) ** len(contexts(unknown)) <= MOST_TABLES_TO_TRY:
            tables = len(admissible_tables(unknown))
            if 0 < tables <= room:
                component.update(caps)
                model["influences"] += influences
                return tables
        if len(influences) <= 1:
            return None
        influences.pop()


@st.composite
def networks(draw: DrawFn, most_parametrisations: int, boolean: bool = False) -> Json:
    """Models with no constraints, and with at least one admissible parametrisation."""
    shapes = [shape for shape in SHAPES if max(shape) == 1 or not boolean]
    tops = dict(zip(NAMES, draw(st.sampled_from(shapes)), strict=False))
    model = skeleton(tops)
    sizes: list[int] = []
    for component in draw(st.permutations(model["components"])):
        role = draw(st.sampled_from(["unknown"] * 4 + ["known", "input"])) if sizes else "unknown"
        if role == "input":
            component["input"] = True
            continue
        room = most_parametrisations // math.prod(sizes)
        if role == "unknown" and (size := regulate(draw, model, tops, component, room)):
            sizes.append(size)
        else:
            component["rule"] = rule(draw, tops, tops[component["name"]])
    if initial := levels(draw, tops, 0, 2, stars=True):
        model["initial"] = initial
    return model


@st.composite
def families(draw: DrawFn) -> Json:
    """Models with one capped component of three regulators, which may leave nothing admissible."""
    tops = {"b": 1, "a": draw(st.integers(1, 2)), "d": 1}
    model = skeleton(tops)
    capped, *others = model["components"]
    for component in others:
        component["input"] = True
    for source, top in tops.items():
        made = influence(draw, source, top, "b")
        if top > 1:
            made["thresholds"] = [draw(st.integers(1, top))]
        model["influences"].append(made)
    if not one_in(draw, 4):
        capped["max_terms"] = draw(st.sampled_from([2, 3, 1]))
    if one_in(draw, 3):
        capped["max_regulators"] = draw(st.sampled_from([2, 1, 3]))
    if one_in(draw, 3):
        capped["min_regulators"] = draw(st.sampled_from([1, 2, 3]))
    return model
