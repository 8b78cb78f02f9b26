"""The `[engine]` and `[[cylinder]]` tables, as the user wrote them."""

import re
import unicodedata
from typing import Annotated, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from cq_balance.solver.errors import InputError, choose, mistake
from cq_balance.solver.quantities.fields import (
    Angle,
    Coordinate,
    Inertia,
    Kilograms,
    Length,
    LengthOrZero,
    Listed,
    MainLength,
    OpenTable,
    Radius,
    SmallMass,
    named,
    whole,
)
from cq_balance.solver.quantities.proportions import DETAIL, LENGTH, PIN_MASS, PITCH
from cq_balance.solver.quantities.table import Table

from .layouts import LAYOUTS, NUMBERINGS

MAX_CYLINDERS = 256
_CYCLES = {"2": 2, "4": 4, "2-stroke": 2, "4-stroke": 4, "two-stroke": 2, "four-stroke": 4}
_CYCLES |= {"2-cycle": 2, "4-cycle": 4, "2t": 2, "4t": 4}


def _names_in(order: object) -> list[str]:
    """The cylinders' names in a firing order: "1-3-4-2", "1342", "1 → 3 → 4 → 2" or a list."""
    if isinstance(order, list | tuple):
        names = list(map(str, order))
    else:
        text = re.sub(r"(?i)#|\bn[or]\.|\band\b", " ", unicodedata.normalize("NFKC", str(order)))
        names = re.split(r"[\s,;:./>→·•・、ー‐-―−-]+", text.strip().rstrip("."))
        names = list(names[0]) if len(names) == 1 else names
        if len(names) > 2 and names[0] == names[-1]:  # the cycle, closed
            names.pop()
    return names[: MAX_CYLINDERS + 1]  # enough to be refused as too long


def _by_letter(order: object) -> list[int] | None:
    """An order with lettered banks, such as "1A-6B-5A-…" or "L1-R6-…", in numbers by bank."""
    matches = [
        re.fullmatch(r"(\d{1,3})([A-Z])|([A-Z])(\d{1,3})", n.upper()) for n in _names_in(order)
    ]
    names = [(m[2] or m[3], int(m[1] or m[4])) for m in matches if m]
    letters = sorted({letter for letter, _ in names})
    if not names or len(names) < len(matches):
        return None
    return [letters.index(letter) * (len(names) // len(letters)) + n for letter, n in names]


def _firing_order(value: object) -> object:
    return _by_letter(value) or (_names_in(value) if isinstance(value, str | int) else value)


_CylinderNumber = Annotated[int, whole(1, MAX_CYLINDERS)]
FiringOrder = Annotated[
    tuple[_CylinderNumber, ...],
    Field(min_length=1, max_length=MAX_CYLINDERS),
    BeforeValidator(_firing_order),
]
_Cycle = Annotated[int, BeforeValidator(lambda value: _CYCLES[choose(value, _CYCLES, "cycle")])]


class MovingParts(Table):
    """What `[engine]` sets for every cylinder, and a `[[cylinder]]` may set for itself."""

    crank_radius: Radius | None = None
    stroke: MainLength | None = None
    rod_length: MainLength | None = None
    offset: Annotated[Coordinate, DETAIL] | None = None

    piston_mass: Kilograms | None = None
    pin_mass: Annotated[Kilograms, PIN_MASS] | None = None
    rings_mass: SmallMass | None = None
    clips_mass: SmallMass | None = None

    rod_mass: Kilograms | None = None
    rod_cg: LengthOrZero | None = None
    big_end_mass: Kilograms | None = None
    small_end_mass: Annotated[Kilograms, PIN_MASS] | None = None
    rod_inertia: Inertia | None = None

    rotating_mass: Kilograms | None = None
    shells_mass: SmallMass | None = None
    oil_mass: SmallMass | None = None

    link_radius: Length | None = None

    bore: MainLength | None = None
    skirt: LengthOrZero | None = None
    boss_depth: LengthOrZero | None = None
    skirt_width: Length | None = None
    rod_width: Length | None = None

    @model_validator(mode="after")
    def _say_it_once(self) -> Self:
        self.refuse_both("crank_radius", "stroke")
        self.refuse_both("big_end_mass", "rod_cg")
        self.refuse_both("small_end_mass", "rod_cg")
        return self


class Engine(MovingParts):
    """Defaults for every cylinder, and what holds for the engine as a whole."""

    layout: Annotated[str, named(LAYOUTS, "layout")] | None = None
    pitch: Annotated[Length, PITCH] | None = None
    bank_offset: Annotated[Coordinate, LENGTH] | None = None
    firing_order: FiringOrder | None = None
    crank_angles: Annotated[tuple[Angle, ...], Field(max_length=MAX_CYLINDERS), Listed] = ()
    numbering: Annotated[str, named(NUMBERINGS, "numbering")] | None = None
    cycle: _Cycle = 4

    link_length: MainLength | None = None
    link_mass: Kilograms | None = None
    link_cg: LengthOrZero | None = None
    link_inertia: Inertia | None = None

    @model_validator(mode="before")
    @classmethod
    def _letters_name_banks(cls, data: object) -> object:
        if isinstance(data, dict) and _by_letter(data.get("firing_order", ())):
            if "bank" not in str(data.get("numbering") or "by-bank").lower():
                why = "a firing order with letters is numbered by bank; leave this out"
                raise InputError(mistake("numbering", data["numbering"], why))
            return data | {"numbering": "by-bank"}
        return data


class Cylinder(MovingParts, OpenTable):
    """One cylinder. Those at one `z`, or with one `throw` number, share a throw."""

    STAND_INS: ClassVar = {
        **{key: 0.0 for key in MovingParts.model_fields if key.endswith("_mass")},
        **{"crank_radius": 0.01, "stroke": 0.02, "crank_angle": 1.1, "bank_angle": 1.1, "z": 1.1},
    }

    z: Coordinate = 0
    crank_angle: Angle | None = None
    bank_angle: Angle = 0
    throw: Annotated[int, whole(0, MAX_CYLINDERS)] | None = None
    link_angle: Angle | None = None
