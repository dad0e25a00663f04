"""Invented claims by line, origin and year-end, in thousands, keyed by the columns of Schedule P's Part 1."""

from collections import Counter
from functools import cache
from random import Random
from typing import NamedTuple

FIRST_ORIGIN = 1990


class Line(NamedTuple):
    letter: str
    title: str
    premium: int  # gross, in 2020
    loss_ratio: float
    defense: float  # to losses
    ceded: float
    adequacy: float  # reserves carried to those needed
    severity: float
    unpaid: tuple[float, ...]  # the share still unpaid at each year-end


_LONG = (0.92, 0.77, 0.59, 0.42, 0.29, 0.19, 0.125, 0.08, 0.05, 0.03, 0.015, 0.005)
_COMP = (0.76, 0.49, 0.33, 0.23, 0.165, 0.12, 0.09, 0.068, 0.05, 0.036, 0.024, 0.014, 0.006)
_AUTO = (0.6, 0.3, 0.15, 0.07, 0.032, 0.015, 0.007, 0.003, 0.001)
_MADE = (0.88, 0.62, 0.39, 0.23, 0.13, 0.07, 0.035, 0.016, 0.007, 0.002)
LINES = {
    "ppauto": Line("B", "PRIVATE PASSENGER AUTO LIABILITY/MEDICAL", 62_000, 0.63, 0.06, 0.04, 1.05, 11, _AUTO),
    "wkcomp": Line("D", "WORKERS' COMPENSATION", 41_000, 0.58, 0.11, 0.15, 1.07, 17, _COMP),
    "othliab": Line("H", "OTHER LIABILITY - OCCURRENCE", 24_000, 0.52, 0.24, 0.2, 0.86, 38, _LONG),
    "othliab_claims_made": Line("H", "OTHER LIABILITY - CLAIMS-MADE", 11_000, 0.45, 0.36, 0.25, 0.98, 45, _MADE),
    "auto_physical_damage": Line("J", "AUTO PHYSICAL DAMAGE", 36_000, 0.61, 0.01, 0, 1.02, 3.4, (0.08, 0.006, 0.001)),
}
CLOSED_PAID, CLOSED_UNPAID = "closed with payment", "closed without"


def noise(spread, *key):
    return 1 + spread * (2 * Random(repr(key)).random() - 1)


def premium(line, origin):
    return round(LINES[line].premium * 1.045 ** (origin - 2020) * noise(0.025, line, origin, "premium"))


@cache
def standing(line, origin, year):
    """One origin at one year-end. Payments are cumulative."""
    book, age = LINES[line], year - origin
    if age < 0:
        return Counter()
    unpaid = [1, *book.unpaid, *[0] * 60]
    expected = premium(line, origin) * book.loss_ratio * noise(0.09, line, origin, "losses")
    paid = sum(
        expected * (unpaid[k] - unpaid[k + 1]) * noise(0.07 + 0.025 * k, line, origin, k) for k in range(age + 1)
    )
    needed = expected * unpaid[age + 1]
    reserve = needed * book.adequacy * noise(0.05, line, origin, age, "reserve")
    case = needed * min(0.42 + 0.06 * age, 0.7) * noise(0.08, line, origin, age, "case")
    gross = {1: premium(line, origin), 4: paid, 6: paid * book.defense, 8: 0.07 * paid + 0.02 * expected}
    gross |= {13: case, 15: reserve - case, 17: case * book.defense, 19: (reserve - case) * book.defense}
    gross[21] = 0.05 * reserve
    cells = Counter({column: round(amount) for column, amount in gross.items()})
    cells.update({column + 1: round(amount * book.ceded) for column, amount in gross.items() if column not in (8, 21)})
    claims = expected / (book.severity * 1.035 ** (origin - 2020))
    cells[12] = round(claims * (1 - 0.22 * unpaid[age + 1] ** 2))
    cells[25] = round(cells[12] * 0.55 * unpaid[age + 1] ** 1.2)
    cells[CLOSED_UNPAID] = round(0.24 * (cells[12] - cells[25]))
    cells[CLOSED_PAID] = cells[12] - cells[25] - cells[CLOSED_UNPAID]
    cells[10] = round(paid * (0.12 if book.letter == "J" else 0.012))
    return cells


@cache
def summed(line, first, last, year):
    """The origins from first to last, of one line or of the summary."""
    total = Counter()
    for each in LINES if line == "summary" else [line]:
        for origin in range(first, last + 1):
            total.update(standing(each, origin, year))
    return total


def net(cells, *columns):
    return sum(cells[column] - cells[column + 1] for column in columns)


def incurred(cells):
    return net(cells, 4, 6, 13, 15, 17, 19)


def development(line, year, back):
    return incurred(summed(line, FIRST_ORIGIN, year - back, year)) - incurred(
        summed(line, FIRST_ORIGIN, year - back, year - back)
    )
