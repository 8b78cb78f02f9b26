import json
import pickle
import subprocess
import sys

import pytest
from pytest import approx

import cq_balance as cb
from support import CASES, EXAMPLES

CLEAN = """name = "Größe 90°"
speed = 3000
[engine]
layout = "twin-270"
pitch = 88.9
stroke = 76.2
rod_length = 127
piston_mass = 0.4
[[balancer]]
type = "counterweight"
planes = [0, 88.9]
[crankshaft]
material = "ductile-iron"
"""


def answer(tmp_path, data):
    (tmp_path / "m.toml").write_bytes(data)
    solution = cb.solve(cb.load(tmp_path / "m.toml"))
    assert (solution.machine.name, solution.machine.crankshaft.material) == ("Größe 90°", 7100)
    return [solution.residual.peaks.force, *(w.unbalance.moment for w in solution.weights)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
def test_an_encoding_and_crlf_change_nothing(encoding, tmp_path):
    assert answer(tmp_path, CLEAN.replace("\n", "\r\n").encode(encoding)) == answer(
        tmp_path, CLEAN.encode()
    )


@pytest.mark.parametrize(
    "changes",
    [
        {
            "twin-270": "Twin 270",
            '"counterweight"': '"CounterWeight"',
            "ductile-iron": "DUCTILE IRON",
        },
        {"3000": '"50 Hz"', "88.9": '"3 1/2 in"', "0.4": '"400g"'},
        {
            "88.9": "3.5",
            "76.2": "3",
            "127": '"127 mm"',
            "0.4": "400",
            "[engine]": '[units]\nlength = "in"\nmass = "g"\n[engine]',
        },
    ],
    ids=["letter case", "units in values", "a units table"],
)
def test_another_spelling_changes_nothing(changes, tmp_path):
    text = CLEAN
    for old, new in changes.items():
        text = text.replace(old, new)
    assert answer(tmp_path, text.encode()) == approx(answer(tmp_path, CLEAN.encode()))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "piston_mass",
            "piston_mas",
            'engine.piston_mas = 0.4: unknown key; did you mean "piston_mass"?',
        ),
        (
            "127",
            "30",
            "engine.rod_length = 30: the rod must be longer than its crank radius of 38.1 mm",
        ),
        ("0.4", "-0.4", "engine.piston_mass = -0.4: must not be negative"),
        ("0.4", "nan", "engine.piston_mass = nan: must be a finite number"),
        ("[0, 88.9]", "[5, 5]", "balancer.1.planes = [5, 5]: two planes are in one place"),
        (
            "[0, 88.9]",
            '[0, "5 kg"]',
            'balancer.1.planes.2 = "5 kg": kg is a unit of mass, not of length',
        ),
        (
            "0.4",
            "400 g",
            'line 8: piston_mass = 400 g: needs straight quotes; write piston_mass = "400 g"',
        ),
        (
            "twin-270",
            "twin-720",
            'engine.layout = "twin-720": unknown layout; did you mean "twin-270"?',
        ),
        ('"counterweight"', '"shaft"', "balancer.1.order is missing"),
        (
            '"counterweight"',
            '"counterwait"',
            'balancer.1.type = "counterwait": unknown type; did you mean',
        ),
        ("[[balancer]]", "[balancer]", "a list of tables is written with [[double brackets]]"),
        ('"ductile-iron"', "7.1", "crankshaft.material = 7.1: a density lies between"),
        ("speed", "sped", 'sped = 3000: unknown key; did you mean "speed"?'),
        ("0.4", "0.4\nrod_mass = 0.5", "engine.rod_mass = 0.5: give rod_cg too"),
        (
            "0.4",
            "0.4\ncrank_radius = 38",
            "engine.stroke = 76.2: give crank_radius or stroke, not both",
        ),
        ("0.4", "0.4\npitch = 3", 'line 9: "pitch = 3": this key is given twice'),
        ("speed", "format = 2\nspeed", "format = 2: this release reads format 1"),
    ],
)
def test_a_mistake_gets_status_2_and_one_line_with_file_key_and_value(
    old, new, message, cli, tmp_path
):
    (tmp_path / "m.toml").write_text(CLEAN.replace(old, new), encoding="utf-8")
    result = cli("solve", tmp_path / "m.toml")
    (line,) = result.err.splitlines()
    assert (result.status, result.out) == (2, "")
    assert line.startswith(f"error: {tmp_path / 'm.toml'}: ") and message in line


