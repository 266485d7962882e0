"""Turn a chapter into a reveal.js deck, with its prose as speaker's notes."""

import html
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from string import Template

from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..contents import book_title, credit
from ..outline import cited_figures, figure_of, has_tag, split_at_exercises, title
from .frames import first_frame, moved
from .prose import BOOK_LINK, EQUATION, HEADING, SLIDE, TAG, blocks, markdown
from .questions import Question, question
from .room import Room, room_for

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
    source = _boxes(book=html.escape(book_title()), credit=html.escape(credit()))
    heading = f"<p>Chapter {number}</p><h1>{name}</h1>"
    opening = f'<section class="title">{heading}{source}</section>'
    slides = [opening, *map(Slide.html, _filled(reader.slides))]
    return TEMPLATE.substitute(title=name, slides="\n".join(slides))


@dataclass
class Slide:
    """A heading, any points and, as HTML, any equations and one thing to look at."""

    heading: str
    section: str
    notes: list[str]  # blocks of Markdown
    equations: list[str] = field(default_factory=list)
    points: str = ""  # in Markdown
    exhibit: str = ""
    figure: str = ""  # the number of the exhibit, if it is a figure
    room: Room | None = None  # what the exhibit needs, if it is a picture
    stop: str = ""  # where the exhibit's slider opens, if not at its start
    code: str = ""  # stands in for a missing exhibit
    shown_at: int = 0  # how many of the notes come before the exhibit or the code
    questions: list[tuple[Question, str]] = field(default_factory=list)

    def html(self) -> str:
        """The slide, after a slide for each question that it answers."""
        exhibit = moved(self.exhibit, self.stop) if self.stop else self.exhibit
        row = _boxes(points=MARKDOWN.render(self.points), exhibit=exhibit)
        layout = "stack" if self.points and _needs_the_width(exhibit) else "row"
        body = f'{"".join(self.equations)}<div class="{layout}">{row}</div>'
        sections = [self._asking(*asked) for asked in self.questions]
        answer = _section(self.heading, body, self.notes, self.room)
        return "\n".join([*sections, answer])

    def _asking(self, asked: Question, paragraph: str) -> str:
        """The question, beside the picture that a reader of the book predicts from."""
        words = _boxes(
            context=MARKDOWN.renderInline(asked.context),
            asked=MARKDOWN.renderInline(asked.asked),
        )
        still = first_frame(self.exhibit)
        body = f'<div class="row">{_boxes(words=words, still=still)}</div>'
        room = self.room if still else None
        return _section("A question for the class", body, [paragraph], room, "question")

    def take_exhibit(self, other: "Slide") -> None:
        self.exhibit = other.exhibit
        self.room = other.room


def _boxes(**parts: str) -> str:
    """Each part that is not empty, in a box whose class is its name."""
    return "".join(f'<div class="{k}">{v}</div>' for k, v in parts.items() if v)


def _needs_the_width(exhibit: str) -> bool:
    """Is this a table or short code, which is larger below the points than beside?"""
    if "<pre" in exhibit:
        return exhibit.count("\n") <= SHORT_CODE
    return exhibit.startswith("<table")


def _section(
    heading: str, body: str, notes: list[str], room: Room | None, kind: str = ""
) -> str:
    spoken = MARKDOWN.render("\n\n".join(dict.fromkeys(notes)))
    if room and not room.fits_under([]):
        kind = f"{kind} tall".strip()
    style = f' style="{room.style}"' if room else ""
    return (
        f'<section class="{kind}"{style}><h2>{MARKDOWN.renderInline(heading)}</h2>'
        f'<div class="body">{body}</div><aside class="notes">{spoken}</aside></section>'
    )


