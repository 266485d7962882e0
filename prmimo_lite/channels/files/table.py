"""Columns of numbers, from any format: check their ranges and split them into links."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from ... import _validate as validate
from ...link import Link
from ..geometry import ZENITH_ROUNDING, link_from_rays
from . import limits
from .columns import PATTERNS, Column, letters
from .unused import suspicion

DEGREES = {"az": (-360, 360), "zenith": (0, 180), "elevation": (-90, 90)}
ROUNDING = 0.005  # 3.142 is pi, though a little past it


@dataclass
class Table:
    """One row for each path, with values as they are in the file."""

    source: Path
    columns: dict[str, Column]  # by quantity, like `values`
    values: dict[str, np.ndarray]
    ids: list[list[str]]  # for each column of ids, every row's part of its label
    where: Callable[[int, Column], str]  # names the file, row and column of a value
    unused: Iterable[tuple[str, np.ndarray]] = ()
    cut_short: str = ""  # a warning, if the last number seems to have lost its end

    @cached_property
    def _grouping(self) -> tuple[np.ndarray, list[str]]:
        """Each row's link, numbered in order of first appearance, and the labels."""
        seen: dict[tuple[str, ...], int] = {}
        owners = np.zeros(len(self.values["aod_az"]), np.intp)  # as bincount needs
        for row, parts in enumerate(zip(*self.ids, strict=True)):
            owners[row] = seen.setdefault(parts, len(seen))
        limits.check_links(self.source, len(seen))
        return owners, [", ".join([self.source.name, *parts]) for parts in seen or [()]]

    def links(self, **arrays: Any) -> list[Link]:
        """A link for each label, with its paths in the order of their rows."""
        rays = [self._gains(), self.radians("aod_az"), self.radians("aoa_az")]
        for end in ("aod", "aoa"):
            if f"{end}_zenith" in self.columns:
                rays.append(self.radians(f"{end}_zenith"))
            elif f"{end}_elevation" in self.columns:
                rays.append(np.pi / 2 - self.radians(f"{end}_elevation"))
        delays = None
        if "delay" in self.columns:
            unit = 1e-9 if self.columns["delay"].unit == "ns" else 1
            delays = unit * self.within("delay", 0, 1e-3 / unit, " Check its unit.")
        owners, labels = self._grouping
        counts = np.bincount(owners)
        if counts.max() > validate.MAX_PATHS:
            raise ValueError(
                f"{self.source}: {labels[counts.argmax()]!r} has {counts.max():,} "
                f"paths, past the limit of {validate.MAX_PATHS:,} in one link"
            )
        groups = np.split(np.argsort(owners, kind="stable"), counts.cumsum()[:-1])
        return [
            link_from_rays(
                *(x[rows] for x in rays),
                label=label,
                delays=None if delays is None else delays[rows],
                **arrays,
            )
            for label, rows in zip(labels, groups, strict=True)
        ]

    def doubts(self) -> Iterator[str]:
        """Reasons to think that the links are not the ones that were meant."""
        if self.cut_short:
            yield self.cut_short
        flat = not self.columns.keys() & {"aod_zenith", "aod_elevation"}
        for name, values in self.unused:
            if could_be := suspicion(name, values, self._grouping[0], flat):
                yield (
                    f"column {name!r} was not read, but could be {could_be}. Pass "
                    f"columns={{{name!r}: ...}} with 'link', a name such as "
                    "'aod_elevation_deg', or None to ignore it"
                )
        if "power" in self.columns and self.within("power", -3000, 3000).min() > 30:
            name = self.columns["power"].name
            yield (
                f"column {name!r} is above 30 dB throughout. If it is a path loss, "
                f"pass columns={{{name!r}: '-power_db'}}"
            )

    def _gains(self) -> np.ndarray:
        if "gain" in self.columns:
            return self.within("gain", -1e150, 1e150)
        if "gain_re" in self.columns:
            real = self.within("gain_re", -1e150, 1e150)
            return real + 1j * self.within("gain_im", -1e150, 1e150)
        level = self.within("power", -3000, 3000)
        if self.columns["power"].unit == "dbm":
            level = level - 30
        return 10 ** (level / 20) * np.exp(1j * self.radians("phase"))

    def radians(self, quantity: str) -> np.ndarray:
        """A column of angles, in range and within one turn."""
        low, high = DEGREES.get(quantity.partition("_")[2], (-360, 360))
        hint = ""
        if quantity.endswith(("zenith", "elevation")):
            hint = " A zenith angle is 90 degrees at the horizon, an elevation 0."
        if self.columns[quantity].unit == "rad":
            hint = " Is it in degrees?" + (hint or " If not, wrap it.")
            values = self.within(quantity, np.radians(low), np.radians(high), hint)
        elif quantity == "phase":  # often left unwrapped
            values = np.radians(self.within(quantity, -1e150, 1e150) % 360)
        else:
            values = np.radians(self.within(quantity, low, high, hint))
        return np.fmod(values, 2 * np.pi)

    def within(
        self, quantity: str, low: float, high: float, hint: str = ""
    ) -> np.ndarray:
        """The column, which must lie between the bounds."""
        values = self.values[quantity]
        if self.columns[quantity].sign < 0:
            values = -values
        vertical = quantity.endswith(("zenith", "elevation"))
        in_radians = self.columns[quantity].unit == "rad"
        if in_radians:  # to one decimal, 2 pi is 6.3 and a right angle 1.6
            rounded = np.isclose(np.abs(values), round(high, 1)) & (low == -high)
            values = np.where(rounded, np.clip(values, low, high), values)
        slack = ZENITH_ROUNDING if vertical and in_radians else ROUNDING
        slack *= quantity != "delay"  # 0.005 seconds is no rounding error
        sizes = np.abs(values) if quantity == "gain" else values
        good = (sizes >= low - slack) & (sizes <= high + slack)
        if not good.all():
            row = int(good.argmin())
            problem = f"lies outside {low:.4g} to {high:.4g}.{hint}"
            if not np.isfinite(values[row]):
                problem = "is not a finite number"
            place = self.where(row, self.columns[quantity])
            raise ValueError(f"{place}: {values[row]:g} {problem}")
        return values


