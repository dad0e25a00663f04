"""A payment listing, summed by underwriting month and month of payment."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, repeat

from app.data.tables import Table
from app.studies.stop_loss.months import month_name, month_of
from app.studies.stop_loss.tables import Coverage, coverages_of

CohortKey = tuple[int, Coverage]


@dataclass(frozen=True)
class Listing:
    payments: Mapping[CohortKey, Mapping[int, float]]  # by month of payment
    first_month: int
    last_month: int
    other_coverage: int  # payments left out, being of a coverage that the experience does not hold

    def paid(self, cohort: CohortKey, month: int) -> float:
        return sum((amount for paid_in, amount in self.payments.get(cohort, {}).items() if paid_in <= month), 0.0)

    def history(self, cohort: CohortKey, month: int) -> list[float]:
        """Cumulative paid claims by duration from 0, up to this month."""
        by_month = self.payments.get(cohort, {})
        return list(accumulate(by_month.get(each, 0.0) for each in range(cohort[0], month + 1)))


def sum_payments(table: Table, cohorts: Collection[CohortKey]) -> Listing:
    """Refuses a payment that belongs to none of the cohorts, or comes before its policies were written."""
    held = {coverage for _, coverage in cohorts}
    named = coverages_of(table)
    if named is None and len(held) > 1:
        message = "The experience holds both coverages, but the payments do not say which they belong to."
        raise table.error("payments-without-coverage", message, "Add a Coverage column: specific or aggregate.")
    written, paid_on = table.columns["underwriting_month"], table.columns["payment_date"]
    months: dict[date, int] = {day: month_of(day) for day in {*written, *paid_on}}
    sums: dict[CohortKey, dict[int, float]] = {cohort: defaultdict(float) for cohort in cohorts}
    rows = zip(written, paid_on, table.columns["amount"], named or repeat(min(held)), strict=False)
    other_coverage = 0
    for index, (start, day, amount, coverage) in enumerate(rows):
        month, paid_in = months[start], months[day]
        if coverage not in held:
            other_coverage += 1
        elif (by_month := sums.get((month, coverage))) is None:
            message = f"This payment is for {month_name(month)}, which has no {coverage} premium in the experience."
            remedy = "Correct the month, or add it to the experience."
            raise table.error("payment-without-premium", message, remedy, index, "underwriting_month")
        elif paid_in < month:
            message = f"This payment is dated {day}, before its underwriting month, {month_name(month)}."
            raise table.error("payment-before-policy", message, "Correct one of the two.", index, "payment_date")
        else:
            by_month[paid_in] += amount
    payments = {cohort: dict(by_month) for cohort, by_month in sums.items()}
    return Listing(payments, months[min(paid_on)], months[max(paid_on)], other_coverage)
