"""One batch of a study: draw its links, run each design, and name any that fails."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import RealArray
from ..antennas.lobes import Lobes
from ..antennas.power import Transmitter
from ..antennas.users import Users, chosen_rate, transmitter_rate
from ..link import Link, checked_link, checked_pattern
from ..rates import UsersChannel, capacity
from .budget import overspends, share_of_budget
from .results import MonteCarloResult
from .threads import one_blas_thread

Design = Callable[[Any], ArrayLike | Lobes | Transmitter | list[Transmitter]]
Measure = Callable[[Any, Any], ArrayLike]

MAX_RESULTS = 10**8  # trials * designs * SNRs, and again for a measure: 800 MB
SETTINGS = "To score loads or phases, return array.transmitter(link, loads)"


@runtime_checkable
class Model(Protocol):
    """Anything that draws random links."""

    def draw(self, rng: np.random.Generator) -> Any: ...


class DesignError(ValueError):
    """A design failed in a study. The message names it and the link to retry.

    Attributes
    ----------
    design : str
        The design's name.
    trial : int
        The draw, counted from 0.
    link : Link
        That draw's link.
    """

    design: str
    trial: int
    link: Link


def draw_link(model: Model, seed: int, trial: int) -> Any:
    """The link that ``monte_carlo(model, ..., seed=seed)`` uses in draw `trial`.

    Each draw has a random stream of its own, so it is the same whichever process
    makes it and however many draws there are.

    Examples
    --------
    >>> from prmimo_lite import ClusteredModel
    >>> draw_link(ClusteredModel(), seed=0, trial=417)
    Link(80 paths, n_tx=32, n_rx=8)
    """
    if isinstance(model, type) or not callable(getattr(model, "draw", None)):
        raise ValueError(f"model must have a draw(rng) method, but is {model!r:.60}")
    key = (validate.count("trial", trial, least=0),)
    stream = np.random.SeedSequence(
        validate.count("seed", seed, least=0), spawn_key=key
    )
    try:
        link = model.draw(np.random.default_rng(stream))
    except Exception as error:
        error.add_note(f"The model failed in draw_link(model, {seed=}, {trial=})")
        raise
    if not isinstance(link, Link | Users):
        raise ValueError(f"model.draw must return a Link, not {type(link).__name__}")
    return link


@dataclass(frozen=True)
class Job:
    """What a worker needs to run a batch of draws."""

    designs: dict[str, Design]
    snrs: RealArray
    seed: int
    measure: Measure | None
    trials: int
    rate: str

    def run(
        self, source: Model | list, batch: range
    ) -> tuple[range, MonteCarloResult, set[str], set[str]]:
        """Run `batch`. Return it, its results, any warnings, and who overspent."""
        doubts: set[str] = set()
        overspent = set()
        shape = (len(batch), len(self.snrs))
        part = MonteCarloResult(self.snrs, {n: np.empty(shape) for n in self.designs})
        part.budget.update({n: np.full(len(batch), np.nan) for n in self.designs})
        with one_blas_thread():
            for row, trial in enumerate(batch):
                if isinstance(source, Model):
                    link = draw_link(source, self.seed, trial)
                    origin = f"draw_link(model, seed={self.seed}, trial={trial})"
                else:
                    link, origin = source[row], f"links[{trial}], {source[row]!r}"
                answers = {}
                for name, design in self.designs.items():
                    with _blame("design", name, trial, link, origin):
                        answers[name], rates, share = self._score(link, design(link))
                    part.capacity[name][row] = rates
                    if share is not None:
                        part.budget[name][row] = share
                        if overspends(answers[name], share):
                            overspent.add(name)
                    if self.measure is not None:
                        with _blame("measure", name, trial, link, origin):
                            values = self.measure(link, answers[name])
                            kept = validate.real_array("the measure", values)
                        self.keep(part.measured, name, kept[None], trial, batch)
                doubts.update(_doubts(link, answers, self.snrs))
        return batch, part, doubts, overspent

    def _score(
        self, link: Link | Users, answer: Any
    ) -> tuple[Any, RealArray, float | None]:
        """Return what the measure is given, the rates, and any share of the budget."""
        several = isinstance(answer, list | tuple) and type(answer) is not Transmitter
        band = answer if several else [answer]
        if isinstance(answer, Lobes):
            band = [answer.transmitter(checked_link(link))]
        if band and all(isinstance(x, Transmitter) for x in band):
            if isinstance(link, Users):  # even if the design built the channel itself
                labelled = [(np.asarray(h).view(UsersChannel), r) for h, r in band]
                band = map(Transmitter._make, labelled)
            rates = [transmitter_rate(x, self.snrs, self.rate) for x in band]
            return answer, np.mean(rates, axis=0), None
        if isinstance(link, Users):
            raise ValueError(f"users cannot be served by a pattern. {SETTINGS}")
        chosen_rate(self.rate, separate=False)  # refuses a rate that is for users
        try:
            pattern = checked_pattern(link, answer)
        except ValueError as error:
            if isinstance(answer, np.ndarray) and answer.ndim == 2:
                raise
            raise ValueError(f"{error}. {SETTINGS}") from None
        channel = link.channel(pattern)
        return pattern, capacity(channel, self.snrs), share_of_budget(channel)

    def keep(
        self, store: dict, name: str, values: RealArray, trial: int, draws: range
    ) -> None:
        """Copy measurements, which begin at draw `trial`, into arrays for `draws`."""
        if name not in store:
            size = self.trials * len(self.designs) * values[0].size
            validate.count("trials * designs * measured numbers", size, MAX_RESULTS, 0)
            store[name] = np.empty((len(draws), *values.shape[1:]))
        if values.shape[1:] != store[name].shape[1:]:
            raise ValueError(
                f"the measure of {name!r} changed shape on draw {trial}, from "
                f"{store[name].shape[1:]} to {values.shape[1:]}"
            )
        store[name][trial - draws.start :][: len(values)] = values


def _doubts(link: Link | Users, answers: dict, snrs: RealArray) -> Iterator[str]:
    """Yield a warning for each input that can be scored but is probably a mistake."""
    patterns = {k: x for k, x in answers.items() if isinstance(x, np.ndarray)}
    if 0 < len(patterns) < len(answers):
        yield (
            "patterns are scored by (8), and lobes and transmitters at equal radiated "
            "power, so do not rank them together. Return a Transmitter from every "
            "design, or turn lobes into a pattern with lobes(link.aod)"
        )
    for name, pattern in patterns.items():
        if pattern.min() < -1e-9 * np.abs(pattern).max():
            yield (
                f"design {name!r} returned negative gains. A pattern holds amplitudes: "
                "if these are dBi, convert them with 10 ** (gains / 20)"
            )
    advice = (
        "some links have over 30 dB of path loss, which a design for P1 cancels and no "
        "real antenna does. Compare designs on link.normalized()"
    )
    if isinstance(link, Users):  # some may be far away, so judge by the nearest
        advice = (
            "even the nearest user has far more path loss than snr_db makes up for. "
            "Add that user's path loss to snr_db: with 80 dB of it, snr_db=90 gives "
            "the user 10 dB. Do not normalise each user, which erases near and far"
        )
        link = max(link.links, key=lambda user: np.linalg.norm(user.gains))
    # Path loss is no mistake if the SNR makes up for it, and no pattern cancels it.
    paths_db = 20 * np.log10(np.linalg.norm(link.gains) + 1e-300)
    loss_db = 10 * np.log10(link.n_tx * link.n_rx) - paths_db
    if loss_db > 30 and (
        loss_db - snrs.max() > 20
        or any(np.linalg.norm(link.channel(x)) > 0.5 for x in patterns.values())
    ):
        yield advice


@contextmanager
def _blame(step: str, name: str, trial: int, link: Link, origin: str) -> Iterator[None]:
    """Turn any failure of the design or the measure into a DesignError."""
    try:
        yield
    except Exception as error:
        who = "design" if step == "design" else "the measure of design"
        failure = DesignError(
            f"{who} {name!r} failed on draw {trial} ({type(error).__name__}: {error}). "
            f"To reproduce it, call the {step} on {origin}"
        )
        failure.design, failure.trial, failure.link = name, trial, link
        raise failure from error
