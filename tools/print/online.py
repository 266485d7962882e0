"""Sphinx extension: keep the API reference and the manual out of print.

They are for use at a keyboard, so a link to one says where it is instead.
"""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

from ..site.module import links_to_pages


def is_online_only(name: str) -> bool:
    return name == "chapters/api" or name.startswith("docs/")


class LeaveOnline(SphinxPostTransform):
    default_priority = 0  # before anything is made of these pages
    formats = ("latex",)

    def run(self, **kwargs: Any) -> None:
        for page in list(self.document.findall(addnodes.start_of_file)):
            if is_online_only(page["docname"]):
                part = page.parent
                part.remove(page)
                if not part.children:
                    part.parent.remove(part)
        for link in links_to_pages(self.document):
            name = link["reftarget"]
            if is_online_only(name) and name in self.env.titles:
                self.say_where(link, self.env.titles[name].astext())

    def say_where(self, link: addnodes.pending_xref, title: str) -> None:
        words = nodes.inline("", "", *link.children[0].children or [nodes.Text(title)])
        is_named = title.lower() in words.astext().lower()
        words += nodes.Text(" (online)" if is_named else f" (online: “{title}”)")
        link.replace_self(words)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_post_transform(LeaveOnline)
    return {"parallel_read_safe": True}
