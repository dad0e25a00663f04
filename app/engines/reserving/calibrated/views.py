"""Four views of what each origin will pay between now and a later age.

None multiplies a small latest amount by a large factor, which is how the chain ladder fails on thin books. Patterns
are pulled toward a plain default by as many lumps of imagined experience as the constants below give.
"""

from typing import Literal

import numpy as np

from app.engines.reserving.calibrated.experience import Experience, quotient, running_total
from app.engines.reserving.triangles import Floats, Indices

View = Literal["case", "paid", "incurred", "carried"]

DEFAULT_PAYOUT = 0.45  # the share of a reserve that is paid within a year
_PAYOUT_LUMPS = 3
_CASE_LUMPS = 100
_INCURRED_LUMPS = 2000
_FURTHEST_FROM_MEDIAN = 3


def views(books: Experience, until: Indices) -> dict[View, Floats]:
    """Those that the data allows. Of three or more, each is held within a factor of three of their median."""
    share = share_paid(books, until)
    found: dict[View, Floats] = {"paid": _paid_pattern(books, until)}
    if books.incurred is not None:
        found["case"] = _case_development(books, books.incurred, until)
        found["incurred"] = (books.case_reserve + _still_to_emerge(books, books.incurred)) * share
    if books.inputs != "paid_only":
        found["carried"] = (books.expected - books.paid_to_date) * share
    if len(found) < 3:
        return found
    median = np.median(list(found.values()), axis=0)
    low, high = np.sort([median / _FURTHEST_FROM_MEDIAN, median * _FURTHEST_FROM_MEDIAN], axis=0)
    return {name: np.clip(amounts, low, high) for name, amounts in found.items()}


def share_paid(books: Experience, until: Indices) -> Floats:
    """The share of each origin's reserve that is paid by `until`, at the rates at which the book has paid."""
    unpaid = np.maximum(books.expected[..., None] - books.paid[..., :-1], 0)
    payments, opening = books.recent_sums(np.diff(books.paid, axis=-1), unpaid)
    prior = _PAYOUT_LUMPS * books.lump
    rates = (payments + prior * _default_payout(books)) / (opening + prior)
    slowest = 1 - 0.98 ** np.diff(books.ages)
    return -np.expm1(books.between(running_total(np.log1p(-np.clip(rates, slowest, 0.95))), until))


def _default_payout(books: Experience) -> Floats:
    return 1 - (1 - DEFAULT_PAYOUT) ** np.diff(books.ages)


def _paid_pattern(books: Experience, until: Indices) -> Floats:
    """Bornhuetter-Ferguson, with each age's payments as a share of the expected ultimate."""
    payments, exposed = books.recent_sums(np.diff(books.paid, axis=-1), books.expected[..., None])
    return books.expected * books.between(running_total(quotient(payments, exposed, 0.0)), until)


def _still_to_emerge(books: Experience, incurred: Floats) -> Floats:
    """The same for incurred, whose default is no development."""
    movements, exposed = books.recent_sums(np.diff(incurred, axis=-1), books.expected[..., None])
    pattern = running_total(movements / (exposed + _INCURRED_LUMPS * books.lump))
    return books.expected * books.between(pattern, books.last)


def _case_development(books: Experience, incurred: Floats, until: Indices) -> Floats:
    """Runs the case reserve off by what each unit of it has led to: payments, and the next case reserve."""
    case = np.maximum(incurred - books.paid, 0)
    payments, closing, opening = books.recent_sums(np.diff(books.paid, axis=-1), case[..., 1:], case[..., :-1])
    prior, default = _CASE_LUMPS * books.lump, _default_payout(books)
    paying = (payments + prior * default) / (opening + prior)
    remaining = (closing + prior * (1 - default)) / (opening + prior)
    reserve = np.maximum(books.case_reserve, 0)
    paid = np.zeros_like(reserve)
    for step in range(len(books.ages) - 1):
        ahead = (books.now <= step) & (step < until)
        paid += ahead * reserve * paying[:, step, None]
        reserve = np.where(ahead, reserve * remaining[:, step, None], reserve)
    return paid
