"""Accounts for the tables of a printed Schedule P that gave no figures: those marked NONE, and those left out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from app.data.statements import TOTAL, Statement, StatementValue, line_title
from app.findings import Finding
from app.ingest.cells.grid import Grid
from app.ingest.filings.editions import BLANK_CURRENT
from app.ingest.filings.printed.blocks import Heading, Title
from app.ingest.sources import Source

LEFT_OUT = "table-left-out"
_LACKS = {
    "detail": "premium, gross amounts or adjusting expense, as far as this block gives them",
    "incurred": "its incurred triangle, and the development of its carried reserves",
    "paid": "its paid triangle",
    "bulk": "its split between case and bulk reserves",
    "counts": "these claim counts",
    "premium": "this history of its premium",
}


class Gap(NamedTuple):
    grid: Grid
    heading: Heading
    title: Title
    line: str
    part: str  # empty for one that is not used
    fault: Finding | None = None  # None for a table with nothing in it

    def is_of(self, statement: Statement) -> bool:
        heading = self.heading
        return statement.company_code == heading.key and heading.year in (None, statement.year)


@dataclass
class Gaps:
    nil: list[Gap] = field(default_factory=list)
    unread: list[Gap] = field(default_factory=list)
    unfinished: dict[tuple[Heading, Title, int], Gap] = field(default_factory=dict)  # by title and block


def gaps_of(grid: Grid) -> Gaps:
    """Those of the grid's whole file."""
    gaps: Gaps = grid.carried.setdefault("gaps", Gaps())
    return gaps


def settle_gaps(sources: Sequence[Source]) -> None:
    """For one file's printed sources, once all its pages are read."""
    if not sources:
        return
    gaps = gaps_of(sources[0].grid)
    _drop_nil_lines(sources)
    live = {statement.line for source in sources for statement in source.statements}
    if idle := [gap for gap in gaps.nil if gap.line not in live]:
        lines = "; ".join(dict.fromkeys(line_title(gap.line) for gap in idle))
        grid = next((source.grid for source in sources if source.statements), idle[0].grid)
        marked = grid.finding("info", "no-business", f"Marked NONE or empty, with no business to read: {lines}.")
        grid.findings.append(marked.model_copy(update={"sheet": idle[0].grid.sheet}))
    for gap in gaps.nil:
        if gap.part in ("paid", "bulk") and gap.line in live:
            _fill(gap, sources)
    for gap in (*gaps.unread, *gaps.unfinished.values()):
        _leave_out(gap, sources)


def _drop_nil_lines(sources: Sequence[Source]) -> None:
    """Some filers print zeros where others print NONE."""
    live = {each.book for source in sources for each in source.statements if any(v.value for v in each.values)}
    for source in sources if live else ():
        kept = [statement for statement in source.statements if statement.book in live]
        if len(kept) < len(source.statements):
            source.grid.note("info", "no-business", "A line whose figures are all zero was left out.")
            source.statements, source.used = kept, bool(kept)


def _fill(gap: Gap, sources: Sequence[Source]) -> None:
    """A line with business, but nothing in Part 3 or 4, has nil there for every cell of its Part 2."""
    parts: dict[str, list[tuple[Statement, StatementValue]]] = defaultdict(list)
    for statement in (each for source in sources for each in source.statements):
        if gap.is_of(statement) and statement.line == gap.line and statement.layout == BLANK_CURRENT.layout:
            for value in statement.values:
                parts[value.part].append((statement, value))
    cells = [each for each in parts["incurred"] if each[1].item.startswith("loss_dcc") and each[1].origin != TOTAL]
    if parts[gap.part] or len({statement.valuation for statement, _ in cells}) != 1:
        return
    grid, item = gap.grid, f"loss_dcc_{gap.part}_net"
    nils = tuple(StatementValue(gap.part, item, v.origin, v.evaluation, 0.0, grid.file, grid.sheet) for _, v in cells)
    said = grid.finding("info", "empty-as-zero", f"{gap.title.name} is empty or marked NONE, and was read as zero.")
    source = next(source for source in sources if source.grid is grid)
    source.statements.append(replace(cells[0][0], values=nils, findings=(said,)))


def _leave_out(gap: Gap, sources: Sequence[Source]) -> None:
    """The warning goes with the table's own line, or else with the Summary. With nothing read, it is an error."""
    assert gap.fault
    held = [(source, at, each) for source in sources for at, each in enumerate(source.statements)]
    if not held:
        next(source for source in sources if source.grid is gap.grid).errors.append(gap.fault)
        return
    source, at, statement = max(
        held, key=lambda each: (gap.is_of(each[2]), each[2].line == gap.line, each[2].line == "summary")
    )
    lacks = f"The review of this line lacks {_LACKS.get(gap.part, 'its figures')}."
    if statement.line != gap.line:
        lacks = "Nothing else of this line was read, so it has no review."
    fate = "could not be read, and was left out"
    if gap.fault.code == "rows-missing":
        fate, lacks = "breaks off", "The review of this line lacks them."
    message = f"{gap.title.name} ({line_title(gap.line)}) {fate}. {gap.fault.message}"
    about = {"severity": "warning", "code": LEFT_OUT, "line": gap.line, "part": gap.part or None}
    finding = gap.fault.model_copy(update=about | {"message": f"{message} {lacks}"})
    source.statements[at] = replace(statement, findings=(*statement.findings, finding))
