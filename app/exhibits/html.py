"""An exhibit's rows as HTML. Here and not in a template, which takes several times as long over a big table."""

from markupsafe import Markup, escape

from app.exhibits.formats import cell_format, show
from app.exhibits.model import Column, Exhibit, Row

_MARKS_IN_WORDS = {"selected": "Selected", "override": "Overridden", "excluded": "Excluded", "flagged": "Flagged"}


def body_rows(exhibit: Exhibit) -> Markup:
    return Markup("\n".join(_row(row, exhibit.columns) for row in exhibit.rows))


def _row(row: Row, columns: list[Column]) -> str:
    if row.kind == "heading":
        return f'<tr class="heading"><th scope="rowgroup" colspan="{len(columns) + 1}">{escape(row.label)}</th></tr>'
    cells = "".join(_cell(row, column) for column in columns)
    return f'<tr class="{row.kind}" data-row="{escape(row.key)}"><th scope="row">{escape(row.label)}</th>{cells}</tr>'


def _cell(row: Row, column: Column) -> str:
    if column.key not in row.values:
        return "<td></td>"
    value, mark = row.values[column.key], row.marks.get(column.key)
    text = show(value, cell_format(row, column))
    classes = [
        mark,
        "text" if column.format == "text" else None,
        "undefined" if value is None else None,
        "negative" if text.endswith(")") and isinstance(value, float) else None,
    ]
    attributes = f' data-column="{escape(column.key)}"'
    if isinstance(value, float):
        attributes += f' data-value="{value!r}"'
    if any(classes):
        attributes += f' class="{" ".join(filter(None, classes))}"'
    if note := row.notes.get(column.key) or _MARKS_IN_WORDS.get(mark or ""):
        attributes += f' title="{escape(note)}"'
    return f"<td{attributes}>{escape(text)}</td>"
