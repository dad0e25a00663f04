"""The methods that need nothing but triangles: chain ladder, case outstanding, and counts and averages."""

from functools import partial

import numpy as np

from app.engines.reserving import methods
from app.engines.reserving.triangles import Floats, divide
from app.exhibits.build import Part, figures
from app.findings import Severity
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.exhibits.development import covered_cell, ultimate_key
from app.studies.reserves.exhibits.selection import section_of
from app.studies.reserves.exhibits.tables import basis_by_origin, latest_of, only_where
from app.studies.reserves.position import Method, Position
from app.wording import capital, listed

_CASE_OUTSTANDING = (
    "Case outstanding. Case reserves are multiplied by the ratio of unpaid to case reserves that the selected paid and "
    "incurred patterns imply at the origin's age. Where they expect next to no case reserves, that ratio means "
    "nothing, and the incurred chain ladder stands in."
)


def _chain_ladder(measure: str, position: Position) -> Floats | None:
    return position.projections[measure].ultimate if measure in position.projections else None


def _counts_and_averages(position: Position) -> Floats | None:
    return position.counts_and_averages.ultimate if position.counts_and_averages else None


def _case_outstanding(position: Position) -> Floats | None:
    if len(position.projections) < 2 or position.incurred_includes_bulk:
        return None
    paid, incurred = position.projections.values()
    case = incurred.triangle.latest - paid.triangle.latest
    return methods.case_outstanding(paid.triangle.latest, case, *map(position.factors, position.projections))


def _case_outstanding_workings(position: Position) -> Part:
    paid, incurred = position.projections.values()
    shares = {measure: divide(1, position.factors(measure)) for measure in position.projections}
    case = incurred.triangle.latest - paid.triangle.latest
    factor = divide(1 - shares["paid"], shares["incurred"] - shares["paid"])
    columns = [
        latest_of("paid", "Paid to date", paid.triangle),
        figures("case", "Case reserves", case, f"[{ultimate_key(position, 'incurred')}!latest]-[paid]", True),
    ]
    earned = f"/[{position.basis}_selection!earned]" * bool(position.earned.min() < 1)
    for measure, share in shares.items():
        formula, group = f"1/[{ultimate_key(position, measure)}!factor]{earned}", "Share of ultimate"
        columns.append(figures(f"{measure}_share", capital(measure), share, formula, format="percent", group=group))
    ultimate = np.asarray(position.estimate("case_outstanding"))
    fails = methods.case_ratio_fails(paid.triangle.latest, case, *map(position.factors, position.projections))
    to_case = only_where(~fails, "(1-[paid_share])/([incurred_share]-[paid_share])")
    stand_in = covered_cell(position, "incurred")
    developed = [stand_in if each else "[paid]+IF([case]=0,0,[case]*[factor])" for each in fails]
    note = "= (1) + (2) × (5)" + ", or the incurred chain ladder where (5) is blank" * bool(fails.any())
    columns += [
        figures("factor", "Unpaid to case", factor, to_case, format="factor"),
        figures("ultimate", "Ultimate", ultimate, developed, True, note=note),
    ]
    title = "case outstanding development"
    exhibit = basis_by_origin(position, "case_outstanding", title, section_of(position), columns)
    part = Part([exhibit], methods=[_CASE_OUTSTANDING])
    if fails.any():
        origins = listed([position.book.origins[at] for at in np.flatnonzero(fails)])
        message = (
            f"Case outstanding takes the incurred chain ladder for {position.basis} {origins}. At that age the "
            "patterns expect no more payments, or far smaller case reserves than are held, so their ratio is no use."
        )
        severity: Severity = "warning" if (fails & position.rests_on("case_outstanding")).any() else "info"
        part.findings.append(finding_on(position.book, severity, "method-adjusted", message, exhibit=exhibit.key))
    return part


METHODS = [
    *(
        Method(
            measure,
            "Chain ladder",
            capital(measure),
            f"a triangle of {measure} losses",
            partial(_chain_ladder, measure),
            f"{{basis}}_{measure}_ultimate!ultimate",
            order=10,
        )
        for measure in ("paid", "incurred")
    ),
    Method(
        "case_outstanding",
        "Case outstanding",
        "",
        "triangles of payments and case reserves",
        _case_outstanding,
        "{basis}_case_outstanding!ultimate",
        _case_outstanding_workings,
        order=50,
        on_basis=True,
    ),
    Method(
        "counts_averages",
        "Counts and averages",
        "",
        "triangles of reported claims and payments, and is run on the net basis where there is one",
        _counts_and_averages,
        "counts_averages!ultimate",
        order=60,
    ),
]
