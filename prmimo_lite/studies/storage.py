"""The file that holds a study: one .npz, with no pickle in it.

docs/large-studies.md describes the format. Every later release must open it.
"""

import json
import os
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._validate import RealArray

FORMAT_VERSION = 1
FilePath = str | os.PathLike


@dataclass
class Rows:
    """What one design has finished. Each array has a row for each of `draws`."""

    draws: NDArray[np.int64]
    capacity: RealArray
    budget: RealArray | None = None
    measured: RealArray | None = None

    def arrays(self) -> dict[str, Any]:
        """The arrays that this design has, by name."""
        return {key: x for key, x in vars(self).items() if x is not None}

    def select(self, which: Any) -> "Rows":
        """The rows that an index or a mask picks."""
        return Rows(**{key: x[which] for key, x in self.arrays().items()})


@dataclass
class Record:
    """A file's contents. In a checkpoint, designs may have finished different draws."""

    snr_db: RealArray
    designs: dict[Any, Rows]
    origin: dict[str, Any]
    baseline: Any = ""


def write_record(path: FilePath, record: Record) -> None:
    """Write `record` to `path`, or leave what was there untouched."""
    check_record(record)
    arrays: dict[str, Any] = {"version": FORMAT_VERSION, "snr_db": record.snr_db}
    designs = []
    for k, (name, rows) in enumerate(record.designs.items()):
        designs.append({"name": checked_name(name), "arrays": list(rows.arrays())})
        for key, values in rows.arrays().items():
            arrays[f"{key}_{k}"] = values
    header = {"designs": designs, "baseline": record.baseline, "origin": record.origin}
    arrays["header"] = _to_json(header)
    with replacing(path) as file:
        np.savez(file, **arrays)


def read_record(path: FilePath) -> Record:
    """Read what :func:`write_record` wrote, and refuse anything else."""
    with open(checked_path(path), "rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                if damaged := archive.testzip():
                    raise ValueError(f"{damaged} fails its checksum")
            file.seek(0)
            with np.load(file, allow_pickle=False) as arrays:
                version = int(arrays["version"])
                if version <= FORMAT_VERSION:
                    return _unpack(arrays)
        except Exception as error:  # damage shows up as a dozen kinds of exception
            raise ValueError(
                f"{path} is damaged, or is not a saved study ({error})"
            ) from error
    raise ValueError(
        f"{path} is in format {version}, but this prmimo_lite reads only up to format "
        f"{FORMAT_VERSION}: install a newer one"
    )


def _unpack(arrays: Any) -> Record:
    header = json.loads(arrays["header"].item())
    designs = {}
    for k, design in enumerate(header["designs"]):
        columns = {key: arrays[f"{key}_{k}"] for key in design["arrays"]}
        designs[_as_name(design["name"])] = Rows(**columns)
    origin = dict(header["origin"])
    if "overspent" in origin:
        origin["overspent"] = [_as_name(name) for name in origin["overspent"]]
    record = Record(arrays["snr_db"], designs, origin, _as_name(header["baseline"]))
    check_record(record)
    return record


def check_record(record: Record) -> None:
    """Check that the arrays are real and finite, and that their shapes agree."""
    if not record.designs:
        raise ValueError("there are no designs")
    if record.snr_db.ndim != 1 or not _real_and_finite(record.snr_db):
        raise ValueError("snr_db must be a list of numbers")
    for name, rows in record.designs.items():
        draws = rows.draws
        whole = draws.dtype.kind == "i" and draws.ndim == 1 and draws.size > 0
        if not whole or draws[0] < 0 or (np.diff(draws) <= 0).any():
            raise ValueError(f"the draws of design {name!r} must count upwards")
        shapes = {"capacity": (len(draws), len(record.snr_db)), "budget": draws.shape}
        for key, values in rows.arrays().items():
            shape = shapes.get(key, (len(draws), *values.shape[1:]))
            if values.shape != shape or not _real_and_finite(values):
                raise ValueError(
                    f"the {key} of design {name!r} must be finite numbers of shape "
                    f"{shape}"
                )


def _real_and_finite(values: np.ndarray) -> bool:
    return values.dtype.kind in "biuf" and bool(np.isfinite(values).all())


def checked_name(name: Any) -> Any:
    """Return a design's name, which must come back from a file as it went in."""
    if _as_name(json.loads(_to_json(name))) != name:
        raise ValueError(
            f"the name {name!r} cannot be saved: name a design by a string, a number "
            "or a tuple of them"
        )
    return name


def _to_json(value: Any) -> str:
    def plain(item: Any) -> Any:
        return item.tolist() if isinstance(item, np.generic | np.ndarray) else str(item)

    return json.dumps(value, default=plain)


def _as_name(value: Any) -> Any:
    """JSON turns a tuple into a list. Turn it back."""
    return tuple(map(_as_name, value)) if isinstance(value, list) else value


def checked_path(path: FilePath) -> Path:
    """Return the file that `path` leads to, whose folder must exist."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"expected a file's name, such as 'study.npz', not {path!r}")
    target = Path(path).expanduser().resolve()
    if target.is_dir():
        raise IsADirectoryError(f"{target} is a folder: give a file's name")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {target.parent} for {target.name}")
    return target


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """Open a new file, which takes the place of `path` only once it is whole."""
    target = checked_path(path)
    draft = target.with_name(f"{target.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave an empty file
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
