import pytest

import cq_balance as cb

ROTOR = cb.Machine(speed=1000, masses=[{"mass": 1, "radius": 50}])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"speed": "6.000 U/min"}, 'read as 6; if the point marks thousands, write "6000 U/min"'),
        ({"speed": "12.500"}, 'write "12500"'),
        ({"mass.1.mass": "0,4 kg", "mass.1.z": "1.250 mm"}, 'mass.1.z = "1.250 mm": was read as'),
        ({"mass.2.mr": "5 gm"}, "gram-metres"),
        ({"balancer.1": {"type": "counterweight", "material": 4340}}, 'alloy, write "steel"'),
    ],
)
def test_a_value_that_may_have_been_meant_another_way_gets_a_warning(changes, words):
    (warning,) = ROTOR.with_changes(changes).warnings
    assert words in warning


@pytest.mark.parametrize(
    "changes",
    [
        {"mass.1.z": "3.480 in", "name": "0,5 litre"},
        {"speed": "16.667 Hz"},
        {"speed": "16.667", "units.speed": "Hz"},
        {"mass.2.mr": "5 g m"},
    ],
)
def test_an_ordinary_decimal_point_gets_none(changes):
    assert ROTOR.with_changes(changes).warnings == ()


def test_a_machine_made_in_code_has_warnings_too():
    machine = cb.Machine(speed="6.000 U/min", masses=ROTOR.masses)
    assert (machine.speed, len(machine.warnings)) == (6, 1)


def test_a_warning_stands_until_its_value_is_changed():
    machine = ROTOR.with_changes({"speed": "6.000 U/min"})
    assert cb.solve(machine.with_changes({"name": "Fan"})).warnings == machine.warnings
    assert cb.solve(machine.with_changes({"speed": 6000})).warnings == ()


def test_a_warning_reaches_the_command_line_and_the_json(cli, tmp_path):
    (tmp_path / "m.toml").write_text('speed = "6.000 U/min"\n[[mass]]\nmr = 1')
    (tmp_path / "r.toml").write_text('[[reading]]\nmr = "5 gm"')
    (tmp_path / "t.csv").write_text("name,mass.1.mr\na,2")
    for words, command in [
        ("6000 U/min", ("solve", tmp_path / "m.toml")),
        ("gram-metres", ("inspect", tmp_path / "r.toml")),
        ("6000 U/min", ("inspect", tmp_path / "r.toml", "--speed", "6.000 U/min")),
    ]:
        result = cli(*command, "--json")
        assert (result.status, words in result.err, words in result.out) == (0, True, True)
    result = cli("batch", tmp_path / "m.toml", tmp_path / "t.csv", "-o", tmp_path, "--solve-only")
    assert "6000 U/min" in result.err
