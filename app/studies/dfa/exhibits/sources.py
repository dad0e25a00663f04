"""Where the starting values came from, which matter most, and the first year against the statement's own."""

from collections.abc import Mapping
from math import isclose
from typing import Any

from pydantic import BaseModel

from app.exhibits.build import Cells, Part, ratio
from app.exhibits.formats import show
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit
from app.exhibits.terms import Term
from app.studies.dfa.exhibits import common
from app.studies.dfa.inputs.reading import folded
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.samples import Means
from app.studies.dfa.tables import TABLES
from app.studies.kind import PERCENT

SECTION = "Starting values"
_STATEMENT, _MOST_LISTED = "statement.", 5
_SPECS = {spec.name: spec for spec in TABLES}


def starting_values(setup: Setup, means: Means) -> Part:
    """Empty for a study with no table of sources."""
    rows = list(setup.inputs.table("sources").rows())
    stated = {
        row["input"].removeprefix(_STATEMENT): Term(row["starting_value"], table_cell("sources", "starting_value", at))
        for at, row in enumerate(rows)
        if row["input"].startswith(_STATEMENT)
    }
    cited = [row for row in rows if not row["input"].startswith(_STATEMENT)]
    weighty = sorted((row for row in cited if row.get("swing")), key=lambda row: -row["swing"])[:_MOST_LISTED]
    return Part(
        [
            *([_most_important(setup, weighty)] if weighty else ()),
            *([_first_year(setup, means, stated)] if {"net_written", "net_earned"} <= stated.keys() else ()),
            *([_every_source(setup, cited)] if cited else ()),
        ]
    )


def _of_table(setup: Setup, name: str, key: str, row: str) -> tuple[str, float | None, str]:
    """A column's title, its value for a line or class, and its format. Amounts in several rows are summed."""
    spec, table = _SPECS[name], setup.inputs.table(name)
    column = next((each for each in spec.columns if each.name == key and each.type in ("number", "ratio")), None)
    if column is None:
        return f"{name}.{key}", None, "factor"
    pairs = zip(table.columns.get(spec.columns[0].name, ()), table.columns.get(key, ()), strict=False)
    cells = [cell for own, cell in pairs if cell is not None and folded(own) == folded(row)]
    if column.type == "ratio":
        return column.title, cells[0] if cells else None, "percent:2"
    is_amount = (column.maximum or 0) > 100
    return column.title, sum(cells) if cells else None, common.amount_format(setup) if is_amount else "factor:2"


def _of_assumptions(setup: Setup, path: str) -> tuple[str, float | None, str]:
    value: Any = setup.given
    titles, is_percent = [], False
    for step in path.split("."):
        if isinstance(value, BaseModel) and (field := type(value).model_fields.get(step)):
            titles.append(field.title or step)
            value, is_percent = getattr(value, step), field.json_schema_extra == PERCENT
        elif isinstance(value, list) and step.isdecimal() and int(step) < len(value):
            value = value[int(step)]
        else:
            return path, None, "factor"
    format = "percent:2" if is_percent else common.amount_format(setup)
    return " › ".join(titles), value if isinstance(value, int | float) else None, format


def _described(setup: Setup, row: Mapping[str, Any]) -> tuple[str, dict[str, Any], str]:
    """An input's title, its cells and their format. One that has since been changed says so."""
    table, _, column = row["input"].partition(".")
    title, now, format = (
        _of_table(setup, table, column, row.get("row") or "")
        if table in _SPECS
        else _of_assumptions(setup, row["input"])
    )
    source = row["source"]
    if now is None or not isclose(now, row["starting_value"], rel_tol=1e-7, abs_tol=1e-5):
        source = (
            f"{'Removed' if now is None else 'Changed'}. It started at {show(row['starting_value'], format)}: {source}"
        )
    return title, {"source": source} | ({} if now is None else {"value": now}), format


def _row_title(setup: Setup, row: Mapping[str, Any]) -> str:
    name = row.get("row") or ""
    return name if (line := setup.inputs.lines.find(name)) is None else setup.line_titles[line]


_VALUE, _SOURCE = (
    Column(key="value", title="Value", source="fitted"),
    Column(key="source", title="Source", format="text"),
)


def _most_important(setup: Setup, rows: list[dict[str, Any]]) -> Exhibit:
    columns = (
        Column(key="value", title="Value", format="text"),
        _SOURCE,
        Column(key="error", title="A plausible error", format="text"),
        Column(key="swing", title="Moves final surplus by", format=common.amount_format(setup), source="fitted"),
    )
    table = common.new_table(setup, "key_inputs", "The starting values that matter most", SECTION, "", *columns)
    for at, row in enumerate(rows):
        title, cells, format = _described(setup, row)
        cells |= {"value": show(cells.get("value"), format), "error": row.get("error") or "", "swing": row["swing"]}
        table.add(at, ": ".join(filter(None, [_row_title(setup, row), title])), cells)
    return table.done("Each effect is rough: before tax, growth and interest, as judged when the study was started.")


