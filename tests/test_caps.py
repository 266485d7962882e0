"""An optimiser that stops at its cap says so in the log, and nowhere else."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import prmimo_lite as pr
from prmimo_lite.antennas import climb, lobe_design, slopes, switched
from prmimo_lite.optimum import ascent, least_norm

SMALL = pr.small_link()
RICH = pr.ClusteredModel(6, n_tx=8, n_rx=2).draw(0)
WIRES = pr.dipole_array([(0, 0), (0.2, 0), (-0.2, 0), (0, 0.2)], n_feeds=1)
USERS = [[1, 0], [0.3, 0.4]]


def loads():
    return pr.optimize_loads(WIRES, RICH, starts=1)


def sum_capacity():
    return pr.sum_capacity(USERS, np.eye(2))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("module", "cap", "search", "name"),
    [
        (
            ascent,
            "MAX_SHARED_ITERATIONS",
            lambda: pr.design_single_pattern(SMALL),
            "P2",
        ),
        (least_norm, "NEWTON_STEPS", lambda: pr.design_optimal(RICH), "least-norm"),
        (lobe_design, "MAX_ITERATIONS", lambda: pr.design_realizable(SMALL), "lobes"),
        (switched, "MAX_SWEEPS", lambda: pr.select_states(RICH), "select_states"),
        (climb, "FINAL_ITERATIONS", loads, "loads"),
        (slopes, "MAX_STEPS", sum_capacity, "sum capacity"),
    ],
)
def test_a_cap_is_logged_only_when_it_is_met(
    module, cap, search, name, monkeypatch, caplog, capsys
):
    monkeypatch.setattr(climb, "TRIAL_ITERATIONS", 1)  # a trial's cap is no news
    with caplog.at_level("INFO", "prmimo_lite"):
        search()
        assert not caplog.records
        monkeypatch.setattr(module, cap, 1)
        logged = search()
    assert name in caplog.text and "cap of 1 iterations" in caplog.text
    assert {record.levelname for record in caplog.records} == {"INFO"}
    assert_array_equal(search(), logged)
    assert capsys.readouterr() == ("", "")
