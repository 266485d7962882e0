"""Run an entry, and rank it among the book's designs."""

from dataclasses import dataclass

import numpy as np

from ... import _validate as validate
from ..._validate import RealArray
from ...studies.results import confidence_interval
from .banned import banned_calls
from .feasibility import Entry, weights_on
from .rivals import rival_capacities
from .rules import Rules


@dataclass(frozen=True, eq=False, repr=False)
class Scorecard:
    """What :func:`score` returns. Printing it gives the rules and the ranking.

    Attributes
    ----------
    capacity : dict of arrays of shape (40,)
        The capacity of each link, for "yours" and for each of the book's designs.
    rules : object
        The `budget`, `n_feeds`, `snr_db` and `angle_error_deg`, as attributes.
    seed : int
        The seed of the links.
    flags : tuple of str
        The package's optimisers and gradients that the design called.
    """

    capacity: dict[str, RealArray]
    rules: Rules | None = None
    seed: int | None = None
    flags: tuple[str, ...] = ()

    @property
    def share(self) -> float:
        """The mean capacity that the entry adds, over what the optimised lobes add."""
        mean = {name: rates.mean() for name, rates in self.capacity.items()}
        full = mean["optimised lobes"] - mean["isotropic"]
        return float((mean["yours"] - mean["isotropic"]) / full)

    def __repr__(self) -> str:
        # Rounded, so that noise cannot break a tie; the book's come first in one.
        means = {name: round(c.mean(), 6) for name, c in self.capacity.items()}
        lines = [f"seed={self.seed}, {self.rules}"] if self.rules else []
        lines.append(f"{'':21}bit/s/Hz   your lead (95%)")
        for name in sorted(means, key=lambda name: -means[name]):
            rank = 1 + sum(mean > means[name] for mean in means.values())
            line = f"{rank}. {name:18}{means[name]:8.2f}"
            if name != "yours":
                lead = self.capacity["yours"] - self.capacity[name]
                error = np.ptp(confidence_interval(lead)) / 2
                line += f"   {round(lead.mean(), 2) + 0:+6.2f} ± {error:.2f}"
            lines.append(line)
        if means["optimised lobes"] > means["isotropic"]:
            percent = round(100 * self.share)
            lines.append(f"Your share is {percent}% of what the optimised lobes add.")
        else:
            lines.append("No share: under these rules the optimised lobes add nothing.")
        if self.flags:
            lines.append(
                f"Against the rules: the design calls {', '.join(self.flags)}."
            )
        return "\n".join(lines)


def score(
    design: Entry,
    seed: int = 0,
    *,
    budget: str = "element",
    n_feeds: int = 32,
    snr_db: float = 10,
    angle_error_deg: float = 0,
) -> Scorecard:
    """Run `design` on ``assignment_links(seed, n_feeds=n_feeds)``, beside the book's.

    A design that calls the package's optimisers or gradients is scored, and flagged.

    Parameters
    ----------
    budget : {"element", "radiated"}
        With "element" the rate is (8). With "radiated" it is
        :func:`~prmimo_lite.radiated_capacity`, with 1% loss.
    snr_db : float
        The SNR, from -50 to 50 dB. The design is passed only the link.
    angle_error_deg : float
        The standard deviation, at most 30 degrees, of a Gaussian error in every angle
        that a design is given. It is scored on the true link. The optimised lobes
        allow for the error, and the "trusting lobes" do not.

    Raises
    ------
    ValueError
        If the design fails on a link, or :func:`feasible_pattern` refuses its antenna.
    """
    if not callable(design):
        raise ValueError("score takes the design itself: a function of one link")
    rules = Rules(budget, n_feeds, snr_db, angle_error_deg)
    seed = validate.count("seed", seed, least=0)
    links = rules.given_links(seed)
    with banned_calls() as flags:
        weights = weights_on(links, design, rules.name(seed))
    yours = rules.capacities(weights, seed)
    capacity = {**rival_capacities(rules, seed), "yours": yours}
    return Scorecard(capacity, rules, seed, tuple(sorted(flags)))
