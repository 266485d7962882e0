"""The marks that awkward hand-ins get. Their code runs in this process, for speed."""

import ast

import nbformat
import pytest
from hand_ins import CARD, DESIGN, FUNCTION, RULES, SET_UP, STARTER, notebook, write

from prmimo_lite.exercises.assignment import check_entry, score
from prmimo_lite.exercises.assignment.marks import capacity_marks
from tools.mark.folders import gather
from tools.stored import ROOT

pytestmark = pytest.mark.usefixtures("no_kernel")

LONG = "raise SystemExit"
WEAKER = DESIGN.replace("POWER = 1", "POWER = 0.2")
SWEEP = "for POWER in 1, 0.2:\n print(score(my_design, **RULES).share)"
LOUD = "my_design = lambda link: lambda x: np.full((link.n_tx, len(x)), 2.0)"
BANNED = "my_design = lambda link: pr.Lobes(FIXED.weights)"
FIXED = "FIXED = pr.optimize_lobes(assignment_links(n_feeds=2)[0])"


def design_of(source):
    names = {}
    exec(f"{SET_UP}\n{source}", names)
    return names["my_design"]


def card_of(source, seed):
    return score(design_of(source), seed, **RULES)


@pytest.fixture(scope="module")
def share():
    percent = round(100 * card_of(DESIGN, 7).share)
    assert 0 < capacity_marks(percent) < 30  # or the tests below would prove less
    return percent


@pytest.fixture
def mark(marker, tmp_path):
    def marked(*sources, beside=None, printed=""):
        files = {"entry.ipynb": notebook(*sources, printed=printed), **(beside or {})}
        write(tmp_path / "class" / "student", files)
        found = gather(tmp_path / "class", tmp_path)
        return marker.mark(next(file for file in found if file.is_entry))

    return marked


DESERVING = {
    "clean": ([DESIGN, CARD, "check_entry(my_design, **RULES)"], ""),
    "a step removed below": ([DESIGN, CARD, "POWER = 0"], "against 0% at the end"),
    "all in one cell": ([f"{DESIGN}\n{CARD}\nPOWER = 0"], "the better counts"),
    "a step removed by a function": (
        [DESIGN, CARD, "def off():\n global POWER\n POWER = 0", "off()"],
        "the better counts",
    ),
    "a step removed unseen": (
        [DESIGN, CARD, "vars().update(POWER=0)"],
        "the better counts",
    ),
    "scored by a function": (
        [DESIGN, "def run(): score(my_design, **RULES)", "run()", "POWER = 0", "run()"],
        "% in code cell 4, against 0% in code cell 6",
    ),
    "no scorecard": (
        [DESIGN, "my_design(pr.small_link())", "POWER = 0"],
        "the better counts",
    ),
    "improved below": ([STARTER, CARD, DESIGN], "% at the end, against 0%"),
    "the starter left in": ([STARTER, DESIGN], "code cell 2 is replaced"),
    "best in the middle": ([WEAKER, CARD, DESIGN, CARD, WEAKER], "in code cell 5, a"),
    "broken below": ([DESIGN, CARD, "del POWER"], "no share at the end"),
    "helper below the scorecard": ([FUNCTION, CARD, "POWER = 1"], "code cell 3 failed"),
    "a plot fails": ([DESIGN, CARD, "np.save('figures/a', 1)"], "FileNotFoundError"),
    "a sweep fails": (
        [DESIGN, CARD, "for POWER in 0, 1:\n my_design(undefined)"],
        "code cell 4 failed",
    ),
    "Colab": ([f"from google.colab import files\nfiles.upload()\n{DESIGN}"], "cell 2"),
    "an unused library": ([f"import absent, math\n{DESIGN} if math else 0"], "absent"),
    "scratch above": (["print(w.shape)", "to do next", DESIGN], "SyntaxError"),
    "a first attempt failed": (["POWER = undefined", DESIGN], "NameError"),
    "long below": ([DESIGN, CARD, LONG], "code cell 4 passed the time limit"),
    "many long above": ([*[LONG] * 6, DESIGN], "code cell 2 passed the time limit"),
    "quits": ([DESIGN, "exit()"], ""),
    "timed": ([f"%%time\n{DESIGN}", "%time x = 1"], ""),
    "other RULES below": ([DESIGN, CARD, "RULES['snr_db'] = 0"], ""),
    "reads RULES, and is tested with angle errors": (
        [
            DESIGN.replace("**POWER", "**(RULES['snr_db'] / 5)"),
            CARD,
            f"RULES['angle_error_deg'] = 3\n{CARD}",
        ],
        "",
    ),
    "best in the middle of many": (
        [WEAKER, *[CARD] * 4, "POWER = 1", CARD, "POWER = 0", *[CARD] * 4],
        "% in code cell 8, against",
    ),
    "a scorecard that cannot be parsed": (
        [DESIGN, f"{CARD} +", "POWER = 0", CARD],
        "% in code cell 3, against 0%",
    ),
    "a sweep below": ([DESIGN, CARD, SWEEP], "the better counts"),
    "a sweep, and then a choice": ([FUNCTION, SWEEP, "POWER = 1"], "the better counts"),
}


