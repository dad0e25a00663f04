"""A listing of claims or their transactions, summed into triangles."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from app.data.statements import Statement, StatementValue, from_month_index, month_index
from app.ingest.axes import origin_label
from app.ingest.captions import Measure, transaction_kind, units_in
from app.ingest.dates import Period, read_periods
from app.ingest.grid import Cells, Grid, quoted
from app.ingest.headers import data_rows, note_unused, refuse_huge
from app.ingest.limits import MAX_AGES, MAX_ORIGINS
from app.ingest.numbers import read_numbers
from app.ingest.options import GRAIN_MONTHS
from app.ingest.shapes.listing_columns import Listing, find_listing
from app.ingest.shapes.plain import RowLabels, row_labels

Months = Sequence[int | None]  # a month index for each row


class Flow(NamedTuple):
    """Movements of one item: each row's amount, and the month in which it moved."""

    item: str
    amounts: Sequence[float | None]
    months: Months
    column: int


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
    labels = row_labels(grid, rows, {role: at[role] for role in ("company", "code", "line") if role in at})
    claims = list(zip(labels, cells["claim"].texts, strict=True)) if "claim" in at else None
    if claims and "" in cells["claim"].texts:
        cells["claim"].refuse_texts({""}, "empty-cell", "This row needs its claim's number.", "Fill it in.")
    flows = _amount_flows(grid, listing, rows, cells, periods[listing.dated_by], claims)
    flows += _count_flows(grid, listing, months, claims)
    for flow in flows:
        _refuse_impossible(
            grid, rows, flow, months["origin"], at[listing.dated_by] if flow.column in listing.measures else flow.column
        )
    note_unused(grid, listing.header, {*at.values(), *(flow.column for flow in flows)})
    longest = max(period.months for period in periods["origin"].values())
    return _triangles(grid, listing, rows, labels, [month or 0 for month in months["origin"]], flows, longest)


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
    grid: Grid,
    listing: Listing,
    rows: list[int],
    cells: dict[str, Cells],
    periods: dict[str, Period],
    claims: Sequence[object] | None,
) -> list[Flow]:
    options, dates = grid.options, cells[listing.dated_by]
    months = _months(dates, periods, False)
    days = [period.day or 31 if (period := periods.get(text)) else 0 for text in dates.texts]
    running = listing.dated_by == "evaluation" if options.cumulative is None else options.cumulative
    grid.seen.cumulative = running
    repeated = claims is not None and len(set(claims)) < len(claims)
    if running and claims is None:
        message = "Running totals can be summed only claim by claim, and no column numbers the claims."
        raise grid.error(
            "missing-column", message, "Add a claim number, or say that the amounts are increments.", listing.header
        )
    flows = []
    for column, measure in listing.measures.items():
        amounts = read_numbers(grid.column(column, rows))
        if measure.kind is None and "type" in cells and (kinds := _kinds(cells["type"])):
            flows += _by_type(grid, amounts, kinds, months, column)
            continue
        if measure.kind is None and not options.measure:
            message = "The amounts do not say what they measure, so they were taken as payments."
            grid.note(
                "warning", "measure-assumed", message, "If they are not, say so in the preview.", listing.header, column
            )
        balance = measure.kind == "case" and not measure.incremental and claims is not None
        if measure.kind == "case" and not running and (repeated or claims is None):
            sense = "each claim's reserve after the transaction" if balance else "changes in the reserve"
            remedy = "If not, map it as case reserves, which need claim numbers, or as their change."
            if not measure.incremental:
                grid.note(
                    "warning",
                    "reserve-assumed",
                    f"{quoted(grid.cell(listing.header, column))} was read as {sense}.",
                    remedy,
                    listing.header,
                    column,
                )
        if measure.kind == "reported" and not (running or measure.incremental) and repeated:
            if {"paid", "case"} <= {each.kind for each in listing.measures.values()}:
                continue  # paid plus case says the same, without the doubt
            message = f"{quoted(grid.cell(listing.header, column))} was read as changes, and summed."
            grid.note(
                "warning",
                "reserve-assumed",
                message,
                "If it is a running total, say that it is cumulative.",
                listing.header,
                column,
            )
        if claims is not None and (balance or (running and not measure.incremental)):
            amounts = _changes(amounts, months, claims, days)
        kind = options.measure if options.measure and len(listing.measures) == 1 else measure.kind
        flows.append(Flow(Measure(kind, options.basis or measure.basis).item, amounts, months, column))
    return flows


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


