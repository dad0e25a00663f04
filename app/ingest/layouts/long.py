"""Proposes long tables: a row for each origin and age, or for each origin's premium or members."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.findings import InputError
from app.ingest.cells.grid import Grid, quoted, squash
from app.ingest.cells.headers import whole_caption
from app.ingest.cells.numbers import parse_figure
from app.ingest.cells.ranges import Area
from app.ingest.layouts.blocks import captioned_blocks, table_rows
from app.ingest.layouts.columns import (
    SAMPLE,
    choose_measures,
    filled_down,
    holds_figures,
    label_axes,
    label_columns,
    note_unused,
    rows_of_measures,
)
from app.ingest.layouts.headings import heading_of, texts_above
from app.ingest.layouts.layout import Axis, Field, Layout, Strength
from app.ingest.layouts.restating import with_origins_joined
from app.ingest.triangles.axes import heading_key, is_origin
from app.ingest.vocabulary.measures import Measure, is_derived
from app.ingest.vocabulary.roles import is_bare_period, is_month_of_service, listing_role_of, role_of

_SHAPE = "triangle-long"
_SEARCH_ROWS = 2_000
_MOST_SEGMENTS = 50
_TIMING = ("age", "evaluation", "paid_in")


def propose_long(grid: Grid) -> Iterator[Layout]:
    grid = with_origins_joined(grid)
    taken: list[Area] = []
    for header in range(min(len(grid.rows), _SEARCH_ROWS)):
        if any(area.bottom > header and area.right - area.left >= len(grid.rows[header]) for area in taken):
            continue
        for columns in captioned_blocks(grid, header, lambda text: role_of(text) == "origin" or is_bare_period(text)):
            area = Area(header, columns.start, len(grid.rows), columns.stop)
            if any(each.overlaps(area._replace(bottom=header + 1)) for each in taken):
                continue
            above = max((each.bottom for each in taken if each.bottom <= header), default=0)
            try:
                layout = _layout(grid.scratch(header), header, columns, above)
            except InputError as error:
                layout = Layout.refused(_SHAPE, Strength.CAPTIONS, area, error)
            if layout:
                taken += [layout.area] * (layout.ages is not None or bool(layout.refusal))
                yield layout


def _layout(grid: Grid, header: int, columns: range, above: int) -> Layout | None:
    captions = {column: text for column in columns[:200] if (text := grid.cell(header, column))}
    roles = {column: role_of(text) for column, text in captions.items()}
    sample = range(header + 1, min(header + 1 + SAMPLE, len(grid.rows)))
    origin = _origin_column(grid, header, captions, sample)
    timing = [column for column, role in roles.items() if role in _TIMING]
    timing = timing or _bare_timing(grid, captions, origin, sample)
    age = min(timing, key=lambda column: _timing_order(grid, header, column, sample), default=None)
    if _is_listing(captions, roles, origin):
        return None
    free = [column for column in captions if column not in (origin, *timing) and not roles[column]]
    figures = {column: captions[column] for column in free if holds_figures(grid, column, sample)}
    measures = choose_measures(grid, header, figures)
    strength = Strength.CAPTIONS
    if age is None:
        strength = Strength.BY_ORIGIN if all(each.per_origin for each in measures.values()) else Strength.BESIDE
        measures = {column: each for column, each in measures.items() if each.per_origin}
    elif all(each.per_origin for each in measures.values()):
        unknown = [column for column, text in figures.items() if column not in measures and not is_derived(text)]
        measures |= {unknown[0]: Measure(None)} if len(unknown) == 1 and not measures else {}
    elif is_month_of_service(captions[origin]):
        strength = Strength.LAG_TABLE
    if not measures:
        return None
    others = [column for column in columns[:200] if column not in (origin, *timing, *measures)]
    labelled = label_columns(grid, header, others, sample)
    rows, area = table_rows(grid, header, columns, origin, min([origin, *timing, *labelled.values()]), is_origin)
    rows = rows_of_measures(grid, rows, labelled.get("measure"))
    ages = None if age is None else Axis.down(grid, age, rows, captions[age])
    origins, labels = _origins_and_labels(grid, Axis.down(grid, origin, rows, captions[origin]), ages, labelled)
    by_claim = "claim" in roles.values()
    if ages and not by_claim and not {"line", "category"} <= labels.keys():
        spare = [column for column in free if column not in (*figures, *labelled.values())]
        labels |= _segments(grid, header, spare, [origins, ages, *labels.values()], "line" in labels)
    read_as = {origin: "origin"} | ({} if age is None else {age: "age"})
    read_as |= {axis.columns: role for role, axis in labels.items() if isinstance(axis.columns, int)}
    read_as |= {column: measure.role for column, measure in measures.items()}
    note_unused(grid, header, columns, read_as)
    titles = [text for _, text in texts_above(grid, header, columns.start, columns.stop, above)]
    heading = heading_of(grid, titles, captions[origin], [whole_caption(grid, header, at) for at in measures])
    return Layout(
        _SHAPE,
        strength,
        area,
        header,
        area._replace(top=max(above, header - 8)),
        replace(heading, named=heading.named or "measure" in labels or age is None),
        origins,
        ages,
        labels,
        [Field(measure, range(len(rows)), rows, column, age is not None) for column, measure in measures.items()],
        read_as,
        by_payment="paid_in" in roles.values(),
        by_claim=by_claim,
        notes=tuple(grid.findings),
    )


def _is_listing(captions: dict[int, str], roles: dict[int, str | None], origin: int) -> bool:
    """Transactions and loss runs have no ages, and their origins are still to be grouped, unlike a lag table's."""
    named = set(roles.values())
    dated = any(listing_role_of(captions[at]) == "transaction_date" for at in roles if roles[at] == "paid_in")
    listed = (dated and "evaluation" not in named) or {"claim", "evaluation"} <= named
    return listed and "age" not in named and not is_month_of_service(captions[origin])


