"""The NAIC's thirteen IRIS ratios for property and casualty insurers."""

from collections.abc import Callable
from dataclasses import dataclass

from app.exhibits.build import Cells, ExhibitBuilder, Part
from app.exhibits.formats import show
from app.exhibits.model import Column
from app.exhibits.terms import Term
from app.findings import Severity
from app.studies.company.insurer import Insurer
from app.studies.company.position import Position
from app.wording import listed

SECTION = "IRIS ratios"


def _over(amount: Term, base: Term) -> Term:
    """The ratio; undefined on a base below zero, where the sign would turn a bad result into a good one."""
    return amount / base if (base.value or 0) > 0 else Term()


def _surplus_aid(at: Position) -> Term:
    ceded = at("ceded_written_premium")
    unearned = at("unearned_ceded") - at("unearned_ceded_affiliates")
    return _over(ceded if ceded.value == 0 else _over(at("ceding_commission"), ceded) * unearned, at("surplus"))


def _operating_ratio(at: Position) -> Term:
    def both(key: str) -> Term:
        return at(key) + at(key, 1)

    losses = both("losses_incurred") + both("lae_incurred") + both("policyholder_dividends")
    expenses = both("other_underwriting_expenses") + both("underwriting_write_ins") - both("other_income")
    earned = _over(losses - both("net_investment_income"), both("net_earned_premium"))
    return earned + _over(expenses, both("net_written_premium"))


def _yield(at: Position) -> Term:
    now, before = (at("invested_assets", b) + at("investment_income_due", b) - at("borrowed_money", b) for b in (0, 1))
    return _over(at("net_investment_income") * 2, now + before - at("net_investment_income"))


def _liquidity(at: Position) -> Term:
    liquid = at("bonds") + at("stocks") + at("cash_and_short_term") + at("receivable_for_securities")
    liquid = liquid + at("investment_income_due") - at("affiliated")
    return _over(at("total_liabilities") - at("deferred_premiums"), liquid)


def _deficiency(at: Position) -> Term:
    def reserves(back: int) -> Term:
        return at("loss_reserves", back) + at("lae_reserves", back)

    last = _over(reserves(1) + at("one_year_development"), at("net_earned_premium", 1))
    before = _over(reserves(2) + at("two_year_development"), at("net_earned_premium", 2))
    return _over(at("net_earned_premium") * (last + before) / 2 - reserves(0), at("surplus"))


@dataclass(frozen=True)
class Ratio:
    title: str
    words: str
    work: Callable[[Position], Term]
    high: float
    low: float | None = None

    def is_unusual(self, value: float) -> bool:
        """Reaching a bound is unusual."""
        return round(value, 12) >= self.high or (self.low is not None and round(value, 12) <= self.low)

    @property
    def usual(self) -> str:
        high = f"{self.high * 100:g}%"
        return f"Under {high}" if self.low is None else f"{self.low * 100:g}% to {high}".replace("-", "−")


