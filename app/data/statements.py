"""Statements: what one company reported for one line at one valuation.

A Schedule P page, a company's rows in the CAS database and a plain triangle all become statements.

Parts and their items:

- `detail` (Part 1): `premium_earned_{gross,ceded,net}`, `{loss,dcc}_{paid,case,bulk}_{gross,ceded}`,
  `aoe_{paid,unpaid}_{gross,ceded}` (on the 1992 blank, `aoe_paid` and `aoe_unpaid`, which are net),
  `total_{paid,unpaid}_net`, `total_incurred_{gross,ceded,net}`,
  `salvage_subrogation_received`, `claims_reported`, `claims_outstanding`, and the blank's other columns.
- `incurred` (Part 2): `loss_dcc_incurred_net`, bulk included. `bulk` (Part 4, once 6): `loss_dcc_bulk_net`.
- `paid` (Part 3): `loss_dcc_paid_net`, `claims_closed_with_payment`, `claims_closed_without_payment`.
- `counts` (Part 5): `counts_{closed_with_payment,outstanding,reported}`, gross, by year-end.
- `premium` (Part 6): `cumulative_premium_{gross,ceded}` by year-end, and `premium_movement_{gross,ceded}`.
- `triangle` (anything else), always cumulative: `{paid,reported,case,bulk,carried,premium}_{net,gross,ceded}`,
  where reported is paid plus case and carried adds bulk and IBNR; `exposure`; `claims_{reported,closed,outstanding}`.
  Loss ratios are kept as given, as `paid_ratio_net` and the like, beside the amounts that premium makes of them.

A figure that is missing has no value at all. Premium and exposure that are given once per origin are evaluated at the
end of that origin (or at the valuation, if sooner), so that an earlier valuation still sees them.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from app.findings import Finding

PRIOR = "prior"
TOTAL = "total"
FINANCIALS = "financial_pages"  # no line of business: see app.data.financials
GROUP_SIGN = "+"  # joins the names of lines that are reviewed as one

_ORIGIN = re.compile(r"(\d+)(?:Q([1-4])|H([12])|-(\d\d))?")

LINE_TITLES = {
    "summary": "All lines",
    FINANCIALS: "Financial pages",
    "unspecified": "Line not stated",
    "homeowners": "Homeowners and farmowners",
    "ppauto": "Private passenger auto liability",
    "comauto": "Commercial auto liability",
    "wkcomp": "Workers' compensation",
    "cmp": "Commercial multiple peril",
    "medmal": "Medical professional liability",
    "othliab": "Other liability",
    "prodliab": "Products liability",
    "medmal_occurrence": "Medical professional liability, occurrence",
    "othliab_claims_made": "Other liability, claims-made",
    "prodliab_claims_made": "Products liability, claims-made",
    "special_liability": "Special liability",
    "special_property": "Special property",
    "auto_physical_damage": "Auto physical damage",
    "fidelity_surety": "Fidelity and surety",
    "other_lines": "Other, with credit and health",
    "international": "International",
    "reinsurance_property": "Non-proportional assumed property",
    "reinsurance_liability": "Non-proportional assumed liability",
    "reinsurance_financial": "Non-proportional assumed financial lines",
    "financial_guaranty": "Financial and mortgage guaranty",
    "warranty": "Warranty",
    "pet": "Pet insurance",
}


class StatementValue(NamedTuple):
    """One figure and the cell it came from.

    `origin` is `1992`, `1992H1`, `1992Q3`, `1992-07`, a plain number for undated origins, PRIOR or TOTAL.
    `evaluation` is the month at whose end the figure stood, as YYYYMM.
    """

    part: str
    item: str
    origin: str
    evaluation: int
    value: float
    file: str = ""
    sheet: str | None = None
    row: int | None = None
    column: int | None = None
    correction: str | None = None

    @property
    def key(self) -> tuple[str, str, str, int]:
        return self.part, self.item, self.origin, self.evaluation


@dataclass(frozen=True)
class Statement:
    """Values evaluated after `valuation` are hindsight: kept, but out of an analysis unless it asks for them."""

    company_code: str  # GRCODE or NAIC code; else the name, case-folded; empty if the files name no company
    company_name: str
    line: str  # as the file spells it
    valuation: int  # YYYYMM
    layout: str  # which reader made it: "blank-1992", "blank-current", "long", "cas" or "triangle"
    values: tuple[StatementValue, ...]
    units: str | None = None  # "thousands", "millions", "units", or None where the file does not say
    year_end_month: int = 12
    findings: tuple[Finding, ...] = ()  # what its reader noticed

    @property
    def year(self) -> int:
        return self.valuation // 100

    @property
    def book(self) -> tuple[str, str]:
        return self.company_code, self.line


def line_title(line: str) -> str:
    members = line.split(GROUP_SIGN)
    if any(each in LINE_TITLES for each in members):
        return " + ".join(LINE_TITLES.get(each, each) for each in members)
    return line


def month_index(yyyymm: int) -> int:
    """Months since the start of year 0, so that differences are ages."""
    return yyyymm // 100 * 12 + yyyymm % 100 - 1


def from_month_index(index: int) -> int:
    return index // 12 * 100 + index % 12 + 1


@lru_cache(maxsize=4096)
def origin_period(origin: str, year_end_month: int = 12) -> tuple[int, int]:
    """An origin's first month, as a month index, and its length in months. A fiscal year is named for its end."""
    match = _ORIGIN.fullmatch(origin)
    if match is None:
        raise ValueError(f"{origin!r} is not an origin period")
    year, quarter, half, month = match.groups()
    if month:
        return int(year) * 12 + int(month) - 1, 1
    start = int(year) * 12 + year_end_month - 12
    if quarter:
        return start + 3 * (int(quarter) - 1), 3
    if half:
        return start + 6 * (int(half) - 1), 6
    return start, 12


def age_at(origin: str, evaluation: int, year_end_month: int = 12) -> int:
    """Months from the start of the origin to the end of the evaluation month."""
    return month_index(evaluation) - origin_period(origin, year_end_month)[0] + 1


def evaluation_at(origin: str, age: int, year_end_month: int = 12) -> int:
    return from_month_index(origin_period(origin, year_end_month)[0] + age - 1)


def origin_order(origin: str) -> float:
    """A sort key: the Prior row, the origins by date, then the total."""
    return {PRIOR: -1e9, TOTAL: 1e9}.get(origin) or origin_period(origin)[0]


def size_of_units(units: str | None) -> int:
    """What turns an amount into whole currency."""
    return {"thousands": 1000, "millions": 1_000_000}.get(units or "", 1)
