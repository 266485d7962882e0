"""Where a study's numbers came from, and a digest that tells its links from others."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._version import __version__
from ..antennas.users import Users
from ..link import Link


def describe(model: Any, seed: int, trials: int, rate: str) -> dict[str, Any]:
    """The start of ``result.origin``. The digest is added once a link is at hand."""
    if not hasattr(model, "draw"):
        source = f"a list of {len(model)} links"
    elif type(model).__repr__ is object.__repr__:  # which gives only an address
        source = type(model).__name__
    else:
        source = f"{model!r:.1000}"
    return {
        "model": source,
        "seed": seed,
        "trials": trials,
        "rate": rate,
        "prmimo_lite": __version__,
        "numpy": np.__version__,
    }


def digest(kind: str, links: Iterable[Link | Users]) -> str:
    """A hash of a model's first link, or of a list. `kind` says which.

    It keeps six digits, so that another processor's rounding does not change it.
    Checkpoints hold it, so later releases must compute the same.
    """
    sha = hashlib.sha256(kind.encode())
    for served in links:
        users = served.links if isinstance(served, Users) else [served]
        sha.update(f"{isinstance(served, Users)} {len(users)}".encode())
        for link in users:
            for values in _numbers_of(link):
                size = np.abs(values).max() or 1
                digits = np.rint(values / size * 1e6).astype("<i4")
                sha.update(f"{values.shape} {size:.5e}".encode())
                sha.update(digits.tobytes())
    return sha.hexdigest()


def _numbers_of(link: Link) -> Iterator[np.ndarray]:
    yield np.array([link.gains.real, link.gains.imag])
    if hasattr(link, "aod"):
        yield np.array([link.aoa, link.aod])
        yield np.array([link.n_tx, link.n_rx, link.spacing_tx, link.spacing_rx])
    else:  # it was made from its arrays' responses
        yield np.array([link.steering_tx.real, link.steering_tx.imag])
        yield np.array([link.steering_rx.real, link.steering_rx.imag])
    if link.delays is not None:
        yield link.delays
