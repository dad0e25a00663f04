"""The methods that count claims and price each: incurred per reported claim, and the disposal rate."""

import numpy as np

from app.engines.reserving.triangles import Floats, divide
from app.exhibits.build import Part
from app.studies.reserves.data.book import unit_size
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.counts_and_averages import ultimate_average
from app.studies.reserves.exhibits.development import factors_key, origin_factors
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
from app.studies.reserves.inputs.columns import on_cycle, section, worked
from app.studies.reserves.inputs.counts import SECTION, counts_exhibits, counts_of, covered_claims, settings
from app.studies.reserves.inputs.disposal import disposal_exhibits, disposal_of
from app.studies.reserves.per_claim import PerClaim, develop_average
from app.studies.reserves.position import Method, Position
from app.wording import capital

_METHOD = (
    "Frequency and severity. Claims and the incurred amount per reported claim are each developed, and the ultimate "
    "is their product. Unless another is chosen, the average takes the incurred tail."
)


@kept
def _severity(position: Position) -> tuple[Floats, PerClaim] | None:
    """Incurred per reported claim over the book's axes, and its development."""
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
    return values, develop_average(book, triangle, settings(position).severity, path, incurred, position.claims)


def _frequency_severity(position: Position) -> Floats | None:
    counts, severity = counts_of(position), _severity(position)
    if counts is None or severity is None:
        return None
    claims = counts.whole * position.earned
    return np.where(claims == 0, 0.0, claims * severity[1].ultimate / unit_size(position.book))


def _disposal_rate(position: Position) -> Floats | None:
    made = disposal_of(position)
    return made.ultimate if made else None


def _workings(position: Position) -> Part:
    part, asked, counts = Part(), asked_for(position) | set(position.weights), counts_of(position)
    if "frequency_severity" in asked and (severity := _severity(position)):
        part.add(_severity_exhibits(position, *severity))
    if "disposal_rate" in asked and (made := disposal_of(position)):
        part.add(disposal_exhibits(position, made))
    return part.add(counts_exhibits(position, counts)) if counts else part


def _severity_exhibits(position: Position, values: Floats, severity: PerClaim) -> Part:
    average = severity.projection
    book, basis, where, key = position.book, position.basis, section(position, SECTION), average.triangle.name
    name, group = f"{capital(basis)} incurred per reported claim", "Incurred per reported claim"
    product = f"IF([claims]=0,0,[claims]*[severity]{times_unit(book).replace('*', '/')})"
    columns = [
        covered_claims(position),
        latest_of("average", "To date", severity.triangle, False, group=group),
        origin_factors("factor", "Factor", f"{key}_factors", average, group=group),
        *ultimate_average("severity", position, "incurred", severity, "factor", group),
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
