"""The arguments of the user's function: those that may vary, between bounds, and the rest."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from cq_balance.solver.errors import InputError, mistake, nearest
from cq_balance.solver.quantities.fields import checked
from cq_balance.solver.quantities.units import quantity, split_quantity, unit_sizes

Bounds = dict[str, tuple[float, float]]


def read_bounds(vary: object) -> Bounds:
    """In the usual units, whichever they were typed in. Raises InputError."""
    if not isinstance(vary, Mapping) or not vary or not all(isinstance(k, str) for k in vary):
        raise InputError(mistake("vary", vary, 'must be names and bounds, as {"radius": (40, 90)}'))
    return {name: checked(f"vary.{name}", pair, _pair) for name, pair in vary.items()}


def _pair(pair: Any) -> tuple[float, float]:
    if isinstance(pair, str | Mapping) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise ValueError("must be the least and the greatest value, such as (40, 90)")
    units = [split_quantity(end)[1] if isinstance(end, str) else "" for end in pair]
    if any(units) and not all(
        unit or not quantity(end, "length") for unit, end in zip(units, pair, strict=True)
    ):
        raise ValueError("give both bounds a unit, or neither")
    kind = next((kind for unit in units for kind in unit_sizes(unit)), "length")
    low, high = sorted(quantity(end, kind) for end in pair)
    if low == high:
        raise ValueError("the bounds are the same; widen them, or move it to fixed")
    return low, high


def require_callable(
    make: Callable[..., object], bounds: Bounds, fixed: Mapping[str, object]
) -> None:
    """Raise InputError unless `make` can be called with these names."""
    if not callable(make):
        raise InputError(f"make is a {type(make).__name__}; give the function that draws the shape")
    if not isinstance(fixed, Mapping):
        raise InputError(mistake("fixed", fixed, 'must be names and values, as {"span": 140}'))
    for name in bounds.keys() & fixed.keys():
        raise InputError(f"{name} is in both vary and fixed; leave it out of one")
    try:
        signature = inspect.signature(make, follow_wrapped=False)
    except ValueError:  # it is compiled, and does not say
        return
    given, known = {**bounds, **fixed}, signature.parameters
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known.values()):
        for name in (name for name in given if name not in known):
            guess = nearest(str(name), known)
            hint = f'did you mean "{guess}"?' if guess else f"it takes {', '.join(known) or 'none'}"
            raise InputError(f"{name_of(make)} has no parameter {name}; {hint}")
    try:
        signature.bind(**given)
    except TypeError as error:
        raise InputError(f"{name_of(make)}: {error}; name each in vary or in fixed") from None


def name_of(make: Callable[..., object]) -> str:
    """What the part is called: after its function, if that has a name."""
    name = str(getattr(getattr(make, "func", make), "__name__", ""))
    return name if name.isidentifier() else "part"


def spelled(values: Mapping[str, float], digits: int = 6) -> str:
    return ", ".join(f"{name} = {value:.{digits}g}" for name, value in values.items())
