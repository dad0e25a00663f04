"""Whether a table's figures are increments, and their running totals if they are."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from app.data.statements import StatementValue, from_month_index, month_index, origin_period
from app.ingest.cells.grid import Grid
from app.ingest.triangles.late_starts import late_origins, note_late_origins
from app.ingest.vocabulary.measures import Measure

FLOWS = (None, "paid", "reported", "carried", "claims_reported", "claims_closed")  # these do not run down to nothing
_SAY_SO = "If they are cumulative or are reserves, say so in the preview."

Rows = list[list[StatementValue]]  # each origin's figures, oldest first
Blanks = Mapping[tuple[str, int], tuple[int, int]]  # the cell of each origin and evaluation that has no figure


def rows_of(books: Iterable[Sequence[StatementValue]]) -> Rows:
    rows: dict[tuple[int, str], list[StatementValue]] = defaultdict(list)
    for number, values in enumerate(books):
        for value in sorted(values, key=lambda value: value.evaluation):
            rows[number, value.origin].append(value)
    return list(rows.values())


def added_up(values: Sequence[StatementValue]) -> list[StatementValue]:
    """One figure for each origin and evaluation, which points to the first of its rows."""
    sums: dict[tuple[str, int], StatementValue] = {}
    for value in values:
        earlier = sums.get(key := (value.origin, value.evaluation))
        sums[key] = earlier._replace(value=round(earlier.value + value.value, 9)) if earlier else value
    return list(sums.values())


def dwindle(rows: Rows) -> bool:
    """Whether the older origins end at under half of their peak, as no cumulative amount does."""
    longest = max(map(len, rows), default=0)
    older = [[each.value for each in row] for row in rows if len(row) > max(2, 0.6 * longest)]
    older = [row for row in older if max(row) > 0]
    return len(older) > 1 and sum(row[-1] < max(row) / 2 for row in older) >= 0.75 * len(older)


def _falls(rows: Rows, to: float) -> tuple[list[tuple[StatementValue, StatementValue]], int]:
    steps = [step for row in rows for step in pairwise(row)]
    return [(old, new) for old, new in steps if new.value < to * old.value], len(steps)


def often_fall(rows: Rows) -> bool:
    falls, steps = _falls(rows, 0.75)
    return len(falls) > max(1, steps / 3)


def _wander(rows: Rows) -> bool:
    """Whether they often fall by much, on several diagonals, as payments to date do not."""
    falls, steps = _falls(rows, 0.75)
    return len(falls) > steps / 6 and len({new.evaluation for _, new in falls}) > 2 < len(
        {new.origin for _, new in falls}
    )


def are_increments(grid: Grid, measure: Measure, rows: Rows, by_payment: bool, beside_increments: bool) -> bool:
    """By what the user or the caption says; else by how the table is arranged; else by its figures."""
    if measure.incremental or measure.cumulative or measure.kind not in FLOWS:
        if measure.incremental:
            grid.note("info", "increments-summed", "The figures are increments, and were summed along each origin.")
        return measure.incremental
    falls, steps = _falls(rows, 0.95)
    if by_payment and measure.kind in (None, "paid") and (falls or steps < 6):
        message = "The figures seem to be each period's payments, so they were taken as increments, and summed."
        grid.note("info" if len(falls) > steps / 4 else "warning", "increments-summed", message, _SAY_SO)
        return True
    if steps < 6:
        return False
    if dwindle(rows):
        message = "Most origins dwindle with age, so the figures were taken as increments, and summed."
    elif _wander(rows) and (beside_increments or measure.kind not in ("reported", "carried")):
        message = "The figures often fall with age, so they were taken as increments, and summed."
    else:
        if measure.kind in (None, "paid") and len(falls) > steps / 4:
            message = "Many paid figures fall with age, so they may be increments. They were taken as cumulative."
            grid.note("warning", "looks-incremental", message, "If they are increments, say so in the preview.")
        return False
    grid.note("warning", "looks-incremental", message, _SAY_SO)
    return True


def calendar_of(evaluations: Collection[int]) -> tuple[list[int], int]:
    """A table's evaluations as month indexes, with the quiet ones between them, and their usual step."""
    dates = sorted(map(month_index, evaluations))
    steps = Counter(later - earlier for earlier, later in pairwise(dates))
    step = min(steps, key=lambda each: (-steps[each], each), default=12)
    quiet = (month for old, new in pairwise(dates) if (new - old) % step == 0 for month in range(old, new, step))
    return sorted({*dates, *quiet}), step


def running_totals(
    grid: Grid, values: Sequence[StatementValue], blanks: Blanks, evaluations: Collection[int], year_end: int
) -> list[StatementValue]:
    """A period with no figure is quiet, up to the table's last date and greatest age."""
    dates, step = calendar_of(evaluations)
    rows = {row[0].origin: row for row in rows_of([added_up(values)])}
    starts = {origin: origin_period(origin, year_end)[0] for origin in rows}
    moves = {starts[origin]: {month_index(each.evaluation): each.value for each in row} for origin, row in rows.items()}
    late = late_origins(moves, dates[0] - step + 1, step)
    oldest = max(max(moved) - start for start, moved in moves.items())
    totals, quiet = [], []
    for origin, row in rows.items():
        given, total, start = {month_index(each.evaluation): each for each in row}, 0.0, starts[origin]
        for month in (month for month in dates if start <= month <= start + oldest) if start not in late else ():
            total += given[month].value if month in given else 0
            value = given.get(month) or row[0]._replace(evaluation=from_month_index(month), row=None, column=None)
            totals.append(value._replace(value=round(total, 9)))
            quiet += [(origin, value.evaluation)] * (month not in given)
    if late:
        lost = [origin for origin in rows if starts[origin] in late]
        note_late_origins(grid, lost, from_month_index(dates[0]), sum(sum(moves[start].values()) for start in late))
    _note_quiet(grid, quiet, blanks)
    return totals


def _note_quiet(grid: Grid, quiet: list[tuple[str, int]], blanks: Blanks) -> None:
    empty = [blanks[key] for key in quiet if key in blanks]
    for place in empty:
        if error := grid.facts.errors.get(place):
            message = f"This increment is the error {error}, so its origin cannot be summed."
            raise grid.error("missing-increment", message, "Give its figure, or 0 if nothing moved.", *place)
    if empty:
        message = f"Increments with no figure were taken as 0: {len(empty):,}, starting here."
        grid.note("warning", "blank-as-zero", message, "If one is not 0, fill it in.", *min(empty))
    if absent := len(quiet) - len(empty):
        grid.note("info", "quiet-periods", f"Periods with no row were taken as quiet, with nothing moved: {absent:,}.")
