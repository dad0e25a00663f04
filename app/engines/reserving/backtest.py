"""What each method expected some books to pay between a valuation and later ages."""

from dataclasses import dataclass
from math import erf
from statistics import NormalDist

import numpy as np

from app.engines.reserving import mack, methods, patterns, tails
from app.engines.reserving.calibrated.experience import Experience
from app.engines.reserving.calibrated.forecast import Evidence, Forecast, forecast
from app.engines.reserving.scoring import HIGH, LOW, Trials
from app.engines.reserving.triangles import Floats, Indices, divide, latest


def trials_by_method(books: Experience, until: Indices, actual: Floats) -> dict[str, Trials]:
    """Of the methods that the books' data allows. `actual` is each book's total payments up to `until`."""
    paid, window = books.paid_to_date.sum(axis=-1), _Window.of(books, until)
    no_range = np.full((3, len(paid)), np.nan)
    found = {
        "calibrated": calibrated_trials(forecast(Evidence.of(books, until)), actual),
        "paid": _mack_trials(books, window, actual),
    }
    for name, payments in _expected_payments(books, window).items():
        found[name] = Trials(paid, actual, payments.sum(axis=-1), *no_range)
    return found


def calibrated_trials(made: Forecast, actual: Floats) -> Trials:
    low, high = made.range.quantiles([LOW, HIGH]).T
    paid = made.evidence.books.paid_to_date.sum(axis=-1)
    return Trials(paid, actual, made.range.median, low, high, made.range.level_of(actual))


@dataclass(frozen=True, eq=False)
class _Window:
    """The paid chain ladder over each origin's steps from now to the age at which it is checked."""

    factors: Floats
    steps: Floats  # over (book, origin, step): the factor inside the window, and 1 outside
    ahead: np.ndarray
    growth: Floats
    payments: Floats

    @classmethod
    def of(cls, books: Experience, until: Indices) -> "_Window":
        factors = patterns.volume_weighted(books.paid, patterns.pairs(books.paid))
        step = np.arange(factors.shape[-1])
        ahead = (books.now[..., None] <= step) & (step < until[..., None])
        steps = np.where(ahead, factors[:, None], 1.0)
        growth = steps.prod(axis=-1)
        return cls(factors, steps, ahead, growth, methods.chain_ladder(books.paid_to_date, growth) - books.paid_to_date)


def _mack_trials(books: Experience, window: _Window, actual: Floats) -> Trials:
    """Cumulative paid is read as lognormal, with the chain ladder's mean and Mack's standard error."""
    paid, expected = books.paid_to_date.sum(axis=-1), window.payments.sum(axis=-1)
    error = _mack_error(books, window)
    mean = np.where((paid + expected > 0) & (error > 0), paid + expected, np.nan)
    sigma = np.sqrt(np.log1p((error / mean) ** 2))
    sigma = np.where(sigma > 0, sigma, np.nan)
    centre = np.log(mean) - sigma**2 / 2
    low, high = (np.exp(centre + sigma * NormalDist().inv_cdf(level)) - paid for level in (LOW, HIGH))
    scores = (np.log(np.maximum(paid + actual, np.finfo(float).tiny)) - centre) / sigma
    level = np.array([(1 + erf(score / 2**0.5)) / 2 for score in scores.tolist()])
    return Trials(paid, actual, expected, low, high, level)


def _mack_error(books: Experience, window: _Window) -> Floats:
    """Mack's (1993) total, with each origin's sums stopped at the end of its window."""
    used = patterns.pairs(books.paid)
    variances = mack.sigma_squared(books.paid, window.factors, used)
    volume = np.where(used, books.paid[..., :-1], 0).sum(axis=-2)
    live = window.ahead & (books.paid_to_date != 0)[..., None]
    ones = np.ones_like(window.steps[..., :1])
    before = np.concatenate([ones, np.cumprod(window.steps[..., :-1], axis=-1)], axis=-1)
    after = np.concatenate([np.cumprod(window.steps[..., :0:-1], axis=-1)[..., ::-1], ones], axis=-1)
    opening = books.paid_to_date[..., None] * before
    process = np.where(live, np.where(opening < 0, np.nan, opening) * variances[:, None] * after**2, 0).sum(axis=(1, 2))
    together = np.where(live, opening * after, 0).sum(axis=-2)
    parameter = np.where(live.any(axis=-2), together**2 * variances / np.where(volume > 0, volume, np.nan), 0)
    return np.sqrt(process + parameter.sum(axis=-1))


def _expected_payments(books: Experience, window: _Window) -> dict[str, Floats]:
    """Each method's reserve, times the share of it that the paid pattern puts inside the window."""
    paid = books.paid_to_date
    oldest = books.carried if books.carried is not None else paid + books.case_reserve
    triangles = {"paid": books.paid} | ({} if books.incurred is None else {"incurred": books.incurred})
    developed = {name: (latest(each), _to_ultimate(each, oldest[:, 0])) for name, each in triangles.items()}
    ultimates = {} if books.carried is None else {"carried": books.carried}
    if "incurred" in developed:
        ultimates["incurred"] = methods.chain_ladder(*developed["incurred"])
        factors = developed["paid"][1], developed["incurred"][1]
        ultimates["case_outstanding"] = methods.case_outstanding(paid, books.case_reserve, *factors)
    premium = np.where(books.premium.any(axis=-1, keepdims=True), books.premium, np.nan)
    for name, amounts in developed.items():
        expected = methods.cape_cod_ratios(*amounts, np.where(premium > 0, premium, np.nan)) * premium
        ultimates[f"cape_cod_{name}"] = methods.bornhuetter_ferguson(*amounts, expected)
        ultimates[f"benktander_{name}"] = methods.benktander(*amounts, expected)

    remaining, is_open = developed["paid"][1] - 1, window.ahead.any(axis=-1)
    share = np.where(remaining == 0, 1.0, np.clip(divide(window.growth - 1, remaining), 0, 1))
    payments = {
        name: np.where(is_open & (ultimate != paid), (ultimate - paid) * share, 0.0)
        for name, ultimate in ultimates.items()
    }
    if "incurred" in payments:
        payments["mean"] = (window.payments + payments["incurred"]) / 2
    return payments


def _to_ultimate(triangle: Floats, oldest_ultimate: Floats) -> Floats:
    """By origin, with all-year factors and the tail that takes the oldest origin to the given ultimate."""
    tail = np.nan_to_num(tails.carried_tail(triangle[:, 0, -1], oldest_ultimate), nan=1.0)
    factors = patterns.volume_weighted(triangle, patterns.pairs(triangle))
    return methods.at_latest_age(triangle, patterns.to_ultimate(factors, tail))
