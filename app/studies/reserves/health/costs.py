"""Which books are lag triangles, and their cost per member per month (PMPM)."""

from dataclasses import dataclass

import numpy as np

from app.data.statements import month_index
from app.engines.reserving import pmpm
from app.engines.reserving.triangles import Floats, Indices, Mask, divide, latest
from app.studies.reserves.data.book import Book, unit_size
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.data.recipes import Basis
from app.studies.reserves.health.members import has_members, members_of
from app.studies.reserves.position import Position, triangle_of
from app.studies.reserves.selections.health import Pmpm

USUAL_WORKING_DAYS, USUAL_DAYS_OFF = 21.75, 8.6875  # in a twelfth of a year
_PAID_IN_A_YEAR = 0.9  # the least share that marks health claims, where nothing else does
_USUAL_SCATTERS = 3
_STILL_OPEN = 0.95  # a month more complete than this is known, however odd


@kept
def is_lag_book(book: Book, basis: Basis) -> bool:
    """Whether claims are paid month by month on incurred months: with members, or alone and mostly within a year."""
    if book.origin_months != 1 or book.term or not book.is_dated:
        return False
    paid = triangle_of(book, f"{basis}_paid")
    if paid is None or not paid.has_history or paid.ages[0] > 2 or (np.diff(paid.ages) != 1).any():
        return False
    if has_members(book):
        return True
    if book.triangle(f"{basis}_incurred") is not None:
        return False
    old = np.array(book.current_ages) >= min(24, book.current_ages[0])
    in_a_year = latest(paid.values[:, np.array(paid.ages) <= 12])
    return bool(np.nansum(in_a_year[old]) >= _PAID_IN_A_YEAR * np.nansum(paid.latest[old]))


def months_of(book: Book) -> Indices:
    """Each incurred month's index."""
    return month_index(book.valuation) + 1 - np.array(book.current_ages)


def working_days(book: Book, chosen: Pmpm) -> tuple[Floats, Floats]:
    """Each month's working days, as counted or typed, and all its days."""
    counted, days = pmpm.weekdays(months_of(book))
    typed = np.array([chosen.working_days.get(origin, np.nan) for origin in book.origins])
    return np.where(np.isnan(typed), counted, typed), days


def day_factors(book: Book, chosen: Pmpm) -> Floats:
    """Each month's days, weighted by their cost, over a usual month's; 1 unless working days are allowed for."""
    if not chosen.by_working_days:
        return np.ones(len(book.origins))
    working, days = working_days(book, chosen)
    usual = USUAL_WORKING_DAYS + chosen.day_off_cost * USUAL_DAYS_OFF
    return (working + chosen.day_off_cost * (days - working)) / usual


@dataclass(frozen=True, eq=False)
class Costs:
    """Arrays run over incurred months. A PMPM is in whole currency, and any other amount in the book's units."""

    members: Floats
    days: Floats
    implied: Floats  # the PMPM by completion factors
    is_recent: Mask  # less complete than the threshold
    fit: pmpm.Fit
    ultimate: Floats

    @property
    def expected(self) -> Floats:
        return self.fit.expected * self.days

    def out_of_line(self, costs: Floats, beyond: float) -> Mask:
        """The months whose PMPM is further from that expected than both this share and the book's usual scatter."""
        return np.asarray(np.abs(costs / self.expected - 1) > max(beyond, _USUAL_SCATTERS * self.fit.scatter))


def costs_at(book: Book, chosen: Pmpm, members: Floats, paid: Floats, factors: Floats) -> Costs:
    """The PMPM method on the book's first months, from what was paid on them and their factors to ultimate."""
    count, size = len(paid), unit_size(book)
    members, days, completed = (
        members[:count],
        day_factors(book, chosen)[:count],
        np.where(paid == 0, 0, paid * factors),
    )
    implied, is_recent = completed * size / members, ~(divide(1, factors) >= chosen.complete_from)
    seasons = np.array([chosen.seasons.get(str(at), np.nan if chosen.seasonal else 1.0) for at in range(1, 13)])
    base = np.where(is_recent, np.nan, implied / days)
    fit = pmpm.fit(months_of(book)[:count], base, chosen.base_months, chosen.trend, seasons)
    ultimate = np.where(is_recent, np.maximum(paid, fit.expected * days * members / size), completed)
    return Costs(members, days, implied, is_recent, fit, ultimate)


@kept
def costs_of(position: Position) -> Costs | None:
    """None unless the book is a lag triangle with members."""
    book, paid = position.book, position.projections.get("paid")
    if paid is None or not is_lag_book(book, position.basis) or (members := members_of(book)) is None:
        return None
    return costs_at(book, position.assumptions.pmpm, members, paid.triangle.latest, paid.origin_factors)


def selected_pmpm(position: Position, costs: Costs) -> Floats:
    return np.asarray(position.selected) * unit_size(position.book) / costs.members


def doubtful_months(position: Position, costs: Costs) -> Mask:
    """Those with claims still to pay whose selected PMPM is out of line."""
    is_open = ~(position.projections["paid"].origin_factors <= 1 / _STILL_OPEN)
    return is_open & costs.out_of_line(selected_pmpm(position, costs), position.assumptions.pmpm.out_of_line)


def doubtful_amount(position: Position) -> float:
    """What the reserve would gain if those months were at the expected PMPM, or at what is paid if that is more."""
    if (costs := costs_of(position)) is None:
        return 0.0
    paid = position.projections["paid"].triangle.latest
    in_line = np.maximum(paid, costs.expected * costs.members / unit_size(position.book))
    return float((in_line - position.selected)[doubtful_months(position, costs)].sum())
