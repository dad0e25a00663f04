"""The insurer and its world, checked and put into arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]
Figures = dict[str, Floats]

AGES = ("new", "first_renewal", "later_renewal")
Source = Literal[
    "interest", "inflation", "cycle", "frequency", "severity", "catastrophes", "reserves", "equities", "defaults"
]


@dataclass(frozen=True)
class Interest:
    initial_rate: float
    long_run_mean: float
    speed: float
    volatility: float
    market_price_of_risk: float


@dataclass(frozen=True)
class Regression:
    """intercept + slope × driver + sd × Z. By line, each term is an array of shape (line, 1)."""

    intercept: float | Floats
    slope: float | Floats
    sd: float | Floats


@dataclass(frozen=True, eq=False)
class Pricing:
    opening_phase: Integers  # (line)
    transition: Floats  # (phase, phase)
    price_shift: Floats  # (phase)
    growth_slope: Floats
    growth: Floats  # (year, line), as are the next four
    lowest_change: Floats
    highest_change: Floats
    lag_of_increase: Floats
    lag_of_decrease: Floats
    pending_change: Floats  # (line): filed last year, and not yet in the rates


@dataclass(frozen=True, eq=False)
class Book:
    exposures: Floats  # (opening year and each year, line, age)
    rate: Floats  # (line, age), as are the rest
    prior_written: Floats  # in the year before the opening year
    share_earned: Floats
    frequency: Floats
    frequency_cv: Floats
    severity: Floats
    severity_cv: Floats
    losses_follow_earned: bool


@dataclass(frozen=True, eq=False)
class Expenses:
    of_written: Floats  # (year, line), as are the next three
    of_earned: Floats
    dividends_of_earned: Floats
    one_off: Floats
    unallocated: Floats  # (year): belongs to no line
    ulae: Floats  # (line)


@dataclass(frozen=True, eq=False)
class Events:
    """Sorts of catastrophe: the focal states of the built-in model, or the events of an event loss table.

    A sort's size is floor + a lognormal, or, where it has a ceiling, ceiling × a beta.
    """

    names: Sequence[str]  # (sort), as are the next five
    rate: Floats
    floor: Floats
    mean: Floats  # above the floor
    sd: Floats
    ceiling: Floats  # infinite where there is none
    lines: Integers  # those that catastrophes reach
    share: Floats  # (year, one of those lines, sort): the company's part of the size


@dataclass(frozen=True)
class Layer:
    attachment: float
    limit: float
    annual_limit: float = np.inf


@dataclass(frozen=True, eq=False)
class Treaties:
    """The terms of one year."""

    quota_share: Floats  # (line), as are the next six
    ceding_commission: Floats
    retention: Floats
    limit: Floats  # zero where there is no excess of loss
    claim_cv: Floats
    cost: Floats  # of the other covers, as a share of direct premium
    flat_premium: Floats
    catastrophe: Layer
    stop_loss: Layer  # attaches at a loss ratio


@dataclass(frozen=True, eq=False)
class DevelopmentCover:
    """Pays a share of what the opening reserves of some lines come to beyond their carried amount and a retention."""

    lines: Mask
    retention: float
    limit: float
    share: float
    premium: float  # paid in the first year


@dataclass(frozen=True, eq=False)
class Reserves:
    carried: Floats  # (line)
    run_off: Floats  # (each year and then all later years, line): the expected payments of the opening reserves
    payout: Floats  # (each year of development and then all later ones, line)
    inflation: Floats  # (line): the rate already built in
    noise_cv: Floats
    revision_cv: Floats | None = None  # (line): of each year's revision to what is left of the opening reserves


@dataclass(frozen=True, eq=False)
class Bonds:
    names: tuple[str, ...]
    par: Floats  # (class, year of maturity from the first), as are the next two
    statutory: Floats
    coupons: Floats  # amounts a year
    holdings: Integers  # (class), as are the rest
    spread: Floats
    default_rate: Floats
    recovery: Floats
    tax_exempt: Mask


@dataclass(frozen=True, eq=False)
class Holdings:
    """Every investment but bonds."""

    names: tuple[str, ...]
    types: NDArray[np.str_]
    statutory: Floats
    market: Floats
    beta: Floats
    income_yield: Floats
    floating: Mask | None = None  # whose yield moves with the short rate


@dataclass(frozen=True, eq=False)
class Strategy:
    """Classes are numbered through the bonds and then the other holdings."""

    shares: Floats
    sell_first: tuple[int, ...]
    rebalance: bool
    new_bond_term: int


@dataclass(frozen=True)
class Tax:
    rate: float
    unearned_premium_offset: float
    proration: float
    dividends_received_deduction: float
    reserve_discount: float
    carry_forward_years: int
    opening_loss: float
    unpaid_share: float


@dataclass(frozen=True)
class Accruals:
    agents_balances_of_written: float
    recoverable_of_reserves: float
    expenses_payable_of_earned: float
    premium_tax_payable_of_written: float
    accrued_income: float
    other_assets: float
    other_liabilities: float
    opening_tax_payable: float


@dataclass(frozen=True, eq=False)
class Mixing:
    """Square roots of correlation matrices; None where the draws are independent."""

    inflation: Floats | None
    cycle: Floats | None
    losses: Floats | None
    reserves: Floats | None
    ages: Floats | None


@dataclass(frozen=True, eq=False)
class ControlLevel:
    """The filed authorized control level."""

    parts: Mapping[str, float]  # its amount, by the output that each part grows with
    adjustment: float  # adjusted capital less surplus


@dataclass(frozen=True, eq=False)
class Model:
    years: tuple[int, ...]
    lines: tuple[str, ...]
    seed: int
    random: frozenset[Source]
    interest: Interest
    inflation: Regression
    line_inflation: Regression
    equity: Regression  # the market's return over the short rate, on the change in that rate
    pricing: Pricing
    book: Book
    expenses: Expenses
    events: Events
    treaties: Treaties  # of the first year
    reserves: Reserves
    bonds: Bonds
    holdings: Holdings
    strategy: Strategy
    tax: Tax
    accruals: Accruals
    capital: Floats  # (year): paid in, or paid out where negative
    mixing: Mixing
    opening_treaties: Treaties | None = None  # that the opening sheet is net of; None for the first year's
    later_treaties: tuple[Treaties, ...] = ()  # from the second year; the last given continue
    development_cover: DevelopmentCover | None = None
    drawn_claims: Mapping[int, float] | None = None  # the lines whose claims are drawn, with one claim's variation
    control_level: ControlLevel | None = None

    @property
    def treaties_at_opening(self) -> Treaties:
        return self.opening_treaties or self.treaties

    @property
    def treaties_by_year(self) -> list[Treaties]:
        given = self.treaties, *self.later_treaties
        return [given[min(year, len(given) - 1)] for year in range(len(self.years))]
