"""A worksheet that a student is sent, in a Jupyter that has nothing else."""

import os
import shutil
import subprocess
import venv

import nbformat
import pytest

from prmimo_lite import __version__
from tools.browser import driver
from tools.course import FOLDER, LESSONS, WHEEL, kit
from tools.stored import ROOT

ALONE = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bare")
    venv.create(folder, with_pip=True)
    install = [
        "install",
        "-q",
        "ipykernel",
        "nbclient",
        "-c",
        ROOT / "requirements.txt",
    ]
    subprocess.run([folder / "bin" / "pip", *install], env=ALONE, check=True)
    return folder / "bin"


@pytest.fixture
def run(scripts, tmp_path):
    """Run a worksheet alone in a folder, and give the text of each cell's outputs."""
    remove = [scripts / "pip", "uninstall", "-qy", "prmimo-lite"]
    subprocess.run(remove, env=ALONE, check=True)

    def run_(sheet, in_place=False, launcher=()):
        copy = sheet if in_place else shutil.copy(sheet, tmp_path)
        command = [scripts / "jupyter-execute", "--allow-errors", "--inplace", copy]
        subprocess.run([*launcher, *command], cwd=tmp_path, env=ALONE, check=True)
        cells = [c for c in nbformat.read(copy, 4).cells if c.cell_type == "code"]
        return ["".join(map(text, cell.outputs)) for cell in cells]

    return run_


def text(output):
    if output.output_type == "error":
        return f"FAILED: {output.evalue}"
    return output.get("text") or output.data.get("text/plain", "")


def first_worksheet(folder, address):
    kit.write({LESSONS[0]: nbformat.read(LESSONS[0], 4)}, folder / FOLDER, address)
    return folder / FOLDER / "worksheets" / LESSONS[0].name


def assert_installed_and_ran(printed):
    assert printed[0].endswith("Installed.\n"), printed[0]
    assert "FAILED" not in "".join(printed) and "Not attempted" in "".join(printed)


def test_on_a_read_only_python_it_installs_at_home(run, scripts, tmp_path):
    sheet = first_worksheet(tmp_path / "site", "")
    home = tmp_path / "home"
    home.mkdir()
    # Root writes anywhere, unless it gives up that right.
    launcher = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    launcher += ["env", f"HOME={home}"]
    subprocess.run(["chmod", "-R", "a-w", scripts.parent], check=True)
    try:
        assert_installed_and_ran(run(sheet, in_place=True, launcher=launcher))
        again = run(sheet, in_place=True, launcher=launcher)
    finally:
        subprocess.run(["chmod", "-R", "u+w", scripts.parent], check=True)
    assert again[0] == "" and "FAILED" not in "".join(again)
    (folder,) = home.glob(".prmimo_lite/*")
    assert (folder / "prmimo_lite").is_dir()
    assert not (folder / "IPython").exists()  # nothing that the hub has already


def test_with_no_address_it_says_how_and_then_takes_the_wheel(run, tmp_path):
    sheet = first_worksheet(tmp_path / "site", "")
    assert f"Get {WHEEL} from your lecturer" in run(sheet)[0]
    (tmp_path / WHEEL).write_bytes(b"cut short")
    assert "pip could not install it, for the reason printed" in run(sheet)[0]
    shutil.copy(tmp_path / "site" / FOLDER / WHEEL, tmp_path)
    assert_installed_and_ran(run(sheet))
    assert run(sheet)[0] == ""  # nothing more to do


def test_it_installs_from_the_book_s_address(run, scripts, tmp_path):
    with driver.serve(tmp_path / "site", "/some/book/") as address:
        assert_installed_and_ran(run(first_worksheet(tmp_path / "site", address)))
    command = [scripts / "pip", "show", "prmimo-lite"]
    shown = subprocess.check_output(command, env=ALONE, text=True)
    assert f"Version: {__version__}\n" in shown


def test_a_wheel_stands_in_for_a_site_that_has_gone(run, tmp_path):
    with driver.serve(tmp_path / "empty") as address:
        sheet = first_worksheet(tmp_path / "site", address)
        shutil.copy(tmp_path / "site" / FOLDER / WHEEL, tmp_path)
        printed = run(sheet)
    assert "404" in printed[0]
    assert_installed_and_ran(printed)


def test_it_runs_as_unpacked_and_leaves_colab_s_widgets(run, scripts, tmp_path):
    def pip(*arguments):
        command = [scripts / "pip", *arguments]
        return subprocess.check_output(command, env=ALONE, text=True)

    pip("install", "-q", "--no-compile", "ipywidgets==7.7.1")
    assert_installed_and_ran(run(first_worksheet(tmp_path / "kit", ""), in_place=True))
    assert "Version: 7.7.1\n" in pip("show", "ipywidgets")
