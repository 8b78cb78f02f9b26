"""The `[crankshaft]` table: the sizes of a crank, and the lobes that it may have."""

from typing import Annotated, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationInfo,
    WrapValidator,
    model_validator,
)

from cq_balance.solver.errors import InputError, choose, mistake
from cq_balance.solver.quantities.fields import (
    Detail,
    DetailOrZero,
    Length,
    LengthOrZero,
    Listed,
    MainLength,
    Share,
    Stress,
    listed,
    measured,
    named,
    whole,
)
from cq_balance.solver.quantities.materials import strength_of_grade
from cq_balance.solver.quantities.proportions import MAIN_LENGTH

from .part_tables import LobedPart, LobeShape, OutlineField, require_cut

_STYLES = ("one-piece", "pressed", "overhung", "bolt-on")
AIMS = ("bays", "bearings", "bending", "mass")
_LATER = ConfigDict(defer_build=True)
_LENGTH: TypeAdapter[float] = TypeAdapter(Length, config=_LATER)
_LENGTHS: TypeAdapter[tuple[float, ...]] = TypeAdapter(
    Annotated[tuple[Length, ...], Field(min_length=1)], config=_LATER
)


def _webs(value: object) -> object:
    if isinstance(value, str):
        return choose(value, ("all", "ends", "none"), "choice of webs")
    numbers = value if isinstance(value, list | tuple) else [value]
    if len(set(map(str, numbers))) < 2 or not all(type(n) is int and n > 0 for n in numbers):
        raise ValueError('must be "all", "ends", "none", or a list of two or more web numbers')
    return tuple(numbers)


def _one_or_each(value: object, _: object, info: ValidationInfo) -> object:
    """One length for every web, or a list with one for each. A union would report both ways."""
    entries = listed(value) if isinstance(value, str) else value
    if isinstance(entries, list | tuple) and len(entries) != 1:
        return _LENGTHS.validate_python(entries, context=info.context)
    one = entries[0] if isinstance(entries, list | tuple) else entries
    return None if one is None else _LENGTH.validate_python(one, context=info.context)


class Crankshaft(LobedPart):
    """Asks for a crankshaft. Whatever is left out takes sound proportions."""

    style: Annotated[str, named(_STYLES, "style")] = "one-piece"
    tensile_strength: Stress | None = None

    main_diameter: MainLength | None = None
    main_length: Length | None = None
    pin_diameter: MainLength | None = None
    pin_length: Length | None = None
    web_thickness: Annotated[Length | tuple[Length, ...] | None, WrapValidator(_one_or_each)] = None
    fillet: DetailOrZero | None = None
    shoulder: Detail | None = None
    bevel: DetailOrZero | None = None
    flying_webs: Annotated[tuple[Annotated[int, whole(1, 256)], ...], Listed] = ()

    lobe: LobeShape = "sector"
    outline: OutlineField = None
    lobe_span: Annotated[float, measured("angle", 30, 180, "degrees")] | None = None
    lobe_webs: Annotated[str | tuple[int, ...], BeforeValidator(_webs)] = "all"
    bay_balance: Share = 1
    aim: Annotated[str, named(AIMS, "aim")] = "bays"
    corner_radius: DetailOrZero | None = None

    nose_diameter: Length | None = None
    nose_length: LengthOrZero | None = None
    key_width: DetailOrZero | None = None
    key_depth: Detail | None = None

    flange_diameter: Annotated[LengthOrZero, MAIN_LENGTH] | None = None
    flange_thickness: Length | None = None
    bolt_count: Annotated[int, whole(0, 48)] = 6
    bolt_circle: MainLength | None = None
    bolt_diameter: Length | None = None

    pin_bore: LengthOrZero = 0
    oil_diameter: DetailOrZero = 0

    @model_validator(mode="before")
    @classmethod
    def _weak_grades_keep_their_strength(cls, data: object) -> object:
        """A material is kept as its density alone, which would make mild steel a crank steel."""
        if not isinstance(data, dict) or data.get("tensile_strength") is not None:
            return data
        strength = strength_of_grade(data.get("material"))
        return data | {"tensile_strength": f"{strength:g} MPa"} if strength else data

    @model_validator(mode="after")
    def _an_outline_is_cut(self) -> Self:
        require_cut(self.lobe if "lobe" in self.model_fields_set else None, self.outline)
        if self.outline and self.style == "bolt-on":
            why = 'lobes of style = "bolt-on" have a shape of their own; leave out one or the other'
            raise InputError(self.outline.remark(why))
        return self

    @model_validator(mode="after")
    def _overhung_has_no_tail(self) -> Self:
        if self.style == "overhung" and self.flange_diameter:
            why = "an overhung crank ends at its pin, and has no flange"
            raise InputError(mistake("flange_diameter", self.flange_diameter, why))
        return self
