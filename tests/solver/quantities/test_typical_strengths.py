import pytest

from cq_balance.solver.quantities.materials import is_steel, typical_strength


@pytest.mark.parametrize(
    ("density", "tensile", "steel"),
    [
        (7850, 800, True),
        (7830, 800, True),
        (7980, 520, True),
        (7100, 600, False),
        (2810, 290, False),
        (6600, 150, False),  # zinc is not taken for iron
        (1240, 40, False),  # nor a printed crank for aluminium
    ],
)
def test_a_material_is_known_by_its_density(density, tensile, steel):
    assert (typical_strength(density), is_steel(density)) == (tensile, steel)
