"""The pages of an annual statement outside Schedule P."""

from collections.abc import Sequence

from app.ingest.cells.grid import Grid
from app.ingest.filings.financials.pages import filings_in
from app.ingest.filings.financials.statement import source_of
from app.ingest.sources import Source

# A PDF page is worth laying out if its plain text matches. Capitals are meant: prose names these exhibits too.
TITLES = (
    r"ASSETS(?<![A-Z] ASSETS)\s(?![A-Z(][A-Z(])|LIABILITIES,\s+SURPLUS|STATEMENT\s+OF\s+INCOME"
    r"|UNDERWRITING\s+AND\s+INVESTMENT\s+EXHIBIT|FIVE\W+YEAR\s+HISTORICAL|Total\s+Bonds\s+Current\s+Year"
    r"|SCHEDULE\s+F\W+PART\s+3\b|Schedule\s+F\W+Part\s+3\b.{0,90}\s+N\s?O\s?N\s?E\b"
    # For the company's code: the jurat, and the total of the state pages.
    r"|Employer.s\s+ID|GRAND\s+TOTAL\s+DURING|Grand\s+Total\s+(?:DURING|During)|Consolidated\s+(?:DURING|During)"
)


def read_financials(grids: Sequence[Grid]) -> list[Source]:
    """A source for each annual statement in one file's grids, with its statement on the line FINANCIALS."""
    return [source for filing in filings_in(grids) if (source := source_of(filing))]
