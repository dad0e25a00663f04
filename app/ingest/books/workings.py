"""Tells a file's data from the workings, copies and side tables around it, which are passed over and listed."""

from collections.abc import Sequence
from statistics import median

from app.findings import Severity
from app.ingest.books.comparing import Figures, Key, exposures_of, figures_of, repeats
from app.ingest.books.merging import conflicts_in
from app.ingest.books.segments import line_in
from app.ingest.layouts.layout import Strength
from app.ingest.sources import Source
from app.ingest.vocabulary.meaning import meaning_of
from app.ingest.vocabulary.measures import measure_of_title, part_of
from app.ingest.vocabulary.titles import name_in

NAME_IT = "To use it, give it a title that names its measure or line, or name them in the preview."
_PAID_CASE_REPORTED = {"paid", "case", "reported"}

Held = list[tuple[Source, dict[Key, Figures]]]


def pass_over_workings(sources: Sequence[Source]) -> list[Source]:
    """The sources that remain. What the user points at comes first, then typed figures, then titled ones."""
    for source in sources:
        if len(sources) > 1 and source.shape != "listing" and not _is_stated(source):
            source.errors += conflicts_in(source.statements)
    sound = [source for source in sources if source.statements and not source.errors]
    if len(sources) < 2 or not any(source.shape == "listing" or figures_of(source) for source in sound):
        return sound
    _pass_over_failures(sources, any(map(_is_named, sound)))
    tables = [source for source in sound if source.shape != "listing"]
    held: Held = []
    copies: list[tuple[Source, Source]] = []
    for source in sorted(tables, key=_preference):
        own = figures_of(source)
        if original := _original(source, own, held):
            copies.append((source, original))
        elif own:
            held.append((source, own))
    copied = {source.grid.sheet for source, original in copies if source.grid.sheet != original.grid.sheet}
    kept: Held = []
    for source, own in held:
        if why := None if _is_stated(source) else _why_workings(source, own, kept, source.grid.sheet in copied):
            pass_over(source, *why, NAME_IT)
        else:
            kept.append((source, own))
    # A sheet that is another book may happen to repeat one triangle of the first.
    books = {
        source.grid.sheet
        for source, own in kept
        if any(own.keys() & other for each, other in kept if each is not source)
    }
    for source, original in copies:
        if source.grid.sheet == original.grid.sheet or source.grid.sheet not in books or _is_calculated(source):
            message = f"This repeats the triangle {where(original)}, or its increments, and was not used."
            pass_over(source, "info", message)
    _pass_over_exposures([source for source in sorted(tables, key=_preference) if source.used])
    return [source for source in sound if source.used]


def _pass_over_failures(sources: Sequence[Source], any_named: bool) -> None:
    """A table that cannot be read refuses the file only if the user asked for it, or if nothing surer is there."""
    for source in sources:
        if source.errors and not _is_stated(source) and (any_named or not _is_named(source)):
            first = source.errors[0]
            message = f"This table cannot be read, and was passed over. {first.message}"
            source.pass_over(
                first.model_copy(update={"severity": "warning", "code": "table-passed-over", "message": message})
            )
        elif any_named and not source.used and source.layout and source.layout.workings:
            source.grid.findings = [each.model_copy(update={"severity": "info"}) for each in source.grid.findings]


def _is_stated(source: Source) -> bool:
    grid = source.grid
    own = grid.pieces.get(f":{grid.number}")
    pointed = source.layout is not None and source.layout.strength == Strength.STATED
    return pointed or bool(own and (own.measure or own.line)) or grid.options.skip is False


def _is_named(source: Source) -> bool:
    grid = source.grid
    return grid.seen.measure_named or bool(measure_of_title(grid.sheet or "").kind)


def _is_calculated(source: Source) -> bool:
    formulas, first = source.grid.facts.formulas, source.grid.first_row
    places = (
        [(v.row - first, v.column - 1) for each in source.statements for v in each.values if v.row and v.column]
        if formulas
        else []
    )
    return 3 * sum(place in formulas for place in places) > len(places)


def _is_called_workings(source: Source) -> bool:
    return any(
        meaning_of(text).has("workings", "modelled") for text in (source.grid.sheet or "", *source.grid.seen.titles[:2])
    )


