"""The machine: everything that a machine file says, checked and in the solver's units; and
copies of it with some keys changed."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, model_validator

from cq_balance.solver.engine.cylinders import slider_cranks
from cq_balance.solver.engine.engine_tables import MAX_CYLINDERS, Cylinder, Engine
from cq_balance.solver.engine.firing import firing_of
from cq_balance.solver.engine.layouts import WITHOUT_GAS
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.gas.pressure_table import Pressure
from cq_balance.solver.quantities.fields import (
    FORMAT,
    Angle,
    Coordinate,
    Detail,
    Force,
    Format,
    Grade,
    Kilograms,
    LengthOrZero,
    Listed,
    MainLength,
    MassRadius,
    Name,
    OpenTable,
    Radius,
    Share,
    SomeKilograms,
    Speed,
    TwoPlanes,
    named,
)
from cq_balance.solver.quantities.proportions import ADDED_MASS, RADIUS, WHOLE_MASS
from cq_balance.solver.quantities.table import Table, read_table, tables, with_warnings
from cq_balance.solver.unbalance import Unbalance, polar

from .crank_table import Crankshaft
from .part_tables import (
    ORDERS,
    AnyBalancer,
    Contour,
    Counterweight,
    Reciprocating,
    RodCounterweight,
)

SHAKING = [f"{load}.{order}" for load in ("force", "couple") for order in ORDERS]

_MAX_UNKNOWNS = 12
_LISTS = ("cylinder", "mass", "balancer", "axle")
_SAME_THING = {"stroke": "crank_radius", "crank_radius": "stroke"}


class Mass(OpenTable):
    """Anything else that turns with the shaft: `mass` at `radius`, or their product `mr`."""

    STAND_INS: ClassVar = {"mass": 0.0, "radius": 0.0, "mr": 0.0, "angle": 0.0, "z": 0.0}

    name: Name | None = None
    mass: Annotated[Kilograms, ADDED_MASS] | None = None
    radius: Annotated[LengthOrZero, RADIUS] | None = None
    mr: MassRadius | None = None
    angle: Angle = 0
    z: Coordinate = 0

    @model_validator(mode="after")
    def _sized(self) -> Self:
        self.refuse_both("mass", "mr")
        for key in ("mass", "radius"):
            if self.mr is None and getattr(self, key) is None:
                raise InputError(f"{key} is missing; give mass and radius, or mr")
        return self

    @property
    def unbalance(self) -> Unbalance:
        mr = (self.mass or 0) * (self.radius or 0) if self.mr is None else self.mr
        return Unbalance.at(polar(mr, self.angle), self.z)


class Rotor(Table):
    """The shaft as a whole: where its two bearings are, its mass, the z of its centre of mass,
    and its ISO 21940-11 grade."""

    bearings: TwoPlanes | None = None
    centre_of_mass: Coordinate | None = None
    mass: Annotated[SomeKilograms, WHOLE_MASS] | None = None
    grade: Grade | None = None

    @model_validator(mode="after")
    def _grade_needs_mass(self) -> Self:
        if self.grade and not self.mass:
            raise InputError(mistake("grade", self.grade, "a grade needs the rotor's mass too"))
        return self


class Axle(Table):
    """A coupled axle. `coupling_mass` is at each of its two coupling-rod pins, and `share` is its
    part of the reciprocating balance; axles without one divide what is left equally."""

    name: Name | None = None
    coupling_mass: Kilograms = 0
    share: Share | None = None


class Locomotive(Table):
    """The wheels of a locomotive. Of coupled `axles`, the first is the one that is driven."""

    wheel_diameter: MainLength
    wheel_load: Force | None = None
    max_hammer_blow: Force | None = None
    axles: tuple[Axle, ...] = tables("axle", 16)
    coupling_radius: Radius | None = None
    coupling_planes: TwoPlanes | None = None
    coupling_angles: tuple[Angle, Angle] | None = None

    @model_validator(mode="after")
    def _coupled(self) -> Self:
        for key in ("coupling_radius", "coupling_planes"):
            if any(axle.coupling_mass for axle in self.axles) and getattr(self, key) is None:
                raise InputError(f"{key} is missing; the coupling rods need it")
        shares = [axle.share for axle in self.axles if axle.share is not None]
        rest = 1 - sum(shares)
        if shares and (rest < -1e-6 or (rest > 1e-6 and len(shares) == len(self.axles))):
            raise InputError(mistake("axle.share", shares, "the shares must add up to 1"))
        return self


class Existing(Table):
    """A crank that is already balanced: to a `bobweight` on each pin, or with a net `mr` for each.

    `other_pistons` are the whole masses of pistons that might be fitted to it.
    """

    bobweight: Kilograms | None = None
    mr: MassRadius | None = None
    other_pistons: Annotated[tuple[SomeKilograms, ...], Field(max_length=64), Listed] = ()

    @model_validator(mode="after")
    def _sized(self) -> Self:
        self.refuse_both("bobweight", "mr")
        if self.bobweight is None and self.mr is None:
            raise InputError("bobweight is missing; give it, or mr")
        return self


class Find(Table):
    """The loads that the values marked "?" are to `cancel`."""

    cancel: Annotated[
        tuple[Annotated[str, named(SHAKING, "load")], ...],
        Field(min_length=1),
        Listed,
        AfterValidator(lambda loads: tuple(dict.fromkeys(loads))),
    ] = ("force.1", "couple.1")


class Machine(Table):
    """An engine, compressor or rotor, and how it is to be balanced. See docs/machine-file.md."""

    format: Format = FORMAT
    name: Name = "Machine"
    speed: Speed
    kinematics: Annotated[str, named(("exact", "two-term"), "kinematics")] = "exact"
    reference_plane: Coordinate | None = None
    clearance: Detail | None = None

    engine: Engine | None = None
    cylinders: tuple[Cylinder, ...] = tables("cylinder", MAX_CYLINDERS)
    masses: tuple[Mass, ...] = tables("mass", 2000)
    balancers: tuple[AnyBalancer, ...] = tables("balancer", 32)
    crankshaft: Crankshaft | None = None
    rotor: Rotor | None = None
    locomotive: Locomotive | None = None
    existing: Existing | None = None
    pressure: Pressure | None = None
    find: Find | None = None

    @property
    def unknowns(self) -> list[str]:
        """The dotted key of each value that is "?"."""
        lists = {"mass": self.masses, "cylinder": self.cylinders}
        tables = ((name, *pair) for name, each in lists.items() for pair in enumerate(each, 1))
        return [
            f"{name}.{number}.{key}" for name, number, table in tables for key in table.unknowns
        ]

    def standing_in(self) -> "Machine":
        """The machine with some number in place of each "?", unchecked."""
        masses = tuple(mass.standing_in(n) for n, mass in enumerate(self.masses))
        cylinders = tuple(table.standing_in(n) for n, table in enumerate(self.cylinders))
        return self.model_copy(update={"masses": masses, "cylinders": cylinders})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        known = not self.unknowns  # or else some checks must wait until they are found
        cylinders = slider_cranks(self.engine, (self if known else self.standing_in()).cylinders)
        if known:
            firing_of(self.engine, cylinders)
        if problems := [*self._conflicts(bool(cylinders)), *self._unfindable()]:
            raise InputError(*problems)
        if self.pressure and known:
            from cq_balance.solver.gas.cylinder_pressures import pressure_diagrams

            cycle, two_term = (self.engine or Engine()).cycle, self.kinematics == "two-term"
            pressure_diagrams(self.pressure, cylinders, cycle, self.speed, two_term)
        return self

    def _unfindable(self) -> Iterator[str]:
        unknowns = self.unknowns
        if self.find and not unknowns:
            yield '[find] has nothing to find; write "?" for a value of a [[mass]] or [[cylinder]]'
        if len(unknowns) > _MAX_UNKNOWNS:
            yield f'{len(unknowns)} values are "?", more than the {_MAX_UNKNOWNS} allowed'
        if unknowns and self.locomotive and self.locomotive.axles:
            yield mistake(unknowns[0], "?", "it cannot be found with coupled axles")
        for key in unknowns if self.engine and self.engine.crank_angles else ():
            if key.endswith("crank_angle"):
                yield mistake(key, "?", "engine.crank_angles gives it; leave that out")

    def _conflicts(self, has_cylinders: bool) -> Iterator[str]:
        if not has_cylinders and not self.masses:
            yield "there is nothing to balance; give [engine] and its cylinders, or [[mass]] tables"
        for key in ("crankshaft", "locomotive", "existing", "pressure"):
            if getattr(self, key) and not has_cylinders:
                yield f"[{key}] needs cylinders, and this machine has none"
        if self.pressure and (name := self.engine and self.engine.layout) in WITHOUT_GAS:
            why = "[pressure] would fire above each piston, but this layout's outer two are unlike"
            yield mistake("engine.layout", name, f"{why} the middle one; leave [pressure] out")
        tails = 0
        for number, balancer in enumerate(self.balancers, 1):
            key = f"balancer.{number}"
            tails += isinstance(balancer, RodCounterweight)
            if isinstance(balancer, Reciprocating | RodCounterweight) and not has_cylinders:
                yield mistake(f"{key}.type", balancer.type, "this needs cylinders")
            elif isinstance(balancer, RodCounterweight) and tails > 1:
                yield mistake(f"{key}.type", balancer.type, "the rods already have tails")
            elif isinstance(balancer, Counterweight):
                if self.locomotive and not balancer.planes:
                    yield f"{key}.planes is missing; give the planes of the locomotive's wheels"
                if balancer.style == "crescent" and not self.locomotive:
                    yield mistake(f"{key}.style", "crescent", "this needs a [locomotive] table")

    def outlines(self) -> Iterator[tuple[str, Contour]]:
        """Each drawn envelope, after the name of its table."""
        if self.crankshaft and self.crankshaft.outline:
            yield "crankshaft", self.crankshaft.outline
        for number, balancer in enumerate(self.balancers, 1):
            if isinstance(balancer, Counterweight) and balancer.outline:
                yield f"balancer.{number}", balancer.outline

    def document(self) -> dict[str, Any]:
        """The machine as a file would give it, in the solver's units."""
        # pydantic would warn of each "?" where it expects a number.
        document = self.model_dump(
            mode="json", by_alias=True, exclude_defaults=True, warnings=False
        )
        for table, balancer in zip(document.get("balancer", ()), self.balancers, strict=True):
            table["type"] = balancer.type
        return document

    def with_changes(self, changes: Mapping[str, object]) -> "Machine":
        """A copy with other values at keys such as `engine.piston_mass` or `balancer.1.factor`."""
        standing = (text for text in self.warnings if text.partition(" = ")[0] not in changes)
        return read_table(Machine, with_warnings(changed(self.document(), changes), standing))


def changed(document: Mapping[str, Any], changes: Mapping[str, object]) -> dict[str, Any]:
    """A document with new values at dotted keys. Lists count from 1; None removes a key."""
    result = dict(document)
    for key, value in changes.items():
        try:
            result = _with_value(result, key.split("."), value)
        except LookupError as error:
            raise InputError(mistake(key, value, error.args[0])) from None
    return result


def _with_value(node: Any, path: list[str], value: object) -> Any:
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(node, list):
        if not step.isdecimal() or not 1 <= int(step) <= len(node) + 1:
            raise LookupError(f"expected a number from 1 to {len(node) + 1} in place of {step}")
        index = int(step) - 1
        entry = _with_value(node[index] if index < len(node) else {}, rest, value)
        return [*node[:index], entry, *node[index + 1 :]]
    if not isinstance(node, dict):
        raise LookupError(f"what stands before {step} is a value, not a table")
    empty: object = [] if step in _LISTS or (rest and rest[0].isdecimal()) else {}
    table = node | {step: _with_value(node.get(step, empty), rest, value)}
    return {k: v for k, v in table.items() if v is not None and k != _SAME_THING.get(step)}
