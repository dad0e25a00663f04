"""Everything that a run gives a distribution of."""

from dataclasses import dataclass
from typing import NamedTuple

from app.engines.dfa import ratios
from app.engines.dfa.model import Floats
from app.engines.dfa.projection import Projection
from app.engines.dfa.risk import Tail
from app.studies.dfa.inputs.reading import Names

CAPITAL = "Risk-based capital"
AGE_TITLES = ("New", "First renewal", "Later renewals")


@dataclass(frozen=True)
class Output:
    key: str
    title: str
    group: str
    format: str
    adverse: Tail  # the side on which it is bad news


def _group(group: str, format: str, *outputs: tuple[str, str, Tail]) -> list[Output]:
    return [Output(key, title, group, format, adverse) for key, title, adverse in outputs]


_ALL = [
    *_group(
        "Balance sheet",
        "amount",
        ("surplus", "Surplus", "low"),
        ("market_surplus", "Surplus with investments at market", "low"),
        ("bonds", "Bonds at statutory value", "low"),
        ("bonds_market", "Bonds at market value", "low"),
        ("preferred_stocks", "Preferred stocks", "low"),
        ("common_stocks", "Common stocks", "low"),
        ("affiliates", "Stocks of affiliates", "low"),
        ("cash", "Cash", "low"),
        ("other_invested", "Real estate, mortgages and other", "low"),
        ("invested_assets", "Cash and invested assets", "low"),
        ("invested_market", "Cash and invested assets at market", "low"),
        ("agents_balances", "Agents' balances", "high"),
        ("recoverable", "Reinsurance recoverable", "high"),
        ("accrued_income", "Accrued investment income", "low"),
        ("other_assets", "Other assets", "low"),
        ("assets", "Total assets", "low"),
        ("reserves", "Loss and LAE reserves", "high"),
        ("unearned_premium", "Unearned premium", "high"),
        ("expenses_payable", "Expenses payable", "high"),
        ("premium_tax_payable", "Premium tax payable", "high"),
        ("tax_payable", "Income tax payable", "high"),
        ("borrowed", "Borrowed money", "high"),
        ("other_liabilities", "Other liabilities", "high"),
        ("liabilities", "Total liabilities", "high"),
    ),
    *_group(
        "Underwriting",
        "amount",
        ("direct_written", "Direct written premium", "low"),
        ("ceded_written", "Ceded written premium", "high"),
        ("net_written", "Net written premium", "low"),
        ("direct_earned", "Direct earned premium", "low"),
        ("net_earned", "Net earned premium", "low"),
        ("ordinary_losses", "Direct ordinary losses", "high"),
        ("catastrophe_losses", "Direct catastrophe losses", "high"),
        ("largest_catastrophe", "Largest direct loss from one catastrophe", "high"),
        ("direct_losses", "Direct loss and ALAE of the year", "high"),
        ("quota_share_recoveries", "Quota share recoveries", "high"),
        ("excess_recoveries", "Excess of loss recoveries", "high"),
        ("catastrophe_recoveries", "Catastrophe cover recoveries", "high"),
        ("stop_loss_recoveries", "Stop loss recoveries", "high"),
        ("development_recoveries", "Adverse development cover recoveries", "high"),
        ("net_catastrophe_losses", "Net catastrophe losses, before stop loss", "high"),
        ("net_losses", "Net loss and ALAE of the year", "high"),
        ("ulae", "Unallocated loss adjustment expense", "high"),
        ("catastrophe_ulae", "ULAE on catastrophes", "high"),
        ("development", "Development of earlier years", "high"),
        ("incurred_losses", "Net incurred loss and LAE", "high"),
        ("paid_losses", "Net paid loss and LAE", "high"),
        ("expenses", "Underwriting expenses", "high"),
        ("policyholder_dividends", "Policyholder dividends", "high"),
        ("underwriting_gain", "Underwriting gain", "low"),
    ),
    *_group(
        "Income and cash",
        "amount",
        ("investment_income", "Investment income", "low"),
        ("amortisation", "Amortisation of bonds", "low"),
        ("default_losses", "Losses on bond defaults", "high"),
        ("realised_gains", "Gains on sales, over statutory value", "low"),
        ("income_before_tax", "Income before tax", "low"),
        ("taxable_income", "Taxable income, before losses brought forward", "low"),
        ("tax", "Income tax", "high"),
        ("tax_loss_carried", "Tax losses carried forward", "high"),
        ("net_income", "Net income", "low"),
        ("stock_gains", "Gains on stocks held", "low"),
        ("capital_added", "Capital paid in", "low"),
        ("cash_flow", "Cash flow from operations", "low"),
        ("principal_received", "Bond principal received", "low"),
    ),
    *_group(
        "Trade ratios",
        "percent",
        ("direct_loss_ratio", "Direct loss ratio", "high"),
        ("ceded_loss_ratio", "Ceded loss ratio", "high"),
        ("net_loss_ratio", "Net loss ratio", "high"),
        ("expense_ratio", "Expense ratio", "high"),
        ("combined_ratio", "Combined ratio", "high"),
        ("operating_ratio", "Operating ratio", "high"),
        ("investment_yield", "Yield on mean invested assets", "low"),
        ("rate_change", "Rate change", "low"),
    ),
    *_group(
        "IRIS ratios",
        "factor:2",
        ("gross_premium_to_surplus", "Gross premium to surplus", "high"),
        ("premium_to_surplus", "Net premium to surplus", "high"),
    ),
    *_group(
        "IRIS ratios",
        "percent",
        ("change_in_writings", "Change in net writings", "high"),
        ("surplus_aid", "Surplus aid to surplus", "high"),
        ("two_year_operating_ratio", "Two-year operating ratio", "high"),
        ("iris_investment_yield", "Investment yield", "low"),
        ("change_in_surplus", "Change in surplus", "low"),
        ("change_in_adjusted_surplus", "Change in adjusted surplus", "low"),
        ("liabilities_to_liquid_assets", "Liabilities to liquid assets", "high"),
        ("agents_balances_to_surplus", "Agents' balances to surplus", "high"),
        ("one_year_development", "One-year development to surplus", "high"),
        ("two_year_development", "Two-year development to surplus", "high"),
        ("reserve_deficiency", "Estimated reserve deficiency to surplus", "high"),
    ),
    *_group(CAPITAL, "amount", ("acl_rbc", "Authorized control level, scaled", "high")),
    *_group(CAPITAL, "percent", ("rbc_ratio", "Adjusted capital to the scaled control level", "low")),
    *_group(
        "Economy",
        "percent:2",
        ("short_rate", "Short rate", "high"),
        ("ten_year_yield", "Ten-year yield", "high"),
        ("inflation", "Inflation", "high"),
        ("market_return", "Stock market return", "low"),
    ),
]
OUTPUTS = {output.key: output for output in _ALL}
OUTPUT_NAMES = Names("output", list(OUTPUTS), {output.title: at for at, output in enumerate(_ALL)})

