"""The methods that need nothing but triangles: chain ladder, case outstanding, and counts and averages."""

from functools import partial

import numpy as np

from app.engines.reserving import methods
from app.engines.reserving.triangles import Floats, divide
from app.exhibits.build import Part, figures
from app.studies.reserves.exhibits.development import ultimate_key
from app.studies.reserves.exhibits.selection import section_of
from app.studies.reserves.exhibits.tables import basis_by_origin, latest_of
from app.studies.reserves.position import Method, Position
from app.wording import capital

_CASE_OUTSTANDING = (
    "Case outstanding. Case reserves are multiplied by the ratio of unpaid to case reserves that the selected paid and "
    "incurred patterns imply at the origin's age. It is unsteady at ages where few claims are open."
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
    return methods.case_outstanding(paid.triangle.latest, case, paid.origin_factors, incurred.origin_factors)


def _case_outstanding_workings(position: Position) -> Part:
    paid, incurred = position.projections.values()
    shares = {measure: divide(1, each.origin_factors) for measure, each in position.projections.items()}
    case = incurred.triangle.latest - paid.triangle.latest
    factor = divide(1 - shares["paid"], shares["incurred"] - shares["paid"])
    columns = [
        latest_of("paid", "Paid to date", paid.triangle),
        figures("case", "Case reserves", case, f"[{ultimate_key(position, 'incurred')}!latest]-[paid]", True),
    ]
    for measure, share in shares.items():
        formula, group = f"1/[{ultimate_key(position, measure)}!factor]", "Share of ultimate"
        columns.append(figures(f"{measure}_share", capital(measure), share, formula, format="percent", group=group))
    ultimate = np.asarray(position.estimate("case_outstanding"))
    to_case, developed = "(1-[paid_share])/([incurred_share]-[paid_share])", "[paid]+IF([case]=0,0,[case]*[factor])"
    columns += [
        figures("factor", "Unpaid to case", factor, to_case, format="factor"),
        figures("ultimate", "Ultimate", ultimate, developed, True, note="= (1) + (2) × (5)"),
    ]
    title = "case outstanding development"
    exhibit = basis_by_origin(position, "case_outstanding", title, section_of(position), columns)
    return Part([exhibit], methods=[_CASE_OUTSTANDING])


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
