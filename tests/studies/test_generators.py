"""A random generator made outside a design is copied to workers, and gets a warning."""

import random
from functools import partial

import numpy as np
import pytest

import prmimo_lite as pr

MODEL = pr.ClusteredModel(2, n_rays=2, n_tx=4, n_rx=2)
RNG = np.random.default_rng(1)
pytestmark = pytest.mark.filterwarnings("error")


def study(design, model=MODEL, **options):
    options |= {"trials": 24, "progress": False}
    return pr.monte_carlo(model, {"mine": design}, **options)


def given(link, rng):
    return pr.scale_to_budget(link, [[rng.random() for _ in range(4)]] * 4)


def by_global(link):
    return given(link, RNG)


def by_numpy_s_own(link):
    return pr.scale_to_budget(link, np.random.rand(4, 4))  # noqa: NPY002


def by_closure():
    rng = np.random.default_rng(1)
    return lambda link: given(link, rng)


class Holder:
    def __init__(self):
        self.parts = {"rng": np.random.default_rng(1)}

    def __call__(self, link):
        return given(link, self.parts["rng"])

    def draw(self, rng):
        return MODEL.draw(self.parts["rng"])


def from_the_link(link):
    return given(link, np.random.default_rng(link.gains.view(np.uint32)))


OUTSIDE = {
    "closure": by_closure(),
    "global": by_global,
    "helper's global": lambda link: by_global(link),
    "default": lambda link, rng=RNG: given(link, rng),
    "partial": partial(given, rng=random.Random(1)),
    "legacy": partial(given, rng=np.random.RandomState(1)),
    "numpy's own": by_numpy_s_own,
    "spawned": lambda link: given(link, RNG.spawn(1)[0]),
    "object": Holder(),
    "method": Holder().__call__,
}


@pytest.mark.parametrize("kind", OUTSIDE)
def test_an_outside_generator_warns_only_if_it_could_repeat(kind, tmp_path):
    study(OUTSIDE[kind])
    with pytest.warns(UserWarning, match="'mine' uses a random generator made outside"):
        study(OUTSIDE[kind], checkpoint=tmp_path / "study.npz")


def test_workers_warn_once_and_the_cure_gives_fresh_numbers():
    with pytest.warns(UserWarning, match=r"default_rng\(link.gains.view") as caught:
        study(by_closure(), n_jobs=2)
    assert len(caught) == 1 and caught[0].filename == __file__

    options = {"measure": lambda link, pattern: pattern[0, 0] / pattern[0, 1]}
    ratios = study(from_the_link, n_jobs=2, **options).measured["mine"]
    assert len(np.unique(ratios.round(9))) == 24
    assert (ratios == study(from_the_link, **options).measured["mine"]).all()


def test_a_model_or_a_measure_is_named(tmp_path):
    with pytest.warns(UserWarning, match="^the model uses.*its draw method"):
        study(pr.design_isotropic, Holder(), checkpoint=tmp_path / "a.npz")
    with pytest.warns(UserWarning, match="^the measure uses"):
        options = {"checkpoint": tmp_path / "b.npz", "measure": lambda *_: RNG.random()}
        study(pr.design_isotropic, **options)


def test_a_generator_that_is_only_held_is_harmless(tmp_path):
    def design(link, rng=RNG):
        return pr.design_sof_cfpa(link)

    assert len(study(design, checkpoint=tmp_path / "study.npz").draws) == 24
