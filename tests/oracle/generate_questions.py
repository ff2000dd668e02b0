"""Hypothesis strategies for questions.

Most random constraints hold in all parametrisations or in none, and so show little. The oracle therefore steers: a
constraint is drawn again, a few times, until it splits the parametrisations.
"""

import json
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn

from .answers import Oracle, parametrisations_of
from .constraints import KINDS, NEGATIONS, STEPWISE, named_states, series
from .formulas import PREFIXES
from .generate_networks import comparison, connect, level_atom, level_formula, levels, networks, one_in
from .network import Json, Parametrisation

ATTEMPTS = 5
WEIGHTS = [1, 2, 3, 0.5, 0.35, 1.2]


@dataclass
class Question:
    network: Json
    oracle: Oracle
    constraints: list[Json] = field(default_factory=list)
    goal: Json | None = None
    asked: list[Json] = field(default_factory=list)

    @property
    def required(self) -> list[Json]:
        return [*self.constraints, self.goal] if self.goal else self.constraints

    def solutions(self, *further: Json) -> set[Parametrisation]:
        return self.oracle.solutions([*self.required, *further])

    def best_fits(self, slack: float = 0, asked: Json | None = None) -> set[Parametrisation]:
        """With `asked`, those in which it holds."""
        fits = self.oracle.best_fits(self.constraints, self.goal, slack, asked)
        return parametrisations_of(fit for fit in fits if fit.meets_asked)

    def states_of(self, constraints: list[Json]) -> dict[str, str]:
        return {name: self.oracle.states[name] for each in constraints for name in named_states(each)}

    def model_file(self) -> Json:
        """A file has only the states that it uses, since `synth` may add a constraint for any other."""
        states = self.states_of(self.constraints)
        return self.network | ({"states": states} if states else {}) | {"constraints": self.constraints}

    def ask_file(self) -> Json:
        earlier = self.states_of(self.constraints)
        states = {name: text for name, text in self.states_of(self.asked).items() if name not in earlier}
        return ({"states": states} if states else {}) | {"constraints": self.asked}

    def goal_flags(self) -> list[str]:
        flags = []
        for key, value in (self.goal or {}).items():
            text = ",".join(f"{name}={value[name]}" for name in value) if isinstance(value, dict) else str(value)
            flags += ["--goal" if key == "reach" else f"--{key}", text]
        return flags

    def describe(self) -> str:
        """All that is needed to repeat a failure by hand."""
        lines = [f"model.json: {json.dumps(self.model_file())}", f"flags: {shlex.join(self.goal_flags())}"]
        if self.asked:
            lines.append(f"ask.json: {json.dumps(self.ask_file())}")
        return "\n".join(lines)


