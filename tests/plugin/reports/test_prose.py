import ast
import re

import pytest

import cq_balance as cb
from cq_balance.cli import main
from cq_balance.reports.display import Units
from support import EXAMPLES

INCH = Units("inch")
METRIC = r"\d (mm|kg|g|N|kN|MPa|bar|kW|m/s|km/h)\b(?!/s|/cm)"


@pytest.mark.parametrize(
    ("metric", "inch"),
    [
        ("a bore of 101.6 mm.", "a bore of 4 in."),
        ("from 18 to 47 mm on webs 1 and 8", "from 0.7087 to 1.85 in on webs 1 and 8"),
        ("between 12.7 and 25.4 mm, or 25.4–50.8 mm", "between 0.5 and 1 in, or 1–2 in"),
        ("radii of 25.4, 50.8 and 76.2 mm", "radii of 1, 2 and 3 in"),
        ("a nose of 25.4 × 50.8 mm at [-25.4, 0] mm", "a nose of 1 × 2 in at [-1, 0] in"),
        ("at web 3, 50.8 mm do not fit", "at web 3, 2 in do not fit"),
        ("a face at z = -25.4, 12.7 mm deep", "a face at z = -1 in, 0.5 in deep"),
        ("from z = 25.4 to 50.8; about z = 0", "from z = 1 to 2 in; about z = 0"),
        ("at z = 25.4 and 50.8 mm, or z = 127 mm", "at z = 1 and 2 in, or z = 5 in"),
        ("0.72 kg·mm at z = 254 and 7.2 kg·mm", "1 oz·in at z = 10 in and 10 oz·in"),
        ("drill ⌀6.35 mm at 120° and 6000 rpm", "drill ⌀0.25 in at 120° and 6000 rpm"),
        ("4448 N and 135.6 N·m, or 44.5 kN", "1000 lbf and 100 lbf·ft, or 10000 lbf"),
        ("above 800 MPa, at 6.9 bar and 74.6 kW", "above 116000 psi, at 100 psi and 100 hp"),
        ("4.536 kg, 0.9072 kg or 28.35 g", "10 lb, 2 lb or 1 oz"),
        ("1.64e+04 mm³ of 7850 kg/m³, 18.29 kg·mm²", "1 in³ of 0.284 lb/in³, 1 oz·in²"),
        ('set a.b = "45 mm" (now 50.8 mm)', 'set a.b = "45 mm" (now 2 in)'),
    ],
)
def test_quantities_in_a_sentence_are_converted(metric, inch):
    assert INCH.prose(metric) == inch
    assert Units().prose(metric) == metric


@pytest.mark.parametrize(
    "text",
    [
        'stroke of 3.48 mm is very short; bare lengths are in mm. For inches, write "3.48 in"',
        'name = "a \\"20 mm\\" disc": unknown key',
        'name = "a very long name with 20 mm in it, cut short at 30 mm...: too long',
        "give bank_offset = 27, or `thickness = 3 mm`; set cylinder.2.z = 40",
        "z = 40: must be a number",
        "bodies 2 (shim 3 mm) and 3 (pin (20 mm)) overlap",
        "M8 × 20 mm bolts, G2.5, 3.4 mm/s, 4 mains, 2 grams",
        "with a factor of 2, 40 mm is enough",
    ],
)
def test_what_is_quoted_or_unclear_is_left_alone(text):
    assert INCH.prose(text) == text


@pytest.mark.parametrize("name", ["disc 40 mm", '6" wheel', "5.4 mm", "z = 3", "2", "mm"])
def test_a_name_in_the_machine_is_left_alone(name):
    machine = cb.load(EXAMPLES / "rotor.toml").with_changes({"balancer.1.name": name})
    told = INCH.keeping(machine).prose(f"{name}-1: it clears {name}-2 by 25.4 mm")
    assert told == f"{name}-1: it clears {name}-2 by 1 in"


def messages():
    """Each formatted string of the solver and the geometry, with 25.4 for every number."""
    for folder in ("solver", "geometry", "plugin/existing"):
        for path in (EXAMPLES.parent / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.JoinedStr):
                    yield "".join(
                        v.value if isinstance(v, ast.Constant) else "25.4" if v.format_spec else "x"
                        for v in node.values
                    )


def test_no_message_in_the_source_keeps_a_metric_quantity_or_loses_a_number():
    found = [text for text in messages() if re.search(METRIC, text) and " are in " not in text]
    assert len(found) > 80
    for text in (text for text in found if not re.search(r"(read|is) in ", text)):
        told = re.sub(r'"[^"]*"|`[^`]*`', "", INCH.prose(text))
        assert not re.search(METRIC, told), text
        assert not re.search(r"25\.4(,| to| and| ×) 1 in", told), text


def test_the_command_warns_in_inches_and_its_json_stays_metric(tmp_path, capsys):
    file = tmp_path / "3 mm.toml"
    file.write_text(
        "speed = 100\n[engine]\nlayout = 'single'\nstroke = 101.6\nrod_length = 76.2\n"
        "piston_mass = 0.5\n"
    )
    with pytest.raises(SystemExit):
        main(["solve", str(file), "--units", "inch", "--json"])
    out, err = capsys.readouterr()
    assert "3 mm.toml: rod_length of 3 in is unusual for a 2 in crank" in err
    assert "rod_length of 76.2 mm is unusual for a 50.8 mm crank" in out
