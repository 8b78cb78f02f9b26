"""What the headings of a pressure trace's columns say: the quantity, and its unit."""

import re
from collections.abc import Iterator

from cq_balance.solver.quantities.numerals import plain
from cq_balance.solver.quantities.units import pressure_scale, unit_sizes


def _words(pattern: str) -> re.Pattern[str]:
    """In any case. A word between < and > has no letter beside it."""
    return re.compile(pattern.replace("<", "(?<![^\\W\\d_])").replace(">", "(?![^\\W\\d_])"), re.I)


ANGLE = _words(
    "angle|[aá]ngulo|angolo|winkel|угол|角|<(crank|cad?|kw|deg|degs|degrees?|grad|rad|radians?)>"
    "|<(theta|phi|alpha|[θφα]|[ab]tdc|degca|crk)>|°"
)
TIME = _words("time|zeit|temps>|<(ms|s|sec|seconds?|[uμ]s|samples?|index)>|^t$")
PRESSURE = _words("pres|druck|давл|[压圧]|<p>|<p[cz]yl")
CYLINDER = _words("[cz][yi]l|chamber|缸|筒")
ELSEWHERE = _words(
    "inta?ke|inlet|exh|manif|rail|fuel|inj|oil|boost|case|saug|abgas|ambient|motor(ed|ing)"
    "|<p?_?(in|int|ex|man|map)>(?![ _]?[cz]yl| [(\\[]?(bar|[mk]?pa|psi))|<(std|min|dp)>"
)
OTHER = _words(
    "temp(?!s>)|vol|heat|rohr|hrr|lift|torque|speed|<(v|k|rpm|mm|[cd]?m3)>|(°|deg) ?[cf]>"
)
RATE = _words("/ ?(°|deg|cad?>|m?s>|d[θt])")
BACKWARDS = _words("<(btdc|v\\.? ?z?ot)>|before (tdc|top)")
_GAUGE = _words("gauge|gage|<rel>|relativ|überdruck")
_SIGNAL = _words("[(\\[] ?(m?v|volts?|pc|ma|counts?) ?[)\\]]")


def _endings(heading: str) -> Iterator[str]:
    """Each run of up to three words, with the later and the longer first."""
    words = re.split(r"[\s_,:()\[\]{}]+", plain(heading)[:200].strip())
    for end in range(len(words), 0, -1):
        for start in range(max(end - 3, 0), end):
            text = " ".join(words[start:end]).strip()
            yield from (text, text.partition("/")[2].strip())


def pressure_unit(heading: str) -> str:
    """The unit of pressure in a heading, marked as gauge if it says so; "" if there is none."""
    for text in filter(None, _endings(heading)):
        try:
            _, zero = pressure_scale(text)
        except ValueError:
            continue
        return f"{text} gauge" if says_gauge(heading) and not zero else text
    return ""


def says_gauge(heading: str) -> bool:
    return bool(_GAUGE.search(heading))


def is_signal(heading: str) -> bool:
    """Whether a column is a sensor's raw output."""
    return bool(_SIGNAL.search(heading))


def angle_size(heading: str) -> float:
    """The degrees in one unit of a column of angles."""
    sizes = (unit_sizes(text).get("angle") for text in _endings(heading))
    return next(filter(None, sizes), 1.0)


def is_units(text: str) -> bool:
    """Whether a cell is like those on a line of units."""
    return bool(re.fullmatch(r"[(\[].*[)\]]|-+|°.{0,6}", text) or unit_sizes(text))
