"""The methods that count claims and price each: incurred per reported claim, and the disposal rate."""

from dataclasses import dataclass

import numpy as np

from app.engines.reserving.triangles import Floats, divide
from app.exhibits.build import Figures, Part
from app.studies.reserves.data.book import unit_size
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.development import developed, factors_key, origin_factors, ultimate_key
from app.studies.reserves.exhibits.factors import factor_selection
from app.studies.reserves.exhibits.selection import asked_for
from app.studies.reserves.exhibits.tables import (
    by_origin,
    derived_triangle,
    latest_of,
    mixed_units,
    per_claim,
    times_unit,
)
from app.studies.reserves.inputs.columns import as_ratio, on_cycle, section, worked
from app.studies.reserves.inputs.counts import SECTION, counts_exhibits, counts_of, covered_claims, settings
from app.studies.reserves.inputs.disposal import disposal_exhibits, disposal_of
from app.studies.reserves.position import Method, Position
from app.studies.reserves.projection import Projection, Tail, Triangle
from app.studies.reserves.selections.patterns import project
from app.wording import capital

_METHOD = (
    "Frequency and severity. Claims and the incurred amount per reported claim are each developed, and the ultimate "
    "is their product. Unless another is chosen, the average takes the incurred tail."
)


@dataclass(frozen=True, eq=False)
class Severity:
    """Incurred per reported claim."""

    values: Floats  # over the book's axes
    triangle: Triangle
    projection: Projection
    young: Floats  # what takes an origin that is younger than the first age there; 1 for the others

    @property
    def ultimate(self) -> Floats:
        return self.projection.ultimate * self.young


@kept
def _severity(position: Position) -> Severity | None:
    book, basis, incurred = position.book, position.basis, position.projections.get("incurred")
    amounts, reported = book.triangle(f"{basis}_incurred"), book.triangle("claims_reported")
    if (
        incurred is None
        or position.incurred_includes_bulk
        or amounts is None
        or reported is None
        or not position.claims
    ):
        return None
    values = divide(amounts * unit_size(book), reported)
    triangle = on_cycle(book, f"{basis}_incurred_per_claim", values)
    if triangle is None or triangle.ages[-1] != incurred.triangle.ages[-1]:
        return None
    path = f"{basis}.frequency_severity.severity"
    projection = project(book, as_ratio(triangle), settings(position).severity, path, Tail(incurred.tail.factor))
    first, young = triangle.ages[0], np.array(triangle.latest_ages) < triangle.ages[0]
    steps = (
        divide(each.origin_factors, each.to_ultimate[0] if each.triangle.ages[0] == first else np.nan)
        for each in (incurred, position.claims)
    )
    return Severity(values, triangle, projection, np.where(young, divide(*steps), 1.0))


def _frequency_severity(position: Position) -> Floats | None:
    counts, severity = counts_of(position), _severity(position)
    if counts is None or severity is None:
        return None
    claims = counts.whole * position.earned
    return np.where(claims == 0, 0.0, claims * severity.ultimate / unit_size(position.book))


def _disposal_rate(position: Position) -> Floats | None:
    made = disposal_of(position)
    return made.ultimate if made else None


def _workings(position: Position) -> Part:
    part, asked, counts = Part(), asked_for(position) | set(position.weights), counts_of(position)
    if "frequency_severity" in asked and (severity := _severity(position)):
        part.add(_severity_exhibits(position, severity))
    if "disposal_rate" in asked and (made := disposal_of(position)):
        part.add(disposal_exhibits(position, made))
    return part.add(counts_exhibits(position, counts)) if counts else part


def _severity_exhibits(position: Position, severity: Severity) -> Part:
    values, average = severity.values, severity.projection
    book, basis, where, key = position.book, position.basis, section(position, SECTION), average.triangle.name
    name, group = f"{capital(basis)} incurred per reported claim", "Incurred per reported claim"
    product = f"IF([claims]=0,0,[claims]*[severity]{times_unit(book).replace('*', '/')})"
    columns = [
        covered_claims(position),
        latest_of("average", "To date", severity.triangle, False, group=group),
        origin_factors("factor", "Factor", f"{key}_factors", average, group=group),
        *_developed(position, severity, group),
        worked("ultimate", "Ultimate", np.asarray(position.estimate("frequency_severity")), product, True),
    ]

    def formula(_: int, at: int) -> str:
        return f"[{basis}_incurred!{book.ages[at]}]{times_unit(book)}/[claims_reported!{book.ages[at]}]"

    title = f"{capital(basis)} frequency and severity"
    ultimates = by_origin(f"{basis}_frequency_severity", title, where, book, columns, units=mixed_units(book))
    triangle = derived_triangle(key, name, where, book, values, formula, units=per_claim(book))
    tail = f"[{factors_key(position, 'incurred')}!{average.triangle.ages[-1]}@selected]"
    factors = factor_selection(
        f"{key}_factors", name, where, book, average, (tail, "The tail is that of incurred losses.")
    )
    return Part([ultimates, triangle], methods=[_METHOD]).add(factors)


def _developed(position: Position, severity: Severity, group: str) -> list[Figures]:
    first = severity.triangle.ages[0]
    if min(severity.triangle.latest_ages) >= first:
        return [developed("severity", severity.projection, "average", "factor", False, group=group)]
    losses = f"[{ultimate_key(position, 'incurred')}!factor]/[{factors_key(position, 'incurred')}!{first}@to_ultimate]"
    claims = f"[ultimate_claims!claims_factor]/[claims_reported_factors!{first}@to_ultimate]"
    steps = [f"{losses}/({claims})" * (age < first) for age in severity.triangle.latest_ages]
    note = "is the growth of incurred losses up to the first age, over that of reported claims."
    product = "IF([average]=0,0,[average]*[factor])*[young]"
    return [
        worked("young", "To the first age", severity.young, steps, format="factor", group=group, note=note),
        worked("severity", "Ultimate", severity.ultimate, product, group=group),
    ]


METHODS = [
    Method(key, title, "", needs, estimate, f"{{basis}}_{cell}!ultimate", _workings, True, 62, on_basis=True)
    for key, title, needs, estimate, cell in (
        (
            "frequency_severity",
            "Frequency and severity",
            "triangles of incurred losses and reported claims",
            _frequency_severity,
            "frequency_severity",
        ),
        (
            "disposal_rate",
            "Disposal rate",
            "triangles of payments, reported and closed claims",
            _disposal_rate,
            "disposal",
        ),
    )
]