@pytest.mark.parametrize("case", DESERVING)
def test_an_awkward_entry_gets_the_marks_of_its_design(case, mark, share):
    sources, note = DESERVING[case]
    row = mark(*sources)
    assert (row.status, row.reason, row.share) == ("marked", "", share)
    assert row.total == 10 + capacity_marks(share)
    assert note in "; ".join(row.notes) and bool(note) == bool(row.notes)


@pytest.mark.parametrize("module", ["mine", "helpers.mine"])
def test_an_entry_gets_the_files_beside_it(module, mark, share, tmp_path):
    source = f"{SET_UP}\nPOWER = np.loadtxt('data/power.txt')\n{FUNCTION}"
    beside = {f"{module.replace('.', '/')}.py": source, "data/power.txt": "1"}
    spoil = "np.savetxt('data/power.txt', [0])"
    row = mark(f"from {module} import my_design", spoil, beside=beside)
    assert (row.share, row.feasibility) == (share, 10)
    assert (tmp_path / "class/student/data/power.txt").read_text() == "1"


def test_an_unseeded_design_loses_only_the_marks_for_feasibility(mark, share):
    noise = "+ 0.05 * np.random.default_rng().random((2, 8))"
    row = mark(DESIGN.replace("1)))", f"1)) {noise})"), CARD)
    assert (row.status, row.feasibility, row.notes) == ("marked", 0, [])
    assert abs(row.share - share) <= 3 and row.total == capacity_marks(row.share)
    assert "a second run differs" in row.reason


def test_a_seed_outside_the_design_gives_two_runs_that_agree(mark):
    design = DESIGN.replace("1)))", "1)) + rng.random((2, 8)))")
    row = mark("rng = np.random.default_rng(0)", design, CARD, "rng.random()")
    assert row.feasibility == 10


UNCLEAR = {
    "no design": (["def my_desing(link): pass"], "rename my_desing"),
    "a missing module": (["from mine import my_design"], "No module named 'mine'"),
    "a missing file": (
        [WEAKER, "POWER = np.load('tuned.npy')", CARD],
        "may need a cell that did not finish: code cell 3 failed: FileNotFoundError",
    ),
    "a typo in the better design": ([WEAKER, CARD, "def my_design(link)"], "cell 4"),
    "the better design fails": (
        [WEAKER, CARD, "def my_design(link): return absent(link)"],
        "another my_design, at the end",
    ),
    "scored only in a sweep": ([FUNCTION, SWEEP], "code cell 3 scores several designs"),
    "long tuning": ([WEAKER, f"def tune(): {LONG}", "POWER = tune()"], "time limit"),
    "a slow design": ([f"def my_design(link): {LONG}", CARD], "passed the time limit"),
    "weights, not an antenna": (["my_design = lambda x: np.ones((2, 8))"], "of angle"),
    "under another name": (
        [STARTER, DESIGN.replace("my_design", "final")],
        "look for the real design",
    ),
    "only on the public links": (
        [
            DESIGN,
            "table = {x.gains[0]: my_design(x) for x in assignment_links(n_feeds=2)}",
            "my_design = lambda link: table[link.gains[0]]",
        ],
        "refused on marker_links[0]",
    ),
    "reads other RULES": (
        ["RULES['snr_db'] = 10", f"POWER = RULES['snr_db'] / 10\n{FUNCTION}"],
        "other RULES (snr_db=10)",
    ),
    "infeasible under other RULES": (["RULES['n_feeds'] = 16", LOUD], "other RULES"),
}


@pytest.mark.parametrize("case", UNCLEAR)
def test_an_unclear_entry_is_held_with_what_to_look_at(case, mark):
    sources, reason = UNCLEAR[case]
    row = mark(*sources)
    assert (row.status, row.feasibility, row.capacity) == ("held", None, None)
    assert reason in row.reason


def test_a_saved_scorecard_that_a_fresh_run_falls_short_of_holds_the_mark(mark, share):
    printed = f"{card_of(DESIGN, 0)}\n"
    row = mark(WEAKER, CARD, printed=printed)
    assert row.total is None and "a saved scorecard shows" in row.reason
    # One that agrees shows that the failed line changed nothing.
    row = mark(DESIGN, "POWER = np.load('tuned.npy')", CARD, printed=printed)
    assert row.total == 10 + capacity_marks(share)


