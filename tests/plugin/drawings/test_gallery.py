"""Every kind of part, judged from the files that were written."""

import re

import cadquery as cq
import ezdxf
import numpy as np
import pytest
from pytest import approx

from support import sheets
from support.gallery import GALLERY, design_of, dxf_of, part_of, pdf_of

pytestmark = pytest.mark.slow

PAPERS = {
    "metric": [(420, 297), (594, 420), (841, 594)],
    "inch": [(17 * 25.4, 11 * 25.4), (22 * 25.4, 17 * 25.4), (34 * 25.4, 22 * 25.4)],
}
SCALES = {"metric": r"(1:[125]0*|[125]0*:1) mm", "inch": r"(1:(1|2|4|8|16|32)|(2|4|10):1) inch"}
# One of each way of drawing: a DXF takes longer to read than to write.
READ_BACK = [
    ("v8", "inch"),
    ("pressed", "metric"),
    ("lanchester-shaft", "metric"),
    ("hub", "inch"),
    ("disc", "metric"),
    ("crescent", "metric"),
    ("holes", "metric"),
    ("dummy-piston", "metric"),
]


@pytest.mark.parametrize("units", PAPERS)
@pytest.mark.parametrize("name", GALLERY)
def test_no_text_lies_on_another_or_runs_off_a_standard_sheet(name, units):
    for size, texts in sheets.pages(pdf_of(name, units)):
        assert sheets.clashes(texts, (15, 5), size - 5) == []
        assert any(size == approx(paper, abs=0.01) for paper in PAPERS[units])
    words = sheets.words_of(pdf_of(name, units))
    assert re.search(SCALES[units], words.replace(" Units", ""))
    assert ("First" if units == "metric" else "Third") + "-angle projection" in words


def test_the_check_finds_texts_that_clash():
    texts = [("a", [1, 1, 5, 3]), ("b", [4, 2, 8, 4]), ("c", [1, 5, 5, 7]), ("d", [8, 8, 11, 9])]
    assert sheets.clashes(texts, (0, 0), (10, 10)) == [("a", "b"), "d"]


@pytest.mark.parametrize(("name", "units"), READ_BACK)
def test_a_dimension_shows_what_its_points_measure_on_the_geometry(name, units):
    space = sheets.model_space(dxf_of(name, units))
    lines = sheets.segments(space, {"OUTLINE", "HIDDEN", "CENTER", "PHANTOM"})
    dimensions = space.query("DIMENSION")
    size = np.ptp([vertex.X for vertex in part_of(name).bodies[0].solid.Vertices()])
    assert len(dimensions) > 5
    assert space.doc.header["$DIMLFAC"] == approx(1 / 25.4 if units == "inch" else 1)
    for dimension in dimensions:
        dxf, style = dimension.dxf, space.doc.dimstyles.get(dimension.dxf.dimstyle).dxf
        assert re.fullmatch(r"(\d+× )?(%%c|-)?<>", dxf.text)
        figure = re.search(r"[\d.]+(?=°?$)", sheets.shown(dimension))[0]
        if dimension.dimtype == ezdxf.const.DIM_ANGULAR_3P:
            assert float(figure) == approx(sheets.measured(dimension), abs=0.00501)
            continue
        assert style.dimlfac == approx(1 / 25.4 if units == "inch" else 1)
        near = 0.501 * 10**-style.dimdec
        assert float(figure) == approx(sheets.measured(dimension) * style.dimlfac, abs=near)
        on_arc = dimension.dimtype in (ezdxf.const.DIM_RADIUS, ezdxf.const.DIM_DIAMETER)
        linear = dimension.dimtype == ezdxf.const.DIM_LINEAR
        points = [dxf.defpoint4] if on_arc else [dxf.defpoint2, *[dxf.defpoint3] * linear]
        # A centre line has a gap wherever a text stands on it.
        assert max(sheets.distance(p, lines) for p in points) < 1e-3 * size, sheets.shown(dimension)


