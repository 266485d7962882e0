"""Correct means correct: right in any style is accepted, and nearly right is not."""

import numpy as np
import pytest
from right_answers import RIGHT
from test_exercises import CHECKS
from wrong_answers import WRONG, step_with_sign, then

import prmimo_lite as pr
from prmimo_lite.exercises.checker import _elsewhere as exercise


def test_every_exercise_has_answers_of_both_kinds():
    names = {name for check in CHECKS.values() for name in check.exercises}
    assert set(RIGHT) == set(WRONG) == names


@pytest.mark.filterwarnings("ignore:there are more receive than transmit")
@pytest.mark.parametrize(
    ("name", "answer"), [(name, f) for name in RIGHT for f in RIGHT[name]]
)
def test_a_right_answer_in_another_style_is_accepted(name, answer):
    assert exercise(name).judge(answer).message == "Correct."


@pytest.mark.parametrize(
    ("name", "fault"), [(name, fault) for name in WRONG for fault in WRONG[name]]
)
def test_a_nearly_right_answer_is_refused(name, fault):
    answer, judged = WRONG[name][fault], exercise(name)
    verdict = judged.judge(answer)
    assert not verdict
    assert not any(x in verdict.message for x in ("NameError", "TypeError", "starter"))


@pytest.mark.parametrize(
    ("name", "fault", "words"),
    [
        ("all_modes_snr_db", "loops", "values are right, but the exercise asks for no"),
        ("all_modes_snr_db", "searches", "no search"),
        ("element_column", "calls channel", "no call of link.channel"),
        ("two_sided_channel", "loops over paths", "no loop over the paths"),
        ("column_worth", "determinants", "np.linalg.det(solve(before, after))"),
        ("radiated_power", "few angles", "at least 500 angles, and this uses 180"),
        ("coupling_loss_db", "crossed fields lose nothing", "do not couple"),
        ("sof_step", "largest entry", "It may lack the largest entry"),
        ("sof_step", "larger sum", "It may have the smaller sum"),
        ("snr_saving", "no sign", "keep the sign"),
        ("path_gains", "at most n_tx paths", "more paths than N_t"),
        ("separate_twins", "equal blocks", "has the squared norm"),
        ("null_beam", "a shallow null", "the second listener gets the power"),
        ("rounded_phases", "one turn each way", "the phase 8 became 6.2831853"),
        ("equal_chains", "misses the points", "the result is inf where"),
        ("equal_chains", "minus infinity", "is -inf where inf is expected"),
    ],
)
def test_the_refusal_says_why(name, fault, words):
    assert words in exercise(name).judge(WRONG[name][fault]).message


@pytest.mark.filterwarnings("ignore:Casting complex values")
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("axis_component", "an array of integers"),
        ("detuned", "a real array drops the imaginary parts"),
        ("rounded_loads", "an array of integers"),
        ("reactances_at", "an array of integers"),
    ],
)
def test_a_result_stored_in_a_copy_of_the_argument_is_refused(name, words):
    def answer(first, *others):
        result = first.copy()
        result[:] = exercise(name).solution(first, *others)
        return result

    assert words in exercise(name).judge(answer).message


def test_decibels_stored_in_the_type_of_the_table_are_refused():
    def answer(degrees, gains_db, aod):
        rows = [np.interp(np.degrees(aod), degrees, row) for row in gains_db]
        return 10 ** (np.array(rows, gains_db.dtype) / 20)

    assert "array of integers" in exercise("pattern_from_table").judge(answer).message


@pytest.mark.parametrize(
    ("factor", "suspect"), [(-1, "sign"), (1j, "phase"), (2, "scaling")]
)
def test_a_wrong_factor_is_called_what_it_is(factor, suspect):
    verdict = exercise("detuned").judge(then("detuned", lambda x: factor * x))
    assert f"Check the {suspect}." in verdict.message


def test_the_step_that_lends_its_code_to_the_wrong_signs_is_otherwise_right():
    assert exercise("sof_step").judge(step_with_sign(lambda u: u @ abs(u)))


