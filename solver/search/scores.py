"""The loads of many cranks at once.

Turning a throw by φ turns its term in exp(ikθ) by kφ. So each throw is solved once, and a crank's
load is a sum of turned terms.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cq_balance.solver.balance.carried import bobweights_on
from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.dynamics.mechanism import Mechanism, shaking_of
from cq_balance.solver.dynamics.spectrum import NOISE
from cq_balance.solver.model.machine import SHAKING
from cq_balance.solver.model.part_tables import ORDERS
from cq_balance.solver.shaft import beam
from cq_balance.solver.shaft.beam import Turning
from cq_balance.solver.unbalance import Reals, Vectors

from .even_cranks import Cranks, EvenCranks

LEFT, BENDING = "left", "bending"
LOAD_NAMES = [*SHAKING, *(f"torque.{order}" for order in ORDERS)]


@dataclass(frozen=True, eq=False)
class _Terms:
    """Vectors that turn `order` times as far as their throw: a row for each throw, and one more
    for what is no part of any."""

    order: int
    rows: Vectors

    def sizes(self, cranks: Cranks, steps: int) -> Reals:
        """The size of each column's sum, in a column for each crank."""
        turns = np.exp(-2j * np.pi * self.order / steps * np.arange(steps))
        return np.asarray(np.abs(self.rows[:-1].T @ turns.take(cranks).T + self.rows[-1:].T))


@dataclass(frozen=True, eq=False)
class Score:
    """A figure in N or N·m: the sum of some vectors' sizes, or the `greatest` of them.

    Differences of less than `noise` are rounding error.
    """

    terms: Sequence[_Terms]
    steps: int
    noise: float
    greatest: bool = False

    def __call__(self, cranks: Cranks) -> Reals:
        sizes = (terms.sizes(cranks, self.steps) for terms in self.terms)
        figures = np.sum([s.max(axis=0) if self.greatest else s.sum(axis=0) for s in sizes], axis=0)
        return np.where(figures > self.noise, figures, 0.0)

    def grades(self, cranks: Cranks) -> Reals:
        """The figures as whole numbers, so that those that differ by rounding alone are equal."""
        return np.rint(self(cranks) / self.noise)


Scores = dict[str, Score]


def scores(even: EvenCranks, whole: Mechanism, speed: float, plane: float) -> Scores:
    """Each load's peak, with couples about `plane`; what counterweights leave; and the bending.

    What is left is the backward first order and all the second, as the forces plus each couple over
    half the engine's length. The bending is that of the bare shaft, held at its ends, with
    bobweights of 50 %.
    """
    pieces = [whole.only(throw.rods) for throw in even.throws]
    pieces.append(replace(whole, cylinders=()))
    spectra = [shaking_of(piece).whole for piece in pieces]
    force, couple, torque = (
        np.array([getattr(spectrum, load) for spectrum in spectra]) * newtons(speed)
        for load in ("force", "couple", "torque")
    )
    ends = sorted({whole.planes[0], whole.planes[-1]})
    rocking = (couple - whole.middle * force) / ((ends[-1] - ends[0]) / 2 or np.inf)
    loads = {"force": force, "couple": (couple - plane * force) / 1000, "torque": torque / 1000}

    noise = NOISE * (sum(spectrum.size for spectrum in spectra) or 1) * newtons(speed)
    lever = (max(spectrum.reach for spectrum in spectra) + abs(plane)) / 1000

    def terms(order: int, forward: Sequence[Vectors], backward: Sequence[Vectors]) -> _Terms:
        columns = [load[:, order] for load in forward]
        columns += [load[:, -order].conj() for load in backward]  # which turns it forward
        return _Terms(order, np.array(columns).T)

    found = {
        f"{name}.{order}": Score(
            [terms(order, [load], [load])], even.steps, noise * (1 if name == "force" else lever)
        )
        for name, load in loads.items()
        for order in ORDERS
    }
    both = (force, rocking)
    found[LEFT] = Score([terms(1, (), both), terms(2, both, both)], even.steps, noise)
    carried = [bobweights_on(p, 0.5) + Turning.of_weights(p.shafts[0].masses) for p in pieces]
    moments = np.array(
        [beam.moment_matrix(c.z, ends, whole.planes) @ c.mr for c in carried], complex
    )
    bending = _Terms(1, moments * newtons(speed) / 1000)
    found[BENDING] = Score([bending], even.steps, noise * lever, greatest=True)
    return found
