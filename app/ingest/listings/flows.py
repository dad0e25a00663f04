"""A listing of claims or their transactions, summed into triangles."""

import re
from collections.abc import Iterator, Sequence

from app.data.statements import Statement
from app.findings import InputError
from app.ingest.cells.dates import Period, read_periods, readings
from app.ingest.cells.grid import Cells, Grid, quoted, words
from app.ingest.cells.numbers import is_missing, parse_figure, read_numbers
from app.ingest.cells.ranges import cell_name
from app.ingest.layouts.columns import note_unused
from app.ingest.layouts.layout import Axis, Field, Layout
from app.ingest.limits import MAX_ERRORS
from app.ingest.listings.bad_rows import BadRows, note_doubtful_rows
from app.ingest.listings.sums import Flow, Months, summed
from app.ingest.triangles.assembly import row_labels, stated_facts
from app.ingest.vocabulary.meaning import meaning_of
from app.ingest.vocabulary.measures import Measure, transaction_kind
from app.ingest.vocabulary.roles import LABELS

_VOID = re.compile("void|cancel|stopped", re.IGNORECASE)
_DATES = ("origin", "date", "report_date", "close_date")

Amounts = list[float | None]


def extract_listing(grid: Grid, layout: Layout) -> list[Statement]:
    assert layout.origins
    assert layout.ages
    axes = {"origin": layout.origins, "date": layout.ages, **layout.labels}
    bad = BadRows(grid)
    periods = _periods(grid, {role: axes[role].cells(grid) for role in _DATES if role in axes})
    amounts = [_amounts(field.cells(grid), bad) for field in layout.fields]
    if all(amount is None for column in amounts for amount in column) and not bad.faults:
        return []
    _find_bad_dates(grid, axes, periods, amounts, bad)
    bad.settle(amounts)
    if bad.faults:
        kept = [index for index in range(len(amounts[0])) if index not in bad.faults]
        axes = {role: axis.taken(kept) for role, axis in axes.items()}
        amounts = [[column[index] for index in kept] for column in amounts]
    rows = axes["origin"].rows
    months = {role: _months(axes[role], periods, role == "origin") for role in _DATES if role in axes}
    labels = row_labels(grid, {role: axis for role, axis in axes.items() if role in LABELS}, len(rows))
    claims = None
    if "claim" in axes:  # a row with no number is a claim of its own
        claims = [(label, text or row) for label, text, row in zip(labels, axes["claim"].texts, rows, strict=True)]
    flows = _amount_flows(grid, layout, axes, amounts, periods, claims) + _count_flows(axes, months, claims)
    _note_doubtful(grid, layout, axes, periods, amounts)
    _note_recoveries(grid, layout)
    _check_alike(grid, layout, rows)
    note_unused(grid, layout.header, range(layout.area.left, layout.area.right), layout.columns)
    longest = max(periods[text].months for text in set(axes["origin"].texts))
    statements = summed(grid, layout, labels, [month or 0 for month in months["origin"]], flows, longest)
    return [stated_facts(grid, layout, statement) for statement in statements]


def _amounts(cells: Cells, bad: BadRows) -> Amounts:
    try:
        return read_numbers(cells)
    except InputError as error:
        if error.findings[0].code != "not-a-number":
            raise
    unread = {text for text in set(cells.texts) if not (is_missing(text) or parse_figure(text))}
    indexes = (index for index, text in enumerate(cells.texts) if text in unread)
    bad.add(cells, indexes, "not-a-number", "{} is not a number that can be used.", "Write a figure such as 1234.5.")
    return read_numbers(cells._replace(texts=["" if text in unread else text for text in cells.texts]), errors=False)


def _find_bad_dates(
    grid: Grid, axes: dict[str, Axis], periods: dict[str, Period], amounts: list[Amounts], bad: BadRows
) -> None:
    origins = _months(axes["origin"], periods, True)
    for role in (role for role in _DATES if role in axes):
        cells = axes[role].cells(grid)
        if unread := {text for text in set(cells.texts) if text not in periods and not is_missing(text)}:
            indexes = (index for index, text in enumerate(cells.texts) if text in unread)
            bad.add(cells, indexes, "not-a-date", "{} is not a date.", "Write it like 2005-03-31.")
        if role == "origin":
            undated = (index for index, month in enumerate(origins) if month is None)
            bad.add(cells, undated, "empty-cell", "This row needs the date of its loss.", "Fill it in.")
            continue
        months = _months(axes[role], periods, False)
        odd = [index for index, month in enumerate(months) if month is None or month < (origins[index] or 0)]
        if role == "date":
            odd = [index for index in odd if any(column[index] for column in amounts)]
            undated = (index for index in odd if months[index] is None)
            bad.add(cells, undated, "empty-cell", "This row has an amount but no date.", "Fill in the date.")
        early = (index for index in odd if months[index] is not None and (role == "date" or "claim" in axes))
        bad.add(cells, early, "impossible-age", "{} is before the date of the loss.", "Correct one of the two dates.")


