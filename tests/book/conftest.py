import pytest

from tools.course import book


@pytest.fixture(autouse=True)
def whole_book(monkeypatch):
    """Test the hand-outs of every chapter, also where a module leaves some out."""
    monkeypatch.setattr(book, "left_out", frozenset)
