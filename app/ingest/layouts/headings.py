"""What the words around a table say of it."""

from collections.abc import Iterator, Sequence

from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid, quoted
from app.ingest.cells.numbers import parse_figure
from app.ingest.layouts.layout import Evidence, Heading
from app.ingest.vocabulary.meaning import meaning_of
from app.ingest.vocabulary.measures import (
    Measure,
    is_average,
    is_booked,
    is_derived,
    is_loss_ratio,
    measure_of,
    measure_of_title,
)
from app.ingest.vocabulary.roles import origin_caption_in, origin_kind
from app.ingest.vocabulary.titles import units_in, valuation_in

_TITLE_ROWS = 8


def heading_of(
    grid: Grid,
    titles: Sequence[str],
    origin_caption: str = "",
    captions: Sequence[str] = (),
    sheet_titles: Sequence[str] = (),
    corner: str = "",
    basis: str | None = None,
) -> Heading:
    """`captions` are those of its measures, and `basis` is that of a heading over several tables."""
    abbreviated = meaning_of(corner).has("paid?", "reported?", "count?")  # and often left over from a copy
    own = [text for text in ((*titles, corner) if abbreviated else (corner, *titles)) if text]
    wider = [*sheet_titles, *grid.names]
    measure = measure_of_title(*own).within(Measure(None, basis)).within(measure_of_title(*wider))
    captioned = [text for text in captions if (each := measure_of(text)) and each.kind and not each.per_origin]
    said = " ".join([*own, *sheet_titles, *captions])
    naming = captioned or [text for text in (*own, *wider) if measure_of_title(text).kind][:1]
    basing = [text for text in (*captions, *own, *wider) if meaning_of(text).basis][:1]
    in_titles = next(filter(None, map(origin_caption_in, own)), "")
    return Heading(
        titles=titles,
        measure=measure._replace(kind=None) if captioned else measure,
        named=bool(captioned or measure_of_title(*own).kind),
        units=units_in(said),
        valuation=valuation_in(said),
        origin_kind=origin_kind(origin_caption)
        or (None if origin_caption_in(origin_caption) else origin_kind(in_titles)),
        loss_ratios=any(map(is_loss_ratio, (*titles[:2], *sheet_titles[:1]))),
        reserves=any(meaning_of(text).has("reserve") for text in own[:1]),
        doubts=[
            f"{quoted(text)} {doubt}" for text in dict.fromkeys((*naming, *basing)) for doubt in meaning_of(text).doubts
        ],
        evidence=list(_evidence(naming, basing, [*own, *sheet_titles, *captions])),
    )


def _evidence(naming: Sequence[str], basing: Sequence[str], texts: Sequence[str]) -> Iterator[Evidence]:
    for text in naming:
        yield Evidence("measure", (measure_of(text) or Measure(None)).within(measure_of_title(text)).role, quoted(text))
    for text in basing:
        yield Evidence("basis", meaning_of(text).basis or "", quoted(text))
    for text in texts:
        if units := units_in(text):
            yield Evidence("units", units, quoted(text))
            return


def titled_as_workings(grid: Grid, titles: Sequence[str]) -> bool:
    own = (title for title in titles[:2] if not (is_loss_ratio(title) or is_booked(title)))
    return any(map(is_derived, own)) or (is_average(grid.sheet or "") and not measure_of_title(*titles).kind)


def texts_above(
    grid: Grid, below: int, left: int, right: int, first: int = 0, margin: bool = False
) -> list[tuple[int, str]]:
    """Rows of words, the nearest first, up to another table's figures. A stray figure is left out.

    With `margin`, a row that is empty over these columns gives what stands left of them.
    """
    texts = []
    for row in reversed(range(max(first, below - _TITLE_ROWS), below)):
        cells = [text.strip() for text in grid.rows[row][left:right] if text.strip()]
        beside = [text.strip() for text in grid.rows[row][:left] if text.strip()] if margin else []
        cells = cells if cells and any(map(parse_figure, beside)) else [*beside, *cells]
        said = [text for text in cells if not parse_figure(text) or readings(text)]
        if said and len(cells) - len(said) < 2:
            texts.append((row, " ".join(said)))
        elif said and (any(measure_of_title(text).kind for _, text in texts) or readings(cells[0])):
            break
    return texts
