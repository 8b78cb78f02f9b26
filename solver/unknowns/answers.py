"""Every distinct answer, by descent from many seeded starts."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cq_balance.solver.errors import InputError
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.unbalance import Reals, wrapped

from .conditions import Conditions, Unknown

FoundValues = dict[str, float]  # by dotted key

_MOST_STEPS = 200  # of a descent
_STARTS, _ROUNDS = 256, 16  # more rounds follow while each brings a new answer
_EXACT = 1e-10  # of the largest m·r
_SAME = 1e-4  # of an unknown's size; in radians for an angle
_NUDGE = 0.05
_FEW = 8  # answers; among more, some are seldom reached


@dataclass(frozen=True)
class Found:
    """The `answers` to so many independent `conditions`: that the `loads` vanish.

    If they are not `exact` they are the nearest. The loads may be those that are left
    `with_counterweights`.
    """

    answers: tuple[FoundValues, ...]
    loads: tuple[str, ...]
    conditions: int
    exact: bool
    with_counterweights: bool
    warnings: tuple[str, ...]


def find_unknowns(machine: Machine) -> tuple[Machine, Found]:
    """The machine with its first answer filled in. Raises InputError if it is not determined."""
    asked, random = Conditions(machine), np.random.default_rng(0)
    unknowns = asked.unknowns
    guesses = _guesses(unknowns, random).clip(asked.low, asked.high)
    count = asked.count(guesses, random)
    _require_determined(asked, asked.slopes(guesses[:16]), count)

    isolated, endless, settled = _search(asked, random)
    points = isolated if len(isolated) else endless[:1]
    miss = float(asked.miss_sizes(points).min())
    possible, refusals = _possible(machine, [_answer(asked, x) for x in points])
    possible.sort(key=lambda pair: _preference(unknowns, *pair))
    answers = tuple(answer for answer, _ in possible)[: None if miss <= _EXACT else 2]
    warnings = [
        *_no_exact_answer(asked, count, miss),
        *_endless_warnings(asked, endless, alone=not len(isolated)),
        *_limit_warnings(unknowns, answers[0]),
        *refusals[:1],
        *([] if settled else ["there may be more answers, for new ones were still being found"]),
    ]
    found = Found(
        answers, asked.loads, count, miss <= _EXACT, asked.factor is not None, tuple(warnings)
    )
    return possible[0][1], found


def _search(asked: Conditions, random: np.random.Generator) -> tuple[Reals, Reals, bool]:
    """The points of `_distinct`, and whether the last round of starts added no answer."""
    unknowns = asked.unknowns
    (isolated, endless), quiet = np.zeros((2, 0, len(unknowns))), 0
    for rounds in range(_ROUNDS):
        starts = np.vstack([_guesses(unknowns, random), _variants(unknowns, isolated, random)])
        before, reached = len(isolated), _descend(asked, starts)
        isolated, endless = _distinct(asked, np.vstack([isolated, endless[:1], reached]))
        quiet = quiet + 1 if rounds and len(isolated) == before else 0
        exact = asked.miss_sizes(np.vstack([isolated, endless])).min() <= _EXACT
        if quiet > (2 if len(isolated) > _FEW else 0) if exact else rounds >= 3:
            return isolated, endless, True
    return isolated, endless, False


def _descend(asked: Conditions, starts: Reals) -> Reals:
    """The local minimum below each start, by Levenberg and Marquardt's method within bounds."""
    x = starts.clip(asked.low, asked.high)
    moving, damping = np.arange(len(x)), np.full(len(x), 0.01)
    for _ in range(_MOST_STEPS):
        here = x[moving]
        misses, slopes = asked.misses(here), asked.slopes(here)
        downhill = -np.einsum("smn,sm->sn", slopes, misses)
        free = ~(((here <= asked.low) & (downhill < 0)) | ((here >= asked.high) & (downhill > 0)))
        left, sizes, right = np.linalg.svd(slopes * free[:, None], full_matrices=False)
        along = np.einsum("smk,sm->sk", left, misses) * sizes / (sizes**2 + damping[:, None])
        there = (here - np.einsum("skn,sk->sn", right, along)).clip(asked.low, asked.high)
        was, now = np.linalg.norm(misses, axis=1), asked.miss_sizes(there)
        better = now < was
        x[moving[better]] = there[better]
        damping = np.where(better, np.maximum(damping / 5, 1e-24), np.maximum(damping * 8, 1e-12))
        going = (np.abs(there - here).max(axis=1) > 1e-14) & (np.abs(was - now) > 1e-14 * was)
        moving, damping = moving[going], damping[going]
        if not len(moving):
            break
    return x


