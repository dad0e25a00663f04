"""Proposes wide triangles whose columns take turns among measures: Paid_12, Incurred_12, or the same in two rows."""

import re
from collections import Counter
from collections.abc import Iterator

from app.ingest.cells.grid import Grid, is_total
from app.ingest.cells.ranges import Area
from app.ingest.layouts.columns import choose_measures, label_axes, label_columns, note_unused
from app.ingest.layouts.crossing import crossed
from app.ingest.layouts.headings import heading_of, texts_above
from app.ingest.layouts.layout import Axis, Field, Layout, Strength
from app.ingest.layouts.wide import SHAPE
from app.ingest.triangles.axes import heading_key, is_origin
from app.ingest.vocabulary.measures import is_by_origin, is_derived, measure_of
from app.ingest.vocabulary.roles import role_of

_AGE = r"(\d[\d/Q-]*(?: ?(?:m|mos?|months?)\b)?)"
_MEASURE_FIRST = re.compile(rf"(\D+?)[\s_.@-]*(?:at |as of )?{_AGE}", re.IGNORECASE)
_AGE_FIRST = re.compile(rf"{_AGE}[\s_.-]*(\D+)", re.IGNORECASE)
_SEARCH_ROWS = 500

Heads = dict[int, tuple[str, str]]  # each column's measure and age


def propose_interleaved(grid: Grid) -> Iterator[Layout]:
    above = 0
    for row in range(min(len(grid.rows), _SEARCH_ROWS)):
        if row >= above and sum(any(map(str.isalpha, text)) for text in grid.rows[row][:50]) > 1:
            for first, last, heads in _headers(grid, row):
                if _take_turns(heads, last > first) and (layout := _layout(grid.scratch(), first, last, heads, above)):
                    above = layout.area.bottom
                    yield layout
                    break


def _headers(grid: Grid, row: int) -> Iterator[tuple[int, int, Heads]]:
    """Each way to read this row's captions: with ages of their own, or with those of the row above or below."""
    texts = {column: text.strip() for column, text in enumerate(grid.rows[row][:2000]) if text.strip()}
    heads = {}
    for column, text in texts.items():
        parts = found.groups() if (found := _MEASURE_FIRST.fullmatch(text)) else None
        parts = parts or (found.groups()[::-1] if (found := _AGE_FIRST.fullmatch(text)) else None)
        if parts and _is_measure(parts[0]) and heading_key(parts[1]) is not None:
            heads[column] = parts[0], parts[1]
    yield row, row, heads
    named = {column: text for column, text in texts.items() if _is_measure(text) or is_derived(text)}
    for other in (row - 1, row + 1) if len(named) > 3 else ():
        if 0 <= other < len(grid.rows):
            age = ""
            ages = {column: (age := grid.cell(other, column) or age) for column in range(max(named) + 1)}
            heads = {c: (text, ages[c]) for c, text in named.items() if heading_key(ages[c]) is not None}
            yield min(row, other), max(row, other), heads


def _is_measure(text: str) -> bool:
    measure = measure_of(text)
    return measure is not None and not measure.per_origin and bool(measure.kind or measure.part)


def _take_turns(heads: Heads, two_rows: bool) -> bool:
    counts = Counter(text for text, _ in heads.values())
    return len(set(heads.values())) == len(heads) and sum(count > 1 for count in counts.values()) > two_rows


def _layout(grid: Grid, first: int, last: int, heads: Heads, above: int) -> Layout | None:
    columns = [column for column, (text, _) in heads.items() if _is_measure(text)]
    below = range(last + 1, min(last + 4, len(grid.rows)))
    captions = {
        c: text
        for c in range(max(len(grid.rows[first]), len(grid.rows[last])))
        if c not in heads and (text := grid.cell(last, c) or grid.cell(first, c))
    }
    candidates = [c for c in range(min(heads)) if any(is_origin(grid.cell(row, c)) for row in below)]
    if not (candidates and columns):
        return None
    origin = min(candidates, key=lambda column: role_of(captions.get(column, "")) != "origin")
    rows: list[int] = []
    for row in range(last + 1, len(grid.rows)):
        if is_origin(label := grid.cell(row, origin)):
            rows.append(row)
        elif label[:1].isdigit():
            rows.append(row)  # a slip, which is refused by name
        elif rows and not is_total(label):
            break
    across = Axis([heads[column][1] for column in columns], [last] * len(columns), columns)
    cells = crossed(grid, Axis.down(grid, origin, rows, captions.get(origin, "")), across, columns, False)
    firsts = {heads[column][0]: column for column in reversed(columns)}
    by_origin = {c: text for c, text in captions.items() if is_by_origin(text)}
    fields, used = [], {origin}
    for column, measure in choose_measures(grid, last, {c: text for text, c in firsts.items()} | by_origin).items():
        own = [column] if column in by_origin else [c for c in columns if heads[c][0] == heads[column][0]]
        entries = [at * len(columns) + (columns.index(c) if c in heads else 0) for at in range(len(rows)) for c in own]
        fields.append(Field(measure, entries, [row for row in rows for _ in own], own * len(rows), column in heads))
        used.update(own)
    labelled = label_columns(grid, last, [c for c in range(min(heads)) if c not in used], rows)
    note_unused(grid, last, range(max(heads) + 1), {*used, *labelled.values()})
    titles = [text for _, text in texts_above(grid, first, 0, max(heads) + 1, above)]
    area = Area(first, origin, rows[-1] + 1, max(heads) + 1)
    return Layout(
        SHAPE,
        Strength.PAIRED_AXES,
        area,
        last,
        area._replace(top=max(above, first - 3), left=0),
        heading_of(grid, titles, captions.get(origin, ""), list(firsts)),
        cells.origins,
        cells.ages,
        {role: axis.taken(cells.row_of) for role, axis in label_axes(grid, rows, labelled, fill=True).items()},
        fields,
        {origin: "origin"} | {column: role for role, column in labelled.items()},
        list(heads),
        notes=tuple(grid.findings),
    )
