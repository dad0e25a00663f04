"""What is known before any trial is run: the opening book, the plan and the yield curve."""

from collections.abc import Iterable

import numpy as np

from app.engines.dfa import business, economy, reinsurance
from app.engines.dfa.investments import SHEET_TYPES, average_coupon
from app.engines.dfa.model import AGES
from app.exhibits import charts
from app.exhibits.build import total_row
from app.exhibits.formulas import safe_key, table_cell
from app.exhibits.model import Chart, Column, Exhibit, Row
from app.studies.dfa.exhibits import common
from app.studies.dfa.inputs.business import business_rows
from app.studies.dfa.inputs.reading import numbers
from app.studies.dfa.inputs.setup import Setup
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
    covers = (name for name in ("catastrophe", "stop_loss") if getattr(setup.given.reinsurance, name).limit)
    return "".join(f"-[$reinsurance.{name}.premium]" for name in covers)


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
    covers, treaties = setup.given.reinsurance, setup.inputs.table("treaties")
    row = next(iter(np.flatnonzero(setup.inputs.lines.column(treaties, "line") == line).tolist()), None)
    limits = {
        "excess": setup.model.treaties.limit[line],
        "catastrophe": covers.catastrophe.limit,
        "stop_loss": covers.stop_loss.limit,
    }
    columns = ["quota_share", *(f"{cover}_cost" for cover, limit in limits.items() if limit)]
    ceded = list(filter(None, (_cell(setup, "treaties", column, row) for column in columns)))
    return "-".join(["1", *ceded]) if ceded else ""


def opening_book(setup: Setup) -> Exhibit:
    book, kept, amount = setup.model.book, reinsurance.retained_share(setup.model.treaties), common.amount_format(setup)
    written = kept[:, None] * business.written_premium(book.exposures[0], book.rate)
    earned = business.earned(written, kept[:, None] * book.prior_written, book.share_earned)
    unearned = business.unearned(written, book.share_earned)
    given = {"exposures": book.exposures[0], "rate": book.rate, "share_earned": book.share_earned}
    derived = {"prior": book.prior_written, "net_written": written, "net_earned": earned, "unearned": unearned}
    rows = []
    for line, places in enumerate(business_rows(setup.inputs).tolist()):
        rows.append(common.heading(age_key(setup, line, None), setup.line_titles[line]))
        retained = _retained(setup, line)
        for age, at in enumerate(places):
            formulas = {name: table_cell("business", name, at) for name in given}
            prior = (_cell(setup, "business", f"prior_{name}", at) or f"[{name}]" for name in ("exposures", "rate"))
            formulas |= {"prior": "*".join(prior), "retained": retained}
            values = {name: each[line, age] for name, each in (given | derived).items()} | {"retained": kept[line]}
            rows.append(Row(key=age_key(setup, line, age), label=AGE_TITLES[age], values=values, formulas=formulas))
    return Exhibit(
        key="opening_book",
        title=f"Premium of {setup.model.years[0] - 1}",
        section=SECTION,
        units=setup.given.run.units,
        columns=[
            Column(key="exposures", title="Written exposures", format="count"),
            Column(key="rate", title="Average rate", format="amount:2" if book.rate.max() > 10 else "amount:6"),
            Column(key="share_earned", title="Share earned in the year", format="percent"),
            Column(key="prior", title="Direct written a year earlier", format=amount),
            Column(key="retained", title="Premium retained", format="percent", note="Before any flat treaty premium."),
            Column(key="net_written", title="Net written", format=amount, formula="[exposures]*[rate]*[retained]"),
            Column(
                key="net_earned",
                title="Net earned",
                format=amount,
                formula="[share_earned]*[net_written]+(1-[share_earned])*[prior]*[retained]",
            ),
            Column(key="unearned", title="Net unearned", format=amount, formula="(1-[share_earned])*[net_written]"),
        ],
        rows=[*rows, total_row(rows, ("exposures", "prior", "net_written", "net_earned", "unearned"))],
    )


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


