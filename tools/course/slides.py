"""Turn a chapter into a reveal.js deck, with its prose as speaker's notes."""

import html
import re
from dataclasses import dataclass, field
from pathlib import Path
from string import Template

from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..outline import cited_figures, figure_of, has_tag, split_at_exercises, title
from .frames import first_frame, moved
from .prose import BOOK_LINK, EQUATION, HEADING, SLIDE, TAG, blocks, markdown
from .questions import Question, question

__all__ = ["EQUATION", "SLIDE", "SUMMARY", "deck"]

SUMMARY = "What to remember"
CODE_LINES = range(4, 26)  # enough to fill a slide, and few enough to read
SHORT_CODE = 16  # lines, with what they print, that leave room for points above them
SLIDER = re.compile(r"(?m)^slider: *(.+?) *$")  # a line of a slide's comment
PRINTED = '<pre class="printed">'
TEMPLATE = Template(Path(__file__).with_name("slides.html").read_text("utf-8"))
MARKDOWN = markdown()


def deck(chapter: NotebookNode, number: int) -> str:
    """The deck's HTML. It loads its scripts from the folder `assets` beside it."""
    name = html.escape(title(chapter))
    reader = Reader(title(chapter))
    for cell in split_at_exercises(chapter)[0]:
        reader.read(cell)
    reader.end_section()
    opening = f'<section class="title"><p>Chapter {number}</p><h1>{name}</h1></section>'
    slides = [opening, *map(Slide.html, _filled(reader.slides))]
    return TEMPLATE.substitute(title=name, slides="\n".join(slides))


@dataclass
class Slide:
    """A heading and, as HTML, any equations, points and one thing to look at."""

    heading: str
    section: str
    notes: list[str]  # blocks of Markdown
    equations: list[str] = field(default_factory=list)
    points: str = ""
    exhibit: str = ""
    figure: str = ""  # the number of the exhibit, if it is a figure
    stop: str = ""  # where the exhibit's slider opens, if not at its start
    code: str = ""  # stands in for a missing exhibit
    questions: list[tuple[Question, str]] = field(default_factory=list)

    def html(self) -> str:
        """The slide, after a slide for each question that it answers."""
        exhibit = moved(self.exhibit, self.stop) if self.stop else self.exhibit
        row = _boxes(points=self.points, exhibit=exhibit)
        layout = "stack" if self.points and _needs_the_width(exhibit) else "row"
        body = f'{"".join(self.equations)}<div class="{layout}">{row}</div>'
        sections = [_asking(*asked, self.exhibit) for asked in self.questions]
        return "\n".join([*sections, _section(self.heading, body, self.notes)])


def _boxes(**parts: str) -> str:
    """Each part that is not empty, in a box whose class is its name."""
    return "".join(f'<div class="{k}">{v}</div>' for k, v in parts.items() if v)


def _needs_the_width(exhibit: str) -> bool:
    """Is this a table or short code, which is larger below the points than beside?"""
    if "<pre" in exhibit:
        return exhibit.count("\n") <= SHORT_CODE
    return exhibit.startswith("<table")


def _asking(asked: Question, paragraph: str, exhibit: str) -> str:
    """The question, beside the picture that a reader of the book predicts from."""
    words = _boxes(
        context=MARKDOWN.renderInline(asked.context),
        asked=MARKDOWN.renderInline(asked.asked),
    )
    row = _boxes(words=words, still=first_frame(exhibit))
    body = f'<div class="row">{row}</div>'
    return _section("A question for the class", body, [paragraph], "question")


def _section(heading: str, body: str, notes: list[str], kind: str = "") -> str:
    spoken = MARKDOWN.render("\n\n".join(notes))
    return (
        f'<section class="{kind}"><h2>{MARKDOWN.renderInline(heading)}</h2>'
        f'<div class="body">{body}</div><aside class="notes">{spoken}</aside></section>'
    )


