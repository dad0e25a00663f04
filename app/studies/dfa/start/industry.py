"""The industry's loss ratios and their volatility, from the CAS loss reserve database that ships with chainladder."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np

from app.data.statements import line_title
from app.engines.dfa.model import Floats
from app.resources import chainladder_sample
from app.studies.reserves.data import industry as patterns

_YEARS, _PEERS, _SMALLEST_PREMIUM = 10, 20, 100  # the premium is in thousands


@dataclass(frozen=True)
class Industry:
    title: str
    loss_ratio: float  # the median insurer's, over ten years
    deviation: float  # of a year's loss ratio: the median among the insurers nearest in size


def _like(line: str) -> str | None:
    """The database's line that holds this one."""
    stem = line.removesuffix("_claims_made").removesuffix("_occurrence")
    return stem if stem in patterns.LINES else None


def industry_of(line: str, premium_in_thousands: float) -> Industry:
    """A line that the database lacks takes its six lines together."""
    like = _like(line)
    size, ratio, deviation = _insurers()[like] if like else np.hstack(list(_insurers().values()))
    nearest = np.argsort(np.abs(np.log(size / max(premium_in_thousands, 1))), kind="stable")[:_PEERS]
    title = f"CAS database, {line_title(like).lower() if like else 'six liability lines'}, 1998 to 2007"
    return Industry(title, float(np.median(ratio)), float(np.median(deviation[nearest])))


def payout_of(line: str) -> tuple[list[float], str]:
    """The share paid in each year, and whose pattern it is."""
    like = _like(line) or "comauto"
    shares = np.diff(1 / patterns.to_ultimate(like, "paid"), prepend=0, append=1)
    return shares.round(10).tolist(), f"the industry's for {line_title(like).lower()}"


@cache
def _insurers() -> dict[str, Floats]:
    """By line: mean premium, loss ratio and its deviation at lag 10, of each insurer that wrote all ten years."""
    books: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    with chainladder_sample("clrd2025.csv").open(newline="") as file:
        rows = csv.reader(file)
        names = "LOB", "GRCODE", "DevelopmentLag", "EarnedPremNet", "IncurredLosses"
        line, code, lag, premium, losses = map(next(rows).index, names)
        for row in rows:
            if row[lag] == "10" and float(row[premium]) >= _SMALLEST_PREMIUM:
                books[row[line], row[code]].append((float(row[premium]), float(row[losses])))
    found = defaultdict(list)
    for (name, _), years in books.items():
        if len(years) == _YEARS:
            earned, incurred = np.transpose(years)
            found[name].append((earned.mean(), incurred.sum() / earned.sum(), deviation_of(incurred, earned)))
    return {name: np.transpose(each) for name, each in found.items()}


def deviation_of(losses: Floats, premium: Floats) -> float:
    """The standard deviation of two or more years' loss ratios, weighted by premium."""
    return float(np.sqrt(np.cov(losses / premium, aweights=premium)))
