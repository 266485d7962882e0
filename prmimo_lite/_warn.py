"""Warnings that point at the reader's code, however deep in the package they arise."""

import inspect
import warnings


def warn(message: str) -> None:
    """Warn at the line that called the package."""
    frame = inspect.currentframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith("prmimo_lite."):
        frame = frame.f_back
        depth += 1
    warnings.warn(message, stacklevel=depth)