def test_all_mistakes_come_at_once(cli, tmp_path):
    text = CLEAN.replace("0.4", '"1,250 g"').replace("127", "5 in").replace("planes", "plains")
    (tmp_path / "m.toml").write_text(text.replace("3000", '"3000 mm"'), encoding="utf-8")
    assert len(cli("solve", tmp_path / "m.toml").err.splitlines()) == 4


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (bytes(range(256)) * 9, "save it as UTF-8"),
        ('name = "Двигатель"'.encode("cp1251"), "save it as UTF-8"),
        (b"#" * 1_000_001, "limit of 1 MB"),
        (b"speed = 1\n" + b"[[cylinder]]\n" * 300, "more than the 256"),
        (b"speed = 1\n" + b"[[mass]]\n" * 2001, "mass has 2001 entries, more than the 2000"),
        (b"a = " + b"[" * 9000, "deeply nested"),
        (b"a." * 400_000 + b"a = 1", "deeply nested"),
        (b"a = [" + b"1," * 400_000 + b"]", "limit of 50000 values"),
        (b"speed = 0x" + b"1" * 9000, "too long"),
        (rb"{\rtf1\ansi speed = 1}", "rich text"),
        (b"speed = 30" + bytes(4000), "not plain text"),
        (b"[[reading]]\nmr = 1", "give it to cq-balance inspect"),
    ],
    ids=lambda case: case if isinstance(case, str) else "",
)
def test_a_file_that_is_no_machine_is_refused(data, message, cli, tmp_path):
    if data is not None:
        (tmp_path / "m.toml").write_bytes(data)
    result = cli("build", tmp_path / "m.toml", "-o", tmp_path / "out")
    assert (result.status, message in result.err, (tmp_path / "out").exists()) == (2, True, False)


def test_a_400_kg_piston_on_a_small_crank_gets_a_warning_that_suggests_grams(cli, tmp_path):
    (tmp_path / "m.toml").write_text(CLEAN.replace("0.4", "400"), encoding="utf-8")
    result = cli("solve", tmp_path / "m.toml", "--json")
    assert (result.status, 'write "400 g"' in result.err) == (0, True)
    assert len(json.loads(result.out)["warnings"]) == 1


@pytest.mark.parametrize(
    "path", sorted(set(CASES.glob("*.toml")) - {CASES / "expected.toml"}), ids=lambda p: p.stem
)
def test_a_machine_survives_the_trip_through_its_document(path):
    machine = cb.load(path)
    assert machine.with_changes({}).model_dump() == machine.model_dump()


def test_an_empty_crankshaft_table_survives_that_trip_too():
    assert cb.load(EXAMPLES / "v8.toml").with_changes({"engine.crank_radius": 40}).crankshaft


def test_solving_and_its_report_load_no_cad(tmp_path):
    script = (
        "import sys, cq_balance as cb; from cq_balance import cli;"
        "cb.write_report(cb.solve(cb.load(sys.argv[1])), sys.argv[2]);"
        "print(sorted({'cadquery', 'OCP', 'trimesh', 'scipy'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, EXAMPLES / "rotor.toml", tmp_path / "r.html"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"


def test_a_solve_loads_neither_the_gas_model_nor_the_convex_solver_unless_it_uses_them():
    script = (
        "import sys; from cq_balance.cli import app;"
        "app(['solve', sys.argv[1]], standalone_mode=False);"
        "heavy = 'daqp', 'cylinder_pressures', '.cycle', 'least_loads', '.ma';"
        "print([m for m in sys.modules if m.endswith(heavy)])"
    )
    command = [sys.executable, "-c", script, EXAMPLES / "v8.toml"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.endswith("\n[]\n")


def test_a_machine_with_rarely_used_tables_is_whole_in_a_new_process():
    trace = cb.Pressure(trace=[(angle, 11) for angle in range(0, 721, 90)])
    machine = cb.load(EXAMPLES / "v8.toml").with_changes({"pressure": trace, "rotor.mass": 25})
    script = (
        "import pickle, sys; machine = pickle.load(sys.stdin.buffer).with_changes({'speed': 1});"
        "print(machine.rotor.mass, machine.pressure.trace.pressures[0], machine.speed)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(machine), capture_output=True
    )
    assert done.stdout == b"25.0 11.0 1.0\n", done.stderr
