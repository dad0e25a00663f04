"""Decides what the several triangles of one file are to each other: other lines, workings, or the same again."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from app.findings import Severity
from app.ingest.cells.grid import words
from app.ingest.limits import MAX_LINE
from app.ingest.sources import Source
from app.ingest.vocabulary.captions import BOOKED, is_expense, measure_of_title, name_in

Key = tuple[str, str, str]  # company, line and item
Figures = dict[tuple[str, int], float]
_PER_ORIGIN = ("premium", "exposure", BOOKED)
_NAME_IT = "To use it, give it a title that names its measure or line, or name them in the preview."


def reconcile(sources: Sequence[Source]) -> None:
    plain = [source for source in sources if source.shape in ("triangle", "triangle-long")]
    if len(plain) < 2:
        return
    _set_expenses_apart(plain)
    _tell_counts_from_amounts(plain)
    for sheet in dict.fromkeys(source.grid.sheet for source in plain):
        together = [source for source in plain if source.grid.sheet == sheet]
        _separate(together, lambda source: name_in(" ".join(source.grid.seen.titles[:2])))
    _separate(plain, lambda source: name_in(source.grid.sheet or "") or source.grid.sheet or "", across_sheets=True)
    _drop_ratios([source for source in plain if source.used])


def _set_expenses_apart(sources: list[Source]) -> None:
    """Expense triangles beside those of losses are a book of their own, so that paid and incurred stay together."""
    expenses = [source for source in sources if is_expense(_title(source))]
    if not any(
        is_expense(_title(source)) != is_expense(_title(rival)) for source, rival, _ in _clashes(sources) if expenses
    ):
        return
    for source in expenses:
        if all(statement.line == "unspecified" for statement in source.statements):
            source.statements = [replace(statement, line="Adjustment expense") for statement in source.statements]
            message = "This triangle holds expense without losses, so it is reviewed as a line of its own."
            source.grid.note("info", "line-assumed", message)


def _tell_counts_from_amounts(sources: list[Source]) -> None:
    """“Reported claims” is money to some. Beside a far larger incurred triangle, it is a count."""
    for pair in _clashes(sources):
        small, large = sorted(pair[:2], key=lambda source: sum(_amounts(source)))
        whole = all(amount % 1 == 0 for amount in _amounts(small))
        counted = whole and 5 * sum(_amounts(small)) < sum(_amounts(large))
        titled = "reported claims" in _title(small) and "incurred" in _title(large)
        if counted and titled and not small.grid.options.measure:
            small.statements = [
                replace(
                    each,
                    values=tuple(
                        v._replace(item="claims_reported") if v.item.startswith("reported_") else v for v in each.values
                    ),
                )
                for each in small.statements
            ]
            small.grid.note(
                "warning", "measure-assumed", "Beside the incurred amounts, this was taken as a count of claims."
            )


def _amounts(source: Source) -> list[float]:
    return [amount for figures in _losses(source).values() for amount in figures.values()]


def _title(source: Source) -> str:
    """The words that name its measure."""
    named = (each for each in (*source.grid.seen.titles[:2], source.grid.sheet or "") if measure_of_title(each).kind)
    return " ".join(words(next(named, "")))


def _separate(sources: list[Source], name_of: Callable[[Source], str], across_sheets: bool = False) -> None:
    sources = [source for source in sources if source.used]
    clashes = _clashes(sources)
    other_books = {source.grid.sheet for source, _, repeats in clashes if across_sheets and not repeats}
    for source, rival, repeats in clashes:
        if repeats and source.grid.sheet not in other_books:
            _pass_over(
                source, "info", f"This repeats the triangle {_where(rival)}, or its increments, and was not used."
            )
    sources = [source for source in sources if source.used]
    pairs = [(name_of(source), name_of(rival)) for source, rival, _ in _clashes(sources)]
    if any(name and other and name != other for name, other in pairs):
        _name_lines(sources, name_of, across_sheets)
    for source, rival, _ in _clashes(sources):
        if not (source.grid.seen.measure_named and rival.grid.seen.measure_named):
            message = f"Nothing tells this table from the triangle {_where(rival)}, so it was not used."
            _pass_over(source, "warning", message, _NAME_IT)


def _name_lines(sources: list[Source], name_of: Callable[[Source], str], across_sheets: bool) -> None:
    name = ""
    for source in sources:
        name = name_of(source) or name  # a line's name stands over its first triangle only
        if name and not source.grid.options.line:
            lines = {s.line: name if s.line == "unspecified" else f"{name}: {s.line}" for s in source.statements}
            source.statements = [replace(each, line=lines[each.line][:MAX_LINE]) for each in source.statements]
            message = (
                f"The file holds several books, so this one is named for its {'sheet' if across_sheets else 'title'}"
            )
            source.grid.note("info", "line-assumed", f"{message}: “{name[:MAX_LINE]}”.")


def _clashes(sources: list[Source]) -> list[tuple[Source, Source, bool]]:
    """Each source that gives figures which an earlier one gave, with that one, and whether they agree."""
    first: dict[tuple[Key, int], tuple[Source, Figures]] = {}
    clashes = []
    for source in sources:
        own = _losses(source)
        met = [(first[key], figures) for key, figures in own.items() if key in first]
        met = [(earlier, figures) for earlier, figures in met if earlier[1].keys() & figures.keys()]
        if met:
            same = len(met) == len(own) and all(_repeats(figures, earlier[1]) for earlier, figures in met)
            rival = met[0][0][0]
            clashes.append((source, rival, same and not _differ(_exposures(source), _exposures(rival))))
        else:
            first = {key: (source, figures) for key, figures in own.items()} | first
    return clashes


def _losses(source: Source) -> dict[tuple[Key, int], Figures]:
    losses: dict[tuple[Key, int], Figures] = {}
    for statement in source.statements:
        for value in statement.values:
            if not value.item.startswith(_PER_ORIGIN):
                key = (*statement.book, value.item), statement.valuation
                losses.setdefault(key, {})[value.origin, value.evaluation] = value.value
    return losses


def _exposures(source: Source) -> list[float]:
    return [v.value for each in source.statements for v in each.values if v.item.startswith(_PER_ORIGIN)]


def _differ(one: list[float], other: list[float]) -> bool:
    return bool(one and other) and one != other


def _repeats(figures: Figures, earlier: Figures) -> bool:
    if figures.keys() != earlier.keys():
        return False
    steps: Figures = {}
    last: dict[str, float] = {}
    for (origin, evaluation), amount in sorted(earlier.items()):
        steps[origin, evaluation], last[origin] = amount - last.get(origin, 0), amount
    return any(all(math.isclose(figures[at], each[at], abs_tol=1e-6) for at in figures) for each in (earlier, steps))


def _drop_ratios(sources: list[Source]) -> None:
    """Loss ratios beside their own amounts are workings."""
    held = {key for source in sources for key, _ in _losses(source) if "_ratio_" not in key[2]}
    for source in sources:
        ratios = [key for key, _ in _losses(source) if "_ratio_" in key[2]]
        named = source.grid.seen.measure_named
        if ratios and all((*key[:2], re.sub("_ratio", "", key[2])) in held or (held and not named) for key in ratios):
            _pass_over(source, "info", "This table of loss ratios was not used, since the file also has the amounts.")


def _where(source: Source) -> str:
    sheet = f"on “{source.grid.sheet}” " if source.grid.sheet else ""
    return f"{sheet}at row {(source.grid.seen.header or 0) + source.grid.first_row}"


def _pass_over(source: Source, severity: Severity, message: str, remedy: str | None = None) -> None:
    source.pass_over(source.grid.finding(severity, "table-passed-over", message, remedy, source.grid.seen.header))
