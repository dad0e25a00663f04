"""What is known before any trial is run: the opening book, the plan and the yield curve."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from app.engines.dfa import business, economy, reinsurance
from app.engines.dfa.investments import SHEET_TYPES, average_coupon
from app.engines.dfa.model import AGES
from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, added
from app.exhibits.formats import show
from app.exhibits.formulas import safe_key, table_cell
from app.exhibits.model import Chart, Column, Exhibit
from app.studies.dfa.exhibits import common
from app.studies.dfa.inputs.business import business_rows, planned_growth, premium_rows
from app.studies.dfa.inputs.reading import BLANK, numbers, selection_key
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.inputs.treaties import rows_in
from app.studies.dfa.outputs import AGE_TITLES

SECTION = "Opening position and plan"


def age_key(setup: Setup, line: int, age: int | None) -> str:
    return f"{safe_key(setup.model.lines[line])}_{'all' if age is None else AGES[age]}"


def _sum(table: str, column: str, rows: Iterable[int]) -> str:
    rows = list(rows)
    if len(rows) > 2 and rows == list(range(rows[0], rows[-1] + 1)):
        return f"SUM([#{table}!{column}@{rows[0]}..{rows[-1]}])"
    return "+".join(table_cell(table, column, row) for row in rows)


def _cell(setup: Setup, table: str, column: str, row: int | None) -> str | None:
    cells = setup.inputs.table(table).columns.get(column)
    return table_cell(table, column, row) if cells and row is not None and cells[row] is not None else None


def _flat_premium(setup: Setup) -> str:
    flat = float(setup.model.treaties_at_opening.flat_premium.sum())
    return (
        "-[$reinsurance.opening.flat_premium]"
        if setup.given.reinsurance.opening.flat_premium
        else f"-{flat:.6f}" * bool(flat)
    )


def opening_formulas(setup: Setup) -> dict[str, str]:
    """The opening balance sheet's rows that come straight from the data."""
    types, flat = setup.model.holdings.types, _flat_premium(setup)
    written, earned = (f"([opening_book!{name}@total]{flat})" for name in ("net_written", "net_earned"))
    return {
        "bonds": _sum("bonds", "statutory_value", range(len(setup.inputs.table("bonds")))),
        **{
            name: _sum("investments", "statutory_value", np.flatnonzero(np.isin(types, of_sheet)).tolist())
            for name, of_sheet in SHEET_TYPES.items()
        },
        "reserves": _sum("reserves", "reserve", range(len(setup.inputs.table("reserves")))),
        "unearned_premium": "[opening_book!unearned@total]",
        "agents_balances": f"[$balance_sheet.agents_balances_of_written]*{written}",
        "expenses_payable": f"[$balance_sheet.expenses_payable_of_earned]*{earned}",
        "premium_tax_payable": f"[$balance_sheet.premium_tax_payable_of_written]*{written}",
        "tax_payable": "[$balance_sheet.opening_tax_payable]",
    }


def _retained(setup: Setup, line: int) -> str:
    """The formula of the share of the opening year's premium that a line kept; none where it kept it all."""
    terms, fixed = setup.model.treaties_at_opening, setup.given.reinsurance.opening
    if not terms.quota_share[line] and not terms.cost[line]:
        return ""
    if fixed.quota_share or fixed.cost:
        keys = [(term, key) for term in ("quota_share", "cost") for key in getattr(fixed, term)]
        own = [(term, key) for term, key in keys if setup.inputs.lines.find(key) == line]
        if any(key != selection_key(key) for _, key in own):
            return ""
        return "-".join(["1", *(f"[$reinsurance.opening.{term}.{key}]" for term, key in own)])
    year = setup.model.years[0] - 1
    row = next(rows[line] for undated in (False, True) if (rows := rows_in(setup.inputs, year, undated))[line] != BLANK)
    limits = {"excess": terms.limit[line], "catastrophe": terms.catastrophe.limit, "stop_loss": terms.stop_loss.limit}
    columns = ["quota_share", *(f"{cover}_cost" for cover, limit in limits.items() if limit)]
    return "-".join(["1", *filter(None, (_cell(setup, "treaties", column, row) for column in columns))])


def _as_premium(setup: Setup, line: int, row: int) -> dict[str, Cell]:
    """The cells, with their formulas, in which a line given as premium differs from one given by age."""
    book, premium = setup.model.book, table_cell("premiums", "premium", row)
    unearned = _cell(setup, "premiums", "unearned", row) if book.rate[line, 0] else None
    kept = reinsurance.retained_share(setup.model.treaties_at_opening)[line]
    return {
        "share_earned": (book.share_earned[line, 0], f"1-{unearned}/{premium}" if unearned else ""),
        "prior": (book.prior_written[line, 0], _cell(setup, "premiums", "prior_premium", row) or premium),
        "net_written": (kept * (book.exposures[0, line, 0] * book.rate[line, 0]), f"{premium}*[retained]"),
    }


