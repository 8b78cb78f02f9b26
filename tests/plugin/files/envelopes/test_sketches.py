"""Envelopes drawn in CadQuery. OCCT's own integrals say what they enclose."""

import math

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.files.named import contour_of
from cq_balance.geometry.outlines.envelopes import profile_of
from support.dxf import AREA, BORE, BORED, CORNERS, MOMENT, RADIUS


def wire(plane="XY"):
    return cq.Workplane(plane).polyline(CORNERS).threePointArc((-RADIUS, 0), CORNERS[0]).close()


def sketch():
    lines = cq.Sketch().segment(*CORNERS[:2]).segment(CORNERS[2]).segment(CORNERS[3])
    return lines.arc((-RADIUS, 0), CORNERS[0])


@pytest.mark.parametrize(
    ("make", "area"),
    [
        (wire, AREA),
        (lambda: wire().val(), AREA),
        (lambda: wire("XZ"), AREA),
        (lambda: wire("ZY").moveTo(0, 0).circle(BORE), BORED),
        (lambda: wire().extrude(9).faces(">Z"), AREA),
        (lambda: wire().extrude(9).faces("<Z").val(), AREA),
        (sketch, AREA),
        (lambda: sketch().assemble().circle(BORE, mode="s").vertices(), BORED),
        (lambda: cq.Workplane().placeSketch(sketch().assemble()), AREA),
    ],
)
def test_each_kind_of_object_gives_the_shape_as_drawn(make, area):
    contour = contour_of(make())
    profile = profile_of(contour)
    assert (profile.area, profile.moment) == approx((area, MOMENT))
    assert len(contour.outer) == 4 and not contour.warnings


def test_a_moved_workplane_or_sketch_moves_the_shape():
    placed = cq.Workplane().center(-200, 0).sketch().rect(20, 10).finalize()
    for source in (placed, cq.Workplane().center(-200, 0).rect(20, 10)):
        assert profile_of(contour_of(source)).moment == approx(-200 * 200)


def test_faces_that_overlap_are_one_shape():
    contour = contour_of(cq.Sketch().circle(20).push([(-30, 0)]).rect(60, 100))
    assert profile_of(contour).area == approx(6000 + 200 * math.pi) and not contour.warnings


def test_a_spline_and_an_ellipse_enclose_what_the_kernel_says():
    points = [(10, 40), (-30, 60), (-70, 10), (-50, -45), (10, -30)]
    drawn = cq.Workplane().spline(points).close().moveTo(-30, 0).ellipse(14, 8, 30)
    profile = profile_of(contour_of(drawn))
    face = drawn.extrude(1).faces("<Z").val()
    centre = complex(*face.Center().toTuple()[:2])
    assert (profile.area, profile.moment) == approx((face.Area(), face.Area() * centre), rel=1e-4)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: cq.Workplane().polyline([(0, 1), (9, 0), (9, 9), (0, 2)]), "gap of 1 mm"),
        (lambda: cq.Workplane().polyline([(0, 0), (8, 8), (8, 0), (0, 8)]).close(), r"\(4, 4\)"),
        (lambda: cq.Workplane().box(1, 2, 3), "it is a solid"),
        (lambda: wire().val().rotate((0, 0, 0), (1, 0, 0), 20), "tilted"),
        (cq.Workplane, "nothing is drawn"),
        (lambda: 7, "must be a DXF file's name"),
    ],
)
def test_what_is_no_closed_flat_shape_is_refused(make, words):
    with pytest.raises(cb.InputError, match=f"^outline: .*{words}"):
        contour_of(make())
