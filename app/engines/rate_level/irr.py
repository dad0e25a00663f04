"""The internal rate of return model: the loss ratio at which the owners' flows earn the cost of capital."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Period:
    """Each pattern's share in the period. Everything happens at its end, `years` after the first policy is written."""

    years: float
    premium_written: float
    premium_earned: float
    premium_collected: float
    expenses_paid: float
    taxes_paid: float
    losses_paid: float
    tax_discount_factor: float = 1.0  # of the loss reserve at that time


@dataclass(frozen=True)
class Terms:
    standard_premium: float
    net_premium: float  # after deviations and premium discount
    expenses: float  # commission, other acquisition and general
    taxes: float  # those on premium, and funds
    dividends: float  # paid as premium is earned
    after_tax_yield: float
    income_tax_rate: float
    unearned_deductible: float  # the share of unearned premium that taxable income may defer
    reserve_to_surplus: float
    cost_of_capital: float


@dataclass(frozen=True)
class Flow:
    unearned_premium: float = 0
    unpaid_losses: float = 0
    receivable: float = 0
    surplus: float = 0
    invested_assets: float = 0
    taxed_early: float = 0  # the part of the reserves that is not deductible
    earned_premium: float = 0
    incurred_losses: float = 0
    expenses: float = 0
    underwriting_income: float = 0
    income_tax: float = 0
    investment_income: float = 0
    owners_flow: float = 0
    present_value: float = 0


def flows(periods: Sequence[Period], terms: Terms, loss_ratio: float) -> list[Flow]:
    """The loss ratio is to standard premium, with adjustment expense and loss assessments. A tax loss is a credit."""
    found: list[Flow] = []
    last, last_time = Flow(), 0.0
    for period in periods:
        last = _flow(period, terms, loss_ratio * terms.standard_premium, last, period.years - last_time)
        last_time = period.years
        found.append(last)
    return found


def _flow(period: Period, terms: Terms, losses: float, last: Flow, length: float) -> Flow:
    earned, incurred = terms.net_premium * period.premium_earned, losses * period.premium_earned
    unearned = last.unearned_premium + terms.net_premium * period.premium_written - earned
    unpaid = last.unpaid_losses + incurred - losses * period.losses_paid
    receivable = last.receivable + terms.net_premium * (period.premium_written - period.premium_collected)
    surplus = (unearned + unpaid) / terms.reserve_to_surplus
    invested = unearned + unpaid + surplus - receivable
    taxed_early = unearned * (1 - terms.unearned_deductible) + unpaid * (1 - period.tax_discount_factor)
    expenses = (
        terms.expenses * period.expenses_paid
        + terms.taxes * period.taxes_paid
        + terms.dividends * period.premium_earned
    )
    underwriting = earned - incurred - expenses
    tax = terms.income_tax_rate * (underwriting + taxed_early - last.taxed_early)
    investment = last.invested_assets * ((1 + terms.after_tax_yield) ** length - 1)
    flow = underwriting - tax + investment - (surplus - last.surplus)
    value = flow / (1 + terms.cost_of_capital) ** period.years
    balances = unearned, unpaid, receivable, surplus, invested, taxed_early
    return Flow(*balances, earned, incurred, expenses, underwriting, tax, investment, flow, value)


def present_value(found: Sequence[Flow]) -> float:
    return math.fsum(flow.present_value for flow in found)


def solve_loss_ratio(periods: Sequence[Period], terms: Terms) -> float | None:
    """Every flow is linear in the loss ratio, so two trials give the root exactly. None where losses cost nothing."""
    at_none, at_all = (present_value(flows(periods, terms, trial)) for trial in (0, 1))
    return at_none / (at_none - at_all) if at_none > at_all else None
