"""Each line's premium, growth, loss ratio and expenses. All are net of the reinsurance that the company has."""

from dataclasses import dataclass

import numpy as np

from app.data.financials import ALL_LINES, BUSINESS_LINES, line_item
from app.data.statements import size_of_units
from app.engines.dfa.model import Floats, Mask
from app.exhibits.terms import Term
from app.studies.company import schedule_p
from app.studies.company.insurer import Insurer, LineReview
from app.studies.dfa.start.draft import INFLATION, Draft, Start, Value, default
from app.studies.dfa.start.industry import deviation_of, industry_of
from app.studies.dfa.start.reserves import UNREVIEWED_CV, add_payout, add_reserves, basis_of, run_off_of
from app.studies.reserves.answer.totals import holds_other_lines
from app.wording import listed

REST = "not_reviewed"
FULLY_CREDIBLE = 50_000_000  # of earned premium over the recent years: about 1,082 claims of 30,000 at a 65% loss ratio
RECENT, FASTEST, CLAIM_CV, EXPENSE_RATIO, ULAE = 5, 0.1, 4, 0.28, 0.06


@dataclass(frozen=True, eq=False)
class History:
    """A line's accident years that have premium and an estimate, oldest first, in the company's units."""

    years: Floats
    premium: Floats
    ultimate: Floats
    adjusting: Floats  # NaN where it is not stated
    latest_premium: float = 0  # of the statement's year, with or without an estimate
    mean_claim: float | None = None


_NO_HISTORY = History(*np.zeros((4, 0)))


def _latest(triangle: Floats | None, origins: int) -> Floats:
    rows = np.full((origins, 1), np.nan) if triangle is None else triangle
    return np.array([known[-1] if len(known := row[~np.isnan(row)]) else np.nan for row in rows])


def _mismatched(earned: Floats, losses: Floats) -> Mask:
    """Years whose premium has collapsed while their losses have not, as after a commutation or a misprint."""
    if len(earned) < 3:
        return np.zeros(len(earned), bool)
    ratios = losses / earned
    return (earned < np.median(earned) / 3) & (ratios > max(3 * float(np.median(ratios)), 1.5))


