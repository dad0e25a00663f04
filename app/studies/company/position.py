"""The figures of the financial pages that the review draws on, by year."""

from dataclasses import dataclass

from app.data.financials import ITEMS, line_item
from app.exhibits.build import Cells, ExhibitBuilder, Part, worksheet
from app.exhibits.model import Column, Exhibit
from app.exhibits.terms import Term, sum_of_terms
from app.studies.company import schedule_p
from app.studies.company.insurer import Insurer

SECTION = "Financial position"
_YEARS = 5
_PAID_IN = (
    "capital_paid_in capital_from_surplus capital_to_surplus surplus_paid_in surplus_to_capital surplus_from_capital"
)
_AFFILIATED = "affiliated_bonds affiliated_preferred_stocks affiliated_common_stocks affiliated_short_term"


@dataclass(frozen=True)
class _Figure:
    key: str
    label: str
    part: str
    items: tuple[str, ...]  # added together


def _each(part: str, items: str) -> list[_Figure]:
    return [_Figure(item, ITEMS[part][item], part, (item,)) for item in items.split()]


def _sum(key: str, label: str, part: str, items: str) -> _Figure:
    return _Figure(key, label, part, tuple(line_item(each) if part == "written" else each for each in items.split()))


_GROUPS = {
    "Assets": [
        *_each("assets", "bonds"),
        _sum("stocks", "Stocks", "assets", "preferred_stocks common_stocks"),
        *_each("assets", "cash_and_short_term receivable_for_securities invested_assets investment_income_due"),
        *_each("assets", "agents_balances deferred_premiums admitted_assets"),
        _sum("affiliated", "Bonds, stocks and short-term investments of affiliates", "five_year", _AFFILIATED),
    ],
    "Liabilities and capital": [
        *_each("liabilities", "loss_reserves lae_reserves unearned_premium borrowed_money total_liabilities surplus"),
        *_each("five_year", "total_adjusted_capital acl_rbc"),
    ],
    "Premium": [
        _sum("gross_written_premium", "Gross premium written", "written", "direct assumed_affiliates assumed_others"),
        _sum("ceded_written_premium", "Premium ceded", "written", "ceded_affiliates ceded_others"),
        _sum("net_written_premium", "Net premium written", "written", "net_written"),
        *_each("income", "net_earned_premium"),
        _sum("ceding_commission", "Ceding commission", "expenses", "ceded_commission ceded_contingent_commission"),
        *_each("reinsurance", "unearned_ceded unearned_ceded_affiliates"),
    ],
    "Income and changes in surplus": [
        *_each("income", "losses_incurred lae_incurred other_underwriting_expenses underwriting_write_ins"),
        *_each("income", "net_investment_income other_income policyholder_dividends net_income surplus_note_change"),
        _sum("paid_in", "Capital and surplus paid in or transferred", "income", _PAID_IN),
    ],
    "Development of net loss and defense reserves": _each("five_year", "one_year_development two_year_development"),
}
_IN_SUMMARY = (
    "surplus admitted_assets bonds stocks cash_and_short_term loss_reserves lae_reserves unearned_premium "
    "gross_written_premium net_written_premium net_earned_premium losses_incurred lae_incurred "
    "other_underwriting_expenses net_investment_income net_income total_adjusted_capital acl_rbc"
)
_DERIVED = "Not printed: net written, plus opening and less closing unearned premium"


@dataclass(frozen=True)
class Position:
    exhibit: Exhibit
    year: int

    def __call__(self, key: str, back: int = 0) -> Term:
        """A figure at the valuation, or some years before it."""
        return Term.of(self.exhibit, key, str(self.year - back))


