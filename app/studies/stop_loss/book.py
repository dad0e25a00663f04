"""The tables and assumptions, put together as cohorts valued at one month end."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby
from math import fsum

from app.data.dataset import Dataset
from app.data.tables import Table
from app.engines.stop_loss.model import Cohort, Position, combine, implied_loss_ratio, known_sum, value
from app.findings import InputError
from app.studies.stop_loss.assumptions import StopLossAssumptions
from app.studies.stop_loss.listing import CohortKey, Listing, sum_payments
from app.studies.stop_loss.months import month_key, month_name, month_of
from app.studies.stop_loss.patterns import Pattern, select_pattern
from app.studies.stop_loss.tables import COVERAGES, Coverage, coverages_of

_MOST_YEARS = 60


@dataclass(frozen=True)
class Entry:
    """One month and coverage of the experience, valued. A planned month's position is not used."""

    key: str
    label: str
    rows: Sequence[int]  # in the experience: one for each employer group
    coverage: Coverage
    cohort: Cohort
    position: Position

    @property
    def index(self) -> int:
        return self.rows[0]

    @property
    def month(self) -> int:
        return self.cohort.month

    @property
    def year(self) -> int:
        return self.month // 12

    @property
    def cohort_key(self) -> CohortKey:
        return self.month, self.coverage


@dataclass(frozen=True)
class Book:
    data: Dataset
    assumptions: StopLossAssumptions
    valuation: int
    patterns: Mapping[Coverage, Pattern]  # of the coverages being valued
    entries: Sequence[Entry]  # by month, planned ones included
    listing: Listing | None
    paid_elsewhen: str | None  # why the paid column is taken to stand at another date, and so is not used

    @property
    def experience(self) -> Table:
        return self.data.tables["experience"]

    @cached_property
    def written(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.month <= self.valuation]

    @cached_property
    def total(self) -> Position:
        return position_of(self.written)

    @property
    def open_ended(self) -> list[Pattern]:
        """The patterns for which nothing says how much is paid after the oldest duration."""
        term = self.assumptions.policy_term_months
        return [pattern for pattern in self.patterns.values() if pattern.is_open_ended(term)]

    @property
    def coverage_name(self) -> str:
        return " and ".join(self.patterns)


def position_of(entries: Sequence[Entry]) -> Position:
    return combine(entry.position for entry in entries)


def implied_ratio(entries: Sequence[Entry], valuation: int) -> float | None:
    """The loss ratio that these months' payments imply."""
    return implied_loss_ratio((entry.cohort for entry in entries), valuation, position_of(entries).paid)


def by_year(entries: Sequence[Entry]) -> dict[int, list[Entry]]:
    return {year: list(group) for year, group in groupby(entries, lambda entry: entry.year)}


def cohort_rows(experience: Table, assumptions: StopLossAssumptions) -> dict[CohortKey, int]:
    """Each cohort's first row index."""
    return {key: rows[0] for key, rows in grouped_rows(experience, assumptions).items()}


