"""Right answers in other styles than the book's. Each check must accept them all."""

import cmath
import math
from collections import defaultdict
from dataclasses import replace
from statistics import stdev

import numpy as np
from numpy.linalg import inv, norm, pinv, solve
from scipy import integrate, interpolate, linalg, optimize, stats

import prmimo_lite as pr
from prmimo_lite.optimum.gradient import Objective

RIGHT = defaultdict(list)


def answers(name):
    def register(function):
        RIGHT[name].append(function)
        return function

    return register


def adjoint(matrix):
    return matrix.conj().T


def unit(vector):
    return vector / norm(vector)


def db(ratio):
    return 10 * math.log10(ratio)


def slopes_of(rate, size, step=1e-6):
    return [(rate(step * e) - rate(-step * e)) / (2 * step) for e in np.eye(size)]


@answers("required_snr_db")
def by_root_search(rate):
    return optimize.brentq(lambda x: np.log2(1 + 10 ** (x / 10)) - rate, -200, 1000)


@answers("all_modes_snr_db")
def sorted_in_place(spectrum):
    spectrum.sort()
    return db(len(spectrum) / spectrum[0] - sum(1 / spectrum))


@answers("null_beam")
def in_the_null_space_with_another_phase(n_tx, toward, avoid):
    basis = linalg.null_space(pr.steering(avoid, n_tx).conj()[None])
    return 1j * unit(basis @ adjoint(basis) @ pr.steering(toward, n_tx))


@answers("path_gains")
def by_the_normal_equations(H, aoa, aod):
    receive, transmit = pr.steering(aoa, len(H)), pr.steering(aod, H.shape[1])
    gram = (adjoint(receive) @ receive) * (adjoint(transmit) @ transmit).T
    return solve(gram, np.diag(adjoint(receive) @ H @ transmit))


@answers("pattern_from_table")
def in_radians(degrees, gains_db, aod):
    M = np.empty((len(gains_db), len(aod)))
    for k, row in enumerate(gains_db):
        M[k] = np.sqrt(10 ** (np.interp(aod, np.radians(degrees), row) / 10))
    return M


@answers("element_column")
def path_by_path(link, row, k):
    def channel(n):  # the reader's own function may have the forbidden name
        return link.gains[n] * link.steering_rx[:, n] * link.steering_tx[k, n].conj()

    return sum(row[n] * channel(n) for n in range(link.n_paths))


@answers("two_sided_channel")
def looping_over_all_but_the_paths(link, f_tx, f_rx):
    H = np.zeros((link.n_rx, link.n_tx), complex)
    receive, transmit = link.steering_rx * link.gains, link.steering_tx.conj()
    for n, k, q in np.ndindex(*H.shape, 2):
        H[n, k] += (receive[n] * f_rx[n, :, q]) @ (transmit[k] * f_tx[k, :, q])
    return H


@answers("budget_matrix")
def from_the_gram_matrix(link):
    return (np.outer(link.gains.conj(), link.gains) * pr.gram_matrix(link)).real


@answers("separate_twins")
def sharing_out_the_elements(n_tx, n_paths):
    used = np.arange(n_tx)[:, None] % n_paths == np.arange(n_paths)
    return used * np.sqrt(n_tx / used.sum(axis=0))


@answers("sof_step")
def term_by_term_and_in_place(link, shapes, finished, weighted):
    levels = pr.correlation_levels(pr.gram_matrix(link, shapes))
    path = next(n for n in np.argsort(-levels) if n not in finished)
    transmit, receive = link.steering_tx, link.steering_rx
    B = 0
    for s in finished:
        b = transmit[:, path].conj() * transmit[:, s] * shapes[:, s]
        weight = abs(np.vdot(receive[:, s], receive[:, path])) ** 2 if weighted else 1
        B = B + weight * np.outer(b.conj(), b).real
    u = np.linalg.svd(B - 1e-12).Vh[-1]
    u = u if norm(u[u > 0]) > norm(u[u < 0]) else -u
    shapes[:, path] = unit(u.clip(0)) * link.n_tx**0.5
    finished.append(path)
    return shapes


@answers("nearest_null_vector")
def by_the_pseudo_inverse(B):
    return unit(1 - (pinv(B, 1e-10) @ B).sum(axis=1))


@answers("delta_from_gram")
def with_angles(gram, weights, gains, budget):
    c = weights * np.exp(1j * np.angle(gains))
    return np.sqrt(budget / np.vdot(c, gram @ c))


