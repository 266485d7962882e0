import pytest

from tools.tolerance import agree, tolerances


@pytest.mark.parametrize(
    ("fresh", "stored", "tags", "close"),
    [
        ("adds 5.3", "adds 5.1", "within-0.2", True),
        ("adds 5.4", "adds 5.1", "within-0.2", False),
        ("loses 5.1", "adds 5.1", "within-0.2", False),
        ("| −0.05 |", "| +0.05 |", "within-0.1", True),
        ("| −0.5 |", "| 0.5 |", "within-0.1", False),
        ("[ 9.9 3.0]", "[10.0 3.0]", "within-0.1", True),
        ("20 clusters: 5.1", "10 clusters: 5.1", "within-20.0", False),
        ("96%, 5.1", "97%, 5.1", "within-2.0", False),
        ("96%, 5.1", "97%, 5.1", "within-2%", True),
        ("11 chains, 5.2", "10 chains, 5.1", "within-1 within-0.1", True),
        ("P2", "P1", "within-1", False),
        ("nan", "5.1", "within-0.2", False),
        ("5.1 5.1", "5.1", "within-0.2", False),
        ("5.4 ± 0.2", "5.1 ± 0.2", "within-1.0", True),
        ("5.5 ± 0.2", "5.1 ± 0.2", "within-1.0", False),
    ],
)
def test_words_agree_exactly_and_numbers_as_stated(fresh, stored, tags, close):
    assert agree(fresh, stored, tolerances(["solution", *tags.split()])) == close


def test_a_misspelt_tolerance_is_refused():
    with pytest.raises(ValueError, match="within-0,2 is not like"):
        tolerances(["within-0,2"])
