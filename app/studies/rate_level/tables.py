"""The tables that a rate filing reads."""

from typing import Any

from app.data.tables import ColumnSpec, TableSpec, WideLayout
from app.engines.rate_level.classes import PARTS

_LARGEST = 1e15
PART_TITLES = dict(zip(PARTS, ("Serious", "Non-serious", "Medical only"), strict=True))


def _year(name: str, title: str, *synonyms: str) -> ColumnSpec:
    return ColumnSpec(name, title, "integer", synonyms, minimum=1900, maximum=2200)


def _factor(name: str, title: str, *synonyms: str, **options: Any) -> ColumnSpec:
    return ColumnSpec(name, title, "number", synonyms, **{"minimum": 0.2, "maximum": 5, **options})


def _share(name: str, title: str, *synonyms: str, **options: Any) -> ColumnSpec:
    return ColumnSpec(name, title, "ratio", synonyms, **{"minimum": 0, "maximum": 1, **options})


def _amount(name: str, title: str, *synonyms: str, **options: Any) -> ColumnSpec:
    return ColumnSpec(name, title, "number", synonyms, **{"minimum": 0, "maximum": _LARGEST, **options})


_POLICY_YEAR = _year("policy_year", "Policy year", "py", "year")
_MARKET = ColumnSpec("market", "Market", "text")
_GROUP = ColumnSpec("industry_group", "Industry group", "text", ("group",))
_CLASS = ColumnSpec("class_code", "Class", "text", ("code",))
_EFFECTIVE = ColumnSpec("effective_date", "Effective date", "date", ("effective", "date"))