RATIOS = {
    1: Ratio(
        "Gross premium to surplus",
        "Gross written ÷ surplus",
        lambda at: _over(at("gross_written_premium"), at("surplus")),
        9,
    ),
    2: Ratio(
        "Net premium to surplus", "Net written ÷ surplus", lambda at: _over(at("net_written_premium"), at("surplus")), 3
    ),
    3: Ratio(
        "Change in net premium",
        "Net written ÷ last year's − 1",
        lambda at: _over(at("net_written_premium"), at("net_written_premium", 1)) - 1,
        0.33,
        -0.33,
    ),
    4: Ratio(
        "Surplus aid to surplus",
        "Ceding commission ÷ premium ceded × unearned premium ceded to non-affiliates ÷ surplus",
        _surplus_aid,
        0.15,
    ),
    5: Ratio(
        "Two-year operating ratio",
        "(Losses + adjustment expense + policyholder dividends − investment income) ÷ earned "
        "+ (expenses − other income) ÷ net written, each over two years",
        _operating_ratio,
        1,
    ),
    6: Ratio(
        "Investment yield",
        "2 × investment income ÷ (invested assets + accrued income − borrowing, at both year-ends, − that income)",
        _yield,
        0.055,
        0.02,
    ),
    7: Ratio(
        "Change in surplus",
        "Surplus ÷ last year's − 1",
        lambda at: _over(at("surplus"), at("surplus", 1)) - 1,
        0.5,
        -0.1,
    ),
    8: Ratio(
        "Change in adjusted surplus",
        "(Surplus − change in surplus notes − capital paid in) ÷ last year's surplus − 1",
        lambda at: _over(at("surplus") - at("surplus_note_change") - at("paid_in"), at("surplus", 1)) - 1,
        0.25,
        -0.1,
    ),
    9: Ratio(
        "Liabilities to liquid assets",
        "(Liabilities − deferred premiums) ÷ (bonds, stocks, cash and what is due on them − those of affiliates)",
        _liquidity,
        1,
    ),
    10: Ratio(
        "Agents' balances to surplus",
        "Agents' balances in course of collection ÷ surplus",
        lambda at: _over(at("agents_balances"), at("surplus")),
        0.4,
    ),
    11: Ratio(
        "One-year development to surplus",
        "One-year development ÷ last year's surplus",
        lambda at: _over(at("one_year_development"), at("surplus", 1)),
        0.2,
    ),
    12: Ratio(
        "Two-year development to surplus",
        "Two-year development ÷ surplus two years ago",
        lambda at: _over(at("two_year_development"), at("surplus", 2)),
        0.2,
    ),
    13: Ratio(
        "Estimated deficiency to surplus",
        "(Earned × the last two years' mean of developed reserves to earned − reserves) ÷ surplus",
        _deficiency,
        0.25,
    ),
}
_COLUMNS = [
    Column(key="value", title="Result", format="percent"),
    Column(key="usual", title="Usual range", format="text"),
    Column(key="status", title="Reading", format="text"),
    Column(key="words", title="Formula", format="text"),
]
_NOTE = (
    "The usual ranges are the NAIC's of 2025, whatever the statement's year; the range for the yield moves most. "
    "An unusual ratio calls for an explanation, and is not itself a failure."
)


def iris(insurer: Insurer, position: Position) -> Part:
    part, undefined = Part(), []
    table = ExhibitBuilder("iris", "IRIS ratios", SECTION, "Ratio", *_COLUMNS)
    for number, ratio in RATIOS.items():
        term = ratio.work(position)
        unusual = term.value is not None and ratio.is_unusual(term.value)
        status = "Undefined" if term.value is None else "Unusual" if unusual else "Usual"
        cells: Cells = {"value": term, "usual": ratio.usual, "status": status, "words": ratio.words}
        table.worked(
            f"ratio_{number}", f"{number}. {ratio.title}", cells, marks={"value": "flagged"} if unusual else {}
        )
        part.summary[f"iris_{number}"] = term.value
        undefined += [str(number)] * (term.value is None)
        if unusual:
            message = (
                f"IRIS ratio {number}, {ratio.title.lower()}, is unusual at {show(term.value, 'percent')}. "
                f"The usual range is {ratio.usual.lower()}."
            )
            # Only the last three speak of reserves.
            severity: Severity = "warning" if number > 10 else "info"
            part.findings.append(insurer.finding(severity, "iris-unusual", message, found=term.value, exhibit="iris"))
    if undefined:
        message = (
            f"IRIS ratio{'s' * (len(undefined) > 1)} {listed(undefined)} cannot be worked out: "
            "a figure was not read, or the surplus or premium divided by is not above zero."
        )
        part.findings.append(insurer.finding("warning", "iris-undefined", message, exhibit=position.exhibit.key))
    part.exhibits.append(table.done(_NOTE))
    return part
