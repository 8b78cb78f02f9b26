"""Finding a crank's pins, and the frame in which they lie where its machine has them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.unbalance import Reals, Unbalance, angle_of, polar

from .centre_lines import CentreLine, RoundFace
from .frame import ShaftFrame
from .inspected_bodies import list_text

_PLACE = 0.02  # of the crank radius: how nearly a pin must be where the machine has it


@dataclass(frozen=True)
class FoundPin:
    """A crankpin's centre as x + iy and z."""

    centre: complex
    z: float
    length: float

    def __str__(self) -> str:
        return f"{round(angle_of(self.centre), 1) % 360:g}°"


@dataclass(frozen=True)
class Match:
    """The machine's 0° and z = 0 lie at that `angle` and `z` of the part, which may be `reversed`
    end for end. `miss` is the furthest that a pin is from its rods, along the shaft."""

    angle: float
    z: float
    reversed: bool
    miss: float

    def frame(self, of: ShaftFrame) -> ShaftFrame:
        return of.moved(self.angle, self.z, self.reversed)

    def in_part(self, unbalance: Unbalance) -> Unbalance:
        """An unbalance in the machine's frame, as the part's own frame sees it."""
        static, moment = unbalance.static, unbalance.moment
        if self.reversed:
            static, moment = static.conjugate(), -moment.conjugate()
        return Unbalance(static, moment + static * self.z) * polar(1, self.angle)


def pins_of(lines: Sequence[CentreLine], frame: ShaftFrame) -> list[FoundPin]:
    """The journals that are parallel to the axis, off it, and stout enough to carry a rod."""
    mains = [j.radius for line in lines if line.lies_on(frame) for j in line.journals if j.convex]
    least = 0.3 * min(mains, default=0)
    beside = [line for line in lines if line.is_parallel(frame) and not line.lies_on(frame)]
    pins = [pin for line in beside for pin in _pins_on(line, frame, least)]
    return sorted(pins, key=lambda pin: pin.z)


def _is_slug(journal: RoundFace, line: CentreLine) -> bool:
    """Whether it is set into another body, along all or most of its length."""
    (front, back), covered = np.sort(journal.ends @ line.frame.way), 0.0
    for bore in line.journals:
        start, end = np.sort(bore.ends @ line.frame.way)
        if not bore.convex and abs(bore.radius / journal.radius - 1) < _PLACE:
            covered = max(covered, min(back, end) - max(front, start))
    return bool(covered > 0.95 * (back - front))


def _pins_on(line: CentreLine, frame: ShaftFrame, least: float) -> Iterator[FoundPin]:
    """A pin's collars, and its lands on either side of a groove, count as one."""
    journals = [j for j in line.journals if j.convex and j.radius > least and not _is_slug(j, line)]
    spans: list[tuple[float, float]] = []
    for front, back, radius in sorted(
        (*sorted(frame.local(j.ends)[:, 2]), j.radius) for j in journals
    ):
        if spans and front < spans[-1][1] + radius / 2:
            spans[-1] = spans[-1][0], max(back, spans[-1][1])
        else:
            spans.append((front, back))
    for front, back in spans:
        x, y, _ = frame.local(journals[0].middle)
        yield FoundPin(complex(x, y), (front + back) / 2, back - front)


def at_crank_radius(pins: Sequence[FoundPin], cylinders: Sequence[SliderCrank]) -> list[FoundPin]:
    """Those at the machine's crank radius, less any as thin as the web of a split pin."""
    radii = {cylinder.crank_radius for cylinder in cylinders}
    pins = [p for p in pins if any(abs(abs(p.centre) - r) < _PLACE * r for r in radii)]
    return [pin for pin in pins if pin.length > 0.3 * max(other.length for other in pins)]


def matches(pins: Sequence[FoundPin], cylinders: Sequence[SliderCrank]) -> list[Match]:
    """Each way to lay the pins on the machine's; first, the one that moves the part least."""
    found = list(_matches(pins, cylinders)) if pins else []
    slack = 0.02 * min((pin.length for pin in pins), default=0)
    close = [m for m in found if m.miss <= min(other.miss for other in found) + slack]
    return sorted(close, key=lambda m: (m.reversed, abs(m.angle), abs(m.z)))


def _matches(pins: Sequence[FoundPin], cylinders: Sequence[SliderCrank]) -> Iterator[Match]:
    wanted, rods = np.array([c.crankpin for c in cylinders]), np.array([c.z for c in cylinders])
    for sign in (1, -1):
        centres = np.array([complex(pin.centre.real, sign * pin.centre.imag) for pin in pins])
        zs = sign * np.array([pin.z for pin in pins])
        along = np.abs(_centred(zs) - _centred(rods)[:, None])
        for turn in np.unique(np.round(np.angle(centres / wanted[0], deg=True), 1)):
            fits = np.abs(centres * polar(1, -turn) / wanted[:, None] - 1) < _PLACE
            pin_of = np.where(fits, along, np.inf).argmin(axis=1)
            if not fits.any(axis=1).all() or len(set(pin_of)) < len(pins):
                continue
            offsets = np.array([z - rods[pin_of == n].mean() for n, z in enumerate(zs)])
            angle = np.angle(np.vdot(wanted, centres[pin_of]), deg=True)
            shift, miss = offsets.mean(), float(np.abs(offsets - offsets.mean()).max())
            if sign > 0 and abs(angle) < 0.01 and abs(shift) < pins[0].length / 10:
                angle = shift = 0.0  # it is in the machine's frame already
            yield Match(_tidy(sign * angle), _tidy(sign * shift), sign < 0, miss)


def _centred(zs: Reals) -> Reals:
    return np.asarray(zs - (zs.min() + zs.max()) / 2)


def _tidy(value: float) -> float:
    """Without the dust that a mesh's 32-bit numbers leave on a round figure."""
    return float(round(value, 2) if abs(value - round(value, 2)) < 1e-4 else value) + 0.0


def mismatch(pins: Sequence[FoundPin], cylinders: Sequence[SliderCrank]) -> str:
    """What the part has, beside what the machine has."""
    throws = {(c.throw, c.crankpin): FoundPin(c.crankpin, c.z, 0) for c in cylinders}
    wanted = sorted(throws.values(), key=lambda pin: pin.z)
    ratio = abs(wanted[0].centre) / abs(pins[0].centre)
    scaled = any(abs(ratio / unit - 1) < _PLACE for unit in (10, 25.4, 1000))
    hint = "; if it is an STL, state its unit" if scaled else ""
    return f"its crankpins are at {_places(pins)}, but the target's are at {_places(wanted)}{hint}"


def _places(pins: Sequence[FoundPin]) -> str:
    radii = list_text(list(dict.fromkeys(f"{abs(pin.centre):.4g}" for pin in pins)), 3)
    span = f", over {pins[-1].z - pins[0].z:.4g} mm" if pins[1:] else ""
    return f"{list_text(list(map(str, pins)), 8)} on a radius of {radii} mm{span}"
