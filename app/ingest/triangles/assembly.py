"""What long and wide triangles share: from columns of figures to statements."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from app.data.statements import Statement, StatementValue, from_month_index, month_index, origin_period
from app.ingest.cells.grid import Cells, Grid, quoted
from app.ingest.limits import MAX_COMPANY, MAX_LINE
from app.ingest.triangles.axes import Origins
from app.ingest.triangles.diagonals import cumulative, valued, without_future_zeros
from app.ingest.vocabulary.captions import Measure, basis_of, measure_of

# A statement of premium or exposure alone, which belongs with its book's triangles.
EXPOSURE_LAYOUT = "exposure"

Meaning = TypeVar("Meaning")


class RowLabels(NamedTuple):
    code: str
    name: str
    line: str
    measure: Measure  # what the row's own basis and measure cells say


class Context(NamedTuple):
    """What a table's titles and names say."""

    measure: Measure
    units: str | None
    valuation: int | None


@dataclass
class Series:
    """Figures under one caption. `entries` gives each one's index among the table's rows."""

    measure: Measure
    cells: Cells
    amounts: Sequence[float | None]
    entries: Sequence[int]
    ends: Sequence[int] | None  # month indexes; None for figures given once per origin


def row_labels(grid: Grid, rows: Sequence[int], roles: Mapping[str, int]) -> list[RowLabels]:
    names, codes, lines, bases, kinds = (
        grid.column(roles[role], rows).names(MAX_LINE if role == "line" else MAX_COMPANY)
        if role in roles
        else [""] * len(rows)
        for role in ("company", "code", "line", "basis", "measure")
    )
    basis = _meanings(grid, rows, roles.get("basis"), {text: basis_of(text) for text in set(bases)}, "net or gross")
    kind = _meanings(grid, rows, roles.get("measure"), {t: measure_of(t) for t in set(kinds)}, "paid or incurred")
    keys = list(zip(codes, names, lines, bases, kinds, strict=True))
    labels = {
        (code, name, line, on, of): RowLabels(
            code or name.casefold(),
            name or code,
            line or "unspecified",
            (kind.get(of) or Measure(None)).within(Measure(None, basis.get(on))),
        )
        for code, name, line, on, of in set(keys)
    }
    return [labels[key] for key in keys]


def _meanings(
    grid: Grid, rows: Sequence[int], column: int | None, found: dict[str, Meaning | None], example: str
) -> dict[str, Meaning | None]:
    """A column none of whose words is known is about something else; one with a few unknown words has a slip."""
    unknown = {text for text, meaning in found.items() if text and not meaning}
    if column is not None and unknown:
        cells = grid.column(column, rows)
        if any(found.values()):
            cause, remedy = "{} is not understood.", f"Use a word such as {example}, or remove these rows."
            cells.refuse(
                (i for i, t in enumerate(cells.labels(MAX_COMPANY)) if t in unknown), "unknown-word", cause, remedy
            )
        message = f"This column was not used: {quoted(min(unknown))} is not a word such as {example}."
        grid.note("info", "columns-passed-over", message, None, None, column)
    return found


def assemble(
    grid: Grid, labels: Sequence[RowLabels], origins: Origins, series: Sequence[Series], context: Context
) -> list[Statement]:
    books: dict[tuple[str, str], dict[Measure, list[StatementValue]]] = defaultdict(lambda: defaultdict(list))
    said = {label.measure for label in labels}
    understood = [{own: each.measure.within(own).within(context.measure) for own in said} for each in series]
    losses = {measure for measures in understood for measure in measures.values() if not measure.per_origin}
    for each, as_read in zip(series, understood, strict=True):
        measures = {own: _corrected(grid, measure, each.measure, losses) for own, measure in as_read.items()}
        items = {own: measure.item for own, measure in measures.items()}
        for index, (entry, amount) in enumerate(zip(each.entries, each.amounts, strict=True)):
            if amount is not None:
                label, (row, column) = labels[entry], each.cells.place(index)
                end = each.ends[index] if each.ends else origins.starts[entry] + origins.grain - 1
                key = "triangle", items[label.measure], origins.labels[entry], from_month_index(end)
                value = StatementValue(*key, amount, grid.file, grid.sheet, row + grid.first_row, column + 1)
                books[label.code, label.line][measures[label.measure]].append(value)
    if any(measure.kind is None for book in books.values() for measure in book):
        message = "The triangle does not say what it measures, so it was taken as paid losses."
        remedy = "If it is something else, say so in the preview, its caption or its file name, for example “incurred”."
        grid.note("warning", "measure-assumed", message, remedy)
    names = {label.code: label.name for label in reversed(labels)}
    return [_statement(grid, book, names[book[0]], found, origins, context) for book, found in books.items()]