def _variants(unknowns: Sequence[Unknown], x: Reals, random: np.random.Generator) -> Reals:
    """Of each answer, the mirror image, and the same with two of its angles exchanged."""
    angles = np.flatnonzero([u.kind == "angle" for u in unknowns])
    mirrored, exchanged = x.copy(), x.copy()
    mirrored[:, angles] *= -1
    for row in exchanged if len(angles) > 1 else ():
        pair = random.choice(angles, 2, replace=False)
        row[pair] = row[pair[::-1]]
    return np.vstack([mirrored, exchanged])


def _guesses(unknowns: Sequence[Unknown], random: np.random.Generator) -> Reals:
    """Angles all round, planes mostly near the machine, and sizes from a twentieth to twenty."""
    even = random.uniform(-1, 1, (_STARTS, len(unknowns)))
    kinds = np.array([u.kind for u in unknowns])
    return np.select([kinds == "angle", kinds == "z"], [np.pi * even, np.tan(1.5 * even)], 20**even)


def _listed(keys: Iterable[str]) -> str:
    *most, last = keys
    return f"{', '.join(most)} and {last}" if most else last


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _require_determined(asked: Conditions, slopes: Reals, count: int) -> None:
    """`slopes` are at some points of no special kind."""
    unknowns, ranks = asked.unknowns, np.linalg.matrix_rank(slopes, tol=1e-8)
    if not (spare := len(unknowns) - int(ranks.max())):
        return
    head = f"{_counted(len(unknowns), 'unknown')}, but cancelling {_listed(asked.loads)} gives"
    if count < len(unknowns):
        why = f"{head} only {_counted(count, 'condition')}: {len(unknowns) - count} too few"
        raise InputError(f"{why}. Give more values, or name more loads in find.cancel")
    loose = np.abs(np.linalg.svd(slopes[ranks.argmax()])[2][-spare:]).max(axis=0) > 1e-6
    keys = [u.key for u, is_loose in zip(unknowns, loose, strict=True) if is_loose]
    raise InputError(
        f"{head} only {_counted(len(unknowns) - spare, 'condition')} on them: {spare} too few. "
        f"{_listed(keys)} can change with no change in those loads; give {spare} of them"
    )


def _distance(unknowns: Sequence[Unknown], first: Reals, second: Reals) -> Reals:
    steps = first - second
    turns = np.array([u.kind == "angle" for u in unknowns])
    steps = np.where(turns, np.angle(np.exp(1j * steps)), steps)
    return np.asarray(np.abs(steps).max(axis=-1))


def _distinct(asked: Conditions, x: Reals) -> tuple[Reals, Reals]:
    """Of the points that miss least: each that stands alone, and those on a line of such points."""
    unknowns, sizes = asked.unknowns, asked.miss_sizes(x)
    level = _EXACT if sizes.min() <= _EXACT else sizes.min() * (1 + 1e-10)
    x = x[sizes <= level]
    x = np.where((asked.low == 0) & (x < 1e-9), 0, x)
    idle = np.abs(asked.slopes(x)).max(axis=1) < 1e-9  # as is the angle of no mass
    x = np.where(idle & (asked.low < 0), 0, x)
    out = np.abs(x * [u.kind != "angle" for u in unknowns]).max(axis=1)
    points, x = [], x[np.argsort(out.round(3), kind="stable")]  # the most ordinary first
    while len(x):
        points.append(x[0])
        x = x[_distance(unknowns, x[0], x) > _SAME * max(1, np.abs(x[0]).max() / np.pi)]
    x = np.array(points)
    ways, least = _flattest(asked, x)
    flat, on_line = np.flatnonzero(least < 1e-5), np.zeros(len(x), bool)
    for sign in (1, -1) if len(flat) else ():  # from a double root it would slide back
        end = _descend(asked, x[flat] + sign * _NUDGE * ways[flat])
        slid = _distance(unknowns, x[flat], end)
        as_good = asked.miss_sizes(end) <= level
        on_line[flat] |= as_good & (slid > _NUDGE / 10) & (slid < 2 * _NUDGE)
    return x[~on_line], x[on_line]


