"""Regulatory networks. A model is read and checked by the library; an edit changes its JSON and has it read again."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from math import isnan
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

from . import _native
from ._inputs import Levels, Names, Path, levels_text, read_json, several, whole
from ._tables import Table
from .errors import InputError, _warn
from .findings import Attractors, Info

if TYPE_CHECKING:
    from networkx import DiGraph
    from pandas import DataFrame

Format: TypeAlias = Literal["json", "sbml", "bnet", "aeon", "dot", "maboss"]
InputFormat: TypeAlias = Literal[
    "json", "sbml", "ginml", "bnet", "aeon", "sif", "prn", "edges", "booleannet", "bma", "sketchbook"
]
Rule: TypeAlias = str | Mapping[int, str]
_GRAPH_KEYS = ("name", "description", "update", "states", "constraints")
_EDGE_COLUMNS = ["source", "target", "sign", "observable", "thresholds"]
_NUMBERS: dict[str, dict[int, object]] = {"sign": {1: "+", -1: "-", 0: None}, "observable": {1: True, 0: False}}


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Without `None`, and without the NaN that stands for it in pandas."""
    return {key: it for key, it in fields.items() if it is not None and not (isinstance(it, float) and isnan(it))}


def _influence(entry: Mapping[str, Any] | Sequence[Any]) -> dict[str, Any]:
    """As the model file has it, from the ways in which tables and graphs spell signs and flags."""
    if isinstance(entry, str) or not isinstance(entry, Mapping) and len(entry) not in (2, 3):
        raise InputError(f"an influence is a dictionary, or (source, target) with a sign or without, not {entry!r}")
    fields = _given(entry if isinstance(entry, Mapping) else dict(zip(("from", "to", "sign"), entry, strict=False)))
    for key, spellings in _NUMBERS.items():
        if isinstance(fields.get(key), Real):
            fields[key] = spellings.get(fields[key], fields[key])
    return _given(fields)


