"""Monte Carlo studies in one process and in several."""

import re
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from joblib import parallel_config
from scipy import stats
from threadpoolctl import threadpool_info, threadpool_limits

import prmimo_lite as pr
from prmimo_lite.studies.threads import one_blas_thread

MODEL = pr.ClusteredModel(2, n_rays=2, n_tx=4, n_rx=2)
LINKS = [pr.draw_link(MODEL, 5, k) for k in range(23)]
PHYSICAL = {"physical": pr.design_isotropic}


def study(model=MODEL, designs=PHYSICAL, **options):
    return pr.monte_carlo(model, designs, **{"progress": False, "trials": 23} | options)


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info()}


@pytest.mark.parametrize(("snr_db", "width"), [(10, 1), ([0, 10, 20], 3)])
@pytest.mark.parametrize("trials", [1, 23])
def test_shapes(snr_db, width, trials):
    result = study(snr_db=snr_db, trials=trials)
    assert result.snr_db.shape == result.mean["physical"].shape == (width,)
    assert result.capacity["physical"].shape == (trials, width)
    assert result.interval["physical"].shape == (2, width)
    assert result.measured == {}


def test_each_design_sees_each_draw_once_and_its_pattern_is_used_as_it_is():
    seen = {1: [], 2: []}

    def design(scale):
        def scaled(link):
            seen[scale].append(link.gains.tolist())
            return scale * pr.design_isotropic(link)

        return scaled

    designs = {"one": design(1), "two": design(2)}
    result = study(designs=designs, snr_db=[0, 9], seed=5, check_budget=False)
    assert seen[1] == seen[2] == [link.gains.tolist() for link in LINKS]
    for name, scale in [("one", 1), ("two", 2)]:
        expected = [pr.capacity(scale * link.channel(), [0, 9]) for link in LINKS]
        np.testing.assert_allclose(result.capacity[name], expected)


def test_more_draws_extend_a_study_and_another_seed_shares_none():
    short, long, other = (
        study(trials=n, seed=seed).capacity["physical"]
        for n, seed in [(7, 0), (43, 0), (43, 1)]
    )
    np.testing.assert_array_equal(short, long[:7])
    assert len(np.unique([long, other])) == 86


@pytest.mark.parametrize(("backend", "n_jobs"), [("loky", 2), ("threading", 3)])
def test_one_seed_is_identical_for_any_n_jobs(backend, n_jobs, two_blas_threads):
    def scaled(factor):
        return lambda link: factor * pr.design_isotropic(link)

    designs = {"sof": pr.design_sof_cfpa, "closure": scaled(0.5)}
    options = {"trials": 5, "seed": 3, "measure": lambda link, m: m.max(axis=0)}
    serial = study(pr.ClusteredModel(), designs, n_jobs=1, **options)
    with parallel_config(backend):
        parallel = study(pr.ClusteredModel(), designs, n_jobs=n_jobs, **options)
    np.testing.assert_equal(vars(parallel), vars(serial))


@pytest.fixture
def two_blas_threads():
    """As if the process had started with two: set by a thread that then ends."""

    def elsewhere(function, *arguments):
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(function, *arguments).result()

    limits = elsewhere(threadpool_limits, 2)
    yield
    elsewhere(limits.restore_original_limits)


def test_blas_keeps_one_thread_until_a_process_ends_its_last_batch(two_blas_threads):
    entered, may_leave = threading.Event(), threading.Event()

    def other_batch():
        with one_blas_thread():
            entered.set()
            may_leave.wait(60)

    def measure(link, pattern):
        may_leave.set()
        other.join()
        return max(blas_threads(), default=1)

    before = blas_threads()
    other = threading.Thread(target=other_batch)
    other.start()
    entered.wait(60)
    assert study(trials=1, measure=measure).measured["physical"] == 1
    assert blas_threads() == before


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_list_of_links_is_used_in_order(n_jobs):
    expected = study(seed=5).capacity["physical"]
    for links, trials in [(LINKS, None), (tuple(LINKS), 4)]:
        result = study(links, trials=trials, n_jobs=n_jobs)
        np.testing.assert_array_equal(result.capacity["physical"], expected[:trials])


@pytest.mark.parametrize(
    "measure",
    [lambda x, m: x.aod[0], lambda x, m: m * x.aod, lambda x, m: []],
    ids=["number", "matrix", "nothing"],
)
def test_measure_is_kept_for_each_draw(measure):
    expected = np.array([measure(x, pr.design_isotropic(x)) for x in LINKS])
    measured = study(LINKS, measure=measure).measured["physical"]
    np.testing.assert_array_equal(measured, expected, strict=True)


@pytest.mark.parametrize("trial", [3, 4])  # the start of a batch, and the middle
def test_a_measure_must_keep_its_shape(trial):
    def measure(link, pattern):
        return np.ones(1 if LINKS.index(link) >= trial else 2)

    with pytest.raises(ValueError, match=f"changed shape on draw {trial}"):
        study(LINKS, measure=measure)


