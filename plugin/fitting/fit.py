"""`fit`: the search, put to work on a CadQuery model, and its line of progress."""

import contextlib
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from cq_balance.geometry.existing.survey.densities import ByBody, Densities
from cq_balance.geometry.existing.survey.frame import Axis, frame_of
from cq_balance.geometry.parts.part import SOLID_LIMIT
from cq_balance.solver.errors import DesignError
from cq_balance.solver.fitting import value_search
from cq_balance.solver.fitting.samples import Samples, Values, distance
from cq_balance.solver.fitting.value_search import find_sound, search
from cq_balance.solver.quantities.fields import Value, checked
from cq_balance.solver.quantities.table import misreadings

from . import verdicts
from .result import Fit, FitError
from .target import Target, Wanted, read_target
from .user_model import Build, CadShape, Model, read_bounds, require_callable, spelled

_PATIENCE = 0.5  # seconds before progress is shown


def fit(
    make: Callable[..., CadShape],
    vary: Mapping[str, Sequence[Value]],
    fixed: Mapping[str, object] | None = None,
    *,
    mr: Value | None = None,
    angle: Value | None = None,
    target: Wanted | None = None,
    density: Value | ByBody = "steel",
    bodies: ByBody | None = None,
    axis: Axis | None = None,
) -> Fit:
    """Find the values, within the bounds in `vary`, at which `make` has a wanted unbalance.

    `mr` settles one value, and with `angle` two. A `target` settles up to four: it is the force
    and couple of a solution's counterweights, of some weights, or of an Unbalance. `density` is one
    for all, or one for each body by name; `bodies` names only those that differ. The `axis` is z
    unless it is stated. Raises FitError, which has the `nearest` fit, if the target is not met.
    """
    bounds, fixed = read_bounds(vary), {} if fixed is None else fixed
    require_callable(make, bounds, fixed)
    wanted = read_target(mr, angle, target, len(bounds))
    frame = checked("axis", "z" if axis is None else axis, frame_of)
    model = Model(make, bounds, dict(fixed), Densities.read(density, bodies), frame)
    with _progress_line() as show:
        weigher = _Weigher(model, wanted, show)
        samples = Samples(weigher.weigh, list(bounds.values()))
        if not find_sound(samples):
            _raise_never_built(model)
        search(samples, weigher.target.aim)
        if weigher.is_met:  # that shape may be far smaller than the first
            weigher.size_by(weigher.best)
            samples.reweigh(weigher.vectors)
            search(samples, weigher.target.aim)
        aim = weigher.target.aim
        idle = [list(bounds)[n] for n in value_search.idle(samples, aim)]
        jump = None if weigher.is_met else value_search.jump(samples, aim)

    best, wanted = weigher.best, weigher.target
    warnings = (
        *wanted.warnings,
        *misreadings({"density": density}),
        *verdicts.shape_warnings(model, best, axis_stated=axis is not None),
        *verdicts.no_effect(idle, wanted),
        *verdicts.failures(model),
    )
    kept = replace(model, builds=[], failures=[])  # the other shapes need not stay in memory
    reached = best.properties.unbalance
    found = Fit(dict(best.values), best.shape, reached, model.calls, warnings, best, kept, wanted)
    if weigher.is_met:
        return found
    sides = [model.builds[distance(samples.sound, side[None]).argmin()] for side in jump or ()]
    error = FitError(*verdicts.shortfall(model, wanted, best, idle, sides))
    error.nearest = found
    raise error from next((f.error for f in reversed(model.failures) if f.raised), None)


@dataclass
class _Weigher:
    """Weighs the model for the search. A shape says what size of error matters."""

    model: Model
    target: Target
    show: Callable[[str], None]

    def weigh(self, values: Values) -> list[complex] | None:
        model = self.model
        build = model.build(values)
        if build and len(model.builds) == 1:
            self.size_by(build)
        state = f"off by {100 * self.error(build):.2g} %" if build else "failed"
        where = spelled(dict(zip(model.bounds, values, strict=True)))
        self.show(f"Fitting {model.name}: build {model.calls} {state}, with {where}")
        return self.target.vectors(build.properties.unbalance) if build else None

    def size_by(self, build: Build) -> None:
        heights = np.array([body.bounds[:, 2] for body in build.bodies])
        self.target = self.target.sized_by(build.properties, float(np.ptp(heights)) / 2)

    def error(self, build: Build) -> float:
        return self.target.requirement(build.properties.unbalance).error(build.properties)

    @property
    def vectors(self) -> list[list[complex]]:
        return [self.target.vectors(build.properties.unbalance) for build in self.model.builds]

    @property
    def best(self) -> Build:
        return self.model.builds[self.target.aim.error(np.array(self.vectors)).argmin()]

    @property
    def is_met(self) -> bool:
        return self.error(self.best) <= SOLID_LIMIT


def _raise_never_built(model: Model) -> NoReturn:
    """The user's own exception is the best account of that, if there is one."""
    text = f"{model.name} gave no sound shape anywhere within its bounds"
    for failure in model.failures:
        if failure.raised:
            failure.error.add_note(f"cb.fit: {text}; this was with {spelled(failure.values)}")
            raise failure.error
    raise DesignError(text, *verdicts.failures(model))


@contextlib.contextmanager
def _progress_line() -> Iterator[Callable[[str], None]]:
    """A function that rewrites the line, which is wiped at the end.

    An editor that was started from a terminal still has it, but nobody is looking there.
    """
    stream, start, shown = sys.stderr, time.monotonic(), 0
    watched = "cq_editor" not in sys.modules and getattr(stream, "isatty", bool)()

    def show(text: str) -> None:
        nonlocal shown
        if watched and time.monotonic() - start >= _PATIENCE:
            text = text[: shutil.get_terminal_size().columns - 1]
            print(f"\r{text:{shown}}", end="", file=stream, flush=True)
            shown = len(text)

    try:
        yield show
    finally:
        if shown:
            print(f"\r{'':{shown}}\r", end="", file=stream, flush=True)
