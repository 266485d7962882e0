"""Links between arrays of any shape."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import prmimo_lite as pr

LINEAR = pr.ClusteredModel(3, n_rays=4, n_tx=6, n_rx=2, spacing_tx=0.4).draw(0)
GAINS, TX, RX = LINEAR.gains, LINEAR.steering_tx, LINEAR.steering_rx
LINK = pr.Link.from_responses(GAINS, TX, RX, "mine")
DESIGNS = [
    pr.design_isotropic,
    pr.design_sof_cfpa,
    pr.design_optimal,
    pr.design_single_pattern,
]


class Planar:
    """A transmit array of 2 by 4, and paths with elevation."""

    def draw(self, rng):
        link = pr.ClusteredModel(6, n_rays=4, n_tx=8, n_rx=2).draw(rng)
        elevation = rng.uniform(-0.5, 0.5, link.n_paths)
        across = pr.steering(np.arcsin(np.sin(link.aod) * np.cos(elevation)), 4)
        tx = (pr.steering(elevation, 2)[:, None] * across).reshape(8, -1)
        return pr.Link.from_responses(link.gains, tx, link.steering_rx)


@pytest.mark.parametrize("design", DESIGNS)
def test_a_linear_array_s_columns_give_the_same_link(design):
    link = pr.Link.from_responses(GAINS, np.asfortranarray(TX), RX.tolist())
    assert_array_equal(design(link), design(LINEAR))
    assert_array_equal(link.channel(design(link)), LINEAR.channel(design(link)))


def test_the_designs_run_on_a_planar_array():
    designs = {design.__name__: design for design in DESIGNS}
    result = pr.monte_carlo(Planar(), designs, 10, 3, progress=False)
    _, paper, optimal, single = result.capacity.values()
    assert_allclose(optimal, pr.capacity_bound(8, 2))
    assert (paper < optimal).all() and (single <= optimal + 1e-9).all()


def test_it_can_be_normalized_and_given_other_gains():
    assert_array_equal(LINK.normalized().channel(), LINEAR.normalized().channel())
    assert_allclose(replace(LINK, gains=-GAINS).channel(), -LINK.channel())
    assert LINK.normalized().label == "mine"


def test_copies_are_whole_and_read_only():
    tx = TX.copy()
    link = pr.Link.from_responses(GAINS, tx, RX, "mine")
    tx[:] = 0
    for other in (link, pickle.loads(pickle.dumps(link)), copy.deepcopy(link)):
        assert repr(other) == "Link(12 paths, n_tx=6, n_rx=2, label='mine')"
        assert_array_equal(other.channel(), LINEAR.channel())
        arrays = other.gains, other.steering_tx, other.steering_rx
        assert not any(array.flags.writeable for array in arrays)
        assert not hasattr(other, "aod")


def test_dead_elements_and_paths_leave_every_design_on_budget():
    for seed in range(4):
        tx = TX * (np.random.default_rng(seed).random(TX.shape) < 0.7)
        tx[0], tx[1] = 0, TX[1]
        gains = GAINS * (np.arange(12) != 3)
        link = pr.Link.from_responses(gains, tx / np.linalg.norm(tx, axis=0), RX)
        for design in DESIGNS[1:]:
            assert np.linalg.norm(link.channel(design(link))) ** 2 == pytest.approx(12)
    with pytest.raises(ValueError, match="response is zero"):
        pr.cfpa(link, np.eye(6)[:, [0] * 12])


PAIR = pr.dipole_array([(0, 0), (0, -0.25)], n_feeds=1)
LOBES = pr.Lobes(np.ones((6, 8)))
USER = pr.Link.from_responses(GAINS, TX, np.ones((1, 12)))


@pytest.mark.filterwarnings("ignore:too few training links")
@pytest.mark.parametrize(
    "use",
    [
        pr.design_realizable,
        pr.design_switched,
        pr.select_states,
        pr.optimize_lobes,
        lambda link: pr.fit_lobes(link, np.ones((6, 12))),
        LOBES.transmitter,
        PAIR.port_channel,
        lambda link: pr.optimize_loads(PAIR, link),
        lambda link: pr.optimize_loads(PAIR, pr.Users([USER, USER])),
        lambda link: pr.optimize_phases(pr.dipole_array([(0, 0)], 1), link, n_chains=1),
        lambda link: pr.Site([link] * 400).fixed(PAIR),
        lambda link: link.resized(n_rx=1),
        lambda link: link.at_frequency(1.01),
    ],
)
def test_what_needs_angles_says_so(use):
    with pytest.raises(ValueError, match="from_responses has no angles"):
        use(LINK)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((GAINS, TX.T, RX), "Transpose"),
        ((GAINS, TX, RX[:, :5]), "rx must have .* each of the 12 paths"),
        ((GAINS, TX[:, 0], RX), "tx must have a row"),
        ((GAINS, TX * np.sqrt(6), RX), "norm 2.449"),
        ((GAINS, TX, RX * np.nan), "rx must be finite"),
        ((GAINS, TX[:0], RX), "n_tx must be"),
        (([], TX[:, :0], RX[:, :0]), "number of paths"),
        ((np.diag(GAINS), TX, RX), "one-dimensional"),
    ],
)
def test_bad_responses_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        pr.Link.from_responses(*arguments)