class Model:
    """A network whose rules may be unknown.

    An edit changes the model in place, or if it fails, not at all. A question keeps the model as it was when asked.
    """

    def __init__(
        self,
        components: Iterable[str | Mapping[str, Any]],
        influences: Iterable[Mapping[str, Any] | Sequence[Any]] = (),
        **fields: Any,
    ) -> None:
        """Takes the keys of the model file. A component can be just its name, an influence `("a", "b", "+")`."""
        if isinstance(components, str | bytes | os.PathLike | Mapping) or hasattr(components, "edges"):
            others = "Model.read(path), Model.parse(text), Model(**file) or Model.from_networkx(graph)"
            raise InputError(f"components: expected a list; for anything else there is {others}")
        listed = [{"name": each} if isinstance(each, str) else each for each in components]
        file = {"components": listed, "influences": list(map(_influence, influences)), **fields}
        self._core = read_json(_native.Model.parse, "model", file)
        _warn(self._core.warnings())

    @classmethod
    def _of(cls, core: _native.Model) -> Self:
        model = cls.__new__(cls)
        model._core = core
        return model

    @classmethod
    def read(cls, path: Path, format: InputFormat | None = None, *, initial_state: Names | None = None) -> Self:
        """Reads a model of any format, which need not be named. `initial_state` is one that a .zginml file names."""
        core = _native.Model.read(path, (format, several(initial_state)))
        _warn(core.warnings())
        return cls._of(core)

    @classmethod
    def parse(
        cls,
        content: str | bytes,
        name: str = "model",
        format: InputFormat | None = None,
        *,
        initial_state: Names | None = None,
    ) -> Self:
        """As `read`, for the content of a file called `name`."""
        encoded = content.encode() if isinstance(content, str) else content
        core = _native.Model.parse(name, encoded, (format, several(initial_state)))
        _warn(core.warnings())
        return cls._of(core)

    @classmethod
    def example(cls, name: str) -> Self:
        """A bundled model: `lambda`, `myeloid`, `cortex` or `example`."""
        return cls.parse(_native.example(name), name)

    @classmethod
    def from_networkx(cls, graph: "DiGraph[Any]") -> Self:
        """Reads the attributes that `to_networkx` writes, and no others. A `sign` can also be 1, -1 or 0."""
        if not graph.is_directed():
            raise InputError("the graph has no directions, so it does not say who influences whom")

        def chosen(attributes: Mapping[str, Any], *keys: str) -> dict[str, Any]:
            return _given({key: attributes.get(key) for key in keys})

        def component(node: object, data: Mapping[str, Any]) -> dict[str, Any]:
            label = {key: str(text) for key, text in chosen(data, "label").items()}
            return {
                "name": str(node),
                **label,
                **chosen(data, "max", "input", "constant", "rule", "min_regulators", "max_regulators", "max_terms"),
            }

        def influence(source: object, target: object, data: Mapping[str, Any]) -> dict[str, Any]:
            return {"from": str(source), "to": str(target), **chosen(data, *_EDGE_COLUMNS[2:], "confidence")}

        present = {str(key) for *_, data in graph.edges(data=True) for key in data}
        if present and "sign" not in present:
            read = "observable, thresholds and confidence"
            _warn([f"no edge has a `sign`; of {', '.join(sorted(present))}, only {read} are read"])
        nodes = graph.nodes(data=True)
        return cls(
            [component(node, data) for node, data in nodes],
            [influence(*edge) for edge in graph.edges(data=True)],
            initial={str(node): data["initial"] for node, data in nodes if "initial" in data},
            **chosen(graph.graph, *_GRAPH_KEYS),
        )

    def to_networkx(self) -> "DiGraph[str]":
        """The influence graph, with the influences that rules imply. Attributes are the keys of the model file."""
        from networkx import DiGraph

        file = self.to_dict()
        graph: DiGraph[str] = DiGraph()
        graph.graph.update({key: file[key] for key in _GRAPH_KEYS if key in file})
        for component in file["components"]:
            name = component.pop("name")
            graph.add_node(name, **{"max": 1, "initial": file.get("initial", {}).get(name, 0), **component})
        for source, target, sign, observable, thresholds in self._core.influences():
            levels = None if thresholds is None else list(thresholds)
            graph.add_edge(source, target, **_given({"sign": sign, "observable": observable, "thresholds": levels}))
        for (source, target), confidence in self._confidences().items():
            if graph.has_edge(source, target):
                graph[source][target]["confidence"] = confidence
        return graph

    def _confidences(self) -> dict[tuple[str, str], float]:
        declared = self.to_dict().get("influences", [])
        return {(each["from"], each["to"]): each["confidence"] for each in declared if "confidence" in each}

    @classmethod
    def from_pandas(cls, edges: "DataFrame") -> Self:
        """Reads a row for each influence, as an edge list with columns such as `source`, `target` and `sign`.

        Of a frame from `to_pandas` it reads all columns, and the rest of the model from its `attrs`.
        """
        if not set(_EDGE_COLUMNS) <= set(edges.columns):
            return cls.parse(edges.to_csv(index=False), "DataFrame", "edges")
        columns = [*_EDGE_COLUMNS, *({"confidence"} & set(edges.columns))]
        known = edges[columns].astype(object)
        rows = known.where(known.notna(), None).to_numpy().tolist()
        file = dict(edges.attrs.get("model", {}))
        if file and (original := cls(**file))._edge_rows() == rows:
            return original
        keys = ["from", "to", *columns[2:]]
        influences = [_given(dict(zip(keys, row, strict=True))) for row in rows]
        for each in influences:
            # A frame that has been through a CSV file has its lists as text.
            if isinstance(each.get("thresholds"), str):
                each["thresholds"] = json.loads(each["thresholds"])
        components = {each["name"]: each for each in file.get("components", [])}
        targets = {each["to"] for each in influences}
        for name in (each[end] for each in influences for end in ("from", "to")):
            if name not in components:
                levels = [level for each in influences if each["from"] == name for level in each.get("thresholds", [])]
                components[name] = {"name": name, "max": max(levels, default=1), "input": name not in targets}
        if not file:
            _warn(["the frame has no `attrs` from to_pandas, so its components have no rules and no start levels"])
        return cls(**{**file, "components": list(components.values()), "influences": influences})

    def to_pandas(self) -> "DataFrame":
        """A row for each influence, with those that rules imply. The frame's `attrs` keep the rest of the model."""
        columns = [*_EDGE_COLUMNS, "confidence"] if self._confidences() else _EDGE_COLUMNS
        frame = Table(columns, self._edge_rows()).frame()
        frame.attrs["model"] = self.to_dict()
        return frame

    def _edge_rows(self) -> list[list[Any]]:
        influences = self._core.influences()
        rows: list[list[Any]] = [[*fields, None if levels is None else list(levels)] for *fields, levels in influences]
        confidences = self._confidences()
        return [[*row, confidences.get((row[0], row[1]))] for row in rows] if confidences else rows

    def to_aeon(self) -> Any:
        """A `biodivine_aeon.BooleanNetwork`. The model must be Boolean, and its rules may be unknown."""
        return import_module("biodivine_aeon").BooleanNetwork.from_aeon(self.to_text("aeon"))

    def to_mpbn(self) -> Any:
        """An `mpbn.MPBooleanNetwork`. The model must be Boolean, with every rule known."""
        return import_module("mpbn").MPBooleanNetwork(self.to_text("bnet"))

    def to_dict(self) -> dict[str, Any]:
        """The model file, from which `Model(**file)` makes the model again."""
        file: dict[str, Any] = json.loads(self.to_text())
        return file

    def to_text(self, format: Format = "json") -> str:
        """The model in a format; what that cannot keep gives a warning."""
        text, warnings = self._core.write(format, None)
        _warn(warnings)
        return text

    def write(self, path: Path, format: Format | None = None) -> None:
        """Writes a file, by default in the format that its name tells."""
        _warn(self._core.write(format, path)[1])

    @property
    def components(self) -> list[str]:
        """The names, in the model's order."""
        return [each["name"] for each in self.to_dict()["components"]]

    def info(self) -> Info:
        """The components, their parameters, and which of them make the space large."""
        return Info(_native.Study(_native.Question(self._core, True)).info())

    def attractors(self, limit: int = 100, *, fix: Levels | None = None) -> Attractors:
        """The steady states and the other attractors of a model with no unknown rule."""
        study = _native.Study(_native.Question(self._core, False))
        return Attractors(study.attractors([levels_text(fix)] if fix else [], whole("limit", limit) or 0))

    def starting_from(self, start: Levels) -> Self:
        """A copy with another initial state: levels, or `"@S"` for what was measured in a named state."""
        return self._of(self._core.starting_from(levels_text(start)))

    def copy(self) -> Self:
        """A model that can be edited apart from this one."""
        return self._of(self._core)

    def add_component(self, name: str, *, max: int = 1, rule: Rule | None = None, input: bool = False) -> None:
        """Adds a component, which is unknown unless it has a rule or is an input."""
        entry = _given({"name": name, "max": max, "rule": rule, "input": input})
        self._edit(lambda file: file["components"].append(entry))

    def add_influence(
        self,
        source: str,
        target: str,
        sign: Literal["+", "-", "dual", 1, -1] | None = None,
        *,
        observable: bool = False,
        thresholds: Sequence[int] | None = None,
        confidence: float | None = None,
    ) -> None:
        """Declares that `source` influences `target`. A plausible rule uses it with the chance `confidence`."""
        marks = {"sign": sign, "observable": observable, "thresholds": thresholds, "confidence": confidence}
        entry = _given({"from": source, "to": target, **marks})
        self._edit(lambda file: file.setdefault("influences", []).append(entry))

    def remove_influence(self, source: str, target: str) -> None:
        """Removes a declared influence. A rule that names `source` stays as it is."""

        def remove(file: dict[str, Any]) -> None:
            declared = file.get("influences", [])
            file["influences"] = [each for each in declared if (each["from"], each["to"]) != (source, target)]
            if len(file["influences"]) == len(declared):
                raise InputError(f"the model declares no influence of `{source}` on `{target}`")

        self._edit(remove)

    def set_rule(self, name: str, rule: Rule) -> None:
        """Gives a component a rule: one formula, or one for each level."""

        def replace(file: dict[str, Any]) -> None:
            entry = next((each for each in file["components"] if each["name"] == name), None)
            if entry is None:
                raise InputError(f"the model has no component `{name}`")
            entry.update(rule=rule, input=False)

        self._edit(replace)

    def set_initial(self, levels: Mapping[str, int | Literal["*"]]) -> None:
        """Changes single levels of the initial state."""
        self._edit(lambda file: file.setdefault("initial", {}).update(levels))

    def set_update(self, update: Literal["asynchronous", "synchronous", "most-permissive"]) -> None:
        """Says whether a step moves one component, all at once, or whatever some speeds and thresholds allow."""
        self._edit(lambda file: file.update(update=update))

    def cap_rules(
        self, *, min_regulators: int | None = None, max_regulators: int | None = None, max_terms: int | None = None
    ) -> None:
        """Sets these caps on each unknown component that has none, and can take it."""
        self._core = self._core.capped(whole("max_regulators", max_regulators), whole("max_terms", max_terms))
        if fewest := whole("min_regulators", min_regulators):
            self._core = self._core.min_regulators(fewest)

    def forget(self, *names: Names) -> None:
        """Makes components that have a rule unknown, with the influences that the rule implies."""
        self._core = self._core.forget([name for group in names for name in several(group)])

    def forget_all(self) -> None:
        """Forgets every rule."""
        self._core = self._core.forget(None)

    def _edit(self, change: Callable[[dict[str, Any]], object]) -> None:
        file = self.to_dict()
        change(file)
        self._core = Model(**file)._core

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == other.to_dict() if isinstance(other, Model) else NotImplemented

    def __reduce__(self) -> tuple[object, ...]:
        return type(self).parse, (self.to_text(),)

    def __repr__(self) -> str:
        file = self.to_dict()
        return f"<Model {file.get('name', 'with no name')!r}, {len(file['components'])} components>"

    def _repr_html_(self) -> str:
        return self._core.html()
