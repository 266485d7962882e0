"""The checker names a missing conjugate, and blames one for no other mistake."""

import ast
import copy
import itertools
import linecache
import re
import symtable
from dataclasses import replace
from functools import cache

import nbformat
import numpy as np
import pytest

from prmimo_lite.exercises import conjugates
from prmimo_lite.exercises.checker import Exercise
from tools.course import LESSONS
from tools.outline import has_tag

CELL_NUMBERS = itertools.count()


def run_cell(source, names):
    """Run code as a notebook does, which keeps its source for `inspect`."""
    name = f"<cell {next(CELL_NUMBERS)}>"
    linecache.cache[name] = len(source), None, source.splitlines(True), name
    exec(compile(source, name, "exec"), names)
    return names


@cache
def code_cells(path, tag):
    cells = nbformat.read(path, 4).cells
    return [c.source for c in cells if c.cell_type == "code" and has_tag(c, tag)]


def is_conjugate(node):
    function = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
    return function.endswith((".conj", ".conjugate", ".vdot"))


def without_conjugate(node):
    if node.func.attr == "vdot":
        return ast.Call(ast.parse("np.dot").body[0].value, node.args, [])
    return node.args[0] if node.args else node.func.value


def worked_solutions():
    """Each checked solution that has a conjugate, cut to what defines its function."""
    for path in LESSONS:
        for source in code_cells(path, "solution"):
            body = ast.parse(source).body[0].body
            for k, statement in enumerate(body):
                checked = re.match(r"assert check\((\w+)\)", ast.unparse(statement))
                if checked:
                    tree = ast.Module(needed_by({checked[1]}, body[:k]), [])
                    if any(map(is_conjugate, ast.walk(tree))):
                        yield pytest.param(path, checked[1], tree, id=checked[1])


def needed_by(wanted, statements):
    """The statements that bind these names, and those that bind the names in them."""
    kept = []
    for statement in reversed(statements):
        names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
        bound = {node.id for node in names if isinstance(node.ctx, ast.Store)}
        if isinstance(statement, ast.FunctionDef):
            bound = {statement.name}
        if bound & wanted or isinstance(statement, ast.Import | ast.ImportFrom):
            kept.insert(0, statement)
            wanted |= {node.id for node in names}
    return kept


def variants(tree, applies, change):
    """The source with each node that `applies` changed, one at a time."""
    for k in range(sum(map(applies, ast.walk(tree)))):
        changed = copy.deepcopy(tree)
        chosen = [node for node in ast.walk(changed) if applies(node)][k]

        class Change(ast.NodeTransformer):
            def visit(self, node, chosen=chosen):
                return change(node) if node is chosen else self.generic_visit(node)

        yield ast.unparse(Change().visit(changed))


def set_up(path, source):
    """As much of the chapter's set-up as `source` needs. The whole would be slow."""
    top = symtable.symtable(source, "cell", "exec")
    symbols = [s for table in [top, *top.get_children()] for s in table.get_symbols()]
    wanted = {symbol.get_name() for symbol in symbols if symbol.is_global()}
    body = ast.parse("\n".join(code_cells(path, "setup"))).body
    return run_cell("\n".join(map(ast.unparse, needed_by(wanted, body))), {})


def verdict(path, name, source):
    """What the general rule says, without the exercise's own list of mistakes."""
    names = run_cell(source, set_up(path, source))
    exercise = replace(names["check"].exercises[name], mistakes={})
    return exercise.judge(names[name])


every_solution = pytest.mark.parametrize(
    ("path", "name", "tree"), list(worked_solutions())
)


@every_solution
def test_each_conjugate_taken_from_a_worked_solution_is_missed(path, name, tree):
    assert verdict(path, name, ast.unparse(tree))
    for source in variants(tree, is_conjugate, without_conjugate):
        message = verdict(path, name, source).message
        assert re.match("Not yet: (a|there is a) conjugate", message), source


def is_arithmetic(node):
    return isinstance(node, ast.BinOp)


def doubled(node):
    return ast.BinOp(ast.Constant(2), ast.Mult(), node)


def real_part(node):
    if node.func.attr == "vdot":
        node.args[0] = ast.Attribute(node.args[0], "real")
        return node
    return ast.Attribute(without_conjugate(node), "real")


def modulus(node):
    return ast.Call(ast.Name("abs"), [node], [])