def position_of(insurer: Insurer) -> Position:
    years = [str(insurer.year - back) for back in range(_YEARS)]
    table = ExhibitBuilder("financial_position", "From the financial pages", SECTION, units=insurer.units)
    table.columns += [Column(key=year, title=year) for year in years]
    for heading, group in _GROUPS.items():
        lines = [(figure, *_by_year(insurer, figure, years)) for figure in group]
        if any(cells for _, cells, _ in lines):
            table.heading(f"heading_{len(table.rows)}", heading)
        for figure, cells, derived in lines:
            if cells:
                marks, notes = dict.fromkeys(derived, "projected"), dict.fromkeys(derived, _DERIVED)
                table.worked(figure.key, figure.label, cells, marks=marks, notes=notes)
    note = "Earned premium in italics is not printed: it follows from written and unearned premium."
    exhibit = table.drop_empty_columns().done(note * any(row.notes for row in table.rows), layout="triangle")
    return Position(exhibit, insurer.year)


def _by_year(insurer: Insurer, figure: _Figure, years: list[str]) -> tuple[Cells, list[str]]:
    """The figure in each year that has it, and the years in which it is derived rather than printed."""
    cells, derived = {}, []
    for back, year in enumerate(years):
        term = sum_of_terms(insurer.financial(figure.part, item, back) for item in figure.items)
        term = term.otherwise(insurer.financial("five_year", figure.key, back))
        if figure.key.endswith("_development") and not back:
            term = term.otherwise(schedule_p.development(insurer, 1 if figure.key.startswith("one") else 2))
        if figure.key == "net_earned_premium" and term.value is None:
            opening, closing = (insurer.financial("five_year", "unearned_premium", at) for at in (back + 1, back))
            term = insurer.financial("five_year", "net_written_premium", back) + opening - closing
            derived += [year] * (term.value is not None)
        if term.value is not None:
            cells[year] = term
    return cells, derived


def financial_position(insurer: Insurer, position: Position) -> Part:
    summary: dict[str, object] = {key: position(key).value for key in _IN_SUMMARY.split()}
    summary["surplus_by_year"] = {position.year - back: position("surplus", back).value for back in range(_YEARS)}
    capital = _capital(insurer, position)
    above = Term.of(capital, "tenth", "value") - Term.of(capital, "margin", "value")
    summary["bright_line"] = None if above.value is None else above.value > 0
    return Part([position.exhibit, capital, *_bonds(insurer)], summary=summary)


def _capital(insurer: Insurer, at: Position) -> Exhibit:
    reserves = at("loss_reserves") + at("lae_reserves")
    adjusted, control = at("total_adjusted_capital"), at("acl_rbc")
    table = worksheet("capital", "Reserves against capital", SECTION, str(insurer.year), units=insurer.units)
    for key, label, term, format in (
        ("leverage", "Loss and adjustment expense reserves to surplus", reserves / at("surplus"), "percent"),
        ("rbc", "Adjusted capital to authorized control level", adjusted / control, "percent"),
        ("margin", "Adjusted capital above company action level", adjusted - control * 2, None),
        ("tenth", "A tenth of loss and adjustment expense reserves", reserves / 10, None),
    ):
        table.worked(key, label, {"value": term}, format=format)
    return table.done(
        "The bright line is crossed where a tenth of reserves exceeds the capital above company action level."
    )


def _bonds(insurer: Insurer) -> list[Exhibit]:
    amounts = {item: term for item in ITEMS["bonds"] if (term := insurer.financial("bonds", item)).value is not None}
    if "total" not in amounts:
        return []
    columns = Column(key="amount", title="Carrying value"), Column(key="share", title="Share", format="percent")
    table = ExhibitBuilder("bond_maturities", "Bonds by maturity", SECTION, "Maturing in", *columns)
    for item, term in amounts.items():
        cells = {"amount": term, "share": term.named("[amount]") / amounts["total"].named("[amount@total]")}
        table.worked(item, ITEMS["bonds"][item], cells, kind="total" if item == "total" else "body")
    return [table.done("From Schedule D, Part 1A, which includes short-term bonds.", units=insurer.units)]
