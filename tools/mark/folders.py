"""Find the files that were handed in, whose they are, and which belong together."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from . import DESIGN, Refusal
from .archives import MAX_BYTES, MAX_FILES, Allowance, is_zip, unpack
from .entries import ARCHIVES, NotANotebook, Notebook, read_notebook

LEFTOVERS = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", ".DS_Store")
PACKAGE = "prmimo_lite"  # a student's copy must not take the place of the marker's
MAX_SOURCE = 2**20
WRITTEN_MODULE = re.compile(r"\s*%%(?:write)?file +(\w+)\.py\s*\n(.*)", re.DOTALL)


@dataclass(eq=False)
class File:
    """One file that was handed in, perhaps inside an archive.

    Attributes
    ----------
    name
        Its place below the class's folder, in which an archive counts as a folder.
    notebook, problem
        What was read from it, or else why nothing was.
    owner
        The folder or archive of the student who sent it. None if it lies loose among
        other students' files.
    beside
        The files that it gets when it runs.
    """

    path: Path
    name: PurePosixPath
    notebook: Notebook | None = None
    problem: Refusal | None = None
    owner: PurePosixPath | None = None
    beside: list["File"] = field(default_factory=list, repr=False)

    @property
    def student(self) -> str:
        return (self.notebook.student or "") if self.notebook else ""

    @property
    def is_entry(self) -> bool:
        return self.notebook is not None and self.notebook.is_entry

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
        found = {f.name.stem: f.source for f in self.beside if f.name.suffix == ".py"}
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
    _share_out(files, depth=0)
    for file in files:
        if file.is_entry:
            file.beside = _companions(file, files)
    return files


def lay_out(file: File, work: Path) -> Path:
    """Copy a notebook's companions into `work`, and return the folder to run it in."""
    top = file.owner or file.name.parent
    for other in file.beside:
        copy = work / other.name.relative_to(top)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(other.path, copy)
    start = work / file.name.parent.relative_to(top)
    start.mkdir(parents=True, exist_ok=True)
    return start


def same_name(student: str) -> str:
    """A name with its capitals, punctuation and the order of its words taken out."""
    return " ".join(sorted(re.findall(r"\w+", student.casefold()))) or student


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
        file = File(path, prefix / path.relative_to(folder).as_posix())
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


def _share_out(files: list[File], depth: int) -> None:
    """Give each subfolder to one student, or look inside it if it holds several."""
    folders: dict[PurePosixPath, list[File]] = {}
    for file in files:
        if len(file.name.parts) > depth + 1:
            folder = PurePosixPath(*file.name.parts[: depth + 1])
            folders.setdefault(folder, []).append(file)
    for folder, inside in folders.items():
        if _holds_several_students(inside, depth + 1):
            _share_out(inside, depth + 1)
        else:
            for file in inside:
                file.owner = folder


def _holds_several_students(files: list[File], depth: int) -> bool:
    entries = [file for file in files if file.is_entry]
    words = [set(same_name(file.student).split()) for file in entries if file.student]
    # "1009" and "Zoë Ng, 1009" are one student.
    if any(not name <= max(words, key=len) for name in words):
        return True
    if any(len(file.name.parts) == depth + 1 for file in entries):
        return False
    if len(words) == len(entries) or len({file.source for file in entries}) == 1:
        return False  # all give one name, or an archive lies beside its own content
    forms = [f for f in entries if f.notebook and f.notebook.student is not None]
    return len({file.name.parts[depth] for file in forms or entries}) > 1


def _companions(file: File, files: list[File]) -> list[File]:
    """The student's other files: as many as fit the limits, the smallest first."""
    if file.owner:
        near = [other for other in files if other.owner == file.owner]
    else:
        near = _mentioned(file, files)
    readable = [f for f in near if os.access(f.path, os.R_OK) and f.path.is_file()]
    sizes = {other: other.path.stat().st_size for other in readable}
    kept = []
    total = 0
    for other in sorted(sizes, key=sizes.__getitem__)[:MAX_FILES]:
        total += sizes[other]
        if total <= MAX_BYTES:
            kept.append(other)
    return kept


def _mentioned(file: File, files: list[File]) -> list[File]:
    """Among several students' files, those that this notebook or its scripts name."""
    top = file.name.parent
    taken = {other.owner for other in files if other.is_entry and other.owner}
    others = [f for f in files if top in f.name.parents and f.owner not in taken]
    found = [file]
    for reader in found:  # which grows
        code = reader.source
        for other in others:
            name = other.name.relative_to(top).parts[0]
            if _names(code, name) and other not in found:
                found.append(other)
    return found[1:]


def _names(code: str, name: str) -> bool:
    """Does the code import this file or folder, or give it as a path?"""
    module = name.removesuffix(".py")
    if module not in code:
        return False
    as_module = rf"^\s*(?:import|from)\b[^\n#]*\b{re.escape(module)}\b"
    as_path = rf"""(?:["'/]|^[%!].* ){re.escape(name)}(?![\w.])"""
    return bool(re.search(f"{as_module}|{as_path}", code, re.MULTILINE))
