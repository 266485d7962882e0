"""DeepMIMO v4 scenarios: a matrix of receivers by paths for each quantity."""

import re
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...link import Link
from . import limits
from .archives import Variable, list_variables, load_variable
from .columns import Column
from .converters import mend, read_metadata
from .table import Table
from .variables import as_numbers

COLUMNS = {  # DeepMIMO measures "el" from the zenith
    "power": Column(0, "power", "power", "dbw"),
    "phase": Column(1, "phase", "phase", "deg"),
    "aod_az": Column(2, "aod_az", "aod_az", "deg"),
    "aoa_az": Column(3, "aoa_az", "aoa_az", "deg"),
    "aod_zenith": Column(4, "aod_el", "aod_zenith", "deg"),
    "aoa_zenith": Column(5, "aoa_el", "aoa_zenith", "deg"),
}
DELAY = Column(6, "delay", "delay", "s")  # which a scenario may lack
NAMES = [column.name for column in COLUMNS.values()]
FILE_NAME = re.compile(rf"({'|'.join(NAMES)})_(t\d+_tx\d+_r\d+)\.(?:npz|mat)")
BLOCK = 10_000  # receivers turned into links at a time, to spare memory
FEWER = "Name one transmitter's file, or pass fewer rows, as in receivers=slice(1000)"
Files = dict[str, Path]  # one transmitter's, by the name of the matrix


class NoPathWarning(UserWarning):
    """Some receivers have no path, and so no link in the list.

    Attributes
    ----------
    receivers : dict of lists of int
        All of them, counted from 0, under names such as "t000_tx001_r001".
    """

    receivers: dict[str, list[int]]


def read_scenario(
    path: Path, receivers: ArrayLike | slice | None, correct: bool | None, arrays: dict
) -> tuple[list[Link], list[str]]:
    """The links of a folder or of one file's transmitter, and what to warn of."""
    transmitters = _find_files(path)
    tracer, stations, doubts = read_metadata(path if path.is_dir() else path.parent)
    stations += [int(code[1:].split("_")[0]) for code in transmitters]
    between = [code for code in transmitters if int(code.split("_r")[1]) in stations]
    if 0 < len(between) < len(transmitters):
        if receivers is None:
            doubts.append(
                f"includes links between base stations ({between[0]}, for one). "
                "To leave them out, as DeepMIMO does, pass receivers=slice(None)"
            )
        else:
            transmitters = {k: v for k, v in transmitters.items() if k not in between}
    chosen, n_receivers, n_bytes = {}, 0, 0
    for code, files in transmitters.items():  # the limits, before anything is loaded
        shape = _variable(files["power"]).shape
        chosen[code] = shape, (rows := _rows(files["power"], shape[0], receivers))
        n_receivers += len(rows)
        n_bytes += 8 * len(rows) * shape[1]
        limits.check_links(path, n_receivers, FEWER)
        limits.check_size(path, n_bytes, "of powers, unpacked,", FEWER)

    links, unreached = [], {}
    for code, files in transmitters.items():
        shape, rows = chosen[code]
        load = partial(_matrix, shape=shape, rows=rows)
        matrices = {q: load(files[column.name]) for q, column in COLUMNS.items()}
        delays = files["power"].with_stem(f"delay_{code}")
        if correct is None or correct:
            doubts += mend(matrices, tracer, partial(load, delays), bool(correct))
        if delays.is_file():
            try:
                matrices["delay"] = _checked_delays(load(delays), matrices["power"])
            except ValueError as error:
                doubts.append(f"the delays were not read ({error})")
        for start in range(0, len(rows), BLOCK):
            block = {q: matrix[start : start + BLOCK] for q, matrix in matrices.items()}
            links += _links(code, files, block, rows[start:], arrays)
        if missed := rows[np.isnan(matrices["power"]).all(axis=1)].tolist():
            unreached[code] = missed
    if unreached:
        names = "; ".join(f"{code}, {_runs(rows)}" for code, rows in unreached.items())
        warning = NoPathWarning(
            f"{path}: no path, and so no link, for {n_receivers - len(links)} of "
            f"{n_receivers} receivers: {names}"
        )
        warning.receivers = unreached
        warnings.warn(warning, stacklevel=3)
    return links, list(dict.fromkeys(doubts))


