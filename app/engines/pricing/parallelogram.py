"""Premium at current rates by the parallelogram method, for any policy term and any experience period."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise

from app.engines.rate_level.on_level import Change, OnLevel, losses_before, months_from, premium_on_level
from app.engines.rate_level.rounding import Rounding

MARKET = "all"  # the one key of the result's `levels`
_EXACT = Rounding(as_filed=False)


def share_written_before(months: float, span: int = 12, term: int = 12, by_policy: bool = False) -> float:
    """The share of a period's premium from policies written before a time, in months from the period's start.

    A calendar period earns from policies written up to a term before it, in the shape of a policy period's accidents.
    """
    return min(max(months / span, 0), 1) if by_policy else losses_before(months + term, term, _EXACT, span)


def on_level(
    changes: Iterable[tuple[date, float]], start: date, span: int = 12, term: int = 12, by_policy: bool = False
) -> OnLevel:
    """The rate levels in the `span` months from `start`, and the `factor` that brings their premium to the latest.

    `changes` are dates with fractions (0.05 for 5%), in any order; each reaches policies as they are written, which
    they are evenly. Dates count to the nearest half month. The first level is the one before any change, at index 1.
    The premium is that earned in the period or, with `by_policy`, that of the policies written in it.
    """
    factors = {date.min: 1.0}
    for effective, change in sorted(changes):
        factors[effective] = factors.get(effective, 1.0) * (1 + change)
    history = [Change(effective, factor, None) for effective, factor in factors.items()]
    times = [months_from(start.year, each.effective) - months_from(start.year, start) for each in history[1:]]
    edges = [0.0, *(share_written_before(time, span, term, by_policy) for time in times), 1.0]
    portions = {effective: end - begin for effective, (begin, end) in zip(factors, pairwise(edges), strict=True)}
    return premium_on_level({MARKET: portions}, {MARKET: history}, {}, MARKET, _EXACT)
