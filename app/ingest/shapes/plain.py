"""What long and wide triangles share: from columns of figures to statements."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeVar

from app.data.statements import Statement, StatementValue, age_at, from_month_index, month_index, origin_period
from app.ingest.axes import Origins
from app.ingest.captions import Measure, basis_of, measure_of
from app.ingest.grid import Cells, Grid, quoted
from app.ingest.limits import MAX_COMPANY, MAX_LINE

# A statement of premium or exposure alone, which belongs with its book's triangles.
EXPOSURE_LAYOUT = "exposure"

Meaning = TypeVar("Meaning")


class RowLabels(NamedTuple):
    code: str
    name: str
    line: str
    measure: Measure  # what the row's own basis and measure cells say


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
    grid: Grid,
    labels: Sequence[RowLabels],
    origins: Origins,
    series: Sequence[Series],
    title: Measure,
    units: str | None,
) -> list[Statement]:
    books: dict[tuple[str, str], dict[Measure, list[StatementValue]]] = defaultdict(lambda: defaultdict(list))
    for each in series:
        measures = {own: _measure(each.measure, own, title) for own in {label.measure for label in labels}}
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
        remedy = "If it is something else, say so in its caption or file name, for example “incurred”."
        grid.note("warning", "measure-assumed", message, remedy)
    names = {label.code: label.name for label in reversed(labels)}
    return [_statement(grid, book, names[book[0]], found, origins, units) for book, found in books.items()]


def _measure(column: Measure, row: Measure, title: Measure) -> Measure:
    measure = column.within(row).within(title)
    stock = measure.per_origin or measure.kind in ("case", "bulk", "claims_outstanding")
    return measure._replace(incremental=False) if stock and not column.incremental else measure


def _statement(
    grid: Grid,
    book: tuple[str, str],
    name: str,
    found: dict[Measure, list[StatementValue]],
    origins: Origins,
    units: str | None,
) -> Statement:
    year_end = origins.year_end_month
    losses = [
        value
        for measure, values in found.items()
        if not measure.per_origin
        for value in _cumulative(grid, measure, _without_future_zeros(grid, values), year_end)
    ]
    exposures = [value for measure, values in found.items() if measure.per_origin for value in values]
    valuation = _valuation(grid, losses or exposures, origins)
    values = (*losses, *dated_by_origin(exposures, valuation, year_end))
    layout = "triangle" if losses else EXPOSURE_LAYOUT
    return Statement(book[0], name, book[1], valuation, layout, values, units, year_end)


def _valuation(grid: Grid, values: list[StatementValue], origins: Origins) -> int:
    latest = max(value.evaluation for value in values)
    if year := grid.options.valuation_year:
        return max(
            (v.evaluation for v in values if v.evaluation <= year * 100 + origins.year_end_month), default=latest
        )
    last = {value.origin: value.evaluation for value in sorted(values, key=lambda value: value.evaluation)}
    behind = sum(month_index(latest) - month_index(evaluation) >= 12 for evaluation in last.values())
    if len(last) > 2 and behind > len(last) / 2 and len(values) > len(last):
        message = "The origins' last figures are not of one date: the later cells may be projections or hindsight."
        grid.note("warning", "no-diagonal", message, "If they are, set the valuation year to keep them out.")
    return latest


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


def _without_future_zeros(grid: Grid, values: list[StatementValue]) -> list[StatementValue]:
    """Spreadsheets fill the empty half of a triangle with zeros."""
    first = {value.origin: value.evaluation for value in sorted(values, key=lambda value: -value.evaluation)}
    diagonal = max(first.values())
    future = [value for value in values if value.evaluation > diagonal]
    square = len({value.evaluation for value in future}) > 1 or len(first) == 2
    if not (future and square) or any(value.value for value in future) or not any(value.value for value in values):
        return values
    message = f"The {len(future)} zeros beyond the latest diagonal were taken as empty cells."
    grid.note("warning", "future-zeros", message, None, (future[0].row or 0) - grid.first_row)
    return [value for value in values if value.evaluation <= diagonal]


def _cumulative(grid: Grid, measure: Measure, values: list[StatementValue], year_end: int) -> list[StatementValue]:
    ordered = sorted(values, key=lambda value: (value.origin, value.evaluation))
    steps = [(old, new) for old, new in pairwise(ordered) if old.origin == new.origin]
    if not measure.incremental:
        falls = sum(new.value < 0.95 * old.value for old, new in steps)
        if measure.kind in (None, "paid") and len(steps) > 5 and falls > len(steps) / 4:
            message = "Many paid figures fall with age, so they may be increments. They were taken as cumulative."
            grid.note("warning", "looks-incremental", message, "If they are increments, caption them “incremental”.")
        return values
    dates = sorted({value.evaluation for value in values})
    following = dict(pairwise(dates))
    for old, new in steps:
        if following.get(old.evaluation) != new.evaluation:
            message = (
                f"Origin {new.origin} has a missing or repeated increment before this one, so it cannot be summed."
            )
            remedy = "Give one increment for each period, with 0 where nothing moved."
            raise grid.error("missing-increment", message, remedy, (new.row or 0) - grid.first_row)
    firsts = {value.origin: value for value in reversed(ordered)}
    _refuse_late_starts(grid, list(firsts.values()), year_end)
    totals: dict[str, float] = defaultdict(float)
    summed = []
    for value in ordered:
        totals[value.origin] += value.value
        summed.append(value._replace(value=round(totals[value.origin], 9)))
    grid.note(
        "info", "increments-summed", "The figures are captioned as increments, and were summed along each origin."
    )
    return summed


def _refuse_late_starts(grid: Grid, firsts: list[StatementValue], year_end: int) -> None:
    ages = {value: age_at(value.origin, value.evaluation, year_end) for value in firsts}
    usual = max(origin_period(firsts[0].origin)[1], min(ages.values()))
    for value in (value for value, age in ages.items() if age > usual):
        message = f"Origin {value.origin} lacks its first increments, so it cannot be summed."
        remedy = "Give one increment for each period, with 0 where nothing moved."
        raise grid.error("missing-increment", message, remedy, (value.row or 0) - grid.first_row)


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
