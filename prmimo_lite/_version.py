"""The release of the book and of its package. The build reads it from here."""

__version__ = "1.1"