def _corrected(grid: Grid, measure: Measure, column: Measure, losses: set[Measure]) -> Measure:
    """A measure or basis given by the user replaces the table's own, unless the table has several."""
    options = grid.options
    if options.measure and not measure.per_origin and (not measure.kind or len({m.kind for m in losses}) == 1):
        measure = measure._replace(kind=options.measure)
    alone = not column.per_origin and len({m.basis for m in losses}) == 1
    if options.basis and (alone or not (column.basis if column.per_origin else measure.basis)):
        measure = measure._replace(basis=options.basis)
    if options.ratios and not measure.per_origin:
        measure = measure._replace(ratio=True)
    balance = measure.per_origin or measure.kind in ("case", "bulk", "claims_outstanding")
    if balance and not column.incremental:
        return measure._replace(incremental=False)
    return measure if options.cumulative is None else measure._replace(incremental=not options.cumulative)


def _statement(
    grid: Grid,
    book: tuple[str, str],
    name: str,
    found: dict[Measure, list[StatementValue]],
    origins: Origins,
    context: Context,
) -> Statement:
    year_end = origins.year_end_month
    losses = [
        value
        for measure, values in found.items()
        if not measure.per_origin
        for value in cumulative(grid, measure, without_future_zeros(grid, values), year_end)
    ]
    exposures = [value for measure, values in found.items() if measure.per_origin for value in values]
    if losses:
        valuation, losses = valued(grid, losses, year_end, context.valuation)
    else:
        latest = max(value.evaluation for value in exposures)
        valuation = min(grid.options.valuation(year_end) or latest, latest)
    values = (*losses, *dated_by_origin(exposures, valuation, year_end))
    layout = "triangle" if losses else EXPOSURE_LAYOUT
    return Statement(book[0], name, book[1], valuation, layout, values, context.units, year_end)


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


def choose_measures(grid: Grid, header: int, columns: Sequence[int]) -> dict[int, Measure]:
    """The columns that hold figures worth reading, one for each item. The rest are named in a finding."""
    captions = {column: grid.cell(header, column) for column in columns}
    found = {column: measure for column, text in captions.items() if (measure := measure_of(text))}
    plain = {text.casefold(): column for column, text in captions.items()}
    if "reported" in plain and "incurred" in plain:  # beside incurred amounts, Reported is a count
        found[plain["reported"]] = Measure("claims_reported")
        message = "Beside “Incurred”, the column “Reported” was taken as a count of claims."
        grid.note("info", "measure-assumed", message, None, header, plain["reported"])
    chosen: dict[str, int] = {}
    for column in sorted(
        found, key=lambda at: (found[at].kind is None, found[at].second_choice, found[at].incremental)
    ):
        measure = found[column]
        rival = chosen.setdefault(measure.item, column)
        if rival != column and found[rival] == measure._replace(basis=found[rival].basis):
            message = (
                f"The columns {quoted(captions[rival])} and {quoted(captions[column])} seem to hold the same thing."
            )
            raise grid.error("repeated-column", message, "Remove or rename one of them.", header, column)
    named = any(measure.kind and not measure.per_origin for measure in found.values())
    return {column: found[column] for column in sorted(chosen.values()) if found[column].kind or not named}
