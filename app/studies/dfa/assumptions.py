"""What the actuary may set in a dynamic financial analysis. What varies by line, state or holding is in the tables."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, StringConstraints

from app.studies.kind import PERCENT, AssumptionGroup, Assumptions
from app.studies.selection import Reason, Selected

MOST_TRIALS, MOST_YEARS, LARGEST_AMOUNT = 500_000, 40, 1e15

Key = Annotated[str, StringConstraints(min_length=1, max_length=200)]
Growth = Annotated[float, Field(ge=-1, le=5)]
Share = Annotated[float, Field(ge=0, le=1)]
Signed = Annotated[float, Field(ge=-1, le=1)]
Amount = Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)]
Size = Annotated[float, Field(ge=0, le=LARGEST_AMOUNT)]


def _number(default: float | None, title: str, description: str, low: float, high: float, **more: Any) -> Any:
    return Field(default=default, validate_default=True, ge=low, le=high, title=title, description=description, **more)


def _rate(default: float | None, title: str, description: str, low: float = 0, high: float = 1) -> Any:
    return _number(default, title, description, low, high, json_schema_extra=PERCENT)


def _amount(default: float | None, title: str, description: str, low: float = 0) -> Any:
    return _number(default, title, description, low, LARGEST_AMOUNT)


def _choice(default: str, title: str, description: str, **labels: str) -> Any:
    return Field(default=default, title=title, description=description, json_schema_extra={"labels": dict(labels)})


def _switch(title: str, description: str, default: bool = True) -> Any:
    return Field(default=default, title=title, description=description)


def _entries(title: str, description: str, percent: bool = False) -> Any:
    return Field(default={}, title=title, description=description, json_schema_extra=PERCENT if percent else None)


def _first_year() -> Any:
    return _number(None, "First year", "Blank: the first projected.", 1900, 2300)


def _from_year(term: str, percent: bool = False) -> Any:
    return _entries(f"Later {term}", f"From a year on: year = {'ratio' if percent else 'amount'}.", percent)


class Run(AssumptionGroup):
    first_year: int | None = _number(
        None, "First year", "The company opens at the end of the year before. Blank: as the tables imply.", 1900, 2200
    )
    years: int = _number(5, "Years", f"How many to project, up to {MOST_YEARS}.", 1, MOST_YEARS)
    trials: int = _number(1000, "Trials", f"Up to {MOST_TRIALS:,}.", 1, MOST_TRIALS)
    seed: int = _number(1, "Seed", "Scenarios with one seed share their random numbers.", 0, 2**32 - 1)
    units: Literal["dollars", "thousands", "millions"] = Field(
        default="dollars", title="Amounts are in", description="Every amount, average rates and claim sizes too."
    )
    loss_exposure_basis: Literal["earned", "written"] = _choice(
        "earned",
        "Losses follow",
        "Losses on written exposures meet earned premium early, which overstates the cost of growth.",
        earned="Earned exposures",
        written="Written exposures",
    )
    large_claims: Literal["expected", "drawn"] = _choice(
        "expected",
        "Large claims",
        "Once drawn, the deviations of frequency and severity stand for the uncertainty of their means alone.",
        expected="At their expected share",
        drawn="Drawn one by one",
    )
    claim_cv: float = _number(
        4, "Variation of one claim", "For drawn claims, where neither the line nor its treaty gives one.", 0, 100
    )


class GrowthPlan(AssumptionGroup):
    cap: float | None = _rate(None, "Growth cap", "No line grows faster in any state or year.", -1, 5)
    default: float = _rate(0, "Growth where the plan is silent", "Yearly growth in exposures.", -1, 5)
    by_line: dict[Key, Growth] = _entries("Growth by line", "Replaces the plan in every year: line = rate.", True)
    by_state: dict[Key, Growth] = _entries("Growth by state", "For all lines and years there: state = rate.", True)
    reason: Reason = ""


class SelectedGrowth(Selected):
    typed: dict[Key, Growth] = _entries(
        "Growth by line and year", "In every state, whatever the cap: line year = rate.", True
    )


class SelectedShares(Selected):
    typed: dict[Key, Share] = _entries("Share by class", "Class = share. The other classes make up the rest.", True)


class Risk(AssumptionGroup):
    level: float = _rate(0.99, "Level of VaR and TVaR", "Also sets the tail that allocates capital.", 0.5, 0.9999)
    ruin_level: float = _amount(0, "Ruin level", "Ruin is surplus below this at any year's end.", -LARGEST_AMOUNT)
    iris_limits: Literal["current", "older"] = _choice(
        "current",
        "IRIS limits",
        "The older ones suit the interest rates of the 1990s.",
        current="Current",
        older="Older",
    )


class Randomness(AssumptionGroup):
    interest: bool = _switch("Interest rates", "Off: the short rate drifts to its mean.")
    inflation: bool = _switch("Inflation", "Off: it follows the short rate exactly.")
    cycle: bool = _switch("Underwriting cycle", "Off: prices take the mean effect of the phases.")
    frequency: bool = _switch("Claim frequency", "Off: always the mean, but for claims that are drawn.")
    severity: bool = _switch("Claim severity", "Off: always the mean, after inflation.")
    catastrophes: bool = _switch("Catastrophes", "Off: each year has the mean loss and recovery.")
    reserves: bool = _switch("Reserve development", "Off: only inflation moves the reserves.")
    equities: bool = _switch("Stock market", "Off: returns follow the short rate exactly.")
    defaults: bool = _switch("Bond defaults", "Off: the mean share defaults each year.")


class Interest(AssumptionGroup):
    initial_rate: float = _rate(0.05, "Opening short rate", "At the valuation date.", -0.05, 0.5)
    long_run_mean: float = _rate(0.05, "Long-run mean", "The level that the rate is drawn back to.", 0, 0.5)
    speed: float = _number(0.2339, "Speed of reversion", "The part of the gap closed each year.", 0.001, 1)
    volatility: float = _number(0.0854, "Volatility", "Multiplies the square root of the rate.", 0, 0.5)
    market_price_of_risk: float = _number(0, "Market price of risk", "Below zero, the curve is steeper.", -1, 1)


class Inflation(AssumptionGroup):
    intercept: float = _rate(0, "Intercept", "General inflation when the short rate is zero.", -0.5, 0.5)
    rate_slope: float = _number(0.725, "Slope on the short rate", "Inflation per unit of that rate.", -3, 3)
    sd: float = _rate(0.025, "Standard deviation", "Of general inflation, given the rate.", 0, 0.25)


class Equity(AssumptionGroup):
    risk_premium: float = _rate(0.085, "Risk premium", "The market's price growth over the short rate.", -0.5, 0.5)
    rate_change_slope: float = _number(-4, "Slope on rate changes", "Return per unit rise in the rate.", -20, 20)
    sd: float = _rate(0.15, "Standard deviation", "Of the market's return, given interest rates.")


def _sums_to_one(row: list[float]) -> list[float]:
    if abs(sum(row) - 1) > 1e-6:
        raise ValueError(f"The chances in a row must sum to 1 (100%), but these sum to {sum(row):.6g}")
    return row


class Cycle(AssumptionGroup):
    phases: list[Key] = Field(
        default=["mature_hard", "immature_soft", "mature_soft", "immature_hard"],
        min_length=1,
        max_length=12,
        title="Phases",
        description="Their names. The lists below follow this order.",
    )
    price_shift: list[Signed] = Field(
        default=[0.03, 0.0, -0.005, 0.02],
        title="Price shift",
        description="The rate change over inflation that each phase allows.",
        json_schema_extra=PERCENT,
    )
    growth_slope: list[Annotated[float, Field(ge=0, le=5)]] = Field(
        default=[0.10, 0.25, 0.35, 0.20],
        title="Price of growth",
        description="The rate given up for each unit of growth, in each phase.",
    )
    transition: list[Annotated[list[Share], AfterValidator(_sums_to_one)]] = Field(
        default=[[0.6, 0.4, 0, 0], [0, 0.3, 0.7, 0], [0, 0, 0.7, 0.3], [0.7, 0, 0, 0.3]],
        validate_default=True,
        title="From phase",
        description="The chance of each phase next year. A row must sum to 100%.",
        json_schema_extra=PERCENT,
    )


class Jurisdiction(AssumptionGroup):
    lag_factor_increase: float = _number(1.5, "Lag factor for increases", "Multiplies the states' lag.", 0, 10)
    lag_factor_decrease: float = _number(0.5, "Lag factor for decreases", "Multiplies the states' lag.", 0, 10)


class Catastrophe(AssumptionGroup):
    source: Literal["event_table", "built_in"] = _choice(
        "event_table",
        "Catastrophe model",
        "The next five apply to the built-in model only.",
        event_table="Event loss table, if there is one",
        built_in="Built-in",
    )
    events_per_year: float = _number(0, "Events a year", "Countrywide. Zero means no catastrophes.", 0, 500)
    mean_annual_industry_loss: float = _amount(0, "Mean industry loss a year", "From all those events.")
    threshold: float = _amount(0, "Smallest event", "An event's industry loss is this plus a lognormal.")
    log_sd: float = _number(1.8, "Log standard deviation", "Of that lognormal.", 0, 4)
    focal_state_share: float = _rate(0.86, "Share in the focal state", "The rest falls on other states.")
    trend: float = _rate(0, "Trend in event size", "A year, from the opening year.", -0.5, 0.5)
    follows_exposure: bool = _switch("Losses grow with exposure", "No: market shares stay as they open.")


class CatastropheCover(AssumptionGroup):
    retention: float = _amount(0, "Retention", "For each event, over all lines.")
    limit: float = _amount(0, "Limit", "For each event. Zero means no cover, and no cost.")
    annual_limit: float | None = _amount(None, "Annual limit", "The most recovered in a year.")
    premium: float = _amount(0, "Flat premium", "A year, on top of the lines' costs in the treaties table.")
    first_year: int | None = _first_year()
    retention_from: dict[Key, Size] = _from_year("retention")
    limit_from: dict[Key, Size] = _from_year("limit")
    premium_from: dict[Key, Size] = _from_year("flat premium")


class StopLoss(AssumptionGroup):
    attachment_loss_ratio: float = _rate(1, "Attachment", "Net loss and ALAE over earned premium, all lines.", 0, 10)
    limit: float = _amount(0, "Limit", "A year. Zero means no cover, and no cost.")
    premium: float = _amount(0, "Flat premium", "A year, on top of the lines' costs in the treaties table.")
    first_year: int | None = _first_year()
    attachment_loss_ratio_from: dict[Key, Annotated[float, Field(ge=0, le=10)]] = _from_year("attachment", True)
    limit_from: dict[Key, Size] = _from_year("limit")
    premium_from: dict[Key, Size] = _from_year("flat premium")


class AdverseDevelopment(AssumptionGroup):
    retention: float = _amount(0, "Retention", "Development that the company bears, above its carried reserves.")
    limit: float = _amount(0, "Limit", "Over all years. Zero means no cover, and no cost.")
    share: float = _rate(1, "Share placed", "Of that layer.")
    premium: float = _amount(0, "Premium", "Paid once, in the first year.")
    lines: list[Key] = Field(default=[], max_length=2000, title="Lines covered", description="Left empty, all.")


class OpeningCessions(AssumptionGroup):
    """What the opening sheet is net of, whatever the treaties. Left empty, the treaties that began earlier say."""

    quota_share: dict[Key, Share] = _entries("Quota share", "Line = share.", True)
    ceding_commission: dict[Key, Share] = _entries("Ceding commission", "Line = rate.", True)
    cost: dict[Key, Share] = _entries("Cost of other covers", "Line = share of direct premium.", True)
    flat_premium: float = _amount(0, "Flat premiums", "Of the opening year.")


class Reinsurance(AssumptionGroup):
    catastrophe: CatastropheCover = Field(default=CatastropheCover(), title="Catastrophe cover")
    stop_loss: StopLoss = Field(default=StopLoss(), title="Stop loss")
    adverse_development: AdverseDevelopment = Field(default=AdverseDevelopment(), title="Adverse development cover")
    opening: OpeningCessions = Field(default=OpeningCessions(), title="Ceded in the opening year")


class RiskBasedCapital(AssumptionGroup):
    acl: float | None = _amount(None, "Authorized control level", "As filed for the opening year.")
    adjustment: float = _amount(0, "Adjusted capital less surplus", "Held level.", -LARGEST_AMOUNT)
    premium_weight: float = _rate(0.35, "Weight of premium", "The part that grows with net written premium.")
    reserve_weight: float = _rate(0.45, "Weight of reserves", "The rest grows with invested assets.")


class Correlation(AssumptionGroup):
    losses: float = _rate(0, "Losses between lines", "Of their frequencies, and of their severities.", -1)
    reserves: float = _rate(0, "Reserves between lines", "Of their revisions, and of the noise in their payments.", -1)
    inflation: float = _rate(0, "Inflation between lines", "Beyond what general inflation gives them.", -1)
    cycle: float = _rate(0, "Cycle between lines", "Of the draws that move them between phases.", -1)
    ages: float = _rate(0, "Losses between ages", "Of new and renewal business within a line.", -0.5)


class Investing(AssumptionGroup):
    shares: dict[Key, Share] = _entries(
        "Shares of new money", "Class = share. Left empty, as the opening bonds, unaffiliated stocks and cash.", True
    )
    sell_first: list[Key] = Field(
        default=[],
        max_length=200,
        title="Sell first",
        description="Classes to sell, in order, when cash is short. Then those that take new money go pro rata.",
    )
    rebalance: bool = _switch("Rebalance yearly", "Trades those classes back to the shares of new money.", False)
    cash_floats: bool = _switch("Cash follows the short rate", "No: a yield given for cash never moves.")
    new_bond_term: int = _number(10, "Term of new bonds", "In years.", 1, 30)


class Tax(AssumptionGroup):
    rate: float = _rate(0.21, "Tax rate", "On taxable income.")
    unearned_premium_offset: float = _rate(0.2, "Revenue offset", "The taxed share of a rise in unearned premium.")
    proration: float = _rate(0.25, "Proration", "The share of exempt income that is taxed after all.")
    dividends_received_deduction: float = _rate(0.5, "Dividends-received deduction", "The exempt share of dividends.")
    reserve_discount: float = _rate(0.1, "Reserve discount", "The share of reserves that is not yet deductible.")
    carry_forward_years: int = _number(20, "Years a loss carries forward", "Zero means that it is lost.", 0, 100)
    opening_loss: float = _amount(0, "Opening tax loss", "Brought forward, as if made in the opening year.")
    unpaid_share: float = _rate(0.25, "Unpaid at the year's end", "The share of the year's tax still owed.")


class BalanceSheet(AssumptionGroup):
    agents_balances_of_written: float = _rate(0, "Agents' balances", "As a share of net written premium.")
    recoverable_of_reserves: float = _rate(0, "Recoverable on paid losses", "As a share of net reserves.")
    expenses_payable_of_earned: float = _rate(0, "Expenses payable", "As a share of net earned premium.")
    premium_tax_payable_of_written: float = _rate(0, "Premium tax payable", "As a share of net written premium.")
    accrued_income: float = _amount(0, "Accrued investment income", "Held level.")
    other_assets: float = _amount(0, "Other assets", "Held level.")
    other_liabilities: float = _amount(0, "Other liabilities", "Held level.")
    opening_tax_payable: float = _amount(0, "Opening income tax payable", "Paid in the first year.")
    stated_surplus: float | None = _amount(
        None, "Stated opening surplus", "Only a check on the opening sheet.", -LARGEST_AMOUNT
    )


class Company(AssumptionGroup):
    one_off_expenses: dict[Key, Amount] = _entries("One-off expenses", "Of no one line: year = amount.")
    capital: dict[Key, Amount] = _entries("Capital paid in", "Year = amount. A dividend to owners is negative.")


class DfaAssumptions(Assumptions):
    run: Run = Field(default=Run(), title="Run")
    growth: GrowthPlan = Field(default=GrowthPlan(), title="Growth")
    selected_growth: SelectedGrowth = Field(default=SelectedGrowth(), title="Selected growth")
    risk: Risk = Field(default=Risk(), title="Measures of risk")
    random: Randomness = Field(default=Randomness(), title="Sources of randomness")
    reinsurance: Reinsurance = Field(default=Reinsurance(), title="Reinsurance")
    rbc: RiskBasedCapital = Field(default=RiskBasedCapital(), title="Risk-based capital")
    catastrophe: Catastrophe = Field(default=Catastrophe(), title="Catastrophes")
    correlation: Correlation = Field(default=Correlation(), title="Correlation")
    investing: Investing = Field(default=Investing(), title="Investing")
    selected_shares: SelectedShares = Field(default=SelectedShares(), title="Selected shares of new money")
    company: Company = Field(default=Company(), title="Capital and one-off expenses")
    interest: Interest = Field(default=Interest(), title="Interest rates")
    inflation: Inflation = Field(default=Inflation(), title="General inflation")
    equity: Equity = Field(default=Equity(), title="Stock market")
    cycle: Cycle = Field(default=Cycle(), title="Underwriting cycle")
    jurisdiction: Jurisdiction = Field(default=Jurisdiction(), title="Regulatory lag")
    tax: Tax = Field(default=Tax(), title="Income tax")
    balance_sheet: BalanceSheet = Field(default=BalanceSheet(), title="Balance sheet")