def grouped_rows(experience: Table, assumptions: StopLossAssumptions) -> dict[CohortKey, list[int]]:
    """Each cohort's row indices, by month with specific first. Rows that name no coverage take the one chosen."""
    named = coverages_of(experience)
    if named is None and assumptions.coverage == "both":
        message = "Both coverages are to be valued, but the experience does not divide its premium between them."
        remedy = "Add a Coverage column, with a specific and an aggregate row for each month, or choose one coverage."
        raise experience.error("coverage-not-divided", message, remedy)
    unnamed: Coverage = "aggregate" if assumptions.coverage == "aggregate" else "specific"
    rows: dict[CohortKey, list[int]] = {}
    groups, seen = experience.columns.get("group") or [None] * len(experience), set()
    for index, day in enumerate(experience.columns["underwriting_month"]):
        key = month_of(day), named[index] if named else unnamed
        if (key, groups[index]) in seen:
            message = f"This row repeats the {key[1]} coverage of {month_name(key[0])}."
            remedy = "Remove one of the two rows, combine them, or name their employers in a Group column."
            raise experience.error("repeated-key", message, remedy, index, "underwriting_month")
        seen.add((key, groups[index]))
        rows.setdefault(key, []).append(index)
    if not rows:
        raise experience.error("empty-table", "The experience has no rows.", "Add a row for each underwriting month.")
    if (span := max(rows)[0] // 12 - min(rows)[0] // 12) > _MOST_YEARS:
        message = f"The months span {span} years, from {month_name(min(rows)[0])} to {month_name(max(rows)[0])}."
        remedy = f"Check the first and the last: a study takes {_MOST_YEARS} years."
        raise experience.error("too-many-years", message, remedy, rows[min(rows)][0], "underwriting_month")
    return dict(sorted(rows.items(), key=lambda item: (item[0][0], COVERAGES.index(item[0][1]))))


def open_book(data: Dataset, assumptions: StopLossAssumptions) -> Book:
    experience, payments = data.tables["experience"], data.tables.get("payments")
    every_row = grouped_rows(experience, assumptions)
    listing = sum_payments(payments, every_row) if payments else None
    column = experience.columns.get("paid_claims") or [None] * len(experience)
    paid = {key: known_sum(column[index] for index in indices) for key, indices in every_row.items()}
    valuation = _valuation(assumptions, listing, paid)
    rows = _chosen(every_row, assumptions, valuation)
    elsewhen = None if listing else _paid_elsewhen(paid, assumptions.paid_through, valuation)
    if listing or elsewhen:
        paid = {key: listing.paid(key, valuation) if listing else None for key in rows}
    patterns: dict[Coverage, Pattern] = {}
    for coverage in COVERAGES:
        if keys := [key for key in rows if key[1] == coverage]:
            histories = [listing.history(key, min(valuation, listing.last_month)) for key in keys] if listing else []
            selection = assumptions.lags.of(coverage)
            patterns[coverage] = select_pattern(coverage, data.tables.get("lag_factors"), histories, selection)
    term = assumptions.policy_term_months
    scale = term / 12 if assumptions.premium_basis == "annual" else 1
    entries = []
    for (month, coverage), indices in rows.items():
        ratio, _ = assumptions.set_ratio(month // 12, coverage) or (assumptions.loads_ratio, "")
        premium = fsum(experience.columns["annualized_premium"][index] for index in indices) * scale
        cohort = Cohort(month, premium, ratio, patterns[coverage].selected, term)
        key, label = month_key(month), month_name(month)
        if len(patterns) > 1:
            key, label = f"{key}-{coverage}", f"{label} {coverage}"
        entries.append(Entry(key, label, indices, coverage, cohort, value(cohort, valuation, paid[month, coverage])))
    return Book(data, assumptions, valuation, patterns, entries, listing, elsewhen)


def _valuation(
    assumptions: StopLossAssumptions, listing: Listing | None, paid: Mapping[CohortKey, float | None]
) -> int:
    if assumptions.valuation_date:
        return month_of(assumptions.valuation_date)
    if listing:
        return listing.last_month
    if assumptions.paid_through:
        return month_of(assumptions.paid_through)
    return max([month for (month, _), amount in paid.items() if amount is not None] or [max(paid)[0]])


def _chosen(
    rows: dict[CohortKey, list[int]], assumptions: StopLossAssumptions, valuation: int
) -> dict[CohortKey, list[int]]:
    chosen = {key: indices for key, indices in rows.items() if assumptions.coverage in (None, "both", key[1])}
    if not chosen:
        message = f"The experience has no {assumptions.coverage} coverage."
        raise InputError.of("no-such-coverage", message, "Choose the coverage that it holds.", field="coverage")
    if valuation < (first := min(chosen)[0]):
        message = f"Nothing was written by {month_name(valuation)}: the first month is {month_name(first)}."
        raise InputError.of("nothing-by-valuation", message, "Choose a later valuation date.", field="valuation_date")
    return chosen


def _paid_elsewhen(paid: Mapping[CohortKey, float | None], through: date | None, valuation: int) -> str | None:
    """What shows that the paid column stands at another date than the valuation, if anything does."""
    filled = [month for (month, _), amount in paid.items() if amount is not None]
    if through and month_of(through) != valuation:
        return f"runs to {month_name(month_of(through))}"
    if any(amount for (month, _), amount in paid.items() if month > valuation):
        return "has claims on later underwriting months"
    if filled and not through and any(max(filled) < month <= valuation for month, _ in paid):
        return f"stops at {month_name(max(filled))}"
    return None
