"""Alternating stresses at a web's two fillets and at a pin's oil hole, and what steel will bear.

In mm, N, N·mm and MPa. Each load is an amplitude: half its range over a cycle. The formulas are
those of IACS UR M53, which fits them to measured cranks. Beyond their range, more metal earns
nothing and less metal still costs.
"""

import math
from dataclasses import dataclass

LEAST_FACTOR = 1.15  # of safety, that the rule accepts

# The method's range, in pin diameters.
_THICKNESS, _WIDTH, _FILLET, _OVERLAP = (0.2, 0.8), (1.1, 2.2), (0.03, 0.13), (-0.5, 0.5)
_BORE, _OIL_HOLE = 0.8, 0.2
_SHARPEST = 0.005  # pin diameters: a tool leaves some radius in a corner that is drawn with none
_TENSILE, _SMALLEST = (400.0, 1300.0), 30.0  # MPa and mm: where the fatigue formula is trusted


@dataclass(frozen=True)
class WebSection:
    """A web between a crankpin and an `other` journal, whose centres are `distance` apart.

    `thickness` and `width` are the rule's W and B. `pin`, `other`, `bore` and `oil_hole` are
    diameters, and `fillet` is the radius at both journals. `taper` is the thickness that a taper
    has taken there. Where only the pin's side of a web counts, `leverage` is the moment at the
    middle of that over the moment at the middle of the web.
    """

    pin: float
    other: float
    distance: float
    thickness: float
    width: float
    fillet: float
    bore: float = 0.0
    oil_hole: float = 0.0
    pressed: bool = False
    taper: float = 0.0
    leverage: float = 1.0

    @property
    def overlap(self) -> float:
        """Negative if the two journals, seen end on, stand apart."""
        return (self.pin + self.other) / 2 - self.distance

    @property
    def area(self) -> float:
        """B·W, of as much of the web as the method counts."""
        return min(self.width, _WIDTH[1] * self.pin) * self.counted_thickness

    @property
    def modulus(self) -> float:
        """B·W²/6, of as much of the web as the method counts."""
        return self.area * self.counted_thickness / 6

    @property
    def pin_modulus(self) -> float:
        """In bending. That in torsion is twice as much."""
        return math.pi * (self.pin**4 - self.bore**4) / (32 * self.pin)

    @property
    def counted_thickness(self) -> float:
        return min(self.thickness, _THICKNESS[1] * self.pin)


@dataclass(frozen=True)
class Concentrations:
    """Peak stress over nominal: the rule's αB, αT, βB, βQ, βT, γB and γT.

    At the fillets, bending is nominal on the section's `modulus` and the radial force on its
    `area`. The rest are nominal on the journal's own section.
    """

    pin_bending: float
    pin_torsion: float
    main_bending: float
    main_radial: float
    main_torsion: float
    hole_bending: float
    hole_torsion: float


def _poly(x: float, *coefficients: float) -> float:
    return sum(c * x**n for n, c in enumerate(coefficients))


def _within(value: float, limits: tuple[float, float]) -> float:
    return min(max(value, limits[0]), limits[1])


def concentrations(section: WebSection) -> Concentrations:
    """For a solid main journal, and fillets that are not recessed into the web.

    The polynomials are held at the ends of their range. Powers that grow beyond it go on growing.
    """
    pin = section.pin
    u = 1 - _within(section.overlap / pin, _OVERLAP)
    w, b = _within(section.thickness / pin, _THICKNESS), _within(section.width / pin, _WIDTH)
    r, r_main = (_within(section.fillet / d, (_SHARPEST, _FILLET[1])) for d in (pin, section.other))
    bore, hole = section.bore / pin, section.oil_hole / pin

    pin_shape = _poly(
        u,
        _poly(w, -4.1883, 29.2004, -77.5925, 91.9454, -40.0416),
        _poly(w, 9.5440, -58.3480, 159.3415, -192.5846, 85.2916),
        _poly(w, -3.8399, 25.0444, -70.5571, 87.0328, -39.1832),
    )
    pin_bending = 2.6914 * pin_shape * 2.1790 * w**0.7171 * _poly(b, 0.6840, -0.0077, 0.1473)
    pin_bending *= 0.2081 * r**-0.5231 * 0.9993 * _poly(bore, 0.9978, 0.3145, -1.5241, 2.4147)

    main_shape = _poly(
        u,
        _poly(w, -1.7625, 2.9821, -1.5276),
        _poly(w, 5.1169, -5.8089, 3.1391),
        _poly(w, -2.1567, 2.3297, -1.2952),
    )
    main_bending = 2.7146 * main_shape * 2.2422 * w**0.7548 * _poly(b, 0.5616, 0.1197, 0.1176)
    main_bending *= 0.1908 * r**-0.5568 * 1.0012 * _poly(bore, 1.0022, -0.1903, 0.0073)

    radial = 3.0128 * _poly(u, 0.4368, 2.1630, -1.5212) * w / (0.0637 + 0.9369 * w) * (b - 0.5)
    radial *= 0.5331 * r**-0.2038 * _poly(bore, 0.9937, -1.1949, 1.7373)

    torsion = 0.8 * _poly(b, 7.8955, -10.654, 5.3482, -0.857) * max(1, b * pin / section.width)
    torsion *= min(w, section.thickness / pin) ** -0.145
    notch = -0.322 + 0.1015 * u
    return Concentrations(
        pin_bending=pin_bending,
        pin_torsion=torsion * r**notch,
        main_bending=main_bending,
        main_radial=radial,
        main_torsion=torsion * r_main**notch,
        hole_bending=_poly(hole, 3, -5.88, 34.6),
        hole_torsion=_poly(hole, 4, -6, 30),
    )


