"""The industry's patterns, from the CAS loss reserve database that ships with chainladder."""

import csv
from functools import cache
from typing import get_args

import numpy as np

from app.engines.reserving import patterns
from app.engines.reserving.interpolation import factor_at
from app.engines.reserving.triangles import Floats
from app.resources import chainladder_sample
from app.studies.reserves.selections.fields import IndustryLine

LINES: tuple[str, ...] = get_args(IndustryLine)
AGES = tuple(range(12, 121, 12))
SOURCE = "the CAS loss reserve database (net, accident years 1988 to 1997, all companies together)"
LATER_SOURCE = "the CAS loss reserve database (net, accident years 1998 to 2007, all companies together)"
_FIRST_YEAR = 1988


def tail(line: str, measure: str, age: int) -> float:
    """The factor to ultimate from `age`, for paid, incurred or carried amounts."""
    return factor_at(age, AGES, to_ultimate(line, measure))


@cache
def to_ultimate(line: str, measure: str) -> Floats:
    """Volume-weighted factors to lag 10, then the carried ultimate over the amount at that lag."""
    paid, carried, bulk = _triangles()[line]
    triangle = {"paid": paid, "incurred": carried - bulk, "carried": carried}[measure]
    factors = patterns.volume_weighted(triangle, patterns.pairs(triangle))
    return patterns.to_ultimate(factors, carried[0, -1] / triangle[0, -1])


def later_to_ultimate(line: str, measure: str) -> Floats:
    """The same of accident years 1998 to 2007, each of which is seen to lag 10."""
    paid, carried, bulk = _later_squares()[line]
    squares = {"paid": paid, "incurred": carried - bulk, "carried": carried}[measure]
    factors = patterns.volume_weighted(squares, patterns.pairs(squares))
    return patterns.to_ultimate(factors, np.nansum(carried[:, -1]) / np.nansum(squares[:, -1]))


@cache
def _later_squares() -> dict[str, Floats]:
    """Paid, carried and bulk amounts by line, with a row for each company and year, since some lack lags."""
    held: dict[str, dict[tuple[str, str], list[list[float]]]] = {line: {} for line in LINES}
    with chainladder_sample("clrd2025.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            lags = held[row["LOB"]].setdefault((row["GRCODE"], row["AccidentYear"]), [[np.nan] * 3] * len(AGES))
            amounts = [float(row[name]) for name in ("CumPaidLoss", "IncurredLosses", "BulkLoss")]
            lags[int(row["DevelopmentLag"]) - 1] = amounts
    return {line: np.moveaxis(np.array(list(rows.values())), -1, 0) for line, rows in held.items()}


@cache
def _triangles() -> dict[str, Floats]:
    """Paid, carried and bulk amounts by line, summed over the companies. The file is read once in a process."""
    size = len(AGES)
    unseen = np.where(np.add.outer(range(size), range(size)) < size, 0.0, np.nan)
    totals = {line: [unseen.tolist() for _ in range(3)] for line in LINES}
    with chainladder_sample("clrd.csv").open(newline="") as file:
        rows = csv.reader(file)
        place = next(rows).index
        line, year, lag = map(place, ("LOB", "AccidentYear", "DevelopmentLag"))
        amounts = [place(name) for name in ("CumPaidLoss", "IncurLoss", "BulkLoss")]
        for row in rows:
            origin, age = int(row[year]) - _FIRST_YEAR, int(row[lag]) - 1
            for triangle, column in zip(totals[row[line]], amounts, strict=True):
                triangle[origin][age] += float(row[column])
    return {name: np.array(triangles) for name, triangles in totals.items()}
