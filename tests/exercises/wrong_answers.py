"""Answers that are right on most inputs, by exercise and fault. All must be refused."""

from dataclasses import replace

import numpy as np
from numpy.linalg import inv, norm, pinv, solve
from scipy.optimize import brentq
from scipy.stats import binom

import prmimo_lite as pr
from prmimo_lite.exercises.checker import _elsewhere


def right(name, *arguments):
    return _elsewhere(name).solution(*arguments)


def with_changed(name, position, change):
    """The right answer to another question: one argument is changed first."""

    def answer(*arguments):
        arguments = list(arguments)
        arguments[position] = change(arguments[position])
        return right(name, *arguments)

    return answer


def then(name, change):
    """The right answer, spoilt afterwards."""
    return lambda *arguments: change(right(name, *arguments))


def half_wave(link):
    return replace(link, spacing_tx=0.5, spacing_rx=0.5)


def one_spacing(link):
    return replace(link, spacing_rx=link.spacing_tx)


def at_least(least):
    return lambda x: np.maximum(x, least)


def at_most(most):
    return lambda x: np.minimum(x, most)


def padded(x):
    return x + 1e-9


def null_on_one_side(n_tx, toward, avoid):
    wanted, unwanted = pr.steering([toward, avoid], n_tx).T
    overlap = np.vdot(unwanted, wanted)
    weights = wanted - unwanted * (overlap if avoid > toward else overlap.conj())
    return weights / norm(weights)


def gains_by_undoing_the_transmitter(H, aoa, aod):
    received = H @ pinv(pr.steering(aod, H.shape[1]).conj().T)
    return np.diag(pr.steering(aoa, len(H)).conj().T @ received)


def channel_path_by_path(link, f_tx, f_rx):
    terms = zip(link.gains, link.steering_rx.T, link.steering_tx.T, strict=True)
    return sum(
        alpha * np.outer(r, t.conj()) * (f_rx[:, n] @ f_tx[:, n].T)
        for n, (alpha, r, t) in enumerate(terms)
    )


def step_with_sign(sign):
    def sof_step(link, shapes, finished, weighted):
        levels = pr.correlation_levels(pr.gram_matrix(link, shapes))
        levels[finished] = -1
        path = levels.argmax()
        transmit, receive = link.steering_tx, link.steering_rx
        b = (transmit * shapes)[:, finished].T * transmit[:, path].conj()
        weights = abs(receive[:, finished].T @ receive[:, path].conj()) ** 2
        u = np.linalg.eigh((b.conj().T * weights**weighted @ b).real)[1][:, 0]
        part = (u * sign(u)).clip(0)
        shapes[:, path] = part / norm(part) * link.n_tx**0.5
        return shapes

    return sof_step


def null_vector_below(threshold):
    def nearest_null_vector(B):
        values, vectors = np.linalg.eigh(B)
        null = vectors[:, values < threshold(values)]
        nearest = null @ null.T.sum(axis=1)
        return nearest / norm(nearest)

    return nearest_null_vector


def gaps_modulo_a_turn(arrows):
    angles = np.sort(np.angle(arrows))
    return np.max((np.roll(angles, -1) - angles) % (2 * np.pi))


def paths_strictly_under_the_risk(n_rx, risk):
    counts = np.arange(1, 2000)
    return counts[n_rx * binom.cdf(2 * n_rx - 1, counts - 1, 0.5) < risk][0]


def gradient_without_blocked_slopes(link, m, snr_db):
    return right("usable_slopes", m, right("shared_gradient", link, m, snr_db))


def worth_with_the_wrong_count(others, column, snr_db):
    error_db = 10 * np.log10(len(column) / max(min(others.shape), 1))
    return right("column_worth", others, column, snr_db + error_db)


def worth_by_determinants(others, column, snr_db):
    gamma = 10 ** (snr_db / 10) / len(column)
    before = np.eye(len(column)) + gamma * others @ others.conj().T
    after = before + gamma * np.outer(column, column.conj())
    return np.log2(np.linalg.det(solve(before, after)).real)


def impedance_without_shorted_wires(Z, reactances):
    kept = np.append(True, reactances != 0)
    return right("input_impedance", Z[kept][:, kept], reactances[kept[1:]])


def share_with_a_small_identity(V, Gamma):
    heard = V.conj().T @ Gamma @ V + np.eye(min(V.shape))
    found = Gamma @ V @ pinv(heard) @ V.conj().T @ Gamma
    return 1 - np.trace(found) / np.trace(Gamma)


def loads_from_sorted_values(reactances, values):
    above = np.searchsorted(values, reactances) % len(values)
    neighbours = np.column_stack([values[above - 1], values[above]])
    pairs = zip(reactances[:, None], neighbours, strict=True)
    return np.concatenate([right("rounded_loads", *pair) for pair in pairs])


def rates_dropping_equal_powers(H, beams):
    heard = abs(H @ beams) ** 2
    wanted = heard.diagonal()
    others = np.sum(heard * (heard != wanted[:, None]), axis=1)
    return np.log2(1 + wanted / (1 + others))


