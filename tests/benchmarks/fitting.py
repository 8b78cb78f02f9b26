"""Count the builds that `cb.fit` takes, beside scipy's root-finders on the same CadQuery models.

    python tests/benchmarks/fitting.py [TARGETS]
    python tests/benchmarks/fitting.py --formulas [SEEDS]

Each of scipy's is stopped at its first build within 1e-6, and is not charged for a repeat. The exit
status is 1 if `cb.fit` misses, or takes over 8 builds for one value or 15 for two.
"""

import contextlib
import random
import runpy
import sys
from functools import cache
from pathlib import Path

import cadquery as cq
import numpy as np
from scipy import optimize

sys.path.insert(0, str(Path(__file__).parents[1]))

import cq_balance as cb
from cq_balance.solver.fitting.samples import Aim, Samples
from cq_balance.solver.fitting.value_search import find_sound, search
from support import EXAMPLES, formulas

LIMITS, GIVE_UP = {1: 8, 2: 15, 4: 100}, 100
Z = (0, 0, 0), (0, 0, 1)


def fan(radius=70, span=140, angle=0, z=0):
    tips = [formulas.turned(way * span / 2) * radius for way in (1, 0, -1)]
    first, middle, last = ((tip.real, tip.imag) for tip in tips)
    lobe = cq.Workplane().lineTo(*first).threePointArc(middle, last).close().extrude(15)
    hub = lobe.union(cq.Workplane().circle(22).extrude(15)).cut(cq.Workplane().cylinder(40, 12))
    return hub.rotate(*Z, angle).translate((0, 0, z))


def pear(reach):
    points = [(-0.5 * reach, 0.6 * reach), (-reach, 0), (-0.5 * reach, -0.6 * reach), (10, -25)]
    outline = cq.Workplane().moveTo(10, 25).spline(points, includeCurrent=True).close()
    return outline.extrude(14)


def flatted(flat):
    return (
        cq.Workplane()
        .circle(50)
        .extrude(20)
        .cut(cq.Workplane().center(flat + 60, 0).box(120, 120, 60))
    )


def drilled(x=45, y=0, diameter=18, angle=0):
    disc = cq.Workplane().circle(80).center(-68, 15).circle(5).extrude(12)
    return disc.cut(cq.Workplane().center(x, y).cylinder(40, diameter / 2).rotate(*Z, angle))


def pair(radius, angle, other, other_angle):
    return cq.Assembly().add(fan(radius, angle=angle)).add(fan(other, angle=other_angle, z=120))


def models():
    quiet = dict.fromkeys(["show_object", "log"], lambda *_, **__: None)
    example = runpy.run_path(str(EXAMPLES / "own_counterweight.py"), quiet)["counterweight"]
    radii, turn = (30, 120), (0, 360)
    return {
        "The example's radius": (example, {"radius": (55, 100)}),
        "A fan's radius": (fan, {"radius": (25, 250)}),
        "A fan's span": (fan, {"span": (20, 175)}),
        "A spline's reach": (pear, {"reach": (40, 120)}),
        "A flat on a disc": (flatted, {"flat": (0, 48)}),
        "A fan's radius and angle": (fan, {"radius": radii, "angle": turn}),
        "A hole's x and y": (drilled, {"x": (-45, 45), "y": (-45, 45)}),
        "A hole's size and angle": (drilled, {"diameter": (6, 30), "angle": turn}),
        "Two fans' radii and angles": (
            pair,
            {"radius": radii, "angle": turn, "other": radii, "other_angle": turn},
        ),
    }


class Over(Exception):
    pass


def builds_by(method, make, vary, wanted):
    """How many builds one of scipy's takes, from the middle of the bounds; None if it misses."""
    (low, high), errors = np.array(list(vary.values()), float).T, []
    planes = [0, 120] if len(vary) == 4 else [0]

    @cache
    def misses(*shares):
        found = cb.unbalance(make(**dict(zip(vary, low + shares * (high - low), strict=True))))
        off = np.array(
            (found - wanted).in_planes(planes) if len(vary) > 1 else [found.mr - wanted.mr]
        )
        off /= sum(map(abs, wanted.in_planes(planes)))
        errors.append(np.abs(off).sum())
        if errors[-1] <= 1e-6 or len(errors) == GIVE_UP:
            raise Over
        return off.view(float)

    def within_bounds(shares):
        return misses(*np.clip(np.atleast_1d(shares), 0, 1)).copy()

    with contextlib.suppress(Over, ValueError, RuntimeError):
        method(within_bounds, np.full(len(vary), 0.5))
    return len(errors) if errors[-1] <= 1e-6 else None


FOR_ONE = {
    "brentq": lambda f, _: optimize.brentq(lambda x: f(x)[0], 0, 1),
    "toms748": lambda f, _: optimize.toms748(lambda x: f(x)[0], 0, 1),
    "secant": lambda f, _: optimize.newton(lambda x: f(x)[0], 0.5, x1=0.6, tol=1e-12),
}
FOR_MORE = {
    "hybr": lambda f, start: optimize.root(f, start, method="hybr", tol=1e-12),
    "least_squares": lambda f, start: optimize.least_squares(f, start, bounds=(0, 1), gtol=None),
}


def builds_by_fit(make, vary, wanted):
    aims = {1: {"mr": wanted.mr}, 2: {"mr": wanted.mr, "angle": wanted.angle}}
    with contextlib.suppress(cb.FitError):
        return cb.fit(make, vary, **aims.get(len(vary), {"target": wanted})).builds


def summary(counts):
    met = [count for count in counts if count]
    spread = f"{np.mean(met):.1f} (at most {max(met)})" if met else "–"
    return spread + f", {len(counts) - len(met)} missed" * (len(met) < len(counts))


def on_solids(targets=4):
    good = True
    for name, (make, vary) in models().items():
        chance = random.Random(name)
        values = [{k: chance.uniform(*pair) for k, pair in vary.items()} for _ in range(targets)]
        wanted = [cb.unbalance(make(**each)) for each in values]
        counts = {"fit": [builds_by_fit(make, vary, each) for each in wanted]}
        for label, method in (FOR_ONE if len(vary) == 1 else FOR_MORE).items():
            counts[label] = [builds_by(method, make, vary, each) for each in wanted]
        print(name, *(f"{k} {summary(v)}" for k, v in counts.items()), sep=" | ", flush=True)
        good &= all(count and count <= LIMITS[len(vary)] for count in counts["fit"])
    return good


def on_formulas(seeds=50):
    good = True
    for family in (formulas.one_value, formulas.two_values, formulas.four_values):
        counts = []
        for name in family(random.Random(0)):
            for seed in range(2000, 2000 + seeds):
                bounds, model, wanted = formulas.case(family, name, seed)
                scale = sum(map(abs, wanted))
                trials = Samples(lambda v, m=model, s=scale: [mr / s for mr in m(v)], bounds)
                aim = Aim(np.array(wanted, complex) / scale, len(bounds) > 1)
                find_sound(trials), search(trials, aim)
                counts.append(len(trials.made) if aim.error(trials.vectors).min() <= 1e-6 else None)
        over = sum(not count or count > LIMITS[len(bounds)] for count in counts)
        print(f"{family.__name__}: {len(counts)} cases, {summary(counts)}, {over} over", flush=True)
        good &= over <= 0.01 * len(counts)
    return good


if __name__ == "__main__":
    run = on_formulas if "--formulas" in sys.argv else on_solids
    sys.exit(not run(*(int(word) for word in sys.argv[1:] if word.isdecimal())))
