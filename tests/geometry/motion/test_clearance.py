"""Clearances, checked with real solids."""

from itertools import combinations

import pytest
from pytest import approx

import cq_balance as cb
from support import CASES
from support.built import built, solids
from support.machines import COUNTERWEIGHT, PAIR, SHAFT, crank


def near(a, b, distance):
    p, q = a.BoundingBox(), b.BoundingBox()
    return all(
        getattr(p, f"{x}min") - distance < getattr(q, f"{x}max")
        and getattr(q, f"{x}min") - distance < getattr(p, f"{x}max")
        for x in "xyz"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "solution",
    [
        crank("single", COUNTERWEIGHT, SHAFT, PAIR, engine={"rod_length": 132}),
        crank("v2-90", COUNTERWEIGHT, PAIR | {"style": "shaft"}, engine={"bank_offset": 22}),
        cb.solve(cb.load(CASES / "motorcycle-complete.toml")),
    ],
    ids=["single with shafts", "V-twin", "rod tail"],
)
def test_nothing_hits_and_no_gap_is_less_than_the_one_reported(solution):
    design = built(solution)
    owner = {f"{p.name}-{b.label}".rstrip("-"): p for p in design.parts for b in p.bodies}
    for angle in (0, 65, 180, 250):
        for (first, a), (second, b) in combinations(solids(design.pose(angle)).items(), 2):
            part = owner.get(first)
            if not part or owner.get(second) is part or second.endswith(" shaft"):
                continue
            rides = second.startswith("rod ") and part.kind in ("crankshaft", "rod tail")
            if rides:
                assert a.intersect(b).Volume() < 1e-3, (first, second, angle)
            elif near(a, b, part.clearance.distance):
                assert a.distance(b) >= part.clearance.distance - 1e-6, (first, second, angle)


def test_the_reported_clearance_to_the_skirt_is_the_real_one():
    design = cb.build(
        crank(engine={"rod_length": 132, "rod_width": 14, "bore": 60}, pin_length=26, max_radius=72)
    )
    (part,), at_bottom = design.parts, solids(design.pose(180))
    assert part.clearance.to == "piston 1"
    assert at_bottom["crankshaft"].distance(at_bottom["piston 1"]) == approx(
        part.clearance.distance, abs=0.08
    )
    assert part.clearance.distance >= 1.6


def test_a_shaft_placed_in_the_cranks_way_is_refused():
    with pytest.raises(cb.DesignError, match="would hit"):
        cb.build(crank("single", COUNTERWEIGHT, SHAFT | {"position": [0, 70]}))