CALL_DATA = TableSpec(
    "call_data",
    "Call data",
    "Matched amounts at the opening and closing of each calendar year. The measures are premium and, for each loss "
    "component, its paid and incurred, such as medical_paid. The policy year “prior” pools the older years.",
    (
        ColumnSpec("measure", "Measure", "text"),
        _year("calendar_year", "Calendar year", "cy"),
        ColumnSpec("policy_year", "Policy year", "text", ("py",)),
        _amount("opening", "Opening", "beginning", "start", blank=True),
        _amount("closing", "Closing", "ending", "end"),
    ),
    key=("measure", "calendar_year", "policy_year"),
)
RATE_CHANGES = TableSpec(
    "rate_changes",
    "Rate changes",
    "Each market's changes, all as factors or all in percent, after a base row with none. A market written at loss "
    "costs gives its loss cost share (loss cost ÷ rate) in its base row, and wherever rolling it forward would not do.",
    (
        _MARKET,
        _EFFECTIVE,
        _share("change_factor", "Change factor", "rate_change", "percent_change", blank=True, minimum=-0.8, maximum=5),
        _share("loss_cost_share", "Loss cost share", required=False, blank=True, minimum=0.05),
    ),
    key=("market", "effective_date"),
)
RATE_PORTIONS = TableSpec(
    "rate_portions",
    "Rate level portions",
    "The portion of each policy year's premium in each market and rate level; a year sums to 1. A row with no date "
    "is a market's whole share. That, and any year left out, is spread by the parallelogram method.",
    (
        _POLICY_YEAR,
        _MARKET,
        ColumnSpec("effective_date", "Effective date", "date", ("effective", "rate_level"), blank=True),
        _share("portion", "Portion"),
    ),
    key=("policy_year", "market", "effective_date"),
    required=False,
)
BENEFIT_CHANGES = TableSpec(
    "benefit_changes",
    "Benefit changes",
    "Each loss component's benefit changes, as factors; or one column for each, such as indemnity_factor.",
    (
        _EFFECTIVE,
        ColumnSpec("component", "Loss component", "text"),
        _factor("factor", "Change factor", "benefit_change", blank=True),
    ),
    key=("component", "effective_date"),
    required=False,
    wide=WideLayout("effective_date", "component", "factor", suffix="factor"),
)
CLAIM_FREQUENCY = TableSpec(
    "claim_frequency",
    "Claim frequency",
    "Claims by policy year, to any steady base, such as a million of expected losses.",
    (
        _POLICY_YEAR,
        _amount(
            "claims_per_million_expected_losses", "Claims per million", "frequency", "claim_frequency", minimum=1e-9
        ),
    ),
    key=("policy_year",),
)
PREMIUM_ADJUSTMENTS = TableSpec(
    "premium_adjustments",
    "Premium adjustments",
    "Further factors on each policy year's premium.",
    (
        _POLICY_YEAR,
        _factor("expense_constant_removal", "Expense constant removal"),
        _factor(
            "credit_program_on_level", "Credit program on-level", "dccpap_on_level", "ccpap_on_level", required=False
        ),
        _factor("residual_market_offset", "Residual market offset", required=False),
        _factor("other_adjustment", "Other adjustment", required=False),
    ),
    key=("policy_year",),
    required=False,
)
COLLECTIBLE_PREMIUM = TableSpec(
    "collectible_premium",
    "Collectible premium",
    "Manual and collected premium by industry group and manual year.",
    (
        _GROUP,
        _year("manual_year", "Manual year", "year", "policy_year"),
        _amount("manual_premium", "Manual premium", minimum=1),
        _amount("collected_premium", "Collected premium", minimum=1),
    ),
    key=("industry_group", "manual_year"),
    required=False,
)
EXPECTED_LOSS_RATE_INPUTS = TableSpec(
    "expected_loss_rate_inputs",
    "Expected loss rate inputs",
    "The factors that take manual rates back to the experience rating period's losses.",
    (
        _GROUP,
        _POLICY_YEAR,
        _factor("law_multiplier", "Law multiplier"),
        _factor("adjustment_factor", "Adjustment factor"),
        _factor("development_factor", "Development factor", maximum=50),
        _factor("trend_factor", "Trend factor"),
    ),
    key=("industry_group", "policy_year"),
    required=False,
)
EXCESS_LOSS_FACTORS = TableSpec(
    "excess_loss_factors",
    "Excess loss factors",
    "By hazard group and loss limit, for retrospective development factors with a loss limit.",
    (
        ColumnSpec("hazard_group", "Hazard group", "text"),
        _amount("loss_limit", "Loss limit", "limit"),
        _share("excess_loss_factor", "Excess loss factor", "elf"),
    ),
    key=("hazard_group", "loss_limit"),
    required=False,
)
IRR_PATTERNS = TableSpec(
    "irr_patterns",
    "Cash flow patterns",
    "For the rate of return model: the share of each item that falls in the period ending so many years after the "
    "start. Each pattern sums to 1.",
    (
        ColumnSpec("years", "Years from the start", "number", ("time",), minimum=0, maximum=200),
        _share("premium_written", "Premium written", minimum=-1),
        _share("premium_earned", "Premium earned", minimum=-1),
        _share("premium_collected", "Premium collected", minimum=-1),
        _share("expenses_paid", "Expenses paid", minimum=-1),
        _share("taxes_paid", "Premium taxes paid", minimum=-1),
        _share("losses_paid", "Losses paid", minimum=-1),
        _share("tax_discount_factor", "Tax discount factor", required=False, minimum=0.01),
    ),
    key=("years",),
    required=False,
)
CLASS_BOOK = TableSpec(
    "class_book",
    "Class book",
    "Each class's current rate and the pure premiums within it, per 100 of payroll or per unit of another exposure "
    "base. A reference state's loss cost helps to rate a class too small to review.",
    (
        _CLASS,
        ColumnSpec("description", "Description", "text", required=False, blank=True),
        _GROUP,
        ColumnSpec("exposure_base", "Exposure base", "text"),
        _amount("current_rate", "Current rate", minimum=0.01),
        *(_amount(f"{part}_pure_premium", f"{title} pure premium") for part, title in PART_TITLES.items()),
        _amount("reference_loss_cost", "Reference loss cost", required=False, blank=True),
    ),
    key=("class_code",),
    required=False,
)
CLASS_EXPERIENCE = TableSpec(
    "class_experience",
    "Class experience",
    "Exposure (whole payroll, or units) and losses by class and year, developed, on level and with "
    "catastrophes limited.",
    (
        _CLASS,
        _POLICY_YEAR,
        _amount("exposure", "Exposure", "payroll"),
        *(_amount(f"{part}_losses", f"{title} losses") for part, title in PART_TITLES.items()),
    ),
    key=("class_code", "policy_year"),
    required=False,
)
CREDIBILITY = TableSpec(
    "credibility",
    "Credibility",
    "The least volume that earns each credibility. The basis is payroll, or expected losses for other classes.",
    (
        ColumnSpec("basis", "Basis", "text"),
        _share("credibility", "Credibility"),
        *(_amount(part, title) for part, title in PART_TITLES.items()),
    ),
    key=("basis", "credibility"),
    required=False,
)
TABLES = (
    CALL_DATA,
    RATE_CHANGES,
    RATE_PORTIONS,
    BENEFIT_CHANGES,
    CLAIM_FREQUENCY,
    PREMIUM_ADJUSTMENTS,
    COLLECTIBLE_PREMIUM,
    EXPECTED_LOSS_RATE_INPUTS,
    EXCESS_LOSS_FACTORS,
    IRR_PATTERNS,
    CLASS_BOOK,
    CLASS_EXPERIENCE,
    CREDIBILITY,
)
