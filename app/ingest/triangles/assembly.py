"""From a table's columns of figures to a statement for each of its books."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from app.data.statements import Statement, StatementValue, from_month_index, month_index, origin_period
from app.ingest.cells.grid import Cells, Grid, quoted
from app.ingest.layouts.layout import Axis, Layout
from app.ingest.limits import MAX_COMPANY, MAX_LINE
from app.ingest.triangles.axes import Origins
from app.ingest.triangles.diagonals import valued, without_future_zeros
from app.ingest.triangles.increments import (
    FLOWS,
    added_up,
    are_increments,
    dwindle,
    often_fall,
    rows_of,
    running_totals,
)
from app.ingest.vocabulary.measures import EXPENSE, Measure, basis_of, measure_of
from app.ingest.vocabulary.roles import LABELS
from app.wording import listed

# A statement of premium or exposure alone, which belongs with its book's triangles.
EXPOSURE_LAYOUT = "exposure"
UNSPECIFIED = "unspecified"

Book = tuple[str, str]


class RowLabels(NamedTuple):
    code: str
    name: str
    line: str
    measure: Measure  # what the row's own basis and measure cells say


@dataclass
class Series:
    """Figures under one caption. `entries` gives each one's index on the table's axes."""

    measure: Measure
    cells: Cells
    amounts: Sequence[float | None]
    entries: Sequence[int]
    ends: Sequence[int] | None  # month indexes; None for figures given once per origin


@dataclass
class _Figures:
    values: list[StatementValue] = field(default_factory=list)
    blanks: dict[tuple[str, int], tuple[int, int]] = field(default_factory=dict)


Table = dict[Measure, dict[Book, _Figures]]


def row_labels(grid: Grid, axes: Mapping[str, Axis], count: int) -> list[RowLabels]:
    if not axes:
        return [RowLabels("", "", UNSPECIFIED, Measure(None))] * count
    columns = {
        role: axes[role].cells(grid).names(MAX_LINE if role == "line" else MAX_COMPANY)
        if role in axes
        else [""] * count
        for role in LABELS
    }
    bases = {text: basis_of(text) for text in set(columns["basis"])}
    kinds = {text: measure_of(text) for text in set(columns["measure"])}
    _check_words(grid, axes.get("basis"), bases, "net or gross")
    _check_words(grid, axes.get("measure"), kinds, "paid or incurred")
    parted = len({each.part for each in kinds.values() if each and not each.per_origin}) > 1
    keys = list(zip(*columns.values(), strict=True))
    labels = {}
    for name, code, line, category, basis, kind in set(keys):
        measure = (kinds[kind] or Measure(None)).within(Measure(None, bases[basis]))
        labels[name, code, line, category, basis, kind] = RowLabels(
            code or name.casefold(),
            name or code,
            line_of(line or UNSPECIFIED, category),
            measure if parted else measure._replace(part=None),
        )
    return [labels[key] for key in keys]


def line_of(line: str, part: str | None) -> str:
    """The line of its own that a part of a line is reviewed as."""
    return (line if not part else part if line == UNSPECIFIED else f"{line}: {part}")[:MAX_LINE]


def _check_words(grid: Grid, axis: Axis | None, meanings: Mapping[str, object], example: str) -> None:
    """A column none of whose words is known is about something else; one with a few unknown words has a slip."""
    unknown = {text for text, meaning in meanings.items() if text and not meaning}
    if axis and unknown:
        cells = axis.cells(grid)
        if any(meanings.values()):
            cause, remedy = "{} is not understood.", f"Use a word such as {example}, or remove these rows."
            slips = (at for at, text in enumerate(cells.labels(MAX_COMPANY)) if text in unknown)
            cells.refuse(slips, "unknown-word", cause, remedy)
        message = f"This column was not used: {quoted(min(unknown))} is not a word such as {example}."
        grid.note("info", "columns-passed-over", message, None, None, cells.place(0)[1])


def assemble(
    grid: Grid, layout: Layout, labels: Sequence[RowLabels], origins: Origins, series: Sequence[Series]
) -> list[Statement]:
    table = _table(grid, layout, labels, origins, series)
    _name_unnamed(grid, layout, table)
    _cumulate(grid, layout, table, origins.year_end_month)
    if parts := sorted({measure.part for measure in table if measure.part}):
        message = f"A review takes in one line, and these parts are each a line of their own: {listed(parts)}."
        remedy = "Review each, or the whole company, for the whole reserve."
        grid.note("warning" if EXPENSE in parts else "info", "line-assumed", message, remedy)
    books: dict[Book, dict[Measure, list[StatementValue]]] = defaultdict(dict)
    for measure, figures in sorted(table.items(), key=lambda each: each[0].part == EXPENSE):
        for (code, line), each in figures.items():
            books[code, line_of(line, measure.part)][measure] = each.values
    _share_exposure(books, table)
    names = {label.code: label.name for label in reversed(labels)}
    return [
        _statement(grid, book, names[book[0]], found, origins.year_end_month, layout.heading.valuation)
        for book, found in books.items()
        if any(found.values())
    ]


def _table(
    grid: Grid, layout: Layout, labels: Sequence[RowLabels], origins: Origins, series: Sequence[Series]
) -> Table:
    table: Table = defaultdict(lambda: defaultdict(_Figures))
    said = {label.measure for label in labels}
    understood = [
        {
            own: each.measure.within(own).within(layout.heading.measure)._replace(part=each.measure.part or own.part)
            for own in said
        }
        for each in series
    ]
    losses = {measure for measures in understood for measure in measures.values() if not measure.per_origin}
    for each, as_read in zip(series, understood, strict=True):
        measures = {own: _corrected(grid, measure, each.measure, losses) for own, measure in as_read.items()}
        items = {own: measure.item for own, measure in measures.items()}
        places = {label: table[measures[label.measure]][label.code, label.line] for label in dict.fromkeys(labels)}
        for index, (entry, amount) in enumerate(zip(each.entries, each.amounts, strict=True)):
            label, (row, column) = labels[entry], each.cells.place(index)
            end = from_month_index(each.ends[index] if each.ends else origins.starts[entry] + origins.grain - 1)
            figures = places[label]
            if amount is None:
                figures.blanks[origins.labels[entry], end] = row, column
            elif amount or not measures[label.measure].members:
                key = "triangle", items[label.measure], origins.labels[entry], end
                figures.values.append(
                    StatementValue(*key, amount, grid.file, grid.sheet, row + grid.first_row, column + 1)
                )
    filled = {measure: {book: each for book, each in books.items() if each.values} for measure, books in table.items()}
    return {measure: books for measure, books in filled.items() if books}


def _corrected(grid: Grid, measure: Measure, column: Measure, losses: set[Measure]) -> Measure:
    """A measure or basis given by the user replaces the table's own, unless the table has several."""
    options = grid.options
    if options.measure and (
        not column.per_origin
        if not losses
        else not measure.per_origin and (not measure.kind or len({m.kind for m in losses}) == 1)
    ):
        measure = measure._replace(kind=options.measure, members=False)
    alone = not column.per_origin and len({m.basis for m in losses}) == 1
    if options.basis and (alone or not (column.basis if column.per_origin else measure.basis)):
        measure = measure._replace(basis=options.basis)
    if options.ratios and not measure.per_origin:
        measure = measure._replace(ratio=True)
    if measure.kind not in FLOWS and not column.incremental:
        return measure._replace(incremental=False)
    if options.cumulative is None:
        return measure
    return measure._replace(incremental=not options.cumulative, cumulative=options.cumulative)


