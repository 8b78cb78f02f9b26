"""The units of a vibration's amplitude. Trial runs need only that they agree."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from .numerals import plain
from .units import GRAVITY, INCH, UNITS, spellings, unit_keys

_TRAVEL = UNITS["length"] | spellings({"mil mils": INCH / 1000})
_SIZES: dict[str, dict[str, float]] = {
    "displacement": _TRAVEL,
    "velocity": {f"{name}/s": mm for name, mm in _TRAVEL.items()}
    | {"ips": INCH, "mmps": 1, "mms1": 1, "мм/с": 1},
    "acceleration": {f"{name}/s2": mm for name, mm in _TRAVEL.items()}
    | spellings({"g gs g's": 1000 * GRAVITY, "mg": GRAVITY, "ms2": 1000}),
    "voltage": {"v": 1, "mv": 1e-3},
    "share": {"%": 1},
}
# How the wave is measured, and its peak as a multiple of that. One order is a pure sine wave.
_DETECTIONS = {
    "peak-to-peak": (r"(?:peak|pk|p)[ -]*(?:to)?[ -]*(?:peak|pk|p)", 0.5),
    "rms": (r"r\.?m\.?s\.?|eff", math.sqrt(2)),
    "peak": (r"(?:0|o|zero)[ -]*(?:to)?[ -]*(?:peak|pk|p)|peak|pk", 1.0),
}


@dataclass(frozen=True)
class Scale:
    """What an amplitude measures, its unit's size, and its detection. Each may be unstated."""

    kind: str = ""
    size: float = 1
    detection: str = ""
    name: str = field(default="", compare=False)  # of the unit, as it was typed

    def __str__(self) -> str:
        return f"{self.name} {self.detection}".strip()


@lru_cache(maxsize=256)
def scale_of(unit: str) -> Scale:
    """The scale of a unit such as "mm/s rms" or "mils p-p"."""
    text, detection = plain(unit).lower(), ""
    for name, (pattern, _) in _DETECTIONS.items():
        if match := re.search(rf"[ ,(]*(?:{pattern})\)?$", text):
            text, detection = text[: match.start()], name
            break
    if not text:
        return Scale(detection=detection)
    key = unit_keys(text)[1]
    for kind, sizes in _SIZES.items():
        if key in sizes:
            return Scale(kind, sizes[key], detection, text)
    raise ValueError("unknown unit of vibration; use mm/s, ips, um, mils, g or none")


def one_sensor(scales: Sequence[Scale]) -> list[Scale]:
    """One sensor's scales, each with what it leaves unstated taken from the others."""
    units = {(scale.kind, scale.size) for scale in scales if scale.kind}
    detections = {scale.detection for scale in scales if scale.detection}
    if len(kinds := sorted({kind for kind, _ in units})) > 1:
        raise ValueError(f"they mix {' and '.join(kinds)}; take every run with one setting")
    if len(units) > 1 and not all(scale.kind for scale in scales):
        raise ValueError("they are in several units; give each its own")
    if len(detections) > 1 and not all(scale.detection for scale in scales):
        raise ValueError(f"they mix {' and '.join(sorted(detections))}; mark each of them")
    usual, detection = next((s for s in scales if s.kind), Scale()), next(iter(detections), "")
    return [replace(s if s.kind else usual, detection=s.detection or detection) for s in scales]


def to_first_of_kind(scales: Sequence[Scale]) -> Iterator[tuple[Scale, float]]:
    """For each scale, the first one that measures the same thing, and the factor to that."""
    firsts: dict[str, Scale] = {}
    for scale in scales:
        first = firsts.setdefault(scale.kind, scale)
        peaks = [_DETECTIONS[s.detection][1] for s in (scale, first) if s.detection]
        yield first, scale.size / first.size * (peaks[0] / peaks[1] if len(peaks) == 2 else 1)
