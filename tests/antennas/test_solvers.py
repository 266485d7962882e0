"""An antenna from a field solver gives the right answer, or says why not."""

import pickle
import re
import tracemalloc
from importlib.resources import files

import numpy as np
import pytest
from numpy.testing import assert_allclose

import prmimo_lite as pr
from prmimo_lite.antennas.dipoles import ring_positions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DATA = files("prmimo_lite") / "data" / "nec"

Z = np.array([[74.13 + 42.54j, 51.40 - 19.17j], [51.40 - 19.17j, 74.13 + 42.54j]])
PLACES = np.array([(0, 0), (0.12, -0.16)])
LINK = pr.Link([1], [0], [np.radians(-30)], n_tx=1, n_rx=1)
TURN = np.radians(np.arange(0, 360, 2))
RIGHT = pytest.approx(4.668, abs=5e-4)


def pair(angles):
    return np.exp(2j * np.pi * (PLACES @ [np.sin(angles), np.cos(angles)]))


def exported(z, patterns, z0=50):
    """S and the fields, from the circuit with a unit wave sent into each port."""
    z0 = np.ones(len(z)) * z0
    amps = np.linalg.solve(z + np.diag(z0), np.diag(2 * np.sqrt(z0)))
    s = (z @ amps - z0[:, None] * amps) / (2 * np.sqrt(z0[:, None]))
    return s, amps.T @ patterns * np.sqrt(1.640922 * 73.1296)


S, FIELDS = exported(Z, pair(TURN))


def rate(array):
    return array.capacity(LINK, 0)


def imported(s=S, fields=FIELDS, angles=TURN, **options):
    return pr.CoupledArray.from_scattering(s, fields, angles, 1, **options)


@pytest.mark.parametrize("z0", [50, 75, [50, 200]])
def test_scattering_gives_the_right_capacity(z0):
    array = imported(*exported(Z, pair(TURN), z0), z0=z0)
    assert rate(array) == RIGHT and rate(pickle.loads(pickle.dumps(array))) == RIGHT


def test_a_matrix_that_is_not_symmetric_is_not_transposed():
    z = Z + np.array([[0, 9j], [-5, 20]])
    array = imported(*exported(z, pair(TURN), [50, 75]), z0=[50, 75])
    assert_allclose(array.impedance, z)
    assert_allclose(array.patterns(TURN), pair(TURN), atol=1e-5)


def test_a_matched_isotropic_port_is_a_dipole_less_its_directivity():
    array = imported([[0]], np.ones((1, 180)))
    assert array.capacity(LINK, []) == pytest.approx(np.log2(1 + 10 / 1.640922))


@pytest.mark.parametrize("name", ["one_ring_band", "two_rings_band"])
def test_the_books_simulated_antennas_are_quiet_by_either_route(name):
    with np.load(DATA / f"{name}.npz") as band:
        for z, patterns in zip(band["impedance"], band["patterns"], strict=True):
            z = z + np.eye(len(z))
            direct, array = (
                pr.CoupledArray(z, patterns, 1),
                imported(*exported(z, patterns)),
            )
            assert rate(array) == pytest.approx(rate(direct), abs=1e-4)


@pytest.mark.parametrize("table", [False, True])
@pytest.mark.parametrize(
    ("z", "scale", "wrong", "cause"),
    [
        (S, 1, 11.87, "Is the matrix S.*from_scattering"),
        (Z / 50, 1, 10.26, "Is the matrix Z / z0"),
        (np.linalg.inv(Z), 1, 15.69, "Is the matrix Y"),
        (Z, 60j, 16.42, "in volts"),
        (S + np.eye(2), 1, 9.62, "or S"),
    ],
)
def test_the_wrong_kind_or_scale_gets_a_warning(z, scale, wrong, cause, table):
    with pytest.warns(UserWarning, match=cause) as caught:
        array = pr.CoupledArray(
            z, scale * pair(TURN) if table else lambda x: scale * pair(x), 1
        )
    assert rate(array) == pytest.approx(wrong, abs=0.005)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("scale", "cause"),
    [(60**0.5, "in volts"), (0.01, "polarisation"), (0, "polarisation")],
)
def test_exported_fields_of_the_wrong_scale_get_a_warning(scale, cause):
    with pytest.warns(UserWarning, match=cause) as caught:
        imported(fields=scale * FIELDS)
    assert caught[0].filename == __file__