@pytest.mark.parametrize(
    ("name", "by_hand"),
    [
        ("required_snr_db", 10 * np.log10(3)),
        ("all_modes_snr_db", 10 * np.log10(4 - 1)),
        ("null_beam", [0.5 - 0.5j, 0.5 + 0.5j]),
        ("coupling_loss_db", 10 * np.log10(2)),
        ("path_gains", [2, 1 + 1j]),
        ("pattern_from_table", [[10, 10**0.5, 1, 1], [1, 0.1, 0.1, 0.01]]),
        ("element_column", [1 + 2j, 1]),
        ("bound_for_strength", 2 * np.log2(11)),
        ("sof_step", [[1, 1.5**0.5, 1], [1, 0, 1], [1, 1.5**0.5, 1]]),
        ("single_element_scores", [1.25, 0.25, 0.25, 0.25]),
        ("nearest_null_vector", np.array([-1, 2, 5]) / 30**0.5),
        ("effective_paths", 25 / 17),
        ("delta_from_gram", 4),
        ("cushioned_weights", [4 / 7, 2 / 7, 1 / 7]),
        ("draws_needed", 16),
        ("snr_saving", 12.5 - 7.5),
        ("outage_interval", [0.5, 19.5]),
        ("widest_gap", 1.25 * np.pi),
        ("paths_needed", 6),
        ("shared_gradient", [40 / 41 / np.log(2)]),
        ("normalized_snr", 24),
        ("detuned", [-1j, -2j]),
        ("radiated_power", [4, 0.5, 0]),
        ("input_impedance", 70 + 40j - (40 - 30j) ** 2 / 70),
        ("efficiency", 0.9),
        ("unknown_share", 1 / 13),
        ("accepted_share", 0.48),
        ("user_rates", [np.log2(3), np.log2(7 / 5)]),
        ("nulling_beams", [[1], [-0.9]]),
        ("equal_chains", 8 * 2**0.5),
    ],
)
def test_the_first_case_can_be_worked_by_hand(name, by_hand):
    judged = exercise(name)
    case = judged.cases()[0]
    found = judged.observe(judged.solution(*case), *case)
    np.testing.assert_allclose(
        found, judged.observe(np.array(by_hand), *case), atol=1e-9
    )


STEP = """
def sof_step(link, shapes, finished, weighted):
    levels = pr.correlation_levels(pr.gram_matrix(link, shapes))
    levels[finished] = -np.inf
    path = levels.argmax()
    transmit, receive = link.steering_tx, link.steering_rx
    B = 0
    for s in finished:
        b = transmit[:, path].conj() * transmit[:, s] * shapes[:, s]
        overlap = abs(np.vdot(receive[:, path], receive[:, s])) if weighted else 1
        B = B + overlap**2 * np.outer(b.conj(), b)
    u = np.linalg.eigh(B.real)[1][:, 0]
    part = max(np.maximum(u, 0), np.maximum(-u, 0), key=np.linalg.norm)
    shapes[:, path] = part * np.sqrt(link.n_tx) / np.linalg.norm(part)
    return shapes
"""


@pytest.mark.filterwarnings("ignore:Casting complex values")
@pytest.mark.parametrize(
    ("right", "slip", "hint"),
    [
        ("B.real", "B", "take the real part of B before"),
        ("B.real)[1]", "B)[1].real", "not of its eigenvector"),
        ("b.conj(), b", "b.real, b.real", "not of the arrows"),
        ("levels[finished] = -np.inf", "", "a finished path was picked again"),
        ("[1][:, 0]", "[1][0]", "eigenvectors are its columns"),
        ("overlap**2", "overlap", "the square of the receive overlap"),
        ("np.maximum(-u, 0)", "np.maximum(u, 0)", "either sign"),
    ],
)
def test_the_usual_slips_in_a_step_of_sof_are_named(right, slip, hint):
    names = {"np": np, "pr": pr}
    exec(STEP.replace(right, slip), names)
    assert hint in exercise("sof_step").judge(names["sof_step"]).message