def _note_doubtful(
    grid: Grid, layout: Layout, axes: dict[str, Axis], periods: dict[str, Period], amounts: list[Amounts]
) -> None:
    if "claim" in axes and "" in axes["claim"].texts:
        unnumbered = [index for index, text in enumerate(axes["claim"].texts) if not text]
        note_doubtful_rows(axes["claim"].cells(grid), unnumbered, amounts[0], "empty-cell", "with no claim number")
    days = {text: period.start * 32 + period.day for text, period in periods.items() if period.day}
    pairs = enumerate(zip(axes["origin"].texts, axes["date"].texts, strict=True))
    early = [index for index, (loss, paid) in pairs if days.get(paid, 10**9) < days.get(loss, 0) and amounts[0][index]]
    note_doubtful_rows(axes["date"].cells(grid), early, amounts[0], "impossible-age", "dated days before their loss")
    rows, column = axes["origin"].rows, _column(layout.fields[0])
    blank = [
        rows[index]
        for index, amount in enumerate(amounts[0])
        if amount is None and all(each[index] is None for each in amounts)
        if not any((rows[index], _column(field)) in grid.facts.errors for field in layout.fields)
    ]
    for number, row in enumerate(blank[:MAX_ERRORS], 1):
        message = f"Cell {cell_name(row + grid.first_row, column)} has no amount, so its row adds nothing."
        message += f" Nor do {len(blank) - number:,} more." if number == MAX_ERRORS < len(blank) else ""
        grid.note("warning", "amount-missing", message, "Fill it in, with 0 if nothing moved.", row, column)


def _column(field: Field | Axis) -> int:
    return field.columns if isinstance(field.columns, int) else field.columns[0]


def _captions(grid: Grid, layout: Layout) -> Iterator[tuple[int, str]]:
    return enumerate(grid.rows[layout.header][layout.area.left : layout.area.right], layout.area.left)


def _note_recoveries(grid: Grid, layout: Layout) -> None:
    for column, caption in _captions(grid, layout):
        if meaning_of(caption).has("recovery") and column not in layout.columns:
            message = f"{quoted(caption)} was not taken off the payments."
            remedy = "If the payments are before recoveries, subtract them in the file."
            grid.note("warning", "recoveries", message, remedy, layout.header, column)


def _check_alike(grid: Grid, layout: Layout, rows: Sequence[int]) -> None:
    """Columns that are otherwise unused can show that the rows are not to be added up."""
    for column, caption in _captions(grid, layout):
        said = set(words(caption))
        if said & {"currency", "ccy"}:
            cells = grid.column(column, rows)
            others = {text for text in set(cells.texts) if text.isalpha() and text.upper() != cells.texts[0].upper()}
            remedy = "Convert the amounts to one currency. If they are in one already, ignore this column."
            cells.refuse_texts(others, "mixed-currencies", "{} is not the currency of the first row.", remedy)
        elif "status" in said and any(map(_VOID.match, set(grid.column(column, rows).texts))):
            message = "Some rows are marked as void or cancelled. They were summed with the rest."
            remedy = "Remove them, unless other rows reverse them."
            grid.note("warning", "void-rows", message, remedy, layout.header, column)


def _periods(grid: Grid, dates: dict[str, Cells]) -> dict[str, Period]:
    """Each text that is a date. They are read together, since one column's 25/03 settles another's 03/04."""
    places: dict[str, tuple[int, int]] = {}
    for cells in dates.values():
        firsts = dict(zip(cells.texts[::-1], range(len(cells.texts) - 1, -1, -1), strict=True))
        places = {text: cells.place(index) for text, index in firsts.items()} | places
    if all(re.fullmatch("[0-9]{1,3}", text) for text in places if not is_missing(text)):
        return {text: Period(int(text)) for text in places if not is_missing(text)}  # numbered periods
    texts = sorted(filter(readings, places), key=places.__getitem__)
    together = Cells(grid, texts, [places[text][0] for text in texts], [places[text][1] for text in texts])
    return read_periods(together, "a date", "2005-03-31")


def _months(axis: Axis, periods: dict[str, Period], opening: bool) -> Months:
    months = {text: period.start + (0 if opening else period.months - 1) for text, period in periods.items()}
    return list(map(months.get, axis.texts))


def _amount_flows(
    grid: Grid,
    layout: Layout,
    axes: dict[str, Axis],
    columns: list[Amounts],
    periods: dict[str, Period],
    claims: Sequence[object] | None,
) -> list[Flow]:
    options, dates = grid.options, axes["date"]
    months = _months(dates, periods, False)
    running = grid.seen.cumulative = not layout.by_payment if options.cumulative is None else options.cumulative
    if running and claims is None:
        message = "Running totals can be summed only claim by claim, and no column numbers the claims."
        remedy = "Add a claim number, or say that the amounts are increments."
        raise grid.error("missing-column", message, remedy, layout.header)
    # With one row to a claim, a balance and a movement are the same thing.
    in_doubt = not running and (claims is None or len(set(claims)) < len(claims))
    whole = {"paid", "case"} <= {measure.kind for measure, *_ in layout.fields}
    flows = []
    for field, amounts in zip(layout.fields, columns, strict=True):
        measure, column = field.measure, _column(field)
        if measure.kind is None and "type" in axes and (kinds := _kinds(axes["type"].cells(grid))):
            flows += _by_type(grid, amounts, kinds, months, column)
            continue
        if options.measure and len(columns) == 1:
            measure = measure._replace(kind=options.measure)
        if measure.kind == "reported" and in_doubt and whole and not measure.incremental:
            continue  # paid plus case says the same, without the doubt
        to_date = options.cumulative is None and _is_to_date(grid.cell(layout.header, column))
        balance = not measure.incremental and claims is not None and (running or to_date or measure.kind == "case")
        if to_date and in_doubt:
            _note_to_date(grid, layout.header, column, balance)
        _note_assumed(grid, layout.header, column, measure, balance, in_doubt and not to_date)
        if balance and claims:
            days = [period.day or 31 if (period := periods.get(text)) else 0 for text in dates.texts]
            amounts = _changes(amounts, months, claims, days)
        flows.append(Flow(Measure(measure.kind, options.basis or measure.basis).item, amounts, months, column, balance))
    return flows


