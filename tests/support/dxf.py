"""One lobe, whose area and moment are known, to be drawn in DXF files in many ways."""

import math

import ezdxf

# A half disc on the −x side, a block on the other, and a bore.
RADIUS, BLOCK, BORE = 70, 25, 12
AREA = math.pi * RADIUS**2 / 2 + 2 * RADIUS * BLOCK
MOMENT = -2 * RADIUS**3 / 3 + RADIUS * BLOCK**2
BORED = AREA - math.pi * BORE**2
CORNERS = [(0, -RADIUS), (BLOCK, -RADIUS), (BLOCK, RADIUS), (0, RADIUS)]


def lobe(space, unit=1, at=(0, 0), bore=True, **style):
    """As one polyline, in a `unit` of that many mm."""
    points = [((x + at[0]) / unit, (y + at[1]) / unit, (x, y) == CORNERS[-1]) for x, y in CORNERS]
    space.add_lwpolyline(points, format="xyb", close=True, dxfattribs=style)
    if bore:
        space.add_circle((at[0] / unit, at[1] / unit), BORE / unit, style)


def loose(space, gap=0.0):
    """As lines and an arc, out of order and some backward. The block's first line is short."""
    a, b, c, d = CORNERS
    space.add_line(d, c)
    space.add_circle((0, 0), BORE)
    space.add_line((a[0] + gap, a[1]), b)
    space.add_arc((0, 0), RADIUS, 90, 270)
    space.add_line(c, b)


def box(space, left, low, right, high):
    space.add_lwpolyline([(left, low), (right, low), (right, high), (left, high)], close=True)


def saved(path, *draws, version="R2010", units=4, fmt="asc"):
    document = ezdxf.new(version, setup=["linetypes"], units=units if version != "R12" else 0)
    for draw in draws:
        draw(document.modelspace())
    document.saveas(path, fmt=fmt)
    return path
