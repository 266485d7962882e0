"""What every design must do, on awkward, random and ray-traced links."""

import inspect
from collections.abc import Iterator
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import prmimo_lite as pr

# Every design that the package exports is tested, and held to the power budget of P1
# unless it is named here as keeping to a radiated power.
BY_ELEMENT = {"realizable", "switched"}
pytestmark = pytest.mark.filterwarnings("ignore:there are more receive")

DESIGNS = {
    name.removeprefix("design_"): getattr(pr, name)
    for name in pr.__all__
    if name.startswith("design_") and name != "design_isotropic"
}
DESIGNS["weighted"] = partial(pr.design_sof_cfpa, weight_by_receiver=True)
BUDGETED = DESIGNS.keys() - BY_ELEMENT
every_design = pytest.mark.parametrize("name", DESIGNS)

ANGLES, ORTHOGONAL = [-0.4, 0.1, 0.9], np.arcsin([-0.5, 0, 0.5])
DEGENERATE = {
    "one path": pr.Link([1j], [0.3], [0.2]),
    "one antenna": pr.Link([1, 1j, 2], ANGLES, ANGLES, 1, 1),
    "one transmit antenna": pr.Link([1, 1j, 2], ANGLES, ANGLES, 1, 4),
    "one receive antenna": pr.Link([1, 1j, 2], ANGLES, ANGLES, 4, 1),
    "identical paths": pr.Link([1, 1, 1], [0.2] * 3, [0.2] * 3),
    "cancelling paths": pr.Link([1, -1], [0.2] * 2, [0.2] * 2, 4, 2),
    "cancelling paths, one antenna": pr.Link([1, -1], [0, 0], [0, 0], 1, 1),
    "orthogonal paths": pr.Link([1, 2, 3], ORTHOGONAL, ORTHOGONAL, 4, 4),
    "a zero gain": pr.Link([1, 0, 1j], ANGLES, ANGLES),
    "tiny gains": pr.Link([1e-9, 2e-9, 1e-9j], ANGLES, ANGLES),
    "faintest": pr.Link([1e-150, 2e-150], [0.1, 1], [0.2, -1]),
    "strongest": pr.Link([1e150, 5e149], [0.1, 1], [0.2, -1], 4, 2),
    "one tiny gain": pr.Link([1, 1e-9, 1j], ANGLES, ANGLES),
    "more receive antennas": pr.ClusteredModel(2, n_tx=2, n_rx=6).draw(0),
    "endfire and behind": pr.Link([1, 1, 1], ANGLES, [np.pi / 2, np.pi, -2], 4, 2),
}


def assert_valid(name, link):
    pattern = DESIGNS[name](link)
    assert pattern.shape == (link.n_tx, link.n_paths) and pattern.dtype == float
    assert np.isfinite(pattern).all() and pattern.min() >= 0 and pattern.max() > 0
    if name in BUDGETED:
        power = np.linalg.norm(link.channel(pattern)) ** 2
        assert power == pytest.approx(link.n_tx * link.n_rx, rel=1e-9)
    elif name == "switched":
        states = pr.switched_states(link.aod)
        assert all((row == states).all(axis=1).any() for row in pattern)
    else:
        with_lobes, without = pr.capacity([link.channel(pattern), link.channel()])
        assert with_lobes >= without * (1 - 1e-9) - 1e-20
        fitted = pr.fit_lobes(link, pattern * 1e9)(link.aod)
        assert fitted.shape == pattern.shape and fitted.min() >= 0


@every_design
@pytest.mark.parametrize("case", DEGENERATE)
def test_degenerate_links_get_valid_patterns(name, case):
    assert_valid(name, DEGENERATE[case])


@every_design
@pytest.mark.parametrize("city", ["munich", "etoile"])
def test_ray_traced_links_get_valid_patterns(name, city):
    for link in pr.raytraced_links(city):
        assert_valid(name, link)


@st.composite
def links(draw):
    angle = st.floats(-np.pi, np.pi) | st.sampled_from([0, np.pi / 2, np.pi / 6])
    gain = st.complex_numbers(min_magnitude=1e-9, max_magnitude=1e3)
    paths = draw(st.lists(st.tuples(gain, angle, angle), min_size=1, max_size=8))
    sizes = draw(st.tuples(st.integers(1, 6), st.integers(1, 4)))
    return pr.Link(*zip(*paths, strict=True), *sizes)


@every_design
@given(link=links())
def test_any_link_gets_a_valid_pattern(name, link):
    assert_valid(name, link)


@given(links())
def test_sof_gives_unit_subchannels(link):
    modification = pr.sof(link)
    assert modification.min() >= 0
    assert pr.gram_matrix(link, modification).diagonal() == pytest.approx(1)


@every_design
def test_a_design_depends_on_the_link_alone(name):
    link = pr.ClusteredModel(3, n_tx=8, n_rx=4).draw(0)
    assert_array_equal(DESIGNS[name](link), DESIGNS[name](link))


@every_design
@pytest.mark.parametrize(
    ("link", "cause"),
    [
        (pr.Link([0, 0], [0, 1], [0, 1]), "all gains are zero"),
        (pr.Link(*np.ones((3, 4097))), "limit of 4096"),
        (pr.Link([1], [0], [0], n_tx=257), "limit of 256"),
        (pr.Link([1e-320], [0], [0]), "1e-150"),
        (np.eye(2), "takes a Link"),
    ],
)
def test_designs_refuse_by_name(name, link, cause):
    with pytest.raises(ValueError, match=cause):
        DESIGNS[name](link)


def link_takers():
    for name in pr.__all__:
        found = getattr(pr, name)
        arguments = inspect.isfunction(found) and inspect.signature(found).parameters
        if {"link", "links"} & set(arguments or ()):
            yield name


def test_the_walk_finds_the_functions_that_take_a_link():
    assert {"gram_matrix", "optimize_lobes", "sof_steps"} <= set(link_takers())


@pytest.mark.parametrize("name", list(link_takers()))
@pytest.mark.parametrize(
    "wrong", [pr.small_link().channel(), None, pr.ClusteredModel()]
)
def test_every_public_function_says_that_it_takes_a_link(name, wrong):
    function = getattr(pr, name)
    given = {"link": wrong, "links": wrong, "array": pr.dipole_array([(0, 0)], 1)}
    arguments = {
        p.name: given.get(p.name, np.ones((4, 3)))
        for p in inspect.signature(function).parameters.values()
        if p.default is p.empty
    }
    with pytest.raises(ValueError, match="Link"):
        if isinstance(result := function(**arguments), Iterator):
            next(result)
