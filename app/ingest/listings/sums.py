"""Sums a listing's movements into cumulative triangles."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from app.data.periods import origin_label
from app.data.statements import Statement, StatementValue, from_month_index, month_index
from app.ingest.cells.grid import Grid
from app.ingest.cells.headers import refuse_huge
from app.ingest.layouts.layout import Layout
from app.ingest.limits import MAX_AGES, MAX_ORIGINS
from app.ingest.options import GRAIN_MONTHS
from app.ingest.triangles.assembly import RowLabels
from app.ingest.triangles.late_starts import late_origins, note_late_origins

Months = Sequence[int | None]  # a month index for each row


class Flow(NamedTuple):
    """Movements of one item: each row's amount, and the month in which it moved."""

    item: str
    amounts: Sequence[float | None]
    months: Months
    column: int
    from_balances: bool = False  # so that a claim's first row brings in all that moved before it


def summed(
    grid: Grid,
    layout: Layout,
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
        raise grid.error("impossible-grain", message, "Choose longer origin periods.", layout.header)
    year_end = options.year_end_month or 12
    latest = max((month for flow in flows for month in set(flow.months) if month is not None), default=max(origins))
    chosen = options.valuation(year_end)
    valuation = month_index(chosen) if chosen else latest
    starts = [month - (month - year_end) % grain for month in origins]
    first = min(starts)
    if (valuation - first) // grain >= MAX_ORIGINS or (valuation - first) // step >= MAX_AGES:
        message = f"From {first // 12} to {valuation // 12} there are more than {MAX_ORIGINS} origins or ages."
        raise grid.error("too-large", message, "Choose longer periods, or look for a mistyped date.", layout.header)
    ends = [*range(first + step - 1, valuation, step), valuation]
    if not layout.by_payment:  # between two loss runs, nothing is known
        ends = sorted({month for month in flows[0].months if month is not None and month <= valuation})
        valuation = max(ends, default=valuation)
    late, opening = _late_starts(flows, starts, first, step) if layout.by_payment else (set(), first)
    ends = [end for end in ends if end >= opening] if late else ends
    lost = set() if all(flow.from_balances for flow in flows if not flow.item.startswith("claims")) else late
    if lost:
        names = [origin_label(start, grain, year_end) for start in sorted(lost)]
        moved = sum(each or 0 for each, start in zip(flows[0].amounts, starts, strict=True) if start in lost)
        note_late_origins(grid, names, from_month_index(min(filter(None, flows[0].months))), moved)
    books = dict.fromkeys(labels)
    refuse_huge(grid, layout.header, len(books) * len(flows) * ((valuation - first) // grain + 1), len(ends) // 2)
    values: dict[RowLabels, list[StatementValue]] = defaultdict(list)
    for item, column in {flow.item: flow.column for flow in flows}.items():
        moves: dict[tuple[RowLabels, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for flow in (flow for flow in flows if flow.item == item):
            for label, start, month, amount in zip(labels, starts, flow.months, flow.amounts, strict=True):
                if amount and month is not None:
                    moves[label, start][month] += amount
        for label, oldest in _openings(labels, starts).items():
            for start in range(max([oldest, *(each + grain for each in lost)]), valuation + 1, grain):
                origin = origin_label(start, grain, year_end)
                values[label] += [
                    StatementValue(
                        "triangle",
                        item.replace("_net", f"_{label.measure.basis or 'net'}"),
                        origin,
                        from_month_index(end),
                        total,
                        grid.file,
                        grid.sheet,
                        None,
                        column + 1,
                    )
                    for end, total in _running(moves.get((label, start), {}), [end for end in ends if end >= start])
                ]
    _note_summed(grid, len(labels), valuation, latest, chosen is not None)
    return [
        Statement(
            label.code,
            label.name,
            label.line,
            from_month_index(valuation),
            "triangle",
            tuple(values[label]),
            layout.heading.units,
            year_end,
        )
        for label in books
    ]


def _late_starts(flows: list[Flow], starts: list[int], first: int, step: int) -> tuple[set[int], int]:
    """The origins that are older than the listing, and the first month of the period in which it opens."""
    dated = min((month for month in set(flows[0].months) if month is not None), default=first)
    opening = dated - (dated - first) % step
    moves: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for flow in flows if opening > first else ():
        for start, month, amount in zip(starts, flow.months, flow.amounts, strict=True):
            if amount and month is not None and flow.months is flows[0].months:
                moves[start][month] += abs(amount)
    return late_origins(moves, opening, step), opening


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
    message = f"{rows:,} rows were summed by origin {grid.options.grain or 'year'}, to the end of "
    message += f"{year}-{month:02}" if year > 1000 else f"period {year}"
    message += "." if chosen else ", the month of the last transaction."
    message += " Later transactions were left out." if latest > valuation else ""
    grid.note("info", "listing-summed", message, "The preview offers other periods and another valuation date.")
