"""The user's function: its arguments, calling it, and weighing what it gives or why it failed."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import cadquery as cq

from cq_balance.geometry.existing.survey.densities import Densities, weighed_bodies
from cq_balance.geometry.existing.survey.frame import ShaftFrame
from cq_balance.geometry.existing.survey.inspected_bodies import InspectedBody, contents_of
from cq_balance.geometry.kernel.exchange import kernel_guard
from cq_balance.geometry.kernel.weigh import MassProperties, combined
from cq_balance.solver.errors import (
    BalanceError,
    DesignError,
    InputError,
    mistake,
    nearest,
    one_line,
)
from cq_balance.solver.quantities.fields import checked
from cq_balance.solver.quantities.units import quantity, split_quantity, unit_sizes

Bounds = dict[str, tuple[float, float]]
CadShape = cq.Workplane | cq.Shape | cq.Assembly

# No change of a dimension mends these.
_BUGS = (NameError, ImportError, SyntaxError, MemoryError, RecursionError, OSError)
# Nor these, in a function that has yet to work. Later, they come of a shape that has vanished.
_LIKELY_BUGS = (TypeError, AttributeError, KeyError, NotImplementedError)


def read_bounds(vary: object) -> Bounds:
    """In the usual units, whichever they were typed in. Raises InputError."""
    if not isinstance(vary, Mapping) or not vary or not all(isinstance(k, str) for k in vary):
        raise InputError(mistake("vary", vary, 'must be names and bounds, as {"radius": (40, 90)}'))
    return {name: checked(f"vary.{name}", pair, _pair) for name, pair in vary.items()}


def _pair(pair: Any) -> tuple[float, float]:
    if isinstance(pair, str | Mapping) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise ValueError("must be the least and the greatest value, such as (40, 90)")
    units = [split_quantity(end)[1] if isinstance(end, str) else "" for end in pair]
    if any(units) and not all(
        unit or not quantity(end, "length") for unit, end in zip(units, pair, strict=True)
    ):
        raise ValueError("give both bounds a unit, or neither")
    kind = next((kind for unit in units for kind in unit_sizes(unit)), "length")
    low, high = sorted(quantity(end, kind) for end in pair)
    if low == high:
        raise ValueError("the bounds are the same; widen them, or move it to fixed")
    return low, high


def require_callable(
    make: Callable[..., object], bounds: Bounds, fixed: Mapping[str, object]
) -> None:
    """Raise InputError unless `make` can be called with these names."""
    if not callable(make):
        raise InputError(f"make is a {type(make).__name__}; give the function that draws the shape")
    if not isinstance(fixed, Mapping):
        raise InputError(mistake("fixed", fixed, 'must be names and values, as {"span": 140}'))
    for name in bounds.keys() & fixed.keys():
        raise InputError(f"{name} is in both vary and fixed; leave it out of one")
    try:
        signature = inspect.signature(make, follow_wrapped=False)
    except ValueError:  # it is compiled, and does not say
        return
    given, known = {**bounds, **fixed}, signature.parameters
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known.values()):
        for name in (name for name in given if name not in known):
            guess = nearest(str(name), known)
            hint = f'did you mean "{guess}"?' if guess else f"it takes {', '.join(known) or 'none'}"
            raise InputError(f"{_name_of(make)} has no parameter {name}; {hint}")
    try:
        signature.bind(**given)
    except TypeError as error:
        raise InputError(f"{_name_of(make)}: {error}; name each in vary or in fixed") from None


def _name_of(make: Callable[..., object]) -> str:
    """What the part is called: after its function, if that has a name."""
    name = str(getattr(getattr(make, "func", make), "__name__", ""))
    return name if name.isidentifier() else "part"


def spelled(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())


@dataclass(frozen=True, eq=False)
class Build:
    """A `shape` as it was returned, and its `bodies` with their axis on z."""

    values: dict[str, float]
    shape: CadShape
    bodies: Sequence[InspectedBody]
    properties: MassProperties
    warnings: Sequence[str]


@dataclass(frozen=True, eq=False)
class Failure:
    """`raised` is whether the function raised the `error`, rather than gave a useless shape."""

    values: dict[str, float]
    error: Exception
    raised: bool

    @property
    def reason(self) -> str:
        text = one_line(str(self.error))[:300]
        return f"{type(self.error).__name__}: {text}".removesuffix(": ") if self.raised else text


@dataclass(eq=False)
class Model:
    """The user's function, and every outcome of calling it."""

    make: Callable[..., CadShape]
    bounds: Bounds
    fixed: Mapping[str, object]
    densities: Densities
    frame: ShaftFrame
    builds: list[Build] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)

    @property
    def name(self) -> str:
        return _name_of(self.make)

    @property
    def calls(self) -> int:
        return len(self.builds) + len(self.failures)

    def build(self, numbers: Sequence[float]) -> Build | None:
        """None if it fails in a way that other values may cure."""
        values = dict(zip(self.bounds, numbers, strict=True))
        try:
            shape = self.make(**values, **self.fixed)
        except Exception as error:
            if isinstance(error, _BUGS) or (isinstance(error, _LIKELY_BUGS) and not self.builds):
                error.add_note(f"cb.fit called {self.name} with {spelled(values)}")
                raise
            self.failures.append(Failure(values, error, raised=True))
            return None
        if shape is not None and not isinstance(shape, CadShape):
            kind = type(shape).__name__
            raise InputError(f"{self.name} returned a {kind}, not a Workplane, Shape or Assembly")
        try:
            with kernel_guard():
                self.builds.append(self._weighed(values, shape))
        except _Mistake as error:
            raise InputError(*error.args).within(self.name) from None
        except BalanceError as error:
            self.failures.append(Failure(values, error, raised=False))
            return None
        return self.builds[-1]

    def _weighed(self, values: dict[str, float], shape: CadShape | None) -> Build:
        if shape is None:
            why = "it returned None, not a Workplane, Shape or Assembly"
            raise DesignError(why) if self.builds else _Mistake(why)
        try:
            contents = contents_of(shape, self.name)
        except (InputError, ValueError):  # the second, from a shape that wraps nothing
            raise DesignError("its shape holds no solid") from None
        try:
            densities, of_densities = self.densities.of(contents.bodies)
        except InputError as error:
            raise error if self.builds else _Mistake(*error.args) from None
        bodies, fusions = weighed_bodies(contents.bodies, densities, self.frame)
        for body in bodies:
            if not (body.solid and body.solid.isValid()):
                raise DesignError(f"the solid {body.label} is not valid")
        whole = combined(body.properties for body in bodies)
        return Build(values, shape, bodies, whole, [*contents.warnings, *of_densities, *fusions])


class _Mistake(InputError):
    """What is wrong with the first shape, and would be with any other."""
