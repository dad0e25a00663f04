"""A plain triangle in long form: one row for each origin and age."""

from app.data.statements import Statement
from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid, squash
from app.ingest.cells.headers import columns_of, data_rows, note_unused, whole_caption
from app.ingest.cells.numbers import read_numbers
from app.ingest.layouts.locating import find_triangles
from app.ingest.layouts.restating import repeat_origins
from app.ingest.limits import HEADER_SEARCH_ROWS
from app.ingest.triangles.assembly import Context, Series, assemble, choose_measures, row_labels
from app.ingest.triangles.axes import age_in, read_evaluations, read_origins
from app.ingest.vocabulary.captions import Measure, is_derived, measure_of_title, role_of, units_in, valuation_in


def read_plain_long(grid: Grid) -> list[Statement] | None:
    for header in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
        roles = _roles(grid, header)
        if "origin" in roles and (measures := _measures(grid, header, roles)):
            # Captions of origin and premium also head, or stand near, wide triangles.
            doubtful = all(measure.per_origin for measure in measures.values())
            return None if doubtful and find_triangles(grid) else _read(grid, header, roles, measures)
    return None


def _roles(grid: Grid, header: int) -> dict[str, int]:
    captions = [text.strip() for text in grid.rows[header][:200]]
    if sum(age_in(text) is not None or bool(readings(text)) for text in captions if text) > 1:
        return {}  # a wide triangle's header, or a row of figures
    roles = [role_of(text) for text in captions]
    if "origin" not in roles:
        roles = ["origin" if squash(text) in ("year", "period") else r for text, r in zip(captions, roles, strict=True)]
    if "origin" not in roles:
        return {}
    # DevelopmentYear beside DevelopmentLag says the same thing twice.
    timing = [index for index, role in enumerate(roles) if role in ("evaluation", "age")]
    for index in timing:
        roles[index] = (
            "age" if index == min(timing, key=lambda at: squash(captions[at]).startswith("statement")) else None
        )
    return columns_of(grid, header, roles)


def _measures(grid: Grid, header: int, roles: dict[str, int]) -> dict[int, Measure]:
    captions = grid.rows[header]
    others = [
        i for i, text in enumerate(captions[:200]) if i not in roles.values() and text.strip() and not role_of(text)
    ]
    measures = choose_measures(grid, header, others)
    if "age" not in roles:
        return measures if all(measure.per_origin for measure in measures.values()) else {}
    if not measures and len(others) == 1 and not is_derived(captions[others[0]]):
        return {others[0]: Measure(None)}
    return measures


def _read(grid: Grid, header: int, roles: dict[str, int], measures: dict[int, Measure]) -> list[Statement]:
    grid.seen.header = header
    grid.seen.columns = {at: role for role, at in roles.items()} | {at: each.role for at, each in measures.items()}
    rows = data_rows(grid, header, {roles["origin"], min(roles.values())})
    if not rows:
        return []
    if "age" in roles:
        labels = [column for role, column in roles.items() if role not in ("origin", "age")]
        repeat_origins(grid, rows, roles["origin"], roles["age"], labels)
    origins = read_origins(grid.column(roles["origin"], rows))
    cells = {column: grid.column(column, rows) for column in measures}
    amounts = {column: read_numbers(each) for column, each in cells.items()}
    ends = None
    if "age" in roles:
        filled = [any(amount is not None for amount in row) for row in zip(*amounts.values(), strict=True)]
        ends = read_evaluations(grid.column(roles["age"], rows), origins, grid.cell(header, roles["age"]), filled)
    series = [Series(measures[column], cells[column], amounts[column], range(len(rows)), ends) for column in measures]
    note_unused(grid, header, {*roles.values(), *measures})
    titles = [" ".join(row) for row in reversed(grid.rows[:header])]
    units = units_in(" ".join([*titles, *(whole_caption(grid, header, column) for column in measures)]))
    title = measure_of_title(*titles, *grid.names)
    if any(measure.kind for measure in measures.values() if not measure.per_origin):
        title = title._replace(kind=None)
    return assemble(
        grid, row_labels(grid, rows, roles), origins, series, Context(title, units, valuation_in(" ".join(titles)))
    )
