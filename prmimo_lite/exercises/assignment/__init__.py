"""The final assignment: rank a design against the book's, under its antenna's limits.

An entry takes a link and returns an antenna: a function from an array of angles to
amplitude gains, elements by angles. :class:`~prmimo_lite.Lobes` is one.
"""

from .checks import check_entry
from .feasibility import feasible_pattern
from .rules import assignment_links
from .scoring import Scorecard, score

__all__ = ["Scorecard", "assignment_links", "check_entry", "feasible_pattern", "score"]
