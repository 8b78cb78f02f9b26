"""Every change that a refusal names is read from its words, made in the file, and built."""

import re

import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.solver.quantities.table import read_table
from support.advice import followed, remedies
from support.random_machines import random_machine

ENGINE = {"stroke": 80, "rod_length": 145, "bore": 80, "skirt": 20, "piston_mass": 0.5}
ENGINE |= {"rod_mass": 0.55, "rod_cg": 40}
TIGHT = {"max_radius": 68, "web_thickness": 14, "pin_diameter": 44, "main_diameter": 52}
WEIGHT = {"type": "counterweight"}


def machine(table, *balancers, **engine):
    return {
        "speed": 3000,
        "engine": {"layout": "single"} | ENGINE | engine,
        "balancer": list(balancers or [WEIGHT]),
        "crankshaft": table,
    }


def build(document):
    return cb.build(cb.solve(read_table(cb.Machine, document)))


def refused(document):
    with pytest.raises(cb.DesignError) as refusal:
        build(document)
    assert "\n" not in str(refusal.value)
    return str(refusal.value)


def offers(document):
    """The words of each remedy, and the design that comes of following them."""
    return {words: build(followed(document, words)) for words in remedies(refused(document))}


def test_lobes_that_fall_short_are_told_how_much_external_weight_and_how_many_slugs():
    (outside, weighted), (inside, slugged) = offers(machine(TIGHT)).items()
    mr, ounces = map(float, re.search(r'"([\d.]+) kg mm".* ([\d.]+) oz·in', outside).groups())
    assert ounces == approx(mr / 0.72008, rel=5e-3)
    assert [part.check.measured.unbalance.mr for part in weighted.parts[1:]] == approx([mr, mr])
    assert weighted.solution.warnings == ()
    slugs = [body.solid.BoundingBox().xlen for body in slugged.parts[0].bodies[1:]]
    assert f"{len(slugs)} tungsten slugs, up to {max(slugs):.3g} mm" in inside
    assert "does not fit" in refused(
        followed(machine(TIGHT), outside.replace(f'"{mr:g} kg', f'"{mr / 2:g} kg'))
    )


def test_external_weights_that_are_there_already_are_made_larger():
    small = WEIGHT | {"planes": [-85, 85], "mr": 0.5}
    assert next(iter(offers(machine(TIGHT, small, WEIGHT)))).startswith("set balancer.1.mr = ")


def test_values_mean_the_same_in_a_file_in_inches():
    table = {key: size / 25.4 for key, size in TIGHT.items()}
    lengths = {
        key: ENGINE[key] / 25.4 for key in ("stroke", "rod_length", "bore", "skirt", "rod_cg")
    }
    assert len(offers(machine(table, **lengths) | {"units": {"length": "in"}})) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "engine", "why", "key"),
    [
        ({"main_diameter": 52}, {"skirt": 80}, "too low to clear the bare web", "engine.skirt"),
        ({"max_radius": 55}, {}, "the bare webs swing", "max_radius"),
        ({"pin_length": 20}, {"rod_width": 24}, "no room for rod 1", "pin_length"),
        ({}, {"layout": "twin-180", "pitch": 22, "rod_width": 22}, "room for a web", "pitch"),
        (
            {"style": "pressed", "pin_diameter": 66, "main_diameter": 34},
            {},
            "too near the main",
            "pin_diameter",
        ),
        ({"lobe": "full-circle", "pin_diameter": 46}, {"skirt": 42}, "must swing", "sector"),
        ({"flange_diameter": 190}, {"bore": 190}, "would hit piston", "flange_diameter"),
        (TIGHT | {"web_thickness": [14, 15]}, {}, "most that fits", "slugs"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_kind_of_refusal_keeps_its_reason_and_ends_in_changes_that_build(
    table, engine, why, key, recwarn
):
    document = machine(table, **engine)
    text = refused(document)
    assert why in text and key in text.partition("makes it fit")[2]
    for words in remedies(text):
        assert build(followed(document, words)).parts[0].check.ok
    assert not recwarn


@pytest.mark.slow
def test_a_change_reaches_the_cylinders_that_have_their_own_value():
    document = machine({"main_diameter": 52}) | {"engine": ENGINE}
    document["cylinder"] = [{"skirt": 80}, {"bank_angle": 120, "skirt": 80}, {"bank_angle": 240}]
    assert any(re.match(r"set cylinder.N.skirt = .* for N = 1, 2 ", s) for s in offers(document))


def test_two_faults_get_one_pair_of_changes():
    (words,) = offers(machine({"pin_length": 20, "max_radius": 55}, rod_width=24))
    assert re.fullmatch(r"set .*pin_length.*, and then set .*max_radius.*", words)


def test_three_faults_are_told_that_nothing_was_found_and_get_no_guesses():
    table = {"pin_length": 20, "max_radius": 40, "nose_diameter": 200}
    assert refused(machine(table, rod_width=24)).endswith(
        "no room for rod 1. No change of one or two values was found that makes it fit."
    )


def test_a_change_that_leaves_another_part_refused_is_not_said_to_make_it_fit():
    shaft = {"type": "shaft", "order": -1, "max_radius": 12, "thickness": 5}
    text = refused(machine({"pin_length": 20}, WEIGHT, shaft, rod_width=24))
    assert not remedies(text)
    assert re.search(r"can be made if you set crankshaft.pin_length .* but then shaft", text)


@pytest.mark.slow
def test_a_search_among_cranks_with_no_lobes_to_overload_ends_in_a_refusal():
    document, _ = random_machine(211)
    assert document["crankshaft"]["lobe_webs"] == "none"
    with pytest.raises(cb.DesignError, match="skirt comes"):
        cb.build(cb.solve(cb.Machine(**document)))
