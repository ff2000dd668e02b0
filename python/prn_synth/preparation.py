"""From expression data to a study."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from . import _matrices, _native, records
from ._inputs import Names, Path, several, whole
from ._tables import Table
from .errors import InputError
from .findings import Found, _Tabular
from .model import Model


class Prepared(_Tabular):
    """A study that was made from expression data. `Question(prepared.model)` asks it."""

    def __init__(self, core: _native.Prepared, found: Found) -> None:
        super().__init__(found)
        self._core = core
        self.model: Model = Model._of(core.model())
        self.groups: dict[str, dict[str, float | None]] = self.json["groups"]
        self.genes: list[records.GeneCall] = self.json["genes"]

    def save_page(self, path: Path) -> None:
        """Writes an HTML page with the groups as a heat map, and each gene's histogram and thresholds."""
        self._core.save_page(path)

    def _table(self) -> Table:
        """A row for each gene, with the share of each group in which it is on."""
        rows = [
            [
                gene["name"],
                *(shares[gene["name"]] for shares in self.groups.values()),
                gene["shape"],
                gene["thresholds"],
            ]
            for gene in self.genes
        ]
        return Table(["gene", *self.groups, "shape", "thresholds"], rows)


def _groups(names: str | Iterable[object]) -> list[str]:
    return names.split(",") if isinstance(names, str) else list(map(str, names))


def prepare(
    expression: Any,
    network: Model,
    groups: Any,
    *,
    paths: Iterable[str | Iterable[object]] = (),
    stable: str | Iterable[object] = (),
    bins: int | None = None,
    cut: int | None = None,
    genes: Names | None = None,
    thresholds: Mapping[str, float | Iterable[float]] | None = None,
    levels: int | Mapping[str, int] | None = None,
    scale: Literal["counts", "linear", "log"] | None = None,
    layer: str | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> Prepared:
    """Calls each gene of `network` on or off in each group of cells, as `synth prepare` does.

    `expression` is a path, a DataFrame or an AnnData, whose `X` or `layer` may be sparse. `groups` is the title of a
    column, or of one of `obs`; a file; or with data in memory, a group for each cell. `paths` is a list of lists of
    groups, of which each becomes the next.
    """
    if not isinstance(network, Model):
        raise TypeError("network: expected a Model, such as Model.read(path) gives")
    limits = _native.Options(timeout=timeout, memory=memory)
    if hasattr(expression, "obs_names"):
        data = _matrices.of_anndata(expression, layer, network._core, groups)
    elif layer is not None:
        raise InputError("layer: only an AnnData has layers")
    elif hasattr(expression, "columns"):
        data = _matrices.of_frame(expression, network.components, network._core, groups)
    else:
        data = _native.Expression.read(expression, network._core, os.fspath(groups), limits)
    given = {gene: each if isinstance(each, Iterable) else [each] for gene, each in (thresholds or {}).items()}
    by_gene = [f"{gene}={number}" for gene, number in levels.items()] if isinstance(levels, Mapping) else None
    how = {
        "paths": list(map(_groups, [paths] if isinstance(paths, str) else paths)),
        "stable": _groups(stable),
        "bins": whole("bins", bins),
        "cut": whole("cut", cut),
        "genes": several(genes),
        "thresholds": [f"{gene}={':'.join(map(str, each))}" for gene, each in given.items()],
        "levels": by_gene if by_gene is not None else [] if levels is None else [str(levels)],
        "scale": scale,
    }
    return Prepared(*data.prepare(how, limits))
