"""The tables of a durational study."""

from dataclasses import replace

from app.data.tables import ColumnSpec, TableSpec, WideLayout

OLDEST_DURATION = 100

_YEAR = ColumnSpec(
    "calendar_year", "Calendar year", "integer", ("year", "cy", "experience year"), minimum=1900, maximum=2200
)
_DURATION = ColumnSpec(
    "duration",
    "Duration",
    "integer",
    ("ann dur", "annual duration", "policy duration", "dur", "policy year"),
    minimum=1,
    maximum=OLDEST_DURATION,
)
_CLAIMS = ColumnSpec("actual_claims", "Actual claims", synonyms=("claims", "incurred claims", "actual", "incurred"))

PREMIUM = TableSpec(
    "premium",
    "Premium",
    "Earned premium by calendar year and policy duration, from 1. Actual claims may stand beside it.",
    (
        _YEAR,
        _DURATION,
        ColumnSpec("premium", "Premium", synonyms=("earned premium",), minimum=0),
        replace(_CLAIMS, required=False, blank=True),
    ),
    key=("calendar_year", "duration"),
    wide=WideLayout("duration", "calendar_year", "premium"),
)
SLOPE = TableSpec(
    "slope",
    "Slope",
    "The expected loss ratio at each duration, with a calendar year if it varies by year. "
    "Needed unless the assumptions give a first-year ratio and steps.",
    (
        _DURATION,
        ColumnSpec(
            "expected_loss_ratio",
            "Expected loss ratio",
            "ratio",
            ("slope", "loss ratio", "durational loss ratio", "elr"),
            minimum=0,
            maximum=10,
        ),
        replace(_YEAR, required=False),
    ),
    key=("duration", "calendar_year"),
    required=False,
    synonyms=("loss ratio",),
    wide=WideLayout("duration", "calendar_year", "expected_loss_ratio"),
)
ACTUAL_CLAIMS = TableSpec(
    "actual_claims",
    "Actual claims",
    "Incurred claims by calendar year, and by duration if you have it.",
    (_YEAR, replace(_DURATION, required=False), _CLAIMS),
    key=("calendar_year", "duration"),
    required=False,
    synonyms=("claims", "incurred"),
    wide=WideLayout("duration", "calendar_year", "actual_claims"),
)
PERSISTENCY = TableSpec(
    "persistency",
    "Persistency",
    "The share of each duration's premium that renews into the next. Without it, it is estimated from the premium.",
    (_DURATION, ColumnSpec("persistency", "Persistency", "ratio", ("persistency rate",), minimum=0, maximum=2)),
    key=("duration",),
    required=False,
)
RATE_HISTORY = TableSpec(
    "rate_history",
    "Rate history",
    "Each past rate change, as 0.08 or 8%. Without it, rates are taken never to have changed.",
    (
        ColumnSpec("effective_date", "Effective date", "date", ("effective", "date")),
        ColumnSpec(
            "rate_change", "Rate change", "ratio", ("change", "rate increase", "increase"), minimum=-0.9, maximum=5
        ),
    ),
    key=("effective_date",),
    required=False,
    synonyms=("rate changes", "rate increases"),
)
TABLES = (PREMIUM, SLOPE, ACTUAL_CLAIMS, PERSISTENCY, RATE_HISTORY)
