"""DXF files as CAD programs save them. The lobe's area and moment are closed forms."""

import cmath
import math
import random
from functools import partial
from itertools import pairwise

import pytest
from ezdxf.math import rational_bspline_from_arc
from pytest import approx

import cq_balance as cb
from cq_balance.files.named import contour_of
from cq_balance.geometry.kernel.exchange import write_dxf
from cq_balance.geometry.outlines.envelopes import bore_of, profile_of
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.primitives import circle, keyed_bore, segment
from cq_balance.solver.quantities.standard_sizes import key_for
from support.dxf import AREA, BLOCK, BORE, BORED, CORNERS, MOMENT, RADIUS, box, lobe, loose, saved


@pytest.fixture
def read(tmp_path):
    return lambda *draws, **how: contour_of(saved(tmp_path / "lobe.dxf", *draws, **how))


def assert_is_the_lobe(contour, *words, area=BORED, rel=1e-9):
    profile = profile_of(contour)
    assert (profile.area, profile.moment) == approx((area, MOMENT), rel=rel)
    assert len(contour.warnings) == len(words)
    assert all(word in warning for word, warning in zip(words, contour.warnings, strict=True))


def block_and_bore(space):
    space.add_lwpolyline(CORNERS)
    space.add_circle((0, 0), BORE)


def old_polyline(space):
    points = [(x, y, -(n == 3)) for n, (x, y) in enumerate(reversed(CORNERS))]
    space.add_polyline2d(points, format="xyb", close=True)
    space.add_circle((0, 0), BORE)


def mirrored(space):
    block_and_bore(space)
    space.add_arc((0, 0), RADIUS, 270, 90, dxfattribs={"extrusion": (0, 0, -1)})


