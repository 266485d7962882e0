import pytest

from prmimo_lite.claims import NOTE, as_in_the_text


@pytest.mark.parametrize("error", [AssertionError, IndexError])
def test_a_failed_check_is_a_note_to_a_reader_and_an_error_to_us(
    error, monkeypatch, capsys
):
    monkeypatch.delenv("PRMIMO_STRICT", raising=False)
    with as_in_the_text():
        raise error
    assert capsys.readouterr().out == NOTE + "\n"
    monkeypatch.setenv("PRMIMO_STRICT", "1")
    with pytest.raises(error), as_in_the_text():
        raise error


def test_a_cell_that_was_not_run_is_not_blamed_on_the_settings(monkeypatch):
    monkeypatch.delenv("PRMIMO_STRICT", raising=False)
    with pytest.raises(NameError), as_in_the_text():
        eval("pattern")
