"""Changing a machine's document at dotted keys, as a batch's rows and the remedies do."""

from collections.abc import Mapping
from typing import Any

from cq_balance.solver.errors import InputError, mistake

_LISTS = ("cylinder", "mass", "balancer", "axle")
_SAME_THING = {"stroke": "crank_radius", "crank_radius": "stroke"}


def changed(document: Mapping[str, Any], changes: Mapping[str, object]) -> dict[str, Any]:
    """A document with new values at dotted keys. Lists count from 1; None removes a key."""
    result = dict(document)
    for key, value in changes.items():
        try:
            result = _with_value(result, key.split("."), value)
        except LookupError as error:
            raise InputError(mistake(key, value, error.args[0])) from None
    return result


def _with_value(node: Any, path: list[str], value: object) -> Any:
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(node, list):
        if not step.isdecimal() or not 1 <= int(step) <= len(node) + 1:
            raise LookupError(f"expected a number from 1 to {len(node) + 1} in place of {step}")
        index = int(step) - 1
        entry = _with_value(node[index] if index < len(node) else {}, rest, value)
        return [*node[:index], entry, *node[index + 1 :]]
    if not isinstance(node, dict):
        raise LookupError(f"what stands before {step} is a value, not a table")
    empty: object = [] if step in _LISTS or (rest and rest[0].isdecimal()) else {}
    table = node | {step: _with_value(node.get(step, empty), rest, value)}
    return {k: v for k, v in table.items() if v is not None and k != _SAME_THING.get(step)}