@every_solution
@pytest.mark.parametrize(
    ("applies", "change"),
    [(is_arithmetic, doubled), (is_conjugate, real_part), (is_conjugate, modulus)],
)
def test_no_conjugate_is_blamed_for_another_slip(path, name, tree, applies, change):
    for source in itertools.islice(variants(tree, applies, change), 3):
        assert "conjugate" not in verdict(path, name, source).message, source


def matrices():
    parts = np.random.default_rng(0).normal(size=(2, 2, 3, 3))
    return [tuple(parts[0] + 1j * parts[1])]


def _product(a, b):
    return a @ a.conj().T @ b.conj().T @ b @ a.conj().T


PRODUCT = Exercise(_product, matrices)
INNER = Exercise(lambda a, b: np.vdot(a, b), matrices)


def judged(exercise, body, before=""):
    source = f"import numpy as np\n{before}\ndef answer(a, b):\n    {body}"
    return exercise.judge(run_cell(source, {})["answer"]).message


def test_the_hint_names_the_value_and_its_line():
    assert judged(INNER, "terms = a * b\n    return terms.sum()") == (
        "Not yet: a conjugate is missing. The function passes every test if you\n"
        "    conjugate `a` in: terms = a * b"
    )


@pytest.mark.parametrize(
    ("exercise", "body", "hint"),
    [
        (PRODUCT, "return a @ a.T @ b.T @ b @ a.T", "is missing"),
        (PRODUCT, "return a @ a.T @ b.T.conj() @ b @ a.T", "is missing"),
        (INNER, "return np.sum(a.conj() * np.conj(b))", "too many"),
        (PRODUCT, "return a.conj() @ a.T @ b.conj().T @ b @ a.conj().T", "wrong place"),
        (INNER, "return np.sum((a.real + 1j * a.imag) * b)", "wrong sign"),
    ],
)
def test_several_conjugates_a_spare_one_and_a_sign_are_told_apart(exercise, body, hint):
    assert hint in judged(exercise, body)


@pytest.mark.parametrize("body", ["np.sum((a * b).conj())", "np.vdot(a * b, a**0)"])
def test_a_conjugate_that_covers_too_much_is_not_called_missing(body):
    message = judged(INNER, f"return {body}")
    assert "a conjugate too many" in message and "stop conjugating `b`" in message


def test_a_conjugate_is_found_in_the_readers_helper():
    helper = "def inner(x, y):\n    return np.sum(x * y)"
    exercise = Exercise(lambda a, b: np.vdot(a, b) + np.vdot(b, b) * 2, matrices)
    message = judged(exercise, "return inner(a, b) + inner(b, b) * 2", helper)
    assert message.endswith("conjugate `x` in: return np.sum(x * y)")


def test_a_conjugate_is_found_behind_the_error_that_it_causes():
    exercise = Exercise(lambda a, b: np.linalg.cholesky(a @ a.conj().T), matrices)
    assert "is missing" in judged(exercise, "return np.linalg.cholesky(a @ a.T)")


@pytest.mark.parametrize(
    "body",
    [
        "return np.sum(a.real * b.real)",  # right for real numbers, but no conjugate
        "return np.sum(a * b) / 2",  # which a conjugate alone would not mend
        "return np.vdot(a.T, b)",
        "return a[7]",
    ],
)
def test_what_no_conjugate_mends_is_described_as_it_is(body):
    message = judged(INNER, body)
    assert "conjugate" not in message and "The simplest that fails" in message


def test_a_lost_minus_sign_is_not_taken_for_a_conjugate():
    exercise = Exercise(lambda a, b: -(a * b).imag, matrices)
    assert "-1 times the answer" in judged(exercise, "return (a * b).imag")


def test_the_copies_print_and_draw_nothing(capsys):
    assert "is missing" in judged(INNER, "print('once')\n    return np.sum(a * b)")
    judged(INNER, "display('twice')\n    return np.sum(a * b)", "display = print")
    assert capsys.readouterr().out == "once\ntwice\n"


def test_a_copy_that_loops_for_ever_is_given_up(monkeypatch):
    monkeypatch.setattr(conjugates, "MOST_SECONDS", 0.2)
    body = "while (a != a).any():\n        pass\n    return 0"
    assert "is 0 where" in judged(INNER, body)


def test_the_statement_round_a_lambda_is_not_run_again():
    names = run_cell("made = []\nmade.append(lambda a, b: (a * b).sum())", {})
    assert not INNER.judge(names["made"][0])
    assert len(names["made"]) == 1


def test_a_function_with_no_source_is_still_judged():
    names = {"np": np}
    exec("def answer(a, b): return np.sum(a * b)", names)
    assert "is expected" in INNER.judge(names["answer"]).message
