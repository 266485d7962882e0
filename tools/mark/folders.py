"""Find the files that were handed in, and those that each notebook needs to run."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from . import DESIGN, Refusal
from .archives import MAX_BYTES, MAX_FILES, Allowance, is_zip, unpack
from .entries import ARCHIVES, NotANotebook, Notebook, read_notebook
from .identity import Sender, share_out

LEFTOVERS = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", ".DS_Store")
PACKAGE = "prmimo_lite"  # a student's copy must not take the place of the marker's
REPORTS = (".pdf", ".doc", ".docx", ".odt")
NOT_DATA = (".py", ".ipynb", ".html", *REPORTS, *ARCHIVES)
MAX_SOURCE = 2**20
WRITTEN_MODULE = re.compile(r"\s*%%(?:write)?file +(\w+)\.py\s*\n(.*)", re.DOTALL)


@dataclass(eq=False)
class File:
    """One file that was handed in, perhaps inside an archive.

    Attributes
    ----------
    name
        Its place below the class's folder, in which an archive counts as a folder.
    place
        The same, but with the prefix that a platform gave it turned into a folder.
    notebook, problem
        What was read from it, or else why nothing was.
    owner
        The folder or archive of the student who sent it. None if it lies loose among
        other students' files.
    beside, spare
        The files that it gets when it runs: its own, and loose data that is nobody's.
    """

    path: Path
    name: PurePosixPath
    place: PurePosixPath
    notebook: Notebook | None = None
    problem: Refusal | None = None
    sender: Sender | None = None
    owner: PurePosixPath | None = None
    beside: list["File"] = field(default_factory=list, repr=False)
    spare: list["File"] = field(default_factory=list, repr=False)

    @property
    def student(self) -> str:
        return (self.notebook.student or "") if self.notebook else ""

    @property
    def is_entry(self) -> bool:
        return self.notebook is not None and self.notebook.is_entry

    @property
    def is_report(self) -> bool:
        return self.name.suffix.lower() in REPORTS and not self.is_entry

    @property
    def is_form(self) -> bool:
        """Is it a copy of the hand-in notebook, with its line for a name?"""
        return self.notebook is not None and self.notebook.student is not None

    @property
    def digest(self) -> str:
        """A fingerprint of it and of its own files. Renaming one can mend an entry."""
        found = hashlib.sha256()
        for file in _within_limits([self, *self.beside]):
            found.update(os.fsencode(file.place))
            found.update(file.path.read_bytes())
        return f"h{found.hexdigest()[:12]}"  # the letter keeps it text in a spreadsheet

    @property
    def may_hide_an_entry(self) -> bool:
        """Is it a damaged notebook or archive, or a design saved as a script?"""
        if isinstance(self.problem, NotANotebook):
            is_archive = self.name.suffix.lower() in ARCHIVES
            return is_archive or f"def {DESIGN}" in self.source
        return self.problem is not None

    @property
    def modules(self) -> dict[str, str]:
        """The student's modules that it names: beside it, or written by a cell."""
        found = {f.place.stem: f.source for f in self.beside if f.name.suffix == ".py"}
        for cell in self.notebook.cells.values() if self.notebook else []:
            if written := WRITTEN_MODULE.match(cell):
                found[written[1]] = written[2]
        named: dict[str, str] = {}
        sources = [self.source]
        for code in sources:  # which grows
            for name, source in found.items():
                is_named = re.search(rf"(?<!\w){re.escape(name)}(?!\w)", code)
                if (is_named or name == "__init__") and name not in named:
                    named[name] = source
                    sources.append(source)
        return named

    @property
    def source(self) -> str:
        """Its code, if it is a notebook or a script."""
        if self.notebook:
            return self.notebook.code
        if self.name.suffix.lower() != ".py" or not self.path.is_file():
            return ""
        try:
            with self.path.open("rb") as script:
                return script.read(MAX_SOURCE).decode("utf-8-sig", "replace")
        except OSError:
            return ""


def handed_in(folder: Path) -> list[Path]:
    """Every file under `folder`, but for what Jupyter and file managers leave behind.

    A folder that cannot be entered is listed as a file is, so that it gets a row.
    """
    found: list[Path] = []
    locked: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=locked.append):
        folders[:] = [name for name in folders if _is_wanted(Path(parent, name))]
        links = [f for f in folders if Path(parent, f).is_symlink()]
        kept = [f for f in files if f not in LEFTOVERS and not f.startswith("._")]
        found += [Path(parent, name) for name in kept + links]
    found += [Path(error.filename) for error in locked]
    return sorted(found, key=lambda path: (path.as_posix().casefold(), path.as_posix()))


