"""Which cells of a plain triangle were known at its valuation."""

from datetime import date

from app.data.statements import StatementValue, age_at, from_month_index, origin_period
from app.ingest.cells.grid import Grid


def valued(
    grid: Grid, values: list[StatementValue], year_end: int, titled: int | None
) -> tuple[int, list[StatementValue]]:
    """The valuation: the user's, else the title's, else that of the latest diagonal. Later cells are set aside."""
    dates = sorted({value.evaluation for value in values})
    youngest = max({value.origin for value in values}, key=origin_period)
    own = sorted(value.evaluation for value in values if value.origin == youngest)
    start, months = origin_period(youngest, year_end)
    chosen = grid.options.valuation(year_end)
    stated = chosen or (titled if titled and titled >= from_month_index(start) else None)
    if stated and own == dates[-1:] and max([from_month_index(start - 1), *dates[-2:-1]]) < stated < own[0]:
        message = f"The latest diagonal was taken to stand at {_month(stated)}, part of the way through its period."
        remedy = "If the origins are fiscal years that end then, give the month in which the year ends instead."
        grid.note("warning", "partial-diagonal", message, remedy)
        return stated, [value._replace(evaluation=stated) if value.evaluation == own[0] else value for value in values]
    why = "they lie beyond the latest diagonal"
    told = stated
    if not stated:
        diagonal = max(own[0], from_month_index(start + months - 1))
        stated, why = (diagonal, why) if _is_filled_in(values) else _last_real(grid, values, dates, diagonal)
    valuation = max((each for each in dates if each <= (stated or each)), default=dates[-1])
    if later := [value for value in values if value.evaluation > valuation]:
        message = f"{len(later):,} cells after {_month(valuation)} were set aside"
        place = (later[0].row or 0) - grid.first_row, (later[0].column or 1) - 1
        if chosen:
            grid.note("info", "after-valuation", f"{message}, as they come after the valuation date.", None, *place)
        else:
            message += f": {why}, and may be someone's projections."
            grid.note("warning", "after-valuation", message, "If they are real, give a later valuation date.", *place)
    if not told and age_at(youngest, valuation, year_end) >= months + 12 and own[0] < valuation:
        message = f"Figures up to {_month(valuation)} were taken as real, though the last origin is {youngest}."
        remedy = "If the latest are projections, give the valuation date."
        grid.note("warning", "valuation-assumed", message, remedy)
    return valuation, values


def _last_real(grid: Grid, values: list[StatementValue], dates: list[int], diagonal: int) -> tuple[int | None, str]:
    """Where projections begin in a table that has the shape of a book in run-off, and what gives them away."""
    if dates[-1] <= diagonal:
        return None, ""
    first_fraction = min((value.evaluation for value in values if value.value % 1), default=0)
    whole = max((each for each in dates if each < first_fraction), default=0)
    later = [value.value % 1 > 0 for value in values if value.evaluation > whole]
    if (whole == diagonal or (grid.typed and whole > diagonal)) and 2 * sum(later) > len(later) > 1:
        return whole, "they have fractions where all the earlier figures are whole"
    today = date.today()
    future = [each for each in dates if each >= today.year * 100 + today.month]
    if len(future) > 1:
        return diagonal, "they lie beyond the newest origin's first evaluation, run into the future"
    # One diagonal alone may be the unfinished period of a true run-off, which says nothing against the rest.
    return (max(diagonal, dates[-2]), "their date is still to come") if future and len(dates) > 1 else (None, "")


def _is_filled_in(values: list[StatementValue]) -> bool:
    """In a triangle, several origins end on the latest date. In a square, each ends later than the one before."""
    last = {value.origin: value.evaluation for value in sorted(values, key=lambda value: value.evaluation)}
    *_, second, latest = 0, *sorted(last.values())
    return len(last) > 2 and len(values) > len(last) and second < latest == last[max(last, key=origin_period)]


def _month(yyyymm: int) -> str:
    year, month = divmod(yyyymm, 100)
    return f"the end of {year}" if month == 12 else f"the end of {year}-{month:02}"


def without_future_zeros(grid: Grid, values: list[StatementValue]) -> list[StatementValue]:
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
