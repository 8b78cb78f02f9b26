"""A drawing as a DXF. In model space the part is at full size, in mm, and each sheet is enlarged
to suit, side by side. Each sheet also has a layout, which plots it at its scale."""

import cmath
import io
import math
import re
from dataclasses import dataclass
from typing import Any

from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import new
from ezdxf.layouts.base import BaseLayout
from ezdxf.lldxf import const

from cq_balance.geometry.outlines.outline import TAU, Edge

from .dimensions import GAP, LIFT, OVERSHOOT
from .frame import Drawing
from .lettering import ANGLE_DECIMALS, SMALL, Figures
from .marks import ARROW, PENS, RULE, THIN, Arrow, Dimension, Plain, Stroke, Text
from .sheets import Sheet, scale_name

_STYLE = "ISO"
_NARROW = 0.9  # leaves room for a program that has only a wider font
# For each kind of dimension: its type, and the attribute that holds each of its points.
_KINDS = {
    "linear": (const.DIM_LINEAR, ("defpoint2", "defpoint3", "defpoint")),
    "ordinate": (const.DIM_ORDINATE, ("defpoint", "defpoint2", "defpoint3")),
    "radius": (const.DIM_RADIUS, ("defpoint", "defpoint4")),
    "diameter": (const.DIM_DIAMETER, ("defpoint", "defpoint4")),
    "angle": (const.DIM_ANGULAR_3P, ("defpoint4", "defpoint2", "defpoint3", "defpoint")),
}
_CONTROL = re.compile(r"%(?=[%<])|\\(?=[UuMm]\+)")


@dataclass(frozen=True)
class _Place:
    """From the paper to model space: enlarged by `factor`, then moved by `shift`."""

    factor: float
    shift: complex

    def __call__(self, point: complex) -> tuple[float, float]:
        point = point * self.factor + self.shift
        return point.real, point.imag


def dxf_bytes(drawing: Drawing) -> bytes:
    document, left, top = _document(), 0.0, 0.0
    space = document.modelspace()
    for number, sheet in enumerate(drawing.sheets, 1):
        scale = sheet.scale or drawing.sheets[0].scale or 1.0
        for shift, mark in sheet.marks:
            place = _Place(1 / scale, left + shift / scale)
            if isinstance(mark, Dimension):
                style = _dimension_style(document, scale, mark.decimals, drawing.figures)
                _dimension(document, mark, place, style)
            else:
                _draw(space, mark, place)
        _layout(document, f"Sheet {number}", sheet, _Place(1 / scale, left))
        left += 1.05 * sheet.paper.size.real / scale
        top = max(top, sheet.paper.size.imag / scale)
    usual = drawing.sheets[0].scale or 1.0  # some programs know only the header's style
    style = _dimension_style(document, usual, drawing.figures.decimals, drawing.figures)
    document.dimstyles.get(style).copy_to_header(document)
    document.layouts.delete("Layout1")
    space.reset_extents((0, 0, 0), (left, top, 0))
    first = drawing.sheets[0].paper.size / usual
    document.set_modelspace_vport(1.1 * first.imag, (first.real / 2, first.imag / 2))
    text = io.StringIO()
    document.write(text)
    return document.encode(text.getvalue())


def _document() -> Document:
    document = new("R2010", units=4)
    document.header["$LWDISPLAY"] = 1
    document.header["$PSLTSCALE"] = 0  # dashes are enlarged with their sheet already
    document.styles.add(_STYLE, font="arial.ttf")
    for pen in PENS:
        if pen.dashes:
            dashes = [size * (-1) ** n for n, size in enumerate(pen.dashes)]
            document.linetypes.add(pen.layer, [sum(pen.dashes), *dashes])
        linetype = pen.layer if pen.dashes else "Continuous"
        document.layers.add(pen.layer, linetype=linetype, lineweight=round(100 * pen.width))
    return document


def _layout(document: Document, name: str, sheet: Sheet, place: _Place) -> None:
    layout, size = document.layouts.new(name), (sheet.paper.size.real, sheet.paper.size.imag)
    layout.page_setup(size, margins=(0, 0, 0, 0), units="mm")
    middle = sheet.paper.size / 2
    layout.add_viewport((middle.real, middle.imag), size, place(middle), size[1] * place.factor)


