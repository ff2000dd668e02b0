"""DataFrames and AnnData objects as the library's expression data. They go over in blocks, so no dense copy is made."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from .errors import InputError

_VALUES_IN_BLOCK = 5_000_000


def _set(data: _native.Expression, block: Any, offset: int, is_transposed: bool, along: int) -> None:
    """Hands over a dense or sparse block, which begins at `offset` on the axis `along`."""
    import numpy

    if hasattr(block, "tocoo"):
        entries = block.tocoo()
        positions, values = [entries.row, entries.col], entries.data
    else:
        block = numpy.asarray(block)
        positions = list(block.nonzero())
        values = block[tuple(positions)]
    positions[along] = positions[along] + offset
    cells, genes = (each.astype("<u4").tobytes() for each in (positions[::-1] if is_transposed else positions))
    data.set(cells, genes, values.astype("<f4").tobytes())


def _texts(groups: Iterable[Any]) -> list[str]:
    import pandas

    def text(group: Any) -> str:
        is_whole = isinstance(group, float) and group.is_integer()
        return "" if pandas.isna(group) else str(int(group) if is_whole else group)

    return list(map(text, groups))


def _set_groups(data: _native.Expression, groups: Any, cells: Any) -> None:
    if isinstance(groups, str | os.PathLike):
        data.read_groups(os.fspath(groups))
    elif isinstance(groups, Mapping) or hasattr(groups, "reindex") and not groups.index.equals(cells):
        data.set_groups(_texts(map(groups.get, cells)))
    else:
        data.set_groups(_texts(groups))


def of_anndata(annotated: Any, layer: str | None, model: _native.Model, groups: Any) -> _native.Expression:
    if layer is not None and layer not in annotated.layers:
        raise InputError(f"layer: `{layer}` is not one of: {', '.join(map(str, annotated.layers))}")
    matrix = annotated.X if layer is None else annotated.layers[layer]
    if matrix is None:
        raise InputError("AnnData: this has no matrix `X`; name a `layer`")
    data = _native.Expression(
        "AnnData", list(map(str, annotated.obs_names)), list(map(str, annotated.var_names)), model
    )
    along = int(getattr(matrix, "format", None) == "csc")
    step = max(1, _VALUES_IN_BLOCK // max(1, matrix.shape[1 - along]))
    for first in range(0, matrix.shape[along], step):
        _set(data, matrix[:, first : first + step] if along else matrix[first : first + step], first, False, along)
    if isinstance(groups, str) and groups in annotated.obs:
        groups = annotated.obs[groups]
    _set_groups(data, groups, annotated.obs_names)
    return data


def _numbers(block: Any, is_transposed: bool, wanted: set[str]) -> Any:
    """Text is an error only where the gene is one of the network's."""
    import pandas

    if not all(map(pandas.api.types.is_numeric_dtype, block.dtypes)):
        numbers = block.astype(object).apply(pandas.to_numeric, errors="coerce")
        for row, column in zip(*(numbers.isna() & block.notna()).to_numpy().nonzero(), strict=True):
            names = [block.index[row], block.columns[column]]
            cell, gene = names[::-1] if is_transposed else names
            if str(gene).lower() in wanted:
                raise InputError(f"DataFrame: `{gene}` is `{block.iat[row, column]}` in `{cell}`, which is no number")
        block = numbers
    return block.to_numpy(dtype="float32", na_value=float("nan"))


def of_frame(frame: Any, components: list[str], model: _native.Model, groups: Any) -> _native.Expression:
    wanted = {name.lower() for name in components}
    in_rows, in_columns = (sum(str(name).lower() in wanted for name in axis) for axis in frame.axes)
    is_transposed = in_rows > in_columns
    genes_axis = int(not is_transposed)
    if isinstance(groups, str) and groups in frame.axes[genes_axis]:
        frame, groups = frame.drop(groups, axis=genes_axis), frame.xs(groups, axis=genes_axis)
    cells, genes = frame.axes[1 - genes_axis], frame.axes[genes_axis]
    data = _native.Expression("DataFrame", list(map(str, cells)), list(map(str, genes)), model)
    step = max(1, _VALUES_IN_BLOCK // max(1, len(frame)))
    for first in range(0, len(frame.columns), step):
        _set(data, _numbers(frame.iloc[:, first : first + step], is_transposed, wanted), first, is_transposed, 1)
    _set_groups(data, groups, cells)
    return data
