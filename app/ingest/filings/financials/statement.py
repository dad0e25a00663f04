"""Puts a filing's tables together as one statement, and compares the pages with one another."""

from collections.abc import Iterator
from dataclasses import replace

from app.data.financials import ITEMS, LAYOUT, PART_TITLES
from app.data.statements import FINANCIALS, TOTAL, Statement, StatementValue
from app.findings import Finding
from app.ingest.cells.grid import Seen
from app.ingest.filings.financials.forms import AGREEMENTS, FORMS
from app.ingest.filings.financials.pages import Filing
from app.ingest.filings.financials.tables import ROUNDING, Table, UnreadableError, read_table, warning
from app.ingest.sources import Source

SHAPE = "financials"


def source_of(filing: Filing) -> Source | None:
    """None where nothing shows the file to be an annual statement."""
    if filing.year is None:
        return None
    tables: dict[str, Table] = {}
    findings: list[Finding] = []
    for form in FORMS:
        if pieces := filing.pieces.get(form.part):
            try:
                tables[form.part] = read_table(form, pieces, filing.year)
            except UnreadableError as why:
                message = f"The table “{PART_TITLES[form.part]}” was left out: {why}."
                remedy = "The rest was read. For these figures, upload the statement as its filing program printed it."
                found = pieces[0].grid.finding("warning", "table-left-out", message, remedy, pieces[0].title)
                findings.append(found.model_copy(update={"part": form.part}))
    first = next(iter(filing.pieces.values()))[0].grid
    if not tables:
        return Source(replace(first, findings=findings, seen=Seen()), used=False)
    findings += _settle_affiliates(tables)
    findings += [each.model_copy(update={"part": part}) for part, table in tables.items() for each in table.findings]
    findings += _disagreements(tables, filing.year)
    if absent := [title for part, title in PART_TITLES.items() if part not in filing.pieces]:
        message = f"These tables of the statement were not found in the file: {'; '.join(absent)}."
        findings.append(Finding(severity="info", code="table-not-found", message=message, file=first.file))
    code = filing.code or filing.name.casefold()
    about = {"company": code, "line": FINANCIALS, "statement_year": filing.year}
    noticed = tuple(finding.model_copy(update=about) for finding in findings)
    values = tuple(_values(tables, filing.year))
    statement = Statement(code, filing.name, FINANCIALS, filing.year * 100 + 12, LAYOUT, values, "units", 12, noticed)
    return Source(replace(first, findings=[], seen=Seen()), SHAPE, [statement])


def _values(tables: dict[str, Table], year: int) -> Iterator[StatementValue]:
    for part, table in tables.items():
        for (item, back), (value, grid, row, column, _) in table.figures.items():
            if item.partition("__")[0] in ITEMS[part]:
                place = grid.file, grid.sheet, row + grid.first_row, None if column is None else column + 1
                yield StatementValue(part, item, TOTAL, (year - back) * 100 + 12, value, *place)


def _settle_affiliates(tables: dict[str, Table]) -> list[Finding]:
    """No total for affiliates in Schedule F means nil, unless premium was ceded to them."""
    ceded = tables.get("written", Table()).figures.get(("ceded_affiliates__total", 0))
    figures = tables.get("reinsurance", Table()).figures
    total, affiliated = figures.get(("unearned_ceded", 0)), figures.get(("unearned_ceded_affiliates", 0))
    if not (ceded and ceded.value and total and total.value and affiliated and affiliated.line == total.line):
        return []
    del figures["unearned_ceded_affiliates", 0]
    message = (
        "Premium is ceded to affiliates, but no total for them was found in Schedule F, so their share is unknown."
    )
    return [warning(total, "row-left-out", message)]


def _disagreements(tables: dict[str, Table], year: int) -> Iterator[Finding]:
    for pair in AGREEMENTS:
        (part, item), (other_part, other_item) = (each.split() for each in pair)
        for back in (0, 1):
            cell = tables.get(part, Table()).figures.get((item, back))
            other = tables.get(other_part, Table()).figures.get((other_item, back))
            if cell and other and abs(cell.value - other.value) > ROUNDING:
                page = f" ({other.grid.sheet})" if other.grid.sheet else ""
                message = (
                    f"{PART_TITLES[part]}, line {cell.line}, gives {cell.value:,.0f} for {year - back}, but "
                    f"{PART_TITLES[other_part]}, line {other.line}{page}, gives {other.value:,.0f}."
                )
                found = warning(cell, "pages-disagree", message, found=cell.value, suggested=other.value)
                yield found.model_copy(update={"part": part})
