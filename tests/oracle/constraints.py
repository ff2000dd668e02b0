"""Whether one constraint holds in one graph, under one choice of the named states."""

import json
import math
import re
from itertools import combinations, combinations_with_replacement, product

from .formulas import Formula, Parameter, evaluate, parse
from .graph import Choice, Graph
from .network import Json, State

NEGATIONS = {"never": "reach", "no_steady": "steady", "no_attractor": "attractor", "no_cycle": "cycle"}
KINDS = (*NEGATIONS.values(), *NEGATIONS, "trap", "trap_space", "require", "ctl", "attractors", "distinct", "fate")
# These speak of single steps, which the most permissive update does not have.
STEPWISE = ("cycle", "no_cycle", "ctl")


def kind_of(constraint: Json) -> str:
    (kind,) = (kind for kind in KINDS if kind in constraint)
    return kind


def named_states(constraint: Json) -> list[str]:
    return sorted({*constraint.get("distinct", []), *re.findall(r"@(\w+)", json.dumps(constraint))})


def hundredths(weight: float) -> int:
    return round(weight * 100)


def series(value: str | list[str]) -> list[str]:
    return [value] if isinstance(value, str) else value


def starts(graph: Graph, constraint: Json, choice: Choice) -> set[State]:
    network = graph.network
    given = constraint.get("from", {})
    if given == "*":
        levels = {}
    elif isinstance(given, str):
        levels = dict(zip(network.names, choice[given.removeprefix("@")], strict=True))
    else:
        levels = network.initial | given
    return network.states_with(levels | graph.fix)


def has_trace(graph: Graph, constraint: Json, waypoints: list[set[State]], choice: Choice) -> bool:
    allowed = graph.states - graph.where(parse(constraint.get("avoid", "false")), choice)
    current = starts(graph, constraint, choice) & allowed
    if "bound" not in constraint and "steps" not in constraint:
        for waypoint in waypoints:
            current = graph.reachable(current, allowed) & waypoint
        return bool(current)

    bound = constraint.get("bound", math.inf)
    steps = constraint.get("steps", [[0, bound]] * len(waypoints))
    windows = [[step, step] if isinstance(step, int) else step for step in steps]
    # After each number of steps, `met[n]` holds the ends of the traces that have met the first n waypoints.
    met: list[set[State]] = [current, *(set() for _ in waypoints)]
    for step in range(min(bound, windows[-1][1]) + 1):
        for place, (first, last) in enumerate(windows):
            if first <= step <= last:
                met[place + 1] |= met[place] & waypoints[place]
        if met[-1]:
            return True
        met = [graph.after(states) & allowed for states in met]
    return False


def has_cycle(graph: Graph, constraint: Json, waypoints: list[set[State]], choice: Choice) -> bool:
    reached = graph.reachable(starts(graph, constraint, choice), graph.states)
    return any(all(loop & states for states in [reached, *waypoints]) for loop in graph.loops)


def endings(graph: Graph, states: set[State]) -> set[State]:
    return graph.reachable(states, graph.states) & {state for attractor in graph.attractors for state in attractor}


def has_fate(graph: Graph, constraint: Json, choice: Choice) -> bool:
    network = graph.network
    if "pulse" in constraint:
        pulsed = Graph(network, graph.parametrisation, graph.fix | constraint["pulse"])
        settled = endings(pulsed, starts(pulsed, constraint, choice))
        levels = [dict(zip(network.names, state, strict=True)) | graph.fix for state in settled]
        states = {tuple(each.values()) for each in levels}
    else:
        states = starts(graph, constraint, choice)
    return endings(graph, states) <= graph.where(parse(constraint["fate"]), choice)


def has_trap_space(graph: Graph, levels: Json) -> bool:
    ranges = [
        [(levels[name], levels[name])] if name in levels else list(combinations_with_replacement(range(top + 1), 2))
        for name, top in graph.network.max.items()
    ]
    for box in product(*ranges):
        states = set(product(*(range(low, high + 1) for low, high in box)))
        if states <= graph.states and graph.is_closed(states):
            return True
    return False


def meets_requirement(graph: Graph, text: str) -> bool:
    def atom_holds(atom: Formula) -> bool:
        assert isinstance(atom, Parameter)
        network = graph.network
        states = network.states_with({regulator.component: regulator.level for regulator in atom.regulators})
        return all(atom.target.accepts(network.target(graph.tables, atom.target.component, state)) for state in states)

    return evaluate(parse(text), atom_holds)


def soft_formulas(constraint: Json) -> list[tuple[int, str, int]]:
    """Each as its place in the series, its text and its weight."""
    soft = constraint.get("soft", [])
    groups = [soft] if isinstance(soft, dict) else soft
    return [(place, text, hundredths(group[text])) for place, group in enumerate(groups) for text in group]


def holds(graph: Graph, constraint: Json, choice: Choice, overruled: tuple[tuple[int, str, int], ...] = ()) -> bool:
    """Soft formulas are required, unless they are overruled."""
    kind = kind_of(constraint)
    value = constraint[kind]
    match kind:
        case "trap":
            return graph.is_closed(graph.states & graph.network.states_with(value))
        case "trap_space":
            return has_trap_space(graph, value)
        case "require":
            return meets_requirement(graph, value)
        case "attractors":
            return bool(value.get("min", 0) <= len(graph.attractors) <= value.get("max", math.inf))
        case "distinct":
            return len({choice[name] for name in value}) == len(value)
        case "fate":
            return has_fate(graph, constraint, choice)
        case "ctl":
            quantifier = any if constraint.get("start") == "some" else all
            states = graph.where(parse(value), choice)
            return quantifier(start in states for start in starts(graph, constraint, choice))

    waypoints = [graph.where(parse(text), choice) for text in series(value)]
    for place, text, weight in soft_formulas(constraint):
        if (place, text, weight) not in overruled:
            waypoints[place] &= graph.where(parse(text), choice)
    match NEGATIONS.get(kind, kind):
        case "reach":
            exists = has_trace(graph, constraint, waypoints, choice)
        case "cycle":
            exists = has_cycle(graph, constraint, waypoints, choice)
        case "steady":
            exists = bool(graph.steady & waypoints[0])
        case "attractor":
            exists = any(attractor & waypoints[0] for attractor in graph.attractors)
    return exists != (kind in NEGATIONS)


def least_overruled(graph: Graph, constraint: Json, choice: Choice) -> int | None:
    """The least weight of soft formulas without which the constraint holds, or `None` if it fails even without all."""
    soft = soft_formulas(constraint)
    subsets = [subset for size in range(len(soft) + 1) for subset in combinations(soft, size)]
    costs = [sum(weight for _, _, weight in subset) for subset in subsets if holds(graph, constraint, choice, subset)]
    return min(costs, default=None)