def test_an_s_that_is_not_passive_as_z_is_not_told_to_add_loss():
    with pytest.raises(ValueError, match="Is the matrix S") as caught:
        pr.CoupledArray(exported(Z, pair(TURN), 75)[0], pair, 1)
    assert "loss" not in str(caught.value)


@pytest.mark.parametrize(
    ("dbi", "width"), [(8, 65), (18, 65), (30, 5), (12, 1e9), (-18, 1e9)]
)
def test_a_directive_or_lossy_antenna_is_quiet(dbi, width):
    degrees = np.arange(-180, 180)
    field = 10 ** ((dbi - 12 * (degrees / width) ** 2) / 20)
    array = imported([[0]], [field], np.radians(degrees))
    gain = array.capacity(pr.Link([1], [0], [0], n_tx=1, n_rx=1), [], snr_db=0)
    assert 10 * np.log10(2**gain - 1) == pytest.approx(dbi - 2.15, abs=0.01)


@pytest.mark.parametrize("frequency", [0.5, 1, 1.5])
@pytest.mark.parametrize("loss_ohms", [0, 1, 1e9])
def test_dipoles_are_quiet(frequency, loss_ohms):
    wires = ring_positions(2, 2, [(0.25, 3)])
    assert rate(pr.dipole_array(wires, 2, loss_ohms, frequency=frequency)) > 0


@pytest.mark.parametrize(
    "degrees",
    [
        np.arange(361),
        np.arange(-180, 181, 5),
        np.arange(-180, 180, 15),
        np.arange(359.5, 0, -1),
        np.linspace(0, 360, 257).round(2),
        np.tile(np.arange(0, 360, 10), 3),
        np.r_[-60:60:0.5, 60:300:15],
        np.random.default_rng(0).uniform(-360, 360, 200),
    ],
)
def test_angles_come_in_any_order_and_may_repeat(degrees):
    angles = np.radians(degrees)
    assert rate(pr.CoupledArray(Z, pair(angles), 1, angles=angles)) == RIGHT
    assert rate(imported(*exported(Z, pair(angles)), angles)) == RIGHT


def test_repeats_are_averaged():
    fields = np.hstack([0.95 * FIELDS, 1.05 * FIELDS])
    assert rate(imported(S, fields, np.tile(TURN, 2))) == RIGHT


def test_a_table_that_repeats_360_degrees_is_mended_with_a_warning():
    with pytest.warns(UserWarning, match="0 to 360.*angles="):
        assert rate(pr.CoupledArray(Z, pair(np.radians(np.arange(361))), 1)) == RIGHT


@pytest.mark.parametrize("n", [1, 2, 360])
def test_a_constant_table_is_not_taken_to_repeat(n):
    assert_allclose(pr.CoupledArray([[73]], np.ones((1, n)), 1).patterns(1), 1)


@pytest.mark.parametrize("seed", range(3))
def test_noise_at_minus_30_db_is_accepted(seed):
    noise = np.random.default_rng(seed).normal(0, 0.0005**0.5, (2, 360)).view(complex)
    for array in pr.CoupledArray(Z, pair(TURN) + noise, 1), imported(S, FIELDS + noise):
        assert rate(array) == pytest.approx(4.668, abs=0.15)


@pytest.mark.parametrize("radius", [1, 4, 20])
def test_the_manuals_step_is_fine_enough_and_thrice_it_is_refused(radius):
    def field(angles):
        return np.exp(2j * np.pi * radius * np.sin([angles]))

    angles = np.radians(np.arange(0, 360, 15 / radius))
    array = pr.CoupledArray([[73]], field(angles), 1, angles=angles)
    assert_allclose(array.patterns(TURN + 0.01), field(TURN + 0.01), atol=0.1)
    with pytest.raises(ValueError, match="finely"):
        pr.CoupledArray([[73]], field(angles[::3]), 1, angles=angles[::3])