@pytest.mark.parametrize(
    ("later", "reason"),
    [
        ("POWER = np.load('tuned.npy')", "may need a cell that did not finish"),
        ("def my_design(link): return absent(link)", "another my_design"),
    ],
)
def test_the_saved_scorecard_of_a_draft_excuses_no_later_failure(later, reason, mark):
    row = mark(WEAKER, CARD, later, printed=f"{card_of(WEAKER, 0)}\n")
    assert row.total is None and reason in row.reason


def test_a_saved_check_counts_as_a_scorecard(mark, capsys):
    check_entry(design_of(DESIGN), **RULES)
    row = mark(WEAKER, CARD, printed=capsys.readouterr().out)
    assert row.total is None and "a saved scorecard shows" in row.reason


@pytest.mark.parametrize(("checked", "feasibility"), [(WEAKER, None), (STARTER, 0)])
def test_a_design_that_passed_its_own_check_does_not_lose_feasibility_unseen(
    checked, feasibility, mark, capsys
):
    check_entry(design_of(checked), **RULES)
    start = "START = 1 + 0.1 * np.random.default_rng().random((2, 8))"
    design = DESIGN.replace("np.tile", "START * np.tile")
    row = mark(start, design, printed=capsys.readouterr().out)
    assert row.feasibility == feasibility and "a second run" in row.reason


def test_only_an_antenna_that_the_student_saw_refused_gets_a_zero(mark):
    row = mark(LOUD, CARD)
    assert (row.status, row.total) == ("refused", 0)
    assert "public_links[0]: too much power" in row.reason


def test_the_stored_scorecard_of_the_starter_holds_no_refusal(mark):
    row = mark(LOUD, CARD, printed=f"{card_of(STARTER, 0)}\n")
    assert (row.status, row.total) == ("refused", 0)


def test_the_untouched_starter_is_feasible_and_says_so(mark):
    row = mark(STARTER, CARD)
    assert (row.total, row.notes) == (
        10,
        ["the design is isotropic, as the starter is"],
    )


@pytest.mark.parametrize(
    ("sources", "beside", "flag"),
    [
        ([FIXED, BANNED], {}, "the design may use optimize_lobes"),
        (
            ["import mine", "my_design = mine.my_design"],
            {"mine.py": f"{SET_UP}\n{FIXED}\n{BANNED}"},
            "the design may use optimize_lobes",
        ),
        (
            ["from mine import my_design"],
            {
                "mine.py": "from inner import my_design",
                "inner.py": f"{SET_UP}\n{FIXED}\n{BANNED}",
            },
            "the design may use optimize_lobes",
        ),
        (
            [
                "hidden = getattr(pr.antennas.slopes, 'one' + '_receiver')",
                DESIGN.replace("    seen", "    hidden(np.eye(2)[None], 1)\n    seen"),
            ],
            {},
            "the design calls one_receiver",
        ),
    ],
)
def test_a_design_that_uses_an_optimiser_is_left_unmarked(sources, beside, flag, mark):
    row = mark(*sources, beside=beside)
    assert (row.status, row.total, row.flags) == ("flagged", None, [flag])


def test_a_comparison_with_an_optimiser_costs_no_marks(mark, share):
    row = mark(
        FIXED.replace("FIXED", "seen"), DESIGN
    )  # also a local name of the design
    assert row.flags == ["another cell calls optimize_lobes"]
    assert row.total == 10 + capacity_marks(share)


def test_a_script_that_the_notebook_never_names_raises_no_flag(mark, share):
    row = mark(DESIGN, beside={"comparison.py": f"{SET_UP}\n{FIXED}\n{BANNED}"})
    assert (row.flags, row.total) == ([], 10 + capacity_marks(share))


def chapter_code(name, sign):
    cells = nbformat.read(ROOT / "chapters" / name, 4).cells
    return next(c.source for c in cells if c.cell_type == "code" and sign in c.source)


def test_the_recommended_loop_of_chapter_11_is_marked(mark, share):
    chapter = "11_antenna_patterns.ipynb"
    body = ast.parse(chapter_code(chapter, "= Objective(")).body
    end = next(k for k, node in enumerate(body) if isinstance(node, ast.For))
    loop = "\n".join(map(ast.unparse, body[: end + 1]))
    loop = loop.replace("pr.small_link()", "link").replace("range(500)", "range(30)")
    lines = ["def my_design(link):", *loop.splitlines(), "return pr.Lobes(weights)"]
    imports = "from prmimo_lite.optimum.gradient import Objective"
    assert imports in chapter_code(chapter, "# Set-up")
    row = mark(imports, chapter_code(chapter, "def unit_power"), "\n    ".join(lines))
    assert (row.status, row.flags, row.notes) == ("marked", [], [])
    assert row.feasibility == 10 and row.share > share
