"""The estimate of a built crank's fatigue strength."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cq_balance.reports.display import TextTable, Units
from cq_balance.reports.topic import Columns, Headline, Results, Topic
from cq_balance.solver.records import Record
from cq_balance.solver.shaft.fatigue import LEAST_FACTOR

if TYPE_CHECKING:
    from cq_balance.geometry.crank.strength import Place, Strength


_PLACES = 6  # of those whose strength is estimated; the manifest has them all


def _record(results: Results) -> Record:
    def verdict(judged: "Strength | Place") -> Record:
        return {"factor": judged.factor, "place": judged.place, "in_range": judged.in_range}

    if not results.study:
        return {}
    strength = results.study.strength
    record = verdict(strength) | {
        "loads": "gas and inertia" if strength.gas else "inertia alone",
        "tensile_strength": strength.tensile_strength,
        "places": [verdict(place) | vars(place) for place in strength.places],
    }
    return {"strength": record}


def _columns(record: Record) -> Columns:
    if not (strength := record.get("strength")):
        return {}
    strength = strength | {"in_range": "yes" if strength["in_range"] else "no"}
    return {f"strength_{key}": strength[key] for key in ("factor", "place", "in_range", "loads")}


def _headlines(results: Results, units: Units) -> Iterator[Headline]:
    if results.study:
        strength = results.study.strength
        counted = "" if strength.gas else "; inertia alone"
        note = f"estimated at the {strength.place}{counted}; needs {LEAST_FACTOR}"
        note += "" if strength.in_range else "; outside the method's range"
        factor, fails = strength.places[0].shown_factor, strength.factor < LEAST_FACTOR
        yield Headline("Fatigue factor", factor, note=note, fails=fails)


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    if not (study := results.study):
        return
    found = study.strength
    rows = [
        [
            place.place.capitalize(),
            *(units.bare(x, "stress", 3) for x in (place.stress, place.fatigue_strength)),
            place.shown_factor,
            "yes" if place.in_range else "no",
        ]
        for place in found.places[:_PLACES]
    ]
    tensile = units.full(found.tensile_strength, "stress", 4)
    given = "" if study.sized.crank.spec.table.tensile_strength else "typical "
    notes = [
        f"For a {given}tensile strength of {tensile}. "
        f"The factor should be at least {LEAST_FACTOR}.",
        "An estimate after IACS UR M53, not compliance with it. It leaves out torsional resonance, "
        "and gives no credit for rolled or nitrided fillets.",
    ]
    if not found.gas:
        notes.insert(0, "It counts inertia alone. Give [pressure] to count the gas force.")
    if found.crosshead:
        notes.append("The engine is taken to have crossheads.")
    reasons = dict.fromkeys(why for place in found.places[:_PLACES] for why in place.outside)
    notes += [f"Out of range: {why}." for why in list(reasons)[:4]]
    header = units.header(
        "Weakest places", ("Stress ±", "stress"), ("Limit ±", "stress"), "Factor", "In range"
    )
    yield TextTable("Fatigue strength, estimated", header, rows, notes)


TOPIC = Topic(
    record=_record,
    columns=_columns,
    headlines=_headlines,
    tables=_tables,
    sections_need="crank",
)
