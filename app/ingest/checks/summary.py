"""Adds up a statement's lines and sets them against its Summary, which also proves its empty cells nil."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from app.data.items import item_words
from app.data.statements import PRIOR, TOTAL, Statement, StatementValue
from app.findings import Finding
from app.ingest.filings.editions import BLANK_CURRENT

_AMOUNTS = re.compile("premium_earned|loss_(?!ratio)|dcc_|aoe_|total_|salvage|discount|balance|development")
# A two-year line's Prior row holds older years' reserves in full, but only their recent payments.
_RESERVES = re.compile(r"\w*(_case|_bulk|_unpaid|anticipated)|discount|development")
_MOST_NAMED = 3

Key = tuple[str, str, str, int]


class Sum(NamedTuple):
    stated: StatementValue
    cells: list[StatementValue]

    @property
    def added(self) -> float:
        return sum(cell.value for cell in self.cells)

    @property
    def holds(self) -> bool:
        """Each figure is rounded on its own, and a total of columns or rows is a sum of rounded figures."""
        derived = self.stated.origin == TOTAL or self.stated.item.startswith(("total", "balance", "development"))
        return abs(self.stated.value - self.added) <= (len(self.cells) + 1) * (3 if derived else 1)


def checked_against_summary(statements: Sequence[Statement]) -> list[Statement]:
    """The same statements, with what the comparison found among their findings."""
    filings: dict[tuple[str, int], list[Statement]] = defaultdict(list)
    for statement in statements:
        if statement.layout == BLANK_CURRENT.layout:
            filings[statement.company_code, statement.valuation].append(statement)
    found: dict[int, list[Finding]] = defaultdict(list)
    for filing in filings.values():
        for statement, finding in _check(filing):
            about = {"company": statement.company_code, "line": statement.line, "statement_year": statement.year}
            found[id(statement)].append(finding.model_copy(update=about))
    return [replace(s, findings=(*s.findings, *found[id(s)])) if id(s) in found else s for s in statements]


def _check(filing: list[Statement]) -> Iterator[tuple[Statement, Finding]]:
    summary = next((each for each in filing if each.line == "summary"), None)
    lines = [each for each in filing if each is not summary]
    sums = list(_sums(summary, lines)) if summary and lines else []
    tested = [each for each in sums if each.stated.value or each.added]
    failed = [each for each in tested if not each.holds]
    # Where most sums fall short, some line is absent; where few do, some figure is wrong.
    partial = 2 * len(failed) > len(tested) and 4 * sum(each.added > each.stated.value for each in failed) < len(failed)
    if summary and tested:
        yield summary, _shortfall(failed) if partial else _disagreement(failed) if failed else _agreement(sums)
    proved = {id(cell) for each in sums if each.holds for cell in (each.stated, *each.cells)}
    for line in lines if not partial else ():
        own = set(map(id, line.values))
        if doubted := [each for each in failed if any(id(c) in own and c.column is None for c in each.cells)]:
            yield line, _disagreement(doubted, " This line's cell is empty there, and was read as zero.")
    for statement in filing:
        yield from ((statement, finding) for finding in _unproved(statement, proved))


def _sums(summary: Statement, lines: list[Statement]) -> Iterator[Sum]:
    """Of each figure that every line gives. Some lines show only two years, and the rest on their Prior row."""
    figures: list[dict[Key, StatementValue]] = [{value.key: value for value in line.values} for line in lines]
    firsts = {min((v.origin for v in each.values if v.origin.isdigit()), default="") for each in (summary, *lines)}
    for stated in summary.values:
        comparable = len(firsts) == 1 or stated.origin.isdigit()
        comparable = comparable or (stated.origin == TOTAL and _RESERVES.match(stated.item) is not None)
        if comparable and _AMOUNTS.match(stated.item) and all(stated.key in each for each in figures):
            yield Sum(stated, [each[stated.key] for each in figures])


def _agreement(sums: list[Sum]) -> Finding:
    message = f"The lines add up to the Summary, within rounding, in all {len(sums):,} figures that can be compared."
    if empty := sum(cell.column is None for each in sums for cell in each.cells):
        message += f" That proves {empty:,} of their empty cells nil."
    return Finding(severity="info", code="lines-agree", message=message, file=sums[0].stated.file)


def _shortfall(failed: list[Sum]) -> Finding:
    unpaid = (each for each in failed if (each.stated.item, each.stated.origin) == ("total_unpaid_net", TOTAL))
    example = next(unpaid, None) or max(failed, key=lambda each: each.stated.value - each.added)
    message = f"The lines that were read fall short of the Summary, so some line is absent: {_told(example)}."
    remedy = "Add the other lines' pages, if the whole company is to be reviewed by line."
    return Finding(severity="warning", code="lines-missing", message=message, remedy=remedy, file=example.stated.file)


def _disagreement(failed: list[Sum], more: str = "") -> Finding:
    worst = sorted(failed, key=lambda each: -abs(each.stated.value - each.added))
    others = f"; and {len(failed) - _MOST_NAMED:,} more" if len(failed) > _MOST_NAMED else ""
    message = f"The lines do not add up to the Summary: {'; '.join(map(_told, worst[:_MOST_NAMED]))}{others}.{more}"
    remedy = "Check these figures in the Summary and in each line against the filed statement."
    return Finding(severity="warning", code="lines-disagree", message=message, remedy=remedy, **_place(worst[0].stated))


def _told(each: Sum) -> str:
    cell = each.stated
    origin = {PRIOR: "the Prior row", TOTAL: "the Totals row"}.get(cell.origin, cell.origin)
    when = f" at the end of {cell.evaluation // 100}" if cell.item.startswith("loss_dcc") else ""
    name = item_words(cell.item, BLANK_CURRENT.layout)
    return f"{name} for {origin}{when} is {cell.value:,.15g} in the Summary and {each.added:,.15g} over the lines"


def _unproved(statement: Statement, proved: set[int]) -> Iterator[Finding]:
    """Payments seldom go back to nothing, so there an empty cell may be a figure that was lost."""
    paid = {(v.origin, v.evaluation): v for v in statement.values if v.item == "loss_dcc_paid_net"}
    for (origin, evaluation), cell in paid.items():
        before = paid.get((origin, evaluation - 100))
        if cell.column is None and id(cell) not in proved and before and before.value > 1:
            message = (
                f"Paid for {origin} at the end of {evaluation // 100} is empty and was read as zero, though "
                f"{before.value:,.15g} was paid a year before. No Summary confirms it."
            )
            remedy = "Check it against the filed statement. Write XXX or NA for a figure that is not known."
            yield Finding(severity="warning", code="empty-unproved", message=message, remedy=remedy, **_place(cell))
            return


def _place(cell: StatementValue) -> dict[str, Any]:
    fields = ("part", "item", "origin", "evaluation", "file", "sheet", "row", "column")
    return {name: getattr(cell, name) for name in fields}
