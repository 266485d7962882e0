"""An exercise that Chapter 17 does not set, but that released worksheets check."""

from .checker import Checker, Exercise


def _crossing(saved_db: float, extra_watts: float, efficiency: float) -> float:
    return efficiency * extra_watts / (1 - 10 ** (-saved_db / 10))


check = Checker(
    break_even_watts=Exercise(
        _crossing,
        lambda: [(3.0, 2.0, 0.4), (7.0, 5.8, 0.25)],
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
