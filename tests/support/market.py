"""A few insurers from the CAS Loss Reserve Database, as a file."""

from functools import cache

from app.resources import chainladder_sample
from tests.support.files import text_file

STATE_FARM = "1767"


@cache
def _rows():
    return [line.split(",") for line in chainladder_sample("clrd2025.csv").read_text().splitlines()]


def market(*codes, year=2007, lines=None):
    """The companies' rows as they stood at the end of a year."""
    header, *rows = _rows()
    evaluated, line = header.index("DevelopmentYear"), header.index("LOB")
    kept = (r for r in rows if r[0] in codes and int(r[evaluated]) <= year and (not lines or r[line] in lines))
    return text_file(f"market-{year}.csv", "\n".join(map(",".join, [header, *kept])))
