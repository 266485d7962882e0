"""Unpack a zip file, within limits and inside one folder."""

import lzma
import shutil
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from . import Refusal

MAX_BYTES = 500 * 2**20
MAX_FILES = 5000
MAX_DEPTH = 3  # a platform's archive of students' archives is two deep
DAMAGE = (
    EOFError,
    NotImplementedError,
    OSError,
    ValueError,
    lzma.LZMAError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass
class Allowance:
    """What is left for one archive that was handed in, with the archives inside it."""

    size: int = MAX_BYTES
    files: int = MAX_FILES


def is_zip(path: Path) -> bool:
    """A report in Word and a NumPy file are zip files too, so the name counts."""
    suffix = path.suffix.lower()
    if not path.is_file():
        return False
    return suffix == ".zip" or (suffix in (".ipynb", "") and zipfile.is_zipfile(path))


def unpack(path: Path, folder: Path, allowance: Allowance, depth: int) -> None:
    """Write the archive's files to `folder`. A link in it becomes a plain file."""
    if depth >= MAX_DEPTH:
        raise Refusal(f"archives are nested over {MAX_DEPTH} deep: unpack it yourself")
    try:
        with zipfile.ZipFile(path) as archive:
            members = [m for m in archive.infolist() if not _is_folder(m)]
            _charge(members, allowance)
            targets = [folder / _place(member.filename) for member in members]
            for member, target in zip(members, targets, strict=True):
                target.parent.mkdir(parents=True, exist_ok=True)
                # zipfile reads no more than the size that was charged.
                with archive.open(member) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
    except DAMAGE as error:
        raise Refusal(f"the archive cannot be unpacked: {error}") from error


def _is_folder(member: zipfile.ZipInfo) -> bool:
    return member.filename.endswith(("/", "\\"))


def _charge(members: list[zipfile.ZipInfo], allowance: Allowance) -> None:
    if any(member.flag_bits & 1 for member in members):
        raise Refusal("the archive needs a password")
    size = sum(member.file_size for member in members)
    if size > allowance.size or len(members) > allowance.files:
        raise Refusal(
            f"the archive holds over {MAX_BYTES >> 20} MB or {MAX_FILES} files: "
            "unpack it yourself"
        )
    allowance.size -= size
    allowance.files -= len(members)


def _place(name: str) -> Path:
    path = PureWindowsPath(name)  # which takes either kind of slash
    if path.anchor or ".." in path.parts:
        raise Refusal(f"the archive was not unpacked, as {name} lies outside it")
    # On Windows a colon could name a drive. A Mac writes one for a slash in a name.
    return Path(*(part.replace(":", "_") for part in path.parts))