def _name_unnamed(grid: Grid, layout: Layout, table: Table) -> None:
    for measure in [measure for measure in table if measure.kind is None]:
        books = table[measure]
        if layout.heading.reserves and not measure.incremental and dwindle(rows_of(b.values for b in books.values())):
            case = measure._replace(kind="case")
            table[case] = table.pop(measure)
            for figures in books.values():
                figures.values = [value._replace(item=case.item) for value in figures.values]
            message = "The title speaks of reserves, and the figures run down, so they were taken as case reserves."
        else:
            message = "The triangle does not say what it measures, so it was taken as paid losses."
        remedy = "If it is something else, say so in the preview, its caption or its file name, for example “incurred”."
        grid.note("warning", "measure-assumed", message, remedy)


def _cumulate(grid: Grid, layout: Layout, table: Table, year_end: int) -> None:
    losses = {measure: books for measure, books in table.items() if not measure.per_origin}
    for books in losses.values():
        for figures in books.values():
            figures.values = without_future_zeros(grid, figures.values)
    evaluations = {value.evaluation for books in losses.values() for each in books.values() for value in each.values}
    beside_increments = False
    for measure in sorted(losses, key=lambda each: each.kind != "paid"):
        own = list(losses[measure].values())
        payments = _add_repeats(grid, layout, measure, own)
        rows = rows_of(each.values for each in own)
        if are_increments(grid, measure, rows, layout.by_payment or payments, beside_increments):
            beside_increments, grid.seen.cumulative = True, False
            for figures in own:
                figures.values = running_totals(grid, figures.values, figures.blanks, evaluations, year_end)
        else:
            grid.seen.cumulative = grid.seen.cumulative is not False


