"""Warnings for a site, or a contest of its designs, that would give a false saving."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from .._validate import RealArray
from ..antennas.band import tones_of
from ..antennas.users import Users
from ..link import Link
from .site_designs import Fixed, Shifted, Tuned

FEWEST_LINKS = 20  # a dozen can cost the fixed antenna 1 dB, and six twice that
PATH_LOSS_DB = 20  # a weaker link than this has not been normalised
LOWEST_SNR_DB = -10  # after the path loss; a design is rarely meant for less
HIGHEST_SNR_DB = 60
SNR_MARGIN_DB = 10  # a design serves SNRs this far from its own nearly as well


def training_doubts(training: Sequence[Link | Users], snr_db: float) -> Iterator[str]:
    """Yield a warning if the links are too few, or too weak or strong for `snr_db`."""
    distinct = {link for served in training for link in _links_of(served)}
    if len(distinct) < FEWEST_LINKS:
        yield (
            f"too few training links ({len(distinct)}): the fixed antenna will be "
            "poor, which flatters every rival. Train on a few hundred. If paths leave "
            "all round, add copies of the links with aod turned"
        )

    loss_db = np.median([_path_loss_db(served) for served in training])
    received_db = snr_db - loss_db
    if loss_db > PATH_LOSS_DB and received_db < LOWEST_SNR_DB:
        cure = f"give Site and monte_carlo an snr_db near {loss_db + 10:.0f}"
        if isinstance(training[0], Link):  # for users it would erase near and far
            cure = f"use link.normalized() to train and to score, or {cure}"
        yield (
            f"the training links have about {loss_db:.0f} dB of path loss, so with "
            f"snr_db={snr_db:g} the designs are made for {received_db:.0f} dB. To aim "
            f"at 10 dB, {cure}"
        )
    if received_db > HIGHEST_SNR_DB:
        yield (
            f"with snr_db={snr_db:g} these training links are heard at about "
            f"{received_db:.0f} dB, and the designs are made for that. Add path loss "
            "to snr_db only if the links still have it"
        )


def contest_doubts(designs: Mapping, snrs: RealArray, rate: str) -> Iterator[str]:
    """Yield a warning if sites made these designs for another study than this one."""
    first_name, first_tones = None, None
    for name, design in designs.items():
        if not isinstance(design, Fixed | Tuned | Shifted):
            continue
        tones = _tones(design)
        if first_tones is None:
            first_name, first_tones = name, tones
        if tones != first_tones:
            yield (
                f"design {name!r} is scored at {tones}, but {first_name!r} at "
                f"{first_tones}. A fair contest needs the same tones for all"
            )

        aim = design.planner.snr_db
        if not snrs.min() - SNR_MARGIN_DB <= aim <= snrs.max() + SNR_MARGIN_DB:
            nearest = np.clip(aim, snrs.min(), snrs.max())
            yield (
                f"a Site made designs for snr_db={aim:g}, but the nearest SNR of this "
                f"study is {nearest:g} dB. Give both the same snr_db, and links with "
                "the same path loss"
            )
        if design.planner.rate != rate:
            yield (
                f"a Site made designs for rate={design.planner.rate!r}, but this study "
                f"scores rate={rate!r}. Give both the same rate"
            )


def _tones(design: Fixed | Tuned | Shifted) -> str:
    """The frequencies at which a design is scored, in words."""
    tones = tones_of(design.band)
    if tones == [1]:
        return "the carrier alone"
    return f"{tones} times {design.planner.carrier_hz:g} Hz"


def _links_of(served: Link | Users) -> Sequence[Link]:
    return served.links if isinstance(served, Users) else [served]


def _path_loss_db(served: Link | Users) -> float:
    """The loss of the paths' total power. Of several users, that of the nearest."""
    amplitudes = [
        np.linalg.norm(link.gains) / np.sqrt(link.n_tx * link.n_rx)
        for link in _links_of(served)
    ]
    return -20 * np.log10(max(amplitudes) + 1e-300)
