"""The insurer's accounts in dollars, built on its claims. These figures are what a reader must find."""

from functools import cache

from app.data.financials import ITEMS
from tests.support.company.claims import FIRST_ORIGIN, LINES, development, net, noise, premium, summed

NAME, CODE, GROUP_CODE = "Illustrative Mutual Insurance Company", "99901", "9990"
OPENING_YEAR = 2005
CEDED_TO_AFFILIATE = "wkcomp"
MATURITIES = {"within_1": 0.12, "within_5": 0.43, "within_10": 0.31, "within_20": 0.1, "over_20": 0.035}


def dollars(thousands, *key):
    return round(1000 * thousands + 100 * (noise(1, *key) - 1)) if thousands else 0


@cache
def balances(line, year):
    cells = summed(line, FIRST_ORIGIN, year, year)
    found = {column: dollars(cells[column], line, year, column) for column in (1, 2, 4, 5, 6, 7, 8, *range(13, 23))}
    unearned = round(470 * premium(line, year) * noise(0.02, line, year, "unearned"))
    found |= {"unearned": unearned, "unearned_ceded": round(unearned * LINES[line].ceded), 9: 0}
    return found | {"losses": net(found, 13, 15), "lae": net(found, 17, 19, 21)}


@cache
def exhibits(line, year):
    """One line's row in each part of the Underwriting and Investment Exhibit."""
    if line == "total":
        rows = [exhibits(each, year) for each in LINES]
        return {part: {item: sum(row[part][item] for row in rows) for item in items} for part, items in rows[0].items()}
    now, before = balances(line, year), balances(line, year - 1)
    moved = {key: now[key] - before[key] for key in now}
    direct, ceded = moved[1] + moved["unearned"], moved[2] + moved["unearned_ceded"]
    opening, closing = (each["unearned"] - each["unearned_ceded"] for each in (before, now))
    affiliated = ceded if line == CEDED_TO_AFFILIATE else 0
    return {
        "earned": named(
            "net_written unearned_opening unearned_closing net_earned", direct - ceded, opening, closing, net(moved, 1)
        ),
        "written": named(
            "direct assumed_affiliates assumed_others ceded_affiliates ceded_others net_written",
            *(direct, 0, 0, affiliated, ceded - affiliated, direct - ceded),
        ),
        "losses": named(
            "paid_direct paid_assumed paid_ceded paid_net unpaid_closing unpaid_opening incurred",
            *(moved[4], 0, moved[5], net(moved, 4), now["losses"], before["losses"], net(moved, 4) + moved["losses"]),
        ),
        "unpaid": named(
            "case_direct case_assumed case_ceded case_net ibnr_direct ibnr_assumed ibnr_ceded losses_net lae_net",
            *(now[13], 0, now[14], net(now, 13), now[15], 0, now[16], now["losses"], now["lae"]),
        ),
        "lae": {"incurred": net(moved, 6, 8) + moved["lae"]},
    }


def named(names, *amounts):
    return dict(zip(names.split(), amounts, strict=True))


