"""Give each run a Python of its own, so that what it installs is thrown away."""

import os
import shlex
import site
import sys
import sysconfig
import venv
from pathlib import Path

from ..stored import ROOT

THREAD_SETTINGS = (
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# These would lead an installer, or an import, back out of the new environment.
UNSET = (
    "CONDA_PREFIX",
    "PIP_PREFIX",
    "PIP_ROOT",
    "PIP_TARGET",
    "PIP_USER",
    "PYTHONPATH",
    "UV_PROJECT_ENVIRONMENT",
    "UV_SYSTEM_PYTHON",
)
# These cannot be pointed at a virtual environment, so they are made to do nothing.
OTHER_INSTALLERS = ("apt", "apt-get", "conda", "mamba", "micromamba")


def throwaway_python(home: Path) -> tuple[Path, dict[str, str]]:
    """Make a virtual environment in `home`, and return its Python and its variables.

    It holds no packages, but imports the book's package and everything that this
    Python has. pip finds those installed, and will not remove them from outside.
    """
    folder = home / "python"
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": str(folder), "platbase": str(folder)})
    scripts = Path(paths["scripts"])
    python = scripts / ("python.exe" if os.name == "nt" else "python")
    lines = [f"import site; site.addsitedir({place!a})\n" for place in _libraries()]
    Path(paths["purelib"], "borrowed.pth").write_text("".join(lines), "ascii")
    for name in ("pip", "pip3"):
        _write_command(scripts / name, [str(python), "-m", "pip"])
    for name in OTHER_INSTALLERS:
        _write_command(scripts / name, [str(python), "-c", "pass"])
    inherited = {name: text for name, text in os.environ.items() if name not in UNSET}
    return python, {
        **inherited,
        **dict.fromkeys(THREAD_SETTINGS, "1"),  # the count changes how BLAS rounds
        "IPYTHONDIR": str(home / "ipython"),  # none of the lecturer's start-up files
        "MPLBACKEND": "agg",
        "PATH": os.pathsep.join([str(scripts), *os.get_exec_path()]),
        "PIP_NO_INPUT": "1",
        "PIP_PYTHON": str(python),  # also for a pip that is called by its full path
        "PRMIMO_QUICK": "0",
        "PYTHONHASHSEED": "0",  # or the order of a set would differ between two runs
        "PYTHONUSERBASE": str(home / "user"),
        "TQDM_DISABLE": "1",
        "UV_PYTHON": str(python),
        "VIRTUAL_ENV": str(folder),
    }


def _libraries() -> list[str]:
    """Where this Python finds packages.

    They come after the entry's own folder, so that a student's tools.py is not
    hidden by the book's folder of that name.
    """
    extra = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    own = {*site.getsitepackages(), site.getusersitepackages()}
    installed = [place for place in sys.path if place in own]
    return [str(ROOT), *map(os.path.abspath, extra), *installed]


def _write_command(path: Path, command: list[str]) -> None:
    if os.name == "nt":
        quoted = " ".join(f'"{word}"' for word in command)
        path.with_suffix(".bat").write_text(f"@{quoted} %*\n")
    else:
        path.write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
        path.chmod(0o755)
