"""A drawing as a PDF: a page for each sheet, with text that can be searched."""

import io
import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import groupby

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.pdfgen.pathobject import PDFPathObject
from reportlab.pdfgen.textobject import PDFTextObject

from cq_balance.geometry.outlines.outline import Edge

from .frame import Drawing
from .lettering import CAPITAL, font, in_font, width
from .marks import Arrow, Mark, Pen, Stroke, Text, pieces

_POINTS = 72 / 25.4  # in a mm
# Fonts that a reader supplies itself, each with an encoding that has the same letters.
_EAST_ASIAN = {"STSong-Light": "gbk", "HeiseiKakuGo-W5": "cp932", "HYGothic-Medium": "euc_kr"}


def pdf_bytes(drawing: Drawing) -> bytes:
    file = io.BytesIO()
    canvas = Canvas(file, invariant=True, pageCompression=True, initialFontName=font().fontName)
    canvas.setTitle(drawing.name)
    canvas.setCreator("cq-balance")
    canvas.setAuthor("")
    canvas.setSubject("")
    for sheet in drawing.sheets:
        canvas.setPageSize(_xy(sheet.paper.size * _POINTS))
        canvas.scale(_POINTS, _POINTS)
        _page(canvas, sheet.marks)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _page(canvas: Canvas, marks: Iterable[tuple[complex, Mark]]) -> None:
    paths: dict[Pen, PDFPathObject] = defaultdict(canvas.beginPath)
    heads, texts = canvas.beginPath(), canvas.beginText()
    for shift, piece in ((shift, piece) for shift, mark in marks for piece in pieces(mark)):
        if isinstance(piece, Stroke):
            _follow(paths[piece.pen], piece.edges, shift)
        elif isinstance(piece, Arrow):
            tip, left, right = piece.corners
            _follow(heads, (Edge(tip, left), Edge(left, right)), shift)
        else:
            _write(texts, piece, shift)
    canvas.setLineJoin(1)
    for pen, path in paths.items():
        canvas.setLineWidth(pen.width)
        canvas.setLineCap(0 if pen.dashes else 1)
        canvas.setDash(list(pen.dashes))
        canvas.drawPath(path)
    if heads.getCode():
        canvas.drawPath(heads, stroke=False, fill=True, fillMode=1)
    canvas.drawText(texts)


def _follow(path: PDFPathObject, edges: tuple[Edge, ...], shift: complex) -> None:
    path.moveTo(*_xy(edges[0].start + shift))
    for edge in edges:
        count = math.ceil(abs(edge.sweep) / (math.pi / 4))
        if not count:
            path.lineTo(*_xy(edge.end + shift))
        for n in range(count):
            start, end = edge.at(n / count), edge.at((n + 1) / count)
            handle = 4j / 3 * math.tan(edge.sweep / count / 4)
            points = start + handle * (start - edge.centre), end - handle * (end - edge.centre), end
            path.curveTo(*(size for point in points for size in _xy(point + shift)))


def _write(texts: PDFTextObject, text: Text, shift: complex) -> None:
    """A letter that no font has is marked."""
    at = text.start + shift
    for name, letters in groupby(text.text, _font_for):
        run = "".join(letters)
        texts.setFont(name or font().fontName, text.height / CAPITAL)
        texts.setTextTransform(*_xy(text.way), *_xy(1j * text.way), *_xy(at))
        texts.textOut(run if name else "\ufffd" * len(run))
        at += text.way * width(run, text.height)


@cache
def _font_for(letter: str) -> str | None:
    if in_font(letter):
        return str(font().fontName)
    for name, encoding in _EAST_ASIAN.items():
        if letter.encode(encoding, "ignore"):
            pdfmetrics.registerFont(UnicodeCIDFont(name))
            return name
    return None