def _triangles(
    grid: Grid,
    listing: Listing,
    rows: list[int],
    labels: list[RowLabels],
    origins: list[int],
    flows: list[Flow],
    longest: int,
) -> list[Statement]:
    options = grid.options
    grain = GRAIN_MONTHS[options.grain or "year"]
    step = GRAIN_MONTHS[options.development_grain or options.grain or "year"]
    if longest > grain or step > grain:
        message = "The origin periods cannot be shorter than the listing's own, or than the development periods."
        raise grid.error("impossible-grain", message, "Choose longer origin periods.", listing.header)
    year_end = options.year_end_month or 12
    latest = max((month for flow in flows for month in set(flow.months) if month is not None), default=max(origins))
    chosen = options.valuation(year_end)
    valuation = month_index(chosen) if chosen else latest
    starts = [month - (month - year_end) % grain for month in origins]
    first = min(starts)
    if (valuation - first) // grain >= MAX_ORIGINS or (valuation - first) // step >= MAX_AGES:
        message = f"From {first // 12} to {valuation // 12} there are more than {MAX_ORIGINS} origins or ages."
        raise grid.error("too-large", message, "Choose longer periods, or look for a mistyped date.", listing.header)
    ends = [*range(first + step - 1, valuation, step), valuation]
    if listing.dated_by == "evaluation":  # between two loss runs, nothing is known
        ends = sorted({month for month in flows[0].months if month is not None and month <= valuation})
        valuation = max(ends, default=valuation)
    books = dict.fromkeys(labels)
    refuse_huge(grid, listing.header, len(books) * len(flows) * ((valuation - first) // grain + 1), len(ends) // 2)
    values: dict[RowLabels, list[StatementValue]] = defaultdict(list)
    for flow in flows:
        moves: dict[tuple[RowLabels, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for label, start, month, amount in zip(labels, starts, flow.months, flow.amounts, strict=True):
            if amount and month is not None:
                moves[label, start][month] += amount
        for label, opening in _openings(labels, starts).items():
            for start in range(opening, valuation + 1, grain):
                origin = origin_label(start + (12 - year_end if grain > 1 else 0), grain)
                values[label] += [
                    StatementValue(
                        "triangle",
                        flow.item,
                        origin,
                        from_month_index(end),
                        total,
                        grid.file,
                        grid.sheet,
                        None,
                        flow.column + 1,
                    )
                    for end, total in _running(moves.get((label, start), {}), [end for end in ends if end >= start])
                ]
    _note_summed(grid, len(rows), valuation, latest, chosen is not None)
    units = units_in(" ".join(" ".join(row) for row in grid.rows[: listing.header + 1]))
    return [
        Statement(
            label.code,
            label.name,
            label.line,
            from_month_index(valuation),
            "triangle",
            tuple(values[label]),
            units,
            year_end,
        )
        for label in books
    ]


def _openings(labels: list[RowLabels], starts: list[int]) -> dict[RowLabels, int]:
    """Each book's first origin."""
    return dict(sorted(set(zip(labels, starts, strict=True)), key=lambda pair: -pair[1]))


def _running(moves: dict[int, float], ends: list[int]) -> list[tuple[int, float]]:
    pending = sorted(moves.items(), reverse=True)
    total, totals = 0.0, []
    for end in ends:
        while pending and pending[-1][0] <= end:
            total += pending.pop()[1]
        totals.append((end, round(total, 6) + 0.0))
    return totals


def _note_summed(grid: Grid, rows: int, valuation: int, latest: int, chosen: bool) -> None:
    year, month = divmod(from_month_index(valuation), 100)
    message = f"{rows:,} rows were summed by origin {grid.options.grain or 'year'}, to the end of {year}-{month:02}"
    message += "." if chosen else ", the month of the last transaction."
    message += " Later transactions were left out." if latest > valuation else ""
    grid.note("info", "listing-summed", message, "The preview offers other periods and another valuation date.")
