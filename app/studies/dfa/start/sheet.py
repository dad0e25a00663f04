"""The opening balance sheet, tied to the statement's surplus, and the economy that its yield implies."""

from app.findings import Finding, InputError
from app.studies.company.insurer import Insurer
from app.studies.dfa.assumptions import Cycle, Inflation
from app.studies.dfa.start.draft import INFLATION, Draft, Start, Value, default

_ASSETS, _BONDS = "Assets page", "Bonds"
_BANDS = {"within_1": (1, 1), "within_5": (2, 5), "within_10": (6, 10), "within_20": (11, 20), "over_20": (21, 30)}
_ISSUERS = 100
_CYCLE_GAIN = 0.01  # the default cycle's long-run mean rate change over inflation


def surplus_and_assets(insurer: Insurer, start: Start) -> tuple[Value, Value]:
    """As given, or else as stated. Raises an error that names those that are neither."""
    found, needed = [], []
    for name, part, item in (("surplus", "liabilities", "surplus"), ("assets", "assets", "invested_assets")):
        if (given := getattr(start, name)) is not None:
            found.append(Value(given, "As given"))
        elif (stated := insurer.financial(part, item).value) is not None:
            found.append(Value(stated, f"{part.title()} page"))
        else:
            what = (Start.model_fields[name].title or name).lower()
            message = f"The data does not give the {what} at the end of {insurer.year}."
            remedy = (
                f"Give the amount, in {insurer.units or 'the units of the data'}, or add the whole annual statement."
            )
            needed.append(
                Finding(
                    severity="error", code="assumption-needed", message=message, remedy=remedy, field=f"start.{name}"
                )
            )
    if needed:
        raise InputError(*needed)
    return found[0], found[1]


def add_sheet(draft: Draft, insurer: Insurer, start: Start) -> None:
    """Comes after the lines, as other liabilities are what is left once those are in."""
    surplus, invested = surplus_and_assets(insurer, start)
    earning = _yield(insurer, start)
    _add_economy(draft, earning.figure)
    earning = earning._replace(swing=0.01 * invested.figure * len(draft.years), error="1 point, on all investments")
    if start.assets is None and insurer.financial("assets", "bonds").value is not None:
        _add_investments(draft, insurer, invested.figure, earning)
    else:
        _add_bonds(draft, insurer, default(0.9 * invested.figure, "nine tenths of the assets"), earning)
        cash = default(0.1 * invested.figure, "a tenth of the assets")
        draft.add("investments", "Cash", type="cash", statutory_value=cash, income_yield=Value(*earning[:2]))
    _add_balances(draft, insurer, surplus)
    if (level := insurer.financial("five_year", "acl_rbc").value) and level > 0:
        draft.assume("rbc.acl", Value(level, "Five-year history"))
        if (adjusted := insurer.financial("five_year", "total_adjusted_capital").value) is not None:
            stated = insurer.financial("liabilities", "surplus").value or surplus.figure
            draft.assume("rbc.adjustment", Value(adjusted - stated, "Five-year history"))
        draft.assume("rbc.premium_weight", default(0.35, "the statement does not split the control level"))
        draft.assume("rbc.reserve_weight", default(0.45, "the statement does not split the control level"))


def mean_invested(insurer: Insurer) -> float | None:
    now, before = (insurer.financial("assets", "invested_assets", back).value for back in (0, 1))
    return (now + (before or now)) / 2 if now else None


def _yield(insurer: Insurer, start: Start) -> Value:
    if start.investment_yield is not None:
        return Value(start.investment_yield, "As given")
    income, invested = insurer.financial("income", "net_investment_income").value, mean_invested(insurer)
    if income is None or not invested or not 0 <= income / invested <= 0.3:
        return default(0.03, "the data gives no usable investment income")
    return Value(income / invested, "Net investment income over mean invested assets, for every class")


def _add_economy(draft: Draft, earning: float) -> None:
    why = "the portfolio's yield, so that bonds open near their statutory value"
    draft.assume("interest.initial_rate", default(earning, why))
    draft.assume("interest.long_run_mean", default(earning, "rates stay where they open"))
    intercept = INFLATION - Inflation().rate_slope * earning
    draft.assume("inflation.intercept", default(intercept, f"so that inflation averages {INFLATION:.1%}"))
    draft.assume("inflation.sd", default(0.015))
    cycle = Cycle()
    draft.assumptions["cycle.price_shift"] = [round(each - _CYCLE_GAIN, 4) for each in cycle.price_shift]
    draft.assumptions["cycle.growth_slope"] = [0.0] * len(cycle.phases)
    why = "each line opens in a mature soft market; over a whole cycle rates follow inflation"
    draft.cite("cycle.price_shift.2", default(draft.assumptions["cycle.price_shift"][2], why))
    draft.cite("cycle.growth_slope.2", default(0, "growth costs no rate, in any phase"))
    draft.assume("tax.rate", default(0.21 if draft.years[0] >= 2018 else 0.35, "the US federal rate of the first year"))