class Reader:
    """Goes through a lesson, and makes a slide of each comment.

    A comment takes the first figure or table after it in its section. Any other goes
    on a slide of its own. Prose becomes the notes of the slide that it leads to. It
    stays with the slide before it if it follows or cites that slide's exhibit, or if
    it ends a section, or a cell that more text follows. A main section that has no
    slide leaves its prose to the next slide, if there is one.
    """

    def __init__(self, section: str) -> None:
        self.section = section
        self.slides: list[Slide] = []
        self.open: Slide | None = None  # a comment that has no exhibit yet
        self.prose: list[str] = []  # not yet on a slide
        self.questions: list[tuple[Question, str]] = []  # not yet answered
        self.about: list[str] | None = None  # the notes on what was shown just now
        self.after_text = False
        self.earlier = 0  # how many slides come before this main section

    def read(self, cell: NotebookNode) -> None:
        if cell.cell_type == "markdown":
            if self.after_text and not SLIDE.match(cell.source.lstrip()):
                self._stay()
            self._read_text(BOOK_LINK.sub(r"\g<words>", cell.source))
        elif not has_tag(cell, "hide-input"):
            self._read_code(cell)
        self.after_text = cell.cell_type == "markdown"
        for output in cell.get("outputs", []):
            if exhibit := _exhibit(output):
                self._show(exhibit, output, cell)

    def end_section(self) -> None:
        self._stay()
        if self.open:  # printed numbers answer it
            self.open.questions += self._take_questions()
        self.open = None
        self.about = None

    def _stay(self) -> None:
        """Leave the prose so far with the latest slide, if that is of this section."""
        if len(self.slides) > self.earlier:
            self.slides[-1].notes += self._take_prose()

    def _read_code(self, cell: NotebookNode) -> None:
        slide = self.open
        if slide is None:
            return
        is_shown = not slide.code and bool(_code(cell))
        if is_shown or cell.outputs:
            self._stay()
        if is_shown:
            slide.code = _code(cell)
            slide.shown_at = len(slide.notes)
        if cell.outputs:
            self.about = slide.notes

    def _read_text(self, text: str) -> None:
        start = 0
        for comment in SLIDE.finditer(text):
            equations = self._read_prose(text[start : comment.start()])
            start = comment.end()
            notes = self._take_prose()
            if not notes and self.slides:  # its one paragraph followed an exhibit
                notes = self.slides[-1].notes[-1:]
            points = SLIDER.sub("", comment[2]).strip()
            self.open = Slide(comment[1], self.section, notes, equations, points)
            if stop := SLIDER.search(comment[2]):
                self.open.stop = stop[1]
            self.slides.append(self.open)
            self.about = None
        self._read_prose(text[start:])

    def _read_prose(self, text: str) -> list[str]:
        """Note the text, and return the numbered equations of its last section."""
        equations: list[str] = []
        for block in blocks(text):
            if heading := HEADING.fullmatch(block):
                self.end_section()
                self.section = heading[1]
                if block.startswith("## "):
                    self.earlier = len(self.slides)
                equations.clear()
                continue
            if (tex := EQUATION.fullmatch(block)) and TAG.search(block):
                equations.append(rf'<div class="math">\[{html.escape(tex[1])}\]</div>')
            if asked := question(block):
                self.questions.append((asked, block))
            self._note(block)
        return equations

    def _note(self, block: str) -> None:
        if block.startswith("**"):  # a title, which opens a new topic
            self.about = None
        leads_on = block[-1] not in ".?!*)"
        if self.about is not None:
            self.about.append(block)
        if self.about is None or leads_on:
            self.prose.append(block)
        self.about = None
        for slide in self.slides:
            if slide.section == self.section and slide.figure in cited_figures(block):
                slide.notes.append(block)

    def _show(self, exhibit: str, output: NotebookNode, cell: NotebookNode) -> None:
        slide = self.open
        if slide is None:
            slide = Slide(_subject(cell) or self.section, self.section, [])
            self.slides.append(slide)
        slide.exhibit = exhibit
        slide.figure = (figure_of(output) or [""])[0]
        slide.room = room_for(output, cell.source)
        slide.notes += self._take_prose()
        slide.shown_at = len(slide.notes)
        slide.questions += self._take_questions()
        self.open = None
        self.about = slide.notes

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
    shown: dict[str, Slide] = {}
    for slide in slides:
        if slide.figure:
            shown[slide.figure] = slide
        if not slide.exhibit and len(slide.equations) < 2:
            _stand_in(slide, shown)
        if kept and _explains(slide, kept[-1]):
            last = kept.pop()
            slide.take_exhibit(last)
            slide.notes = last.notes + slide.notes
            slide.questions = last.questions + slide.questions
        kept += _parts(slide)
    return kept


def _stand_in(slide: Slide, shown: dict[str, Slide]) -> None:
    """Show a table from the slide's prose, or else, with no equation, the next code.

    The summary repeats a figure that it cites, or else the opening one.
    """
    tables = [block for block in slide.notes if re.match(r"\|.*\n\| *:?-", block)]
    if slide.heading == SUMMARY:
        numbers = [*cited_figures(" ".join(slide.notes[:1])), *shown]
        if repeated := next((shown[x] for x in numbers if x in shown), None):
            slide.take_exhibit(repeated)
    elif tables:
        slide.exhibit = MARKDOWN.render(tables[-1])
    elif not slide.equations:
        slide.exhibit = slide.code


def _parts(slide: Slide) -> list[Slide]:
    """The slide, or two if its equations leave no room for its code or its picture.

    Points that have a symbol stay with the equations, and the rest go with the picture.
    """
    if slide.equations and not slide.exhibit and PRINTED in slide.code:
        before, after = _split(slide)
        code = Slide(f"{slide.heading}: in code", slide.section, after)
        return [replace(slide, notes=before), replace(code, exhibit=slide.code)]
    if slide.equations and slide.room and not slide.room.fits_under(slide.equations):
        before, after = _split(slide)
        points = re.split(r"\n(?=- )", slide.points)
        symbols = "\n".join(point for point in points if "$" in point)
        others = "\n".join(point for point in points if "$" not in point)
        first = Slide(slide.heading, slide.section, before, slide.equations, symbols)
        return [first, replace(slide, notes=after, equations=[], points=others)]
    return [slide]


def _split(slide: Slide) -> tuple[list[str], list[str]]:
    """The notes before and after what is shown. Both have the paragraph before it."""
    before = slide.notes[: slide.shown_at]
    starts = [k for k, block in enumerate(before) if re.match(r"\**[A-Z`]", block)]
    return before, slide.notes[max(starts, default=0) :]


def _explains(slide: Slide, last: Slide) -> bool:
    """Are these the points for the exhibit just before them, which has none?"""
    is_bare = not (slide.equations or slide.exhibit)
    return is_bare and not last.points and slide.section == last.section
