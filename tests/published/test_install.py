"""The package works outside the checkout, and the pins install with no compiler."""

import re
import subprocess
import sys
import venv
from zipfile import ZipFile

import pytest

from prmimo_lite import __version__
from tools.stored import ROOT

README = (ROOT / "README.md").read_text("utf-8")
EXAMPLE = re.search(r"```python\n(.*?)```", README, re.S)[1]
SHIPPED_DATA = """
import importlib.util, prmimo_lite as pr
assert "site-packages" in pr.__file__ and not importlib.util.find_spec("matplotlib")
assert all(len(pr.raytraced_links(city)) > 10 for city in ("munich", "etoile"))
print(pr.design_switched(pr.CDLModel("D").draw(0)).shape)
"""


def test_the_wheel_runs_the_readme_example_and_loads_its_data(tmp_path):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    run(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
    venv.create(tmp_path / "env", with_pip=True)
    python = tmp_path / "env" / "bin" / "python"
    (wheel,) = tmp_path.glob("dist/*.whl")
    assert wheel.name.startswith(f"prmimo_lite-{__version__}-")
    assert not [name for name in ZipFile(wheel).namelist() if name.endswith(".ipynb")]
    run(python, "-m", "pip", "install", "-q", wheel, "-c", ROOT / "requirements.txt")
    assert "SOF + CFPA" in run(python, "-c", EXAMPLE)
    assert run(python, "-c", SHIPPED_DATA).startswith("(32, ")


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14", "3.15"])
@pytest.mark.parametrize("processor", ["x86_64", "aarch64"])
@pytest.mark.parametrize(
    "system", ["manylinux_2_28", "apple-darwin", "pc-windows-msvc"]
)
def test_the_pins_resolve_to_wheels(system, processor, python):
    if (system, processor, python) == ("pc-windows-msvc", "aarch64", "3.11"):
        pytest.skip("PyYAML has no such wheel: see docs/publishing.md")
    command = [sys.executable, "-m", "uv", "pip", "compile", "--only-binary", ":all:"]
    command += ["requirements.txt", "tests/requirements.txt"]
    command += [
        "--python-version",
        python,
        "--python-platform",
        f"{processor}-{system}",
    ]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "numpy==" in result.stdout


def test_binder_s_notebook_agrees_with_the_pins():
    command = [sys.executable, "-m", "uv", "pip", "compile", ".binder/requirements.txt"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert re.search(r"(?m)^notebook==", result.stdout), result.stderr
