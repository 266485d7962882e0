"""Each pattern's share of the paper's budget, and the warning when it is too much."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import prmimo_lite as pr
from prmimo_lite.studies.budget import over_budget

MODEL = pr.ClusteredModel(3, "ill", n_rays=2, n_tx=4, n_rx=2)
LINKS = [pr.draw_link(MODEL, 0, k) for k in range(60)]
STRONG = [x for x in LINKS if np.linalg.norm(x.channel()) ** 2 > 1.2 * 8]
pytestmark = pytest.mark.filterwarnings("error")


def study(design, source=MODEL, **options):
    return pr.monte_carlo(source, {"mine": design}, progress=False, **options)


def on_budget(link):
    return pr.scale_to_budget(link, pr.design_isotropic(link) / abs(link.gains))


def test_the_share_is_kept_for_each_draw_of_each_pattern():
    designs = {"physical": pr.design_isotropic, "half": lambda x: on_budget(x) / 2}
    result = pr.monte_carlo(LINKS, designs, [0, 10], progress=False)
    powers = [np.sum(abs(link.channel()) ** 2) for link in LINKS]
    assert_allclose(result.budget["physical"], np.array(powers) / 8)
    assert_allclose(result.over("physical").budget["half"], np.full(60, 0.25))


def test_a_transmitter_has_no_share():
    assert study(pr.Lobes(np.ones((4, 1))).transmitter, trials=2).budget == {}


@pytest.mark.parametrize(
    ("source", "trials"), [(MODEL, 2), (MODEL, 30), (STRONG, 2), (STRONG, None)]
)
def test_ten_per_cent_over_warns_with_the_share_and_the_cure(source, trials):
    words = r"'mine' uses 1\.100 times.*scale_to_budget.*check_budget=False"
    with pytest.warns(UserWarning, match=words) as caught:
        study(lambda x: np.sqrt(1.1) * on_budget(x), source, trials=trials)
    assert len(caught) == 1 and caught[0].filename == __file__


@pytest.mark.parametrize("trials", [1, 3, None])
def test_a_forgotten_budget_warns_unless_that_is_turned_off(trials):
    def flat(link):
        return np.full((4, 6), 4.0)

    with pytest.warns(UserWarning, match="power budget"):
        checked = study(flat, STRONG, trials=trials)
    unchecked = study(flat, STRONG, trials=trials, check_budget=False)
    np.testing.assert_equal(vars(unchecked), vars(checked))


def sometimes_physical(link):
    return pr.design_isotropic(link) if link.aod[0] > -1 else on_budget(link)


@pytest.mark.parametrize("design", [pr.design_isotropic, sometimes_physical])
def test_the_physical_channel_is_never_blamed(design):
    assert study(design, STRONG * 5).budget["mine"].mean() > 1.2
    for link in STRONG:
        study(design, [link])
        study(design, [link, link])


@pytest.mark.parametrize("design", [on_budget, pr.design_sof_cfpa, pr.design_optimal])
def test_rounding_is_not_blamed(design):
    assert_allclose(study(design, STRONG[:1] * 2).budget["mine"], 1, atol=1e-6)


def test_a_design_that_meets_the_budget_only_on_average_is_seldom_blamed():
    def equal_amplitudes(link):
        return np.ones((4, 1)) * np.sqrt(8 / 6) / abs(link.gains)

    shares = study(equal_amplitudes, trials=500).budget["mine"]
    for trials in (2, 5, 20):
        studies = np.random.default_rng(0).choice(shares, (500, trials))
        assert np.mean([over_budget(x) for x in studies]) < 0.01
