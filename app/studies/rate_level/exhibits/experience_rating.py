"""Collectible premium ratios and expected loss rate factors."""

from app.data.tables import Table
from app.engines.rate_level.groups import expected_loss_rate_factor
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.model import Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.exhibits.cells import added, amount, data_cell, factor, pick, rounder
from app.studies.rate_level.industry_groups import Groups, premium_in
from app.studies.rate_level.names import repeated, title
from app.studies.rate_level.tables import EXPECTED_LOSS_RATE_INPUTS

SECTION = "Experience rating"
_PREMIUMS = ("manual_premium", "collected_premium")


def experience_rating_part(analysis: Analysis) -> Part:
    groups, table = analysis.groups, analysis.data.tables.get("expected_loss_rate_inputs")
    if not groups:
        return Part()
    return Part([_collectible(analysis, groups), *([_expected_loss_rates(analysis, groups, table)] if table else [])])


def _collectible(analysis: Analysis, groups: Groups) -> Exhibit:
    quotient = rounder(analysis).factor("[manual_premium] / [collected_premium]")
    sheet = ExhibitBuilder(
        "collectible",
        "Collectible premium ratios",
        SECTION,
        "Manual year",
        amount("manual_premium", "Manual premium"),
        amount("collected_premium", "Collected premium"),
        factor("ratio", "Ratio", quotient),
    )

    def cells(rows: list[int], formula: str) -> dict[str, Cell]:
        premium = premium_in(groups.table, *rows)
        amounts: dict[str, Cell] = {key: (getattr(premium, key), formula.replace("{}", key)) for key in _PREMIUMS}
        return amounts | {"ratio": (premium.ratio(analysis.rounding), quotient)}

    years = list(next(iter(groups.rows.values())))
    for group, rows in groups.rows.items():
        sheet.heading(group, title(group))
        for year, row in rows.items():
            sheet.add(f"{group}-{year}", year, cells([row], f"[#collectible_premium!{{}}@{row}]"))
        total = cells(list(rows.values()), f"SUM([{{}}@{group}-{years[0]}..{group}-{years[-1]}])")
        sheet.add(
            f"{group}-total",
            "Total",
            total | {"ratio": pick(analysis, f"collectible_ratio:{group}", quotient)},
            "total",
        )
    sheet.heading("total", "All groups")
    for year in years:
        across = added(f"[{{}}@{group}-{year}]" for group in groups.rows)
        sheet.add(f"total-{year}", year, cells([rows[year] for rows in groups.rows.values()], across), "summary")
    sheet.add("total-total", "Total", cells(list(range(len(groups.table))), "SUM([{}@*])"), "total")
    return sheet.done()


def _expected_loss_rates(analysis: Analysis, groups: Groups, table: Table) -> Exhibit:
    r, given = rounder(analysis), {column.name: column.title for column in EXPECTED_LOSS_RATE_INPUTS.columns[2:]}
    sheet = ExhibitBuilder(
        "expected_loss_rates",
        "Expected loss rate factors",
        SECTION,
        "Group and policy year",
        *(factor(name, heading) for name, heading in given.items()),
        factor(
            "expense_allowance",
            "Expense allowance",
            note="is the proposed collectible premium ratio ÷ the provision for losses.",
        ),
        factor("product", "Product", r.factor(" * ".join(f"[{name}]" for name in (*given, "expense_allowance")))),
        factor("factor", "Expected loss rate factor", r.factor("1 / [product]")),
    )
    seen: dict[str, int] = {}
    for index, row in enumerate(table.rows()):
        group = groups.of_row(table, index)
        key = f"{group}-{row['policy_year']}"
        if seen.setdefault(key, index) != index:
            raise repeated(table, index, seen[key], "industry_group")
        allowance, product, reciprocal = expected_loss_rate_factor(
            [row[name] for name in given],
            groups.found.proposed_ratios[group],
            analysis.method.proposed.losses,
            analysis.rounding,
        )
        cells: dict[str, Cell] = {name: data_cell(analysis, table.name, name, index) for name in given}
        cells["expense_allowance"] = (
            allowance,
            r.factor(f"[collectible!ratio@{group}-total] / [expenses!proposed@losses]"),
        )
        sheet.add(key, f"{title(group)}, {row['policy_year']}", cells | {"product": product, "factor": reciprocal})
    return sheet.done()
