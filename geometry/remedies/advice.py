"""A crankshaft's refusal, ending in the changes that were found to make it fit."""

import re

from cq_balance.geometry.crank.bodies import NAME
from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.errors import DesignError

from .search import Remedy, Search

# Where a refusal turns from what is wrong to what might help.
_GUESSES = re.compile(r"[.;] (raise|lower|lengthen|move|use|change) .*", re.IGNORECASE)


def with_remedies(refusal: DesignError, solution: Solution) -> DesignError:
    """The same diagnosis on one line, with checked advice. Other parts' refusals are unchanged."""
    text = str(refusal)
    if not (solution.machine.crankshaft and re.match(rf"{NAME}[ .:]", text)) or "kernel" in text:
        return refusal
    document = solution.machine.document()
    search = Search.of(document, max(c.throw for c in solution.cylinders), text)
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
    return DesignError(f"{_GUESSES.sub('', text).rstrip('.')}. {advice}.")


def _told(remedy: Remedy) -> str:
    return ", and then ".join(map(str, remedy))
