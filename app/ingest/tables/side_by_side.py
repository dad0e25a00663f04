"""A long table whose amounts are given in a set of columns for each of its classes, such as specific and aggregate."""

from collections.abc import Sequence

from app.data.tables import TableSpec
from app.ingest.cells.grid import Cells, Grid, Seen, squash, words
from app.ingest.cells.headers import data_rows, note_unused
from app.ingest.cells.numbers import is_missing
from app.ingest.limits import HEADER_SEARCH_ROWS
from app.ingest.tables.columns import names_of

Sets = dict[str, dict[str, int]]  # each class's columns in the file, by name


def read_side_by_side(grid: Grid, spec: TableSpec) -> dict[str, Cells] | None:
    """The cells of the same table with a row for each class; None if it is not laid out so.

    A class whose own cells in a row are all empty has no row there.
    """
    if spec.side_by_side is None:
        return None
    column, classes = spec.side_by_side
    for header, captions in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        shared, sets = _columns(spec, classes, captions)
        if shared and sets:
            return _stacked(grid, spec.name, column, header, shared, sets)
    return None


def _stacked(grid: Grid, table: str, column: str, header: int, shared: dict[str, int], sets: Sets) -> dict[str, Cells]:
    used = {at: name for columns in (shared, *sets.values()) for name, at in columns.items()}
    keys = {at: name for name, at in shared.items()}
    grid.seen = Seen(header, keys, across=sorted(used.keys() - keys), table=table)
    note_unused(grid, header, used)
    rows = [
        (row, label, shared | own)
        for row in data_rows(grid, header, {min(shared.values())})
        for label, own in sets.items()
        if not all(is_missing(grid.cell(row, at)) for at in own.values())
    ]
    beyond = max(map(len, grid.rows))  # an empty cell, for a column that only some classes have
    cells = {name: grid.block([(row, at.get(name, beyond)) for row, _, at in rows]) for name in set(used.values())}
    labels = grid.block([(row, min(sets[label].values())) for row, label, _ in rows])
    return {column: labels._replace(texts=[label for _, label, _ in rows]), **cells}


def _columns(spec: TableSpec, classes: Sequence[str], captions: Sequence[str]) -> tuple[dict[str, int], Sets]:
    """The key columns, and each class's own if every class has those required."""
    shared: dict[str, int] = {}
    keys = set(spec.key) - {spec.side_by_side and spec.side_by_side[0]}
    sets: Sets = {label: {} for label in classes}
    for at, caption in enumerate(captions[:300]):
        label, rest = _split(caption, classes)
        for column in spec.columns:
            if column.name in keys and squash(caption) in names_of(column):
                shared.setdefault(column.name, at)
            elif column.name not in spec.key and label and rest in names_of(column):
                sets[label].setdefault(column.name, at)
    required = {column.name for column in spec.columns if column.required}
    return shared, sets if all(required <= {*shared, *own} for own in sets.values()) else {}


def _split(caption: str, classes: Sequence[str]) -> tuple[str | None, str]:
    """The class that a caption names, whole or shortened as in Agg, and the rest of the caption."""
    parts = list(words(caption))
    for at, word in enumerate(parts):
        for label in classes:
            if len(word) > 2 and label.startswith(word):
                return label, squash(" ".join(parts[:at] + parts[at + 1 :]))
    return None, ""