def _add_investments(draft: Draft, insurer: Insurer, invested: float, earning: Value) -> None:
    def stated(part: str, item: str) -> float:
        return max(insurer.financial(part, item).value or 0, 0)

    bonds, common = stated("assets", "bonds"), stated("assets", "common_stocks")
    affiliates = min(stated("five_year", "affiliated_common_stocks"), common)
    classes = {
        "Cash and short-term": ("cash", Value(stated("assets", "cash_and_short_term"), _ASSETS)),
        "Preferred stocks": ("preferred", Value(stated("assets", "preferred_stocks"), _ASSETS)),
        "Common stocks": ("common", Value(common - affiliates, f"{_ASSETS}, less affiliates")),
        "Stocks of affiliates": ("affiliated", Value(affiliates, "Five-year history")),
    }
    rest = invested - bonds - sum(amount.figure for _, amount in classes.values())
    classes["Other invested assets"] = "other", Value(round(max(rest, 0), 6), f"{_ASSETS}: the rest of invested assets")
    if bonds:
        _add_bonds(draft, insurer, Value(bonds, _ASSETS), earning)
    for name, (kind, amount) in classes.items():
        if amount.figure or kind == "cash":
            beta = {"beta": default(1, "the market's")} if kind == "common" else {}
            draft.add("investments", name, type=kind, statutory_value=amount, income_yield=Value(*earning[:2]), **beta)
    premium = default(0.05)._replace(swing=0.03 * (common - affiliates) * len(draft.years), error="3 points")
    draft.assume("equity.risk_premium", premium)


def _add_bonds(draft: Draft, insurer: Insurer, amount: Value, earning: Value) -> None:
    bands = {years: max(insurer.financial("bonds", item).value or 0, 0) for item, years in _BANDS.items()}
    # Schedule D also counts the short-term bonds that the assets page has under cash.
    bands[1, 1] -= min(max(sum(bands.values()) - amount.figure, 0), bands[1, 1])
    maturing = (
        "by the maturities of Schedule D, Part 1A"
        if any(bands.values())
        else "maturing evenly over ten years, by default"
    )
    bands = bands if any(bands.values()) else {(1, 10): 1}
    draft.cite("bonds.statutory_value", Value(amount.figure, f"{amount.source}; at par, {maturing}"), _BONDS)
    coupon = draft.cite("bonds.coupon", earning, _BONDS)
    for (first, last), size in bands.items():
        if share := size / sum(bands.values()):
            value, issuers = round(share * amount.figure, 6), max(round(share * _ISSUERS), 1)
            terms = {"first_maturity": first, "last_maturity": last, "coupon": coupon, "holdings": issuers}
            draft.add("bonds", _BONDS, statutory_value=value, par_value=value, **terms)
    rate = default(0.001, f"investment grade, from about {_ISSUERS} issuers")
    draft.add("bond_classes", _BONDS, spread=0.0, default_rate=rate, recovery=default(0.4), tax_exempt="no")


def _add_balances(draft: Draft, insurer: Insurer, surplus: Value) -> None:
    def stated(*items: str) -> float:
        return max(sum(insurer.financial("assets", item).value or 0 for item in items), 0)

    premium, reserves = draft.total("premiums", "premium"), draft.total("reserves", "reserve")
    assets = draft.total("bonds", "statutory_value") + draft.total("investments", "statutory_value")
    invested, admitted = assets, assets + max(stated("admitted_assets") - stated("invested_assets"), 0)
    for name, amount, base in (
        ("agents_balances_of_written", stated("agents_balances", "deferred_premiums"), premium),
        ("recoverable_of_reserves", stated("reinsurance_recoverable"), reserves),
    ):
        if 0 < amount <= base:
            draft.assume(f"balance_sheet.{name}", Value(amount / base, _ASSETS))
            assets += draft.assumptions[f"balance_sheet.{name}"] * base
    if accrued := stated("investment_income_due"):
        draft.assume("balance_sheet.accrued_income", Value(accrued, _ASSETS))
    owed = reserves + draft.total("premiums", "unearned")
    other_assets = max(admitted - assets - accrued, surplus.figure + owed - assets - accrued, 0)
    other_liabilities = max(assets + accrued + other_assets - owed - surplus.figure, 0)
    source = "What is left for the sheet to give the surplus"
    of_assets = f"{_ASSETS}: the rest of admitted assets" if insurer.financials and other_liabilities > 1e-6 else source
    draft.assume("balance_sheet.other_assets", Value(other_assets, of_assets))
    draft.assume("balance_sheet.other_liabilities", Value(other_liabilities, source))
    draft.assume("balance_sheet.stated_surplus", surplus)
    if not insurer.financials and (gap := max(other_assets, other_liabilities)) > 0.3 * invested:
        message = (
            f"With reserves and unearned premium of {owed:,.0f}, the surplus and assets given leave "
            f"{gap:,.0f} of other {'assets' if other_assets else 'liabilities'}."
        )
        remedy = "Check the units, and that they belong to these lines alone."
        draft.note("warning", "large-other-balance", message, remedy, exhibit="balance_sheet")
