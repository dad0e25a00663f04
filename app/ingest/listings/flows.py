"""A listing of claims or their transactions, summed into triangles."""

import re
from collections.abc import Sequence

from app.data.statements import Statement
from app.ingest.cells.dates import Period, read_periods
from app.ingest.cells.grid import Cells, Grid, quoted, words
from app.ingest.cells.headers import data_rows, note_unused
from app.ingest.cells.numbers import read_numbers
from app.ingest.layouts.listing import Listing, find_listing
from app.ingest.listings.sums import Flow, Months, summed
from app.ingest.triangles.assembly import row_labels
from app.ingest.vocabulary.captions import Measure, is_recovery, transaction_kind

_VOID = re.compile("void|cancel|stopped", re.IGNORECASE)


def read_listing(grid: Grid) -> list[Statement] | None:
    listing = find_listing(grid)
    if listing is None:
        return None
    at = listing.roles
    rows = data_rows(grid, listing.header, {min(at.values()), at["origin"]})
    if not rows:
        return []
    cells = {role: grid.column(column, rows) for role, column in at.items()}
    periods = _periods(
        grid, {role: cells[role] for role in ("origin", listing.dated_by, "report_date", "close_date") if role in at}
    )
    months = {role: _months(cells[role], found, role == "origin") for role, found in periods.items()}
    cells["origin"].refuse(
        (i for i, month in enumerate(months["origin"]) if month is None),
        "empty-cell",
        "This row needs the date of its loss.",
        "Fill it in.",
    )
    labels = row_labels(grid, rows, {role: at[role] for role in ("company", "code", "line", "basis") if role in at})
    claims = list(zip(labels, cells["claim"].texts, strict=True)) if "claim" in at else None
    if claims and "" in cells["claim"].texts:
        cells["claim"].refuse_texts({""}, "empty-cell", "This row needs its claim's number.", "Fill it in.")
    flows = _amount_flows(grid, listing, cells, periods[listing.dated_by], claims)
    flows += _count_flows(grid, listing, months, claims)
    for flow in flows:
        _refuse_impossible(
            grid, rows, flow, months["origin"], at[listing.dated_by] if flow.column in listing.measures else flow.column
        )
    _note_recoveries(grid, listing)
    _check_alike(grid, listing, rows)
    note_unused(grid, listing.header, {*at.values(), *(flow.column for flow in flows)})
    longest = max(period.months for period in periods["origin"].values())
    return summed(grid, listing, labels, [month or 0 for month in months["origin"]], flows, longest)


def _note_recoveries(grid: Grid, listing: Listing) -> None:
    for column, caption in enumerate(grid.rows[listing.header]):
        if is_recovery(caption) and column not in listing.measures:
            message = f"{quoted(caption)} was not taken off the payments."
            remedy = "If the payments are before recoveries, subtract them in the file."
            grid.note("warning", "recoveries", message, remedy, listing.header, column)


def _check_alike(grid: Grid, listing: Listing, rows: list[int]) -> None:
    """Columns that are otherwise unused can show that the rows are not to be added up."""
    for column, caption in enumerate(grid.rows[listing.header]):
        said = set(words(caption))
        if said & {"currency", "ccy"}:
            cells = grid.column(column, rows)
            others = {text for text in set(cells.texts) if text.isalpha() and text.upper() != cells.texts[0].upper()}
            remedy = "Convert the amounts to one currency. If they are in one already, ignore this column."
            cells.refuse_texts(others, "mixed-currencies", "{} is not the currency of the first row.", remedy)
        elif "status" in said and any(map(_VOID.match, set(grid.column(column, rows).texts))):
            message = "Some rows are marked as void or cancelled. They were summed with the rest."
            remedy = "Remove them, unless other rows reverse them."
            grid.note("warning", "void-rows", message, remedy, listing.header, column)


