"""Monte Carlo studies: several designs on the same links, in parallel."""

import os
import sys
import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from numpy.typing import ArrayLike
from tqdm.auto import tqdm

from .. import _validate as validate
from ..antennas.lobes import Lobes
from ..antennas.users import Users, chosen_rate
from ..link import Link
from .budget import budget_warning, over_budget
from .results import MonteCarloResult
from .trials import MAX_RESULTS, Design, Job, Measure, Model


def monte_carlo(
    model: Model | Sequence[Link | Users],
    designs: Mapping[str, Design],
    snr_db: ArrayLike = 10,
    trials: int | None = None,
    seed: int = 0,
    n_jobs: int | None = None,
    *,
    measure: Measure | None = None,
    progress: bool = True,
    rate: str = "capacity",
    check_budget: bool = True,
) -> MonteCarloResult:
    """Run each design on the same links, and record its capacity.

    Parameters
    ----------
    model : object with a ``draw(rng)`` method, or list of Link
        Where the links come from. :class:`Users` may take the place of each link.
    designs : dict
        Names and designs. A design is a function of one link, called once for each.
        It returns a pattern, which is scored by (8) at every SNR, or :class:`Lobes` or
        a :class:`Transmitter`, which are scored at equal radiated power. It may also
        return a list of transmitters, one for each frequency, to score their mean.
    snr_db : float or array of shape (S,)
        The SNRs, in dB.
    trials : int, optional
        The number of links: by default 1000 of a model, or all of a list.
        Trials times designs times SNRs may be at most 1e8.
    seed : int
        With designs that depend on the link alone, one seed gives the same numbers
        for any `n_jobs`.
    n_jobs : int, optional
        Worker processes; -1 for all cores. The default is one, or whatever an
        enclosing ``joblib.parallel_config`` says.
    measure : function, optional
        ``measure(link, answer)`` is given what a design returned, and returns real
        numbers to keep beside the capacity.
    progress : bool
        Whether to show a progress bar. ``TQDM_DISABLE=1`` also turns it off.
    rate : {"capacity", "zero_forcing"}
        How :class:`Users` are scored: by :func:`sum_capacity` or by
        :func:`zero_forcing_rate`.
    check_budget : bool
        Whether to warn of a design whose patterns pass the paper's power budget on
        average. Their shares of it are kept in ``result.budget`` either way.

    Raises
    ------
    DesignError
        If a design raises or returns something that cannot be scored, or if the
        measure fails on what it returns.

    Warns
    -----
    UserWarning
        If a design is over the budget, if a pattern has negative gains, if links still
        have their path loss, or if patterns compete with lobes or transmitters, which
        are scored differently.

    Examples
    --------
    >>> from prmimo_lite import ClusteredModel, design_isotropic
    >>> designs = {"physical": design_isotropic}
    >>> result = monte_carlo(ClusteredModel(), designs, [0, 10], 20, progress=False)
    >>> result.capacity["physical"].shape
    (20, 2)
    """
    snrs = np.atleast_1d(validate.real_array("snr_db", snr_db))
    if snrs.ndim != 1 or snrs.size == 0:
        raise ValueError(f"snr_db must be a number or a list of them, not {snr_db!r}")
    if not isinstance(designs, Mapping) or not designs:
        raise ValueError("designs must be a dict of names and functions, and not empty")
    for name, design in designs.items():
        if not callable(design) or isinstance(design, Lobes):
            raise ValueError(f"design {name!r} must be a function of a link")
    if measure is not None and not callable(measure):
        raise ValueError("measure must be a function of a link and a pattern")
    trials = _count_trials(model, trials)
    validate.count(
        "trials * designs * SNRs", trials * len(designs) * len(snrs), MAX_RESULTS
    )
    seed = validate.count("seed", seed, least=0)
    chosen_rate(rate, separate=True)  # checks the name
    job = Job(dict(designs), snrs, seed, measure, trials, rate)

    size = _batch_size(trials, n_jobs)
    if sys.platform == "emscripten":  # a browser has no other process
        n_jobs = 1
    batches = (range(k, min(k + size, trials)) for k in range(0, trials, size))
    tasks = (
        delayed(job.run)(
            model if isinstance(model, Model) else [model[k] for k in b], b
        )
        for b in batches
    )
    result = MonteCarloResult(snrs, {n: np.empty((trials, len(snrs))) for n in designs})
    # In a notebook, tqdm does not heed its own TQDM_DISABLE.
    quiet = not progress or bool(os.environ.get("TQDM_DISABLE"))
    doubts = set()
    overspent = set()
    shares = {name: np.empty(trials) for name in designs}
    with _Bar(total=trials, unit="draw", disable=quiet) as bar:
        parts = Parallel(n_jobs, return_as="generator", batch_size=1)(tasks)
        for batch, part, raised, names in parts:
            overspent.update(names)
            doubts.update(raised)
            for name, rates in part.capacity.items():
                result.capacity[name][batch.start : batch.stop] = rates
                shares[name][batch.start : batch.stop] = part.budget[name]
            for name, values in part.measured.items():
                job.keep(result.measured, name, values, batch.start, range(trials))
            bar.update(len(batch))
    result.budget.update({k: x for k, x in shares.items() if not np.isnan(x).any()})
    for name, used in result.budget.items():
        if check_budget and name in overspent and over_budget(used):
            doubts.add(budget_warning(name, used))
    for doubt in sorted(doubts):
        warnings.warn(doubt, stacklevel=2)
    return result


class _Bar(tqdm):
    monitor_interval = 0  # or tqdm starts a thread, which a browser cannot


def _batch_size(trials: int, n_jobs: int | None) -> int:
    """Draws in one task: 50, if that gives each worker between 10 and 100 tasks.

    Fewer would leave workers idle. More would fill a Dask scheduler's log of tasks.
    """
    whole = isinstance(n_jobs, Integral) and not isinstance(n_jobs, bool)
    if n_jobs is not None and (not whole or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of processes or -1, not {n_jobs!r}")
    share = trials / effective_n_jobs(n_jobs)
    return int(np.ceil(np.clip(50, share / 100, share / 10)))


def _count_trials(model: Model | Sequence[Link | Users], trials: int | None) -> int:
    if isinstance(model, type):
        raise ValueError(f"model is a class: call it, as in {model.__name__}()")
    if isinstance(model, Model):
        return validate.count("trials", 1000 if trials is None else trials)
    kinds = set(map(type, model)) if isinstance(model, Sequence) else {object}
    if not all(issubclass(kind, Link | Users) for kind in kinds):
        raise ValueError("model must have a draw(rng) method, or be a list of links")
    if not model:
        raise ValueError("the list of links is empty")
    if Users in kinds and len(kinds) > 1:
        raise ValueError("the list mixes Users and single links: pass one kind")
    if trials is not None and validate.count("trials", trials) > len(model):
        raise ValueError(f"trials is {trials}, but there are only {len(model)} links")
    return trials or len(model)
