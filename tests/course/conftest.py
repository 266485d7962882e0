"""Fixtures for the marker's tests."""

import os
import sys
from types import ModuleType

import pytest

from prmimo_lite.exercises.assignment.rules import Rules
from tools.mark.kernel import Limits, Stopped
from tools.mark.marker import Marker


@pytest.fixture(scope="session")
def marker():
    """With two feeds, for speed, and with no limit that a slow machine could reach."""
    return Marker(Rules("radiated", 2, 5, 0), 7, Limits(1e6, 100))


def in_this_process(prelude, steps, home, work, limits):
    """Stands in for a kernel, which is slow to start. SystemExit plays the limit."""
    main = ModuleType("__main__")

    async def run_code(code, seconds):
        try:
            exec(code, vars(main))
        except SystemExit:
            raise Stopped("passed the time limit") from None
        except Exception as error:
            return f"{type(error).__name__}: {error}"
        return ""

    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "__main__", main)
        patch.syspath_prepend(work)
        patch.chdir(work)
        exec(prelude, vars(main))
        try:
            with pytest.raises(StopIteration):
                steps(run_code).send(None)
        finally:
            sys.modules.pop("_marker")._watch.close()
            for name, module in list(sys.modules.items()):
                if str(vars(module).get("__file__")).startswith(os.fspath(home)):
                    del sys.modules[name]


@pytest.fixture
def no_kernel(monkeypatch):
    monkeypatch.setattr("tools.mark.runs.in_fresh_kernel", in_this_process)
