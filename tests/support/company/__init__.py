"""An illustrative insurer's whole annual statement, for any year from 2012 to 2030, in several printing styles.

`python -m tests.support.company` writes examples/company.
"""

from tests.support.company.books import CODE, NAME, figures
from tests.support.company.printing import STYLES, Style, as_pdf, as_text
from tests.support.company.statement import pages

__all__ = ["CODE", "NAME", "STYLES", "Style", "as_pdf", "as_text", "figures", "pages"]
