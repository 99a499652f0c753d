"""Reading a PDF with poppler, which shares no code with what wrote it. Lengths are in points."""

import html
import re
import subprocess
from typing import NamedTuple


class Word(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    text: str


def squeezed(text):
    """Without white space, as a line may end anywhere."""
    return "".join(text.split())


def _poppler(*command):
    return subprocess.run(command, capture_output=True, check=True).stdout.decode(errors="replace")


class Pdf:
    def __init__(self, path):
        self.path = str(path)
        #: Each page's text, in the order in which it was drawn.
        self.pages = _poppler("pdftotext", "-raw", self.path, "-").split("\f")[:-1]
        boxes = _poppler("pdftotext", "-bbox", self.path, "-")
        self.size = tuple(map(float, re.search(r'width="(.*?)" height="(.*?)"', boxes).groups()))
        word = r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>'
        self.words = [
            Word(*map(float, box), html.unescape(text)) for *box, text in re.findall(word, boxes)
        ]

    @property
    def bodies(self):
        """The pages without their footers."""
        return [page.strip().rpartition("\n")[0] for page in self.pages]

    def pages_with(self, text):
        return [n for n, page in enumerate(self.bodies, 1) if squeezed(text) in squeezed(page)]

    @property
    def images(self):
        """The page, top and bottom of each."""
        xml = _poppler("pdftohtml", "-xml", "-zoom", "1", "-stdout", self.path, f"{self.path}-part")
        return [
            (number, int(top), int(top) + int(height))
            for number, page in enumerate(xml.split("<page ")[1:], 1)
            for top, height in re.findall(r'<image top="(-?\d+)".*?height="(\d+)"', page)
        ]
