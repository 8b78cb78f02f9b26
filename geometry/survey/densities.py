"""What each body is made of, and a CadQuery object weighed with that."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cq_balance.solver.errors import InputError, quoted
from cq_balance.solver.quantities.fields import Value, checked
from cq_balance.solver.quantities.materials import ALLOYS, STEEL, density_of, material_name

from .bodies import FoundBody, InspectedBody, listed
from .frame import ShaftFrame
from .overlaps import without_overlaps
from .picking import pick
from .soundness import confirmed

ByBody = Mapping[str | int, Value] | Mapping[str, Value]
_UNSTATED = (7.85, "g/cm^3")  # what CadQuery gives a material of any name


@dataclass(frozen=True)
class Densities:
    """In kg/m³: for bodies by name or number, and the `usual` one for those with no material."""

    usual: float | None
    named: Mapping[str | int, float] = field(default_factory=dict)

    @classmethod
    def read(cls, density: Value | ByBody, bodies: ByBody | None = None) -> "Densities":
        """From one density, or from one for each body. Raises InputError."""
        named = [
            *(density.items() if isinstance(density, Mapping) else ()),
            *(bodies or {}).items(),
        ]
        return cls(
            None if isinstance(density, Mapping) else checked("density", density, density_of),
            {key: checked(f"body {key}", value, density_of) for key, value in named},
        )

    def of(self, found: Sequence[FoundBody]) -> tuple[list[float], list[str]]:
        """Each body's density, and notices. Raises InputError.

        Of two names that cover a body, the one that covers fewer others counts.
        """
        picks = [(pick(found, key, "body"), value) for key, value in self.named.items()]
        notices = [doubt for (_, doubts), _ in picks for doubt in doubts]
        picks.sort(key=lambda picked: -len(picked[0][0]))
        given = {n: value for (indices, _), value in picks for n in indices}
        densities, lacking = [], []
        for n, body in enumerate(found):
            density, label = given.get(n) or _of_material(body), f"{n + 1} ({body.name})"
            if not density and not self.usual:
                lacking.append(label)
            elif not density and body.material and self.usual:
                name, _, number, unit = body.material
                stated = "no density" if (number, unit) == _UNSTATED else f"{number:g} {unit}"
                notices.append(
                    f"body {label} was weighed as {material_name(self.usual)}, for its material "
                    f"{quoted(name)} has {stated}; give it a density such as 2.7 g/cm^3"
                )
            densities.append(density or self.usual or 0.0)
        if lacking:
            raise InputError(f"density has none for body {listed(lacking)}; give one for each")
        if self.usual not in (None, STEEL, *densities) and len(given) < len(found):
            notices.append("density was not used, for every body has a material of its own")
        return densities, notices


def _of_material(body: FoundBody) -> float | None:
    """The density that an assembly's material states, or else the one that its name has here."""
    if not body.material:
        return None
    name, _, number, unit = body.material
    with contextlib.suppress(ValueError):
        if (number, unit) != _UNSTATED:
            # No matter is 100 g/cm³, which is CadQuery's unit if none is given: that is kg/m³.
            bare = number >= 100 and unit == _UNSTATED[1]
            return density_of(number if bare else f"{number!r} {unit}")
        if name in ALLOYS or not name.isdecimal():
            return density_of(ALLOYS.get(name, name))
    return 1000 * number if (number, unit) == _UNSTATED and "steel" in name.lower() else None


def weighed_bodies(
    found: Sequence[FoundBody], densities: Sequence[float], frame: ShaftFrame
) -> tuple[list[InspectedBody], list[str]]:
    """The bodies as that frame sees them, fused where they overlap. Raises InputError."""
    pairs = enumerate(zip(found, densities, strict=True), 1)
    bodies = [InspectedBody.of(body.shape, body.name, n, value) for n, (body, value) in pairs]
    apart, notices = without_overlaps([confirmed(body, quickly=True)[0] for body in bodies])
    return [body.placed(frame) for body in apart], notices
