"""Calling the user's function, and weighing what it gives or keeping why it failed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import cadquery as cq

from cq_balance.geometry.existing.survey.densities import Densities, weighed_bodies
from cq_balance.geometry.existing.survey.frame import ShaftFrame
from cq_balance.geometry.existing.survey.inspected_bodies import InspectedBody, contents_of
from cq_balance.geometry.kernel.exchange import kernel_guard
from cq_balance.geometry.kernel.weigh import MassProperties, combined
from cq_balance.solver.errors import BalanceError, DesignError, InputError, one_line

from .parameters import Bounds, name_of, spelled

Drawn = cq.Workplane | cq.Shape | cq.Assembly

# No change of a dimension mends these.
_BUGS = (NameError, ImportError, SyntaxError, MemoryError, RecursionError, OSError)
# Nor these, in a function that has yet to work. Later, they come of a shape that has vanished.
_LIKELY_BUGS = (TypeError, AttributeError, KeyError, NotImplementedError)


@dataclass(frozen=True, eq=False)
class Build:
    """A `shape` as it was returned, and its `bodies` with their axis on z."""

    values: dict[str, float]
    shape: Drawn
    bodies: Sequence[InspectedBody]
    properties: MassProperties
    notices: Sequence[str]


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

    make: Callable[..., Drawn]
    bounds: Bounds
    fixed: Mapping[str, object]
    densities: Densities
    frame: ShaftFrame
    builds: list[Build] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)

    @property
    def name(self) -> str:
        return name_of(self.make)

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
        if shape is not None and not isinstance(shape, Drawn):
            kind = type(shape).__name__
            raise InputError(f"{self.name} returned a {kind}, not a Workplane, Shape or Assembly")
        try:
            with kernel_guard():
                self.builds.append(self._weighed(values, shape))
        except BalanceError as error:
            if isinstance(error, _Mistake):
                raise InputError(*error.args).within(self.name) from None
            self.failures.append(Failure(values, error, raised=False))
            return None
        return self.builds[-1]

    def _weighed(self, values: dict[str, float], shape: Drawn | None) -> Build:
        if shape is None:
            why = "it returned None, not a Workplane, Shape or Assembly"
            raise DesignError(why) if self.builds else _Mistake(why)
        try:
            contents = contents_of(shape, self.name)
        except (InputError, ValueError):  # the second, from a shape that wraps nothing
            raise DesignError("its shape holds no solid") from None
        try:
            densities, doubts = self.densities.of(contents.bodies)
        except InputError as error:
            raise error if self.builds else _Mistake(*error.args) from None
        bodies, fusions = weighed_bodies(contents.bodies, densities, self.frame)
        for body in bodies:
            if not (body.solid and body.solid.isValid()):
                raise DesignError(f"the solid {body.label} is not valid")
        whole = combined(body.properties for body in bodies)
        return Build(values, shape, bodies, whole, [*contents.notices, *doubts, *fusions])


class _Mistake(InputError):
    """What is wrong with the first shape, and would be with any other."""
