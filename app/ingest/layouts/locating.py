"""Finds the wide triangles on a sheet: each one's row of ages, column of origins, rows and titles."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid, is_total
from app.ingest.cells.numbers import parse_figure
from app.ingest.formats.bounds import too_large
from app.ingest.layouts.columns import label_columns
from app.ingest.layouts.crossing import are_ratios_of, figures_in
from app.ingest.layouts.headings import texts_above
from app.ingest.limits import MAX_AGES, MAX_TRIANGLES
from app.ingest.triangles.axes import age_in, heading_key, is_origin
from app.ingest.vocabulary.meaning import meaning_of
from app.ingest.vocabulary.measures import is_by_origin, is_derived, measure_of_title
from app.ingest.vocabulary.roles import LABELS, is_bare_period, role_of

_LABEL_COLUMNS = 12
_SEARCH_ROWS = 500  # below the last triangle
_SEARCH_COLUMNS = 4 * MAX_AGES


@dataclass
class Top:
    row: int
    ages: list[int]  # columns
    origin: int
    left: int  # the triangle and the columns beside it are those from `left` up to `right`
    right: int
    shift: int = 0  # 1 where the empty corner cell was lost, as it is when pasted text is trimmed
    shared: bool = False  # its origins are those of the triangle to its left
    rows: list[int] = field(default_factory=list)
    passed: list[int] = field(default_factory=list)  # rows of figures above the first origin, such as Prior
    ratios: list[int] = field(default_factory=list)  # rows of link ratios between its amounts
    labels: dict[str, int] = field(default_factory=dict)  # the columns of its line, measure and the like
    unreadable: int | None = None  # a row among the origins whose label is not one
    titles: list[str] = field(default_factory=list)  # the nearest first
    sheet_titles: list[str] = field(default_factory=list)  # those above every triangle
    first_row: int = 0
    basis: str | None = None  # from a heading over it and the triangles under it
    section: str = ""  # a title between the header and its rows

    @property
    def end(self) -> int:
        return self.rows[-1] + 1 if self.rows else self.row + 1

    def covers(self, row: int, columns: list[int]) -> bool:
        return self.row < row < self.end and columns[0] <= self.ages[-1] + self.shift and columns[-1] >= self.origin


def find_triangles(grid: Grid) -> list[Top]:
    tops: list[Top] = []
    last = 0
    for row in range(len(grid.rows)):
        if row > last + _SEARCH_ROWS:
            break
        if len(tops) > MAX_TRIANGLES:
            raise too_large(grid.file, "The sheet holds too many triangles", f"{MAX_TRIANGLES}", grid.sheet)
        beside = [top for top in tops if top.end > row]
        if any(len(grid.rows[row]) <= top.ages[-1] + 2 and top.origin < 3 for top in beside):
            continue
        for top in _tops_in(grid, row, beside):
            _bound(grid, top)
            _find_rows(grid, top, row + 1)
            if top.rows:
                top.row -= _numbers_dated_columns(grid, top)
                tops += _sections(grid, top)
                last = max(last, tops[-1].end)
    for top in tops:
        _find_titles(grid, top, tops)
        top.sheet_titles = [text for _, text in texts_above(grid, tops[0].first_row, 0, _SEARCH_COLUMNS, 0)]
    _take_titles_below(grid, tops)
    return tops


def _bound(grid: Grid, top: Top) -> None:
    """Ends the columns beside a triangle where another table begins, and finds those that label its rows."""
    near = range(top.row, min(top.row + 9, len(grid.rows)))
    beyond = range(top.ages[-1] + 1, min(top.right, len(grid.rows[top.row])))
    gaps = [column for column in beyond[:300] if not any(grid.cell(row, column) for row in near)]
    captions = {c: text for row in near[:3] for c in beyond[:300] if (text := grid.cell(row, c))}
    other = [c for c, text in captions.items() if role_of(text) == "origin" or is_bare_period(text)]
    if other and (before := [gap for gap in gaps if gap < min(other)]):
        top.right = before[-1]
    before = [column for column in range(top.left, top.origin) if not any(grid.cell(row, column) for row in near[:4])]
    captions = {c: grid.cell(top.row, c) or grid.cell(max(top.row - 1, 0), c) for c in range(top.left, top.origin)}
    apart = [text for column, text in captions.items() if before and column < before[-1] and column not in before]
    if not top.shared and not all(role_of(text) in LABELS or is_by_origin(text) for text in apart):
        top.left = before[-1]
    own = [*range(top.left, top.ages[0]), *range(beyond.start, min(gaps[0] if gaps else beyond.stop, top.right))]
    if not top.shift:
        top.labels = label_columns(grid, top.row, [column for column in own if column != top.origin], near[1:])


def _take_titles_below(grid: Grid, tops: list[Top]) -> None:
    """Where the first triangle has no title above it and each has one under it, the titles stand below."""
    if not tops or measure_of_title(*tops[0].titles).kind:
        return
    below = [texts_above(grid, min(top.end + 2, len(grid.rows)), top.left, top.ages[-1] + 1, top.end) for top in tops]
    titles = [texts[-1] for texts in below if texts and not any(map(parse_figure, grid.rows[texts[-1][0]]))]
    named = all(measure_of_title(text).kind and not is_derived(text) and len(text) < 100 for _, text in titles)
    last_of_all = titles and not any(any(row) for row in grid.rows[titles[-1][0] + 1 : titles[-1][0] + 2])
    if len(titles) == len(tops) and named and last_of_all:
        for top, (_, title) in zip(tops, titles, strict=True):
            top.titles = [title]


def _numbers_dated_columns(grid: Grid, top: Top) -> bool:
    """Schedule P and its like number their year-ends. All rows then end in the last column, and start ever later."""
    dated = top.row > 0 and all(readings(grid.cell(top.row - 1, column)) for column in top.ages)
    if not dated or age_in(grid.cell(top.row, top.ages[0])) is None:
        return False
    first, last = ([parse_figure(grid.cell(row, top.ages[at])) for row in top.rows] for at in (0, -1))
    return all(figure and figure.value for figure in last) and not all(figure and figure.value for figure in first)


def _sections(grid: Grid, top: Top) -> list[Top]:
    """Under one header, the same origins may come again, each time under a title."""
    sections = [top]
    while top.section and len(sections) <= MAX_TRIANGLES:
        following = replace(top, rows=[], passed=[], ratios=[], unreadable=None, section="")
        _find_rows(grid, following, sections[-1].end)
        if not (following.rows and following.section):
            break
        sections.append(following)
    if len(sections) == 1 and not measure_of_title(top.section).kind:
        top.section = ""
    return sections


def _tops_in(grid: Grid, row: int, beside: list[Top]) -> list[Top]:
    below = [at for at in range(row + 1, min(len(grid.rows), row + 6)) if "".join(grid.rows[at]).strip()]
    tops: list[Top] = []
    for ages in _runs(grid, row) if below else ():
        if any(top.covers(row, ages) for top in beside):
            continue
        left = max((top.ages[-1] + 1 for top in (*beside, *tops) if top.ages[-1] < ages[0]), default=0)
        right = min((top.left for top in beside if top.left > ages[-1]), default=len(grid.rows[row]) + 1)
        strays = any(parse_figure(grid.cell(row, column)) for column in range(left, ages[0]))
        followed = parse_figure(grid.cell(row, ages[-1] + 1)) and not heading_key(grid.cell(row, ages[-1] + 1))
        if (strays or followed) and not (len(ages) > 2 and _is_even(grid, row, ages)):
            continue
        if not _is_even(grid, row, ages) and not _may_be_ages(grid, row, ages, below):
            continue
        if ages[0] == 0:
            if len(grid.rows[below[0]]) > len(ages) and is_origin(grid.cell(below[0], 0)) and _is_even(grid, row, ages):
                tops.append(Top(row, ages, 0, 0, right, shift=1))
        elif (
            origin := _origin_column(grid, row, range(max(left, ages[0] - _LABEL_COLUMNS), ages[0]), below)
        ) is not None:
            gaps = [c for c in range(left, origin) if not any(grid.cell(at, c) for at in (row, *below))]
            tops.append(Top(row, ages, origin, (gaps[-1] if gaps else origin) if left else 0, right))
        elif tops and not tops[-1].shift and not any(grid.cell(at, ages[0] - 1)[:1].isalpha() for at in below[:2]):
            tops.append(Top(row, ages, tops[-1].origin, ages[0], right, shared=True))
    for top, following in pairwise(tops):
        top.right = following.left
    return tops


def _may_be_ages(grid: Grid, row: int, columns: list[int], below: list[int]) -> bool:
    """Bare numbers that do not step evenly are ages only if they head figures, each row of which has an origin."""
    keys = [heading_key(grid.cell(row, column)) or 0 for column in columns]
    if not any(grid.cell(at, column) for at in below for column in columns):
        return keys[0] < 0
    if keys[0] < 0 or not parse_figure(grid.cell(row, columns[0])):
        return True
    first = next(at for at in below if any(grid.cell(at, column) for column in columns))
    captioned = any(role_of(text) == "origin" for text in grid.rows[row][: columns[0]])
    next_row = first == below[0] and any(is_origin(text.strip()) for text in grid.rows[first][: columns[0]])
    return captioned or (next_row and min(keys) <= 120 and (len(keys) > 2 or keys[0] < keys[1] or keys[0] % 3 == 0))


def _runs(grid: Grid, row: int) -> Iterator[list[int]]:
    """Each run of ages or dates in one order. Empty spacer columns do not end a run."""
    columns: list[int] = []
    keys: list[int] = []
    for column, text in enumerate([*grid.rows[row][:_SEARCH_COLUMNS], "end"]):
        if not (text := text.strip()):
            continue
        key = heading_key(text)
        if keys and (key is None or (key < 0) != (keys[0] < 0) or _turns(keys, key)):
            if len(columns) > 1:
                yield columns
            columns, keys = [], []
        if key is not None:
            columns.append(column)
            keys.append(key)


def _turns(keys: list[int], key: int) -> bool:
    """Dates such as 03/04/2005 have no order until they are read, so only a repeat ends a run of dates."""
    if key < 0:
        return key == keys[0] and len(keys) > 1 and keys[1] != key
    return key == keys[-1] or (len(keys) > 1 and (key > keys[-1]) != (keys[1] > keys[0]))


def _origin_column(grid: Grid, row: int, columns: range, below: list[int]) -> int | None:
    """By its caption or, failing that, the one whose labels step evenly: premium can look like a year."""

    def rank(column: int) -> tuple[bool, bool, int, bool]:
        labels = [label for at in below if is_origin(label := grid.cell(at, column))]
        numbers = [int(label) for label in labels if label.isascii() and label.isdigit()]
        uneven = any(abs(later - earlier) > 1 for earlier, later in pairwise(numbers[:3]))
        return role_of(grid.cell(row, column)) != "origin", uneven, -len(labels), not grid.cell(row, column)

    candidates = [column for column in columns if any(is_origin(grid.cell(at, column)) for at in below[:2])]
    captioned = (c for c in columns if role_of(grid.cell(row, c)) == "origin" or is_bare_period(grid.cell(row, c)))
    candidates = candidates or [c for c in captioned if any(is_origin(grid.cell(at, c)) for at in below[:4])]
    if not candidates and columns and readings(grid.cell(row, columns.stop)):  # ages in words, down the side
        candidates = [c for c in columns if sum(age_in(grid.cell(at, c)) is not None for at in below[:4]) > 1]
    return min(candidates, key=rank, default=None)


def _is_even(grid: Grid, row: int, columns: list[int]) -> bool:
    keys = [heading_key(grid.cell(row, column)) or 0 for column in columns]
    return {later - earlier for earlier, later in pairwise(keys)} in ({1}, {3}, {6}, {12})


def _find_rows(grid: Grid, top: Top, start: int) -> None:
    columns = [column + top.shift for column in top.ages]
    seen: set[str] = set()
    for row in range(start, len(grid.rows)):
        label = grid.cell(row, top.origin)
        cells = grid.rows[row][columns[0] : columns[-1] + 1]
        follows = bool(top.rows) and row == max([top.end - 1, *top.ratios[-1:]]) + 1
        again = follows and (label == grid.cell(top.rows[-1], top.origin) or not is_origin(label))
        if follows and not label and "measure" in top.labels and grid.cell(row, top.labels["measure"]):
            top.rows.append(row)  # the same origin's next measure
        elif again and not top.labels and _goes_on(grid, top, row) and are_ratios_of(grid, row, top.rows[-1], columns):
            top.ratios.append(row)
        elif is_origin(label) or _is_age_down_the_side(grid, top, label):
            if top.rows and _is_another_table(grid, top, row, label in seen, follows):
                return
            seen.add(label)
            top.rows.append(row)
        elif is_total(label) or not (label or "".join(cells).strip()):
            if row > top.end + _SEARCH_ROWS:
                return
        elif not any(map(parse_figure, cells)) or _is_header(grid, row, top):
            if top.rows or _is_header(grid, row, top):
                return
            if label and not role_of(label):
                top.section = label
        elif not top.rows:
            top.passed.append(row)
        else:
            top.unreadable = row if follows and _among_origins(grid, top, row) else None
            return


def _is_another_table(grid: Grid, top: Top, row: int, repeated: bool, follows: bool) -> bool:
    """Whether a row whose label could be an origin belongs to what stands under the triangle."""
    label, first, last = (grid.cell(at, top.origin) for at in (row, top.rows[0], top.rows[-1]))
    if repeated:  # the origins start again, in a table with no header of its own
        return not top.labels and (not follows or label == first != last or _is_longer(grid, top, row))
    keys = heading_key(label), heading_key(last)
    near = keys[0] is None or keys[1] is None or abs(keys[0] - keys[1]) <= (60 if keys[1] < 0 else 12)
    if near or top.labels:
        return not follows and _is_header(grid, row, top) and not top.labels
    return not follows or not _goes_on(grid, top, row) or _is_header(grid, row, top)


def _is_longer(grid: Grid, top: Top, row: int) -> bool:
    """Whether it has more figures than the row above, as a newer origin has not."""
    return len(figures_in(grid, row, top.ages)) > len(figures_in(grid, row - 1, top.ages))


def _goes_on(grid: Grid, top: Top, row: int) -> bool:
    """Whether a new origin follows this row, or the rows have taken turns so far."""
    following = [grid.cell(at, top.origin) for at in range(row + 1, min(row + 3, len(grid.rows)))]
    return bool(top.ratios) or any(map(is_origin, following))


def _is_age_down_the_side(grid: Grid, top: Top, label: str) -> bool:
    first = grid.cell(top.rows[0], top.origin) if top.rows else label
    return None not in (age_in(label), age_in(first)) and age_in(grid.cell(top.row, top.ages[0])) is None


def _is_header(grid: Grid, row: int, top: Top) -> bool:
    """Whether ages or dates stand in this row, under the triangle's own columns."""
    if meaning_of(grid.cell(row, top.origin)).has("earlier"):
        return False
    runs = (run for run in _runs(grid, row) if run[0] <= top.ages[-1] + top.shift and run[-1] >= top.origin)
    return any(_is_even(grid, row, run) or not parse_figure(grid.cell(row, run[0])) for run in runs)


