"""The tables of a dynamic financial analysis, for any number of lines, states and years."""

from dataclasses import replace

from app.data.tables import ColumnSpec, TableSpec, WideLayout
from app.studies.dfa.assumptions import LARGEST_AMOUNT

MOST_RESERVE_CV = 3
HOLDING_TYPES = ("cash", "preferred", "common", "affiliated", "real_estate", "mortgage", "other")


def _text(name: str, title: str, *synonyms: str) -> ColumnSpec:
    return ColumnSpec(name, title, "text", synonyms)


def _amount(name: str, title: str, *synonyms: str, low: float = 0, high: float = LARGEST_AMOUNT) -> ColumnSpec:
    return ColumnSpec(name, title, "number", synonyms, minimum=low, maximum=high)


def _ratio(name: str, title: str, *synonyms: str, low: float = 0, high: float = 1) -> ColumnSpec:
    return ColumnSpec(name, title, "ratio", synonyms, minimum=low, maximum=high)


def _whole(name: str, title: str, low: int, high: int) -> ColumnSpec:
    return ColumnSpec(name, title, "integer", minimum=low, maximum=high)


def _optional(*columns: ColumnSpec) -> tuple[ColumnSpec, ...]:
    """These, and the column in which every table may say where a row came from."""
    return tuple(replace(column, required=False, blank=True) for column in (*columns, _text("basis", "Basis", "note")))


_LINE, _STATE = _text("line", "Line", "line of business", "lob"), _text("state", "State")
_CLASS, _YEAR = _text("class", "Class", "asset class"), _whole("year", "Year", 1900, 2300)
_GROWTH = _ratio("growth", "Growth", "exposure growth", low=-1, high=5)
_CLAIM_CV = _amount("claim_cv", "Claim coefficient of variation", high=100)
_EXPENSES = (
    _ratio("commission", "Commission, of written"),
    _ratio("premium_tax", "Premium tax, of written"),
    _ratio("general_expense", "General expense, of earned"),
    _ratio("other_acquisition", "Other acquisition, of earned"),
    _ratio("policyholder_dividends", "Policyholder dividends, of earned"),
)