def _periods(grid: Grid, dates: dict[str, Cells]) -> dict[str, dict[str, Period]]:
    """Read together, since one column's 25/03 settles another's 03/04."""
    first = [
        (text, row, cells.columns)
        for cells in dates.values()
        for text, row in dict(zip(cells.texts[::-1], cells.rows[::-1], strict=True)).items()
    ]
    first.sort(key=lambda each: each[1])
    together = Cells(
        grid, [each[0] for each in first], [each[1] for each in first], [c for _, _, c in first if isinstance(c, int)]
    )
    found = read_periods(together, "a date", "2005-03-31")
    return {role: {text: found[text] for text in set(cells.texts) if text in found} for role, cells in dates.items()}


def _months(cells: Cells, periods: dict[str, Period], opening: bool) -> Months:
    months = {text: period.start + (0 if opening else period.months - 1) for text, period in periods.items()}
    return list(map(months.get, cells.texts))


def _amount_flows(
    grid: Grid, listing: Listing, cells: dict[str, Cells], periods: dict[str, Period], claims: Sequence[object] | None
) -> list[Flow]:
    options, dates = grid.options, cells[listing.dated_by]
    months = _months(dates, periods, False)
    running = grid.seen.cumulative = (
        listing.dated_by == "evaluation" if options.cumulative is None else options.cumulative
    )
    if running and claims is None:
        message = "Running totals can be summed only claim by claim, and no column numbers the claims."
        remedy = "Add a claim number, or say that the amounts are increments."
        raise grid.error("missing-column", message, remedy, listing.header)
    # With one row to a claim, a balance and a movement are the same thing.
    in_doubt = not running and (claims is None or len(set(claims)) < len(claims))
    whole = {"paid", "case"} <= {measure.kind for measure in listing.measures.values()}
    flows = []
    for column, measure in listing.measures.items():
        amounts = read_numbers(grid.column(column, dates.rows))
        if measure.kind is None and "type" in cells and (kinds := _kinds(cells["type"])):
            flows += _by_type(grid, amounts, kinds, months, column)
            continue
        if options.measure and len(listing.measures) == 1:
            measure = measure._replace(kind=options.measure)
        if measure.kind == "reported" and in_doubt and whole and not measure.incremental:
            continue  # paid plus case says the same, without the doubt
        to_date = options.cumulative is None and _is_to_date(grid.cell(listing.header, column))
        balance = not measure.incremental and claims is not None and (running or to_date or measure.kind == "case")
        if to_date and in_doubt:
            _note_to_date(grid, listing.header, column, balance)
        _note_assumed(grid, listing.header, column, measure, balance, in_doubt and not to_date)
        if balance and claims:
            days = [period.day or 31 if (period := periods.get(text)) else 0 for text in dates.texts]
            amounts = _changes(amounts, months, claims, days)
        flows.append(Flow(Measure(measure.kind, options.basis or measure.basis).item, amounts, months, column))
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


def _count_flows(
    grid: Grid, listing: Listing, months: dict[str, Months], claims: Sequence[object] | None
) -> list[Flow]:
    """A claim counts once as reported, and once as closed."""
    flows = []
    for role, item in (("report_date", "claims_reported"), ("close_date", "claims_closed")):
        if claims is not None and role in months:
            dated = [index for index, month in enumerate(months[role]) if month is not None]
            counted = set({claims[index]: index for index in dated}.values())
            ones = [1.0 if index in counted else None for index in range(len(claims))]
            flows.append(Flow(item, ones, months[role], listing.roles[role]))
    return flows


def _refuse_impossible(grid: Grid, rows: list[int], flow: Flow, origins: Months, column: int) -> None:
    moved = [index for index, amount in enumerate(flow.amounts) if amount]
    dates = grid.column(column, rows)
    undated = (index for index in moved if flow.months[index] is None)
    dates.refuse(undated, "empty-cell", "This row has an amount but no date.", "Fill in the date.")
    early = (index for index in moved if (flow.months[index] or 0) < (origins[index] or 0))
    dates.refuse(early, "impossible-age", "{} is before the date of the loss.", "Correct one of the two dates.")
