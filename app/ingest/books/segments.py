"""Keeps triangles from becoming one book where their titles, sheets, files or folders say that they are not."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from app.ingest.cells.grid import quoted, words
from app.ingest.sources import Source
from app.ingest.triangles.assembly import EXPOSURE_LAYOUT
from app.ingest.vocabulary.measures import EXPENSE, part_of
from app.ingest.vocabulary.titles import name_in

_AUTO = "(auto|automobile|motor)"
_LINES = {
    "Personal auto": f"(personal|private passenger|private) {_AUTO}|ppa|ppal|ppauto",
    "Commercial auto": f"(commercial|comm) {_AUTO}|comauto",
    "Auto": _AUTO,
    "General liability": "general liab(ility)?|gl|cgl",
    "Other liability": "other liab(ility)?|othliab",
    "Products liability": "products? liab(ility)?|prodliab",
    "Professional liability": "professional (liab(ility)?|indemnity)",
    "Workers' compensation": "(workers?|work|workmens?)( s)? comp(ensation)?|wc|wkcomp",
    "Medical malpractice": "malpractice|med ?mal",
    "Homeowners": "home ?owners?|household|^home",
    "Property": "property(?! damage| (and )?casualty)",
    "Commercial multiple peril": "multi(ple)? ?peril|cmp",
    **{name: name.lower() for name in ("Marine", "Aviation", "Surety", "Umbrella", "Cyber")},
}
_INSURER = re.compile(r"\b(insurance|assurance|mutual|company)\b")
_NUMBERED = re.compile(r"\b(segment|line|lob|class|region|book|portfolio) (?=\d)")
# Words that tell one table from another, and not one book from another.
_OF_TABLES = re.compile(
    r"(sheet|table|tab|exhibit|page|part|v|q|fy|ay)?\d*|[ivx]+|earned|written|tri|final|copy|export|pasted|text|to|date"
    r"|as|at|on|for|plus|with|total|all|reserves?|including|incl|excluding|excl|reinsurance|basis|usd|ultimates?|closed"
    r"|cumulative|incremental|policy|underwriting|long|wide|input|inputs|expenses?|adjustment|transposed|service|plan"
)


def keep_books_apart(sources: Sequence[Source]) -> None:
    companies: dict[str, list[Source]] = defaultdict(list)
    for source in sources:
        books = {statement.book for statement in source.statements}
        if source.shape in ("triangle", "triangle-long", "listing") and len(books) == 1:
            company, line = books.pop()
            companies[company] += [source] * (line == "unspecified")
    for unnamed in companies.values():
        if len(unnamed) > 1:
            _settle(unnamed)


def _settle(sources: list[Source]) -> None:
    every = [_names(source) for source in sources]
    common = set(every[0]).intersection(*every)
    names = [[name for name in own if name not in common] for own in every]
    lines = [next(filter(None, (*map(line_in, own), *map(_part_in, own))), None) for own in names]
    if len(autos := set(lines) & {"Personal auto", "Commercial auto"}) == 1:
        lines = [next(iter(autos)) if line == "Auto" else line for line in lines]
    apart = len(set(lines) - {None}) > 1
    books: dict[str | None, list[tuple[Source, dict[str, str]]]] = defaultdict(list)
    for source, own, line in zip(sources, names, lines, strict=True):
        books[line if apart else None].append((source, _leftovers(own)))
        if apart:
            _name_line(source, line)
    for book in books.values():
        _warn_if_unlike(book)


def _names(source: Source) -> list[str]:
    """The nearest first."""
    grid = source.grid
    folders = re.split(r"[/\\]", grid.file)[:-1]
    return [*grid.seen.titles[:2], *grid.names, *reversed(folders)]


def line_in(name: str) -> str | None:
    """The one line that a name gives. In an insurer's name, “Auto” is no line."""
    said, found = " ".join(words(name)), []
    for line, pattern in _LINES.items():
        said, count = re.subn(rf"\b({pattern})\b", " ", said)
        found += [line] * bool(count)
    return found[0] if len(found) == 1 and not _INSURER.search(said) else None


def _part_in(name: str) -> str | None:
    return part if (part := part_of(name)) != EXPENSE else None


def _name_line(source: Source, line: str | None) -> None:
    remedy = "If that is wrong, name its line in the preview."
    if line is None:
        message = "The other tables name different lines and this one names none, so it was joined to none of them."
    else:
        source.statements = [replace(statement, line=line) for statement in source.statements]
        message = f"The tables' names give different lines, so this one was kept apart as “{line}”."
    source.grid.note("info" if line else "warning", "line-assumed", message, remedy)


def _leftovers(names: list[str]) -> dict[str, str]:
    """Each word that may name a segment, with the name that it stands in."""
    found: dict[str, str] = {}
    for name in names:
        said = _NUMBERED.sub(r"\1", " ".join(words(name)))
        for word in name_in(said).split():
            if not _OF_TABLES.fullmatch(word):
                found.setdefault(word, name)
    return found


def _warn_if_unlike(book: list[tuple[Source, dict[str, str]]]) -> None:
    for (one, first), (other, second) in combinations([each for each in book if each[1]], 2):
        if (own := first.keys() - second) and (others := second.keys() - first) and _joined(one, other):
            names = f"{quoted(first[min(own)])} and {quoted(second[min(others)])}"
            message = f"{names} were joined as one book, though their names differ."
            remedy = "If they are different lines or segments, name the line of each in the preview."
            other.grid.note("warning", "books-joined", message, remedy)
            return


def _joined(one: Source, other: Source) -> bool:
    """Triangles of different dates are one book's history, and may well be named for those dates."""
    dates = [{statement.valuation for statement in source.statements} for source in (one, other)]
    return bool(dates[0] & dates[1]) or EXPOSURE_LAYOUT in (one.statements[0].layout, other.statements[0].layout)