def _flattest(asked: Conditions, x: Reals) -> tuple[Reals, Reals]:
    """At each point, the way in which the misses change least, and how fast they do."""
    slopes = asked.slopes(x)
    idle = np.abs(slopes).max(axis=1) < 1e-9
    _, sizes, ways = np.linalg.svd(np.hstack([slopes, idle[:, None] * np.eye(x.shape[1])]))
    return ways[:, -1], sizes[:, -1]


def _answer(asked: Conditions, x: Reals) -> FoundValues:
    """The values in their own units: round ones if those do as well, as at a double root."""
    middle, size = np.array([(u.middle, u.size) for u in asked.unknowns]).T
    choices = np.array([np.round(middle + size * x, places) for places in (1, 3, 5, 12)])
    misses = asked.miss_sizes((choices - middle) / size)
    values = choices[np.argmax(misses <= misses[-1] + 1e-14)] + 0.0
    pairs = zip(asked.unknowns, values.tolist(), strict=True)
    return {u.key: wrapped(value) if u.kind == "angle" else value for u, value in pairs}


def _limit_warnings(unknowns: Sequence[Unknown], answer: FoundValues) -> Iterator[str]:
    for u in unknowns:
        if u.low == 0 == answer[u.key]:
            yield f"{u.key} comes out as zero"
        elif abs(answer[u.key] - u.middle) > 0.999 * u.high * u.size:
            yield f"{u.key} is as far out as it was sought, and would go further"


def _preference(unknowns: Sequence[Unknown], answer: FoundValues, machine: Machine) -> list[float]:
    """Nothing at a limit; planes in the order of their tables; the lightest; the least values."""
    planes = ([table.z for table in tables] for tables in (machine.masses, machine.cylinders))
    crossed = sum(b - a < 0.1 for each in planes for a, b in pairwise(each))
    weight = sum(answer[u.key] / u.size for u in unknowns if u.low == 0)
    values = (round(v, 4) for v in (weight, *(answer[u.key] / u.size for u in unknowns)))
    return [len(list(_limit_warnings(unknowns, answer))), crossed, *values]


def _possible(
    machine: Machine, answers: Sequence[FoundValues]
) -> tuple[list[tuple[FoundValues, Machine]], list[str]]:
    """The answers that make a sound machine, each with that machine; and why others do not."""
    possible, refusals = [], []
    for answer in answers:
        try:
            possible.append((answer, machine.with_changes({**answer, "find": None})))
        except InputError as error:
            refusals.append(error.args[0])
    if not possible:
        raise InputError(f"what was found for the unknowns cannot be: {refusals[0]}")
    left_out = f"{len(refusals)} of the {len(answers)} answers cannot be, and are left out"
    return possible, [f"{left_out}: {why}" for why in refusals]


def _no_exact_answer(asked: Conditions, count: int, miss: float) -> Iterator[str]:
    if miss <= _EXACT:
        return
    extra, unknowns = count - len(asked.unknowns), _counted(len(asked.unknowns), "unknown")
    cause = f"no values, with no mass negative, cancel {_listed(asked.loads)}"
    cause += f"; that is {count} conditions for {unknowns}, {extra} too many" if extra > 0 else ""
    yield (
        f"there is no exact answer: {cause}. The unknowns are only the nearest, which misses by "
        f"{100 * miss:.3g} % of the largest m·r"
    )


def _endless_warnings(asked: Conditions, points: Reals, alone: bool) -> Iterator[str]:
    if len(points):
        (way,), _ = _flattest(asked, points[:1])
        parts = zip(asked.unknowns, way, strict=True)
        keys = _listed(u.key for u, part in parts if abs(part) > 1e-3)
        if alone:
            yield f"this is one of endless answers, since {keys} can change together"
        else:
            yield f"there are also endless answers, in which {keys} can change together"
