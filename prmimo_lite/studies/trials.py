"""One batch of a study: draw its links, run each design, and name any that fails."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import RealArray
from ..antennas.lobes import Lobes
from ..antennas.power import Transmitter
from ..antennas.users import Users, chosen_rate, transmitter_rate
from ..link import Link, checked_link, checked_pattern
from ..rates import UsersChannel, equal_power_rate
from .budget import overspends, share_of_budget
from .doubts import Doubts
from .generators import watching_generators
from .origin import digest
from .results import MonteCarloResult
from .storage import Rows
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
    result : MonteCarloResult or None
        The draws that every design had finished, if there were any.
    """

    design: str
    trial: int
    link: Link
    result: MonteCarloResult | None = None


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


class Score(NamedTuple):
    """What one design made of one draw."""

    draw: int
    rates: RealArray
    share: float | None  # of the budget, if the design returned a pattern
    measured: RealArray | None


@dataclass
class Batch:
    """What a worker sends back."""

    scores: dict[str, list[Score]] = field(default_factory=dict)
    doubts: Doubts = field(default_factory=Doubts)
    overspent: set[str] = field(default_factory=set)
    digest: str = ""  # of a model's first draw, if that is in this batch

    def rows(self, name: str) -> Rows:
        """One design's scores, as arrays."""
        draws, rates, shares, measured = zip(*self.scores[name], strict=True)
        rows = Rows(np.array(draws, dtype=np.int64), np.array(rates))
        if None not in shares:
            rows.budget = np.array(shares)
        if measured[0] is not None:
            rows.measured = np.array(measured)
        return rows


@dataclass(frozen=True)
class Job:
    """What a worker needs to run a batch of draws."""

    designs: dict[str, Design]
    snrs: RealArray
    seed: int
    measure: Measure | None
    trials: int
    rate: str
    unbroken: bool  # whether one worker makes every draw, in one go

    def run(self, source: Model | dict[int, Any], todo: dict[int, list]) -> Batch:
        """Run the designs that `todo` lists for each draw of a model, or given link."""
        batch = Batch()
        watched = {} if self.unbroken else self._random_suspects(source)
        try:
            with one_blas_thread(), watching_generators(watched, batch.doubts.messages):
                for trial, names in todo.items():
                    self._run_draw(source, trial, names, batch)
        except BaseException as error:  # Ctrl+C too
            vars(error)["batch"] = batch  # it takes the finished draws home
            raise
        return batch

    def _random_suspects(self, source: Model | dict) -> dict[str, Any]:
        suspects: dict[str, Any] = {"the measure": self.measure}
        if isinstance(source, Model):
            suspects["the model"] = source
        return suspects | {f"design {k!r}": x for k, x in self.designs.items()}

    def _run_draw(
        self, source: Model | dict[int, Any], trial: int, names: list, batch: Batch
    ) -> None:
        if isinstance(source, Model):
            link = draw_link(source, self.seed, trial)
            recipe = f"draw_link(model, seed={self.seed}, trial={trial})"
            if trial == 0:
                batch.digest = digest("model", [link])
        else:
            link = source[trial]
            recipe = f"links[{trial}], {link!r}"

        answers = {}
        for name in names:
            with _blame("design", name, trial, link, recipe):
                answer, rates, share = self._score(link, self.designs[name](link))
            answers[name] = answer
            if share is not None and overspends(answer, share):
                batch.overspent.add(name)

            earlier = batch.scores.get(name)
            measured = None
            if self.measure is not None:
                with _blame("measure", name, trial, link, recipe):
                    values = self.measure(link, answer)
                    measured = validate.real_array("the measure", values)
                size = self.trials * len(self.designs) * measured.size
                validate.count(
                    "trials * designs * measured numbers", size, MAX_RESULTS, 0
                )
                if earlier:
                    check_same_shape(name, trial, earlier[0].measured, measured)

            score = Score(trial, rates, share, measured)
            if earlier:
                earlier.append(score)
            else:
                batch.scores[name] = [score]
        batch.doubts.inspect(link, answers, self.snrs)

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
        channel = validate.complex_array("channel", link.channel(pattern))
        return pattern, equal_power_rate(channel, self.snrs), share_of_budget(channel)


def check_same_shape(name: str, trial: int, earlier: Any, measured: Any) -> None:
    """Refuse a measurement whose shape is not that of an earlier one."""
    if measured.shape != earlier.shape:
        raise ValueError(
            f"the measure of {name!r} changed shape on draw {trial}, from "
            f"{earlier.shape} to {measured.shape}"
        )


@contextmanager
def _blame(step: str, name: str, trial: int, link: Link, recipe: str) -> Iterator[None]:
    """Turn any failure of the design or the measure into a DesignError."""
    try:
        yield
    except Exception as error:
        who = "design" if step == "design" else "the measure of design"
        failure = DesignError(
            f"{who} {name!r} failed on draw {trial} ({type(error).__name__}: {error}). "
            f"To reproduce it, call the {step} on {recipe}"
        )
        failure.design, failure.trial, failure.link = name, trial, link
        raise failure from error
