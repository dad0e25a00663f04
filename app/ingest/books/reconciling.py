"""Decides what the several tables of one file are to each other: data, workings, the same again, or other lines."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from app.ingest.books.comparing import amounts_of, clashes, figures_of, is_sum_of
from app.ingest.books.workings import NAME_IT, pass_over, pass_over_workings, where
from app.ingest.cells.grid import words
from app.ingest.limits import MAX_LINE
from app.ingest.sources import Source
from app.ingest.triangles.assembly import UNSPECIFIED, line_of
from app.ingest.vocabulary.measures import EXPENSE, measure_of_title, part_of
from app.ingest.vocabulary.titles import name_in


def reconcile(sources: Sequence[Source]) -> None:
    plain = pass_over_workings([source for source in sources if source.layout and not source.grid.options.skip])
    plain = [source for source in plain if source.shape != "listing"]
    if len(plain) < 2:
        return
    _set_parts_apart(plain)
    plain = [source for source in plain if source.used]
    _tell_counts_from_amounts(plain)
    for sheet in dict.fromkeys(source.grid.sheet for source in plain):
        _separate([source for source in plain if source.grid.sheet == sheet], _title_name, "title")
    plain = [source for source in plain if source.used]
    by_title = _books_by(plain, _title_name)
    if by_title and (plain[0].grid.paged or by_title < (_books_by(plain, _sheet_name) or len(plain) + 1)):
        _separate(plain, _title_name, "title")
    _separate(plain, _sheet_name, "sheet")
    _drop_ratios([source for source in plain if source.used])


def _title_name(source: Source) -> str:
    return name_in(" ".join(source.grid.seen.titles[:2]))


def _sheet_name(source: Source) -> str:
    return name_in(source.grid.sheet or "") or source.grid.sheet or ""


def _books_by(sources: list[Source], name_of: Callable[[Source], str]) -> int | None:
    """How many books these names would make; None if they do not tell all the tables apart."""
    names = {name_of(source) for source in sources if figures_of(source)}
    held = [(name_of(source), key) for source in sources for key in figures_of(source)]
    return len(names) if "" not in names and len(set(held)) == len(held) else None


def _title(source: Source) -> str:
    """The words that name its measure."""
    texts = (*source.grid.seen.titles[:2], source.grid.sheet or "")
    return next((text for text in texts if measure_of_title(text).kind), "")


def _set_parts_apart(sources: list[Source]) -> None:
    """Indemnity, medical and expense are each a line, so that a part's paid and incurred stay together."""
    parts = {
        id(source): next(filter(None, map(part_of, (*source.grid.seen.titles[:2], source.grid.sheet or ""))), None)
        for source in sources
    }
    mixed = any(parts[id(source)] != parts[id(rival)] for source, rival in clashes(sources))
    named = set(parts.values()) - {None}
    if not (mixed or len(named - {EXPENSE}) > 1):
        return
    for source in sources:
        if not parts[id(source)] and is_sum_of(source, [each for each in sources if parts[id(each)]]):
            pass_over(source, "info", "This is the sum of triangles that are read one by one, and was not used.")
        elif (part := parts[id(source)]) and not source.grid.options.line:
            source.statements = [replace(each, line=line_of(each.line, part)) for each in source.statements]
            message = f"This triangle holds one part of the losses, so it is reviewed as a line of its own: “{part}”."
            source.grid.note("info", "line-assumed", message)


def _tell_counts_from_amounts(sources: list[Source]) -> None:
    """“Reported claims” is money to some. Beside a far larger incurred triangle, it is a count."""
    for pair in clashes(sources):
        small, large = sorted(pair, key=lambda source: sum(amounts_of(source)))
        whole = all(amount % 1 == 0 for amount in amounts_of(small))
        counted = whole and 5 * sum(amounts_of(small)) < sum(amounts_of(large))
        titled = "reported claims" in " ".join(words(_title(small))) and "incurred" in words(_title(large))
        if counted and titled and not small.grid.options.measure:
            for at, statement in enumerate(small.statements):
                values = (
                    v._replace(item="claims_reported") if v.item.startswith("reported_") else v
                    for v in statement.values
                )
                small.statements[at] = replace(statement, values=tuple(values))
            message = "Beside the incurred amounts, this was taken as a count of claims."
            small.grid.note("warning", "measure-assumed", message)


def _separate(sources: list[Source], name_of: Callable[[Source], str], named_for: str) -> None:
    sources = [source for source in sources if source.used]
    pairs = [(name_of(source), name_of(rival)) for source, rival in clashes(sources)]
    if any(name and other and name != other for name, other in pairs):
        name = ""
        for source in sources:
            name = name_of(source) or name  # a line's name stands over its first triangle only
            if name and not source.grid.options.line:
                _name_line(source, name[:MAX_LINE], named_for)
    for source, rival in clashes(sources):
        if source.used and not (source.grid.seen.measure_named and rival.grid.seen.measure_named):
            message = f"Nothing tells this table from the triangle {where(rival)}, so it was not used."
            pass_over(source, "warning", message, NAME_IT)


def _name_line(source: Source, name: str, named_for: str) -> None:
    source.statements = [
        replace(each, line=line_of(name, None if each.line == UNSPECIFIED or each.line in name else each.line))
        for each in source.statements
    ]
    message = f"The file holds several books, so this one is named for its {named_for}: “{name}”."
    source.grid.note("info", "line-assumed", message)


def _drop_ratios(sources: list[Source]) -> None:
    """Loss ratios beside their own amounts are workings."""
    held = {key for source in sources for key, _ in figures_of(source) if "_ratio_" not in key[2]}
    for source in sources:
        ratios = [key for key, _ in figures_of(source) if "_ratio_" in key[2]]
        named = source.grid.seen.measure_named
        if ratios and all((*key[:2], key[2].replace("_ratio", "")) in held or (held and not named) for key in ratios):
            pass_over(source, "info", "This table of loss ratios was not used, since the file also has the amounts.")
