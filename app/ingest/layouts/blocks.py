"""Finds the extent of a captioned table among whatever else its sheet holds."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise

from app.ingest.cells.grid import Grid, is_total
from app.ingest.cells.headers import data_rows
from app.ingest.cells.numbers import parse_figure
from app.ingest.cells.ranges import Area
from app.ingest.triangles.axes import heading_key

_MOST_COLUMNS = 300
_LOOK_DOWN = 8


def captioned_blocks(grid: Grid, header: int, is_origin_caption: Callable[[str], bool]) -> Iterator[range]:
    """The columns of each table that this row heads. Empty columns part tables, unless plain captions follow."""
    captions = [text.strip() for text in grid.rows[header][:_MOST_COLUMNS]]
    if not any(text[:1].isalpha() and is_origin_caption(text) for text in captions):
        return
    near = range(header, min(header + _LOOK_DOWN, len(grid.rows)))
    captions += [""] * (min(max(len(grid.rows[row]) for row in near), _MOST_COLUMNS) - len(captions))
    filled = [any(grid.cell(row, column) for row in near) for column in range(len(captions))]
    runs = [list(run) for used, run in groupby(range(len(captions)), filled.__getitem__) if used]
    heads = [any(is_origin_caption(captions[column]) for column in run) for run in runs]

    def joins(at: int) -> bool:
        texts = [captions[column] for column in runs[at]] if 0 <= at < len(runs) and not heads[at] else [""]
        return all(text and not parse_figure(text) for text in texts)

    for at in (at for at, head in enumerate(heads) if head):
        first = last = at
        while joins(last + 1):
            last += 1
        while joins(first - 1) and not any(heads[:first]):
            first -= 1
        columns = range(runs[first][0], runs[last][-1] + 1)
        if sum(heading_key(captions[column]) is not None for column in columns if captions[column]) < 2:
            yield range(columns.start if first else 0, columns.stop if last + 1 < len(runs) else len(grid.rows[header]))


def table_rows(
    grid: Grid, header: int, columns: range, origin: int, first_label: int, is_origin: Callable[[str], bool]
) -> tuple[list[int], Area]:
    """The rows of figures, up to a title or a gap after which the origins do not go on."""
    alone = len(columns) == len(grid.rows[header])
    view = grid if alone else grid.within(Area(header, columns.start, len(grid.rows), columns.stop))
    body = view.body(header)
    texts = view.column(origin, body).texts
    distinct = set(texts)
    others = {text for text in distinct if not (is_origin(text) or is_total(text))}
    end = len(grid.rows)
    for (above, row), text in zip(pairwise(body), texts[1:], strict=True) if others else ():
        if text in others:
            cells = [cell for cell in view.rows[row] if cell.strip()]
            gap = row > above + 1 and not any(map(str.strip, view.rows[row - 1]))
            if not any(map(is_total, cells)) and ((gap and text) or (len(cells) == 1 and not parse_figure(cells[0]))):
                end = row
                break
    labels = {first_label, *[origin] * any(map(is_total, distinct))}
    rows = data_rows(view, header, labels, body=body[: bisect_left(body, end)])
    return rows, Area(header, columns.start, end, columns.stop)