def gather(folder: Path, scratch: Path) -> list[File]:
    """Read a class's files. Archives are unpacked into `scratch`, never in place."""
    files = list(_read_all(folder, PurePosixPath(), scratch))
    share_out(files)
    owned: dict[PurePosixPath | None, list[File]] = {}
    for file in files:
        owned.setdefault(file.owner, []).append(file)
    for owner, inside in owned.items():
        beside = inside + _first_uploads(inside) if owner else []
        for file in inside:
            file.beside = beside if file.is_entry else []
    _share_loose_files(files)
    return files


def lay_out(file: File, work: Path) -> Path:
    """Copy a notebook's companions into `work`, and return the folder to run it in."""
    top = file.owner or file.place.parent
    for other in _within_limits(file.spare) + _within_limits(file.beside):
        copy = work / other.place.relative_to(top)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(other.path, copy)
    start = work / file.place.parent.relative_to(top)
    start.mkdir(parents=True, exist_ok=True)
    return start


def _is_wanted(folder: Path) -> bool:
    is_environment = os.path.exists(folder / "pyvenv.cfg")
    is_package = folder.name == PACKAGE and os.path.exists(folder / "__init__.py")
    is_leftover = folder.name.startswith(".") or folder.name in LEFTOVERS
    return not (is_environment or is_package or is_leftover)


def _read_all(
    folder: Path,
    prefix: PurePosixPath,
    scratch: Path,
    allowance: Allowance | None = None,
    depth: int = 0,
) -> Iterator[File]:
    for path in handed_in(folder):
        name = prefix / path.relative_to(folder).as_posix()
        file = File(path, name, place=name)
        try:
            if os.access(path, os.R_OK) and is_zip(path):
                yield from _read_archive(file, scratch, allowance or Allowance(), depth)
                continue
            file.notebook = read_notebook(path)
        except Refusal as problem:
            file.problem = type(problem)(str(problem))  # without the file's content
        yield file


def _read_archive(
    file: File, scratch: Path, allowance: Allowance, depth: int
) -> list[File]:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    unpack(file.path, folder, allowance, depth)
    inside = list(_read_all(folder, file.name, scratch, allowance, depth + 1))
    if all(isinstance(member.problem, NotANotebook) for member in inside):
        raise NotANotebook("an archive with no notebook in it")  # data, perhaps
    return inside


def _first_uploads(files: list[File]) -> list[File]:
    """Canvas calls a second upload of mine.py mine-1.py, so offer it as both."""
    taken = {file.place for file in files}
    again = []
    for file in files:
        if file.sender and file.sender.platform == "Canvas":
            name = re.sub(r"(?<=.)-\d+(?=(\.\w+)+$)", "", file.place.name)
            if file.place.with_name(name) not in taken:
                again.append(replace(file, place=file.place.with_name(name)))
    return again


def _within_limits(near: list[File]) -> list[File]:
    """As many of the files as fit the limits, the smallest first."""
    readable = [f for f in near if os.access(f.path, os.R_OK) and f.path.is_file()]
    sizes = {other: other.path.stat().st_size for other in readable}
    kept = []
    total = 0
    for other in sorted(sizes, key=sizes.__getitem__)[:MAX_FILES]:
        total += sizes[other]
        if total <= MAX_BYTES:
            kept.append(other)
    return kept


def _share_loose_files(files: list[File]) -> None:
    """Give a loose notebook the files that it names, and the data that none names."""
    taken = {file.owner for file in files if file.is_entry or file.sender} - {None}
    below: dict[PurePosixPath, list[File]] = {}
    for file in files:
        if file.owner not in taken:
            for path in [file.name, *file.name.parents]:
                below.setdefault(path, []).append(file)
    loose = [file for file in files if file.is_entry and not file.owner]
    for file in loose:
        found = [file]
        seen = {file}
        for reader in found:  # which grows
            for name in sorted(_names_in(reader.source)):
                named = below.get(file.name.parent / name, [])
                found += [other for other in named if other not in seen]
                seen.update(named)
        file.beside = found[1:]
    # Code can build a name, as in f"k{n}.txt", where no reading will find it.
    used = {other for file in loose for other in file.beside}
    spare: dict[PurePosixPath, list[File]] = {}
    for file in files:
        is_data = not file.notebook and file.name.suffix.lower() not in NOT_DATA
        if is_data and not file.owner and file not in used:
            spare.setdefault(file.name.parent, []).append(file)
    for file in loose:
        file.spare = spare.get(file.name.parent, [])


def _names_in(code: str) -> set[str]:
    """The files and folders that the code may import, or give as a path."""
    imports = re.findall(r"^[ \t]*(?:import|from)\b([^\n#]*)", code, re.MULTILINE)
    modules = re.findall(r"\w+", " ".join(imports))
    commands = " ".join(re.findall(r"^[%!].*", code, re.MULTILINE))
    paths = re.findall(r"""["'/]([^"'/\\\n]+)""", code) + re.split(r"[\s/]", commands)
    return {*modules, *(f"{module}.py" for module in modules), *paths} - {"", "."}
