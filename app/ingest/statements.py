"""From a grid to statements: tries each layout, then applies what the user said about the file."""

from collections.abc import Callable
from dataclasses import replace

from app.data.statements import Statement
from app.ingest.grid import Grid, clean_text
from app.ingest.shapes.cas import read_cas
from app.ingest.shapes.long import read_long
from app.ingest.shapes.plain_long import read_plain_long
from app.ingest.shapes.plain_wide import read_plain_wide
from app.ingest.shapes.printed import read_printed

# Each returns None for a grid that is not in its layout. The most distinctive come first.
SHAPES: tuple[Callable[[Grid], list[Statement] | None], ...] = (
    read_cas,
    read_long,
    read_printed,
    read_plain_long,
    read_plain_wide,
)


def statements_of(grid: Grid) -> list[Statement]:
    found = next((statements for shape in SHAPES if (statements := shape(grid)) is not None), None)
    if found is None:
        message = "No Schedule P statement or loss triangle was recognised."
        remedy = (
            "Give a table with the columns origin, age and paid; or origins down the side and ages across the top; "
            "or Schedule P with its headings."
        )
        raise grid.error("unknown-layout", message, remedy)
    statements = [statement for statement in found if statement.values]
    if not statements:
        raise grid.error("no-figures", "The table has captions but no figures.", "Add its rows.")
    statements = _with_options(grid, statements)
    # What was noticed about the file as a whole is said once for each book, on its latest statement.
    latest = {statement.book: statement for statement in sorted(statements, key=lambda each: each.valuation)}
    if grid.findings and len(latest) <= 20:
        noticed, grid.findings = tuple(grid.findings), []
        return [replace(s, findings=s.findings + noticed) if latest[s.book] is s else s for s in statements]
    return statements


def _with_options(grid: Grid, statements: list[Statement]) -> list[Statement]:
    """A company or line given by the user renames the file's own, unless the file has several."""
    options = grid.options
    company, line = (" ".join(clean_text(text or "").split()) for text in (options.company, options.line))
    if company and len({statement.company_code for statement in statements}) == 1:
        first = statements[0]
        named_only = first.company_code == first.company_name.casefold() and first.layout != "cas"
        code = company.casefold() if named_only else first.company_code
        statements = [replace(statement, company_code=code, company_name=company) for statement in statements]
    if line and len({statement.line for statement in statements}) == 1:
        statements = [replace(statement, line=line) for statement in statements]
    if options.units:
        statements = [replace(statement, units=options.units) for statement in statements]
    return [replace(s, company_code=s.company_code[:200]) for s in statements]  # case-folding can lengthen a name
