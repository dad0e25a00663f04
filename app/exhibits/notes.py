"""What stands under a printed exhibit, where there is no cell to hover over or trace."""

from collections.abc import Mapping

from app.exhibits.formulas import footnotes
from app.exhibits.model import Column, Exhibit, Result

_MOST_PLACES = 4
_MOST_CELL_NOTES = 30


def column_title(column: Column) -> str:
    return f"{column.group}: {column.title}" if column.group else column.title


def printed_notes(exhibit: Exhibit, result: Result | None = None, titles: Mapping[str, str] | None = None) -> list[str]:
    """The columns' formulas, the exhibit's own notes, and then its cells' notes, each said once."""
    return [*footnotes(exhibit, result, titles), *exhibit.notes, *_cell_notes(exhibit)]


def _cell_notes(exhibit: Exhibit) -> list[str]:
    names = {
        column.key: f"column ({number})" if exhibit.layout == "table" else column.title
        for number, column in enumerate(exhibit.columns, 1)
    }
    places: dict[str, list[str]] = {}
    for row in exhibit.rows:
        for key, note in row.notes.items():
            if key in row.values and key in names:
                places.setdefault(note, []).append(f"{row.label}, {names[key]}" if len(names) > 1 else row.label)
    lines = []
    for note, where in places.items():
        more = f" and {len(where) - _MOST_PLACES} more" if len(where) > _MOST_PLACES else ""
        lines.append(f"{'; '.join(where[:_MOST_PLACES])}{more}: {note}")
    if len(lines) > _MOST_CELL_NOTES:
        lines[_MOST_CELL_NOTES:] = [f"{len(lines) - _MOST_CELL_NOTES} more notes on cells are in the JSON export."]
    return lines
