"""Which bodies count, by name or by number, what each is made of, and what they then weigh."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cq_balance.solver.errors import InputError, mistake, nearest, one_line, quoted
from cq_balance.solver.quantities.fields import Value, checked
from cq_balance.solver.quantities.materials import ALLOYS, STEEL, density_of, material_name

from .frame import ShaftFrame
from .inspected_bodies import FoundBody, InspectedBody, confirmed, list_text
from .overlaps import without_overlaps

MAX_BODIES = 1000
_UNSTATED = (7.85, "g/cm^3")  # what CadQuery gives a material of any name

ByBody = Mapping[str | int, Value] | Mapping[str, Value]


def require_few(count: int) -> None:
    if count > MAX_BODIES:
        raise InputError(
            f"it has {count:,} bodies, more than the limit of {MAX_BODIES:,}; "
            "export the rotor alone, or pick its bodies with --only"
        )


def pick(bodies: Sequence[FoundBody], key: str | int, option: str) -> tuple[list[int], list[str]]:
    """The indices of the bodies that `key` stands for, and a warning if it could mean others.

    A number is always the one in the table. A name there comes before a body's other names.
    """
    wanted = _plain(str(key))
    named = [n for n, body in enumerate(bodies) if _plain(body.name) == wanted]
    if wanted in map(str, range(1, len(bodies) + 1)):
        others = [str(n + 1) for n in named if str(n + 1) != wanted]
        warning = (
            f"that is taken as a number; it is also the name of body {list_text(others or [''])}"
        )
        return [int(wanted) - 1], [mistake(option, key, warning)] if others else []
    exactly = [n for n in named if bodies[n].name == str(key).strip()]
    known = [n for n, body in enumerate(bodies) if wanted in map(_plain, body.aliases)]
    if chosen := exactly or named or known:
        return chosen, []
    names = {_plain(name): name for body in bodies for name in (*body.aliases, body.name)}
    guess = nearest(wanted, names)
    labels = [f"{n} ({body.name})" for n, body in enumerate(bodies, 1)]
    hint = f'did you mean "{names[guess]}"?' if guess else f"the part has {list_text(labels, 20)}"
    raise InputError(mistake(option, key, f"there is no such body; {hint}"))


def _plain(name: str) -> str:
    return one_line(name).casefold()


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
        """Each body's density, and warnings. Raises InputError.

        Of two names that cover a body, the one that covers fewer others counts.
        """
        picks = [(pick(found, key, "body"), value) for key, value in self.named.items()]
        warnings = [warning for (_, more), _ in picks for warning in more]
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
                warnings.append(
                    f"body {label} was weighed as {material_name(self.usual)}, for its material "
                    f"{quoted(name)} has {stated}; give it a density such as 2.7 g/cm^3"
                )
            densities.append(density or self.usual or 0.0)
        if lacking:
            raise InputError(f"density has none for body {list_text(lacking)}; give one for each")
        if self.usual not in (None, STEEL, *densities) and len(given) < len(found):
            warnings.append("density was not used, for every body has a material of its own")
        return densities, warnings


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
    apart, warnings = without_overlaps([confirmed(body, quickly=True)[0] for body in bodies])
    return [body.placed(frame) for body in apart], warnings