@answers("draws_needed")
def counting_up(pilot, target):
    count, spread = 1, stdev(pilot)
    while 1.96 * spread / math.sqrt(count) > target:
        count += 1
    return count


@answers("snr_saving")
def with_scipy(snr_db, old, new, rate):
    before, after = (interpolate.interp1d(x, snr_db)(rate) for x in (old, new))
    return before - after


@answers("outage_interval")
def row_by_row(old, new, picks):
    added = [np.percentile(new[i], 10) - np.percentile(old[i], 10) for i in picks]
    return np.quantile(added, 0.025), np.quantile(added, 0.975)


@answers("widest_gap")
def from_zero_to_two_pi(arrows):
    angles = sorted(cmath.phase(z) % math.tau for z in arrows)
    return max([*np.diff(angles), math.tau - angles[-1] + angles[0]])


def fewest(fails, n_rx, risk):
    return next(L for L in range(1, 9999) if n_rx * fails(2 * n_rx, L - 1) <= risk)


@answers("paths_needed")
def in_whole_numbers(n_rx, risk):
    def fails(heads, tosses):
        return sum(math.comb(tosses, i) for i in range(heads)) / 2**tosses

    return fewest(fails, n_rx, risk)


@answers("paths_needed")
def by_the_chance_of_a_full_cone(n_rx, risk):
    return fewest(lambda heads, n: 1 - stats.binom.sf(heads - 1, n, 0.5), n_rx, risk)


@answers("usable_slopes")
def masked_in_place(pattern, slopes):
    slopes[np.isclose(pattern, 0) & (slopes < 0)] = 0
    return slopes


@answers("shared_gradient")
def by_differences_in_gain(link, m, snr_db):
    def rate(change):
        H = replace(link, gains=link.gains * (m + change)).channel()
        return pr.capacity(H * 10 ** (snr_db / 20), 0)

    return slopes_of(rate, link.n_paths)


@answers("shared_gradient")
def with_the_chapters_objective(link, m, snr_db):
    _, slopes = Objective(link, snr_db)(np.tile(m, (link.n_tx, 1)))
    return slopes.sum(axis=0)


@answers("phase_slopes")
def by_differences_in_phase(link, snr_db):
    def rate(change):
        H = replace(link, gains=link.gains * np.exp(1j * change)).channel()
        return pr.capacity(H, snr_db)

    return slopes_of(rate, link.n_paths)


@answers("normalized_snr")
def from_the_scale(link, power_dbm, noise_dbm):
    scale = norm(link.gains) / norm(link.normalized().gains)
    return power_dbm - noise_dbm + 2 * db(scale)


@answers("radiated_power")
def adaptively(antenna):
    return (
        integrate.quad_vec(lambda x: antenna(x) ** 2, -np.pi / 2, np.pi / 2)[0] / np.pi
    )


@answers("radiated_power")
def by_rectangles(antenna):
    angles, step = np.linspace(-np.pi / 2, np.pi / 2, 500, retstep=True)
    return np.sum(antenna(angles) ** 2, axis=1) * step / np.pi


@answers("column_worth")
def by_cholesky(others, column, snr_db):
    gamma = 10 ** (snr_db / 10) / len(others)
    root = np.linalg.cholesky(np.eye(len(others)) + gamma * others @ adjoint(others))
    return math.log2(1 + gamma * norm(inv(root) @ column) ** 2)


@answers("sphere_power_matrix")
def pair_by_pair(positions):
    phases = [[math.tau * math.dist(p, q) for p in positions] for q in positions]
    return [[math.sin(x) / x if x else 1 for x in row] for row in phases]


@answers("efficiency")
def radiated_over_entering(Z, currents, loss_ohms):
    radiated = currents.conj() @ (Z - loss_ohms * np.eye(len(Z))) @ currents
    return radiated.real / (currents.conj() @ Z @ currents).real


@answers("nearest_gains")
def taking_the_last_of_a_tie(pattern, believed, true):
    last_first = range(len(believed))[::-1]
    return pattern[
        :, [min(last_first, key=lambda n: abs(believed[n] - x)) for x in true]
    ]


@answers("unknown_share")
def from_the_errors_covariance(V, Gamma):
    error = Gamma @ inv(np.eye(len(V)) + V @ adjoint(V) @ Gamma)
    return np.trace(error) / np.trace(Gamma)