def opening_book(setup: Setup) -> Exhibit:
    book, kept, amount = (
        setup.model.book,
        reinsurance.retained_share(setup.model.treaties_at_opening),
        common.amount_format(setup),
    )
    written = kept[:, None] * business.written_premium(book.exposures[0], book.rate)
    earned = business.earned(written, kept[:, None] * book.prior_written, book.share_earned)
    unearned = business.unearned(written, book.share_earned)
    given = {"exposures": book.exposures[0], "rate": book.rate, "share_earned": book.share_earned}
    derived = {"net_written": written, "net_earned": earned, "unearned": unearned}
    net_earned = "[share_earned]*[net_written]+(1-[share_earned])*[prior]*[retained]"
    table = common.new_table(setup, "opening_book", f"Premium of {setup.model.years[0] - 1}", SECTION)
    written_formula = "[exposures]*[rate]*[retained]" if len(setup.inputs.table("business")) else None
    table.columns = [
        Column(key="exposures", title="Written exposures", format="count"),
        Column(key="rate", title="Average rate", format="amount:2" if book.rate.max() > 10 else "amount:6"),
        Column(key="share_earned", title="Share earned in the year", format="percent"),
        Column(key="prior", title="Direct written a year earlier", format=amount),
        Column(key="retained", title="Premium retained", format="percent", note="Before any flat treaty premium."),
        Column(key="net_written", title="Net written", format=amount, formula=written_formula),
        Column(key="net_earned", title="Net earned", format=amount, formula=net_earned),
        Column(key="unearned", title="Net unearned", format=amount, formula="(1-[share_earned])*[net_written]"),
    ]
    for line, places in enumerate(business_rows(setup.inputs).tolist()):
        common.heading(table, age_key(setup, line, None), setup.line_titles[line])
        retained = kept[line], _retained(setup, line)
        if (row := premium_rows(setup.inputs)[line]) != BLANK:
            whole = {name: each[line, 0] for name, each in derived.items()} | {"retained": retained}
            table.add(age_key(setup, line, 0), "All ages", whole | _as_premium(setup, line, row))
            continue
        for age, at in enumerate(places):
            prior = (_cell(setup, "business", f"prior_{name}", at) or f"[{name}]" for name in ("exposures", "rate"))
            cells = {name: each[line, age] for name, each in derived.items()}
            cells |= {name: (each[line, age], table_cell("business", name, at)) for name, each in given.items()}
            cells |= {"prior": (book.prior_written[line, age], "*".join(prior)), "retained": retained}
            table.add(age_key(setup, line, age), AGE_TITLES[age], cells)
    return table.total(("exposures", "prior", "net_written", "net_earned", "unearned")).drop_empty_columns().done()


def _planned_cell(setup: Setup, column: str, line: int, year: int) -> str | None:
    plan = setup.inputs.table("plan")
    rows = np.flatnonzero((setup.inputs.lines.column(plan, "line") == line) & (numbers(plan, "year") == year)).tolist()
    return _cell(setup, "plan", column, next(iter(rows), None))


def _growth_formula(setup: Setup, line: int, year: int) -> str:
    """None is given where states grow at rates of their own."""
    inputs, terms = setup.inputs, setup.given.growth
    if terms.by_state or len(inputs.table("state_growth")):
        return ""
    planned = _planned_cell(setup, "growth", line, year) or "[$growth.default]"
    for name in terms.by_line:
        if inputs.lines.find(name) == line:
            if set(name) & set(".[]"):
                return ""
            planned = f"[$growth.by_line.{name}]"
    return planned if terms.cap is None else f"MIN({planned},[$growth.cap])"


def _growth_note(setup: Setup, line: int, at: int, planned: float) -> dict[str, str]:
    """The note on a growth rate that the cap, or growth selected by line or state, has moved off the plan."""
    terms = setup.given.growth
    by_line = any(setup.inputs.lines.find(name) == line for name in terms.by_line)
    by_state = terms.by_state and setup.model.pricing.growth[at, line] != planned
    if by_line or by_state or (terms.cap is not None and planned > terms.cap):
        return {"growth": f"Selected in place of {show(planned, 'percent')}. {terms.reason or 'No reason is given.'}"}
    return {}