def _find_files(path: Path) -> dict[str, Files]:
    only = None if path.is_dir() else FILE_NAME.fullmatch(path.name)
    found: dict[str, Files] = {}
    for file in sorted((path.parent if only else path).iterdir()):
        match = FILE_NAME.fullmatch(file.name)
        if match and file.is_file() and (not only or match[2] == only[2]):
            other = found.setdefault(match[2], {}).setdefault(match[1], file)
            if other != file:
                raise ValueError(f"{file}: {other.name} is there too. Keep one of them")
    if not found:
        raise ValueError(
            f"{path}: not a DeepMIMO v4 scenario, since it has no file named like "
            "power_t000_tx000_r001.npz. Name a table's file, or one scene's folder"
        )
    for code, group in found.items():
        if missing := [f"{name}_{code}" for name in NAMES if name not in group]:
            raise ValueError(f"{path}: no .npz or .mat file for {', '.join(missing)}")
    order = sorted(found, key=lambda code: [int(n) for n in re.findall(r"\d+", code)])
    return {code: found[code] for code in order}


def _variable(file: Path) -> Variable:
    """The file's matrix, as its header describes it."""
    name, advice = file.name.rsplit("_", 3)[0], "Save fewer receivers in one set"
    limits.check_size(file, file.stat().st_size, "on disk", advice)
    for variable in list_variables(file):
        if variable.name == name:
            if len(shape := variable.shape) != 2:
                raise ValueError(f"{file}: has shape {shape}, not (receivers, paths)")
            n_bytes = max(variable.n_bytes, 8 * shape[0])  # rows count with no paths
            limits.check_size(file, n_bytes, "unpacked", advice)
            return variable
    raise ValueError(f"{file}: has no variable called {name!r}")


def _rows(file: Path, n_rows: int, receivers: Any) -> np.ndarray:
    try:
        rows = np.arange(n_rows)[slice(None) if receivers is None else receivers]
    except (IndexError, TypeError, ValueError) as error:
        raise ValueError(
            f"{file}: receivers must be a slice or list of its {n_rows:,} rows: {error}"
        ) from None
    return np.unique(rows)


def _matrix(file: Path, shape: tuple[int, ...], rows: np.ndarray) -> np.ndarray:
    variable = _variable(file)
    if variable.shape != shape:
        raise ValueError(f"{file}: has shape {variable.shape}, not {shape}")
    return as_numbers(load_variable(file, variable)[rows], variable.name, str(file))


def _checked_delays(delays: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """Return the delays, padded as the powers are. Every path must have one."""
    padding = np.isnan(powers)
    if not (padding | ((delays >= 0) & (delays <= 1e-3))).all():
        raise ValueError("a path's delay is missing, or outside 0 to 0.001 seconds")
    delays[padding] = np.nan
    return delays


def _links(
    code: str, files: Files, matrices: dict, rows: np.ndarray, arrays: dict
) -> list[Link]:
    """The links in some rows of one transmitter's matrices."""
    # A path is a cell that any matrix fills, so uneven padding shows up as NaN.
    filled = np.any([~np.isnan(matrix) for matrix in matrices.values()], axis=0)
    receivers, paths = np.nonzero(filled)

    def where(index: int, column: Column) -> str:
        cell = f"row (receiver) {rows[receivers[index]]}, column (path) {paths[index]}"
        return f"{files[column.name]}, {cell}"

    values = {quantity: matrix[filled] for quantity, matrix in matrices.items()}
    for quantity, column in COLUMNS.items():
        if (differs := np.isnan(values[quantity]) != np.isnan(values["power"])).any():
            k = int(differs.argmax())
            raise ValueError(
                f"{where(k, column)}: {values[quantity][k]:g} here, but "
                f"{values['power'][k]:g} in {files['power'].name}. Padding must be NaN "
                "in every file or in none"
            )
    parts = [f"{code}, receiver {row}" for row in rows[: len(filled)]]
    ids, folder = [parts[k] for k in receivers], files["power"].parent.resolve()
    columns = COLUMNS | {"delay": DELAY} if "delay" in values else COLUMNS
    return Table(folder, columns, values, [ids], where).links(**arrays) if ids else []


def _runs(rows: list[int], most: int = 50) -> str:
    """Abbreviate a list of rows: [0, 1, 2, 5] becomes "receivers 0-2, 5"."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1)[:most] + 1)
    text = [f"{r[0]}-{r[-1]}" if len(r) > 1 else f"{r[0]}" for r in runs[:most]]
    if len(runs) > most:
        text.append(f"and {len(runs[most])} more, listed in this warning's .receivers")
    return ("receivers " if len(rows) > 1 else "receiver ") + ", ".join(text)