def _origin_column(grid: Grid, header: int, captions: dict[int, str], sample: Sequence[int]) -> int:
    """Of several, the user's, or else the first. One that groups the rows another way is pointed out."""
    named = [column for column, text in captions.items() if role_of(text) == "origin"]
    named = named or [column for column, text in captions.items() if is_bare_period(text)][:1]
    texts = {column: grid.column(column, sample).texts for column in named}
    first, *others = sorted(named, key=lambda at: (not grid.is_stated(header, at), not any(map(is_origin, texts[at]))))
    for column in others if not grid.is_stated(header, first) else ():
        pairs = set(zip(texts[first], texts[column], strict=True))
        if not len(pairs) == len(set(texts[first])) == len(set(texts[column])):
            message = f"The origins were taken from {quoted(captions[first])}, and not from {quoted(captions[column])}."
            grid.note("warning", "repeated-column", message, "Choose the other in the preview.", header, column)
    return first


def _bare_timing(grid: Grid, captions: dict[int, str], origin: int, sample: Sequence[int]) -> list[int]:
    """Beside a named origin, "Year" or "Month" dates the figures if it holds dates or ages past 12."""
    bare = [column for column, text in captions.items() if column != origin and is_bare_period(text)]
    keys = {column: set(map(heading_key, filter(None, grid.column(column, sample).texts))) for column in bare}
    repeated = len(set(grid.column(origin, sample).texts)) < len(sample) - 1
    return [c for c in bare if repeated and None not in keys[c] and not keys[c] <= set(range(13))]


def _timing_order(grid: Grid, header: int, column: int, sample: Sequence[int]) -> tuple[bool, bool, bool]:
    """DevelopmentYear beside DevelopmentLag says the same thing twice. The user's choice comes first."""
    unreadable = all(heading_key(text) is None for text in grid.column(column, sample[:5]).texts)
    return not grid.is_stated(header, column), unreadable, squash(grid.cell(header, column)).startswith("statement")


def _origins_and_labels(
    grid: Grid, origins: Axis, ages: Axis | None, labelled: dict[str, int]
) -> tuple[Axis, dict[str, Axis]]:
    """A pivot table names each origin once. In any other table an empty origin is a slip, and stays one."""
    rows = origins.rows
    blank = [at for at, text in enumerate(origins.texts) if not text]
    if ages and blank and blank[0] and all(ages.texts[at] for at in blank):
        labels = label_axes(grid, rows, labelled, fill=True)
        named = [key for key in zip(origins.texts, *(each.texts for each in labels.values()), strict=True) if key[0]]
        if len(set(named)) == len(named):
            message = f"Rows with no origin were given that of the row above: {len(blank):,}, starting here."
            grid.note("info", "origins-repeated", message, None, *origins.cells(grid).place(blank[0]))
            return filled_down(origins), labels
    return origins, label_axes(grid, rows, labelled, fill=False) if rows else {}


def _segments(grid: Grid, header: int, spare: list[int], keys: list[Axis], has_line: bool) -> dict[str, Axis]:
    """A column of words that alone tells repeated rows apart names segments, whatever its caption."""
    places = list(zip(*(axis.texts for axis in keys), strict=True)) if spare else []
    if len(set(places)) == len(places):
        return {}
    for column in spare:
        axis = Axis.down(grid, column, keys[0].rows)
        counts = Counter(axis.texts)
        named = len(counts) <= _MOST_SEGMENTS and not any(map(parse_figure, counts)) and min(counts.values()) > 1
        if named and len(set(zip(places, axis.texts, strict=True))) == len(places):
            message = f"Only {quoted(grid.cell(header, column))} tells the rows apart, so each of its values is a line."
            grid.note("warning", "line-assumed", message, "If that is wrong, say what it holds.", header, column)
            return {"category" if has_line else "line": axis}
    return {}