class Reader:
    """Goes through a lesson, and makes a slide of each comment.

    A comment takes the first figure or table after it in its section. Any other goes
    on a slide of its own. Prose becomes the notes of the slide that it leads to, but
    what follows an exhibit, or ends a section, stays with the slide before it.
    """

    def __init__(self, section: str) -> None:
        self.section = section
        self.slides: list[Slide] = []
        self.open: Slide | None = None  # a comment that has no exhibit yet
        self.prose: list[str] = []  # not yet on a slide
        self.questions: list[tuple[Question, str]] = []  # not yet answered
        self.after_exhibit = False

    def read(self, cell: NotebookNode) -> None:
        if cell.cell_type == "markdown":
            self._read_text(BOOK_LINK.sub(r"\g<words>", cell.source))
        elif self.open and not self.open.code and not has_tag(cell, "hide-input"):
            self.open.code = _code(cell)
        for output in cell.get("outputs", []):
            if exhibit := _exhibit(output):
                self._show(exhibit, output, cell)

    def end_section(self) -> None:
        if self.slides:
            self.slides[-1].notes += self._take_prose()
            if self.open:  # printed numbers answer it
                self.open.questions += self._take_questions()
        self.open = None
        self.after_exhibit = False

    def _read_text(self, text: str) -> None:
        start = 0
        for comment in SLIDE.finditer(text):
            equations = self._read_prose(text[start : comment.start()])
            start = comment.end()
            notes = self._take_prose()
            if not notes and self.slides:  # its one paragraph followed an exhibit
                notes = self.slides[-1].notes[-1:]
            points = MARKDOWN.render(SLIDER.sub("", comment[2]))
            self.open = Slide(comment[1], self.section, notes, equations, points)
            if stop := SLIDER.search(comment[2]):
                self.open.stop = stop[1]
            self.slides.append(self.open)
        self._read_prose(text[start:])

    def _read_prose(self, text: str) -> list[str]:
        """Note the text, and return the numbered equations of its last section."""
        equations: list[str] = []
        for block in blocks(text):
            if heading := HEADING.fullmatch(block):
                self.end_section()
                self.section = heading[1]
                equations.clear()
                continue
            if (tex := EQUATION.fullmatch(block)) and TAG.search(block):
                equations.append(rf'<div class="math">\[{html.escape(tex[1])}\]</div>')
            if asked := question(block):
                self.questions.append((asked, block))
            if self.after_exhibit:
                self.slides[-1].notes.append(block)
            if not self.after_exhibit or block[-1] not in ".?!*)":  # it leads on
                self.prose.append(block)
            self.after_exhibit = False
        return equations

    def _show(self, exhibit: str, output: NotebookNode, cell: NotebookNode) -> None:
        slide = self.open
        if slide is None:
            slide = Slide(_subject(cell) or self.section, self.section, [])
            self.slides.append(slide)
        slide.exhibit = exhibit
        slide.figure = (figure_of(output) or [""])[0]
        slide.notes += self._take_prose()
        slide.questions += self._take_questions()
        self.open = None
        self.after_exhibit = True

    def _take_prose(self) -> list[str]:
        taken = self.prose
        self.prose = []
        return taken

    def _take_questions(self) -> list[tuple[Question, str]]:
        taken = self.questions
        self.questions = []
        return taken


def _exhibit(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "text/markdown" in data:
        return MARKDOWN.render(data["text/markdown"].replace(" ± ", "\xa0±\xa0"))
    return data.get("text/html", "")


def _subject(cell: NotebookNode) -> str:
    """What a drawing cell's first line says that it shows."""
    found = re.match(r"# (?:Figure|Slider|Table): (.)(.*)", cell.source)
    return found[1].upper() + found[2] if found else ""


def _code(cell: NotebookNode) -> str:
    """A cell of the right size, with what it prints."""
    if len(cell.source.splitlines()) not in CODE_LINES:
        return ""
    code = highlight(cell.source, PythonLexer(), HtmlFormatter(noclasses=True))
    printed = "".join(x.text for x in cell.outputs if x.output_type == "stream")
    return f"{code}{PRINTED}{html.escape(printed)}</pre>" if printed else code


def _filled(slides: list[Slide]) -> list[Slide]:
    """Give points that have no exhibit one that their own prose leads to."""
    kept: list[Slide] = []
    shown: dict[str, str] = {}
    for slide in slides:
        if slide.figure:
            shown[slide.figure] = slide.exhibit
        if not slide.exhibit and len(slide.equations) < 2:
            slide.exhibit = _stand_in(slide, shown)
        if kept and _explains(slide, kept[-1]):
            last = kept.pop()
            slide.exhibit = last.exhibit
            slide.notes = list(dict.fromkeys(last.notes + slide.notes))
            slide.questions = last.questions + slide.questions
        kept.append(slide)
        if slide.equations and not slide.exhibit and PRINTED in slide.code:
            heading = f"{slide.heading}: in code"
            notes = slide.notes[-1:]
            kept.append(Slide(heading, slide.section, notes, exhibit=slide.code))
    return kept


def _stand_in(slide: Slide, shown: dict[str, str]) -> str:
    """A table in the slide's prose, or else, if it has no equation, the next code.

    The summary repeats a figure that it cites, or else the opening one.
    """
    if slide.heading == SUMMARY:
        numbers = [*cited_figures(" ".join(slide.notes[:1])), *shown]
        return next((shown[number] for number in numbers if number in shown), "")
    tables = [block for block in slide.notes if re.match(r"\|.*\n\| *:?-", block)]
    if tables:
        return MARKDOWN.render(tables[-1])
    return "" if slide.equations else slide.code


def _explains(slide: Slide, last: Slide) -> bool:
    """Are these the points for the exhibit just before them, which has none?"""
    is_bare = not (slide.equations or slide.exhibit)
    is_unexplained = not last.points and PRINTED not in last.exhibit
    return is_bare and is_unexplained and slide.section == last.section
