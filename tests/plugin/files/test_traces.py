"""Pressure traces as test beds and spreadsheets save them."""

import csv

import numpy as np
import openpyxl
import pytest
from pytest import approx

import cq_balance as cb
from support.indicator import fired, indicated, machine

ANGLES = np.arange(-360, 360, 2.0)
MACHINE = """speed = 3000
[engine]
layout = "single"
bore = 80
stroke = 80
rod_length = 140
piston_mass = 0.4
[pressure]
trace = "p.csv"
"""
PSI = 0.0689475729


def table(head="angle,pressure (bar)", row="{a},{p}", scale=1.0, commas=False):
    lines = []
    for n, (a, p) in enumerate(zip(ANGLES, scale * fired(ANGLES), strict=True)):
        units = {"psi": p / PSI, "psig": (p - 1) / PSI, "mpa": p / 10, "pa": p * 1e5}
        others = {"t": n / 9000, "rad": np.radians(a), "v": 300 - 250 * np.cos(np.radians(a))}
        lines.append(row.format(n=n, a=a, p=p, q=fired(a - 180), **units, **others))
    body = "\n".join(lines)
    return f"{head}\n{body.replace('.', ',') if commas else body}\n"


def loaded(folder, text, more=""):
    (folder / "m.toml").write_text(MACHINE + more)
    (folder / "p.csv").write_text(text, encoding="utf-8")
    return cb.load(folder / "m.toml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(), ""),
        (
            table(
                "Bed 4\nSpeed;1500\nPeak pressure;7,1 MPa\n\nKW;PZYL1\n°KW;bar",
                "{a};{p:.3f}",
                commas=True,
            ),
            "",
        ),
        (table("CA\tp\n[deg]\t[MPa]", "{a}\t{mpa}") + "Max\t7.1\n", ""),
        (table("angle\tp_cyl_bar", "{a:.0f}\t{p:.3f}", commas=True), ""),
        (table("angle;p/bar", "{a:.0f};{p:.3f}"), ""),
        (table(",t [s],ca [deg],V [m3],P [Pa]", "{n},{t},{a},{v},{pa:e}"), ""),
        (table("Pressure (psia),Crank angle (rad)", "{psi},{rad}"), ""),
        (table("Angle,Gauge pressure (psi)", "{a},{psig}"), ""),
        (table("Angle,Pressure in psig", "{a},{psig}"), ""),
        (table("deg,dp (bar/deg),Intake (bar),T (°C),Pressure (bar)", "{a},0,1,{v},{p}"), ""),
        (table("# Crank angle (deg)  Pressure (MPa)", "  {a}   {mpa}"), ""),
        (table("angle,pressure", "{a}°,{mpa} MPa"), ""),
        (table("CA,PCYL1,PCYL2\ndeg,bar,bar", "{a},{p},{q}"), '"PCYL1 bar" was taken'),
        (table("", "{a} {p} 1.47"), "column 2 was taken"),
        (table("", "{a};{p}", commas=True), "no unit, so it was read in bar"),
        (table().replace("-300.0,1.0", "-300.0,"), "line 32 had no value"),
        (table().replace("-360.0,1.0", "-360.0,NaN"), "line 2 had no value"),
        (table().replace("-360.0", "－３６０．０"), ""),
    ],
    ids=range(18),
)
def test_a_trace_is_found_in_its_table(tmp_path, text, words):
    curve, warnings = indicated(loaded(tmp_path, text))
    assert curve(ANGLES) == approx(fired(ANGLES), abs=1e-3)
    assert words in warnings if words else not warnings


def test_bare_pressures_are_in_the_files_own_unit(tmp_path):
    given = loaded(tmp_path, table("a,p", "{a},{psi}"), '[units]\npressure = "psi"')
    curve, warnings = indicated(given.with_changes({"speed": 100}))
    assert curve(ANGLES) == approx(fired(ANGLES)) and not warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Time (s),p (bar)", "{t},{p}"), "counts time"),
        (table("angle,p (V)"), "sensor's signal"),
        (table("angle,p (MPa)"), "looks like bar"),
        (table(commas=True), "decimal comma"),
        (table().replace("-300.0,1.0", "-300.0,1.o"), 'line 32: "1.o": not a number'),
        (table().replace("-360.0", "(360.0)"), "line 2: .*not a number"),
        (table("p", "{p}"), "a column of crank angles"),
    ],
    ids=range(7),
)
def test_a_mistake_is_named_with_its_file(tmp_path, text, words):
    with pytest.raises(cb.InputError, match=rf"m\.toml: pressure\.trace.*p\.csv.*{words}"):
        loaded(tmp_path, text)


def test_python_may_name_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Run", 1, 1500], ["Run", 2, 2000]):
        book.active.append(row)
    sheet = book.create_sheet()
    for row in (["Full load"], [], [None, "Crank angle", "Pressure"], [None, "°", "kPa"]):
        sheet.append(row)
    for angle in ANGLES:
        sheet.append([None, angle, 100 * float(fired(angle))])
    book.save(tmp_path / "p.xlsx")
    curve, warnings = indicated(machine(cb.Pressure(trace=tmp_path / "p.xlsx")))
    assert curve(ANGLES) == approx(fired(ANGLES)) and not warnings


def test_a_batch_takes_traces_by_name_and_notices_a_changed_one(tmp_path, cli):
    loaded(tmp_path, table())
    (rows := tmp_path / "rows").mkdir()
    (rows / "hot.csv").write_text(table(scale=1.2))
    (rows / "t.csv").write_text("name,pressure.trace\nstock,\nhot,hot.csv\nlost,no.csv\n")
    command = "batch", tmp_path / "m.toml", "-o", tmp_path / "out", "--solve-only"
    assert "2 solved, 0 up to date, 1 failed" in cli(*command, rows / "t.csv").out
    (rows / "hot.csv").write_text(table(scale=1.3))
    assert "1 solved, 1 up to date" in cli(*command, rows / "t.csv").out
    with (tmp_path / "out" / "summary.csv").open(encoding="utf-8-sig") as file:
        _, hot, lost = csv.DictReader(file)
    assert hot["pressure.trace"] == "hot.csv" and "no such file" in lost["error"]
    assert "2 solved" in cli(*command, "--sweep", "pressure.trace=p.csv,rows/hot.csv").out


def test_degrees_before_top_dead_centre_are_reversed(tmp_path):
    rows = "".join(f"{-a},{p}\n" for a, p in zip(ANGLES, fired(ANGLES), strict=True))
    found = cb.solve(loaded(tmp_path, "Crank Angle (deg BTDC),Pressure (bar)\n" + rows))
    right = cb.solve(loaded(tmp_path, table()))
    assert found.turning_moment.power == approx(right.turning_moment.power)
    assert "its sign was reversed" in found.warnings[0]


def test_a_dropout_and_a_mark_for_no_value_are_named_with_their_angle(tmp_path):
    sound = f"\n40.0,{fired(ANGLES)[200]}\n"
    (warning,) = cb.solve(loaded(tmp_path, table().replace(sound, "\n40,0\n"))).warnings
    assert "at 40° it jumps" in warning
    with pytest.raises(cb.InputError, match=r"at 40° it jumps from .* to -999 bar"):
        loaded(tmp_path, table().replace(sound, "\n40,-999\n"))