def _add_repeats(grid: Grid, layout: Layout, measure: Measure, books: list[_Figures]) -> bool:
    """Adds up rows of one origin and age if they are claims or payments. Any other repeat is a conflict."""
    count = sum(len(each.values) for each in books)
    if layout.shape == "triangle" or sum(len({value[2:4] for value in each.values}) for each in books) == count:
        return False
    sums = [added_up(each.values) for each in books]
    distinct = sum(len({value[2:5] for value in each.values}) for each in books)
    stated = measure.incremental or layout.by_claim or (layout.by_payment and not measure.cumulative)
    often = distinct > 1.3 * sum(map(len, sums))
    payments = not (stated or measure.cumulative) and measure.kind in FLOWS and often and often_fall(rows_of(sums))
    if stated or payments:
        for figures, summed in zip(books, sums, strict=True):
            figures.values = summed
        message = f"Rows with the same origin and age were added together: {count:,} rows into {sum(map(len, sums)):,}."
        grid.note("info" if stated else "warning", "rows-added", message, "If some are duplicates, remove them.")
    return payments


def _share_exposure(books: dict[Book, dict[Measure, list[StatementValue]]], table: Table) -> None:
    """Where a line's losses are all in parts, its premium and exposure serve each part."""
    parts = {measure.part for measure in table if measure.part}
    for (code, line), found in list(books.items()):
        heirs = [book for part in sorted(parts) if (book := (code, line_of(line, part))) in books]
        if heirs and all(measure.per_origin for measure in found):
            for heir in heirs:
                books[heir] |= found
            del books[code, line]


def _statement(
    grid: Grid, book: Book, name: str, found: dict[Measure, list[StatementValue]], year_end: int, titled: int | None
) -> Statement:
    losses = [value for measure, values in found.items() if not measure.per_origin for value in values]
    exposures = [value for measure, values in found.items() if measure.per_origin for value in values]
    if losses:
        valuation, losses = valued(grid, losses, year_end, titled)
    else:
        latest = max(value.evaluation for value in exposures)
        valuation = min(grid.options.valuation(year_end) or latest, latest)
    values = (*losses, *dated_by_origin(exposures, valuation, year_end))
    members = grid.finding("info", "exposure-unit", "The exposure is members.", found="members")
    facts = (members,) if any(measure.members for measure in found) else ()
    layout = "triangle" if losses else EXPOSURE_LAYOUT
    return Statement(book[0], name, book[1], valuation, layout, values, None, year_end, facts)


def stated_facts(grid: Grid, layout: Layout, statement: Statement) -> Statement:
    """The statement, with a finding that tells the review what kind of period its origins are."""
    if not (kind := layout.heading.origin_kind):
        return statement
    fact = grid.finding("info", "origin-kind", f"The origins are {kind} periods.", found=kind)
    return replace(statement, findings=(*statement.findings, fact))


def dated_by_origin(values: Sequence[StatementValue], valuation: int, year_end: int) -> list[StatementValue]:
    """Premium that never moves is kept once, at the end of its origin or at the valuation if that is sooner."""
    by_origin: dict[tuple[str, str], list[StatementValue]] = defaultdict(list)
    for value in values:
        by_origin[value.item, value.origin].append(value)
    dated = []
    for (_, origin), repeats in by_origin.items():
        if len({value.value for value in repeats}) > 1:
            dated += repeats
            continue
        start, months = origin_period(origin, year_end)
        end = from_month_index(start + months - 1)
        dated.append(repeats[0]._replace(evaluation=min(end, valuation) if start <= month_index(valuation) else end))
    return dated