LINES = TableSpec(
    "lines",
    "Lines",
    "A row for each line. Its inflation is intercept + slope × general inflation + noise. Expenses are shares of "
    "direct premium. The opening phase is mature hard, immature soft, mature soft or immature hard. A blank is zero, "
    "but blank inflation in reserves is that expected at the opening short rate. The variation of reserves is that "
    "of all that the opening reserves will come to.",
    (
        _LINE,
        _text("opening_phase", "Opening phase of the cycle"),
        _ratio("inflation_intercept", "Inflation intercept", low=-0.5, high=0.5),
        _amount("inflation_slope", "Inflation slope", low=-3, high=3),
        _ratio("inflation_sd", "Inflation standard deviation", high=0.25),
        _EXPENSES[0],
        *_optional(
            *_EXPENSES[1:],
            _ratio("ulae", "ULAE, of direct losses"),
            _ratio("inflation_in_reserves", "Inflation in reserves", low=-0.5, high=0.5),
            _ratio("payment_cv", "Variation of reserve payments", high=2),
            _ratio("reserve_cv", "Variation of opening reserves", high=MOST_RESERVE_CV),
            _CLAIM_CV,
            _ratio("catastrophe_share", "Share of catastrophe losses"),
            _text("name", "Name"),
        ),
    ),
    key=("line",),
)
BUSINESS = TableSpec(
    "business",
    "Business by age",
    "The opening year's direct book: three rows for each line, with the ages new, first_renewal and later_renewal. "
    "The rate is premium per exposure. Frequency and severity leave out catastrophes, and their deviations are those "
    "of a year's average, not of one claim. A blank prior year is taken to be like the opening year.",
    (
        _LINE,
        _text("age", "Age of business"),
        _amount("exposures", "Written exposures", high=1e12),
        _amount("rate", "Average rate", high=1e12),
        _ratio("renewal_ratio", "Renewal ratio"),
        _ratio("share_earned", "Share earned in the year"),
        _ratio("frequency", "Mean frequency", high=1e6),
        _ratio("frequency_sd", "Frequency standard deviation", high=1e6),
        _amount("severity", "Mean severity", high=1e12),
        _amount("severity_sd", "Severity standard deviation", high=1e12),
        *_optional(_amount("prior_exposures", "Prior exposures", high=1e12), _amount("prior_rate", "Prior rate")),
    ),
    key=("line", "age"),
    required=False,
)
PREMIUMS = TableSpec(
    "premiums",
    "Premium and loss ratio",
    "For a line with no split by age, in place of its rows of business: the opening year's written premium, and the "
    "loss and ALAE expected on earned premium. The deviation is that of a year's loss ratio, from all causes but "
    "inflation and modelled catastrophes. Blank unearned premium is half. Excess of loss needs a mean claim.",
    (
        _LINE,
        _amount("premium", "Written premium"),
        _ratio("loss_ratio", "Loss ratio", high=10),
        *_optional(
            _ratio("loss_ratio_sd", "Loss ratio standard deviation", high=10),
            _amount("unearned", "Unearned premium"),
            _amount("prior_premium", "Prior written premium"),
            _amount("mean_claim", "Mean claim", high=1e12),
        ),
    ),
    key=("line",),
    required=False,
)
PLAN = TableSpec(
    "plan",
    "Plan",
    "Growth in exposures by line and year. Added exposures are new business on top of it, as when a line is launched. "
    "An expense ratio here replaces the line's own for that year.",
    (
        _LINE,
        _YEAR,
        replace(_GROWTH, blank=True),
        *_optional(
            _amount("added_exposures", "Added exposures", high=1e12),
            _amount("one_off_expense", "One-off expense", low=-LARGEST_AMOUNT),
            *_EXPENSES,
        ),
    ),
    key=("line", "year"),
    required=False,
    wide=WideLayout("line", "year", "growth"),
)
RESERVES = TableSpec(
    "reserves",
    "Opening reserves",
    "Net loss and LAE reserves as carried, for a whole line or by accident year. A deficiency (negative for a "
    "redundancy) is not on the opening sheet: it emerges as development in the first year.",
    (
        _LINE,
        _amount("reserve", "Reserve", low=-LARGEST_AMOUNT),
        *_optional(
            _whole("accident_year", "Accident year", 1800, 2300),
            _amount("deficiency", "Deficiency", low=-LARGEST_AMOUNT),
        ),
    ),
    key=("line", "accident_year"),
)
PAYOUT = TableSpec(
    "payout",
    "Payout patterns",
    "For each line, either the share paid in each year of development, counting from 1, or the paid development "
    "factor from that year's end to the next, the last being to ultimate.",
    (
        _LINE,
        _whole("development_year", "Year of development", 1, 100),
        *_optional(
            _ratio("share_paid", "Share paid", low=-1, high=2), _amount("factor", "Paid factor", low=0.1, high=1e4)
        ),
    ),
    key=("line", "development_year"),
)
TREATIES = TableSpec(
    "treaties",
    "Treaties by line",
    "Quota share and excess of loss for each claim, and each cover's cost as a share of the line's direct premium. "
    "A row holds from its first year until the line's next row. A blank first year is the first projected; an "
    "earlier one means that the opening sheet is already net of the treaty.",
    (
        _LINE,
        replace(_ratio("quota_share", "Quota share ceded"), blank=True),
        *_optional(
            _whole("first_year", "First year", 1900, 2300),
            _ratio("ceding_commission", "Ceding commission"),
            _amount("retention", "Excess retention"),
            _amount("limit", "Excess limit"),
            _CLAIM_CV,
            _ratio("excess_cost", "Cost of excess of loss"),
            _ratio("catastrophe_cost", "Cost of catastrophe cover"),
            _ratio("stop_loss_cost", "Cost of stop loss"),
        ),
    ),
    key=("line", "first_year"),
    required=False,
)
BOND_CLASSES = TableSpec(
    "bond_classes",
    "Bond classes",
    "The terms of each class in the bonds table. Tax-exempt is yes or no.",
    (
        _CLASS,
        _ratio("spread", "Yield spread", low=-0.1, high=0.5),
        _ratio("default_rate", "Yearly default rate"),
        _ratio("recovery", "Recovery, of par"),
        _text("tax_exempt", "Tax-exempt"),
        *_optional(),
    ),
    key=("class",),
    required=False,
)
BONDS = TableSpec(
    "bonds",
    "Bonds",
    "A row for each bond or band of maturities. A band matures evenly from its first year to its last, counting from "
    "1. Holdings are the number of issuers that can default apart; a blank is one.",
    (
        _CLASS,
        _whole("first_maturity", "First year of maturity", 1, 100),
        _amount("statutory_value", "Statutory value"),
        _amount("par_value", "Par value", "par"),
        _ratio("coupon", "Coupon", high=0.5),
        *_optional(_whole("last_maturity", "Last year of maturity", 1, 100), _whole("holdings", "Holdings", 1, 10**6)),
    ),
    required=False,
)
INVESTMENTS = TableSpec(
    "investments",
    "Other investments",
    f"Everything but bonds. The types are {', '.join(HOLDING_TYPES)}. A blank market value is the statutory one. "
    "Cash earns the short rate. A yield given for it is the first year's, and moves with that rate unless it is 0.",
    (
        _CLASS,
        _text("type", "Type"),
        _amount("statutory_value", "Statutory value"),
        *_optional(
            _amount("market_value", "Market value"),
            _amount("beta", "Beta", low=-5, high=5),
            _ratio("income_yield", "Income yield", "dividend yield", high=0.5),
        ),
    ),
    key=("class",),
)
STATES = TableSpec(
    "states",
    "States",
    "The rate changes that each state allows in a year, as factors, and its lag. The catastrophe columns replace the "
    "countrywide terms; states with no frequency share the remaining events equally.",
    (
        _STATE,
        _amount("lowest_rate_factor", "Lowest rate factor", low=0.5, high=2),
        _amount("highest_rate_factor", "Highest rate factor", low=0.5, high=10),
        _amount("lag_years", "Lag in years", high=2),
        *_optional(
            _amount("events_per_year", "Catastrophes a year", high=500),
            _amount("mean_event_loss", "Mean industry loss of an event"),
            _amount("log_sd", "Log standard deviation", high=4),
            _ratio("focal_state_share", "Share in the focal state"),
        ),
    ),
    key=("state",),
    required=False,
)
STATE_BUSINESS = TableSpec(
    "state_business",
    "Business by state",
    "Weights (exposures, on any scale) and market shares. Rows with no line serve each line that has none of its own.",
    (_STATE, _amount("weight", "Weight"), _ratio("market_share", "Market share"), *_optional(_LINE)),
    key=("state", "line"),
    required=False,
)
STATE_GROWTH = TableSpec(
    "state_growth",
    "Growth by state",
    "Replaces the plan's growth in a state and year, for one line or, where the line is blank, for all.",
    (_STATE, _YEAR, _GROWTH, *_optional(_LINE)),
    key=("state", "year", "line"),
    required=False,
)
CONTAGION = TableSpec(
    "contagion",
    "Catastrophe contagion",
    "The share of an event's loss that falls in another state. What no row places is spread evenly over all states.",
    (_text("focal_state", "Focal state"), _STATE, _ratio("share", "Share of the loss"), *_optional()),
    key=("focal_state", "state"),
    required=False,
)
EVENT_LOSSES = TableSpec(
    "event_losses",
    "Event loss table",
    "An outside catastrophe model's events, with the company's direct loss on the opening book. It replaces the "
    "built-in model. The standard deviations are added. With an exposed value the loss is beta, else lognormal.",
    (
        _text("event", "Event", "event id", "event number"),
        _ratio("rate", "Annual rate", "frequency", "event rate", "annual frequency", high=500),
        _amount("mean_loss", "Mean loss", "loss", "perspvalue", "expected loss"),
        *_optional(
            _amount("sd", "Standard deviation", "stddev", "stddevi", "sdi", "independent standard deviation"),
            _amount("correlated_sd", "Correlated standard deviation", "stddevc", "sdc"),
            _amount("exposed_value", "Exposed value", "exposure", "expvalue", "maximum loss"),
            _LINE,
            _STATE,
        ),
    ),
    key=("event", "line", "state"),
    required=False,
    synonyms=("elt",),
)
CORRELATIONS = TableSpec(
    "correlations",
    "Correlations",
    "For a pair of lines, in place of the correlations in the assumptions.",
    (
        _LINE,
        _text("other_line", "Other line"),
        *_optional(*(_ratio(name, name.title(), low=-1) for name in ("losses", "reserves", "inflation", "cycle"))),
    ),
    key=("line", "other_line"),
    required=False,
)
ACTUALS = TableSpec(
    "actuals",
    "Actual results",
    "What came to pass, to be placed within the projected distribution. Name the output as the Explore page does.",
    (
        _YEAR,
        _text("output", "Output"),
        _ratio("actual", "Actual", "value", low=-LARGEST_AMOUNT, high=LARGEST_AMOUNT),
        *_optional(_LINE, _text("age", "Age of business")),
    ),
    key=("year", "output", "line", "age"),
    required=False,
)
SOURCES = TableSpec(
    "sources",
    "Sources",
    "Where starting values came from; it moves no trial. An input is an assumption's path, or table.column with the "
    "row's line or class. The swing is what a plausible error in it would do to final surplus, before tax.",
    (
        _text("input", "Input"),
        _amount("starting_value", "Starting value", low=-LARGEST_AMOUNT),
        _text("source", "Source"),
        *_optional(_text("row", "Line or class"), _amount("swing", "Swing"), _text("error", "Plausible error")),
    ),
    required=False,
)

TABLES = (
    *(LINES, BUSINESS, PREMIUMS, PLAN, RESERVES, PAYOUT, TREATIES, BOND_CLASSES, BONDS, INVESTMENTS),
    *(STATES, STATE_BUSINESS, STATE_GROWTH, CONTAGION, EVENT_LOSSES, CORRELATIONS, ACTUALS, SOURCES),
)
