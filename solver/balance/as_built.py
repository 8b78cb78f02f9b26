"""The loads with a crank that cannot carry its solved weights: it has no lobes, or one web."""

from collections.abc import Iterator
from dataclasses import replace

from cq_balance.solver.dynamics.loads import loads_of, newtons
from cq_balance.solver.dynamics.spectrum import Spectrum, of_weights
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.unbalance import Unbalance, beyond, total

from .balanced import BalancedMachine
from .carried import existing_weights, runs_on_existing
from .counterweights import force_and_couple
from .rotor import rotor_states

_NEGLIGIBLE = 1e-4  # of the machine's summed m·r: a share that no STL could show


def crank_limitation(machine: Machine) -> str | None:
    """What may keep the machine's crank from its solved weights, as in "a crank with …"."""
    table = machine.crankshaft
    if table and table.lobe_webs == "none":
        return "no lobes"
    return "one web" if table and table.style == "overhung" else None


def unbuilt_warnings(solution: BalancedMachine) -> Iterator[str]:
    """What loads that are only solved leave out."""
    if (lack := crank_limitation(solution.machine)) and not solution.solved:
        yield (
            f"a crank with {lack} may not reach these loads; only a build weighs it, and gives "
            "what it really leaves"
        )


def with_crank(solution: BalancedMachine, crank: Unbalance) -> BalancedMachine:
    """The solution's weights, with the loads that are left if the bare crank has this unbalance."""
    machine, balance = solution.machine, solution.balance
    excess = crank - solution.crank_unbalance
    if machine.existing and runs_on_existing(machine):
        excess -= total(existing_weights(solution.cylinders, machine.existing))
    # The excess is no new source of rounding error, and a pure couple has no plane to reach to.
    added = of_weights([excess], 1, solution.mechanism.samples)
    balance = balance.plus(replace(added, reach=0.0), Spectrum.zero(len(added.force)), ())
    residual = loads_of(balance.left, machine.speed, solution.reference_plane)
    return replace(solution, balance=balance, residual=residual, solved=solution)


def as_built_warnings(built: BalancedMachine) -> Iterator[str]:
    """What the crank of a solution from `with_crank` leaves, unless that is negligible."""
    if not (solved := built.solved):
        return
    speed, whole = built.machine.speed, built.shaking.whole
    excess, floor = built.balance.left[1] - solved.balance.left[1], _NEGLIGIBLE * whole.size
    lever = max(max(abs(c.z - built.reference_plane), c.crank_radius) for c in built.cylinders)
    moment, noise = excess.about(built.reference_plane), 1e-3 * floor
    force = abs(beyond(excess.static, noise)) * newtons(speed)
    couple = abs(beyond(moment, noise * lever)) * newtons(speed) / 1000
    if excess.mr > floor or abs(moment) > floor * lever:
        peaks = built.residual.peaks
        yield (
            f"as built, the crank misses the solved balance by {force_and_couple(force, couple)} "
            f"at {speed:g} rpm, which leaves the machine with peaks of "
            + force_and_couple(peaks.force, peaks.couple)
        )
    real, wanted = (states and states[1].quality for states in map(rotor_states, (built, solved)))
    if real and wanted and wanted.met and not real.met:
        yield f"as built, the shaft reaches only G{real.reached:.3g}, and not G{real.grade:g}"
