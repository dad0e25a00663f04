"""The exhibits that stand on one table each: rate levels, adjusting expense and expenses."""

import numpy as np

from app.data.tables import Table
from app.engines.pricing.parallelogram import MARKET
from app.exhibits.build import Cell, ExhibitBuilder, Figures, figures
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit
from app.studies.assumptions import words_of
from app.studies.pricing.inputs import Inputs
from app.studies.pricing.workings import FACTOR, RATE

_TERM = "[$filing.policy_term_months]"


def on_level_exhibit(inputs: Inputs, section: str) -> Exhibit:
    """A row for each rate level, with its portion of each year."""
    years, filing = inputs.years, inputs.filing
    sheet = ExhibitBuilder(
        "on_level",
        "On-level factors by the parallelogram method",
        section,
        "Rates from",
        Column(key="change", title="Change", format="percent"),
        Column(key="index", title="Index", format=FACTOR, formula="[index@^]*(1+[change])"),
        Column(
            key="months", title="Month", format="factor:1", note="is the date, in months from the first year's start."
        ),
        *(Column(key=str(year), title=str(year), format=RATE, group="Portion of the premium") for year in years),
    )
    last = len(inputs.changes)

    def before(level: int, at: int) -> str:
        """The share of a year's premium that was written before a level began."""
        time = f"[months@{level}]" + (f"-{12 * at}" if at else "")
        if filing.years == "policy":
            return f"MIN(MAX(({time})/12,0),1)"
        corners = f"MAX({time}+{_TERM},0)^2-MAX({time},0)^2-MAX({time}+{_TERM}-12,0)^2+MAX({time}-12,0)^2"
        return f"({corners})/(24*{_TERM})"

    for level, own in enumerate(inputs.levels[0].levels[MARKET]):
        cells: dict[str, Cell] = {"index": (1.0, "")}
        if level:
            day, change, row = inputs.changes[level - 1]
            cells = {"change": (change, table_cell("rate_changes", "rate_change", row)), "index": own.index}
            cells["months"] = inputs.months_to(day) + 12.0 * len(years)
        for at, (year, levels) in enumerate(zip(years, inputs.levels, strict=True)):
            formula = (before(level + 1, at) if level < last else "1") + (f"-{before(level, at)}" if level else "")
            cells[str(year)] = levels.levels[MARKET][level].portion, formula
        sheet.add(level, own.change.effective if level else "Before", cells)
    by_year = dict(zip(map(str, years), inputs.levels, strict=True))
    averages = {year: (each.average_index, f"SUMPRODUCT([index@*],[{year}@*])") for year, each in by_year.items()}
    factors = {year: (each.factor, f"[index@{last}]/[{year}@average]") for year, each in by_year.items()}
    sheet.add("average", "Average index", averages, "summary", FACTOR)
    sheet.add("factor", "On-level factor", factors, "total", FACTOR)
    return sheet.done(f"Policies of {filing.policy_term_months} months are taken as written evenly.")


def _given(table: Table, name: str, title: str, format: str = "amount", summed: bool = True) -> Figures:
    cells = [table_cell(table.name, name, at) for at in range(len(table))]
    return figures(name, title, np.array(table.columns[name], dtype=float), cells, summed, format=format)


def ulae_exhibit(table: Table, section: str) -> Exhibit:
    losses, ulae = _given(table, "paid_loss_alae", "Paid loss and ALAE"), _given(table, "paid_ulae", "Paid ULAE")
    formula = "[paid_ulae]/[paid_loss_alae]"
    ratio = figures("ratio", "Ratio", ulae.values / losses.values, formula, format=RATE)
    sheet = ExhibitBuilder("ulae", "Unallocated adjusting expense", section, "Calendar year")
    sheet.fill(table.columns["calendar_year"], [losses, ulae, ratio])
    return sheet.foot({"ratio": (float(ulae.values.sum() / losses.values.sum()), formula)}).done()


def expenses_exhibit(table: Table, section: str) -> Exhibit:
    ratio = _given(table, "ratio", "Ratio to premium", RATE)
    columns, variable, formula = [ratio], ratio.values, "[ratio]"
    if "fixed_share" in table.columns:
        share = _given(table, "fixed_share", "Fixed share", "percent", False)
        fixed = figures("fixed", "Fixed", ratio.values * share.values, "[ratio]*[fixed_share]", True, format=RATE)
        columns, variable, formula = [ratio, share, fixed], ratio.values - fixed.values, "[ratio]-[fixed]"
    columns.append(figures("variable", "Variable", variable, formula, True, format=RATE))
    labels = list(map(words_of, table.columns["category"]))
    return (
        ExhibitBuilder("expenses", "Expenses", section, "Category")
        .fill(range(len(table)), columns, labels)
        .foot()
        .done()
    )
