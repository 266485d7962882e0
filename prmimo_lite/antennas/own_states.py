"""The states of your own antenna, from gains in dBi: see docs/own-antennas.md."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate as validate
from .._validate import RealArray
from .._warn import warn
from ..channels.files.columns import UNIT, Column, letters
from ..channels.files.reader import read_table

File = str | os.PathLike[str]
Meanings = Mapping[str, str | None]
States = File | tuple[File, Meanings] | tuple[ArrayLike, ArrayLike]
ANGLE = re.compile("(?:angle|az|azimuth|phi)" + UNIT)
GAIN = re.compile(".*dbi|.*(gain|directivity)(total)?db|db.*(gain|dirtotal).*")


def state_powers(states: States) -> RealArray:
    """Each state's power gain at 0, 0.1, ..., 359.9 degrees, shaped (S, 3600)."""
    source, degrees, dbi = _angles_and_gains(states)
    peaks = dbi.max(axis=1)
    for k in np.flatnonzero(np.abs(peaks) > 100):
        raise ValueError(f"{source}: state {k}'s peak must lie within 100 dB of 0 dBi")
    known, which, gaps = directions(degrees, source, "-99 dBi")
    _check_ending(source, degrees, which, gaps)
    gains = 10 ** ((dbi - peaks[:, None]) / 20)
    repeats = np.bincount(which)
    powers = np.array([np.bincount(which, x**2) / repeats for x in gains])
    spread = np.abs(gains - np.sqrt(powers[:, which])).max(axis=0)
    if len(degrees) > len(known) + 1 and spread.max() > 0.1:  # a turn's ends may differ
        raise ValueError(
            f"{source}: angles repeat, and the gains at {degrees[spread.argmax()]:.4g} "
            "degrees disagree. Give one cut, at one frequency"
        )
    grid = np.arange(3600) / 10
    return np.array([np.interp(grid, known, x, period=360) for x in powers])


def directions(degrees: RealArray, source: str, nothing: str) -> tuple:
    """The distinct directions, each angle's place among them, and the gaps between."""
    wrapped = (degrees.round(2) % 360).round(2)
    known, which = np.unique(wrapped, return_inverse=True)
    gaps = np.diff(known, append=known[0] + 360)
    if gaps.max() > 90.1:
        raise ValueError(
            f"{source}: no gain in the {gaps.max():.4g} degrees after "
            f"{known[gaps.argmax()]:.4g}. Check the unit, and go round the whole "
            "circle. If your export's theta has both signs, the rest is at theta = "
            "-90, with 180 degrees added to phi. Only where the antenna truly radiates "
            f"nothing, give {nothing}"
        )
    return known, which, gaps


def _check_ending(
    source: str, degrees: RealArray, which: np.ndarray, gaps: RealArray
) -> None:
    """Warn if the angles stop at the widest gap, with at least one step to go."""
    last = which[-1]
    nearby = gaps.take(range(last - 2, last + 2), mode="wrap")  # two on either side
    gap = nearby[1:3].max()
    step = np.sort(nearby)[-2]
    widest = gap > max(0.99 * gaps.max(), 1)  # under a degree, nothing is lost
    if widest and gap > 1.9 * step and last != which[0]:
        warn(
            f"{source}: the angles go in steps of {step:.4g} degrees, but stop at "
            f"{degrees[-1]:.4g} and leave a gap of {gap:.4g}. Was the table cut short? "
            "If not, repeat its first angle and gains at the end"
        )


def _angles_and_gains(states: States) -> tuple[str, RealArray, RealArray]:
    """A name for messages, the angles in degrees, and a row of dBi for each state."""
    pair: Any = (states, {}) if isinstance(states, str | os.PathLike) else states
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ValueError("states must be a table's file, or a pair (angles, gains_dbi)")
    source = "states"
    if isinstance(pair[0], str | os.PathLike):
        file, meanings = pair
        source = str(file)
        pair = _read(Path(file).expanduser(), meanings)
    degrees = np.degrees(validate.angles("the states' angles", pair[0]))
    dbi = np.atleast_2d(validate.real_array("the states' gains", pair[1]))
    if dbi.shape[1:] != degrees.shape or not dbi.size:
        raise ValueError(
            f"states: the gains must have a row for each state and a column for each "
            f"angle, but have shape {dbi.shape} for angles of shape {degrees.shape}"
        )
    return source, degrees, dbi


def _read(path: Path, meanings: Meanings) -> tuple[RealArray, list[RealArray]]:
    if not isinstance(meanings, Mapping):
        raise ValueError("states: after a file comes a dict, as {'S21': 'gain_db'}")
    table = read_table(path, _Layout(meanings))
    if table.cut_short:
        warn(f"{path}: {table.cut_short}")
    gains = []
    for quantity, column in table.columns.items():
        if quantity == "angle":
            continue
        dbi = table.within(quantity, -1e4, 100)
        if dbi.max() > -99:
            gains.append(dbi)
        else:
            warn(f"{path}: left out {column.name!r}, which is never above -99 dBi")
    if not gains:
        raise ValueError(f"{path}: no state is ever above -99 dBi")
    return table.radians("angle"), gains


@dataclass
class _Layout:
    meanings: Meanings
    expected = "azimuth_deg, front_dbi, back_dbi"

    def recognise(self, name: str, position: int = 0) -> Column | None:
        name = name.strip()
        meaning = str(self.meanings.get(name, name))
        sign = -1 if name in self.meanings and meaning.startswith("-") else 1
        match = ANGLE.fullmatch(letters(meaning))
        if match and match["unit"]:
            return Column(position, name, "angle", match["unit"], sign)
        if GAIN.fullmatch(letters(meaning)):
            return Column(position, name, str(position), "dbi", sign)
        if re.fullmatch("(?!ax(ial)?ratio).*db", letters(meaning)):  # a guess
            sign = -1 if letters(meaning) == "attenuationdb" else sign
            return Column(position, name, str(position), "db", sign)
        return None

    def choose(self, names: Sequence[str], where: str) -> list[Column]:
        names = [name.strip() for name in names]
        found = [self.recognise(name, k) for k, name in enumerate(names)]
        columns = [column for column in found if column]
        advice = "states=(file, {name: 'gain_db', '-gain_db', 'azimuth_deg' or None})"
        for name, meaning in self.meanings.items():
            if name not in names or not (meaning is None or self.recognise(name)):
                raise ValueError(f"{where}: {name!r} must be in {names}. Use {advice}")
        if sum(c.quantity == "angle" for c in columns) != 1 or len(columns) < 2:
            has_units = re.search(r"^(?=.*(deg|rad)).*db", letters("".join(names)))
            if has_units:
                fix = f"Use {advice}, or the recipe for CST in docs/own-antennas.md"
            else:
                fix = f"Give names with units: {self.expected}"
            raise ValueError(
                f"{where}: the columns are {names!s:.300}, not one angle and some gains"
                f". {fix}"
            )
        unnamed = [x for x in names if letters(x) and x not in self.meanings]
        others = [x for x in unnamed if not self.recognise(x)]
        if others:
            warn(f"{where}: did not read {others}. Say what each holds: {advice}")
        guessed = [c for c in columns if c.unit == "db"]
        if guessed:
            used = [f"-{c.name}" if c.sign < 0 else c.name for c in guessed]
            warn(f"{where}: took {used} for gains. Say what each holds: {advice}")
        return columns