@cache
def accounts(year):
    """Every figure of the assets, liabilities, income and expense pages, by name."""
    lines = exhibits("total", year)
    gross, ceded = lines["written"]["direct"], lines["written"]["direct"] - lines["written"]["net_written"]
    before = accounts(year - 1) if year > OPENING_YEAR else {"surplus": 58_204_113, "invested_assets": 190_000_000}

    def share(base, part, spread=0.1):
        return round(base * part * noise(spread, year, part))

    def add(*names):
        return sum(a[name] for name in names)

    a = {"gross_written_premium": gross, "net_written_premium": gross - ceded, "opening_surplus": before["surplus"]}
    a |= {"direct_commission": share(gross, 0.125, 0.02), "ceded_commission": share(ceded, 0.24, 0.03)}
    a |= {"ceded_contingent_commission": share(ceded, 0.015), "taxes_and_fees": share(gross, 0.026)}
    a |= {"salaries": share(gross, 0.105, 0.04), "rent": share(gross, 0.031)}
    a["net_commission"] = a["direct_commission"] - add("ceded_commission", "ceded_contingent_commission")
    a["expenses_incurred"] = a["other_underwriting_expenses"] = add(
        "net_commission", "salaries", "rent", "taxes_and_fees"
    )
    a |= {"net_earned_premium": lines["earned"]["net_earned"], "losses_incurred": lines["losses"]["incurred"]}
    a |= {"lae_incurred": lines["lae"]["incurred"], "underwriting_write_ins": share(gross, 0.0004)}
    a["deductions"] = add("losses_incurred", "lae_incurred", "expenses_incurred", "underwriting_write_ins")
    a["underwriting_gain"] = a["net_earned_premium"] - a["deductions"]
    a["net_investment_income"] = share(before["invested_assets"], 0.031)
    a |= {"realized_gains": share(before["invested_assets"], 0.001, 2), "other_income": share(gross, -0.0012)}
    a["policyholder_dividends"] = share(gross, 0.016)
    a["before_dividends"] = add("underwriting_gain", "net_investment_income", "realized_gains", "other_income")
    a["before_tax"] = a["before_dividends"] - a["policyholder_dividends"]
    a["income_tax"] = round(0.21 * a["before_tax"])
    a["net_income"] = a["before_tax"] - a["income_tax"]
    a["unrealized_gains"] = share(before["surplus"], 0.004, 6)
    a |= {"surplus_note_change": 5_000_000 * (year == 2023), "surplus_notes": 5_000_000 * (year >= 2023)}
    a |= {"surplus_paid_in": 750_000 * (year == 2024), "contributed": 750_000 * (year >= 2024)}
    a["surplus_change"] = add("net_income", "unrealized_gains", "surplus_note_change", "surplus_paid_in")
    a["surplus"] = a["total_adjusted_capital"] = before["surplus"] + a["surplus_change"]
    a["unassigned"] = a["surplus"] - add("surplus_notes", "contributed")

    a |= {"loss_reserves": lines["unpaid"]["losses_net"], "lae_reserves": lines["unpaid"]["lae_net"]}
    a |= {"unearned_premium": lines["earned"]["unearned_closing"], "other_expenses": share(gross, 0.034)}
    a |= {"borrowed_money": 2_012_500 * (year >= 2022), "provision_for_reinsurance": share(ceded, 0.011)}
    a |= {"ceded_payable": share(ceded, 0.14), "liability_write_ins": share(gross, 0.002)}
    a["total_liabilities"] = add("loss_reserves", "lae_reserves", "unearned_premium", "other_expenses")
    a["total_liabilities"] += add("borrowed_money", "provision_for_reinsurance", "ceded_payable", "liability_write_ins")

    assets = a["admitted_assets"] = add("total_liabilities", "surplus")
    a |= {"agents_balances": share(gross, 0.07), "deferred_premiums": share(gross, 0.13)}
    a |= {"investment_income_due": share(assets, 0.006), "reinsurance_recoverable": share(ceded, 0.08)}
    a["invested_assets"] = assets - add("agents_balances", "deferred_premiums", "investment_income_due")
    a["invested_assets"] -= a["reinsurance_recoverable"]
    a |= {"preferred_stocks": share(assets, 0.008), "common_stocks": share(assets, 0.11)}
    a |= {"cash_and_short_term": share(assets, 0.04), "receivable_for_securities": share(assets, 0.0003) * (year % 2)}
    a["bonds"] = a["invested_assets"] - add("preferred_stocks", "common_stocks", "cash_and_short_term")
    a["bonds"] -= a["receivable_for_securities"]
    a |= {"affiliated_common_stocks": share(assets, 0.012), "acl_rbc": share(assets, 0.052, 0.04)}
    for back, name in ((1, "one_year_development"), (2, "two_year_development")):
        a[name] = development("summary", year, back)
        base = accounts(year - back)["surplus"] if year - back >= OPENING_YEAR else before["surplus"]
        a[f"{name}_percent"] = round(100_000 * a[name] / base, 1)
    return a


def ceded(year, lines):
    """Schedule F's columns 6 to 13 for the reinsurer of these lines, in thousands."""
    rows = [(balances(line, year), exhibits(line, year)["written"]) for line in lines]
    written = sum(row["direct"] - row["net_written"] for _, row in rows)
    paid = accounts(year)["reinsurance_recoverable"] * (CEDED_TO_AFFILIATE not in lines) * len(lines) / (len(LINES) - 1)
    unpaid = [sum(now[key] for now, _ in rows) for key in (14, 18, 16, 20, "unearned_ceded")]
    return [round(amount / 1000) for amount in (written, paid, 0, *unpaid)]


def reinsurers(year):
    groups = [CEDED_TO_AFFILIATE], ["ppauto", "othliab", "auto_physical_damage"], ["othliab_claims_made"]
    return [ceded(year, lines) for lines in groups]


def maturities(year):
    total = accounts(year)["bonds"]
    amounts = {name: round(total * part) for name, part in MATURITIES.items()}
    last = "undated" if year >= 2017 else "over_20"
    amounts[last] = amounts.get(last, 0) + total - sum(amounts.values())
    return amounts | {"total": total}


def figures(year):
    """What the year's statement prints, by part, item and year."""
    found = {}
    for part, years in {"assets": 2, "liabilities": 2, "income": 2, "expenses": 1, "five_year": 5}.items():
        found |= {(part, item, year - k): accounts(year - k).get(item, 0) for item in ITEMS[part] for k in range(years)}
    for line in (*LINES, "total"):
        name = "ppauto_physical_damage" if line == "auto_physical_damage" and year >= 2022 else line
        for part in ("earned", "written", "losses", "unpaid"):
            found |= {(part, f"{item}__{name}", year): value for item, value in exhibits(line, year)[part].items()}
    rows = reinsurers(year)
    names = "loss_case_ceded lae_case_ceded loss_ibnr_ceded lae_ibnr_ceded unearned_ceded unearned_ceded_affiliates"
    totals = named(names, *[sum(column) for column in zip(*rows, strict=True)][3:], rows[0][-1])
    found |= {("reinsurance", item, year): value for item, value in totals.items()}
    return found | {("bonds", item, year): value for item, value in maturities(year).items()}