class LinkIds:
    """Check the link ids in one column, and keep the label that each row gives."""

    def __init__(self, column: Column) -> None:
        usual = PATTERNS["link"].fullmatch(letters(column.name))
        self.word = "link" if usual else column.name
        self.rows: list[str] = []
        self.parts: dict[str, str] = {}
        self.spellings: dict[str, str] = {}

    def append(self, text: str) -> None:
        """Take the next row's id."""
        if text not in self.parts:
            key = _plain(_as_seen(text)).casefold().lstrip("0")
            if not text or key in ("nan", "na", "n/a", "#n/a", "null", "none"):
                raise ValueError(f"the link id is {text!r}: every row needs one")
            if (other := self.spellings.setdefault(key, text)) != text:
                raise ValueError(f"is {text!r} the same link as {other!r}?")
            limits.check_links("this file", len(self.parts) + 1)
            self.parts[text] = f"{self.word} {_plain(text)}"
        self.rows.append(self.parts[text])


def _as_seen(text: str) -> str:
    """An id as it looks: every kind of space is one, and what is invisible is gone."""
    visible = "".join(
        x for x in normalize("NFKC", text) if x.isprintable() or x.isspace()
    )
    return " ".join(visible.split())


def _plain(text: str) -> str:
    """Write an id that was saved as a float, such as 3.0, as a whole number."""
    try:
        value = float(text.replace(",", ".")) if {".", ","} & set(text) else 0.5
    except ValueError:
        return text
    return str(int(value)) if value.is_integer() and abs(value) < 2**53 else text