def test_one_undersampled_port_among_many_is_refused():
    fields = np.ones((50, 180), complex)
    fields[7] = np.exp(2j * np.pi * 20 * np.sin(TURN))
    with pytest.raises(ValueError, match="finely"):
        pr.CoupledArray(73 * np.eye(50), fields, 1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pr.CoupledArray(Z, pair(TURN).T, 1), "Transpose"),
        (lambda: pr.CoupledArray(Z, pair, 1, angles=TURN), "is a function"),
        (lambda: imported(fields=FIELDS.T), "fields must be 2 ports.*Transpose"),
        (lambda: imported(fields=abs(FIELDS)), "must be complex"),
        (lambda: imported(fields=FIELDS * np.nan), "finite"),
        (lambda: imported(Z), "Is it Z"),
        (lambda: imported(Z / 50), "Is it Z"),
        (lambda: imported(20 * np.log10(abs(S))), "in dB"),
        (lambda: imported([S, S]), "s must be square"),
        (lambda: imported(z0=50 + 5j), "real, positive"),
        (lambda: imported(angles=range(10**30)), "angles is range.*past the limit"),
        (lambda: imported(z0=0), "real, positive"),
        (lambda: imported(z0=[50] * 3), "1 or 2"),
        (lambda: imported(frequency=3.5e9), "relative"),
        (lambda: imported(angles=np.degrees(TURN)), "degrees"),
        (lambda: imported(angles=TURN[1:]), "180 values"),
        (lambda: imported(angles=TURN / 2), "181 degrees after 179"),
        (lambda: imported(S, np.c_[FIELDS, -FIELDS], np.r_[TURN, TURN]), "one cut"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def advice(pattern, call):
    """The number that an error tells the reader to use."""
    with pytest.raises(ValueError, match=pattern) as caught:
        call()
    return float(re.search(pattern, str(caught.value))[1])


@pytest.mark.parametrize("watts", [0.5, 1, 10])
def test_volts_divided_as_the_warning_says_are_right(watts):
    volts = FIELDS * np.sqrt(60 * watts)
    with pytest.warns(UserWarning, match=r"sqrt\(60 \* incident watts\)"):
        imported(fields=volts)
    assert rate(imported(fields=volts / np.sqrt(60 * watts))) == RIGHT


def test_fields_for_a_small_current_divided_as_the_warning_says_are_right():
    volts = 60 * 1e-4 * pair(TURN)
    with pytest.warns(UserWarning, match=r"wrong scale.*by 60 \* amperes"):
        pr.CoupledArray(Z, volts, 1)
    assert rate(pr.CoupledArray(Z, volts / (60 * 1e-4), 1)) == RIGHT


@pytest.mark.parametrize("z0", [49.6 - 0.05j, 50 + 0.9j, [49.6 - 0.5j, 75 + 1j]])
def test_a_nearly_real_z0_gives_the_true_impedance(z0):
    ends = np.diag(z0 * np.ones(2))
    amps = np.linalg.solve(Z + ends, 2 * np.sqrt(ends))
    s = np.linalg.solve(2 * np.sqrt(ends), (Z - ends) @ amps)
    array = imported(s, amps.T @ pair(TURN) * np.sqrt(120), z0=z0)
    assert_allclose(array.impedance, Z)
    assert rate(array) == pytest.approx(4.668, abs=0.005)


def test_a_complex_z0_is_sent_back_to_the_solver_for_both_exports():
    with pytest.raises(ValueError, match=r"Renormalise .* both S and the fields"):
        imported(z0=20 + 5j)
    assert rate(imported(*exported(Z, pair(TURN), 50))) == RIGHT
    stale_fields = exported(Z, pair(TURN), 20)[1]
    assert abs(rate(imported(S, stale_fields)) - 4.668) > 0.1


@pytest.mark.parametrize("z0", [50, 75])
@pytest.mark.parametrize("coupling", [1, 0.02])
def test_a_one_path_analyser_gets_a_warning(z0, coupling):
    z = Z * [[1, coupling], [coupling, 1]]
    s, fields = exported(z, pair(TURN), z0)
    forward = s * [1, 0]
    for half in (forward, forward.T):
        with pytest.warns(UserWarning, match="far from reciprocal.*each port in turn"):
            imported(half, fields, z0=z0)
    backward = s * [0, 1]
    assert_allclose(imported(forward + backward, fields, z0=z0).impedance, z)


def test_a_z_that_is_far_from_reciprocal_gets_a_warning():
    with pytest.warns(UserWarning, match="far from reciprocal") as caught:
        pr.CoupledArray(Z * [[1, -1], [1, 1]], pair, 1)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("seed", range(5))
def test_a_measured_s_with_noise_and_drift_is_quiet(seed):
    rng = np.random.default_rng(seed)
    row = pr.dipole_array(ring_positions(16, 0.5, []), 16)
    s, fields = exported(row.impedance, row.patterns(TURN))
    noise = rng.normal(0, 0.01 / np.sqrt(2), (16, 32)).view(complex)  # -40 dB
    drift = np.exp(1j * np.radians(rng.uniform(-3, 3, 16)))
    array = imported((s * drift + noise).round(3), fields)
    assert rate(array) == pytest.approx(rate(imported(s, fields)), abs=0.15)


@pytest.mark.parametrize("cross_db", [-60, -25])
def test_ports_of_the_other_polarisation_are_named_and_may_be_deleted(cross_db):
    kept = [0, 2]
    s = np.zeros((4, 4), complex)
    s[np.ix_(kept, kept)] = S
    fields = np.full((4, 180), 1.28 * 10 ** (cross_db / 20), complex)
    fields[kept] = FIELDS
    with pytest.warns(UserWarning, match=r"ports \[1, 3\].*delete its row and column"):
        pr.CoupledArray.from_scattering(s, fields, TURN, 2)
    assert rate(imported(s[np.ix_(kept, kept)], fields[kept])) == RIGHT


@pytest.mark.parametrize("left", [0, 1e-3])
@pytest.mark.parametrize("port", [0, 1])
def test_a_dead_port_is_named_though_its_neighbour_lends_it_a_pattern(port, left):
    fields = FIELDS.copy()
    fields[port] *= left
    with pytest.warns(UserWarning, match=rf"ports \[{port}\].*driven") as caught:
        imported(fields=fields)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pr.CoupledArray(Z, abs(pair(TURN)), 1), "patterns has no phases"),
        (lambda: imported(fields=abs(FIELDS) + 0j), "fields has no phases"),
        (lambda: imported(S.real), "no imaginary part"),
        (lambda: pr.CoupledArray(Z.real, pair(TURN), 1), "no imaginary part"),
    ],
)
def test_an_export_without_its_phases_gets_a_warning(call, cause):
    with pytest.warns(UserWarning, match=cause):
        call()