def test_the_v8s_dimensions_are_those_of_its_machine_file_at_full_size():
    space, machine = sheets.model_space(dxf_of("v8", "inch")), design_of("v8").solution.machine
    by_kind = {}
    for each in space.query("DIMENSION"):
        by_kind.setdefault(each.dimtype, []).append(sheets.measured(each))

    def count(kind, value):
        return sum(np.isclose(by_kind[kind], value, atol=1e-3))

    table, sizes, const = machine.crankshaft, part_of("v8").dimensions, ezdxf.const
    assert count(const.DIM_LINEAR, table.main_diameter) == 5
    assert count(const.DIM_LINEAR, table.pin_diameter) == 4
    assert count(const.DIM_LINEAR, 3.48 * 25.4 / 2) >= 1
    assert sorted(by_kind[const.DIM_ANGULAR_3P]) == approx([90, 180, 270])
    assert count(const.DIM_LINEAR, sizes["length"]) == 1
    assert count(const.DIM_LINEAR, sizes["key_width"]) == 1
    assert count(const.DIM_RADIUS, sizes["fillet"]) == 2
    assert count(const.DIM_DIAMETER, sizes["bolt_circle"]) == 1
    solid = part_of("v8").bodies[0].solid
    flats = (f for f in solid.Faces() if f.geomType() == "PLANE" and abs(f.normalAt().z) > 0.999999)
    heights = {face.Center().z for face in flats}
    stations = [z - min(heights) for z in heights]
    assert len(stations) > 20
    assert [z for z in stations if not count(const.DIM_ORDINATE, z)] == []


def test_every_sheet_has_a_layout_that_plots_it_at_its_scale():
    document = sheets.model_space(dxf_of("pressed")).doc
    pages = sheets.pages(pdf_of("pressed"))
    layouts = [document.layout(name) for name in document.layout_names_in_taborder()[1:]]
    assert len(layouts) == len(pages)
    for layout, (size, _) in zip(layouts, pages, strict=True):
        assert (layout.dxf.paper_width, layout.dxf.paper_height) == approx(size, abs=0.01)
        assert layout.viewports()[-1].get_scale() == approx(1)


@pytest.mark.parametrize("name", ["v8", "slugs", "end-webs"])
def test_a_web_cut_from_its_table_of_points_is_the_solids_own(name):
    """Each tabled point of each web lies on the solid's edge, at the face that has the pin."""
    part, words = part_of(name), sheets.words_of(pdf_of(name))
    slabs = {slab.name: slab for slab in part.features.slabs}
    tables = re.findall(r"(Web \d+): outline Point [A-Za-z ]+((?:[-\d.]+ |line )+)", words)
    assert tables
    for web, cells in tables:
        slab, rows = slabs[web], re.findall(r"\d+ (\S+) (\S+) (?:line|\S+ \S+ \S+) ", cells)
        side = -1 if f"{web} Seen from the rear" in words else 1
        z = slab.back if side > 0 else slab.front
        edges = [e for e in part.bodies[0].solid.Edges() if abs(e.positionAt(0.5).z - z) < 1e-6]
        assert len(rows) >= 4
        for x, y in rows:
            point = complex(float(y), side * float(x)) * slab.turn
            vertex = cq.Vertex.makeVertex(point.real, point.imag, z)
            assert vertex.distance(cq.Compound.makeCompound(edges)) < 0.0075


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("segment-hollow-pin", ["Bore of pin 2 20 ", "Oilway 2 5 "]),
        ("slugs", ["Slug, 14 long", "Slug 4 Tungsten 17000"]),
        ("pressed", ["Pin 1 and its seats 20 ", "Grind the pin 0.05 mm larger"]),
        ("bolted-lobes", ["2× M16 × 45 mm", "Counterbore Ø26"]),
        ("ship", ["Webs 1 to 12: outline"]),
        ("holes", ["3× Ø20", "118° drill"]),
        ("dummy-piston", ["Mass 1 kg"]),
    ],
)
def test_what_is_special_to_a_part_is_on_its_drawing(name, expected):
    words = sheets.words_of(pdf_of(name))
    assert [text for text in expected if text not in words] == []
