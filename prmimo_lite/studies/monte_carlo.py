"""Monte Carlo studies: several designs on the same links, in parallel."""

import os
import sys
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from numbers import Integral
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from numpy.typing import ArrayLike
from tqdm.auto import tqdm

from .. import _validate as validate
from ..antennas.lobes import Lobes
from ..antennas.users import Users, chosen_rate
from ..link import Link
from .checkpoint import Checkpoint, links_digest, rescue
from .ledger import Ledger
from .origin import describe
from .results import MonteCarloResult
from .site_doubts import contest_doubts
from .storage import FilePath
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
    checkpoint: FilePath | None = None,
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
    checkpoint : path, optional
        A file that keeps the finished draws, as :meth:`MonteCarloResult.save` would.
        Called again, the study does only what the file lacks, also with more `trials`
        or another design. Designs are matched by name, so rename one that you change.
        A file made with another seed, SNRs, rate or links is refused.

    Raises
    ------
    DesignError
        If a design raises or returns something that cannot be scored, or if the
        measure fails on what it returns. The finished draws are in its ``result``.
        Any other error, and the KeyboardInterrupt of Ctrl+C, gets a ``result`` too.

    Warns
    -----
    UserWarning
        If a design is over the budget, if a pattern has negative gains, if links still
        have their path loss, or if patterns compete with lobes or transmitters, which
        are scored differently. With workers or a checkpoint, also if a design uses a
        random generator that was made outside it.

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
    workers = _count_workers(n_jobs)
    for doubt in dict.fromkeys(contest_doubts(designs, snrs, rate)):
        warnings.warn(doubt, stacklevel=2)

    unbroken = workers == 1 and checkpoint is None
    job = Job(dict(designs), snrs, seed, measure, trials, rate, unbroken)
    ledger = Ledger(designs, snrs, describe(model, seed, trials, rate))
    # Otherwise the digest comes with draw 0, and the model is spared an extra draw.
    if checkpoint is not None or not isinstance(model, Model):
        ledger.origin["digest"] = links_digest(model, seed, trials)
    file = None
    if checkpoint is not None:
        file = Checkpoint(checkpoint, ledger, model, measuring=measure is not None)

    try:
        _run_missing(job, model, ledger, file, n_jobs, progress)
    except BaseException as error:  # Ctrl+C too
        rescue(error, ledger, model, file)
        for doubt in ledger.warnings(check_budget):
            error.add_note(f"Warning: {doubt}")
        raise
    for doubt in ledger.warnings(check_budget):
        warnings.warn(doubt, stacklevel=2)
    return ledger.result()


def _run_missing(
    job: Job,
    model: Any,
    ledger: Ledger,
    file: Checkpoint | None,
    n_jobs: int | None,
    progress: bool,
) -> None:
    """Share out the draws that the ledger lacks, and enter each batch as it ends."""
    missing = ledger.count_missing()
    if missing == 0:
        return
    if sys.platform == "emscripten":  # a browser has no other process
        n_jobs = 1
    size = _batch_size(missing, _count_workers(n_jobs))
    tasks = (
        delayed(job.run)(
            model if isinstance(model, Model) else {k: model[k] for k in todo}, todo
        )
        for todo in ledger.missing(size)
    )
    # In a notebook, tqdm does not heed its own TQDM_DISABLE.
    quiet = not progress or bool(os.environ.get("TQDM_DISABLE"))
    done = job.trials - missing
    parallel = Parallel(n_jobs, return_as="generator_unordered", batch_size=1)
    with (
        _Bar(total=job.trials, initial=done, unit="draw", disable=quiet) as bar,
        closing(parallel(tasks)) as batches,
    ):
        for batch in batches:
            ledger.add(batch)
            if file is not None:
                file.save()
            bar.update(batch.doubts.draws)


class _Bar(tqdm):
    monitor_interval = 0  # or tqdm starts a thread, which a browser cannot


def _count_workers(n_jobs: int | None) -> int:
    whole = isinstance(n_jobs, Integral) and not isinstance(n_jobs, bool)
    if n_jobs is not None and (not whole or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of processes or -1, not {n_jobs!r}")
    return effective_n_jobs(n_jobs)


def _batch_size(draws: int, workers: int) -> int:
    """Draws in one task: 50, if that gives each worker between 10 and 100 tasks.

    Fewer would leave workers idle. More would fill a Dask scheduler's log of tasks,
    and rewrite a checkpoint too often.
    """
    share = draws / workers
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