def test_a_failing_measure_is_not_blamed_on_the_design():
    with pytest.raises(pr.DesignError, match=r"^the measure of design 'physical'.*NaN"):
        study(measure=lambda link, pattern: np.nan)


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_intervals_are_students(level):
    samples = np.random.default_rng(0).normal(size=(7, 3))
    expected = stats.t.interval(level, 6, samples.mean(axis=0), stats.sem(samples))
    np.testing.assert_allclose(pr.confidence_interval(samples, level), expected)


def test_intervals_at_the_edges():
    assert pr.confidence_interval([4]).tolist() == [-np.inf, np.inf]
    assert pr.confidence_interval([4, 4]).tolist() == [4, 4]
    for samples, level, cause in [
        ([], 0.9, "number of samples"),
        ([1, np.nan], 0.9, "NaN"),
        ([1, 2], 95, "level"),
    ]:
        with pytest.raises(ValueError, match=cause):
            pr.confidence_interval(samples, level)


def test_the_result_prints_its_means_and_intervals():
    result = pr.MonteCarloResult(np.array([10.0]), {"a": np.array([[1.0], [2], [3]])})
    title, snrs, row = str(result).splitlines()
    assert "3 draws" in title
    assert (snrs.strip(), row.split()) == ("10 dB", ["a", "2.00", "±", "2.48"])


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("source", [MODEL, LINKS], ids=["model", "list"])
def test_the_error_names_a_draw_that_reproduces_it(source, n_jobs):
    unlucky = LINKS[17].aod[0]

    def fragile(link):
        if link.aod[0] == unlucky:
            raise KeyError("unlucky")
        return pr.design_isotropic(link)

    message = r"design 'fragile' failed on draw 17 \(KeyError: 'unlucky'\)"
    with pytest.raises(pr.DesignError, match=message) as caught:
        study(source, PHYSICAL | {"fragile": fragile}, seed=5, n_jobs=n_jobs)
    error = caught.value
    assert (error.design, error.trial) == ("fragile", 17)
    recipe = re.search(r"draw_link\(.*\)|links\[\d+\]", str(error))[0]
    link = eval(recipe, {"draw_link": pr.draw_link, "model": MODEL, "links": LINKS})
    for retried in (link, error.link):
        with pytest.raises(KeyError, match="unlucky"):
            fragile(retried)


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        (np.full((4, 4), np.nan), "NaN"),
        (np.full((4, 4), np.inf), "infinity"),
        (np.full((4, 4), 1j), "complex"),
        (np.ones(4), "shape"),
        (None, "None"),
    ],
)
def test_a_bad_pattern_is_reported(pattern, cause):
    with pytest.raises(pr.DesignError, match=rf"'bad' failed on draw 0 .*{cause}"):
        study(designs={"bad": lambda link: pattern})


def test_a_failing_model_names_its_draw():
    with pytest.raises(ZeroDivisionError, match="seed=2, trial=0"):
        study(SimpleNamespace(draw=lambda rng: 1 / 0), seed=2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"model": pr.ClusteredModel}, "call it"),
        ({"model": LINKS[0]}, "list of links"),
        ({"model": [*LINKS, None]}, "list of links"),
        ({"model": []}, "empty"),
        ({"model": LINKS[:3]}, "only 3 links"),
        ({"model": SimpleNamespace(draw=lambda rng: np.eye(2))}, "must return a Link"),
        ({"designs": {}}, "designs"),
        ({"designs": pr.design_isotropic}, "dict"),
        ({"designs": {"ones": np.ones((4, 4))}}, "'ones' must be a function"),
        ({"snr_db": []}, "snr_db"),
        ({"snr_db": [[0, 10]]}, "snr_db"),
        ({"snr_db": np.nan}, "snr_db"),
        ({"trials": 0}, "trials"),
        ({"trials": 2.5}, "trials"),
        ({"trials": 10**9}, "limit"),
        ({"seed": -1}, "seed"),
        ({"seed": None}, "seed"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"n_jobs": 1.5}, "n_jobs"),
        ({"measure": "power"}, "measure"),
        ({"measure": lambda x, m: np.ones(10**5), "trials": 10**4}, "limit"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(ValueError, match=cause):
        study(**options)


def test_bad_input_to_draw_link():
    for *arguments, cause in [(LINKS, 0, 0, "model"), (MODEL, 0, -1, "trial")]:
        with pytest.raises(ValueError, match=cause):
            pr.draw_link(*arguments)


def test_the_progress_bar_counts_draws(capsys, monkeypatch):

    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    study(designs={"a": pr.design_isotropic, "b": pr.design_isotropic}, progress=True)
    assert "23/23" in capsys.readouterr().err
    study(progress=False)
    assert capsys.readouterr() == ("", "")


def test_memory_does_not_grow_with_the_draws():
    model = SimpleNamespace(draw=lambda rng: pr.Link(*np.ones((3, 500)), 2, 2))

    def peak(trials):
        tracemalloc.start()
        study(model, trials=trials)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    few = peak(30)
    assert peak(300) - few < 270 * 1000  # a link is 16,000 bytes, its pattern 8000
