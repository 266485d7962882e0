"""Arrays in .npz and .mat files. Sizes are read before data, and objects never."""

import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib import format as npy

from .matlab import list_mat, load_mat


class Variable(NamedTuple):
    """What a file says of an array before it is loaded."""

    name: str
    shape: tuple[int, ...]
    n_bytes: int  # in memory, at 8 or more for each number
    kind: str  # "plain" for numbers or text. Otherwise "struct", "cell", "object"...
    offset: int = 0  # in a MATLAB file


def list_variables(path: Path) -> list[Variable]:
    """The variables in a file, from their headers alone."""
    with _reading(path):
        if _is_zip(path):
            return list(_list_npz(path))
        return [Variable(*fields) for fields in list_mat(path)]


def load_variable(path: Path, variable: Variable) -> np.ndarray:
    """One variable of those that `list_variables` gave."""
    if variable.kind != "plain":
        raise ValueError(
            f"{path}, variable {variable.name!r}: not a plain array of numbers. "
            "Objects, cells and structures are never loaded"
        )
    with _reading(path):
        if not _is_zip(path):
            return load_mat(path, variable.name, variable.n_bytes, variable.offset)
        with (
            zipfile.ZipFile(path) as archive,
            archive.open(f"{variable.name}.npy") as f,
        ):
            return npy.read_array(f, allow_pickle=False)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (PermissionError, MemoryError):
        raise
    except NotImplementedError as error:
        raise ValueError(f"{path}: {error}") from None
    except Exception as error:  # zipfile, zlib and SciPy raise a dozen kinds
        raise ValueError(
            f"{path}: the file is cut short or damaged ({error})"
        ) from error


def _is_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def _list_npz(path: Path) -> Iterator[Variable]:
    with zipfile.ZipFile(path) as archive:
        if not any(name.endswith(".npy") for name in archive.namelist()):
            raise NotImplementedError(
                "a zip file with no NumPy arrays. Unpack it, or save a workbook as CSV"
            )
        for member in archive.infolist():
            with archive.open(member) as file:  # fails if the name is damaged
                if not member.filename.endswith(".npy"):
                    continue
                if npy.read_magic(file) == (1, 0):
                    shape, _, dtype = npy.read_array_header_1_0(file)
                else:
                    shape, _, dtype = npy.read_array_header_2_0(file)
            size = max(math.prod(shape) * max(dtype.itemsize, 8), member.file_size)
            others = {"O": "object", "V": "record"}
            kind = (
                "plain" if dtype.kind in "iufcUS" else others.get(dtype.kind, "other")
            )
            yield Variable(member.filename[:-4], shape, size, kind)
