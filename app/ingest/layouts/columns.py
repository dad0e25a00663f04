"""Which of a table's columns hold its labels and its measures."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from app.ingest.cells.grid import Grid, quoted
from app.ingest.cells.numbers import is_missing, parse_figure
from app.ingest.layouts.layout import Axis
from app.ingest.vocabulary.meaning import meaning_of
from app.ingest.vocabulary.measures import EXPENSE, Measure, is_derived, is_whole, measure_of
from app.ingest.vocabulary.roles import LABELS, role_of
from app.ingest.vocabulary.titles import name_in
from app.wording import listed

SAMPLE = 60  # rows that are enough to tell what a column holds


def holds_figures(grid: Grid, column: int, rows: Sequence[int]) -> bool:
    """False for a column of words, such as a flag. A column with no cells yet may hold figures."""
    texts = [text for text in grid.column(column, rows[:SAMPLE]).texts if not is_missing(text)]
    return len(texts) < 3 or any(map(parse_figure, texts))


def label_columns(grid: Grid, header: int, columns: Sequence[int], rows: Sequence[int]) -> dict[str, int]:
    """By role. A column whose every cell names a measure holds the measure, whatever its caption."""
    roles: dict[str, int] = {}
    for column in sorted(columns, key=lambda at: not grid.is_stated(header, at)):
        role = role_of(grid.cell(header, column))
        if role is None and not grid.is_stated(header, column):
            texts = set(grid.column(column, rows[:SAMPLE]).texts) - {""}
            kinds = {text: (measure_of(text) or Measure(None)).kind for text in texts if not is_derived(text)}
            plain = all(kind and len(meaning_of(text).unknown) < 2 for text, kind in kinds.items())
            role = (
                "measure"
                if len(texts) > 1 and kinds and plain and "status" not in grid.cell(header, column).lower()
                else None
            )
        if role in LABELS:
            roles.setdefault(role, column)
    return roles


def label_axes(grid: Grid, rows: Sequence[int], roles: Mapping[str, int], fill: bool) -> dict[str, Axis]:
    """With `fill`, or where each label is written once as in a pivot table, a label holds for the rows under it."""
    axes = {}
    for role, column in roles.items():
        axis = Axis.down(grid, column, rows)
        written = [text for text in axis.texts if text]
        if len(written) < len(rows) and axis.texts[0] and (fill or len(set(written)) == len(written)):
            axis = filled_down(axis)
        if role != "category" or len(set(written)) > 1:
            axes[role] = axis
    return axes


def filled_down(axis: Axis) -> Axis:
    last = ""
    return axis._replace(texts=[last := text or last for text in axis.texts])


def rows_of_measures(grid: Grid, rows: list[int], column: int | None) -> list[int]:
    """Without the rows that a column of measures gives to something else, such as link ratios."""
    texts = grid.column(column, rows).texts if column is not None else []
    others = {text for text in set(texts) if text and not measure_of(text)}
    if not others or others == set(texts) - {""}:
        return rows
    first = next(row for row, text in zip(rows, texts, strict=True) if text in others)
    message = f"Rows of {listed(map(quoted, sorted(others)))} hold no measure that is read, and were passed over."
    remedy = "If they are losses, use a word such as paid or incurred."
    grid.note("info" if all(map(is_derived, others)) else "warning", "rows-passed-over", message, remedy, first, column)
    return [row for row, text in zip(rows, texts, strict=True) if text not in others]


def choose_measures(grid: Grid, header: int, captions: Mapping[int, str]) -> dict[int, Measure]:
    """The columns that hold figures worth reading: for each item the whole, or else each of its parts."""
    found = {column: measure for column, text in captions.items() if (measure := measure_of(text))}
    plain = {text.casefold(): column for column, text in captions.items()}
    if "reported" in plain and "incurred" in plain and not grid.is_stated(header, plain["reported"]):
        found[plain["reported"]] = Measure("claims_reported")
        message = "Beside “Incurred”, the column “Reported” was taken as a count of claims."
        grid.note("info", "measure-assumed", message, None, header, plain["reported"])
    named = any(measure.kind and not measure.per_origin for measure in found.values())
    rivals: dict[str, dict[int, Measure]] = defaultdict(dict)
    for column, measure in found.items():
        if measure.kind or not named or grid.is_stated(header, column):
            rivals[measure.item][column] = measure
    chosen = {
        column: measure for each in rivals.values() for column, measure in _among(grid, header, captions, each).items()
    }
    if len({measure.part for measure in chosen.values() if not measure.per_origin}) == 1:
        chosen = {column: measure._replace(part=None) for column, measure in chosen.items()}
    return dict(sorted(chosen.items()))


def _among(grid: Grid, header: int, captions: Mapping[int, str], rivals: dict[int, Measure]) -> dict[int, Measure]:
    """Of the columns that give one item."""
    stated = {column: each for column, each in rivals.items() if grid.is_stated(header, column)}
    wholes = {column: each for column, each in rivals.items() if is_whole(captions[column])}
    plain = {column: each for column, each in rivals.items() if not each.part}
    of_losses = {each.part for each in rivals.values()} - {None, EXPENSE}
    rivals = stated or wholes or (plain if len(of_losses) > 1 else None) or rivals
    by_part: dict[str | None, list[int]] = defaultdict(list)
    for column, measure in rivals.items():
        by_part[measure.part].append(column)
    chosen: dict[int, Measure] = {}
    for columns in by_part.values():
        preference = {column: _preference(rivals[column], captions[column]) for column in columns}
        best = [column for column in columns if preference[column] == min(preference.values())]
        names = {column: name_in(captions[column]) for column in best}
        if len(set(names.values()) - {""}) == len(best) > 1 and rivals[best[0]].kind and not rivals[best[0]].per_origin:
            chosen |= {column: rivals[column]._replace(part=names[column]) for column in best}
            continue
        first, *others = sorted(best, key=lambda column: len(names[column]))
        chosen[first] = rivals[first]
        for column in others:
            message = f"{quoted(captions[column])} seems to hold the same as {quoted(captions[first])}, which was used."
            remedy = "To use it instead, say in the preview what each column holds."
            grid.note("warning", "repeated-column", message, remedy, header, column)
    return chosen


def _preference(measure: Measure, caption: str) -> tuple[bool, ...]:
    return (
        measure.kind is None,
        meaning_of(caption).has("written", "change"),
        measure.incremental,
        not measure.cumulative,
    )


def note_unused(grid: Grid, header: int, columns: range, used: Collection[int]) -> None:
    if unused := [quoted(text) for column in columns if column not in used and (text := grid.cell(header, column))]:
        grid.note("info", "columns-passed-over", f"Columns not used: {', '.join(unused[:12])}.", None, header)
