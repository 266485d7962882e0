"""The link that `Link.from_responses` makes: it keeps its columns, and has no angles.

A model that needs angles or spacings asks the link for them, and is refused here.
"""

from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _validate as validate
from ._validate import ComplexArray, RealArray
from .link import Link, _per_path


class NoAnglesError(ValueError, AttributeError):
    """A link of the wrong kind. As an AttributeError, it lets `hasattr` say no."""


@dataclass(frozen=True, eq=False, repr=False, init=False)
class ResponseLink(Link):
    """Paths between any two arrays: see :meth:`Link.from_responses`."""

    tx: ComplexArray
    rx: ComplexArray
    # `dataclasses.replace` passes over these, and so copies gains, tx, rx and label.
    aoa: RealArray = field(init=False)
    aod: RealArray = field(init=False)
    n_tx: int = field(init=False)
    n_rx: int = field(init=False)
    spacing_tx: float = field(init=False)
    spacing_rx: float = field(init=False)
    delays: None = field(init=False)

    def __init__(
        self, gains: ArrayLike, tx: ArrayLike, rx: ArrayLike, label: str = ""
    ) -> None:
        gains = _per_path("gains", validate.complex_array("gains", gains))
        validate.count("the number of paths", len(gains), validate.MAX_PATHS)
        tx = _unit_columns("tx", tx, len(gains))
        rx = _unit_columns("rx", rx, len(gains))
        vars(self).update(  # the way past `frozen`
            gains=gains,
            tx=tx,
            rx=rx,
            n_tx=len(tx),
            n_rx=len(rx),
            label=str(label),
            delays=None,
        )

    @property
    def steering_rx(self) -> ComplexArray:
        """The receive array's responses, shaped (n_rx, L)."""
        return self.rx

    @property
    def steering_tx(self) -> ComplexArray:
        """The transmit array's responses, shaped (n_tx, L)."""
        return self.tx

    def resized(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: the responses of other arrays are not known."""
        raise ValueError(
            "a link from Link.from_responses has no angles, so it cannot be resized. "
            "Call Link.from_responses with the other arrays' responses"
        )

    def at_frequency(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: the responses at other frequencies are not known."""
        raise ValueError(
            "a link from Link.from_responses has no angles or delays, so it holds at "
            "one frequency. Call Link.from_responses for each frequency"
        )

    def __getattr__(self, name: str) -> NoReturn:
        if name not in ("aoa", "aod", "spacing_tx", "spacing_rx"):
            raise AttributeError(f"'Link' object has no attribute {name!r}")
        raise NoAnglesError(
            f"a link from Link.from_responses has no angles or spacings, so no {name}. "
            "Lobes, switched states, coupled antennas and Site need them: give those a "
            "Link(gains, aoa, aod). For any array, use design_sof_cfpa, design_optimal "
            "or design_single_pattern"
        )

    def __reduce__(self) -> tuple[Any, tuple]:
        return Link.from_responses, (self.gains, self.tx, self.rx, self.label)


def _unit_columns(name: str, values: ArrayLike, n_paths: int) -> ComplexArray:
    """Return a read-only copy of one array's responses, once they are checked."""
    columns = validate.complex_array(name, values)
    if columns.ndim != 2 or columns.shape[1] != n_paths:
        hint = ". Transpose it" if columns.shape[:-1] == (n_paths,) else ""
        raise ValueError(
            f"{name} must have a row for each antenna and a column for each of the "
            f"{n_paths} paths, but has shape {columns.shape}{hint}"
        )
    validate.count(f"n_{name}", len(columns), validate.MAX_ANTENNAS)
    norms = np.linalg.norm(columns, axis=0)
    worst = np.abs(norms - 1).argmax()
    if abs(norms[worst] - 1) > 1e-5:  # single precision passes
        raise ValueError(
            f"each column of {name} must have norm 1, as a steering vector has, but "
            f"column {worst} has norm {norms[worst]:.6g}. Divide each by its norm. If "
            "that norm is part of the path's strength, multiply its gain by it"
        )
    columns = np.ascontiguousarray(columns)  # as `steering` lays it out, to round alike
    columns.flags.writeable = False
    return columns