def exposure_plan(setup: Setup) -> Exhibit:
    model, rows = setup.model, []
    for line, places in enumerate(business_rows(setup.inputs).tolist()):
        rows.append(common.heading(age_key(setup, line, None), setup.line_titles[line]))
        ratios = [table_cell("business", "renewal_ratio", at) for at in places]
        for at, exposures in enumerate(model.book.exposures[:, line]):
            year = model.years[0] - 1 + at
            values = dict(zip(AGES, exposures, strict=True)) | {"total": exposures.sum()}
            formulas = {AGES[age]: f"[opening_book!exposures@{age_key(setup, line, age)}]" for age in range(len(AGES))}
            if at:
                values |= {name: getattr(model.pricing, name)[at - 1, line] for name in ("growth", *_LIMITS)}
                formulas = {
                    "growth": _growth_formula(setup, line, year),
                    "first_renewal": f"ROUND([new@^]*{ratios[0]},0)",
                    "later_renewal": f"ROUND([first_renewal@^]*{ratios[1]}+[later_renewal@^]*{ratios[2]},0)",
                    "new": "MAX(ROUND([total@^]*(1+[growth]),0)-[first_renewal]-[later_renewal],0)",
                }
                if added := _planned_cell(setup, "added_exposures", line, year):
                    formulas["new"] += f"+{added}"
            rows.append(
                Row(key=f"{safe_key(model.lines[line])}_{year}", label=str(year), values=values, formulas=formulas)
            )
    limits = [
        Column(key=key, title=title, format="percent", group="Rate changes, over the states", source="fitted")
        for key, title in _LIMITS.items()
    ]
    rows = rows if len(setup.inputs.states) else [_without(row, _LIMITS) for row in rows]
    return Exhibit(
        key="exposures",
        title="Planned exposures",
        section=SECTION,
        columns=[
            Column(
                key="growth",
                title="Growth",
                format="percent",
                source="fitted",
                note="After any cap and growth by state.",
            ),
            *(
                Column(key=age, title=title, format="count", group="Written exposures")
                for age, title in zip(AGES, AGE_TITLES, strict=True)
            ),
            Column(
                key="total",
                title="Total",
                format="count",
                group="Written exposures",
                formula="SUM([new..later_renewal])",
            ),
            *(limits if len(setup.inputs.states) else ()),
        ],
        rows=rows,
        notes=[
            "Renewals are last year's exposures at their renewal ratios, rounded.",
            "New business makes up the growth, and takes any exposures that the plan adds.",
        ],
    )


_LIMITS = {"lowest_change": "Lowest", "highest_change": "Highest", "lag_of_increase": "Part of a rise delayed"}


def _without(row: Row, keys: Iterable[str]) -> Row:
    return row.model_copy(update={"values": {key: value for key, value in row.values.items() if key not in keys}})


def portfolio(setup: Setup) -> Exhibit:
    model, table, rows = setup.model, setup.inputs.table("bonds"), []
    classes = setup.inputs.bond_classes.column(table, "class")
    for at, name in enumerate(model.bonds.names):
        held = classes == at
        statutory, coupons = numbers(table, "statutory_value")[held], numbers(table, "coupon")[held]
        values = {"statutory": statutory.sum()} | (
            {"yield": average_coupon(coupons, statutory)} if statutory.any() else {}
        )
        places = np.flatnonzero(held).tolist()
        weighted = "+".join(
            f"{table_cell('bonds', 'coupon', row)}*{table_cell('bonds', 'statutory_value', row)}" for row in places
        )
        formulas = {
            "statutory": _sum("bonds", "statutory_value", places),
            "yield": f"({weighted})/[statutory]" if len(places) < 100 else "",
        }
        rows.append(
            Row(key=f"class_{at}", label=name, values=values | {"share": model.strategy.shares[at]}, formulas=formulas)
        )
    for at, name in enumerate(model.holdings.names):
        place = len(model.bonds.names) + at
        values = {"statutory": model.holdings.statutory[at], "yield": model.holdings.income_yield[at]}
        formulas = {
            "statutory": table_cell("investments", "statutory_value", at),
            "yield": _cell(setup, "investments", "income_yield", at) or "",
        }
        rows.append(
            Row(
                key=f"class_{place}",
                label=name,
                values=values | {"share": model.strategy.shares[place]},
                formulas=formulas,
            )
        )
    return Exhibit(
        key="portfolio",
        title="Opening investments",
        section=SECTION,
        row_title="Class",
        units=setup.given.run.units,
        columns=[
            Column(key="statutory", title="Statutory value", format=common.amount_format(setup)),
            Column(key="yield", title="Coupon or income yield", format="percent:3"),
            Column(key="share", title="Share of new money", format="percent", source="fitted"),
        ],
        rows=[*rows, total_row(rows, ("statutory", "share"))],
    )


def yield_curve(setup: Setup) -> tuple[Exhibit, Chart]:
    interest, terms = setup.model.interest, (1, 2, 3, 5, 7, 10, 15, 20, 30)
    curve = economy.yields(interest, interest.initial_rate, np.array(terms, float))
    exhibit = Exhibit(
        key="yield_curve",
        title="Opening yield curve",
        section=SECTION,
        row_title="Term in years",
        columns=[Column(key="yield", title="Continuous zero-coupon yield", format="percent:3", source="fitted")],
        rows=[
            Row(key=str(term), label=str(term), values={"yield": each}) for term, each in zip(terms, curve, strict=True)
        ],
        notes=["The Cox-Ingersoll-Ross curve at the opening short rate. Each trial has its own at every year's end."],
    )
    return exhibit, charts.of_columns("yield_curve", "Opening yield curve", exhibit, ["yield"])
