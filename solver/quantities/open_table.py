"""A table in which some values may be left for the solver to find."""

from collections.abc import Mapping
from typing import ClassVar, Self

from pydantic import ModelWrapValidatorHandler, model_validator

from .table import Table
from .units import UNKNOWN, is_unknown


class OpenTable(Table):
    """Each key in `STAND_INS` may be "?". The table is checked with its stand-in there, and then
    holds the "?" itself, so that it cannot be taken for a number."""

    STAND_INS: ClassVar[Mapping[str, float]] = {}

    @model_validator(mode="wrap")
    @classmethod
    def _with_unknowns(cls, data: object, handler: ModelWrapValidatorHandler[Self]) -> Self:
        given = data if isinstance(data, dict) else {}
        keys = [key for key, value in given.items() if key in cls.STAND_INS and is_unknown(value)]
        if not keys:
            return handler(data)
        table = handler(given | {key: cls.STAND_INS[key] for key in keys})
        vars(table).update(dict.fromkeys(keys, UNKNOWN))  # a copy would be lost by __init__
        return table

    @property
    def unknowns(self) -> list[str]:
        return [key for key in self.STAND_INS if getattr(self, key) == UNKNOWN]

    def standing_in(self, number: int) -> Self:
        """The table with stand-ins that differ by its `number`, so that no two share a place."""
        values = {key: self.STAND_INS[key] * (1 + number / 1000) for key in self.unknowns}
        return self.model_copy(update=values)
