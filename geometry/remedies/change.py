"""A change to a machine file, as it is typed and as it is told."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cq_balance.solver.model.machine import changed

Document = dict[str, Any]


@dataclass(frozen=True)
class Change:
    """New `values` at dotted keys, or a new balancer `table` to go `before` that number.

    None removes a key. A `remark` is told with it, in brackets.
    """

    values: Mapping[str, object] = field(default_factory=dict)
    remark: str = ""
    table: Mapping[str, object] | None = None
    before: int = 1

    def applied(self, document: Document) -> Document:
        if not self.table:
            return changed(document, self.values)
        balancers = list(document["balancer"])
        balancers.insert(self.before - 1, dict(self.table))
        return document | {"balancer": balancers}

    def __str__(self) -> str:
        if self.table:
            keys = ", ".join(f"{key} = {json.dumps(value)}" for key, value in self.table.items())
            words = f"before balancer {self.before}, add a [[balancer]] with {keys}"
        elif None in self.values.values():
            words = "leave out " + " and ".join(self.values)
        else:
            words = "set " + " and ".join(self._settings())
        return f"{words} ({self.remark})" if self.remark else words

    def _settings(self) -> list[str]:
        """Cylinders that take one value are told together."""
        settings, cylinders = [], defaultdict(list)
        for key, value in self.values.items():
            table, *_, name = path = key.split(".")
            if table == "cylinder":
                cylinders[f"{name} = {json.dumps(value)}"].append(path[1])
            else:
                settings.append(f"{key} = {json.dumps(value)}")
        for setting, (first, *more) in cylinders.items():
            each = f"cylinder.N.{setting} for N = {', '.join([first, *more])}"
            settings.append(each if more else f"cylinder.{first}.{setting}")
        return settings


def typed(size: float, unit: str = "mm") -> str:
    """A value with its unit, so that it means the same whatever the file's `[units]`."""
    return f"{size:.10g} {unit}"
