"""A crankshaft's refusal, ending in the least changes that were found to make it fit.

The work is bounded by count, never by the clock.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from cq_balance.geometry.build import BuiltParts, build_parts
from cq_balance.geometry.kernel.exchange import kernel_guard
from cq_balance.geometry.parts.refusals import CrankRefusal
from cq_balance.geometry.plan import plan_build
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.errors import BalanceError, DesignError, KernelError

from .adjustments import Adjustment, adjustments
from .attempts import Attempt, Change, Document, attempted

_AIMS = (0.98, 0.85)  # the overloads to aim at, in turn
_NEAR = 0.96  # of the aim: close enough to stop looking for a smaller change
_MANY_THROWS = 10
_ATTEMPTS, _FEWEST_ATTEMPTS = 320, 30  # the first is shared between the throws

Remedy = tuple[Change, ...]


@dataclass
class _RemedySearch:
    """The work that is left, in `attempts` and `builds`, and the best that has come of it so far.

    A remedy is `blocked` if it lets the crank be made, and then another part is refused.
    """

    document: Document
    swung: bool
    wanted: int
    attempts: float
    builds: int
    blocked: tuple[Remedy, str] | None = None
    _seen: dict[str, Attempt] = field(default_factory=dict)

    @classmethod
    def of(cls, document: Document, throws: int, refusal: CrankRefusal) -> "_RemedySearch":
        """A long crank gets fewer attempts, and one remedy in place of two."""
        wanted = 1 if throws > _MANY_THROWS else 2
        attempts = max(_FEWEST_ATTEMPTS, _ATTEMPTS / (throws + 1))
        return cls(document, refusal.gap is not None, wanted, attempts, wanted + 2)

    def remedies(self) -> list[Remedy]:
        """Single changes that build, or failing those, one pair."""
        start, helpful = self._attempt(()), []
        found: list[Remedy] = []
        named: set[str] = set()
        for adjustment in adjustments(start):
            if len(found) == self.wanted:
                break
            if adjustment.key in named:
                continue
            if remedy := self._confirmed((), adjustment):
                found.append(remedy)
                named.add(adjustment.key)
            elif step := self._most_helpful(adjustment):
                helpful.append((adjustment, step))
        if found or self.blocked:
            return found
        self.attempts = max(self.attempts, _FEWEST_ATTEMPTS)
        return next(([pair] for first in helpful for pair in self._pairs(*first)), [])

    def _pairs(self, first: Adjustment, step: Change) -> Iterator[Remedy]:
        """With one adjustment at its most helpful, find a second, and then ease the first."""
        for adjustment in adjustments(self._attempt((step,))):
            if adjustment.key != first.key and (
                second := self._least((step,), adjustment, _AIMS[0])
            ):
                eased = Adjustment(first.key, first.steps[: first.steps.index(step) + 1])
                if pair := self._confirmed((), eased, (second,)):
                    yield pair
                elif self.blocked:
                    return

    def _most_helpful(self, adjustment: Adjustment) -> Change | None:
        """Of the steps that were tried, the first to pass an obstacle or to halve what is short."""
        start = self._attempt(())
        seen = [(s, attempt) for s in adjustment.steps if (attempt := self._seen.get(_name((s,))))]
        if start.obstacle:
            past = [(step, attempt) for step, attempt in seen if attempt.is_past(start)]
            return min(past, key=lambda pair: max(pair[1].overload, 2))[0] if past else None
        best = min(seen, key=lambda pair: pair[1].overload, default=None)
        return best[0] if best and 1 < best[1].overload < 0.95 * start.overload else None

    def _confirmed(
        self, before: Remedy, adjustment: Adjustment, after: Remedy = ()
    ) -> Remedy | None:
        """The least step of an adjustment that really builds, between two sets of other changes."""
        last = None
        for aim in _AIMS:
            step = self._least(before, adjustment, aim, after) if self.builds else None
            if step is None or step is last:
                break
            last, remedy = step, (*before, step, *after)
            solution = self._attempt(remedy).solution
            assert solution
            self.builds -= 1
            try:
                with kernel_guard():
                    built = build_parts(plan_build(solution))
            except CrankRefusal as refusal:
                if refusal.gap is not None and not self.swung:
                    self.swung = True
                    self._seen = {name: t for name, t in self._seen.items() if t.overload > 1}
                    last = None
            except KernelError:
                continue  # the next step may not meet it
            except BalanceError as error:  # another part's
                if adjustment.key != "mr":  # or the new weights may be what is refused
                    self.blocked = self.blocked or (remedy, str(error))
                break
            else:
                return tuple(_with_outcome(change, built) for change in remedy)
        return None

    def _least(
        self, before: Remedy, adjustment: Adjustment, aim: float, after: Remedy = ()
    ) -> Change | None:
        """About the smallest step that brings the overload down to `aim`."""
        start = self._attempt((*before, *after))

        def at(index: int) -> Attempt:
            return (
                self._attempt((*before, adjustment.steps[index], *after)) if index >= 0 else start
            )

        aim *= min(start.overload, 1)
        if not (bracket := self._bracket(at, len(adjustment.steps) - 1, aim)):
            return None
        low, high = bracket
        for _ in range(5):
            over, under = at(low).overload, at(high).overload
            if high - low < 2 or under > _NEAR * aim or self.attempts <= 0:
                break
            share = (over - aim) / (over - under) if under < over < 4 else 0.5
            index = min(low + math.ceil(share * (high - low)), high - 1)
            low, high = (low, index) if at(index).overload <= aim else (index, high)
        return adjustment.steps[high]

    def _bracket(
        self, at: Callable[[int], Attempt], last: int, aim: float
    ) -> tuple[int, int] | None:
        """A step that falls short and a later one that does not. Step −1 changes nothing.

        An adjustment can go too far, as when thick webs leave no room for a bearing.
        """
        start, seen = at(-1), [-1]
        ahead = sorted({last // 4, last // 2, last} if start.obstacle else {last // 3, last})

        def merit(index: int) -> tuple[float, bool, int]:
            return -at(index).overload, not at(index).is_past(start), index

        for _ in range(5):
            best = max(seen, key=merit)
            beyond = min((index for index in seen if index > best), default=best)
            index = ahead.pop(0) if ahead else (best + beyond) // 2
            if index in seen or self.attempts <= 0:
                break
            below = max(earlier for earlier in seen if earlier < index)
            if at(index).overload <= aim:
                return below, index
            if abs(at(index).overload - at(below).overload) < 0.005 * at(below).overload < math.inf:
                break
            seen.append(index)
        return None

    def _attempt(self, remedy: Remedy) -> Attempt:
        if (name := _name(remedy)) not in self._seen:
            document = self.document
            for change in remedy:
                document = change.applied(document)
            attempt = self._seen[name] = attempted(document, self.swung)
            slugs = attempt.crank and attempt.crank.proportions.slugs
            self.attempts -= 3 if slugs else 1 if attempt.crank else 0.25  # roughly what each costs
        return self._seen[name]


def _name(remedy: Sequence[Change]) -> str:
    return ", ".join(map(str, remedy))


def _with_outcome(change: Change, built: BuiltParts) -> Change:
    """A change that leaves sizes open, with what they came to."""
    crank = built.parts[0]
    if change.values == {"crankshaft.web_thickness": None}:
        thickest = max(lobe.thickness for lobe in crank.lobes)
        return replace(change, remark=f"the webs come to {thickest:.4g} mm at most")
    count = sum(lobe.slugs for lobe in crank.lobes)
    if "crankshaft.slugs" not in change.values or not count:
        return change
    slugs = f"{count} tungsten slugs, up to" if count > 1 else "1 tungsten slug,"
    return replace(change, remark=f"{slugs} {crank.dimensions['slug_diameter']:g} mm across")


def with_remedies(refusal: CrankRefusal, solution: BalancedMachine) -> DesignError:
    """The same diagnosis on one line, with advice that has been tried."""
    document = solution.machine.document()
    search = _RemedySearch.of(document, max(c.throw for c in solution.cylinders), refusal)
    remedies = list(map(_told, search.remedies()))
    if len(remedies) > 1:
        advice = f"Either of these makes it fit: {'; or '.join(remedies)}"
    elif remedies:
        advice = f"This makes it fit: {remedies[0]}"
    elif search.blocked:
        remedy, other = search.blocked
        advice = f"The crank can be made if you {_told(remedy)}, but then {other.rstrip('.')}"
    else:
        advice = "No change of one or two values was found that makes it fit"
    return DesignError(f"{str(refusal).rstrip('.')}. {advice}.")


def _told(remedy: Remedy) -> str:
    return ", and then ".join(map(str, remedy))
