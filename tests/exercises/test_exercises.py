"""Each check accepts the solution, and rejects the blank and every usual mistake."""

import importlib
import inspect
import re
import sys

import nbformat
import numpy as np
import pytest

from prmimo_lite import small_link
from prmimo_lite.exercises import chapter5
from prmimo_lite.exercises.checker import Checker, Exercise
from prmimo_lite.exercises.rules import no_loop
from tools.course import LESSONS
from tools.outline import has_tag

CHECKS = {
    path: importlib.import_module(f"prmimo_lite.exercises.chapter{number}").check
    for number, path in enumerate(LESSONS, start=1)
}
every_exercise = pytest.mark.parametrize(
    ("path", "name"),
    [
        pytest.param(path, name, id=f"{path.name[:2]}-{name}")
        for path, check in CHECKS.items()
        for name in check.exercises
    ],
)


def blank(*arguments):
    raise NotImplementedError


@every_exercise
def test_a_check_tells_right_from_blank_from_each_mistake(path, name):
    exercise = CHECKS[path].exercises[name]
    assert exercise.judge(exercise.solution)
    assert "Not attempted" in exercise.judge(blank).message
    assert exercise.mistakes
    for hint, mistake in exercise.mistakes.items():
        verdict = exercise.judge(mistake)
        assert not verdict and hint in verdict.message


@every_exercise
def test_the_chapter_checks_its_blank_and_its_solution(path, name):
    """nbval runs these cells, and compares the blank's output with the stored one."""
    cells = [c for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
    (starter,) = [
        c for c in cells if has_tag(c, "exercise") and f"check({name})" in c.source
    ]
    assert "Not attempted" in starter.outputs[-1].data["text/plain"]
    solutions = "\n".join(c.source for c in cells if has_tag(c, "solution"))
    assert f"assert check({name})" in solutions


@pytest.mark.parametrize("path", LESSONS, ids=lambda p: p.stem)
def test_every_coding_exercise_has_a_check(path):
    starters = [c for c in nbformat.read(path, 4).cells if has_tag(c, "exercise")]
    blanks = [c.source for c in starters if "NotImplementedError" in c.source]
    assert all(re.search(r"^check\(\w+\)", text, re.MULTILINE) for text in blanks)


PHASORS = Exercise(lambda x: np.exp(1j * x), lambda: [(np.array([0.1, 0.7]),)])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda x: np.exp(-1j * x), "conjugate"),
        (lambda x: 2 * np.exp(1j * x), "2 times the answer"),
        (lambda x: np.exp(1j * x)[0], r"shape \(\)"),
        (lambda x: x / 0, "NaN or infinity"),
        (lambda x: None, "returned nothing"),
        (lambda x: x[5], "IndexError"),
        (lambda x: x, "is expected"),
    ],
)
def test_an_unforeseen_mistake_is_described(answer, message):
    verdict = PHASORS.judge(answer)
    assert not verdict and re.search(message, repr(verdict))
    assert verdict.message.endswith("\n    x = [0.1, 0.7]")


SCALED = Exercise(
    lambda x, by: x * by,
    lambda: [
        (np.array([1.0, 2]), 3),
        (np.arange(-500.0, 500).reshape(50, 20), 2),
        (np.array([4.0, -1, 3, 5]), 7),
        (np.array([1.5, -2, 3]), 4),
    ],
    {"multiply; do not add.": lambda x, by: x + by},
)


def test_the_smallest_failing_case_is_shown_under_the_readers_names():
    assert SCALED.judge(lambda values, factor: abs(values) * factor).message == (
        "Not yet: entry [1] of the result is 8 where -8 is expected.\n"
        "It passes 1 of 4 tests. The simplest that fails has\n"
        "    values = [1.5, -2, 3]\n"
        "    factor = 4"
    )


def test_an_error_is_shown_with_the_smallest_case_that_raises_it():
    message = SCALED.judge(lambda x, by: x * by + np.zeros(2)).message
    assert "ValueError" in message and "x = [1.5, -2, 3]" in message


def test_a_hint_stands_alone():
    verdict = SCALED.judge(lambda x, by: by + x)
    assert verdict.message == "Not yet: multiply; do not add."


@pytest.mark.parametrize("answer", [lambda *arguments: 0, lambda only: 0, max])
def test_names_that_the_answer_lacks_come_from_the_solution(answer):
    assert SCALED.judge(answer).message.endswith("x = [1, 2]\n    by = 3")


def test_a_large_array_is_shown_by_its_shape():
    message = SCALED.judge(lambda x, by: np.minimum(x, 100) * by).message
    assert "entry [49, 19] of the result is 200 where 998 is expected" in message
    assert "x = an array of shape (50, 20), starting -500, -499, -498\n" in message


def test_the_case_shown_is_the_one_before_the_answer_changed_it():
    def in_place(x, by):
        x += 1
        return x

    assert "x = [1, 2]\n" in SCALED.judge(in_place).message


def test_the_case_to_work_by_hand_is_shown_first_and_then_the_smallest():
    exercise = Exercise(lambda n: n, lambda: [(10,), (8,), (2,), (4,)])
    assert exercise.judge(lambda n: n + 1).message.endswith("n = 10")
    assert exercise.judge(lambda n: 10).message.endswith("n = 2")


def test_numbers_that_nearly_agree_get_enough_digits_to_differ():
    exercise = Exercise(lambda x: x, lambda: [(1.0,)])
    assert "is 1.000002 where 1 is" in exercise.judge(lambda x: x + 2e-6).message