def exposure_plan(setup: Setup) -> Exhibit:
    model, limits = setup.model, _LIMITS if len(setup.inputs.states) else {}
    planned = planned_growth(setup.inputs)
    written, changes = "Written exposures", "Rate changes, over the states"
    table = ExhibitBuilder("exposures", "Planned exposures", SECTION)
    table.columns = [
        Column(
            key="growth", title="Growth", format="percent", source="fitted", note="After any cap and growth by state."
        ),
        *(Column(key=age, title=AGE_TITLES[at], format="count", group=written) for at, age in enumerate(AGES)),
        Column(key="total", title="Total", format="count", group=written, formula="SUM([new..later_renewal])"),
        *(Column(key=key, title=limits[key], format="percent", group=changes, source="fitted") for key in limits),
    ]
    for line, places in enumerate(business_rows(setup.inputs).tolist()):
        common.heading(table, age_key(setup, line, None), setup.line_titles[line])
        ratios = [table_cell("business", "renewal_ratio", at) for at in places]
        for at, exposures in enumerate(model.book.exposures[:, line]):
            year, notes = model.years[0] - 1 + at, {}
            cells: dict[str, Cell] = {} if BLANK in places else {"total": exposures.sum()}
            formulas = [f"[opening_book!exposures@{age_key(setup, line, age)}]" for age in range(len(AGES))]
            if at:
                cells["growth"] = replace(setup.inputs.growth[at - 1, line], formula=_growth_formula(setup, line, year))
                cells |= {name: getattr(model.pricing, name)[at - 1, line] for name in limits}
                notes = _growth_note(setup, line, at - 1, planned[at - 1, line])
                more = _planned_cell(setup, "added_exposures", line, year)
                formulas = [
                    "MAX(ROUND([total@^]*(1+[growth]),0)-[first_renewal]-[later_renewal],0)"
                    + (f"+{more}" if more else ""),
                    f"ROUND([new@^]*{ratios[0]},0)",
                    f"ROUND([first_renewal@^]*{ratios[1]}+[later_renewal@^]*{ratios[2]},0)",
                ]
            if BLANK not in places:
                cells |= dict(zip(AGES, zip(exposures, formulas, strict=True), strict=True))
            elif not at:
                continue
            key = f"{safe_key(model.lines[line])}_{year}"
            table.add(key, year, cells, marks=dict.fromkeys(notes, "override"), notes=notes)
    if not len(setup.inputs.table("business")):
        return table.drop_empty_columns().done("Premium grows by this, and by the change in rates.")
    return table.done(
        "Renewals are last year's exposures at their renewal ratios, rounded.",
        "New business makes up the growth, and takes any exposures that the plan adds.",
    )


_LIMITS = {"lowest_change": "Lowest", "highest_change": "Highest", "lag_of_increase": "Part of a rise delayed"}


def portfolio(setup: Setup) -> Exhibit:
    model, bonds = setup.model, setup.inputs.table("bonds")
    table = common.new_table(setup, "portfolio", "Opening investments", SECTION, "Class")
    table.columns = [
        Column(key="statutory", title="Statutory value", format=common.amount_format(setup)),
        Column(key="yield", title="Coupon or income yield", format="percent:3"),
        Column(key="share", title="Share of new money", format="percent", source="fitted"),
    ]

    def add(name: str, cells: dict[str, Cell]) -> None:
        at, share = len(table.rows), setup.inputs.shares[name]
        cells["share"] = model.strategy.shares[at] if share.selected is None else share
        table.add(f"class_{at}", name, cells, sets={"share": share.path})

    classes = setup.inputs.bond_classes.column(bonds, "class")
    for at, name in enumerate(model.bonds.names):
        places = np.flatnonzero(classes == at).tolist()
        statutory, coupons = numbers(bonds, "statutory_value")[places], numbers(bonds, "coupon")[places]
        cells: dict[str, Cell] = {"statutory": (statutory.sum(), _sum("bonds", "statutory_value", places))}
        if statutory.any():
            terms = (f"{table_cell('bonds', 'coupon', n)}*{table_cell('bonds', 'statutory_value', n)}" for n in places)
            formula = f"({added(terms)})/[statutory]" if len(places) < 100 else ""
            cells["yield"] = average_coupon(coupons, statutory), formula
        add(name, cells)
    for at, name in enumerate(model.holdings.names):
        value = model.holdings.statutory[at], table_cell("investments", "statutory_value", at)
        income = model.holdings.income_yield[at], _cell(setup, "investments", "income_yield", at) or ""
        add(name, {"statutory": value, "yield": income})
    scaled = "The shares that are not selected are scaled to make up the rest."
    return table.total(("statutory", "share")).done(scaled if setup.given.selected_shares.typed else None)


def yield_curve(setup: Setup) -> tuple[Exhibit, Chart]:
    interest, terms = setup.model.interest, (1, 2, 3, 5, 7, 10, 15, 20, 30)
    column = Column(key="yield", title="Continuous zero-coupon yield", format="percent:3", source="fitted")
    table = ExhibitBuilder("yield_curve", "Opening yield curve", SECTION, "Term in years", column)
    for term, each in zip(terms, economy.yields(interest, interest.initial_rate, np.array(terms, float)), strict=True):
        table.add(term, term, {"yield": each})
    note = "The Cox-Ingersoll-Ross curve at the opening short rate. Each trial has its own at every year's end."
    exhibit = table.done(note)
    return exhibit, charts.of_columns("yield_curve", "Opening yield curve", exhibit, ["yield"])