def outside(section: WebSection) -> tuple[str, ...]:
    """A phrase for each proportion that the method does not cover, or covers badly.

    A web is too thin by what its taper leaves, and too thick by its whole plate.
    """
    thick = ("the web is {} pin diameters thick", section.thickness + section.taper)
    if section.taper and section.thickness < _THICKNESS[0] * section.pin:
        thick = ("the web is {} pin diameters thick under its taper", section.thickness)
    proportions = (
        (*thick, *_THICKNESS),
        ("the web is {} pin diameters wide", section.width, *_WIDTH),
        ("the fillet is {} pin diameters", section.fillet, *_FILLET),
        ("the journals overlap by {} pin diameters", section.overlap, -math.inf, _OVERLAP[1]),
        ("the pin's bore is {} of its diameter", section.bore, -math.inf, _BORE),
        ("the oil hole is {} pin diameters", section.oil_hole, -math.inf, _OIL_HOLE),
    )
    phrases = []
    for words, size, least, most in proportions:
        share = float(f"{size / section.pin:.{2 if size < section.pin else 3}g}")  # as it is shown
        if not least <= share <= most:
            covered = f"{least:g} to {most:g}" if least > 0 else f"up to {most:g}"
            phrases.append(f"{words.format(f'{share:g}')}, and the method covers {covered}")
    if (gap := round(-section.overlap / section.pin, 2)) > -_OVERLAP[0]:
        apart = f"the journals stand {gap:g} pin diameters apart"
        phrases.append(f"{apart}, and beyond {-_OVERLAP[0]:g} the method's stresses can be low")
    if section.pressed:
        phrases.append("the pin is pressed in, and the method covers pins that have fillets")
    return tuple(phrases)


def pin_stress(
    section: WebSection, moment: float, torque: float, two_stroke: bool, crosshead: bool
) -> float:
    """The equivalent alternating stress in the pin's fillet. `moment` is that of the radial forces
    at the middle of the web, and `torque` is the pin's."""
    factors = concentrations(section)
    bending = factors.pin_bending * abs(moment) * section.leverage / section.modulus
    shear = factors.pin_torsion * torque / (2 * section.pin_modulus)
    return _von_mises(bending, shear, two_stroke, crosshead)


def main_stress(
    section: WebSection,
    moment: float,
    radial: float,
    torque: float,
    two_stroke: bool,
    crosshead: bool,
) -> float:
    """The same in the main journal's fillet, with the `radial` force that the web carries."""
    factors = concentrations(section)
    bending = factors.main_bending * abs(moment) * section.leverage / section.modulus
    bending += factors.main_radial * abs(radial) / section.area
    shear = factors.main_torsion * torque / (math.pi * section.other**3 / 16)
    return _von_mises(bending, shear, two_stroke, crosshead)


def _von_mises(bending: float, shear: float, two_stroke: bool, crosshead: bool) -> float:
    """With the rule's Ke for a two-stroke's neighbouring throws, and its σadd for misalignment
    and axial vibration."""
    restraint, added = 0.8 if two_stroke else 1.0, 30.0 if crosshead else 10.0
    return math.hypot(restraint * bending + added, math.sqrt(3) * shear)


def oil_hole_stress(section: WebSection, moment: float, torque: float) -> float:
    """The greatest principal stress at the mouth of a radial hole in the pin. `moment` is the one
    that stretches the pin's surface there."""
    factors = concentrations(section)
    bending = factors.hole_bending * abs(moment) / section.pin_modulus
    twisting = factors.hole_torsion * torque / (2 * section.pin_modulus)
    return bending / 3 + math.hypot(2 * bending / 3, twisting)


def fatigue_strength(tensile: float, diameter: float, fillet: float) -> float:
    """The alternating stress that an untreated, free-forged steel journal bears at a notch whose
    radius is `fillet`; for an oil hole, that is half its diameter.

    The formula flatters weak metal, so below its range the result falls in proportion. Stronger
    steel and smaller journals earn nothing more.
    """
    rm = _within(tensile, _TENSILE)
    size = 0.264 + 1.073 * math.pow(max(diameter, _SMALLEST), -0.2)
    notch = (785 - rm) / 4900 + 196 / rm / math.sqrt(max(fillet, 2.0))
    return (0.42 * rm + 39.3) * (size + notch) * min(1.0, tensile / rm)
