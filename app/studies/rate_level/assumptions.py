"""What the actuary may set in a rate filing."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import Field, StringConstraints, field_validator, model_validator

from app.engines.rate_level.curves import LETTERS, POLYNOMIALS, Curve, Form
from app.studies.kind import OWN_SCREEN, PERCENT, AssumptionGroup, Assumptions
from app.studies.rate_level.names import key_of

# A key is one step of a dotted path, and stands inside a formula's brackets.
Key = Annotated[str, StringConstraints(min_length=1, max_length=600, pattern=r"^[^.\[\]]+$")]
Factor = Annotated[float, Field(ge=0.01, le=100)]
Share = Annotated[float, Field(ge=0, le=1)]
Number = Annotated[float, Field(ge=-1e15, le=1e15)]
Year = Annotated[int, Field(ge=1900, le=2200)]
Reason = Annotated[str, StringConstraints(max_length=2000)]

CURVE_FORMS = {
    "inverse_polynomial": "Polynomial in 1/x",
    "log_polynomial": "Polynomial in ln x",
    "linear_inverse_square": "a + bx + c/x²",
    "exponential_inverse": "a·exp(b/x)",
    "power": "a·x^b (inverse power)",
    "exponential": "a·exp(bx)",
}
MOST_DEGREE = len(LETTERS) - 1


def _rate(title: str, description: str = "", default: float | None = 0, ge: float = 0, le: float = 1) -> Any:
    return Field(default=default, ge=ge, le=le, title=title, description=description, json_schema_extra=PERCENT)


def _amount(title: str, description: str = "") -> Any:
    return Field(default=None, ge=0, le=1e9, title=title, description=description)


class Filing(AssumptionGroup):
    state: str = Field(default="", max_length=100, title="State")
    rounding: Literal["four_decimals", "none"] = Field(
        default="four_decimals",
        title="Rounding",
        description="As filed, each step rounds factors to four decimals and amounts to units, half up.",
        json_schema_extra={"labels": {"four_decimals": "As filed", "none": "None: full precision"}},
    )
    effective_date: date | None = Field(default=None, title="Effective date", description="Of the proposed rates.")
    rates_in_effect_months: int = Field(default=12, ge=1, le=60, title="Months the rates stay in effect")
    policy_term_months: int = Field(default=12, ge=1, le=36, title="Policy term in months")
    experience_years: list[Year] = Field(
        default=[],
        max_length=50,
        title="Experience years",
        description="The policy years averaged. Left empty, they are the latest four.",
    )
    future_benefit_change_date: date | None = Field(default=None, title="Date of the future benefit change")
    future_benefit_change: Factor = Field(
        default=1, title="Future benefit change", description="Its effect on the whole rate level, as a factor."
    )
    surcharge_offset: Factor = Field(
        default=1, title="Surcharge offset", description="A factor on loss costs only, for a residual market surcharge."
    )

    @field_validator("experience_years")
    @classmethod
    def _each_once(cls, years: list[int]) -> list[int]:
        if len(set(years)) < len(years):
            raise ValueError("A year is listed twice")
        return years


class Markets(AssumptionGroup):
    rate_market: str | None = Field(
        default=None,
        max_length=100,
        title="Market written at full rates",
        description="The others are written at loss costs. Left empty, it is the one with no loss cost share.",
    )
    shares: dict[Key, Share] = Field(
        default={},
        title="Market shares",
        description="Each market's share of premium, for policy years without rate level portions.",
        json_schema_extra=PERCENT,
    )


class Provisions(AssumptionGroup):
    commission: float = _rate("Commission")
    other_acquisition: float = _rate("Other acquisition")
    general: float = _rate("General expense")
    premium_discount: float = _rate("Premium discount")
    premium_tax: float = _rate("Premium tax")
    other_tax: float = _rate("Other tax")
    workers_compensation_fund: float = _rate("Workers' compensation fund")
    deviations: float = _rate("Deviations", ge=-1)
    dividends: float = _rate("Policyholder dividends")
    profit: float = _rate("Underwriting profit", ge=-1)


class LossBased(AssumptionGroup):
    loss_adjustment_expense: float = _rate("Loss adjustment expense")
    administrative_assessment: float = _rate("Administrative assessment")


class CurrentExpenses(AssumptionGroup):
    of_premium: Provisions = Field(default=Provisions(), title="Shares of premium")
    loss_based_of_premium: LossBased = Field(default=LossBased(), title="Loss-based provisions, as shares of premium")


class ProposedExpenses(AssumptionGroup):
    of_premium: Provisions = Field(default=Provisions(), title="Shares of premium")
    of_loss: LossBased = Field(default=LossBased(), title="Ratios to losses")


class Expenses(AssumptionGroup):
    current: CurrentExpenses = Field(default=CurrentExpenses(), title="In current rates")
    proposed: ProposedExpenses = Field(default=ProposedExpenses(), title="In proposed rates")


class CurveChoice(AssumptionGroup):
    form: Form = Field(title="Curve", json_schema_extra={"labels": {**CURVE_FORMS}})
    degree: int | None = Field(default=None, ge=0, le=MOST_DEGREE, title="Degree", description="Of a polynomial.")
    coefficients: list[Number] | None = Field(
        default=None, title="Selected coefficients", description="a, b, c and so on. Left empty, they are fitted."
    )

    @property
    def curve(self) -> Curve:
        return Curve(self.form, (self.degree or 0) if self.form in POLYNOMIALS else 0)

    @model_validator(mode="after")
    def _whole(self) -> "CurveChoice":
        if self.form in POLYNOMIALS and self.degree is None:
            raise ValueError("A polynomial needs its degree")
        if self.coefficients and len(self.coefficients) != len(self.curve.letters):
            raise ValueError(f"This curve has {len(self.curve.letters)} coefficients, not {len(self.coefficients)}")
        return self


class Development(AssumptionGroup):
    average_years: int = Field(
        default=4, ge=1, le=50, title="Calendar years averaged", description="A straight average of the latest ones."
    )
    last_report: int | None = Field(
        default=None,
        ge=3,
        le=100,
        title="Last report",
        description="The tail begins here. Left empty, it is the last that the call data reaches.",
    )
    premium_unity_from_report: int | None = Field(
        default=None, ge=1, le=100, title="Premium is settled from report", description="Its factors are 1 from here."
    )
    paid_method_weight: float = _rate("Weight of the paid method", "The incurred method takes the rest.", 0.5)
    selected_tail: dict[Key, Factor] = Field(
        default={}, title="Selected tails", description="By loss component. One not listed takes its average."
    )
    curves: dict[Key, CurveChoice] = Field(
        default={},
        title="Curves",
        description="Each is fitted to (average link ratio − 1) against the report x. The Selections page adds them.",
    )


class Trend(AssumptionGroup):
    severity_points: int = Field(default=7, ge=2, le=50, title="Policy years in the severity fit")
    frequency_points: int = Field(default=7, ge=2, le=50, title="Policy years in the frequency fit")
    selected_annual_frequency: float | None = Field(
        default=None,
        ge=0.5,
        le=2,
        title="Selected annual frequency trend",
        description="A factor, such as 0.95. Left empty, it is fitted.",
    )


class Retro(AssumptionGroup):
    assessment_adjustment_expense: float | None = _rate(
        "Expense in the assessment adjustment",
        "The loss assessment is scaled by (1 − E − B) ÷ (1 − this − B). Left empty, it is not scaled.",
        default=None,
        ge=-1,
    )
    subsidy: float = _rate("Subsidy", "S in the tax multiplier.")
    development_factors: list[Share] = Field(
        default=[],
        max_length=20,
        title="Selected development factors",
        description="From the first adjustment on. Left empty, they are 1 − incurred ÷ ultimate.",
    )
    example_excess_loss_factor: Share | None = Field(
        default=None, title="Excess loss factor", description="For an example of factors with a loss limit."
    )


class MinimumPremium(AssumptionGroup):
    current_expense_constant: float | None = _amount("Current expense constant")
    proposed_expense_constant: float | None = _amount("Proposed expense constant")
    current_minimum_premium_multiplier: float | None = _amount("Current multiplier", "Of the class rate.")
    proposed_minimum_premium_multiplier: float | None = _amount("Proposed multiplier", "Of the class rate.")
    maximum_minimum_premium: float | None = _amount("Highest minimum premium")
    farm_multiplier: float | None = _amount("Multiplier for farm classes")
    farm_classes: list[Annotated[str, StringConstraints(max_length=30)]] = Field(default=[], title="Farm classes")


class RateOfReturn(AssumptionGroup):
    premium_written: float = Field(default=1_000_000, ge=1, le=1e12, title="Standard premium written")
    pre_tax_return: float | None = _rate("Yield before tax", default=None)
    investment_tax: float = _rate("Tax on investment income", "In points of yield, not a tax rate.")
    reserve_to_surplus: float | None = Field(default=None, ge=0.01, le=1000, title="Reserves to surplus")
    cost_of_capital: float | None = _rate("Cost of capital", default=None)
    income_tax_rate: float = _rate("Tax on underwriting income", default=0.21, le=0.99)
    unearned_premium_deductible: float = _rate("Unearned premium deductible for tax", default=0.8)
    sets_profit: bool = Field(
        default=False,
        title="Use the model's profit provision",
        description="In place of the proposed underwriting profit. It needs the table of cash flow patterns.",
    )
    note: str = Field(
        default="",
        max_length=500,
        title="Note",
        description="Printed under its first exhibit, such as the data's source.",
    )


class Classes(AssumptionGroup):
    experience_years: int = Field(default=5, ge=1, le=50, title="Years of class experience")
    test_years: int = Field(default=3, ge=1, le=50, title="Years in the tests", description="The latest ones.")
    swing_up: float = _rate("Swing limit upward", "Points above the industry group's change.", 0.25, le=10)
    swing_down: float = _rate("Swing limit downward", "Points below it.", 0.25)
    balance_tolerance: float = Field(default=0.0005, ge=1e-6, le=0.05, title="Balance within")
    review_credibility: float = _rate("Least credibility for review", "Of the non-serious pure premium.", 0.05)
    reference_weight: float | None = _rate(
        "Weight of the reference state", "For a class that is not reviewed. Left empty, it is one third.", None
    )
    note: str = Field(
        default="",
        max_length=500,
        title="Note",
        description="Printed under its first exhibit, such as the data's source.",
    )


class RateLevelAssumptions(Assumptions):
    filing: Filing = Field(default=Filing(), title="Filing")
    expenses: Expenses = Field(default=Expenses(), title="Expenses")
    markets: Markets = Field(default=Markets(), title="Markets")
    development: Development = Field(default=Development(), title="Development")
    trend: Trend = Field(default=Trend(), title="Trend")
    current_collectible_ratio: dict[Key, Factor] = Field(
        default={}, title="Current collectible premium ratios", description="By industry group."
    )
    retro: Retro = Field(default=Retro(), title="Retrospective rating")
    residual_market_premium: MinimumPremium = Field(default=MinimumPremium(), title="Minimum premiums")
    irr: RateOfReturn = Field(default=RateOfReturn(), title="Internal rate of return")
    classes: Classes = Field(default=Classes(), title="Class ratemaking")
    selections: dict[Key, Number] = Field(
        default={},
        title="Selections",
        description="Values that replace computed ones, by keys such as factor:medical_paid:3.",
        json_schema_extra=OWN_SCREEN,
    )
    reasons: dict[Key, Reason] = Field(
        default={}, title="Reasons", description="For each selection, by its key.", json_schema_extra=OWN_SCREEN
    )

    @field_validator("selections", "reasons")
    @classmethod
    def _in_one_spelling(cls, entries: dict[str, Any]) -> dict[str, Any]:
        respelled = {":".join(map(key_of, key.split(":"))): value for key, value in entries.items()}
        if len(respelled) < len(entries) or "" in respelled:
            raise ValueError("A key is blank, or is given twice in different spellings")
        return respelled
