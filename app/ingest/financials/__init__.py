"""The pages of an annual statement outside Schedule P."""

from collections.abc import Sequence

from app.ingest.financials.pages import filings_in
from app.ingest.financials.statement import source_of
from app.ingest.grid import Grid
from app.ingest.sources import Source

# A PDF page is worth laying out if its plain text matches. Capitals are meant: prose names these exhibits too.
TITLES = (
    r"Nonadmitted\s+Assets[\s\S]{0,600}Bonds\s+\(Schedule\s+D\)|(?m:^\s*ASSETS\s*$)|LIABILITIES,\s+SURPLUS"
    r"|STATEMENT\s+OF\s+INCOME|UNDERWRITING\s+AND\s+INVESTMENT\s+EXHIBIT|FIVE.YEAR\s+HISTORICAL"
    r"|SCHEDULE\s+F\W+PART\s+3\b|Total\s+Bonds\s+Current\s+Year|Employer.s\s+ID|GRAND\s+TOTAL\s+DURING"
)


def read_financials(grids: Sequence[Grid]) -> list[Source]:
    """A source for each annual statement in one file's grids, with its statement on the line FINANCIALS."""
    return [source for filing in filings_in(grids) if (source := source_of(filing))]