def _among_origins(grid: Grid, top: Top, row: int) -> bool:
    label = grid.cell(row, top.origin)
    followed = row == top.end and row + 1 < len(grid.rows) and is_origin(grid.cell(row + 1, top.origin))
    return followed or (label[:3].isdigit() and len(label) < 8 and "-" not in label and not _is_longer(grid, top, row))


def _find_titles(grid: Grid, top: Top, tops: list[Top]) -> None:
    above = (each.end for each in tops if each.end <= top.row and each.left < top.right and top.left <= each.ages[-1])
    alone = not any(each is not top and each.row < top.end and top.row < each.end for each in tops)
    # What stands further right heads the ultimates or other workings.
    texts = texts_above(grid, top.row, top.left, top.ages[-1] + top.shift + 1, max(above, default=0), margin=alone)
    headings = (measure_of_title(text) for _, text in texts)
    earlier = (each.basis for each in reversed(tops) if each.end <= top.row and each.left == top.left)
    top.basis = next((each.basis for each in headings if each.basis and not each.kind), next(earlier, None))
    # An empty row parts a triangle's own titles from the sheet's.
    for index, ((row, _), (higher, _)) in enumerate(pairwise(texts), 1):
        if row - higher > 1 and role_of(texts[index - 1][1]) is None:
            del texts[index:]
            break
    top.titles, top.first_row = [text for _, text in texts], texts[-1][0] if texts else top.row
    corner = " ".join(grid.rows[top.row][top.left : top.ages[0]]).strip()
    if len(corner.split()) > 1 and top.origin + 1 == top.ages[0] and not role_of(corner):
        top.titles.insert(0, corner)
    if top.section:
        top.titles.insert(0, top.section)