def test_an_observed_number_is_not_called_the_result():
    exercise = Exercise(lambda x: x, lambda: [(2.0,)], observe=lambda y, x: y**2)
    message = exercise.judge(lambda x: x + 1).message
    assert "computes from the result is 9 where 4 is expected" in message


def test_a_link_is_shown_with_its_paths():
    exercise = Exercise(lambda link: link.n_paths, lambda: [(small_link(),)])
    assert exercise.judge(lambda link: 0).message.splitlines()[2:] == [
        "    link = Link(3 paths, n_tx=4, n_rx=2)",
        "    link.gains = [2.1053, 0.9116-0.52631j, -0.52631]",
        "    link.aoa = [0.17453, 0.61087, -0.87266]",
        "    link.aod = [-0.34907, -0.087266, 0.2618]",
    ]


def test_arguments_that_are_not_arrays_get_a_line_each():
    case = (True, "good", lambda x: x, [np.ones(2), np.ones((30, 30))])
    exercise = Exercise(lambda flag, kind, rule, ragged: 1, lambda: [case])
    *short, ragged = exercise.judge(lambda *arguments: 0).message.splitlines()[2:]
    assert short == ["    flag = True", "    kind = 'good'", "    rule = a function"]
    assert ragged.startswith("    ragged = [array(") and len(ragged) <= 88


@every_exercise
def test_every_exercise_shows_its_failing_input_in_a_few_lines(path, name):
    exercise = CHECKS[path].exercises[name]
    lines = exercise.judge(lambda *arguments: 1 / 0).message.splitlines()
    names = list(inspect.signature(exercise.solution).parameters)
    for argument in names[: len(exercise.cases()[0])]:
        assert any(line.startswith(f"    {argument} = ") for line in lines)
    assert len(lines) <= 30 and max(map(len, lines)) <= 120


def test_check_names_the_functions_that_it_knows():
    with pytest.raises(ValueError, match="one of phasors"):
        Checker(phasors=PHASORS)(blank)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda x: x.T, "right, but transposed. The result has shape (3, 2), where"),
        (
            lambda x: x.ravel(),
            "right, but the result has shape (6,), where shape (2, 3)",
        ),
        (lambda x: x[None], "the values are right"),
        (lambda x: -x.ravel(), "Not yet: the result has shape (6,)"),
        (lambda x: (x, [], 2), "the result is a tuple. Its item [0] is right"),
        (lambda x: (x, x), "Its item [0] is right"),
        (
            lambda x: x.astype(str).tolist(),
            "of type list, where shape (2, 3) is needed",
        ),
        (lambda x: iter(x), "of type iterator"),
        (lambda: 0, "must take the starter's arguments, 1 in all"),
    ],
)
def test_a_result_in_the_wrong_form_is_not_called_an_error(answer, message):
    exercise = Exercise(lambda x: x, lambda: [(np.arange(6.0).reshape(2, 3),)])
    verdict = exercise.judge(answer)
    assert message in verdict.message and "Error" not in verdict.message


def test_an_error_names_the_readers_last_line_and_not_the_librarys():
    def helper(x):
        return np.linalg.inv(x)

    def answer(x):
        return helper(x)

    problem, place, *_ = PHASORS.judge(answer).message.splitlines()
    assert problem.startswith("Not yet: LinAlgError")
    line = helper.__code__.co_firstlineno + 1
    assert place == f"    at line {line}: return np.linalg.inv(x)"


def test_an_error_of_the_checks_own_is_not_blamed_on_the_reader():
    exercise = Exercise(lambda x: x, lambda: [(1,)], observe=lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        exercise.judge(lambda x: x)


def test_a_half_written_function_counts_as_attempted():
    def answer(x, by):
        if by != 3:
            raise NotImplementedError
        return x * by

    assert "raise NotImplementedError" in SCALED.judge(answer).message


def test_the_failing_case_can_be_run_again_and_again():
    def scaled(x, by):
        x *= by
        return abs(x)

    check = Checker(scaled=SCALED)
    with pytest.raises(AttributeError, match="no test has failed"):
        scaled(*check.case)
    assert repr(check(scaled)).endswith("yourself: scaled(*check.case)")
    assert list(scaled(*check.case)) == list(scaled(*check.case)) == [6, 8, 12]


def test_what_the_reader_prints_is_shown_for_the_first_case_only(capsys):
    assert SCALED.judge(lambda x, by: print(by) or x * by)
    assert capsys.readouterr().out == "3\n"


def test_one_wrong_number_is_not_called_a_wrong_scale():
    exercise = Exercise(lambda x: x, lambda: [(1,), (2,), (3,)])
    assert "is 2 where 1 is" in exercise.judge(lambda x: x + 1).message
    assert "is 2 times the answer" in exercise.judge(lambda x: 2 * x).message


def test_twice_the_right_shapes_are_not_called_four_times():
    twins = chapter5.check.exercises["separate_twins"]
    message = twins.judge(lambda *sizes: 2 * twins.solution(*sizes)).message
    assert "column 0 has the squared norm 16, where 4 is needed" in message


def test_a_rule_needs_no_source_and_leaves_a_debugger_in_place():
    names, before = {}, sys.gettrace()
    exec("def answer(n):\n    return [k for k in range(n)]", names)
    assert "no loop.\n    See line 2" in no_loop("no loop", (9,), 4)(names["answer"])
    assert no_loop("no loop", (2,), 4)(names["answer"]) == ""
    assert sys.gettrace() is before


@every_exercise
def test_the_cases_are_always_the_same_and_none_gives_nan(path, name):
    exercise = CHECKS[path].exercises[name]
    for one, other in zip(exercise.cases(), exercise.cases(), strict=True):
        assert np.array_equal(exercise.solution(*one), exercise.solution(*other))
