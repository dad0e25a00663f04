"""Expenses, profit, catastrophe provisions and the net cost of reinsurance."""

from math import fsum

from app.exhibits.terms import Term
from app.findings import InputError
from app.studies.pricing.inputs import needed
from app.studies.pricing.trends import average_dates
from app.studies.pricing.workings import MONEY, NOTHING, ONE, Workings, grown

SHEET = "provisions"
TITLES = {
    "non_modelled": "Non-modelled catastrophes",
    "modelled": "Modelled catastrophes",
    "catastrophes": "Catastrophes",
    "reinsurance": "Net cost of reinsurance",
    "fixed": "Fixed expenses",
}


def add_exposure(work: Workings) -> Term:
    """The average premium at current rates, where the data or the actuary gives one."""
    if work.inputs.has("earned_exposure") and work.columns["premium"]:
        work.column("premium", "exposure", "Earned exposure", *work.inputs.column("earned_exposure"))
    average = work.total("premium", "projected") / work.total("premium", "exposure")
    return work.pick(SHEET, "premium.average", "Projected average premium at current rates", average, MONEY, 0)


def permissible_ratio(work: Workings) -> Term:
    """1 − variable expenses − profit."""
    table, variable, fixed = work.inputs.tables.get("expenses"), NOTHING, NOTHING
    if table:
        parts = [(row["ratio"], row.get("fixed_share", 0)) for row in table.rows()]
        variable = Term(fsum(ratio * (1 - share) for ratio, share in parts), "[expenses!variable@total]")
        if any(share for _, share in parts) and work.given.expenses.fixed_per_exposure is None:
            fixed = Term(fsum(ratio * share for ratio, share in parts), "[expenses!fixed@total]")
        for at, category in enumerate(table.columns["category"]):
            if "profit" in category.lower() and work.given.expenses.profit:
                message = f"“{category}” is among the expenses, and the profit provision is added to them."
                work.findings.append(table.finding("warning", "profit-twice", message, "Keep one.", at, "category"))
    fixed = work.pick(SHEET, "expenses.fixed", "Fixed expense ratio", fixed)
    variable = work.pick(SHEET, "expenses.variable", "Variable expense ratio", variable)
    profit = work.pick(SHEET, "expenses.profit", "Profit provision")
    _refuse_all_premium(work, {"fixed": fixed.value or 0, "variable": variable.value or 0, "profit": profit.value or 0})
    return work.line(SHEET, "permissible", "Variable permissible loss ratio", ONE - variable - profit, is_total=True)


def _refuse_all_premium(work: Workings, shares: dict[str, float]) -> None:
    """Names the largest provision, as the likeliest slip."""
    total = max(fsum(shares.values()), shares["variable"] + shares["profit"])
    if total < 1 - 1e-9:
        return
    message = f"Expenses and profit come to {total:.1%} of premium, which leaves nothing for losses."
    largest, table = max(shares, key=shares.__getitem__), work.inputs.tables.get("expenses")
    if table is None:
        remedy = "Correct this one, which is the largest, or another."
        raise InputError.of("no-room-for-losses", message, remedy, field=f"expenses.{largest}")
    ratios = list(table.columns["ratio"])
    at = ratios.index(max(ratios))
    typed = {name: share for name, share in shares.items() if getattr(work.given.expenses, name) is not None}
    remedy = f"Check the largest expense, “{table.columns['category'][at]}” at {ratios[at]:.1%}, and the assumptions: "
    remedy += ", ".join(f"{name} {share:.1%}" for name, share in typed.items())
    raise table.error("no-room-for-losses", message, f"{remedy}.", at, "ratio")


def flat_provisions(work: Workings, average: Term) -> dict[str, Term]:
    """Those that do not vary with the new premium, by their keys in `TITLES`, in the method's own terms."""

    def converted(term: Term, per_exposure: bool) -> Term:
        if term.value is None or per_exposure != work.by_premium:
            return term
        if average.value is None:
            message = "Provisions per exposure and shares of premium can be added only with an average premium."
            raise InputError(needed("premium.average", message, "Give it, or give both premium and exposure by year."))
        return term / average if per_exposure else term * average

    def amount(path: str, label: str) -> Term:
        return work.pick(SHEET, path, label, format=MONEY, step=0)

    def projected(term: Term, path: str, label: str) -> Term:
        rate = NOTHING if term.value is None else work.pick(SHEET, path, label)
        if rate.value is None:
            return term
        years = (work.at("dates", "accident") - average_dates(work, "loss_trend")[-1]) / 12
        years = work.pick(SHEET, "expenses.projection_years", "Years of projection", years, "factor:2", 0.25)
        return term * grown(rate, years)

    found = {
        "non_modelled": converted(amount("catastrophes.non_modelled", "Non-modelled catastrophes per exposure"), True),
        "modelled": converted(amount("catastrophes.modelled", "Modelled catastrophes per exposure"), True),
        "catastrophes": converted(work.pick(SHEET, "catastrophes.ratio", "Catastrophe ratio"), False),
    }
    cost = work.pick(SHEET, "reinsurance.net_cost", "Net cost of reinsurance for a year", format="amount", step=0)
    if cost.value is None:
        found["reinsurance"] = converted(work.pick(SHEET, "reinsurance.ratio", "Net reinsurance ratio"), False)
    else:
        base = projected(work.latest("experience", "base"), "reinsurance.exposure_growth", "Exposure growth, a year")
        label = f"{'Premium' if work.by_premium else 'Exposure'} over which it is spread"
        found["reinsurance"] = cost / work.line(SHEET, "spread", label, base, "amount")
    each = amount("expenses.fixed_per_exposure", "Fixed expenses per exposure")
    each = converted(projected(each, "expenses.fixed_trend", "Fixed expense trend, a year"), True)
    found["fixed"] = each.otherwise(converted(work.at(SHEET, "expenses_fixed"), False))
    return {key: term for key, term in found.items() if term.value is not None}