def mirrored_polyline(space):
    points = [(-x, y, -(n == 3)) for n, (x, y) in enumerate(CORNERS)]
    space.add_lwpolyline(points, format="xyb", close=True, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_ellipse((0, 0), (0, BORE), 1)


def overlapping(space):
    loose(space)
    loose(space)
    space.add_line((BLOCK, -10), (BLOCK, 30))
    space.add_line((BLOCK + 0.004, -RADIUS), (0.003, -RADIUS))
    space.add_line((BLOCK, 20), (BLOCK, RADIUS))
    space.add_arc((0, 0), RADIUS, 100, 200)


def lapped(space):
    block_and_bore(space)
    space.add_arc((0, 0), RADIUS, 90, 200)
    space.add_arc((0, 0), RADIUS, 170, 270)


def nested_blocks(space):
    inner, outer = (space.doc.blocks.new(name) for name in ("inner", "outer"))
    inner.block.dxf.base_point = (5, 6)
    lobe(inner, 10, at=(50, 60))
    outer.add_blockref("inner", (3, 0), {"xscale": -2, "yscale": 2})
    space.add_blockref("outer", (15, 0), {"xscale": 5, "yscale": 5, "rotation": 180})


def rational_spline(space):
    block_and_bore(space)
    space.add_spline().apply_construction_tool(rational_bspline_from_arc((0, 0), RADIUS, 90, 270))


def annotated(space):
    loose(space)
    document = space.doc
    space.add_linear_dim((0, 90), (-RADIUS, 0), (BLOCK, 0)).render()
    space.add_text("LOBE").set_placement((-40, 10))
    space.add_leader([CORNERS[1], (60, -90), (70, -90)])
    space.add_hatch().paths.add_polyline_path([(0, 0), (200, 0), (0, 200)])
    space.add_xline((0, 0), (1, 1))
    space.add_line((-90, 0), (90, 0))
    space.add_line((0, -90), (0, 90))
    space.add_line((0, 0), CORNERS[2])
    space.add_circle((0, 0), 50, {"linetype": "CENTER"})
    document.layers.add("pitch", linetype="DASHDOT")
    document.layers.add("old").freeze()
    document.layers.add("older").off()
    for n, layer in enumerate(("pitch", "old", "older", "Construction", "Defpoints")):
        space.add_circle((0, 0), 100 + n, {"layer": layer})
    box(document.paperspace(), -200, -200, 200, 200)


def exploded_dimension_and_hatch(space):
    loose(space)
    for y in (-RADIUS, RADIUS):
        space.add_line((BLOCK, y), (62, y))
        space.add_lwpolyline([(60, y), (59.5, y * 0.96), (60.5, y * 0.96)], close=True)
    space.add_line((60, -RADIUS * 0.97), (60, RADIUS * 0.97))
    for y in (-5, 5):
        space.add_line((math.sqrt(BORE**2 - y**2), y), (BLOCK, y))


@pytest.mark.parametrize(
    "draw",
    [
        *(lobe, loose, old_polyline, mirrored, mirrored_polyline, overlapping, lapped),
        *(nested_blocks, rational_spline, annotated, exploded_dimension_and_hatch),
    ],
)
def test_every_way_of_drawing_the_lobe_gives_its_four_edges_and_no_warning(read, draw):
    contour = read(draw)
    assert_is_the_lobe(contour, rel=1e-6)
    assert len(contour.outer) == 4


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_each_version_is_read_as_text_and_as_binary(read, version, fmt):
    words = ["gives no unit"] * (version == "R12")
    assert_is_the_lobe(read(loose, version=version, fmt=fmt), *words)


@pytest.mark.parametrize(
    "resave",
    [
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n") + b"\r\n\x1a",
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.replace(b"ANSI_1252", b"ANSI_932").replace(b"@", "外形".encode("cp932")),
    ],
)
def test_encodings_and_line_ends_change_nothing(tmp_path, resave):
    path = saved(tmp_path / "a.dxf", partial(lobe, layer="@"), version="R2000")
    path.write_bytes(resave(path.read_bytes().replace(b"\r", b"")))
    assert_is_the_lobe(contour_of(path))


@pytest.mark.parametrize("header", ["", "0 SECTION 2 HEADER 9 $ACADVER 1 AC1009 0 ENDSEC"])
def test_a_scripts_bare_file_with_decimal_commas_is_read(tmp_path, header):
    polyline = "0 LWPOLYLINE 8 0 90 2 70 1 10 0 20 -20,5 10 0 20 20,5 42 1"
    text = f"{header} 0 SECTION 2 ENTITIES {polyline} 0 ENDSEC 0 EOF"
    (path := tmp_path / "a.dxf").write_text("\n".join(text.split()))
    assert profile_of(contour_of(path)).moment == approx(-2 / 3 * 20.5**3)


@pytest.mark.parametrize(("code", "size"), [(1, 25.4), (2, 304.8), (5, 10), (6, 1000)])
def test_the_files_own_unit_is_honoured(read, code, size):
    assert_is_the_lobe(read(partial(lobe, unit=size), units=code))


def test_without_a_unit_the_warning_gives_the_size_and_the_name_can_settle_it(read, tmp_path):
    def imperial(space):
        space.doc.header["$MEASUREMENT"] = 0

    assert_is_the_lobe(read(lobe, imperial, units=0), "read in mm")
    assert_is_the_lobe(read(lobe, units=6), "would make it many metres across")
    inches = read(partial(lobe, unit=25.4), imperial, units=0)
    assert_is_the_lobe(inches, "read in in, which makes it 95 × 140 mm")
    saved(path := tmp_path / "a (2).dxf", partial(lobe, unit=10))
    assert_is_the_lobe(contour_of(f"{path} (cm)"))


def test_a_guess_at_the_unit_is_told_even_when_the_weight_is_refused(tmp_path):
    path = saved(tmp_path / "lobe.dxf", partial(lobe, unit=25.4), units=0)
    with pytest.warns(UserWarning, match="gives no unit"), pytest.raises(cb.DesignError):
        cb.counterweight(20, thickness=15, bore=24, outline=path)


def test_a_tiny_gap_is_closed_and_a_wider_one_is_told(read):
    assert_is_the_lobe(read(partial(loose, gap=0.008)))
    assert_is_the_lobe(read(partial(loose, gap=0.04)), "a gap of 0.04 mm at (0, -70) was closed")


def test_a_flattened_arc_in_rounded_numbers_is_few_edges_again(read):
    rim = [cmath.rect(RADIUS, math.pi * (0.5 + n / 3000)) for n in range(3001)]
    lines = list(pairwise((round(p.real, 3), round(p.imag, 3)) for p in rim))
    random.Random(1).shuffle(lines)
    contour = read(block_and_bore, lambda space: [space.add_line(*line) for line in lines])
    assert_is_the_lobe(contour, rel=1e-4)
    assert len(contour.outer) <= 6


def test_a_coarse_polygon_keeps_its_sides(read):
    corners = [cmath.rect(50, math.tau * n / 24) for n in range(24)]
    contour = read(lambda s: s.add_lwpolyline([(p.real, p.imag) for p in corners], close=True))
    assert profile_of(contour).area == approx(12 * 50**2 * math.sin(math.tau / 24))


def test_a_stretched_block_makes_an_ellipse_of_a_circle(read):
    def draw(space):
        space.doc.blocks.new("disc").add_circle((1, 0), 10)
        space.add_blockref("disc", (0, 0), {"xscale": 6, "yscale": 4})

    profile = profile_of(read(draw))
    assert (profile.area, profile.moment / profile.area) == approx((math.pi * 2400, 6), rel=2e-4)


def test_splines_are_read_from_control_points_and_from_fit_points(read):
    def parabola(space):
        space.add_open_spline([(0, 60), (-100, 0), (0, -60)], degree=2)
        space.add_line((0, 60), (0, -60))

    def ring(space):
        points = [cmath.rect(50, math.tau * n / 16) for n in range(16)]
        space.add_spline([(p.real, p.imag) for p in points]).closed = True

    assert profile_of(read(parabola)).area == approx(2 / 3 * 120 * 50, rel=1e-4)
    assert profile_of(read(ring)).area == approx(math.pi * 50**2, rel=2e-4)


def test_a_belt_round_two_whole_circles_is_followed(read):
    def draw(space):
        for n in (-1, 1):
            space.add_circle((30 * n - 10, 0), 20)
            space.add_line((-40, 20 * n), (20, 20 * n))

    contour = read(draw)
    assert profile_of(contour).area == approx(math.pi * 400 + 2400)
    assert "the outermost were followed" in contour.warnings[0]


def test_a_line_that_runs_past_the_corners_is_trimmed(read):
    contour = read(
        lambda s: s.add_arc((0, 0), 60, 90, 270), lambda s: s.add_line((0, -75), (0, 66))
    )
    assert profile_of(contour).area == approx(1800 * math.pi) and "trimmed" in contour.warnings[0]


def test_a_lobe_on_a_sheet_is_found_and_set_on_its_bore(read):
    def sheet(space):
        box(space, 0, 0, 420, 297)
        box(space, 10, 10, 410, 287)
        box(space, 230, 12, 408, 60)
        space.add_text("CRANK").set_placement((240, 20))
        box(space, 30, 80, 50, 220)  # a side view

    contour = read(sheet, partial(lobe, at=(200, 150)))
    assert_is_the_lobe(contour, "border", "title block", "bore, at (200, 150)", "of 2 separate")


def test_a_square_plate_with_a_bore_and_a_name_is_no_sheet(read):
    def plate(space):
        box(space, -150, -80, 50, 80)
        space.add_circle((0, 0), 20)
        space.add_text("PLATE").set_placement((-100, 0))
        space.add_lwpolyline(
            [(-90, 30, 1), (-90, 40, 0), (-120, 40, 1), (-120, 30, 0)], "xyb", close=True
        )

    assert profile_of(read(plate)).area == approx(32000 - math.pi * 425 - 300)


def test_of_several_shapes_that_round_the_axis_is_taken(read):
    assert_is_the_lobe(read(partial(lobe, at=(200, 0)), lobe), "of 2 separate shapes")


def test_circles_for_the_bolts_pitch_the_sweep_and_the_pin_are_left_out(read):
    def bolts(space):
        for centre, radius in (((0, 0), 40), ((0, 40), 4), ((0, -40), 4)):
            space.add_circle(centre, radius)

    assert_is_the_lobe(read(lobe, bolts), "pitch circle", area=BORED - 32 * math.pi)
    assert_is_the_lobe(read(lobe, lambda s: s.add_circle((0, 0), 90)), "swept circle")
    assert_is_the_lobe(read(lobe, lambda s: s.add_circle((40, 0), 22)), "crosses it at (25, ")


def test_a_lobe_beside_the_shafts_circle_stays_where_it_is(read):
    def draw(space):
        space.add_circle((0, 0), 25)
        box(space, -80, -40, -30, 40)
        space.add_circle((-50, 0), 5)

    profile = profile_of(read(draw))
    assert profile.moment == approx(-55 * 4000 + 50 * 25 * math.pi)


@pytest.mark.parametrize("throw", [12, 20, 23.9])
def test_a_journal_and_a_pin_that_overlap_are_one_hole_about_the_bore(read, throw):
    contour = read(lobe, lambda s: s.add_circle((-throw, 0), BORE))
    angle = 2 * math.acos(throw / 2 / BORE)
    lens, profile = BORE**2 * (angle - math.sin(angle)), profile_of(contour)
    assert profile.area == approx(BORED - math.pi * BORE**2 + lens)
    assert bore_of(profile) == 2 * BORE and not contour.warnings


def test_a_keyway_may_be_a_rectangle_across_the_bore(read):
    profile = profile_of(read(lobe, lambda s: box(s, -15, -4, -5, 4)))
    shared = 4 * math.sqrt(BORE**2 - 16) + BORE**2 * math.asin(4 / BORE) - 40
    assert profile.area == approx(BORED - 80 + shared) and bore_of(profile) == 2 * BORE


def test_a_shoulder_round_the_bore_is_no_hole(read):
    assert_is_the_lobe(read(lobe, lambda s: s.add_circle((0, 0), 20)), "shoulder")


@pytest.mark.parametrize("inner", [0, 30])
def test_the_shafts_circle_shows_the_axis_though_it_is_not_in_the_outline(read, inner):
    def half_ring(space):
        ends = [(70, 1), (-70, 0), *([(-inner, -1), (inner, 0)] if inner else [])]
        space.add_lwpolyline([(105, 148 + y, bulge) for y, bulge in ends], "xyb", close=True)
        space.add_circle((105, 148), BORE)

    contour = read(half_ring)
    assert profile_of(contour).moment == approx(-2 / 3 * (70**3 - inner**3))
    assert "bore, at (105, 148)" in contour.warnings[0]


def test_a_web_is_set_on_its_journal_though_its_rim_is_in_pieces_shorter_than_its_boss(read):
    def web(space):
        rim = [cmath.rect(60, math.radians(a)) for a in range(180, 361, 30)]
        bulges = [math.tan(math.radians(7.5)) * (1 + 0.01 * (-1) ** n) for n in range(6)]
        points = zip([*rim, 24 + 33j, -24 + 33j], [*bulges, 0, 1, 0], strict=True)
        space.add_lwpolyline(
            [(105 + p.real, 148 + p.imag, b) for p, b in points], "xyb", close=True
        )
        space.add_circle((105, 148), 16)
        space.add_circle((105, 181), 18)

    assert "32 mm bore, at (105, 148)" in read(web).warnings[0]


def test_a_circle_of_four_bezier_curves_is_a_bore_of_its_own_size(read):
    def quarters(space):
        for way in (20, 20j, -20, -20j):
            points = [300 + 200j + way * p for p in (1, 1 + 0.55228475j, 0.55228475 + 1j, 1j)]
            space.add_open_spline([(p.real, p.imag) for p in points])

    contour = read(partial(lobe, at=(300, 200), bore=False), quarters)
    assert_is_the_lobe(contour, "40 mm bore", area=AREA - 400 * math.pi, rel=1e-6)


def test_an_envelope_in_broken_lines_is_taken_before_the_shaft(read):
    phantom = partial(lobe, bore=False, linetype="PHANTOM")
    assert_is_the_lobe(read(phantom), "broken lines", area=AREA)
    assert_is_the_lobe(read(phantom, lambda s: s.add_circle((0, 0), BORE)), "broken lines")


def test_our_own_files_read_back(tmp_path):
    drawn = Profile(segment(70, -30), (keyed_bore(24, key_for(24)), circle(45 + 0j, 4)))
    write_dxf(drawn, tmp_path / "own.dxf", pitch_diameter=150)
    contour = contour_of(tmp_path / "own.dxf")
    found = profile_of(contour)
    assert (found.area, found.moment) == approx((drawn.area, drawn.moment)) and not contour.warnings


def polyline(*points, close=True):
    return lambda space: space.add_lwpolyline(points, close=close)


def bore(space):
    space.add_circle((0, 0), 3)


def short_sides(space):
    for a, b in pairwise([-40 - 40j, 40 - 40j, 40j, -40 - 40j]):
        space.add_line(*((p.real, p.imag) for p in (a, b + (a - b) / 200)))


def own_block(space):
    space.doc.blocks.new("a").add_blockref("a", (1, 1))
    space.add_blockref("a", (0, 0))


@pytest.mark.parametrize(
    ("draws", "words"),
    [
        ([partial(loose, gap=0.5)], r"open: .*gap of 0.5 mm from \(0(.5)?, -70\) to \(0(.5)?, -70"),
        ([block_and_bore], "gap of 140 mm"),
        ([lambda s: s.add_arc((0, 0), 70, 80, 280), bore], r"open: .*\(12.155, -?68.937\)"),
        ([short_sides, bore], "open: .* and 2 more"),
        ([polyline((-30, -20), (50, 20), (50, -20), (-30, 20)), bore], r"itself at \(10, 0\)"),
        ([polyline((-30, -20), (9, 0), (50, 20), (50, -20), (9, 0), (-30, 20))], r"at \(9, 0\)"),
        ([partial(lobe, at=(900, 500), bore=False)], r"from the origin.*axis at \(0, 0\)"),
        ([lambda s: s.add_text("lobe")], "no lines, arcs or curves, only TEXT"),
        ([own_block], "placed within itself"),
    ],
)
def test_what_is_no_outline_is_refused_with_its_place(read, draws, words):
    with pytest.raises(cb.InputError, match=rf'^outline = ".*lobe.dxf": .*{words}'):
        read(*draws)


def test_a_gap_is_placed_in_the_files_own_unit(read):
    with pytest.raises(cb.InputError, match=r"gap of 0.1 in from \(-2, -1\) to \(-2, -0.9\)"):
        read(polyline((-2, -1), (1, -1), (1, 1), (-2, 1), (-2, -0.9), close=False), units=1)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: b"", "the file is empty"),
        (lambda data: data[: data.index(b"AcDbCircle")], "cut off"),
        (lambda data: b"AC1032\0\0" + data, "DWG file; save the drawing as DXF"),
        (lambda data: b"x,y\n1,2\n", "not a DXF file"),
        (lambda data: data.replace(b"\n25.0", b"\n1e300"), "damaged"),
        (lambda data: data.replace(b"AcDbLine\n", b""), "damaged"),
        (lambda data: data.replace(b"\n25.0\n", b"\n2S.0\n"), r'line \d+, "2S.0", is no number'),
    ],
)
def test_a_bad_file_is_refused_in_one_line(tmp_path, damage, words):
    path = saved(tmp_path / "a.dxf", loose)
    path.write_bytes(damage(path.read_bytes().replace(b"\r", b"")))
    with pytest.raises(cb.InputError, match=rf'^outline = ".*a.dxf": .*{words}.*$'):
        contour_of(path)
