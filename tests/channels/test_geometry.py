"""Rays in three dimensions, against plane waves summed element by element."""

import numpy as np
import pytest

from prmimo_lite.channels.geometry import broadside_angle, link_from_rays


def random_directions(rng, n):
    return rng.uniform(-np.pi, np.pi, n), rng.uniform(0, np.pi, n)


def plane_waves(azimuth, zenith, n_antennas, spacing):
    y = spacing * (np.arange(n_antennas) - (n_antennas - 1) / 2)
    return np.exp(2j * np.pi * np.outer(y, np.sin(zenith) * np.sin(azimuth)))


@pytest.mark.parametrize(
    ("n_tx", "n_rx", "spacing_tx", "spacing_rx"),
    [(32, 8, 0.5, 0.5), (1, 1, 0.5, 0.5), (3, 6, 0.7, 0.2)],
)
def test_channel_is_the_sum_of_plane_waves(n_tx, n_rx, spacing_tx, spacing_rx):
    rng = np.random.default_rng(0)
    gains = rng.standard_normal(20) + 1j * rng.standard_normal(20)
    (aod, zod), (aoa, zoa) = random_directions(rng, 20), random_directions(rng, 20)
    sizes = dict(n_tx=n_tx, n_rx=n_rx, spacing_tx=spacing_tx, spacing_rx=spacing_rx)
    link = link_from_rays(gains, aod, aoa, zod, zoa, **sizes)
    receive = plane_waves(aoa, zoa, n_rx, spacing_rx)
    transmit = plane_waves(aod, zod, n_tx, spacing_tx)
    np.testing.assert_allclose(link.channel(), (receive * gains) @ transmit.T)


def test_a_horizontal_ray_keeps_its_azimuth():
    azimuth = np.linspace(-3.1, 3.1, 40)
    np.testing.assert_allclose(broadside_angle(azimuth), azimuth)


def test_the_angle_keeps_the_sine_and_the_side_of_the_array():
    azimuth, zenith = random_directions(np.random.default_rng(1), 500)
    angle = broadside_angle(azimuth, zenith)
    np.testing.assert_allclose(np.sin(angle), np.sin(zenith) * np.sin(azimuth))
    np.testing.assert_array_equal(abs(angle) > np.pi / 2, abs(azimuth) > np.pi / 2)


def test_mirror_images_have_one_channel_and_two_angles():
    front, back = (link_from_rays([1], [az], [0.2]) for az in (0.5, np.pi - 0.5))
    np.testing.assert_allclose(front.channel(), back.channel())
    assert back.aod > np.pi / 2 > front.aod


def test_vertical_rays_are_in_phase_along_the_array():
    poles = np.float32([0, np.pi])  # single precision rounds pi upward
    np.testing.assert_allclose(np.sin(broadside_angle(1.0, poles)), 0, atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1], [45], [0]), "degrees"),
        (([1], [0], [0], [-0.2]), "elevation"),
        (([1], [0], [0], [1], [4]), "between 0 and pi"),
        (([1], [0], [np.nan]), "NaN"),
        (([1, 1], [0, 0], [0, 0], [1, 1, 1]), "shape"),
        (([1, 1], [0], [0]), "one length"),
        (([], [], []), "no paths"),
    ],
)
def test_bad_rays_are_refused_by_name(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        link_from_rays(*arguments)


@pytest.mark.parametrize("gains", [[-70, -90], [0, -3], [3, -20], [70.0, 90.0]])
def test_gains_in_db_get_a_warning(gains):
    with pytest.warns(UserWarning, match="looks like dB") as caught:
        link_from_rays(gains, [0, 1], [0, 1])
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("gains", [[-1e-4, -1e-5], [-1, -0.5], [2, -2], [-70 + 0j, 1]])
def test_amplitudes_get_no_warning(gains):
    link = link_from_rays(gains, [0, 1], [0, 1], n_tx=1, n_rx=1)
    np.testing.assert_allclose(link.gains, gains)
