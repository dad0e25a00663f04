"""The study's triangle, developed as a reserve review's is. This is all that pricing takes from that kind."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Final

from app.data.statements import Statement, StatementValue, evaluation_at
from app.data.tables import Table
from app.exhibits.build import Part
from app.exhibits.formulas import table_cell
from app.findings import Finding
from app.studies.pricing.assumptions import PricingAssumptions
from app.studies.reserves.analysis import analyse
from app.studies.reserves.data.book import assemble_book
from app.studies.reserves.exhibits.development import origin_factors
from app.studies.reserves.exhibits.factors import factor_selection
from app.studies.reserves.exhibits.tables import derived_triangle
from app.studies.reserves.position import Review
from app.studies.reserves.projection import Projection, Tail
from app.studies.reserves.selections.patterns import project

NAME: Final = "net_incurred"  # by which the factor page and its routes know the triangle
TITLE = "Reported losses"
SECTION = "Loss development"
FACTORS = f"{NAME}_factors"
_AMOUNT = "reported_loss_alae"


@dataclass(frozen=True)
class Developed:
    table: Table
    rows: dict[tuple[int, int], int]  # each cell's index in the table, by year and age
    review: Review  # of this triangle alone, for the factor page
    projection: Projection
    factors: dict[int, tuple[float, str]]  # to ultimate, with its formula, by year
    latest: dict[int, float]


def develop(table: Table, given: PricingAssumptions) -> Developed:
    month = given.filing.year_end_month
    rows = {(row["accident_year"], row["age_months"]): at for at, row in enumerate(table.rows())}
    values = tuple(
        StatementValue("triangle", "reported_net", str(year), evaluation_at(str(year), age, month), amount)
        for (year, age), amount in zip(rows, table.columns[_AMOUNT], strict=True)
    )
    valuation = max(value.evaluation for value in values)
    book = assemble_book([Statement("", "", "unspecified", valuation, "triangle", values, given.filing.units, month)])
    review = analyse(book)
    position = review.positions["net"]
    if position.incurred is None or not position.incurred.has_history:
        message = "The triangle has no year at two successive ages, so it gives no development."
        raise table.error("no-history", message, "Add the earlier evaluations, or remove the triangle.", 0)
    projection = project(book, position.incurred, given.losses.development, "losses.development", Tail())
    review = replace(review, positions={"net": replace(position, projections={"incurred": projection})})
    years, column = list(map(int, book.origins)), origin_factors("factor", "Factor", FACTORS, projection)
    factors = zip(column.values.tolist(), column.formulas or (), strict=True)
    by_year = {year: (factor, formula or "") for year, (factor, formula) in zip(years, factors, strict=True)}
    latest = dict(zip(years, projection.triangle.latest.tolist(), strict=True))
    return Developed(table, rows, review, projection, by_year, latest)


def development_part(developed: Developed) -> Part:
    book = developed.review.book
    values = book.triangle(NAME)
    assert values is not None

    def formula(origin: int, age: int) -> str:
        return table_cell(developed.table.name, _AMOUNT, developed.rows[int(book.origins[origin]), book.ages[age]])

    triangle = derived_triangle(NAME, TITLE, SECTION, book, values, formula, units=book.units)
    part = Part([triangle], findings=list(_gaps(developed)))
    return part.add(factor_selection(FACTORS, TITLE, SECTION, book, developed.projection))


def _gaps(developed: Developed) -> Iterator[Finding]:
    book, usual = developed.review.book, developed.projection.triangle.ages
    for year, current in zip(map(int, book.origins), book.current_ages, strict=True):
        held = sorted(age for own, age in developed.rows if own == year)
        if lacking := [age for age in usual if held[0] < age <= current and age not in held]:
            message = f"The triangle has no amount for {year} at {lacking[0]} months."
            row = developed.rows[year, held[-1]]
            yield developed.table.finding("warning", "missing-cell", message, "Add it.", row, "age_months")
