"""Warnings that point at the reader's code, and quieter notes for the log."""

import inspect
import logging
import warnings


def warn(message: str) -> None:
    """Warn at the line that called the package."""
    frame = inspect.currentframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith("prmimo_lite."):
        frame = frame.f_back
        depth += 1
    warnings.warn(message, stacklevel=depth)


def log_cap(search: str, cap: int) -> None:
    """Note that a search ran out of iterations. Only a reader who asks sees this."""
    logging.getLogger("prmimo_lite").info(
        "%s stopped at its cap of %d iterations, before it had converged", search, cap
    )