class Writer:
    """Draws constraints on one network, which may speak of the given named states."""

    def __init__(self, draw: DrawFn, oracle: Oracle, names: list[str]) -> None:
        self.draw = draw
        self.network = oracle.network
        self.tops = oracle.network.max
        self.names = names

    def named_state(self) -> str:
        return "@" + self.draw(st.sampled_from(self.names))

    def formula(self) -> str:
        if self.names and one_in(self.draw, 2):
            text = self.named_state()
            return connect(self.draw, [text, level_atom(self.draw, self.tops)]) if one_in(self.draw, 4) else text
        text = level_formula(self.draw, self.tops)
        if one_in(self.draw, 6):
            return connect(self.draw, [self.draw(st.sampled_from(["steady", "!steady"])), text])
        return text

    def formulas(self) -> list[str]:
        return [self.formula() for _ in range(self.draw(st.sampled_from([1, 2, 2, 3])))]

    def ctl(self, depth: int) -> str:
        if depth == 0:
            return f"({self.formula()})"
        symbol = self.draw(st.sampled_from([*PREFIXES, "E", "A"]))
        inner = self.ctl(depth - 1)
        text = f"{symbol} {inner}" if symbol in PREFIXES else f"{symbol}[{self.ctl(0)} U {inner}]"
        if one_in(self.draw, 4):
            return connect(self.draw, [text, self.ctl(depth - 1)])
        return f"!{text}" if one_in(self.draw, 5) else text

    def parameter_atom(self) -> str:
        if not self.network.unknowns:
            return "true"
        name = self.draw(st.sampled_from(list(self.network.unknowns)))
        regulators = {each.name: self.tops[each.name] for each in self.network.unknowns[name].regulators}
        context = ", ".join(f"{regulator}={level}" for regulator, level in levels(self.draw, regulators, 0, 3).items())
        return comparison(self.draw, f"K[{name} | {context}]" if context else f"K[{name}]", self.tops[name])

    def fix(self) -> Json:
        return {"fix": levels(self.draw, self.tops, 1, 1)} if one_in(self.draw, 3) else {}

    def start(self) -> Json:
        if self.names and one_in(self.draw, 2):
            return {"from": self.named_state()}
        if one_in(self.draw, 2):
            return {"from": "*" if one_in(self.draw, 4) else levels(self.draw, self.tops, 1, 2, stars=True)}
        return {}

    def bound(self) -> Json:
        if self.network.permissive:
            return {}
        return {"bound": self.draw(st.sampled_from([1, 2, 3, 4, 6, 0]))} if one_in(self.draw, 3) else {}

    def steps(self, length: int) -> list[int | list[int]]:
        steps: list[int | list[int]] = []
        first = 0
        for _ in range(length):
            first += self.draw(st.integers(0, 3))
            steps.append([first, first + self.draw(st.integers(0, 3))] if one_in(self.draw, 3) else first)
        return steps

    def trace(self, kind: str) -> Json:
        made: Json = {kind: self.formulas() if one_in(self.draw, 2) else self.formula()}
        if not self.network.permissive and one_in(self.draw, 3):
            made["avoid"] = self.formula() if one_in(self.draw, 2) else f"{self.formula()} & {self.formula()}"
        if self.network.synchronous and not one_in(self.draw, 3):
            made["steps"] = self.steps(len(series(made[kind])))
        return made | self.bound() | self.start() | self.fix()

    def constraint(self, kind: str) -> Json:
        match kind:
            case "reach" | "never":
                return self.trace(kind)
            case "steady" | "no_steady" | "attractor" | "no_attractor":
                return {kind: self.formula()} | self.fix()
            case "cycle" | "no_cycle":
                return {kind: self.formulas()} | self.start() | self.fix()
            case "fate":
                pulse = {"pulse": levels(self.draw, self.tops, 1, 2)} if one_in(self.draw, 2) else {}
                return {kind: self.formula()} | self.start() | self.fix() | pulse
            case "trap" | "trap_space":
                return {kind: levels(self.draw, self.tops, 1, 2)} | self.fix()
            case "require":
                return {kind: connect(self.draw, [self.parameter_atom() for _ in range(self.draw(st.integers(1, 3)))])}
            case "ctl":
                quantifier = self.draw(st.sampled_from([{}, {"start": "some"}, {"start": "some"}, {"start": "every"}]))
                return {kind: self.ctl(self.draw(st.integers(1, 2)))} | quantifier | self.start() | self.fix()
            case "attractors":
                least = self.draw(st.integers(1, 3))
                most = least + self.draw(st.integers(0, 1))
                ends = self.draw(st.sampled_from([{"min": least + 1}, {"max": least}, {"min": least, "max": most}]))
                return {kind: ends} | self.fix()
        assert kind == "distinct"
        return {kind: self.names}

    def kind(self, kinds: list[str]) -> str:
        return self.draw(
            st.sampled_from([kind for kind in kinds if kind not in STEPWISE or not self.network.permissive])
        )

    def constraint_on_named_state(self) -> Json:
        kind = self.kind([*NEGATIONS.values(), *NEGATIONS, "ctl", "fate"])
        if kind in ("steady", "no_steady", "attractor", "no_attractor"):
            return {kind: self.named_state()} | self.fix()
        return self.constraint(kind) | {"from": self.named_state()}

    def any_constraint(self) -> Json:
        if self.names and not one_in(self.draw, 2):
            return self.constraint_on_named_state()
        kinds = [kind for kind in KINDS if kind != "distinct" or len(self.names) > 1]
        return self.constraint(self.kind(["reach", "steady", *kinds]))

    def soft_group(self) -> Json:
        return {
            level_atom(self.draw, self.tops): self.draw(st.sampled_from(WEIGHTS))
            for _ in range(self.draw(st.integers(1, 2)))
        }

    def soft_constraint(self) -> Json:
        if one_in(self.draw, 2):
            return self.constraint("steady") | {"soft": self.soft_group()}
        made = self.constraint("reach")
        # Only the last two waypoints have soft formulas, since the oracle tries every subset of them.
        length = len(series(made["reach"]))
        return made | {"soft": [self.soft_group() if place >= length - 2 else {} for place in range(length)]}

    def goal(self) -> Json:
        made = {"reach": self.formula()} | self.bound() | self.start() | self.fix()
        if made.get("from") == "*":
            made["from"] = dict.fromkeys(self.tops, "*")
        return made