LOSS_RATIOS = ("direct_loss_ratio", "ceded_loss_ratio", "net_loss_ratio")
AGE_AMOUNTS = ("direct_earned", "net_earned", "direct_losses", "net_losses")
LINE_FIGURES = (
    *(*AGE_AMOUNTS, "direct_written", "net_written", "unearned_premium", "catastrophe_losses"),
    *("net_catastrophe_losses", "ulae", "development", "paid_losses", "reserves", "expenses"),
    *("policyholder_dividends", "underwriting_gain", "rate_change", "inflation"),
)
BY_AGE, BY_LINE = (*AGE_AMOUNTS, *LOSS_RATIOS), (*LINE_FIGURES, *LOSS_RATIOS)
OF_COMPANY = tuple(key for key in OUTPUTS if key != "rate_change")


class Selector(NamedTuple):
    """An output of the company, of a line, or of one age of a line's business."""

    output: str
    line: int | None = None
    age: int | None = None


def why_not(selector: Selector) -> tuple[str, str] | None:
    """The cause and the remedy, if a run has no such output."""
    output, line, age = selector
    title = f"“{OUTPUTS[output].title}”"
    if line is None:
        return None if output in OF_COMPANY and age is None else (f"{title} needs a line here.", "Choose one.")
    if output not in BY_LINE:
        return f"{title} is for the company as a whole.", "Leave out the line."
    return None if age is None or output in BY_AGE else (f"{title} is not kept by age.", "Leave out the age.")


def title_of(selector: Selector, line_titles: list[str]) -> str:
    output, line, age = selector
    parts = [None if line is None else line_titles[line], None if age is None else AGE_TITLES[age].lower()]
    return ", ".join(filter(None, [OUTPUTS[output].title, *parts]))


def values_of(projection: Projection, selector: Selector) -> Floats:
    """By year and trial."""
    output, line, age = selector
    if line is None:
        return projection.company[output]
    level = projection.lines if age is None else projection.ages
    place = (slice(None), line) if age is None else (slice(None), line, age)
    if output in LOSS_RATIOS:
        return ratios.loss_ratio({name: level[name][place] for name in AGE_AMOUNTS}, output.partition("_")[0])
    return level[output][place]
