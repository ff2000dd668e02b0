"""The state transition graph of one parametrisation, and the states in which a formula holds."""

from functools import cached_property
from itertools import product

from .formulas import Formula, Level, Named, Operation
from .network import Json, Network, Parametrisation, State

# A choice gives each named state a state of the network.
Choice = dict[str, State]
RISING = 2
FALLING = 3


class Graph:
    def __init__(self, network: Network, parametrisation: Parametrisation, fix: Json) -> None:
        self.network = network
        self.parametrisation = parametrisation
        self.tables = network.tables(parametrisation)
        self.fix = fix
        self.states = network.states_with(fix)
        # A steady state is its own successor, so that every run is endless.
        self.successors = {state: self.steps(state) or {state} for state in self.states}
        self.steady = {state for state in self.states if self.successors[state] == {state}}

    def steps(self, state: State) -> set[State]:
        moved = []
        for name, level in zip(self.network.names, state, strict=True):
            target = level if name in self.fix else self.network.target(self.tables, name, state)
            moved.append(level + (target > level) - (target < level))
        if self.network.permissive:
            return self.leaps(state) - {state}
        if self.network.synchronous:
            return {tuple(moved)} - {state}
        return {(*state[:place], level, *state[place + 1 :]) for place, level in enumerate(moved)} - {state}

    def leaps(self, state: State) -> set[State]:
        """The states that most permissive moves lead to, by trying every move of every mix of levels."""
        seen: set[tuple[int, ...]] = {state}
        pending = [state]
        while pending:
            mix = pending.pop()
            readings = list(product(*((0, 1) if level in (RISING, FALLING) else (level,) for level in mix)))
            for place, name in enumerate(self.network.names):
                if name in self.fix or name in self.network.inputs:
                    continue
                targets = {self.network.target(self.tables, name, reading) for reading in readings}
                levels = {RISING: [1], FALLING: [0]}.get(mix[place], [])
                if mix[place] in (0, FALLING) and 1 in targets:
                    levels.append(RISING)
                if mix[place] in (1, RISING) and 0 in targets:
                    levels.append(FALLING)
                new = {(*mix[:place], level, *mix[place + 1 :]) for level in levels} - seen
                seen |= new
                pending += new
        return seen & self.states

    def after(self, states: set[State]) -> set[State]:
        return {successor for state in states for successor in self.successors[state]}

    def reachable(self, starts: set[State], within: set[State]) -> set[State]:
        found = starts & within
        while new := (self.after(found) & within) - found:
            found |= new
        return found

    @cached_property
    def futures(self) -> dict[State, set[State]]:
        """For each state, those that it reaches in one step or more."""
        return {state: self.reachable(self.successors[state], self.states) for state in self.states}

    @cached_property
    def loops(self) -> set[frozenset[State]]:
        """The strongly connected components in which a run can stay for ever."""
        return {
            frozenset(other for other in future if state in self.futures[other])
            for state, future in self.futures.items()
            if state in future
        }

    @cached_property
    def attractors(self) -> list[frozenset[State]]:
        return [loop for loop in self.loops if self.is_closed(set(loop))]

    def is_closed(self, states: set[State]) -> bool:
        return self.after(states) <= states

    def before(self, quantifier: str, states: set[State]) -> set[State]:
        """The states with some successor (`E`), or with every successor (`A`), among these."""
        if quantifier == "E":
            return {state for state in self.states if self.successors[state] & states}
        return {state for state in self.states if self.successors[state] <= states}

    def until(self, quantifier: str, meanwhile: set[State], end: set[State]) -> set[State]:
        found = set(end)
        while new := (meanwhile & self.before(quantifier, found)) - found:
            found |= new
        return found

    def always(self, quantifier: str, states: set[State]) -> set[State]:
        kept = set(states)
        while lost := kept - self.before(quantifier, kept):
            kept -= lost
        return kept

    def where(self, formula: Formula, choice: Choice) -> set[State]:
        if isinstance(formula, Level):
            return self.states & self.network.states_accepted_by(formula)
        if isinstance(formula, Named):
            return self.states & {choice[formula.name]}
        assert isinstance(formula, Operation)
        operands = [self.where(operand, choice) for operand in formula.operands]
        match formula.symbol:
            case "true":
                return set(self.states)
            case "false":
                return set()
            case "steady":
                return set(self.steady)
            case "!":
                return self.states - operands[0]
            case "&":
                return operands[0] & operands[1]
            case "|":
                return operands[0] | operands[1]
            case "EX" | "AX":
                return self.before(formula.symbol[0], operands[0])
            case "EF" | "AF":
                return self.until(formula.symbol[0], self.states, operands[0])
            case "EG" | "AG":
                return self.always(formula.symbol[0], operands[0])
            case "EU" | "AU":
                return self.until(formula.symbol[0], operands[0], operands[1])
        raise ValueError(f"{formula.symbol} is no operator")
