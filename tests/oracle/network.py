"""A model file's network: its states, its parametrisations, and the targets that they give."""

from itertools import product
from typing import Any

from .formulas import Formula, Level, evaluate, parse
from .tables import Regulator, Table, Unknown, admissible_tables, contexts

Json = dict[str, Any]
# A state has a level for each component, and a parametrisation a table for each unknown one, in the model's order.
State = tuple[int, ...]
Parametrisation = tuple[Table, ...]


def read_unknown(model: Json, component: Json) -> Unknown:
    influences = {each["from"]: each for each in model.get("influences", []) if each["to"] == component["name"]}
    regulators = []
    for source in model["components"]:
        if influence := influences.get(source["name"]):
            thresholds = tuple(influence.get("thresholds", range(1, source.get("max", 1) + 1)))
            observable = influence.get("observable", False)
            regulators.append(Regulator(source["name"], thresholds, influence.get("sign"), observable))
    caps = (component.get("min_regulators", 0), component.get("max_regulators"), component.get("max_terms"))
    return Unknown(component.get("max", 1), tuple(regulators), *caps)


class Network:
    def __init__(self, model: Json) -> None:
        components = model["components"]
        self.names: list[str] = [each["name"] for each in components]
        self.max: dict[str, int] = {each["name"]: each.get("max", 1) for each in components}
        self.states: list[State] = list(product(*(range(top + 1) for top in self.max.values())))
        self.initial: Json = dict.fromkeys(self.names, 0) | model.get("initial", {})
        self.synchronous: bool = model.get("update") == "synchronous"
        self.permissive: bool = model.get("update") == "most-permissive"
        self.rules: Json = {each["name"]: each["rule"] for each in components if "rule" in each}
        self.inputs: set[str] = {each["name"] for each in components if each.get("input")}
        self.unknowns: dict[str, Unknown] = {
            each["name"]: read_unknown(model, each)
            for each in components
            if "rule" not in each and not each.get("input")
        }
        # These are the same under every parametrisation, so they are worked out once.
        self.accepted: dict[Level, set[State]] = {}
        self.rows = {(name, state): self.row(name, state) for name in self.unknowns for state in self.states}
        self.known_targets = {
            (name, state): self.rule_target(rule, state) for name, rule in self.rules.items() for state in self.states
        }

    def parametrisations(self) -> list[Parametrisation]:
        """The admissible ones."""
        return list(product(*map(admissible_tables, self.unknowns.values())))

    def tables(self, parametrisation: Parametrisation) -> dict[str, Table]:
        return dict(zip(self.unknowns, parametrisation, strict=True))

    def level(self, state: State, name: str) -> int:
        return state[self.names.index(name)]

    def states_accepted_by(self, atom: Level) -> set[State]:
        if atom not in self.accepted:
            self.accepted[atom] = {state for state in self.states if atom.accepts(self.level(state, atom.component))}
        return self.accepted[atom]

    def states_with(self, levels: Json) -> set[State]:
        states = set(self.states)
        for name, level in levels.items():
            if level != "*":
                states &= self.states_accepted_by(Level(name, "=", level))
        return states

    def row(self, name: str, state: State) -> int:
        """The place in an unknown component's table that applies in this state."""
        unknown = self.unknowns[name]
        context = tuple(regulator.value(self.level(state, regulator.name)) for regulator in unknown.regulators)
        return contexts(unknown).index(context)

    def rule_target(self, rule: str | Json, state: State) -> int:
        def atom_holds(atom: Formula) -> bool:
            assert isinstance(atom, Level)
            return atom.accepts(self.level(state, atom.component))

        formulas = {"1": rule} if isinstance(rule, str) else rule
        return max((int(level) for level, text in formulas.items() if evaluate(parse(text), atom_holds)), default=0)

    def target(self, tables: dict[str, Table], name: str, state: State) -> int:
        if name in self.unknowns:
            return tables[name][self.rows[name, state]]
        if name in self.rules:
            return self.known_targets[name, state]
        return self.level(state, name)

    def table_of_rule(self, name: str, rule: str | Json) -> Table:
        """The table of a rule that `synth` printed, which must not tell apart two states of one context."""
        rows = sorted({(self.row(name, state), self.rule_target(rule, state)) for state in self.states})
        assert len(rows) == len(contexts(self.unknowns[name])), f"{rule} is no function of the contexts of {name}"
        return tuple(target for _, target in rows)