def splitting(draw: DrawFn, make: Callable[[], Json], kept_by: Callable[[Json], set[Parametrisation]]) -> Json:
    """Mostly a constraint that keeps some parametrisations, but fewer than a constraint that says nothing."""
    before = len(kept_by({"require": "true"}))
    made = make()
    if before > 1 and not one_in(draw, 10):
        for _ in range(ATTEMPTS):
            if 0 < len(kept_by(made)) < before:
                break
            made = make()
    return made


def state_formula(draw: DrawFn, tops: dict[str, int]) -> str:
    """Few states have it, which keeps the choices few. With `steady`, some parametrisations have no such state."""
    measured = levels(draw, tops, max(len(tops) - 2, 1), len(tops) - 1)
    text = " & ".join(f"{name}={level}" for name, level in measured.items())
    return f"steady & {text}" if one_in(draw, 3) else text


@st.composite
def questions(
    draw: DrawFn,
    first: str | None = None,
    named: Literal["never", "sometimes", "always"] = "sometimes",
    conflicting: bool = False,
    asks: int = 0,
    update: str | None = None,
) -> Question:
    """`first` is the kind of the first constraint, or `goal`.

    Conflicting constraints are more, have weights, and are drawn with no regard to each other.
    """
    has_names = named == "always" or first == "distinct" or (named == "sometimes" and one_in(draw, 4))
    if update is None:
        updates = ["asynchronous"] * 3 + ["synchronous"] + ([] if first in STEPWISE else ["most-permissive"])
        update = draw(st.sampled_from(updates))
    network = draw(networks(40 if has_names else 100, boolean=update == "most-permissive"))
    network["update"] = update
    tops = {component["name"]: component.get("max", 1) for component in network["components"]}
    names = ["S", "T"][: 2 if first == "distinct" else draw(st.integers(1, 2))] if has_names else []
    states = {name: state_formula(draw, tops) for name in names}
    if first == "distinct":
        # Whether two states can differ depends on the parametrisation only through `steady`.
        states = {name: f"steady & {level_atom(draw, tops)}" if one_in(draw, 3) else "steady" for name in names}
    oracle = Oracle(network, states)
    question = Question(network, oracle)
    writer = Writer(draw, oracle, names)

    def kept_by(constraint: Json) -> set[Parametrisation]:
        return oracle.solutions([constraint]) if conflicting else question.solutions(constraint)

    def predicted_by(asked: Json) -> set[Parametrisation]:
        return question.best_fits(asked=asked) if conflicting else question.solutions(asked)

    def add(make: Callable[[], Json]) -> None:
        made = splitting(draw, make, kept_by)
        if conflicting and "soft" not in made and one_in(draw, 2):
            made["weight"] = draw(st.sampled_from(WEIGHTS))
        question.constraints.append(made)

    if first is not None and first != "goal":
        add(lambda: writer.constraint(first))
    fewest, most = (3, 5) if conflicting else (0, 1) if first else (1, 2)
    for _ in range(draw(st.integers(fewest, most))):
        add(writer.soft_constraint if one_in(draw, 4 if conflicting else 10) else writer.any_constraint)
    if first == "goal" or one_in(draw, 4):
        goal_writer = Writer(draw, oracle, list(question.states_of(question.constraints)))
        question.goal = splitting(draw, goal_writer.goal, kept_by)
    for _ in range(asks):
        question.asked.append(splitting(draw, writer.any_constraint, predicted_by))
    return question