@pytest.mark.parametrize(("s", "most"), [(abs(S), 1.005), (S, 1.09)])
def test_an_s_that_is_wrong_is_not_told_to_shrink(s, most):
    with pytest.raises(ValueError, match="phases missing") as caught:
        imported(s * most / np.linalg.norm(s, 2))
    assert "multiply" not in str(caught.value)


def test_a_very_fine_table_is_fitted_in_little_memory():
    angles = np.r_[np.linspace(0, 6.15, 40_000), 6.2]  # a gap, so 75 terms
    fields = pair(angles)
    tracemalloc.start()
    array = pr.CoupledArray(Z, fields, 1, angles=angles)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rate(array) == RIGHT and peak < 20e6


def test_ports_out_of_order_are_not_told_to_add_loss():
    with pytest.raises(ValueError, match="same order") as caught:
        pr.CoupledArray(Z[::-1], pair, 1)
    assert "loss" not in str(caught.value)


def test_the_loss_that_a_solvers_error_asks_for_is_enough_and_harmless():
    wires = ring_positions(1, 2, [(0.1, 8)])
    truth = pr.dipole_array(wires, 1, loss_ohms=0)
    z = truth.impedance - 0.02 * np.eye(9)  # nec2c errs by as much on two rings
    ohms = advice(r"at least (\S+) ohms", lambda: pr.CoupledArray(z, truth.patterns, 1))
    mended = pr.CoupledArray(z + ohms * np.eye(9), truth.patterns, 1)
    assert mended.capacity(LINK, 100) == pytest.approx(
        truth.capacity(LINK, 100), abs=0.05
    )


@pytest.mark.parametrize("excess", [1e-9, 1e-6, 1e-3])
def test_an_s_that_rounding_made_active_is_mended_by_the_factor_named(excess):
    s = np.zeros((3, 3), complex)
    s[:2, :2] = S
    s[2, 2] = 1j * (1 + excess)  # a port that returns everything, and a little more
    fields = np.vstack([FIELDS, np.sqrt(excess) * FIELDS[0]])
    less = advice(r"% more .* multiply s by 1 - (\S+)", lambda: imported(s, fields))
    assert rate(imported(s * (1 - less), fields)) == pytest.approx(4.668, abs=0.02)


@pytest.mark.parametrize(("end", "cause"), [(1, "an open circuit"), (-1, "no resist")])
def test_a_port_that_takes_no_power_is_named(end, cause):
    s = np.zeros((3, 3), complex)
    s[:2, :2] = S
    s[2, 2] = end
    with pytest.raises(ValueError, match=f"ort 2 .*{cause}"):
        imported(s, np.vstack([FIELDS, 0 * TURN]))
