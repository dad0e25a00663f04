"""From a file's grids to statements: the fixed forms, then any layout, then what the user said about the file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from app.ingest.books.reconciling import reconcile
from app.ingest.cells.grid import Grid, clean_text
from app.ingest.cells.ranges import ranges_in
from app.ingest.filings.cas import read_cas
from app.ingest.filings.development_tables import read_development_tables
from app.ingest.filings.financials import read_financials
from app.ingest.filings.long import read_long
from app.ingest.filings.printed.gaps import settle_gaps
from app.ingest.filings.printed.statement import read_printed
from app.ingest.layouts.extracting import sources_on
from app.ingest.sources import Source, attempt

Reader = Callable[[Grid], list[Source]]

# A fixed form is known by its own headings. Each reader gives nothing for a grid that lacks them.
_FILINGS: tuple[Reader, ...] = (partial(attempt, shape="printed", read=read_printed), read_development_tables)
_FORMS: tuple[Reader, ...] = (
    partial(attempt, shape="cas", read=read_cas),
    partial(attempt, shape="long", read=read_long),
    *_FILINGS,
)
_POINT = "To read other cells, drag over them in the preview, or give their range, such as B4:L14."


def statement_sources(grids: Sequence[Grid]) -> list[Source]:
    """The sources in one file."""
    printed = grids[0].paged or grids[0].spaced
    open_pages = [grid for grid in grids if printed and not grid.options.skip and grid.options.range is None]
    financials = read_financials(open_pages) if open_pages else []
    # A filing has many other tables by year, which are not loss triangles.
    filed = any(source.shape for source in financials)
    sources = _recognised(grids, _FILINGS) if grids[0].paged or filed else []
    if not (filed or any(source.shape and not source.layout for source in sources)):
        sources = _recognised(grids, (*_FORMS, sources_on))
    settle_gaps([source for source in sources if source.shape == "printed"])
    sources = _with_financials(sources, financials)
    for source in sources:
        _apply_options(source, sources)
    reconcile(sources)
    _settle_empty(sources)
    for source in sources:
        _attach_findings(source)
        _offer_pointing(source)
    return [source for source in sources if source.shape or source.errors or source.grid.findings or len(grids) < 20]


def _recognised(grids: Sequence[Grid], readers: Sequence[Reader]) -> list[Source]:
    sources = []
    for grid in grids:
        own = readers if grid.options.range is None else (sources_on,)
        found = None if grid.options.skip else next((found for read in own if (found := read(grid))), None)
        sources += found or [Source(grid, used=False)]
    return sources


def _offer_pointing(source: Source) -> None:
    if source.errors and (source.layout or not source.shape) and source.errors[0].code != "conflicting-values":
        first = source.errors[0]
        remedy = first.remedy or "Correct the file."
        source.errors[0] = first.model_copy(update={"remedy": f"{_POINT} Otherwise, {remedy[0].lower()}{remedy[1:]}"})


def _with_financials(sources: list[Source], found: list[Source]) -> list[Source]:
    """The pages outside Schedule P know the company's code, which its lines then share."""
    named = {(each.company_code, each.company_name) for source in found for each in source.statements}
    printed = [source for source in sources if source.shape == "printed"]
    if len(named) == 1 and len({each.company_code for source in printed for each in source.statements}) == 1:
        code, name = named.pop()
        for source in printed if code else ():
            source.statements = [
                replace(each, company_code=code, company_name=name or each.company_name) for each in source.statements
            ]
    return [*sources, *found]


def _settle_empty(sources: list[Source]) -> None:
    """A sheet or page with nothing to read is a fault only if the whole file is like it."""
    empty = [source for source in sources if not (source.statements or source.errors or source.grid.options.skip)]
    if empty and len(empty) == len(sources):
        source = next((source for source in empty if source.shape), empty[0])
        if (text := source.grid.options.range) and not any(each.layout for each in sources):
            code, message = "unknown-layout", f"The file has no sheet “{ranges_in(text)[0][0]}”."
            remedy = "Name one of its sheets in the range."
        elif source.shape:
            code, message, remedy = "no-figures", "The table has captions but no figures.", "Add its rows."
            for finding in source.grid.findings[-1:]:
                message = f"There are no figures to read. {finding.message}"
                remedy = finding.remedy or "Choose a file that holds amounts."
        else:
            code, message = "unknown-layout", "No Schedule P statement, loss triangle or claim listing was recognised."
            remedy = (
                "Say which column is which in the preview. Or give a table with the columns origin, age and paid; or "
                "origins down the side and ages across the "
                "top; or Schedule P with its headings."
            )
        error = source.grid.finding("error", code, message, remedy)
        source.errors = [error.model_copy(update={"sheet": None}) if len(sources) > 1 else error]
        return
    for source in empty:
        source.used = False
        if not (source.shape or source.grid.paged or source.grid.options.range):
            source.grid.note("info", "sheet-passed-over", "No triangle or statement was recognised on this sheet.")


def _apply_options(source: Source, sources: list[Source]) -> None:
    """A company or line given by the user renames the file's own, unless it would join several."""
    options, statements = source.grid.options, source.statements
    company, line = (" ".join(clean_text(text or "").split()) for text in (options.company, options.line))
    if company and len({statement.company_code for statement in statements}) == 1:
        first = statements[0]
        named_only = first.company_code == first.company_name.casefold() and first.layout != "cas"
        code = company.casefold() if named_only else first.company_code
        statements = [replace(statement, company_code=code, company_name=company) for statement in statements]
    if source.shape == "financials":
        line = ""  # its line is no line of business, and its units are those of the blank
    if line and len({statement.line for statement in statements}) == 1:
        alike = (each for each in sources if each.grid.options.line == options.line)
        if len({statement.line for each in alike for statement in each.statements} - {"unspecified", line}) < 2:
            statements = [replace(statement, line=line) for statement in statements]
    if options.units and source.shape != "financials":
        statements = [replace(statement, units=options.units) for statement in statements]
    # Case-folding can lengthen a name.
    source.statements = [replace(each, company_code=each.company_code[:200]) for each in statements]


def _attach_findings(source: Source) -> None:
    """What was noticed about a source as a whole is said once for each book, on its latest statement."""
    grid = source.grid
    latest = {statement.book: statement for statement in sorted(source.statements, key=lambda each: each.valuation)}
    if grid.findings and 0 < len(latest) <= 20:
        noticed, grid.findings = tuple(grid.findings), []
        source.statements = [
            replace(each, findings=each.findings + noticed) if latest[each.book] is each else each
            for each in source.statements
        ]
