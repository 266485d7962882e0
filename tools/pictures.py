"""The pictures that a stored figure's HTML holds."""

import base64
import io

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode
from PIL import Image


def decode(image: Tag) -> Image.Image:
    """The picture inside an img element."""
    data = base64.b64decode(str(image["src"]).partition(",")[2])
    return Image.open(io.BytesIO(data)).convert("RGB")


def shown_image(output: NotebookNode) -> Tag:
    """A figure's img element, or that of the frame which a slider shows first."""
    page = BeautifulSoup(output.data["text/html"], "html.parser")
    return page.select('img:not([style*="display:none"])')[0]


def shown_picture(output: NotebookNode) -> Image.Image:
    return decode(shown_image(output))
