"""The back-tests that the calibrated method is fitted and scored on, from the CAS Loss Reserve Database.

`clrd2025.csv` follows accident years 1998 to 2007 for ten years each. `clrd.csv` holds 1988 to 1997 as they stood at
the end of 1997, so it gives outcomes only by cutting diagonals; nothing paid after 1997 is used.
"""

import zlib
from contextlib import suppress
from functools import cache

from app.data.dataset import Dataset, SourceFile
from app.findings import InputError
from app.ingest.reader import read
from app.resources import chainladder_sample
from app.studies.reserves.forecasting.outcomes import Outcome, outcome_of, with_hindsight

FOLDS = 5
SCORED_YEAR = 2007
# Each valuation's weight in the fit. The two decades count alike, and several points of the reserving cycle are seen.
VALUATIONS = {2007: 2.0, 2005: 1.0, 2003: 1.0, 1995: 4 / 3, 1994: 4 / 3, 1993: 4 / 3}


@cache
def industry(name: str) -> Dataset:
    return read([SourceFile(name, chainladder_sample(name).read_bytes())])


@cache
def outcomes(year: int) -> list[Outcome]:
    """Of the books that have every accident year; in the later decade, of those followed to the end."""
    name, first = ("clrd2025.csv", 1998) if year >= 1998 else ("clrd.csv", 1988)
    found = []
    for statements in industry(name).books().values():
        with suppress(InputError):
            found.append(outcome_of(statements, year, with_hindsight(statements)))
    whole = [each for each in found if each.subject.paid.shape == (year - first + 1,) * 2]
    return [each for each in whole if each.is_complete or year < 1998]


def fold_of(outcome: Outcome) -> int:
    """All of a company's lines and valuations share a fold."""
    return zlib.crc32(outcome.subject.book.company_code.encode()) % FOLDS
