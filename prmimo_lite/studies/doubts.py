"""Warnings for links and patterns that can be scored, but are probably a mistake."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.special import bdtrc

from .._validate import RealArray
from ..antennas.users import Users
from ..link import Link
from ..rates import UNSENT_POWER

MIXED_SCORES = (
    "patterns are scored by (8), and lobes and transmitters at equal radiated "
    "power, so do not rank them together. Return a Transmitter from every "
    "design, or turn lobes into a pattern with lobes(link.aod)"
)
WEAK_LINKS = (
    "some links have over 30 dB of path loss, which a design for P1 cancels and no "
    "real antenna does. Compare designs on link.normalized()"
)
WEAK_USERS = (
    "even the nearest user has far more path loss than snr_db makes up for. "
    "Add that user's path loss to snr_db: with 80 dB of it, snr_db=90 gives "
    "the user 10 dB. Do not normalise each user, which erases near and far"
)


@dataclass
class Doubts:
    """What was noticed in some draws. Path loss can be judged only from them all."""

    messages: set[str] = field(default_factory=set)
    draws: int = 0
    losses_db: list[float] = field(default_factory=list)  # of the weak draws only
    advice: str = ""

    def inspect(self, link: Link | Users, answers: dict, snrs: RealArray) -> None:
        """Look at one draw, and at what the designs returned for it."""
        self.draws += 1
        patterns = {k: x for k, x in answers.items() if isinstance(x, np.ndarray)}
        if patterns and isinstance(link, Link) and link.n_rx > link.n_tx:
            self.messages.add(UNSENT_POWER)
        for name, pattern in patterns.items():
            if pattern.min() < -1e-9 * np.abs(pattern).max():
                self.messages.add(
                    f"design {name!r} returned negative gains. A pattern holds "
                    "amplitudes: if these are dBi, convert them with 10 ** (gains / 20)"
                )

        self.advice = WEAK_LINKS
        if isinstance(link, Users):  # some may be far away, so judge by the nearest
            self.advice = WEAK_USERS
            link = max(link.links, key=lambda user: np.linalg.norm(user.gains))
        # Path loss is no mistake if the SNR makes up for it, and no pattern cancels it.
        paths_db = 20 * np.log10(np.linalg.norm(link.gains) + 1e-300)
        loss_db = 10 * np.log10(link.n_tx * link.n_rx) - paths_db
        if loss_db > 30 and (
            loss_db - snrs.max() > 20
            or any(np.linalg.norm(link.channel(x)) > 0.5 for x in patterns.values())
        ):
            self.losses_db.append(loss_db)

    def add(self, other: "Doubts") -> None:
        """Take in what another batch noticed."""
        self.messages |= other.messages
        self.draws += other.draws
        self.losses_db += other.losses_db
        self.advice = other.advice or self.advice

    def warnings(self) -> Iterator[str]:
        """Yield each warning once."""
        yield from self.messages
        if _more_than_fading(self.losses_db, self.draws):
            yield self.advice


def _more_than_fading(losses_db: list[float], draws: int) -> bool:
    """Are the weak draws too many, or too weak, to be deep fades?

    A single Rayleigh path, which fades most, is 30 dB down once in a thousand draws
    and 40 dB down once in ten thousand.
    """
    if len(losses_db) > draws / 2:
        return True
    chance_of_one = np.sort(10 ** (-np.array(losses_db) / 10))
    # For each weak draw: the chance that fading makes so many draws at least as weak.
    weaker = np.arange(len(losses_db))
    chance_of_so_many = bdtrc(weaker, draws, chance_of_one)
    return bool((chance_of_so_many < 1e-5).any())
