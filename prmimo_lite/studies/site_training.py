"""Prepare a tuned design for loads of limited range, or to learn from pilots."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._validate import RealArray
from ..antennas.bounded import best_middles
from ..antennas.loads import Loads
from ..rates import linear_snr
from .pilots import FittedPrior, SitePrior, pilot_currents
from .site_designs import Tuned

SPAN_LINKS = 64  # of the training links, to place the ranges
SPAN_GUESSES = 6
SPAN_STEPS = 50
STEEPEST_LAG = 1  # in radians. Nearer an open circuit, a few ohms change nothing
PILOT_BITS = 8  # for the pilots' random loads, if a load can take any value


def with_span(
    design: Tuned, training: Sequence, fixed: RealArray, span: float
) -> Tuned:
    """Hold each load to `span` ohms. The search for its range starts from `fixed`."""
    planner, band = design.planner, design.band
    problems: list[Loads] = []
    for k in range(0, len(training), max(1, len(training) // SPAN_LINKS)):
        arrays = [band[len(problems) % len(band)]] * SPAN_GUESSES
        guesses = planner.guesses(training[k], SPAN_GUESSES)
        problems.append(planner.loads(arrays, planner.moved(arrays, guesses)))
    lags = np.clip(problems[0].angles(fixed), -STEEPEST_LAG, STEEPEST_LAG)
    start, _ = problems[0].setting(lags)
    middles = best_middles(problems, span, start, SPAN_STEPS)
    return replace(design, ends=np.array([middles - span / 2, middles + span / 2]))


def with_pilots(
    design: Tuned, training: Sequence, fixed: RealArray, pilots: int, prior: str
) -> Tuned:
    """Send the first pilots with the `fixed` loads, and the rest with random ones."""
    planner, band = design.planner, design.band
    problem = planner.loads(band, [training[0]] * len(band), design.ends)
    values = problem.even_values(design.bits or PILOT_BITS)
    rng = np.random.default_rng(planner.seed)
    picks = rng.integers(len(values), size=(pilots // band[0].n_feeds, len(fixed)))
    settings = np.take_along_axis(values, picks, axis=0)
    settings[0] = problem.nearest(problem.angles(fixed), values)
    power = linear_snr(planner.snr_db)
    currents = np.array([pilot_currents(array, settings, power) for array in band])
    if prior == "link":
        return replace(design, prior=FittedPrior(currents, band, problem.separate))

    covariances = []
    for array in band:
        links = planner.moved([array] * len(training), training)
        rows = np.vstack([array.port_channel(link) for link in links])
        covariances.append(np.asarray(rows.conj().T @ rows) / len(rows))
    return replace(design, prior=SitePrior(currents, np.array(covariances)))
