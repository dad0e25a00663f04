"""The rate of return model's inputs, checked, and its solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from app.data.dataset import Dataset
from app.data.tables import Table
from app.engines.rate_level import irr
from app.engines.rate_level.rounding import Rounding
from app.findings import Finding, InputError
from app.studies.rate_level.assumptions import RateLevelAssumptions
from app.studies.rate_level.tables import IRR_PATTERNS

PATTERNS = {column.name: column.title for column in IRR_PATTERNS.columns[1:] if column.required}
_SUM_TOLERANCE = 1e-6  # what is not spread stays in the reserves for ever


@dataclass(frozen=True)
class Return:
    periods: Sequence[irr.Period]
    rows: Sequence[int]  # each period's index in the table
    terms: irr.Terms
    loss_ratio: float
    profit: float


def solve_return(
    data: Dataset, given: RateLevelAssumptions, rounding: Rounding, findings: list[Finding]
) -> Return | None:
    table = data.tables.get("irr_patterns")
    if not table:
        if given.irr.sets_profit:
            message = "The profit provision is to come from the rate of return model, which has no cash flow patterns."
            remedy = "Add irr_patterns.csv, or use the profit provision as given."
            raise InputError.of("missing-table", message, remedy, table="irr_patterns", field="irr.sets_profit")
        if given.irr.cost_of_capital is not None:
            message = "There are no cash flow patterns, so the rate of return model is not run."
            remedy = "The profit provision is taken as given. Add irr_patterns.csv to test it."
            findings.append(
                Finding(severity="info", code="table-absent", message=message, remedy=remedy, table="irr_patterns")
            )
        return None
    _require_whole_patterns(table)
    rows = sorted(range(len(table)), key=table.columns["years"].__getitem__)
    periods = [irr.Period(**{name: cells[row] for name, cells in table.columns.items()}) for row in rows]
    terms = _terms(given)
    loss_ratio = irr.solve_loss_ratio(periods, terms)
    if loss_ratio is None or loss_ratio <= 0:
        message = "No positive loss ratio earns the cost of capital with these patterns, expenses and yields."
        raise table.error("no-rate-of-return", message, "Check the patterns and the rate of return assumptions.")
    unpaid = [flow.unpaid_losses for flow in irr.flows(periods, terms, 1)]
    if min(unpaid) < -_SUM_TOLERANCE * terms.standard_premium:
        message, row = "By this time more losses are paid than have been incurred.", rows[unpaid.index(min(unpaid))]
        remedy = "Check the loss payments against the earning pattern."
        findings.append(table.finding("warning", "negative-reserve", message, remedy, row, "losses_paid"))
    others = given.expenses.proposed.of_premium.model_dump(exclude={"profit"})
    return Return(periods, rows, terms, loss_ratio, rounding.factor(1 - loss_ratio - math.fsum(others.values())))


def _require_whole_patterns(table: Table) -> None:
    for name, title in PATTERNS.items():
        if abs((total := math.fsum(table.columns[name])) - 1) > _SUM_TOLERANCE:
            message = f"The pattern of {title.lower()} sums to {total:.6f} by its last row, not 1."
            remedy = "Give each period's own share, not the running total, and put any remainder in the last period."
            raise table.error("portions-do-not-sum", message, remedy, len(table) - 1, name)


def _terms(given: RateLevelAssumptions) -> irr.Terms:
    model, of = given.irr, given.expenses.proposed.of_premium
    assert model.pre_tax_return is not None
    assert model.reserve_to_surplus is not None
    assert model.cost_of_capital is not None
    if model.investment_tax > model.pre_tax_return:
        message, remedy = "The tax on investment income is more than the yield.", "Give it in points of yield."
        raise InputError.of("invalid-assumption", message, remedy, field="irr.investment_tax")
    net = model.premium_written * (1 - of.deviations) * (1 - of.premium_discount)
    return irr.Terms(
        standard_premium=model.premium_written,
        net_premium=net,
        expenses=model.premium_written * (of.commission + of.other_acquisition + of.general),
        taxes=net * (of.premium_tax + of.other_tax + of.workers_compensation_fund),
        dividends=net * of.dividends,
        after_tax_yield=model.pre_tax_return - model.investment_tax,
        income_tax_rate=model.income_tax_rate,
        unearned_deductible=model.unearned_premium_deductible,
        reserve_to_surplus=model.reserve_to_surplus,
        cost_of_capital=model.cost_of_capital,
    )
