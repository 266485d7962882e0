"""An exercise that Chapter 17 does not set, but that released worksheets check."""

from numpy.random import Generator

from . import draws
from .checker import Checker, Exercise
from .draws import Cases, seeded


def _crossing(saved_db: float, extra_watts: float, efficiency: float) -> float:
    return efficiency * extra_watts / (1 - 10 ** (-saved_db / 10))


@seeded
def _savings(rng: Generator) -> Cases:
    yield 10.0, 9.0, 0.5
    for _ in range(12):
        saved_db, extra_watts = draws.magnitudes(rng, 0.1, 30, 2)
        yield saved_db, extra_watts, rng.uniform(0.05, 1)


check = Checker(
    break_even_watts=Exercise(
        _crossing,
        _savings,
        {
            "decibels of power take a factor of 10, not 20.": (
                lambda db, watts, efficiency: _crossing(db / 2, watts, efficiency)
            ),
            "that is what the amplifiers consume. Return what they radiate.": (
                lambda db, watts, efficiency: _crossing(db, watts, 1)
            ),
            "that is the better design's power. Return the plain design's.": (
                lambda db, watts, efficiency: -_crossing(-db, watts, efficiency)
            ),
        },
    ),
)
