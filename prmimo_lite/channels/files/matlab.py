"""Read MATLAB files with SciPy, after checking them for damage.

SciPy overlooks a lost ending, gives no unpacked sizes, and can crash on a damaged tag.
A file is a header and then elements, each a tag (type and length) and its data.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from scipy.io import loadmat, whosmat

COMPRESSED = 15  # an element's type
SIMPLE = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # types of number and character
OBJECT, COMPLEX = 17, 0x800  # a class, and a flag beside it
PLAIN = ("double", "single", "int", "uint", "char")


def list_mat(path: Path) -> Iterator[tuple[str, tuple[int, ...], int, str, int]]:
    """Each variable's name, shape, size in memory, kind and offset."""
    elements = list(_elements(path))
    for variable, (at, size) in zip(whosmat(path), elements, strict=True):
        name, shape, matlab_class = variable
        kind = "plain" if matlab_class.startswith(PLAIN) else matlab_class
        yield name, shape, max(size, 8 * math.prod(shape)), kind, at


def load_mat(path: Path, name: str, size: int, offset: int) -> np.ndarray:
    """The plain variable at `offset`, unpacked no further than `size` bytes."""
    with path.open("rb") as file:
        header, order = _header(file)
        file.seek(offset)
        tag = file.read(8)
        data_type, length = struct.unpack(order + "II", tag)
        data = tag + file.read(length)
    if data_type == COMPRESSED:
        stream = zlib.decompressobj()
        data = stream.decompress(data[8:], size + 16)
        if not stream.eof:
            raise EOFError(f"{name!r} does not end where it should")
    flags, position = struct.unpack_from(order + "I", data, 16)[0], 24
    for _ in range(4 if flags & COMPLEX else 3):  # shape, name, real, imaginary
        data_type, length = struct.unpack_from(order + "II", data, position)
        small = data_type >> 16  # then the type, length and data share eight bytes
        if data_type & 0xFFFF not in SIMPLE or (
            not small and position + 8 + length > len(data)
        ):
            raise ValueError(f"{name!r} has a bad tag")
        position += 8 if small else 8 + length + -length % 8
    checked: Any = io.BytesIO(header + data)  # SciPy's type stubs allow only names
    return loadmat(checked)[name]


def _header(file: BinaryIO) -> tuple[bytes, str]:
    """The header, and the byte order that it declares."""
    header = file.read(128)
    order = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}.get(header[124:])
    if order is None:
        kind = "neither an .npz file nor a MATLAB file of version 6 or 7"
        if header.startswith((b"MATLAB 7.3", b"\x89HDF")):
            kind = "a MATLAB v7.3 (HDF5) file, which is not read"
        raise NotImplementedError(f"{kind}. In MATLAB, use save(name, '-v7')")
    return header, order


def _elements(path: Path) -> Iterator[tuple[int, int]]:
    """Each variable's offset and unpacked size."""
    with path.open("rb") as file:
        order, end = _header(file)[1], path.stat().st_size
        while (offset := file.tell()) < end:
            data_type, length = struct.unpack(order + "II", file.read(8))
            following = offset + 8 + length
            if following > end:
                raise EOFError(f"{following - end} bytes are missing")
            start = file.read(min(length, 1024))
            if data_type == COMPRESSED:
                start = zlib.decompressobj().decompress(start, 32)
                length, start = struct.unpack_from(order + "I", start, 4)[0], start[8:]
            if struct.unpack_from(order + "I", start, 8)[0] % 256 == OBJECT:
                raise NotImplementedError(
                    "holds a table, string or other object that only MATLAB can read. "
                    "Save plain arrays alone, or use writetable"
                )
            yield offset, length
            file.seek(following)