@answers("rounded_loads")
def round_the_circle_with_the_exact_impedance(reactances, values):
    own = pr.dipole_array([(0, 0)], 1).impedance[0, 0]
    loads, allowed = (1 / (own + 1j * x) for x in (reactances, values))
    return [values[abs(allowed - x).argmin()] for x in loads]


@answers("reactances_at")
def scaled_in_place(loads, frequency):
    loads[loads > 0] *= frequency
    loads[loads < 0] /= frequency
    return loads


@answers("user_rates")
def user_by_user(H, beams):
    heard = [abs(row @ beams) ** 2 for row in H]
    return [
        math.log2((1 + sum(x)) / (1 + sum(np.delete(x, k))))
        for k, x in enumerate(heard)
    ]


@answers("nulling_beams")
def after_whitening(H, R):
    whiten = adjoint(inv(np.linalg.cholesky(R)))
    return whiten @ pinv(H @ whiten)


@answers("rounded_phases")
def from_a_list_of_phases(phases, bits):
    allowed = np.arange(2**bits) * 2 * np.pi / 2**bits
    return allowed[np.cos(phases[:, None] - allowed).argmax(axis=1)]


@answers("equal_chains")
def segment_by_segment(saved_db, chains, savings):
    for k in range(len(chains) - 1):
        if savings[k] <= saved_db <= savings[k + 1]:
            share = (saved_db - savings[k]) / (savings[k + 1] - savings[k])
            return chains[k] * (chains[k + 1] / chains[k]) ** share
    return math.inf


ONE_LINERS = {
    "required_snr_db": lambda rate: db(math.expm1(rate * math.log(2))),
    "all_modes_snr_db": lambda s: db(sum(max(1 / s) - 1 / s)),
    "null_beam": lambda n, *angles: unit(pinv(adjoint(pr.steering(angles, n)))[:, 0]),
    "coupling_loss_db": lambda t, r: -2 * db(abs(unit(t) @ unit(r))),
    "path_gains": lambda H, aoa, aod: linalg.lstsq(
        linalg.khatri_rao(
            pr.steering(aod, H.shape[1]).conj(), pr.steering(aoa, len(H))
        ),
        H.ravel("F"),
    )[0],
    "pattern_from_table": lambda x, db, aod: (
        10 ** (interpolate.interp1d(x, db)(np.degrees(aod)) / 20)
    ),
    "element_column": lambda x, row, k: (
        x.steering_rx @ np.diag(x.gains) @ (x.steering_tx[k] * row).conj()
    ),
    "bound_for_strength": lambda s, n_tx, n_rx, snr_db: pr.capacity(
        np.eye(n_rx, n_tx) * np.sqrt(s / min(n_tx, n_rx)), snr_db
    ),
    "separate_twins": lambda n_tx, n_paths: n_tx**0.5 * np.eye(n_tx)[::-1, :n_paths],
    "single_element_scores": lambda shapes: norm(shapes, axis=1) ** 2 / len(shapes),
    "effective_paths": lambda a: (norm(a) / norm(a, 4)) ** 4,
    "cushioned_weights": lambda g, c: [1 / np.sum((x + c) / (g + c)) for x in g],
    "draws_needed": lambda x, target: math.ceil(1.96**2 * x.var(ddof=1) / target**2),
    "usable_slopes": lambda pattern, slopes: slopes * ((pattern > 0) | (slopes > 0)),
    "axis_component": lambda az, el, facing: [
        math.sin(math.radians(90 - up))
        * math.sin(math.radians((round_ - facing) % 360))
        for round_, up in zip(az, el, strict=True)
    ],
    "detuned": lambda gains, delays, f: gains / np.exp(2j * np.pi * (f * delays % 1)),
    "radiated_power": lambda f: np.mean(f(np.linspace(-1, 1, 500) * np.pi / 2) ** 2, 1),
    "peak_gain": lambda u, R: norm(linalg.fractional_matrix_power(R, -0.5) @ u) ** 2,
    "input_impedance": lambda Z, X: 1 / inv(Z + 1j * np.diag([0, *X]))[0, 0],
    "break_even_symbols": lambda added, fixed, n: n / (1 - fixed / (fixed + added)),
    "accepted_share": lambda Z, z: 1 - abs((Z - z.conjugate()) / (Z + z)) ** 2,
    "rounded_phases": lambda x, b: (
        np.floor(x * 2**b / math.tau + 0.5) * math.tau / 2**b
    ),
}
for name, function in ONE_LINERS.items():
    RIGHT[name].append(function)