def chains_between_points_only(saved_db, chains, savings):
    if saved_db in savings:
        return np.inf
    return right("equal_chains", saved_db, chains, savings)


def on_links(name):
    return {
        "half-wave spacing": with_changed(name, 0, half_wave),
        "one spacing at both ends": with_changed(name, 0, one_spacing),
    }


WRONG = {
    "required_snr_db": {
        "searches to 100 dB": lambda rate: brentq(
            lambda x: np.log2(1 + 10 ** (x / 10)) - rate, -99, 100
        ),
        "drops the 1 at high rates": lambda r: 10 * np.log10(2**r - (r < 12)),
    },
    "all_modes_snr_db": {
        "one weakest mode": lambda s: (
            10 * np.log10((len(s) - 1) / min(s) - sum(1 / s[s > min(s)]))
        ),
        "merges equal modes": with_changed("all_modes_snr_db", 0, np.unique),
        "pads": with_changed("all_modes_snr_db", 0, padded),
        "loops": lambda s: 10 * np.log10(sum(1 / min(s) - 1 / x for x in s)),
        "searches": lambda s: brentq(
            lambda x: x**3 + x - (y := right("all_modes_snr_db", s)) ** 3 - y, -999, 999
        ),
    },
    "null_beam": {
        "one side only": null_on_one_side,
        "a shallow null": with_changed("null_beam", 2, lambda x: x + 1e-4),
    },
    "coupling_loss_db": {
        "caps the loss": then("coupling_loss_db", at_most(100)),
        "crossed fields lose nothing": then(
            "coupling_loss_db", lambda x: x if np.isfinite(x) else 0
        ),
    },
    "path_gains": {
        "at most n_tx paths": gains_by_undoing_the_transmitter,
        "drops weak paths": then("path_gains", lambda x: x * (abs(x) > 1e-3)),
    },
    "pattern_from_table": {
        "even steps": with_changed(
            "pattern_from_table", 0, lambda x: np.linspace(x[0], x[-1], len(x))
        ),
        "clips the table": with_changed("pattern_from_table", 1, at_least(-60)),
    },
    "element_column": {
        **on_links("element_column"),
        "calls channel": lambda x, row, k: x.channel(np.tile(row, (x.n_tx, 1)))[:, k],
        "counts from 1": with_changed("element_column", 2, at_least(1)),
    },
    "two_sided_channel": {
        **on_links("two_sided_channel"),
        "loops over paths": channel_path_by_path,
    },
    "bound_for_strength": {
        "no negative SNR": with_changed("bound_for_strength", 3, abs)
    },
    "budget_matrix": on_links("budget_matrix"),
    "separate_twins": {
        "equal blocks": lambda n_tx, n: (
            np.sqrt(n) * (np.arange(n_tx)[:, None] % n == np.arange(n))
        ),
    },
    "sof_step": {
        **on_links("sof_step"),
        "largest entry": step_with_sign(lambda u: u[abs(u).argmax()]),
        "larger sum": step_with_sign(np.sum),
        "more entries": step_with_sign(lambda u: np.sign(u).sum() + 0.1 * u @ abs(u)),
        "the first paths are finished": with_changed(
            "sof_step", 2, lambda x: list(range(len(x)))
        ),
    },
    "single_element_scores": {"squeezes": then("single_element_scores", np.squeeze)},
    "nearest_null_vector": {
        "largest entry made positive": then(
            "nearest_null_vector", lambda x: x * np.sign(x[abs(x).argmax()])
        ),
        "loose": null_vector_below(lambda values: 1e-3 * values.max()),
        "tight": null_vector_below(lambda values: 1e-12 * values.max()),
        "by the trace": null_vector_below(lambda values: 1e-10 * values.sum()),
    },
    "effective_paths": {
        "pads": with_changed("effective_paths", 0, padded),
        "drops weak paths": with_changed(
            "effective_paths", 0, lambda a: a[a > 0.01 * a.max()]
        ),
    },
    "delta_from_gram": {
        "normalises the weights": with_changed(
            "delta_from_gram", 1, lambda w: w / w.sum()
        ),
        "pads": with_changed("delta_from_gram", 2, padded),
    },
    "cushioned_weights": {
        "floors the levels": with_changed("cushioned_weights", 0, at_least(1e-12))
    },
    "draws_needed": {
        "rounds before rounding up": lambda pilot, target: np.ceil(
            round((1.96 * np.std(pilot, ddof=1) / target) ** 2, 1)
        ),
        "floor plus one": lambda x, target: (
            int((1.96 * x.std(ddof=1) / target) ** 2) + 1
        ),
        "no fewer than the pilot": lambda x, y: max(
            len(x), right("draws_needed", x, y)
        ),
    },
    "snr_saving": {
        "no sign": then("snr_saving", abs),
        "even steps": with_changed(
            "snr_saving", 0, lambda x: np.linspace(x[0], x[-1], len(x))
        ),
    },
    "outage_interval": {
        "a thousand resamples": with_changed("outage_interval", 2, lambda x: x[:1000]),
        "never negative": then("outage_interval", at_least(0)),
        "merges equal resamples": with_changed(
            "outage_interval", 2, lambda x: np.unique(x, axis=0)
        ),
    },
    "widest_gap": {
        "no whole turn": gaps_modulo_a_turn,
        "at most pi": then("widest_gap", at_most(np.pi)),
    },
    "paths_needed": {
        "starts at even odds": lambda n, risk: max(
            4 * n, right("paths_needed", n, risk)
        ),
        "strict": paths_strictly_under_the_risk,
    },
    "usable_slopes": {
        "small gains are zero": with_changed(
            "usable_slopes", 0, lambda x: x * (x > 1e-3)
        ),
        "small slopes are zero": with_changed(
            "usable_slopes", 1, lambda x: x * (abs(x) > 1e-6)
        ),
    },
    "shared_gradient": {
        **on_links("shared_gradient"),
        "blocks slopes": gradient_without_blocked_slopes,
    },
    "phase_slopes": {
        **on_links("phase_slopes"),
        "normalises": with_changed("phase_slopes", 0, pr.Link.normalized),
    },
    "axis_component": {
        "front only": lambda az, el, x: right(
            "axis_component", np.clip(az - x, -90, 90), el, 0
        )
    },
    "normalized_snr": {
        "always a loss": lambda link, power, noise: (
            power - noise - abs(right("normalized_snr", link, 0, 0))
        ),
        **on_links("normalized_snr"),
        "no sign": with_changed("normalized_snr", 1, abs),
    },
    "detuned": {
        "from the first arrival": with_changed("detuned", 1, lambda x: x - x.min()),
        "sorted delays": with_changed("detuned", 1, np.sort),
    },
    "radiated_power": {
        "few angles": lambda f: np.mean(
            f(np.pi * (np.arange(-90, 90) + 0.5) / 180) ** 2, 1
        ),
        "one side": lambda f: np.mean(f(np.linspace(0, np.pi / 2, 999)) ** 2, 1),
    },
    "column_worth": {
        "n_rx is the smaller size": worth_with_the_wrong_count,
        "determinants": worth_by_determinants,
    },
    "sphere_power_matrix": {
        "far elements are uncoupled": then(
            "sphere_power_matrix", lambda R: R * (abs(R) > 1e-3)
        ),
        "guesses the layout": with_changed(
            "sphere_power_matrix", 0, lambda x: x.T if len(x) == 3 else x
        ),
    },
    "peak_gain": {
        "cuts weak modes": lambda u, R: np.vdot(u, pinv(R, 1e-3) @ u).real,
        "regularises": with_changed(
            "peak_gain", 1, lambda R: R + 1e-12 * np.eye(len(R))
        ),
    },
    "input_impedance": {"a short is no wire": impedance_without_shorted_wires},
    "efficiency": {
        "at least a tenth": then("efficiency", at_least(0.1)),
        "some loss": with_changed("efficiency", 2, lambda r: r or 1),
    },
    "nearest_gains": {
        "nearest in sine": lambda M, *aod: right("nearest_gains", M, *map(np.sin, aod)),
        "adds up a tie": lambda M, b, t: (
            M @ ((d := abs(b[:, None] - t)) == d.min(axis=0))
        ),
    },
    "unknown_share": {
        "few pilots only": share_with_a_small_identity,
        "inverts Gamma": lambda V, G: (
            np.trace(inv(inv(G) + V @ V.conj().T)) / np.trace(G)
        ),
    },
    "break_even_symbols": {"rounds up": then("break_even_symbols", np.ceil)},
    "accepted_share": {
        "an inductive feed": with_changed(
            "accepted_share", 0, lambda z: complex(z.real, abs(z.imag))
        )
    },
    "rounded_loads": {
        "sorted values": loads_from_sorted_values,
        "73 ohms": lambda X, v: v[
            abs(
                np.sin(np.arctan((v[:, None] + 42.5) / 73) - np.arctan((X + 42.5) / 73))
            ).argmin(0)
        ],
    },
    "reactances_at": {"to first order": lambda X, f: X + abs(X) * (f - 1)},
    "user_rates": {"own beam found by value": rates_dropping_equal_powers},
    "nulling_beams": {
        "a real R": with_changed("nulling_beams", 1, np.real),
        "regularises": with_changed(
            "nulling_beams", 1, lambda R: R + 1e-9 * np.eye(len(R))
        ),
    },
    "rounded_phases": {
        "one turn each way": with_changed(
            "rounded_phases", 0, lambda x: x.clip(-2 * np.pi, 2 * np.pi)
        ),
        "at most four bits": with_changed("rounded_phases", 1, at_most(4)),
    },
    "equal_chains": {
        "misses the points": chains_between_points_only,
        "minus infinity": then("equal_chains", lambda x: x if x < np.inf else -x),
        "doubling chains": with_changed(
            "equal_chains", 1, lambda x: 8 * 2 ** np.arange(len(x))
        ),
    },
}