def _draw(space: BaseLayout, mark: Plain, place: _Place) -> None:
    if isinstance(mark, Arrow):
        space.add_solid([place(corner) for corner in mark.corners], {"layer": THIN.layer})
    elif isinstance(mark, Stroke):
        _stroke(space, mark, place)
    else:
        attributes = {
            "layer": RULE.layer,
            "style": _STYLE,
            "insert": place(mark.start),
            "align_point": place(mark.at),
            "halign": round(2 * mark.align),
            "width": _NARROW,
        }
        size, angle = mark.height * place.factor, math.degrees(cmath.phase(mark.way))
        space.add_text(_literal(mark.text), height=size, rotation=angle, dxfattribs=attributes)


def _literal(text: str) -> str:
    """So that no program takes it for a code: an unseen character parts each, as no escape is
    known to them all. A caret is written as the format asks."""
    return _CONTROL.sub("\\g<0>\u200c", text).replace("^", "^ ")


def _stroke(space: BaseLayout, stroke: Stroke, place: _Place) -> None:
    attributes: dict[str, Any] = {"layer": stroke.pen.layer}
    attributes |= {"ltscale": place.factor} if stroke.pen.dashes else {}
    if len(stroke.edges) > 1 and not any(edge.sweep for edge in stroke.edges):
        points = [stroke.edges[0].start, *(edge.end for edge in stroke.edges)]
        space.add_lwpolyline(map(place, points), format="xy", dxfattribs=attributes)
        return
    for edge in stroke.edges:
        centre, radius = place(edge.centre), edge.radius * place.factor
        if not edge.sweep:
            space.add_line(place(edge.start), place(edge.end), attributes)
        elif abs(edge.sweep) > TAU - 1e-9:
            space.add_circle(centre, radius, attributes)
        else:
            space.add_arc(centre, radius, *_angles(edge), dxfattribs=attributes)


def _angles(edge: Edge) -> tuple[float, float]:
    start, end = (math.degrees(cmath.phase(p - edge.centre)) for p in (edge.start, edge.end))
    return (start, end) if edge.sweep > 0 else (end, start)


def _dimension_style(document: Document, scale: float, decimals: int, figures: Figures) -> str:
    """A program that draws the dimensions afresh gets the same figures from this."""
    name = f"SCALE {scale_name(scale).replace(':', '-')} PLACES {decimals}"
    if name not in document.dimstyles:
        sizes = {"dimtxt": SMALL, "dimasz": ARROW, "dimexo": GAP, "dimexe": OVERSHOOT}
        sizes |= {"dimgap": LIFT, "dimscale": 1 / scale, "dimlfac": 1 / figures.unit}
        numerals = {"dimdec": decimals, "dimzin": 0 if figures.inch else 8, "dimdsep": ord(".")}
        numerals |= {"dimadec": ANGLE_DECIMALS, "dimazin": 2}
        manner = {"dimtad": 1, "dimtih": 0, "dimtoh": 0, "dimtsz": 0, "dimtxsty": _STYLE}
        document.dimstyles.add(name, dxfattribs={**sizes, **numerals, **manner})
    return name


def _dimension(document: Document, mark: Dimension, place: _Place, style: str) -> None:
    """Its block holds the same picture as the PDF."""
    block, (kind, names) = document.blocks.new_anonymous_block("D"), _KINDS[mark.kind]
    for piece in mark.lines:
        _draw(block, piece, place)
    block.add_mtext(mark.text.text, _figure(mark.text, place))
    kind |= const.DIM_BLOCK_EXCLUSIVE | const.DIM_USER_LOCATION_OVERRIDE
    kind |= const.DIM_ORDINATE_TYPE if mark.kind == "ordinate" and mark.way == 1 else 0
    attributes: dict[str, Any] = dict(zip(names, map(place, mark.points), strict=True))
    attributes |= {"angle": math.degrees(cmath.phase(mark.way))} if mark.kind == "linear" else {}
    attributes |= {"dimtype": kind, "dimstyle": style, "geometry": block.name, "layer": THIN.layer}
    attributes |= {
        "text": mark.wording.replace("Ø", "%%c"),
        "text_midpoint": place(mark.text.middle),
    }
    document.modelspace().new_entity("DIMENSION", attributes)


def _figure(text: Text, place: _Place) -> dict[str, Any]:
    return {
        "layer": THIN.layer,
        "style": _STYLE,
        "insert": place(text.middle),
        "char_height": text.height * place.factor,
        "rotation": math.degrees(cmath.phase(text.way)),
        "attachment_point": const.MTEXT_MIDDLE_CENTER,
    }