def _is_to_date(caption: str) -> bool:
    said = " ".join(words(caption))
    return "year" not in said and re.search(r"\b(to date|cumulative|cum|itd)\b", said) is not None


def _note_to_date(grid: Grid, header: int, column: int, balance: bool) -> None:
    caption = quoted(grid.cell(header, column))
    if not balance:
        message = f"{caption} holds running totals, which can be summed only claim by claim."
        remedy = "Add a claim number, or say that the amounts are increments."
        raise grid.error("missing-column", message, remedy, header, column)
    grid.note("info", "running-totals", f"{caption} was read as each claim's running total.", None, header, column)


def _note_assumed(grid: Grid, header: int, column: int, measure: Measure, balance: bool, in_doubt: bool) -> None:
    if measure.kind is None:
        message = "The amounts do not say what they measure, so they were taken as payments."
        grid.note("warning", "measure-assumed", message, "If they are not, say so in the preview.", header, column)
    elif measure.kind in ("case", "reported") and in_doubt and not measure.incremental:
        sense = "each claim's reserve after the transaction" if balance else "changes, and summed"
        remedy = "map it as a change in reserve" if balance else "give claim numbers, and say that it is cumulative"
        message = f"{quoted(grid.cell(header, column))} was read as {sense}."
        grid.note("warning", "reserve-assumed", message, f"If that is wrong, {remedy}.", header, column)


def _kinds(cells: Cells) -> list[str] | None:
    """Each row's kind of transaction. A column none of whose words is known is about something else."""
    kinds = {text: transaction_kind(text) for text in set(cells.texts)}
    if not any(kinds.values()):
        return None
    remedy = "Use a word such as payment, reserve or recovery, or have this column ignored."
    cells.refuse_texts(
        (text for text, kind in kinds.items() if not kind),
        "unknown-word",
        "{} is not a known kind of transaction.",
        remedy,
    )
    return [kinds[text] or "" for text in cells.texts]


def _by_type(grid: Grid, amounts: Sequence[float | None], kinds: list[str], months: Months, column: int) -> list[Flow]:
    recovered = sum(amount or 0 for amount, kind in zip(amounts, kinds, strict=True) if kind == "recovery")
    if recovered:
        grid.note("info", "recoveries", "Recoveries were taken off the payments.", None, None, column)
    if "case" in kinds:
        message = "Reserve transactions were read as changes in the reserve. A payment does not lower it by itself."
        grid.note("warning", "reserve-assumed", message, "Check the case reserves against your ledger.", None, column)
    signs = {
        "paid": {"paid": 1, "recovery": -1 if recovered > 0 else 1},
        "case": {"case": 1},
        "reported": {"reported": 1},
    }
    return [
        Flow(
            Measure(item, grid.options.basis).item,
            [
                amount and sign[kind] * amount if kind in sign else None
                for amount, kind in zip(amounts, kinds, strict=True)
            ],
            months,
            column,
        )
        for item, sign in signs.items()
        if sign.keys() & set(kinds)
    ]


def _changes(
    amounts: Sequence[float | None], months: Months, claims: Sequence[object], days: list[int]
) -> list[float | None]:
    """From each claim's balances, in order of date and then of row, to their movements."""
    standing: dict[object, float] = {}
    changes: list[float | None] = [None] * len(amounts)
    for index in sorted(range(len(amounts)), key=lambda index: (months[index] or 0, days[index])):
        if (amount := amounts[index]) is not None:
            changes[index], standing[claims[index]] = amount - standing.get(claims[index], 0.0), amount
    return changes


def _count_flows(axes: dict[str, Axis], months: dict[str, Months], claims: Sequence[object] | None) -> list[Flow]:
    """A claim counts once as reported, and once as closed."""
    flows = []
    for role, item in (("report_date", "claims_reported"), ("close_date", "claims_closed")):
        if claims is not None and role in months:
            dated = [index for index, month in enumerate(months[role]) if month is not None]
            counted = set({claims[index]: index for index in dated}.values())
            ones = [1.0 if index in counted else None for index in range(len(claims))]
            flows.append(Flow(item, ones, months[role], _column(axes[role])))
    return flows
