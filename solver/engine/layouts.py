"""The catalogue of engine layouts. A new layout is one row."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from cq_balance.solver.unbalance import wrapped

NUMBERINGS = ("by-throw", "by-bank", "horseshoe")


@dataclass(frozen=True)
class CylinderPosition:
    """Where a layout puts one cylinder. `throw` and `bank` count from 0."""

    throw: int
    bank: int
    crank_angle: float
    bank_angle: float
    mass_scale: float
    rod_scale: float


@dataclass(frozen=True)
class Layout:
    """Throws from front to back, each driving one cylinder in every bank. Angles in degrees."""

    title: str
    throws: tuple[float, ...]
    banks: tuple[float, ...] = (0,)
    split: float = 0  # added to the second bank's crankpin
    stagger: float = 0  # added to the banks of every second throw
    outer_mass: float = 1  # scales the moving masses of the first and last throws
    outer_rod: float = 1  # scales their rods' length

    def positions(
        self, numbering: str | None = None, mirrored: bool = False, swapped: bool = False
    ) -> tuple[CylinderPosition, ...]:
        """The cylinders in the order that they are numbered: by throw, unless told otherwise.

        A radial's banks follow one another round the circle, so by bank its rows alternate.
        A "horseshoe" runs down the first bank and back up the second.
        `mirrored` gives the crank its other hand. `swapped` reverses the order in which the crank
        passes the banks, and leaves them where they are.
        """
        listed = [
            (bank_angle + throw % 2 * self.stagger, throw, bank)
            for throw in range(len(self.throws))
            for bank, bank_angle in enumerate(self.banks)
        ]
        if numbering == "by-bank":
            listed.sort()
        elif numbering == "horseshoe":
            listed.sort(key=lambda at: (at[0], -at[1] if at[0] else at[1]))
        hand, lead = -1 if mirrored else 1, -1 if swapped else 1
        start = self.banks[1] if swapped and len(self.banks) == 2 else 0
        ends = (0, len(self.throws) - 1)
        return tuple(
            CylinderPosition(
                throw=throw,
                bank=bank,
                crank_angle=wrapped(hand * self.throws[throw] + lead * bank * self.split),
                bank_angle=wrapped(start + lead * bank_angle),
                mass_scale=self.outer_mass if throw in ends else 1,
                rod_scale=self.outer_rod if throw in ends else 1,
            )
            for bank_angle, throw, bank in listed
        )


def numberings_of(cylinders: Sequence[tuple[int, float]]) -> list[str]:
    """The numberings that fit cylinders with these throws and bank angles; the closest first."""
    throws = [throw for throw, _ in cylinders]
    down, *others = ([throw for throw, _ in run] for _, run in groupby(cylinders, lambda c: c[1]))
    back = [throw for run in others for throw in reversed(run)]
    fits = {
        "by-throw": throws == sorted(throws),
        "horseshoe": len(others) < 2 and down == sorted(down) and back == sorted(back),
        "by-bank": 1 + len(others) == len({bank for _, bank in cylinders}),
    }
    return [name for name, fit in fits.items() if fit]


def _radial(title: str, cylinders: int, rows: int = 1) -> Layout:
    banks = tuple(360 * n / cylinders for n in range(cylinders))
    return Layout(title, (0, 180)[:rows], banks, stagger=180 / cylinders)


_THREE = (0, 120, 240)
_FLAT = (0, 180, 180, 0)
_CROSS = (0, 90, 270, 180)
_SIX = (0, 120, 240, 240, 120, 0)

LAYOUTS = {
    "single": Layout("Single", (0,)),
    "twin-360": Layout("Parallel twin, 360° crank", (0, 0)),
    "twin-180": Layout("Parallel twin, 180° crank", (0, 180)),
    "twin-270": Layout("Parallel twin, 270° crank", (0, 270)),
    "inline-3": Layout("Inline three", _THREE),
    "inline-4": Layout("Inline four", _FLAT),
    "inline-4-crossplane": Layout("Inline four, cross-plane crank", _CROSS),
    "inline-5": Layout("Inline five", (0, 216, 144, 72, 288)),
    "inline-6": Layout("Inline six", _SIX),
    "v2-45": Layout("45° V-twin", (0,), (0, 45)),
    "v2-60": Layout("60° V-twin", (0,), (0, 60)),
    "v2-90": Layout("90° V-twin", (0,), (0, 90)),
    "v6-60": Layout("60° V6", _THREE, (0, 60), split=-60),
    "v6-90": Layout("90° V6, shared pins", _THREE, (0, 90)),
    "v6-90-split": Layout("90° V6, split pins", _THREE, (0, 90), split=-30),
    "v8-flatplane": Layout("Flat-plane V8", _FLAT, (0, 90)),
    "v8-crossplane": Layout("Cross-plane V8", _CROSS, (0, 90)),
    "v12": Layout("60° V12", _SIX, (0, 60)),
    "boxer-2": Layout("Boxer twin", (0, 180), stagger=180),
    "boxer-4": Layout("Boxer four", _FLAT, stagger=180),
    "boxer-6": Layout("Boxer six", (0, 180, 120, 300, 240, 60), stagger=180),
    "radial-3": _radial("Three-cylinder radial", 3),
    "radial-5": _radial("Five-cylinder radial", 5),
    "radial-7": _radial("Seven-cylinder radial", 7),
    "radial-9": _radial("Nine-cylinder radial", 9),
    "radial-2x3": _radial("Two-row six-cylinder radial", 3, rows=2),
    "radial-2x7": _radial("Two-row fourteen-cylinder radial", 7, rows=2),
    "radial-2x9": _radial("Two-row eighteen-cylinder radial", 9, rows=2),
    "dummy-piston": Layout("Single between two dummy pistons", (180, 0, 180), outer_mass=0.5),
    "junkers": Layout("Junkers opposed-piston", (180, 0, 180), outer_mass=0.5, outer_rod=1.5),
}
WITHOUT_GAS = ("dummy-piston", "junkers")  # not every piston has a cylinder head of its own
