"""Regulatory networks. A model is read and checked by the library; an edit changes its JSON and has it read again."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

from . import _native
from ._inputs import Path, to_json
from .errors import InputError, _warn
from .findings import Info

if TYPE_CHECKING:
    from networkx import DiGraph

Format: TypeAlias = Literal["json", "sbml", "bnet", "aeon", "dot"]
Rule: TypeAlias = str | Mapping[int, str]


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


class Model:
    """A network whose rules may be unknown.

    An edit changes the model in place and returns it; one that fails changes nothing. Questions that were already
    asked keep the model as it was.
    """

    def __init__(
        self,
        components: Iterable[str | Mapping[str, Any]],
        influences: Iterable[Mapping[str, Any]] = (),
        **fields: Any,
    ) -> None:
        """Takes the keys of the model file. A component can be just its name."""
        listed = [{"name": each} if isinstance(each, str) else each for each in components]
        self._core = _native.Model.parse("model", to_json({"components": listed, "influences": influences, **fields}))
        _warn(self._core.warnings())

    @classmethod
    def _of(cls, core: _native.Model) -> Self:
        model = cls.__new__(cls)
        model._core = core
        return model

    @classmethod
    def read(cls, path: Path) -> Self:
        """Reads JSON, SBML-qual, GINsim, .bnet, .aeon, .sif or .prn."""
        core = _native.Model.read(path)
        _warn(core.warnings())
        return cls._of(core)

    @classmethod
    def parse(cls, content: str | bytes, name: str = "model") -> Self:
        """As `read`, for the content of a file called `name`."""
        core = _native.Model.parse(name, content.encode() if isinstance(content, str) else content)
        _warn(core.warnings())
        return cls._of(core)

    @classmethod
    def example(cls, name: str) -> Self:
        """A bundled model: `lambda`, `cortex` or `example`."""
        return cls.parse(_native.example(name), name)

    @classmethod
    def from_networkx(cls, graph: "DiGraph[Any]") -> Self:
        """Reads the attributes that `to_networkx` writes, and no others. A `sign` can also be 1, -1 or 0."""
        if not graph.is_directed():
            raise InputError("the graph has no directions, so it does not say who influences whom")

        def chosen(attributes: Mapping[str, Any], *keys: str) -> dict[str, Any]:
            return _given({key: attributes.get(key) for key in keys})

        def influence(source: object, target: object, data: Mapping[str, Any]) -> dict[str, Any]:
            sign = {1: "+", -1: "-", 0: None}.get(data.get("sign", 0), data.get("sign"))
            return _given({"from": str(source), "to": str(target), "sign": sign}) | chosen(
                data, "observable", "thresholds"
            )

        nodes = graph.nodes(data=True)
        return cls(
            [{"name": str(node), **chosen(data, "max", "input", "rule")} for node, data in nodes],
            [influence(*edge) for edge in graph.edges(data=True)],
            initial={str(node): data["initial"] for node, data in nodes if "initial" in data},
            **chosen(graph.graph, "name", "description", "constraints"),
        )

    def to_networkx(self) -> "DiGraph[str]":
        """The influence graph, with the influences that rules imply. Attributes are the keys of the model file."""
        from networkx import DiGraph

        file = self.to_dict()
        graph: DiGraph[str] = DiGraph()
        graph.graph.update({key: file[key] for key in ("name", "description", "constraints") if key in file})
        for component in file["components"]:
            name = component.pop("name")
            graph.add_node(name, **{"max": 1, "initial": file.get("initial", {}).get(name, 0), **component})
        for source, target, sign, observable, thresholds in self._core.influences():
            levels = None if thresholds is None else list(thresholds)
            graph.add_edge(source, target, **_given({"sign": sign, "observable": observable, "thresholds": levels}))
        return graph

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

    def copy(self) -> Self:
        """A model that can be edited apart from this one."""
        return self._of(self._core)

    def add_component(self, name: str, *, max: int = 1, rule: Rule | None = None, input: bool = False) -> Self:
        """Adds a component, which is unknown unless it has a rule or is an input."""
        entry = _given({"name": name, "max": max, "rule": rule, "input": input})
        return self._edit(lambda file: file["components"].append(entry))

    def add_influence(
        self,
        source: str,
        target: str,
        sign: Literal["+", "-"] | None = None,
        *,
        observable: bool = False,
        thresholds: Sequence[int] | None = None,
    ) -> Self:
        """Declares that `source` influences `target`."""
        entry = _given({"from": source, "to": target, "sign": sign, "observable": observable, "thresholds": thresholds})
        return self._edit(lambda file: file.setdefault("influences", []).append(entry))

    def remove_influence(self, source: str, target: str) -> Self:
        """Removes a declared influence. A rule that names `source` stays as it is."""

        def remove(file: dict[str, Any]) -> None:
            declared = file.get("influences", [])
            file["influences"] = [each for each in declared if (each["from"], each["to"]) != (source, target)]
            if len(file["influences"]) == len(declared):
                raise InputError(f"the model declares no influence of `{source}` on `{target}`")

        return self._edit(remove)

    def set_rule(self, name: str, rule: Rule) -> Self:
        """Gives a component a rule: one formula, or one for each level."""

        def replace(file: dict[str, Any]) -> None:
            entry = next((each for each in file["components"] if each["name"] == name), None)
            if entry is None:
                raise InputError(f"the model has no component `{name}`")
            entry.update(rule=rule, input=False)

        return self._edit(replace)

    def set_initial(self, levels: Mapping[str, int | Literal["*"]]) -> Self:
        """Changes single levels of the initial state."""
        return self._edit(lambda file: file.setdefault("initial", {}).update(levels))

    def forget(self, *names: str) -> Self:
        """Makes components that have a rule unknown, with the influences that the rule implies."""
        self._core = self._core.forget(list(names))
        return self

    def forget_all(self) -> Self:
        """Forgets every rule."""
        self._core = self._core.forget(None)
        return self

    def _edit(self, change: Callable[[dict[str, Any]], object]) -> Self:
        file = self.to_dict()
        change(file)
        self._core = Model(**file)._core
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return type(self).parse, (self.to_text(),)

    def __repr__(self) -> str:
        file = self.to_dict()
        return f"<Model {file.get('name', 'with no name')!r}, {len(file['components'])} components>"

    def _repr_html_(self) -> str:
        return self._core.html()
