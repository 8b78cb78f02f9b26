"""What a report is made of: sections, with their pictures and tables."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .answer import Answer
from .display import TextTable


@dataclass(frozen=True)
class Image:
    """A picture as a data address, and the words that stand for it."""

    source: str
    caption: str

    @classmethod
    def of(cls, data: bytes, kind: str, caption: str) -> "Image":
        return cls(f"data:image/{kind};base64,{base64.b64encode(data).decode()}", caption)


@dataclass(frozen=True)
class Section:
    """Under one title: a line of `text`, then pictures and tables, then `parts` of its own."""

    title: str
    text: str = ""
    images: Sequence[Image] = ()
    tables: Sequence[TextTable] = ()
    parts: Sequence["Section"] = ()


@dataclass(frozen=True)
class Viewer:
    """The 3D view: its `scene`, its first crank `angle`, and a `picture` to stand in for it."""

    scene: dict[str, Any]
    angle: float
    picture: Image


@dataclass(frozen=True)
class Illustrated:
    """What a build adds to the report: its own `answer`, and the `pictures` to show beside that."""

    answer: Answer
    pictures: Sequence[Image]
    view: Viewer | None
    sections: Sequence[Section]