def _every_source(setup: Setup, rows: list[dict[str, Any]]) -> Exhibit:
    table = common.new_table(
        setup, "input_sources", "Where each starting value came from", SECTION, "", _VALUE, _SOURCE
    )
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(_row_title(setup, row) or "The company and the economy", []).append(row)
    for number, (heading, group) in enumerate(groups.items()):
        common.heading(table, str(number), heading)
        for at, row in enumerate(group):
            title, cells, format = _described(setup, row)
            table.add(f"{number}_{at}", title, cells, format=format)
    return table.done("Any assumption that is not listed started at its default.")


def _first_year(setup: Setup, means: Means, stated: Mapping[str, Term]) -> Exhibit:
    year, amount = setup.model.years[0], common.amount_format(setup)
    names = (
        "net_written",
        "net_earned",
        "incurred_losses",
        "development",
        "expenses",
        "policyholder_dividends",
        "investment_income",
    )
    filed = {name: stated.get(name, Term()) for name in (*names, "invested_assets")}
    mean = {name: Term(float(means.company[name][0]), f"[income_statement!{year}@{name}]") for name in names}
    mean["invested_assets"] = Term(setup.opening["invested_assets"], f"[balance_sheet!{year - 1}@invested_assets]")
    before, after = _measures(filed), _measures(mean)

    level = setup.model.book.exposures * setup.model.book.rate
    growth = (ratio(float(level[1].sum()), float(level[0].sum())) or 1) - 1
    rates = (ratio(float(means.company["direct_written"][0]), float(level[1].sum())) or 1) - 1
    ceded = ", before treaties added here" * bool(means.company["ceded_written"][0] > 1e-9 * level[0].sum())
    reasons = {
        "net_written": ("Net written premium", f"Exposures change by {growth:.1%} and rates by {rates:.1%}{ceded}"),
        "net_earned": ("Net earned premium", "The opening unearned premium, and a share of the year's writings"),
        "losses": ("Loss and LAE of the year", "Each line's loss ratio over several years, not one year's as carried"),
        "development": (
            "Development of earlier years",
            "The gap between indicated and carried reserves emerges at once",
        ),
        "expenses": ("Underwriting expenses", "They keep their ratios to written and earned premium"),
        "dividends": ("Policyholder dividends", "They keep their ratio to earned premium"),
        "combined": ("Combined ratio", "The sum of the ratios above"),
        "underlying": ("Combined ratio before development", "The measure of the business being written"),
        "invested": ("Invested assets", "The statement's mean for its year, against the opening amount"),
        "yield": ("Yield", "Every class starts at the statement's yield, net of expenses"),
        "income": ("Investment income", "The yield on those assets"),
    }
    table = common.new_table(setup, "first_year", "The first year against the statement", SECTION)
    table.columns = [
        Column(key="statement", title=f"Statement, {year - 1}"),
        Column(key="mean", title=f"Mean, {year}"),
        Column(key="change", title="Change"),
        Column(key="why", title="Why", format="text"),
    ]
    for key, (label, why) in reasons.items():
        if before[key].value is not None and (before[key].value or after[key].value):
            change = after[key].named("[mean]") - before[key].named("[statement]")
            format = (
                amount
                if key in ("net_written", "net_earned", "invested", "income")
                else "percent:2"
                if key == "yield"
                else "percent"
            )
            cells: Cells = {"statement": before[key], "mean": after[key], "change": change, "why": why}
            table.worked(key, label, cells, format=format, kind="total" if key == "combined" else "body")
    other = stated.get("other_income", Term()).value
    return table.done(
        "Expenses are over written premium, and the other ratios over earned. The projected ones are ratios of means.",
        "The reasons describe the study as it was started.",
        f"The statement's other income, {show(other, amount)}, is not projected." if other else None,
    )


def _measures(year: Mapping[str, Term]) -> dict[str, Term]:
    earned, dividends = year["net_earned"], year["policyholder_dividends"]
    expenses = year["expenses"] / year["net_written"]
    return {
        "net_written": year["net_written"],
        "net_earned": earned,
        "losses": (year["incurred_losses"] - year["development"]) / earned,
        "development": year["development"] / earned,
        "expenses": expenses,
        "dividends": dividends / earned,
        "combined": (year["incurred_losses"] + dividends) / earned + expenses,
        "underlying": (year["incurred_losses"] - year["development"] + dividends) / earned + expenses,
        "invested": year["invested_assets"],
        "yield": year["investment_income"] / year["invested_assets"],
        "income": year["investment_income"],
    }
