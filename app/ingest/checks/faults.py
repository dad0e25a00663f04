"""Runs the identities of Schedule P, and finds the cell in which failed ones meet."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from statistics import median
from typing import Any, NamedTuple

from app.data.items import item_words
from app.data.statements import FINANCIALS, PRIOR, TOTAL, Statement, StatementValue
from app.findings import Finding
from app.ingest.checks.identities import Identity, identities_of
from app.ingest.checks.plausibility import check_plausibility
from app.ingest.filings.editions import EDITIONS, PERCENTAGES
from app.wording import listed

_MOST_PER_BOOK = 25
_MOST_FAILURES_TRACED = 400
_NEARBY = range(-5, 6)


class Suspect(NamedTuple):
    """A cell, and what changing it would do."""

    cell: StatementValue
    suggested: float
    mended: list[Identity]
    broken: int
    slip: bool  # whether the figure is one keystroke from the suggestion

    @property
    def rank(self) -> tuple[bool, int]:
        return not self.broken, len(self.mended) - self.broken


def check_statements(statements: Sequence[Statement]) -> list[Finding]:
    books: dict[tuple[str, str, str | None], list[Statement]] = defaultdict(list)
    for statement in sorted(statements, key=lambda statement: statement.valuation):
        if statement.line != FINANCIALS:
            books[(*statement.book, statement.units)].append(statement)
    return [finding for book in books.values() for finding in _check_book(book)]


def _check_book(book: list[Statement]) -> list[Finding]:
    """A change of units explains the identities that it breaks, as a wrong cell does its link ratios."""
    filed = [statement for statement in book if statement.layout != "triangle"]
    flags = check_plausibility(book)
    if changes := [flag.statement_year for flag in flags if flag.code == "units-change" and flag.statement_year]:
        return [*_check_years(filed), *flags, *_check_figures([one for one in filed if one.year < min(changes)])]
    faults = list(_check_figures(filed))
    named = {fault.origin for fault in faults}
    return [*_check_years(filed), *faults, *(f for f in flags if f.code == "missing-year" or f.origin not in named)]


def _check_years(book: list[Statement]) -> Iterator[Finding]:
    counts = Counter(statement.valuation for statement in book)
    for statement in book:
        about: dict[str, Any] = _about(statement) | {"file": statement.values[0].file if statement.values else None}
        if counts.pop(statement.valuation, 0) > 1:
            message = f"There is more than one statement for {statement.year}."
            yield Finding(severity="warning", code="repeated-year", message=message, remedy="Keep one.", **about)
        if statement.layout == "long":
            last = max((int(text) for text in {v.origin for v in statement.values} if text.isdigit()), default=None)
            if last not in (None, statement.year):
                message = f"The statement is given as {statement.year}, but its origins end in {last}."
                about |= {"remedy": "Check its year and its rows.", "found": statement.year, "suggested": last}
                yield Finding(severity="warning", code="heading-year", message=message, **about)


def _check_figures(book: list[Statement]) -> Iterator[Finding]:
    identities = list(identities_of(book))
    failed = [identity for identity in identities if not identity.holds()]
    if not failed:
        return
    untraced = len(failed[_MOST_FAILURES_TRACED:])
    del failed[_MOST_FAILURES_TRACED:]
    # Cells are told apart by identity, since two statements can hold equal values.
    cells = {id(cell): cell for identity in failed for cell in identity.cells}
    involved: dict[int, list[Identity]] = {key: [] for key in cells}
    for identity in identities:
        for key in cells.keys() & map(id, identity.cells):
            involved[key].append(identity)
    suspect = cache(lambda key: _suspect(cells[key], involved[key]))
    open_failures = set(map(id, failed))
    for _ in range(_MOST_PER_BOOK):
        live = _likeliest([identity for identity in failed if id(identity) in open_failures], suspect)
        if not live:
            break
        best = max(live, key=lambda suspect: (suspect.rank, suspect.slip))
        mended = set(map(id, best.mended))
        rivals = [s for s in live if s is not best and s.rank == best.rank and mended & set(map(id, s.mended))]
        certain = not rivals and not best.broken
        yield _wrong_cell(book, best) if certain else _disagreement(book, best, rivals)
        open_failures -= mended if best.broken else set(map(id, involved[id(best.cell)]))
    if left := len(open_failures) + untraced:
        message = f"Further identities of Schedule P fail and were not traced to a cell: {left}."
        remedy = "Correct the figures already named, and look for a shifted column or a change of units."
        about = _about(book[-1]) | {"statement_year": None}
        yield Finding(severity="warning", code="identities-fail", message=message, remedy=remedy, **about)


def _likeliest(failed: list[Identity], suspect: Callable[[int], Suspect]) -> list[Suspect]:
    """Tries the cells in most failures first, and stops when no other could mend as many as one already does."""
    still_failing = set(map(id, failed))
    found, most = [], 0
    for key, failures in Counter(id(cell) for identity in failed for cell in identity.cells).most_common():
        if failures < most:
            break
        each = suspect(key)
        if each.mended and still_failing.issuperset(map(id, each.mended)):
            found.append(each)
            most = max(most, 0 if each.broken else len(each.mended))
    return found


def _suspect(cell: StatementValue, identities: list[Identity]) -> Suspect:
    """The value of this cell that satisfies most of its identities, preferring one that a slip would explain."""
    at = [next(i for i, each in enumerate(identity.cells) if each is cell) for identity in identities]
    holding = [identity.holds() for identity in identities]
    exact = [each.solve(i) for each, i, holds in zip(identities, at, holding, strict=True) if not holds]
    sums = [each.solve(i) for each, i in zip(identities, at, strict=True) if each.signs]
    digits = 1 if cell.item in PERCENTAGES else 0 if all(value % 1 == 0 for value in sums) else 6
    centre = round(median(sums or exact), digits)
    slips = [centre + step for step in _NEARBY if not digits and _is_slip(cell.value, centre + step)]
    trials = [*sorted(slips, key=lambda v: abs(v - centre)), centre, *(round(value, digits) for value in exact[:10])]

    def outcome(value: float) -> Suspect:
        holds = [each.holds([value if c is cell else c.value for c in each.cells]) for each in identities]
        mended = [each for each, was, now in zip(identities, holding, holds, strict=True) if now and not was]
        broken = sum(was and not now for was, now in zip(holding, holds, strict=True))
        return Suspect(cell, value + 0.0, mended, broken, value in slips)

    return max(map(outcome, dict.fromkeys(trials)), key=lambda suspect: (bool(suspect.mended), suspect.rank))


def _is_slip(found: float, right: float) -> bool:
    """Whether one digit or sign was dropped, added or changed, or two neighbours were swapped."""
    short, long = sorted((f"{found:.0f}", f"{right:.0f}"), key=len)
    if len(short) != len(long):
        return any(long[:at] + long[at + 1 :] == short for at in range(len(long)))
    wrong = [at for at in range(len(long)) if short[at] != long[at]]
    return len(wrong) == 1 or (len(wrong) == 2 and wrong[1] == wrong[0] + 1 and sorted(short) == sorted(long))


def _wrong_cell(book: list[Statement], suspect: Suspect) -> Finding:
    cell, statement = suspect.cell, _statement_of(book, suspect.cell)
    message = (
        f"In the {statement.year} statement, {_name(statement, cell)} is {cell.value:,.15g}, "
        f"but {suspect.suggested:,.15g} is what fits {_identities(suspect.mended)}."
    )
    remedy = f"Check it against the filed statement, and correct it to {suspect.suggested:,.15g} if that is right."
    place = _place(statement, cell)
    return Finding(
        severity="warning", code="wrong-cell", message=message, remedy=remedy, suggested=suspect.suggested, **place
    )


def _disagreement(book: list[Statement], best: Suspect, rivals: list[Suspect]) -> Finding:
    cell, statement = best.cell, _statement_of(book, best.cell)
    gap = round(abs(best.suggested - cell.value), 6)
    message = (
        f"In the {statement.year} statement, {_name(statement, cell)} is {cell.value:,.15g}, "
        f"which is {gap:,.15g} away from what fits {_identities(best.mended)}. "
    )
    if rivals:
        others = [_name(_statement_of(book, rival.cell), rival.cell) for rival in rivals[:3]]
        more = [f"{len(rivals) - 3} more"] if len(rivals) > 3 else []
        message += f"The fault could equally lie in {listed(dict.fromkeys(others + more), 'or')}."
    else:
        message += "No change to a single figure mends this."
    remedy = "Check these figures against the filed statement."
    return Finding(severity="warning", code="identity-fails", message=message, remedy=remedy, **_place(statement, cell))


def _statement_of(book: list[Statement], cell: StatementValue) -> Statement:
    return next(s for s in book if s.valuation >= cell.evaluation and id(cell) in map(id, s.values))


def _name(statement: Statement, cell: StatementValue) -> str:
    origin = {PRIOR: "the Prior row", TOTAL: "the Totals row"}.get(cell.origin, cell.origin)
    number = next((each.detail_columns.get(cell.item) for each in EDITIONS if each.layout == statement.layout), None)
    when = f" at the end of {cell.evaluation // 100}" if cell.item.startswith(("loss_dcc", "counts")) else ""
    return f"{item_words(cell.item, statement.layout)} for {origin}{when}" + (
        f" (Part 1, column {number})" if number else ""
    )


def _identities(mended: Sequence[Identity]) -> str:
    return listed(dict.fromkeys(identity.name for identity in mended), most=None)


def _about(statement: Statement) -> dict[str, Any]:
    return {"company": statement.company_code, "line": statement.line, "statement_year": statement.year}


def _place(statement: Statement, cell: StatementValue) -> dict[str, Any]:
    fields = ("part", "item", "origin", "evaluation", "file", "sheet", "row", "column")
    return _about(statement) | {name: getattr(cell, name) for name in fields} | {"found": cell.value}
