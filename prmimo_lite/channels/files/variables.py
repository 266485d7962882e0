"""A table whose columns are the variables of an .npz or .mat file."""

import math
from contextlib import suppress
from pathlib import Path

import numpy as np

from . import limits
from .archives import Variable, list_variables, load_variable
from .cells import NOT_COMPLEX
from .columns import Column, Layout
from .table import LinkIds, Table
from .unused import as_value


def read_variables(path: Path, layout: Layout) -> Table:
    """The table in a file of vectors. Rows are counted from 1."""
    variables = list_variables(path)
    _check_unpacked(path, variables, layout)
    chosen = layout.choose([v.name for v in variables], str(path))
    wanted = {c: variables[c.position] for c in chosen if c.quantity != "unused"}
    limits.check_size(path, sum(v.n_bytes for v in wanted.values()), "unpacked")

    def where(index: int, column: Column) -> str:
        return f"{path}, row {index + 1}, column {column.name!r}"

    values, ids, length = {}, [], math.prod(wanted[chosen[0]].shape)
    for column, variable in wanted.items():
        place = f"{path}, column {column.name!r}"
        array = load_variable(path, variable)
        if array.size == 0 or array.size != max(array.shape, default=1):
            raise ValueError(
                f"{place}: has shape {array.shape}, but must be a vector with an entry "
                "for each row. In a list of paths, 'link' tells links apart"
            )
        if array.size != length:
            raise ValueError(
                f"{where(min(array.size, length), column)}: the column has "
                f"{array.size} entries, but {chosen[0].name!r} has {length}"
            )
        if column.quantity != "link":
            values[column.quantity] = as_numbers(array.ravel(), column.quantity, place)
            continue
        ids.append(LinkIds(column))
        for row, name in enumerate(array.ravel()):
            text = name.decode("latin-1") if isinstance(name, bytes) else str(name)
            try:
                ids[-1].append(text.strip())
            except ValueError as error:
                raise ValueError(f"{where(row, column)}: {error}") from None
    others = (variables[c.position] for c in chosen if c not in wanted)
    unused = (
        (v.name, _unused(path, v)) for v in others if math.prod(v.shape) == length
    )
    columns = {c.quantity: c for c in wanted}
    return Table(path, columns, values, [x.rows for x in ids], where, unused)


def _check_unpacked(path: Path, variables: list[Variable], layout: Layout) -> None:
    """If the columns can only be inside a container, say how to take them out."""
    known = [column for v in variables if (column := layout.recognise(v.name))]
    containers = [
        v for v in variables if v.kind in ("struct", "cell", "object", "record")
    ]
    if len(known) >= 2 or not containers:
        return
    name, shape, _, kind, _ = max(containers, key=lambda v: v.n_bytes)
    if kind == "struct" and math.prod(shape) == 1:
        what = "a struct"
        cure = f"In MATLAB, use save(file, '-struct', '{name}', '-v7')"
    elif kind == "struct":
        what = "a struct array"
        cure = f"In MATLAB, use writetable(struct2table({name}), 'table.csv')"
    else:
        what = f"an array of {kind}s"
        cure = "Save each as a vector of numbers"
    raise ValueError(
        f"{path}, variable {name!r}: this is {what}, which is never opened. Each "
        f"column must be a variable of its own. {cure}"
    )


def _unused(path: Path, variable: Variable) -> np.ndarray:
    """Load an unread variable. If that fails, give each row a different text code."""
    with suppress(ValueError):
        limits.check_size(path, variable.n_bytes, "unpacked")
        return np.array([as_value(str(x)) for x in load_variable(path, variable).flat])
    return -361.0 - np.arange(math.prod(variable.shape))


def as_numbers(array: np.ndarray, quantity: str, place: str) -> np.ndarray:
    """`array` in double precision: complex for "gain", and otherwise real."""
    if quantity == "gain":
        if array.dtype.kind != "c":
            raise ValueError(f"{place}: {NOT_COMPLEX}")
        return array.astype(complex)
    if array.dtype.kind not in "iuf":
        kind = "complex numbers" if array.dtype.kind == "c" else "text"
        raise ValueError(f"{place}: must hold real numbers, not {kind}")
    return array.astype(float)
