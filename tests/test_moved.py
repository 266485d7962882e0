"""The old module paths work, but are not offered to a reader who types `pr.`."""

import pickle
import rlcompleter
from importlib import import_module
from pkgutil import iter_modules

import pytest

import prmimo_lite as pr
from prmimo_lite._moved import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_is_an_attribute_and_an_import_but_is_not_listed(old, new):
    module = import_module(f"prmimo_lite.{new}")
    assert getattr(pr, old) is module
    assert import_module(f"prmimo_lite.{old}") is module
    names = {}
    exec(f"from prmimo_lite import {old}; import prmimo_lite.{old} as renamed", names)
    assert names[old] is names["renamed"] is module
    assert old not in dir(pr)


def test_a_pickle_finds_a_class_by_its_old_path():
    assert pickle.loads(b"cprmimo_lite.cdl\nCDLModel\n.") is pr.CDLModel


def test_tab_completion_offers_only_public_names_and_real_modules():
    matches = rlcompleter.Completer({"pr": pr}).attr_matches("pr.")
    offered = {match.removeprefix("pr.").rstrip("()") for match in matches}
    modules = {module.name for module in iter_modules(pr.__path__)}
    assert offered - modules == set(pr.__all__)


def test_a_misspelt_name_is_still_an_error():
    with pytest.raises(
        AttributeError, match="'prmimo_lite' has no attribute 'capcity'"
    ):
        _ = pr.capcity
