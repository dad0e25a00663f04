"""The tables that a rate indication reads."""

from typing import Any

from app.data.tables import ColumnSpec, TableSpec, WideLayout

_LARGEST = 1e15
_ABOVE_ZERO = 1e-9


def _year(name: str, title: str, *synonyms: str) -> ColumnSpec:
    return ColumnSpec(name, title, "integer", synonyms, minimum=1900, maximum=2200)


def _amount(name: str, title: str, *synonyms: str, **options: Any) -> ColumnSpec:
    return ColumnSpec(name, title, "number", synonyms, **{"minimum": 0, "maximum": _LARGEST, **options})


def _factor(name: str, title: str, *synonyms: str, **options: Any) -> ColumnSpec:
    return _amount(name, title, *synonyms, **{"minimum": 0.1, "maximum": 10, "required": False, **options})


_YEAR_ENDING = ColumnSpec("year_ending", "Year ending", "date", ("year_ending_quarter", "period_ending", "quarter"))

EXPERIENCE = TableSpec(
    "experience",
    "Experience",
    "A row for each year. The loss ratio method needs premium, and the pure premium method exposure. A column of "
    "factors takes the place of working them out. Catastrophe and large losses are parts of the losses, to be taken "
    "out and replaced by a load.",
    (
        _year("year", "Year", "accident_year", "calendar_accident_year", "calendar_year", "policy_year", "ay", "py"),
        _amount("earned_exposure", "Earned exposure", "exposure", "exposures", "earned_exposures", required=False),
        _amount("earned_premium", "Earned premium", "premium", required=False),
        _amount(
            "loss_alae",
            "Loss and ALAE",
            *("reported_loss_alae", "non_cat_reported_loss_alae", "ultimate_loss_alae", "reported_loss_and_alae"),
            *("ultimate_loss_and_alae", "reported_losses", "incurred_losses", "ultimate_losses", "losses"),
        ),
        _amount("catastrophe_losses", "Catastrophe losses", "cat_losses", required=False),
        _amount("large_losses", "Large losses", "excess_losses", required=False),
        _amount("claims", "Claims", "claim_count", "reported_claims", required=False),
        _amount("on_level_premium", "Premium at current rates", "on_level_earned_premium", required=False),
        _factor("on_level", "On-level factor", "current_rate_level_factor"),
        _factor("premium_trend", "Premium trend factor"),
        _factor("development", "Development factor", "ldf", "cdf", maximum=1000, blank=True),
        _factor("loss_trend", "Loss trend factor", "net_trend"),
    ),
    key=("year",),
)
RATE_CHANGES = TableSpec(
    "rate_changes",
    "Rate history",
    "Each change, as 0.05 or 5%, with the date from which policies were written at it. There is no base row.",
    (
        ColumnSpec("effective_date", "Effective date", "date", ("effective", "date")),
        ColumnSpec("rate_change", "Rate change", "ratio", ("change", "percent_change")),
    ),
    key=("effective_date",),
    required=False,
)
TRIANGLE = TableSpec(
    "reported_triangle",
    "Reported triangle",
    "Cumulative losses by year and age in months, as a list or as a triangle.",
    (
        _year("accident_year", "Accident year", "policy_year", "year", "ay", "py"),
        ColumnSpec("age_months", "Age in months", "integer", ("age", "months"), minimum=1, maximum=1200),
        _amount("reported_loss_alae", "Reported loss and ALAE", "reported_losses", "incurred_losses", "reported"),
    ),
    key=("accident_year", "age_months"),
    required=False,
    wide=WideLayout("accident_year", "age_months", "reported_loss_alae"),
)
PREMIUM_TREND = TableSpec(
    "premium_trend",
    "Premium trend data",
    "Written premium at current rates, and written exposure, for the twelve months to each evenly spaced date.",
    (
        _YEAR_ENDING,
        _amount("written_premium_current_level", "Written premium at current rates", minimum=_ABOVE_ZERO),
        _amount("written_exposure", "Written exposure", "written_exposures", minimum=_ABOVE_ZERO),
    ),
    key=("year_ending",),
    required=False,
)
LOSS_TREND = TableSpec(
    "loss_trend",
    "Loss trend data",
    "Exposure, claims and losses for the twelve months to each evenly spaced date.",
    (
        _YEAR_ENDING,
        _amount("earned_exposure", "Earned exposure", "exposure", "earned_exposures", minimum=_ABOVE_ZERO),
        _amount("closed_claims", "Closed claims", "claims", "claim_count", minimum=_ABOVE_ZERO, required=False),
        _amount("paid_losses", "Paid losses", "losses", minimum=_ABOVE_ZERO),
    ),
    key=("year_ending",),
    required=False,
)
ULAE = TableSpec(
    "ulae",
    "Adjusting expense",
    "Payments by calendar year, for the ratio of unallocated adjusting expense to losses.",
    (
        _year("calendar_year", "Calendar year", "year"),
        _amount("paid_loss_alae", "Paid loss and ALAE", minimum=_ABOVE_ZERO),
        _amount("paid_ulae", "Paid ULAE", "ulae"),
    ),
    key=("calendar_year",),
    required=False,
)
EXPENSES = TableSpec(
    "expenses",
    "Expenses",
    "Each expense as a share of premium, with the share of it that is fixed. Profit is an assumption.",
    (
        ColumnSpec("category", "Category", "text", ("expense",)),
        ColumnSpec("ratio", "Ratio to premium", "ratio", ("expense_ratio",), minimum=-1, maximum=1),
        ColumnSpec("fixed_share", "Fixed share", "ratio", ("fixed",), required=False, minimum=0, maximum=1),
    ),
    key=("category",),
    required=False,
)
TABLES = (EXPERIENCE, RATE_CHANGES, TRIANGLE, PREMIUM_TREND, LOSS_TREND, ULAE, EXPENSES)