def _history(draft: Draft, insurer: Insurer, review: LineReview) -> History:
    book, basis, run_off, scale = review.book, basis_of(review), run_off_of(review), insurer.scale(review)
    if book is None or (premium := book.per_origin(f"{basis}_premium")) is None:
        return _NO_HISTORY
    paid, carried, adjusting_paid, adjusting_unpaid = (
        _latest(book.triangle(name), len(premium))
        for name in (f"{basis}_paid", f"{basis}_carried", "adjusting_paid", "adjusting_unpaid")
    )
    ultimate = paid + np.array([each.indicated for each in run_off.origins], float) if run_off else carried
    years, of_year = np.unique(insurer.year - (np.array(book.current_ages) - 1) // 12, return_inverse=True)
    earned, losses, adjusting = (
        scale * np.bincount(of_year, each) for each in (premium, ultimate, adjusting_paid + adjusting_unpaid)
    )
    known = (earned > 0) & ~np.isnan(losses)
    if len(odd := np.flatnonzero(known)[_mismatched(earned[known], losses[known])]):
        known[odd] = False
        message = (
            f"{review.title}: the premium of {listed([str(year) for year in years[odd]])} is out of line with the "
            "losses, and is left out of the loss ratio, its deviation and the growth."
        )
        draft.note("warning", "year-left-out", message, "Check it in Schedule P.", table="premiums")
    claims, latest = review.figure("ultimate_claims"), float(np.nan_to_num(earned[years == insurer.year].sum()))
    # The mean claim of all the years, each brought to the statement's prices.
    mean_claim = float(losses @ (1 + INFLATION) ** (insurer.year - years) / claims) if claims else np.nan
    kept = years[known].astype(float), earned[known], losses[known], adjusting[known]
    return History(*kept, latest, mean_claim if mean_claim > 0 else None)


def _stated(insurer: Insurer, item: str, review: LineReview | None) -> float | None:
    """From Part 1 of the Underwriting and Investment Exhibit, for a line or for all; None if that was not read."""
    total = insurer.financial("earned", line_item(item, ALL_LINES)).value
    if total is None or review is None or holds_other_lines(review.line):
        return total
    own = review.line.split("+")
    lines = (name for name, (_, line) in BUSINESS_LINES.items() if line in own)
    return sum(insurer.financial("earned", line_item(item, name)).value or 0 for name in lines)


def add_lines(draft: Draft, insurer: Insurer, start: Start) -> None:
    expenses = _expenses(insurer, start)
    for review in insurer.lines:
        history, reserve_cv = _history(draft, insurer, review), add_reserves(draft, insurer, review)
        written, unearned, opening = (
            _stated(insurer, each, review) for each in ("net_written", "unearned_closing", "unearned_opening")
        )
        if written is None or unearned is None:
            premium = Value(history.latest_premium, f"Schedule P: net earned premium of {insurer.year}")
            cells = {"premium": premium, "unearned": default(premium.figure / 2, "half a year's premium")}
        else:
            cells = _premium(written, unearned, opening or 0, "Underwriting and Investment Exhibit, Part 1")
        if history is _NO_HISTORY and written is None:
            message = f"The data has no premium for {review.title}, so the line only runs off."
            draft.note("warning", "no-premium", message, "Give its premium and loss ratio.", table="premiums")
        _add_line(
            draft, insurer, review.line, history, cells, {"name": review.title, "reserve_cv": reserve_cv, **expenses}
        )
    _add_rest(draft, insurer, expenses)


def _premium(written: float, unearned: float, opening: float, source: str) -> dict[str, Value]:
    premium = max(written, 0)
    held = min(max(unearned, 0), premium)
    cells = {
        "premium": Value(premium, source + ", which is negative" * bool(written < 0)),
        "unearned": Value(held, source + "; the rest is held level among the other balances" * bool(held != unearned)),
    }
    if held and opening > 0:
        cells["prior_premium"] = Value(opening * premium / held, "Implied by the opening unearned premium")
    return cells


def _add_rest(draft: Draft, insurer: Insurer, expenses: dict[str, Value]) -> None:
    """One more line, for the premium and reserves that the company has beyond the lines of its review."""
    whole = insurer.financial("liabilities", "loss_reserves") + insurer.financial("liabilities", "lae_reserves")
    if insurer.summary:
        carried = Term(insurer.summary.figure("net_carried_reserve")) * insurer.scale(insurer.summary)
        whole = whole.otherwise(carried + (schedule_p.adjusting_unpaid(insurer, "net").value or 0))
    reserves = (whole.value or 0) - draft.total("reserves", "reserve")
    written = (_stated(insurer, "net_written", None) or 0) - draft.total("premiums", "premium")
    if max(reserves, written) <= schedule_p.rounding(insurer):
        return
    source = "The statement's total, less the lines reviewed"
    unearned = (_stated(insurer, "unearned_closing", None) or 0) - draft.total("premiums", "unearned")
    draft.add("reserves", REST, reserve=Value(max(reserves, 0), source))
    add_payout(draft, REST, None)
    terms: dict[str, Value | str] = {"name": "Lines not reviewed", "reserve_cv": default(UNREVIEWED_CV), **expenses}
    _add_line(draft, insurer, REST, _NO_HISTORY, _premium(max(written, 0), unearned, 0, source), terms)
    message = (
        f"Premium of {max(written, 0):,.0f} and reserves of {max(reserves, 0):,.0f} belong to no line of the review. "
        "They are one more line, at carried and at the industry's loss ratio."
    )
    draft.note("warning", "lines-not-reviewed", message, "Add the missing pages of Schedule P.", table="lines")


def _add_line(
    draft: Draft, insurer: Insurer, line: str, history: History, cells: dict[str, Value], terms: dict[str, Value | str]
) -> None:
    premium = cells["premium"].figure
    over_years = premium * len(draft.years)
    ratio, deviation = _loss_ratio(insurer, line, history, premium)
    error = deviation.figure / np.sqrt(max(min(len(history.years), RECENT), 1))
    ratio = ratio._replace(swing=error * over_years, error=f"{100 * error:.1f} points, its standard error")
    if history.mean_claim and ratio.figure and premium:
        source = "Schedule P: ultimate losses over reported claims, at this year's prices"
        cells |= {"mean_claim": Value(history.mean_claim, source)}
        room = deviation.figure**2 * premium / ratio.figure / history.mean_claim - 1
        allowed = Value(np.sqrt(max(room, 0)), "The most that the loss ratio's deviation allows")
        terms = terms | {"claim_cv": min(default(CLAIM_CV), allowed)}
    if premium and (ratio.figure > 1.5 or deviation.figure > 1):
        message = (
            f"{terms['name']} is projected at a loss ratio of {ratio.figure:.0%}, with a standard deviation of "
            f"{deviation.figure:.0%}. Its past premium may not match its losses."
        )
        draft.note("warning", "extreme-loss-ratio", message, "Select your own.", table="premiums")
    draft.add("premiums", line, **cells, loss_ratio=ratio, loss_ratio_sd=deviation)

    if isinstance(general := terms["general_expense"], Value):
        points = 5 if general.source.startswith("Default") else 2
        terms = terms | {"general_expense": general._replace(swing=points / 100 * over_years, error=f"{points} points")}
    inflation = {"inflation_intercept": 0.0, "inflation_slope": default(1, "claims follow general inflation")}
    inflation |= {"inflation_sd": default(0.01)}
    draft.add("lines", line, opening_phase="mature_soft", **inflation, **terms, ulae=_ulae(history))
    growth = draft.cite("plan.growth", _growth(history), line)
    for year in draft.years:
        draft.add("plan", line, year=year, growth=growth)


def _loss_ratio(insurer: Insurer, line: str, history: History, premium: float) -> tuple[Value, Value]:
    """The loss ratio and its deviation, each between the line's own and the industry's by the square-root rule."""
    size = size_of_units(insurer.units)
    industry = industry_of(line, premium * size / 1000)
    recent = history.years > insurer.year - RECENT
    if not recent.any():
        return default(industry.loss_ratio, industry.title), default(industry.deviation, industry.title)
    earned, years = history.premium[recent].sum(), history.years[recent]
    own = float(np.clip(history.ultimate[recent].sum() / earned, 0, 10))
    weight = float(np.sqrt(min(earned * size / FULLY_CREDIBLE, 1) * len(years) / RECENT))

    def source(figure: float, since: float, weight: float, other: float) -> str:
        said = f"Schedule P, at the review's ultimates: {figure:.1%} for {since:.0f} to {years[-1]:.0f}"
        return said if weight == 1 else f"{said}, weighted {weight:.0%} against {other:.1%} ({industry.title})"

    ratio = Value(weight * own + (1 - weight) * industry.loss_ratio, source(own, years[0], weight, industry.loss_ratio))
    if len(history.years) < 3:
        return ratio, default(industry.deviation, industry.title)
    own = deviation_of(history.ultimate, history.premium)
    deviation = min(np.sqrt(weight * own**2 + (1 - weight) * industry.deviation**2), 10, 100 * ratio.figure)
    return ratio, Value(deviation, source(own, history.years[0], weight, industry.deviation))


def _ulae(history: History) -> Value:
    adjusting, losses = history.adjusting[-RECENT:].sum(), history.ultimate[-RECENT:].sum()
    if not (losses > 0 and 0 <= adjusting <= losses):
        return default(ULAE, "Schedule P gives no usable adjusting expense")
    return Value(
        adjusting / losses, f"Schedule P: adjusting expense over ultimate losses since {history.years[-RECENT:][0]:.0f}"
    )


def _growth(history: History) -> Value:
    """In exposures, so net of the inflation that rates follow."""
    years, premium = history.years[-4:], history.premium[-4:]
    if len(years) < 2:
        return default(0, "premium follows inflation")
    trend = float((premium[-1] / premium[0]) ** (1 / (years[-1] - years[0])) - 1)
    held = float(np.clip(trend, -FASTEST, FASTEST))
    source = f"Schedule P: earned premium changed by {trend:.1%} a year from {years[0]:.0f} to {years[-1]:.0f}"
    source += f", held to {held:.0%}" * (held != trend) + f"; less inflation of {INFLATION:.1%}"
    return Value((1 + held) / (1 + INFLATION) - 1, source)


def _expenses(insurer: Insurer, start: Start) -> dict[str, Value]:
    """The same for every line, as the statement does not split them."""
    written, earned = _stated(insurer, "net_written", None), insurer.financial("income", "net_earned_premium").value
    whole = insurer.financial("income", "other_underwriting_expenses").value
    none = {"commission": Value(0, "Within general expense")}
    if start.expense_ratio is not None:
        return none | {"general_expense": Value(start.expense_ratio, "As given")}
    if whole is None or not written or not earned or not 0 <= whole <= min(written, earned):
        return none | {"general_expense": default(EXPENSE_RATIO, "the statement gives no usable expenses")}
    whole += insurer.financial("income", "underwriting_write_ins").value or 0
    terms, source = {}, "Underwriting and Investment Exhibit, Part 3, over net written premium"
    for column, item in (("commission", "net_commission"), ("premium_tax", "taxes_and_fees")):
        amount = insurer.financial("expenses", item).value
        if amount is not None and 0 <= amount <= whole:
            terms[column], whole = Value(amount / written, source), whole - amount
    source = "Statement of income: the other underwriting expenses, over net earned premium"
    terms["general_expense"] = Value(min(max(whole / earned, 0), 1), source)
    if 0 < (dividends := insurer.financial("income", "policyholder_dividends").value or 0) < earned:
        terms["policyholder_dividends"] = Value(dividends / earned, "Statement of income, over net earned premium")
    return none | terms
