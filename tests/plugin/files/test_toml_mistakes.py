import random

import pytest
from pytest import approx

import cq_balance as cb

CLEAN = """speed = 3000
[engine]
layout = "single"
stroke = 80
rod_length = 150
piston_mass = 0.4
[[balancer]]
type = "counterweight"
planes = [0, 300]
radius = 30
"""


def load(tmp_path, key, line):
    lines = [line if text.startswith(key) else text for text in CLEAN.splitlines()]
    (tmp_path / "m.toml").write_text("\n".join(lines), encoding="utf-8")
    return cb.load(tmp_path / "m.toml")


@pytest.mark.parametrize(
    ("typed", "cause", "right"),
    [
        ('stroke = "3.48 in”', "closing quote is curly", 'stroke = "3.48 in"'),
        ('stroke = "3.48 in', "not closed", 'stroke = "3.48 in"'),
        ("stroke = '3.48 in", "not closed", 'stroke = "3.48 in"'),
        ('stroke = 3.48"', "inch mark", 'stroke = "3.48 in"'),
        ('stroke = "3 1/2""', "inch mark", 'stroke = "3 1/2 in"'),
        ('stroke = "3.48" in', "inside the quotes", 'stroke = "3.48 in"'),
        ("stroke: 80", "= between", "stroke = 80"),
        ("stroke＝８０", "= between", "stroke = 80"),
        ("stroke = 80;", "ends with its value", "stroke = 80"),
        ("stroke = 80 // mm", "starts with #", "stroke = 80"),
        ("stroke = 80,5", "decimal point", "stroke = 80.5"),
        ("piston mass = .4", "no spaces", "piston_mass = 0.4"),
        ("speed = 6,000", "no comma", "speed = 6000"),
        ("planes = [0 in, 12 in]", "quotes", 'planes = ["0 in", "12 in"]'),
        ("planes = 0,300", "square brackets", "planes = [0, 300]"),
        ("planes = (0, 300)", "square brackets", "planes = [0, 300]"),
        ("planes = [0; 300,5]", "decimal point", "planes = [0, 300.5]"),
        ("planes = [0 300]", "commas", "planes = [0, 300]"),
        ("planes = [0, 300", "not closed", "planes = [0, 300]"),
        ("planes = [\n0,\n12 in,\n]", "line 11", '"12 in",'),
        ("[engine", "brackets", "[engine]"),
    ],
)
def test_a_slip_gets_its_cause_and_the_line_as_it_should_be(typed, cause, right, tmp_path):
    with pytest.raises(cb.InputError) as refusal:
        load(tmp_path, typed[:5], typed)
    (problem,) = refusal.value.args
    assert cause in problem and problem.endswith(f"; write {right}")


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("speed = 6.000", "6000"),
        ('planes = "0,300"', "write [0, 300]"),
        ("planes = [0, 1,200]", "3 numbers"),
    ],
)
def test_sound_toml_that_is_likely_a_slip_gets_a_warning(typed, words, tmp_path):
    assert words in cb.solve(load(tmp_path, typed[:5], typed)).warnings[0]


def test_a_list_in_one_pair_of_quotes_is_a_list(tmp_path):
    machine = load(tmp_path, "planes", 'planes = "0 in, 10 in"')
    assert machine.balancers[0].planes == approx((0, 254), abs=1e-12)


def test_no_slip_of_the_fingers_gives_a_traceback(tmp_path):
    rng = random.Random(1)
    for _ in range(400):
        text = list(CLEAN)
        for _ in range(rng.randint(1, 4)):
            text[rng.randrange(len(text))] = rng.choice(["", *"\"'”[]{}(),;=#\n\\ ./0"])
        (tmp_path / "m.toml").write_text("".join(text), encoding="utf-8")
        try:
            cb.load(tmp_path / "m.toml")
        except cb.InputError as error:
            assert all("\n" not in problem for problem in error.args)


def test_an_ending_that_notepad_added_is_named(cli, tmp_path):
    (tmp_path / "readout.toml.txt").write_text("[[reading]]\nmr = 1")
    assert "there is readout.toml.txt" in cli("inspect", tmp_path / "readout.toml").err
    assert "rename it readout.toml" in cli("inspect", tmp_path / "readout.toml.txt").err
