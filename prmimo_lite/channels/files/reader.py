"""`read_paths`: tell the formats apart, and hand each to its reader."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from ...link import Link
from ..geometry import link_from_rays
from . import deepmimo, limits
from .columns import Layout, PathLayout
from .table import Table
from .text import read_text
from .variables import read_variables

NOT_READ = {  # by their first bytes
    tuple(bytes([128, n]) for n in range(2, 6)): "a pickle, which can run code",
    (b"\x93NUMPY",): "a single .npy array",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ"): "a compressed archive",
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook",
}


def read_paths(
    path: str | os.PathLike[str],
    n_tx: int = 32,
    n_rx: int = 8,
    *,
    columns: Mapping[str, str | None] | None = None,
    origin: str = "centre",
    receivers: ArrayLike | slice | None = None,
    correct: bool | None = None,
) -> list[Link]:
    r"""Read the links in a list of paths, in file order and with their path loss.

    Whatever is ambiguous raises a ValueError that names the file, row and column. An
    unread column that could be an id or a vertical angle gets a warning, and DeepMIMO
    receivers with no path a :class:`NoPathWarning`. See docs/path-files.md.

    Parameters
    ----------
    path : str or Path
        A text table with a row for each path, an ``.npz`` or ``.mat`` file with a
        variable for each column, or a DeepMIMO v4 scenario folder.
    n_tx, n_rx, origin
        As for :func:`link_from_rays`, with elements half a wavelength apart.
    columns : dict, optional
        What a table's own names mean, as in ``{"snapshot": "link", "loss":
        "-power_db", "note": None}``. Several columns may together identify a link.
    receivers : slice or list of int, optional
        The rows to read from each set of a scenario's users.
    correct : bool, optional
        Whether to mend a scenario converted from Sionna or AODT. The default mends
        it and says so.

    Returns
    -------
    list of Link
        Each ``label`` names the file and id, or the transmitter and receiver. The
        links have ``delays`` if a table has a column ``delay_s`` or ``delay_ns``, or a
        scenario its ``delay`` files.

    Examples
    --------
    >>> import tempfile
    >>> text = "link;power_db;phase_deg;aod_deg;aoa_deg\n7;-80,5;0;10;0\n7;-90;0;45;5"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = Path(folder, "street.csv")
    ...     _ = file.write_text(text)
    ...     read_paths(file)
    [Link(2 paths, n_tx=32, n_rx=8, label='street.csv, link 7')]
    """
    arrays: dict = {"n_tx": n_tx, "n_rx": n_rx, "origin": origin}
    link_from_rays(1, 0, 0, **arrays)  # a bad argument fails before a long read
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must name a file or folder, not {path!r:.60}")
    if not isinstance(columns, Mapping | None):
        raise ValueError("columns must be a dict, such as {'snapshot': 'link'}")
    path = Path(path).expanduser()
    if path.is_dir() or (path.exists() and deepmimo.FILE_NAME.fullmatch(path.name)):
        if columns:
            raise ValueError(f"{path}: columns is for tables, not DeepMIMO scenarios")
        links, doubts = deepmimo.read_scenario(path, receivers, correct, arrays)
    elif receivers is not None:
        raise ValueError(f"{path}: receivers is for DeepMIMO scenarios, not tables")
    else:
        links, doubts = _table_links(path, columns or {}, arrays)
    for doubt in doubts:
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    return links


def _table_links(
    path: Path, meanings: Mapping[str, str | None], arrays: dict
) -> tuple[list[Link], list[str]]:
    """The links of a table, and what to warn of.

    A fault in delays that the caller did not ask for costs only the delays.
    """
    layout = PathLayout(meanings, find_delays=True)
    try:
        table = read_table(path, layout)
        return table.links(**arrays), list(table.doubts())
    except ValueError as error:
        if not layout.found_delays:
            raise
        fault = str(error).removeprefix(f"{path}, ").rstrip(".")
    table = read_table(path, PathLayout(meanings))  # raises if the fault is elsewhere
    ignored = dict.fromkeys(layout.found_delays[-1:])
    doubt = (
        f"the delays were not read ({fault}). Mend that, or pass columns={ignored} "
        "to ignore the column"
    )
    return table.links(**arrays), [doubt, *table.doubts()]


def read_table(path: Path, layout: Layout) -> Table:
    """The columns of a text, .npz or .mat file."""
    limits.check_size(path, path.stat().st_size, "on disk")
    if not path.is_file():
        raise ValueError(f"{path}: not an ordinary file or folder")
    with path.open("rb") as file:
        start = file.read(16)
    for marks, kind in NOT_READ.items():
        if start.startswith(marks):
            raise ValueError(f"{path}: this is {kind}. Give a CSV, .npz or .mat file")
    binary = start.startswith(b"PK\x03\x04") or path.suffix.lower() in (".npz", ".mat")
    return (read_variables if binary else read_text)(path, layout)
