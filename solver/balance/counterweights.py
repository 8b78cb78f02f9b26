"""Counterweights: solved for their planes, or of a given size with only their angles found."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cq_balance.solver.dynamics import spectrum
from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.dynamics.mechanism import Mechanism, reference_plane
from cq_balance.solver.model.part_tables import Balancer, ContraRotating, Counterweight, Shaft
from cq_balance.solver.quantities.fields import SAME_PLANE
from cq_balance.solver.shaft.beam import Turning
from cq_balance.solver.unbalance import Reals, Unbalance, Vectors, beyond, from_planes, total

from .carried import spinning
from .weights import NEGLIGIBLE, Balance, Setup

# A given size that is within this share of the need is the need, rounded.
_ROUNDING = 1e-3
_TIE = 1e-9  # a share of the weights' size, under which two choices are as good
_STARTS, _STEPS = 12, 300  # of the search for the angles of three or more weights


def with_counterweights(balance: Balance, balancer: Counterweight, setup: Setup) -> Balance:
    """Weights of a given size aim at the factor of the counterweight that takes their rest."""
    solved = (b for b in (balancer, *setup.later) if isinstance(b, Counterweight) and b.mr is None)
    factor = next(solved, balancer).factor_for(setup.mechanism.rod_ratio)
    weights, rotating, warnings = [], [], []
    if (
        "factor" in balancer.model_fields_set
        and balancer.factor_for(setup.mechanism.rod_ratio) != factor
    ):
        warnings.append(
            f"balancer.{setup.number}.factor has no effect beside mr: the counterweight that takes "
            f"the rest sets the factor, {factor:.4g}"
        )
    shafts = zip(setup.mechanism.shafts, balance.rotating, strict=True)
    for axle, (shaft, own) in enumerate(shafts, 1):
        per_factor = balance.reciprocating * (2 * shaft.share)
        target = own + per_factor * factor
        need = target if balancer.remove else -target
        if balancer.mr is None:
            vectors, slopes = need.in_planes(setup.planes), (-per_factor).in_planes(setup.planes)
            warnings += setup.shortfall(target, "the forward first order")
            if balancer.aim:
                carried = spinning(setup.machine, setup.mechanism, balance.weights, factor, axle)
                vectors, of_aim = _for_least_bending(vectors, carried, balancer, setup)
                warnings += of_aim if axle == 1 else ()
        else:
            vectors = _of_given_size(need, balancer.mr, setup.planes, setup.mechanism.middle)
            slopes = [0j] * len(vectors)
            warnings += _given_size_warnings(need, vectors, setup, shaft.name)
        plain = setup.weights(vectors, 1, balancer.radius, shaft.name)
        added = [
            replace(w, mr=balancer.mr or w.mr, per_factor=slope, remove=balancer.remove, axle=axle)
            for w, slope in zip(plain, slopes, strict=True)
        ]
        weights += added
        rotating.append(own + total(weight.unbalance for weight in added))
    effect = spectrum.of_weights([w.unbalance for w in weights], 1, setup.mechanism.samples)
    return Balance(
        left=balance.left + effect,
        rotating=tuple(rotating),
        reciprocating=balance.reciprocating,
        weights=(*balance.weights, *weights),
        warnings=(*balance.warnings, *warnings),
    )


def _for_least_bending(
    vectors: list[complex], carried: Turning, balancer: Counterweight, setup: Setup
) -> tuple[list[complex], list[str]]:
    """In place of the least weights, those that bend the shaft least; and any warning."""
    from cq_balance.solver.shaft.least_loads import least_bending

    key, sign = f"balancer.{setup.number}.aim", -1 if balancer.remove else 1
    if setup.machine.crankshaft and not balancer.planes:
        return vectors, [f"{key} does not place a crank's lobes; for that, give crankshaft.aim"]
    if len(setup.planes) <= 2:
        return vectors, [f"{key} has no effect: balance needs two planes, so give three or more"]
    if not (eased := least_bending(carried, setup.planes, [sign * mr for mr in vectors])):
        return vectors, [f"{key}: the least bending was not found, so these are the least weights"]
    ratio = sum(map(abs, eased)) / max(setup.size, sum(map(abs, vectors)), NEGLIGIBLE)
    text = f"close planes pull against each other, with weights {ratio:.0f} times the unbalance"
    warnings = [f"{key}: {text}; move them apart, or leave some out"] if ratio > 3 else []
    return [sign * mr for mr in eased], warnings


def _given_size_warnings(
    need: Unbalance, vectors: Sequence[complex], setup: Setup, axle: str
) -> list[str]:
    """Warnings if weights of a given size are too large, or leave what no later balancer takes."""
    size, middle, planes = abs(vectors[0]), setup.mechanism.middle, setup.planes
    head = f"{setup.head}, {axle} axle" if axle else setup.head
    left, found = need - from_planes(vectors, planes), []
    needs, rests = need.in_planes(planes), left.in_planes(planes)
    if len(planes) == 1 and need.mr <= size / 2 and abs(planes[0] - middle) > SAME_PLANE:
        needs = [need.static + need.about(middle) / (planes[0] - middle)]
    spare = [
        (abs(wanted), z)
        for wanted, rest, vector, z in zip(needs, rests, vectors, planes, strict=True)
        if abs(wanted) < (1 - _ROUNDING) * size
        and (rest * vector.conjugate()).real < -_ROUNDING * size**2
    ]
    if spare:
        wanted, z = min(spare)
        amount = f"{wanted:.4g} kg·mm" if wanted > NEGLIGIBLE * size else "none"
        found.append(f"{head}: mr of {size:.4g} kg·mm overshoots; z = {z:g} needs {amount}")
    lever = max(1.0, *(abs(z - middle) for z in (*planes, *setup.mechanism.planes)))
    floor = max(_ROUNDING * size, NEGLIGIBLE * setup.size)
    plane = reference_plane(setup.machine, setup.mechanism)
    force, couple = beyond(left.static, floor), beyond(left.about(plane), floor * lever)
    if (force or couple) and not any(map(_takes_the_rest, setup.later)):
        scale = newtons(setup.machine.speed)
        loads = force_and_couple(abs(force) * scale, abs(couple) * scale / 1000)
        found.append(
            f"{head}: weights of this mr leave {loads} turning with the shaft, and no later "
            "balancer takes the rest; add a counterweight without mr after it"
        )
    return found


def force_and_couple(force: float, couple: float) -> str:
    """Loads in N and N·m, to four figures, for a warning."""
    force, couple = (float(f"{load:.4g}") for load in (force, couple))
    return f"{force:.12g} N and {couple:.12g} N·m"


def _takes_the_rest(balancer: Balancer) -> bool:
    """Whether it works on the forward first order, and so answers for what is left of that."""
    turning = isinstance(balancer, Shaft | ContraRotating) and balancer.order == 1
    return turning or isinstance(balancer, Counterweight)


def factor_reached(balance: Balance, mechanism: Mechanism, aim: float) -> float | None:
    """The factor at which what turns with the shaft is in balance; None if there is none.

    Where every factor does, as in an inline four, it is `aim`.
    """
    planes = sorted({*mechanism.planes, *(weight.z for weight in balance.weights)})
    shares = [balance.reciprocating * (2 * shaft.share) for shaft in mechanism.shafts]
    rotating, slope = (
        np.ravel([source.in_planes(planes) for source in sources])
        for sources in (balance.rotating, shares)
    )
    floor = NEGLIGIBLE * balance.left.size
    factor = aim
    if np.linalg.norm(slope) > floor:
        factor = max(0.0, -float(np.vdot(slope, rotating).real / np.vdot(slope, slope).real))
    return factor if np.linalg.norm(rotating + factor * slope) <= floor else None


def _of_given_size(
    need: Unbalance, size: float, planes: Sequence[float], middle: float
) -> list[complex]:
    """An m·r of `size` in each plane, at the angles that leave least of `need`.

    What is left is referred to these planes, and judged by Σ|m·r|². So each of two weights lies
    along the need in its plane. Where that leaves a choice, the force is made least.
    """
    if not size:
        return [0j] * len(planes)
    need *= 1 / size
    if len(planes) == 1:
        ways = [_one_direction(need, planes[0], middle)]
    elif len(planes) == 2:
        ways = _two_directions(*need.in_planes(planes))
    else:
        ways = _many_directions(need, planes)
    return [size * way for way in ways]


def _direction(*choices: complex) -> complex:
    """The direction of the first choice that has one, or else +x."""
    return next((choice / abs(choice) for choice in choices if abs(choice) > _TIE), 1 + 0j)


def _one_direction(need: Unbalance, z: float, middle: float) -> complex:
    """One weight takes the force. If no angle lessens that, the couple has its say as well."""
    if need.mr > 0.5 or abs(z - middle) < _TIE:
        return _direction(need.static)
    return _direction(need.static + need.about(middle) / (z - middle))


def _two_directions(first: complex, second: complex) -> list[complex]:
    """A weight whose plane needs nothing takes the force that the other leaves."""
    if abs(first) < abs(second) - _TIE:
        return _two_directions(second, first)[::-1]
    way = _direction(first)
    return [way, _direction(second, first - way, 1j * way)]


def _many_directions(need: Unbalance, planes: Sequence[float]) -> list[complex]:
    """Some sets of weights cancel among themselves, so spare size can be spent by fanning them out.

    From each start, go in turn to the nearest weights that meet the need and the nearest that have
    the size. No step leaves more than the one before.
    """
    wanted = np.array(need.in_planes(planes))
    felt = np.array([Unbalance.at(1, z).in_planes(planes) for z in planes]).real
    usual = _direction(*sorted(wanted, key=abs, reverse=True))
    fans = np.exp(1j * np.outer(range(_STARTS), np.arange(1, len(planes) + 1) ** 2))
    ways: Vectors = fans * [_direction(vector, usual) for vector in wanted]
    for _ in range(_STEPS):
        meeting = ways - ways @ felt + wanted
        ways = np.where(abs(meeting) > _TIE, np.exp(1j * np.angle(meeting)), ways)
    ways = np.array([_polished(start, felt, wanted) for start in ways])
    left = np.linalg.norm(ways @ felt - wanted, axis=1)
    best = ways[left <= left.min() + _TIE]
    force = abs(best.sum(axis=1) - need.static)
    return list(map(complex, best[np.argmax(force <= force.min() + 1e-6)]))


def _polished(ways: Vectors, felt: Reals, wanted: Vectors) -> Vectors:
    """Gauss-Newton steps on the angles, while they help: they close in fast on an exact balance."""
    for _ in range(_STEPS):
        left, slopes = ways @ felt - wanted, felt * 1j * ways
        real = np.vstack([slopes.real, slopes.imag]), np.concatenate([left.real, left.imag])
        turned = ways * np.exp(-1j * np.linalg.lstsq(*real, rcond=1e-12)[0])
        if np.linalg.norm(turned @ felt - wanted) >= np.linalg.norm(left):
            break
        ways = turned
    return ways