def _preference(source: Source) -> tuple[bool, ...]:
    square = any(value.evaluation > each.valuation for each in source.statements for value in each.values)
    return not _is_stated(source), _is_calculated(source), not _is_named(source), _is_called_workings(source), square


def _original(source: Source, own: dict[Key, Figures], held: Held) -> Source | None:
    """The table that this one repeats. One that names no measure may repeat any."""
    if _is_stated(source):
        return None
    anything, exposures = not _is_named(source), exposures_of(source)
    for earlier, theirs in held if own else ():
        others = exposures_of(earlier) if exposures else {}
        same = all(
            any(repeats(figures, each) for at, each in theirs.items() if anything or at[0] == key[0])
            for key, figures in own.items()
        )
        if same and not (others and others != exposures) and (anything or not _named_apart(source, earlier)):
            return earlier
    return None


def _named_apart(one: Source, other: Source) -> bool:
    lines = {_line(one), _line(other)}
    return len(lines) > 1 and None not in lines


def _line(source: Source) -> str | None:
    names = (*source.grid.seen.titles[:2], source.grid.sheet or "")
    return next(filter(None, (line_in(name) or part_of(name) for name in names)), None)


def _why_workings(
    source: Source, own: dict[Key, Figures], kept: Held, among_copies: bool
) -> tuple[Severity, str] | None:
    items = {key[0] for key in own}
    rival = next((each for each, theirs in kept if any(key[0] in items for key in theirs)), None)
    calculated, named = _is_calculated(source), _is_named(source)
    data = [theirs for each, theirs in kept if _is_named(each)]
    if _line(source) and (not rival or _line(source) != _line(rival)):
        return None
    if not named and data:
        sizes = [[abs(each) for figures in table.values() for each in figures.values()] for table in (own, data[0])]
        if calculated or among_copies or _is_called_workings(source) or 100 * max(sizes[0]) < median(sizes[1]):
            return "info", "This table names no measure and seems to be workings, so it was not used."
        if rival and _is_named(rival):
            return "warning", f"Nothing tells this table from the triangle {where(rival)}, so it was not used."
    if not named and rival and among_copies:
        return "warning", f"Nothing tells this table from the triangle {where(rival)}, so it was not used."
    if rival and (_is_called_workings(source) or (calculated and not _is_calculated(rival))):
        beside = source.grid.sheet == rival.grid.sheet and not name_in(" ".join(source.grid.seen.titles[:1]))
        if among_copies or beside or _is_called_workings(source):
            return "warning", f"This seems to be worked out from the triangle {where(rival)}, which was used instead."
    kinds = {item.split("_")[0] for _, _, item in items}
    held = {key[0][2].split("_")[0] for theirs in data for key in theirs}
    if calculated and among_copies and len(kinds) == 1 and _PAID_CASE_REPORTED - held == kinds:
        return "info", "This is calculated from triangles that were read, and was not used."
    return None


def _pass_over_exposures(sources: Sequence[Source]) -> None:
    """A second table of premium that disagrees with the first, or one among workings, is passed over."""
    held: dict[tuple[str, ...], tuple[float, Source]] = {}
    used = {source.grid.sheet for source in sources if figures_of(source)}
    for source in sorted(sources, key=lambda each: not figures_of(each)):
        own = exposures_of(source)
        rival = next((held[key][1] for key, value in own.items() if key in held and held[key][0] != value), None)
        alone = not figures_of(source) and not _is_stated(source)
        if alone and source.grid.sheet not in used and _is_called_workings(source):
            pass_over(
                source, "info", "This table stands among workings, and was not used.", "To use it, give its range."
            )
        elif alone and rival and (rival.grid.sheet == source.grid.sheet or source.grid.sheet not in used):
            pass_over(source, "warning", f"This differs from the table {where(rival)}, which was used instead.")
        else:
            held = {key: (value, source) for key, value in own.items()} | held


def where(source: Source) -> str:
    sheet = f"on “{source.grid.sheet}” " if source.grid.sheet else ""
    return f"{sheet}at row {(source.grid.seen.header or 0) + source.grid.first_row}"


def pass_over(source: Source, severity: Severity, message: str, remedy: str | None = None) -> None:
    source.pass_over(source.grid.finding(severity, "table-passed-over", message, remedy, source.grid.seen.header))
