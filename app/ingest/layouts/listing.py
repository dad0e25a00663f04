"""Proposes listings of claims or of their transactions."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from app.findings import InputError
from app.ingest.cells.grid import Grid, quoted, squash, words
from app.ingest.cells.ranges import Area
from app.ingest.layouts.blocks import captioned_blocks, table_rows
from app.ingest.layouts.columns import SAMPLE, holds_figures, label_axes
from app.ingest.layouts.headings import heading_of, texts_above
from app.ingest.layouts.layout import Axis, Field, Layout, Strength
from app.ingest.limits import HEADER_SEARCH_ROWS
from app.ingest.triangles.axes import is_origin
from app.ingest.vocabulary.meaning import meaning_of
from app.ingest.vocabulary.measures import Measure, is_derived, measure_of
from app.ingest.vocabulary.roles import listing_role_of, origin_kind

_SHAPE = "listing"
_BOOKS = ("company", "code", "line", "basis")
_PARTS = {
    "indemnity": {"indemnity", "loss", "losses"},
    "medical": {"medical", "med"},
    "expense": {"expense", "expenses", "alae", "dcc"},
    "legal": {"legal", "defense", "defence"},
    "other": {"other"},
}


def propose_listings(grid: Grid) -> Iterator[Layout]:
    """Transactions have a date of their own. Loss runs have a claim number and a valuation date."""
    for header in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
        for columns in captioned_blocks(grid, header, lambda text: listing_role_of(text) in ("origin", "report_date")):
            try:
                layout = _layout(grid.scratch(), header, columns)
            except InputError as error:
                area = Area(header, columns.start, len(grid.rows), columns.stop)
                layout = Layout.refused(_SHAPE, Strength.TRANSACTIONS, area, error)
            if layout:
                yield layout
                return


def _layout(grid: Grid, header: int, columns: range) -> Layout | None:
    named = {column: listing_role_of(text) for column in columns[:200] if (text := grid.cell(header, column))}
    roles: dict[str, int] = {}
    for column in sorted(named, key=lambda at: not grid.is_stated(header, at)):
        roles.setdefault(named[column] or "", column)
    roles.setdefault("origin", roles.get("report_date", -1))
    daily = re.search("dat|dol|dt|fecha", squash(grid.cell(header, roles["origin"])))
    if "age" in roles and not (daily and {"claim", "transaction_date"} <= roles.keys()):
        return None
    if "transaction_date" in roles and (
        daily or "claim" in roles or squash(grid.cell(header, roles["transaction_date"])) != "date"
    ):
        dated_by = "transaction_date"
    elif "claim" in roles and "evaluation" in roles:
        dated_by = "evaluation"
    else:
        return None
    sample = range(header + 1, min(header + 1 + SAMPLE, len(grid.rows)))
    measures = _measures(grid, header, [at for at in named if not named[at] and holds_figures(grid, at, sample)])
    if not measures:
        return None
    typed = ("type",) if not all(measure.kind for measure in measures.values()) else ()
    wanted = ("origin", dated_by, "report_date", "close_date", "claim", *typed, *_BOOKS)
    roles = {role: column for role, column in roles.items() if role in wanted}
    rows, area = table_rows(grid, header, columns, roles["origin"], min(roles.values()), _may_be_date)
    axes = {role: Axis.down(grid, column, rows, grid.cell(header, column)) for role, column in roles.items()}
    axes |= label_axes(grid, rows, {role: roles[role] for role in _BOOKS if role in roles}, fill=False) if rows else {}
    titles = [text for _, text in texts_above(grid, header, 0, columns.stop + 20)]
    heading = heading_of(grid, titles, captions=[grid.cell(header, column) for column in measures])
    read_as = {column: role for role, column in roles.items()}
    read_as |= {at: "case_change" if m.kind == "case" and m.incremental else m.role for at, m in measures.items()}
    return Layout(
        _SHAPE,
        Strength.TRANSACTIONS,
        area,
        header,
        area._replace(top=0),
        replace(heading, origin_kind=origin_kind((grid.as_given or grid.rows)[header][roles["origin"]])),
        axes.pop("origin"),
        axes.pop(dated_by),
        axes,
        [Field(measure, range(len(rows)), rows, column) for column, measure in measures.items()],
        read_as,
        by_payment=dated_by == "transaction_date",
        notes=tuple(grid.findings),
    )


def _may_be_date(text: str) -> bool:
    """Quicker than reading a million dates, and enough to tell a title from a row."""
    return text[:1].isdigit() or is_origin(text)


def _measures(grid: Grid, header: int, columns: list[int]) -> dict[int, Measure]:
    """For each item its total, or else its parts, or else the column with the plainest caption."""
    rivals: dict[tuple[str | None, str | None], dict[int, Measure]] = defaultdict(dict)
    for column in sorted(columns, key=lambda at: (not grid.is_stated(header, at), len(words(grid.cell(header, at))))):
        if measure := _measure(grid.cell(header, column)):
            rivals[measure.kind, measure.basis][column] = measure
    named = [each for (kind, _), each in rivals.items() if kind]
    chosen = {column: each[column] for each in named or rivals.values() for column in _chosen(grid, header, each)}
    return dict(sorted(chosen.items()))


def _measure(caption: str) -> Measure | None:
    said = meaning_of(caption)
    measure = Measure("case", said.basis) if said.has("reserve") and not is_derived(caption) else measure_of(caption)
    if measure is None or measure.kind not in (None, "paid", "case", "reported"):
        return None
    return measure._replace(incremental=said.has("change", "incremental"), part=None)


def _chosen(grid: Grid, header: int, rivals: dict[int, Measure]) -> list[int]:
    said = {column: set(words(grid.cell(header, column))) for column in rivals}
    captions = {column: quoted(grid.cell(header, column)) for column in rivals}
    parts = {column: [part for part, names in _PARTS.items() if names & said[column]] for column in rivals}
    totals = sorted((at for at in rivals if len(parts[at]) != 1), key=lambda at: "total" not in said[at])
    distinct = {found[0] for found in parts.values() if len(found) == 1}
    first = (totals or list(rivals))[0]
    if len(distinct) == len(rivals) > 1 and rivals[first].kind:
        message = f"The columns {', '.join(captions[column] for column in sorted(rivals))} were added together."
        grid.note("warning", "columns-added", message, "To leave one out, ignore it in the preview.", header, first)
        return list(rivals)
    for column in rivals:
        if column != first and rivals[column].kind and not ("total" in said[first] and parts[column]):
            message = f"{captions[column]} was not added to {captions[first]}, which was used alone."
            remedy = "If the two belong together, add them up in one column."
            grid.note("warning", "columns-passed-over", message, remedy, header, column)
    return [first]
