"""What publishes the book: its build, repository, PDF, Pyodide, pins and workflow."""

import json
import os
import re
import subprocess
import sys
import tomllib
from zipfile import ZipFile

import pytest
from sphinx.errors import ConfigError

from tools import wheels
from tools.browser import runtime
from tools.print.pdf import current_pdf
from tools.site.repository import find_repository
from tools.stored import ROOT

FORK = "https://github.com/OWNER/NAME"


def checkout(folder, **remotes):
    subprocess.run(["git", "init", "-q", folder], check=True)
    for name, address in remotes.items():
        subprocess.run(["git", "remote", "add", name, address], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize(
    "remote",
    [
        FORK,
        FORK + ".git",
        "git@github.com:OWNER/NAME.git",
        "ssh://git@github.com/OWNER/NAME",
        "https://user:secret@github.com/OWNER/NAME.git",
    ],
)
def test_the_repository_follows_origin(tmp_path, remote):
    folder = checkout(tmp_path, another=FORK + "-2", origin=remote)
    assert find_repository("", {}, folder) == FORK


def test_the_setting_comes_before_ci_and_ci_before_a_remote(tmp_path):
    folder = checkout(tmp_path, origin=FORK)
    environment = {"GITHUB_REPOSITORY": "OWNER/NAME-ci"}
    assert find_repository("", environment, folder) == FORK + "-ci"
    assert find_repository(FORK + "-set", environment, folder) == FORK + "-set"


def test_no_github_remote_means_no_repository(tmp_path):
    assert find_repository("", {}, tmp_path) == ""
    folder = checkout(tmp_path, origin="https://example.org/github.com/OWNER/NAME")
    assert find_repository("", {}, folder) == ""


def test_a_malformed_setting_is_refused(tmp_path):
    with pytest.raises(ConfigError, match=r"repository\.url"):
        find_repository("OWNER/NAME", {}, tmp_path)


def test_a_stale_pdf_is_not_offered(tmp_path):
    source, pdf = tmp_path / "_toc.yml", tmp_path / "latex" / "book.pdf"
    source.touch()
    assert current_pdf(tmp_path, tmp_path) is None
    pdf.parent.mkdir()
    pdf.touch()
    assert current_pdf(tmp_path, tmp_path) == pdf
    os.utime(pdf, (0, 0))
    assert current_pdf(tmp_path, tmp_path) is None


def test_the_workflow_fits_its_schema():
    command = [sys.executable, "-m", "check_jsonschema", ".github/workflows/book.yml"]
    schema = ["--builtin-schema", "vendor.github-workflows"]
    assert subprocess.run([*command, *schema], cwd=ROOT).returncode == 0


@pytest.fixture
def pyodide(tmp_path, monkeypatch):
    """A folder laid out as a release, in which SciPy needs one more package."""
    names = [*runtime.PACKAGES, *runtime.KERNEL, "open-blas", "unused"]
    packages = {name: {"file_name": f"{name}.whl", "depends": []} for name in names}
    packages["scipy"]["depends"] = ["numpy", "open_blas"]
    lock = {"info": {"version": runtime.VERSION}, "packages": packages}
    (tmp_path / runtime.LOCK).write_text(json.dumps(lock))
    for name in runtime.CORE + [f"{name}.whl" for name in names]:
        (tmp_path / name).touch()
    monkeypatch.setenv("PYODIDE", str(tmp_path))
    return tmp_path


def test_only_the_needed_part_of_pyodide_is_embedded(pyodide):
    runtime.embed(runtime.local_copy(), pyodide / "site")
    copied = {path.name for path in (pyodide / "site").iterdir()}
    assert {"open-blas.whl", "pyodide.js"} <= copied and "unused.whl" not in copied
    assert "unused" not in (pyodide / "site" / runtime.LOCK).read_text()


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("open-blas.whl", None, "lacks open-blas.whl"),
        (runtime.LOCK, None, "no readable"),
        (runtime.LOCK, "[]", "no readable"),
        (
            runtime.LOCK,
            '{"info": {"version": "0.1"}, "packages": {}}',
            "is Pyodide 0.1",
        ),
    ],
)
def test_a_folder_that_is_not_this_pyodide_is_refused(pyodide, file, text, message):
    (pyodide / file).unlink()
    if text:
        (pyodide / file).write_text(text)
    with pytest.raises(ValueError, match=message):
        runtime.local_copy()


def test_the_browser_s_wheel_has_the_package_its_data_and_its_licence(tmp_path):
    names = ZipFile(wheels.pack("prmimo_lite", tmp_path)).namelist()
    for file in ("link.py", "book.mplstyle", "data/raytraced/munich.csv"):
        assert f"prmimo_lite/{file}" in names
    assert any(name.endswith("dist-info/licenses/LICENSE") for name in names)
    assert not any(name.endswith(".pyc") for name in names)


def test_the_oldest_pins_are_the_declared_lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = (ROOT / "tests" / "requirements-oldest.txt").read_text("utf-8")
    for group in [project["dependencies"], *project["optional-dependencies"].values()]:
        for name, bound in (requirement.split(">=") for requirement in group):
            assert re.search(rf"^{name}=={re.escape(bound)}(\.0)*$", pins, re.M), name
