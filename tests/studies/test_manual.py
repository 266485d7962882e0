"""The worked study of docs/large-studies.md runs as printed, and says what is true."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_equal

import prmimo_lite as pr

PAGE = (Path(__file__).parents[2] / "docs" / "large-studies.md").read_text("utf-8")
BLOCKS = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_worked_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # starting workers would take longer
    names = {}
    with plt.rc_context():
        for block in BLOCKS[:3]:
            exec(block, names)
    plt.close(names["figure"])

    pilot, result = names["pilot"], names["result"]
    assert_equal(result.capacity["SOF + CFPA"][:20], pilot.capacity["SOF + CFPA"])
    at_10_db = {k: x[2] for k, x in result.over("SOF + CFPA").mean.items()}
    assert 7 < -at_10_db["physical"] < 8
    assert -1 < at_10_db["least first"] < 0
    assert len(names["ax"].lines) == 3
    assert Path("planar.pdf").read_bytes().startswith(b"%PDF")
    assert len(Path("planar.csv").read_bytes().splitlines()) == 1 + 3 * 100 * 5


def test_the_random_design_repeats_only_on_the_same_link():
    names = {"np": np, "pr": pr}
    exec(next(x for x in BLOCKS if "def random_design" in x), names)
    links = [pr.ClusteredModel(1).draw(seed) for seed in (0, 0, 1)]
    first, again, other = map(names["random_design"], links)
    assert_equal(first, again)
    assert not np.allclose(first / first.max(), other / other.max())
