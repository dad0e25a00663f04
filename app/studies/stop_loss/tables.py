"""The tables of a stop-loss study."""

from functools import lru_cache
from typing import Literal

from app.data.tables import ColumnSpec, Table, TableSpec

Coverage = Literal["specific", "aggregate"]
COVERAGES: tuple[Coverage, ...] = ("specific", "aggregate")
LONGEST_LAG = 240

_MONTH = ColumnSpec(
    "underwriting_month",
    "Underwriting month",
    "month",
    (
        *("year-month", "month", "uw month", "policy month", "effective month", "issue month"),
        *("underwriting month/year", "effective date", "policy effective date", "inception date", "renewal date"),
    ),
)
_COVERAGE = ColumnSpec("coverage", "Coverage", "text", ("cover", "coverage type"), required=False)
_GROUP_NAMES = (
    *("employer", "employer group", "employer name", "group name", "group number", "group no", "group id"),
    *("policyholder", "policy", "policy number", "account", "account name", "client", "plan sponsor"),
)

EXPERIENCE = TableSpec(
    "experience",
    "Experience",
    "Premium and cumulative paid claims by underwriting month. Planned months have no paid claims yet. "
    "With both coverages, give each its own row, marked specific or aggregate, or its own columns, such as "
    "Specific premium and Aggregate paid. Rows by employer group are summed by month.",
    (
        _MONTH,
        ColumnSpec(
            "annualized_premium",
            "Annualized premium",
            synonyms=("premium", "annualised premium", "annual premium"),
            minimum=0,
        ),
        ColumnSpec(
            "paid_claims",
            "Paid claims",
            synonyms=("paid", "actual paid claims", "cumulative paid", "paid to date", "claims paid"),
            required=False,
            blank=True,
        ),
        _COVERAGE,
        ColumnSpec("group", "Group", "text", _GROUP_NAMES, required=False, blank=True),
    ),
    key=("underwriting_month", "coverage", "group"),
    synonyms=("premium",),
    side_by_side=("coverage", COVERAGES),
)
LAG_FACTORS = TableSpec(
    "lag_factors",
    "Lag factors",
    "The share of ultimate claims paid by each duration in months. Needed unless there is a payment listing.",
    (
        ColumnSpec("duration_months", "Duration in months", "integer", ("duration",), minimum=0, maximum=LONGEST_LAG),
        *(
            ColumnSpec(
                name,
                name.title(),
                "ratio",
                (f"{name} lag", f"{name} lag factor", f"{name} lag factors", *more),
                required=False,
                blank=True,
                minimum=0,
                maximum=1,
            )
            for name, more in (("specific", ("lag", "lag factor", "completion factor")), ("aggregate", ()))
        ),
    ),
    key=("duration_months",),
    required=False,
    synonyms=("lags", "completion factors"),
)
PAYMENTS = TableSpec(
    "payments",
    "Payment listing",
    "Every claim payment, recoveries negative. It replaces the cumulative paid column, gives lag factors of its own, "
    "and lets you value the book at any past month.",
    (
        _MONTH,
        ColumnSpec("payment_date", "Payment date", "date", ("paid date", "date paid", "date", "check date", "paid on")),
        ColumnSpec("amount", "Amount", synonyms=("payment", "paid", "paid amount", "amount paid", "payment amount")),
        _COVERAGE,
    ),
    required=False,
    synonyms=("listing", "payment"),
)
CLOSES = TableSpec(
    "closes",
    "Earlier closes",
    "The reserve and cumulative paid claims as they stood at each earlier close. The monthly close fills it in.",
    (
        ColumnSpec("close_month", "Month closed", "month"),
        ColumnSpec("reserve", "Reserve"),
        ColumnSpec("paid_claims", "Paid claims", required=False, blank=True),
        _COVERAGE,
    ),
    key=("close_month", "coverage"),
    required=False,
)
TABLES = (EXPERIENCE, LAG_FACTORS, PAYMENTS, CLOSES)


@lru_cache(maxsize=64)
def coverage_named(text: str) -> Coverage | None:
    """Whole or shortened, as in Spec or Agg."""
    word = text.strip().rstrip(".").lower()
    return next((name for name in COVERAGES if word and (name.startswith(word) or word.startswith(name))), None)


def coverages_of(table: Table) -> list[Coverage] | None:
    """Each row's coverage; None where the table does not say."""
    if "coverage" not in table.columns:
        return None
    found: list[Coverage] = []
    for index, text in enumerate(table.columns["coverage"]):
        if (name := coverage_named(text)) is None:
            message = f"“{text}” is not a coverage."
            raise table.error("unknown-coverage", message, "Write specific or aggregate.", index, "coverage")
        found.append(name)
    return found
