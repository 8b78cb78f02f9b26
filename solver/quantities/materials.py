"""Densities in kg/m³ and tensile strengths in MPa.

They are typical values: weigh a sample when the last per cent matters.
"""

import re

from cq_balance.solver.errors import choose

from .units import quantity

_TYPICAL = {  # density, and the tensile strength of a grade that a crank might be made of
    "steel": (7850.0, 800.0),
    "stainless-steel": (8000.0, 520.0),
    "ductile-iron": (7100.0, 600.0),
    "cast-iron": (7200.0, 250.0),
    "aluminium": (2700.0, 290.0),
    "titanium": (4430.0, 900.0),
    "brass": (8500.0, 360.0),
    "bronze": (8800.0, 240.0),
    "lead": (11340.0, 15.0),
    "tungsten": (17000.0, 700.0),
    "tungsten-18": (18000.0, 700.0),
    "tungsten-18.5": (18500.0, 680.0),
}
MATERIALS = {name: density for name, (density, _) in _TYPICAL.items()}
_ALIASES = {
    "aluminum": "aluminium",
    "mild-steel": "steel",
    "forged-steel": "steel",
    "stainless": "stainless-steel",
    "nodular-iron": "ductile-iron",
    "sg-iron": "ductile-iron",
    "grey-iron": "cast-iron",
    "gray-iron": "cast-iron",
    "grey-cast-iron": "cast-iron",
    "gray-cast-iron": "cast-iron",
    "tungsten-heavy-alloy": "tungsten",
}
# Numbers that name an alloy, and would pass for a density.
ALLOYS = (
    dict.fromkeys(("1018", "1045", "4130", "4140", "4340", "5140", "8620"), "steel")
    | dict.fromkeys(("303", "304", "316"), "stainless-steel")
    | dict.fromkeys(("2024", "6061", "6063", "6082", "7075"), "aluminium")
)

# Grades that are far weaker than their metal's typical one, in MPa.
_WEAK_GRADES = {"mild": 400.0, "1018": 440.0, "1045": 620.0, "8620": 630.0, "6063": 190.0}

STEEL = MATERIALS["steel"]
PER_MM3 = 1e-9  # turns kg/m³ into kg/mm³


def density_of(material: object, bare: float = 1.0) -> float:
    """The density in kg/m³ of a material given by name or by density."""
    if isinstance(material, str) and (word := _without_alloy(material.strip()))[:1].isalpha():
        name = choose(word, MATERIALS | _ALIASES, "material")
        return MATERIALS[_ALIASES.get(name, name)]
    density = quantity(material, "density", bare)
    if not 100 <= density <= 25000:
        raise ValueError('a density lies between 100 and 25000 kg/m³, such as "7.85 g/cm^3"')
    return density


def _words(name: str) -> list[str]:
    return re.split(r"[\s_-]+", name.lower())


def _without_alloy(text: str) -> str:
    """The metal in "4340 steel" or "aluminium 6061"; other text as it is."""
    words = _words(text)
    name = "-".join(word for word in words if word not in ALLOYS)
    metals = {ALLOYS[word] for word in words if word in ALLOYS}
    return name if metals == {_ALIASES.get(name, name)} else text


def material_name(density: float) -> str:
    """The table's name for a density, or else the density itself."""
    names = (name for name, value in MATERIALS.items() if value == density)
    return next(names, f"{density:g} kg/m³")


def _likely(density: float) -> str | None:
    """The table's material that is nearest in density, if it is within 5 %."""
    name = min(MATERIALS, key=lambda name: abs(MATERIALS[name] - density))
    return name if abs(density / MATERIALS[name] - 1) <= 0.05 else None


def typical_strength(density: float) -> float:
    """A tensile strength in MPa. What the table lacks is taken for a plastic or a weak metal."""
    if name := _likely(density):
        return _TYPICAL[name][1]
    return 40.0 if density < 1700 else 150.0


def strength_of_grade(material: object) -> float | None:
    """The tensile strength in MPa of a weak grade that a material's name gives away."""
    words = _words(material) if isinstance(material, str) else []
    return next((_WEAK_GRADES[word] for word in words if word in _WEAK_GRADES and words[1:]), None)


def is_steel(density: float) -> bool:
    """Whether a density is that of a steel, plain or stainless."""
    return _likely(density) in ("steel", "stainless-steel")
