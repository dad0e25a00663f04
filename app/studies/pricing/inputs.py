"""The tables and the assumptions that an indication cannot do without, checked once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from app.data.dataset import Dataset
from app.data.tables import Table
from app.engines.pricing.parallelogram import on_level
from app.engines.rate_level.on_level import OnLevel, months_from
from app.engines.reserving.triangles import Floats
from app.exhibits.formulas import table_cell
from app.findings import Finding, InputError
from app.studies.pricing.assumptions import Filing, PricingAssumptions
from app.studies.pricing.development import Developed, develop

_ODD_CHANGE = 0.5
_LONGEST_WAIT = 36  # months from the experience to the new rates
_LEVEL_COLUMNS = {"on_level", "on_level_premium"}


@dataclass(frozen=True)
class Inputs:
    tables: Mapping[str, Table]  # those with rows
    filing: Filing
    years: list[int]
    rows: list[int]  # each year's index in the experience
    changes: list[tuple[date, float, int]]  # oldest first, each with its index in the rate history
    levels: list[OnLevel]  # by year; empty where the parallelogram is not used
    developed: Developed | None
    findings: list[Finding]

    @property
    def experience(self) -> Table:
        return self.tables["experience"]

    def has(self, column: str) -> bool:
        return column in self.experience.columns

    def column(self, name: str) -> tuple[Floats, list[str]]:
        """A column of the experience by year, with each cell's formula."""
        cells = self.experience.columns[name]
        formulas = [table_cell("experience", name, at) for at in self.rows]
        return np.array([cells[at] for at in self.rows], dtype=float), formulas

    def months_to(self, day: date) -> float:
        """From the end of the experience, to the nearest half month."""
        return months_from(self.years[-1], day) - self.filing.year_end_month


def needed(field: str, message: str, remedy: str = "Give it in the assumptions.") -> Finding:
    return Finding(severity="error", code="assumption-needed", message=message, remedy=remedy, field=field)


def read_inputs(data: Dataset, given: PricingAssumptions) -> Inputs:
    tables, filing = {name: table for name, table in data.tables.items() if len(table)}, given.filing
    if "experience" not in tables:
        raise data.tables["experience"].error("missing-year", "The experience has no rows.", "Add one for each year.")
    experience, history = tables["experience"], tables.get("rate_changes")
    rows = sorted(range(len(experience)), key=experience.columns["year"].__getitem__)
    years = [experience.columns["year"][at] for at in rows]
    dated = enumerate(history.rows() if history else ())
    changes = sorted((row["effective_date"], row["rate_change"], at) for at, row in dated)
    findings = [
        *_experience_faults(experience, rows, filing),
        *_date_findings(years[-1], filing),
        *_lacking(tables, given),
    ]
    findings += _change_findings(history, changes, filing) if history else ()
    if errors := [each for each in findings if each.severity == "error"]:
        raise InputError(*errors)
    as_given = given.premium.at_current_rates or _LEVEL_COLUMNS & experience.columns.keys()
    levels = []
    if changes and "earned_premium" in experience.columns and not as_given:
        steps, term, month = [each[:2] for each in changes], filing.policy_term_months, filing.year_end_month
        starts = [date(year - (month < 12), month % 12 + 1, 1) for year in years]
        levels = [on_level(steps, start, 12, term, filing.years == "policy") for start in starts]
    elif history and as_given:
        message = "The premium at current rates is given, so the rate history is not applied to it."
        findings.append(history.finding("warning", "table-unused", message, "Keep one of the two."))
    triangle = tables.get("reported_triangle")
    if triangle and given.losses.at_ultimate:
        message = "The losses are said to be ultimate, so the triangle is not used."
        findings.append(triangle.finding("warning", "table-unused", message, "Keep one of the two."))
    developed = develop(triangle, given) if triangle and not given.losses.at_ultimate else None
    return Inputs(tables, filing, years, rows, changes, levels, developed, findings)


def _experience_faults(table: Table, rows: Sequence[int], filing: Filing) -> Iterator[Finding]:
    columns = table.columns
    for before, after in pairwise(rows):
        first, last = columns["year"][before] + 1, columns["year"][after] - 1
        if first <= last:
            message = f"The experience has no row for {first if first == last else f'{first} to {last}'}."
            remedy = "Add it before this row. To leave a year out, give it a weight of 0."
            yield table.finding("error", "missing-year", message, remedy, after, "year")
    if filing.method == "pure_premium" and "earned_exposure" not in columns:
        message, remedy = "The pure premium method needs earned exposure.", "Add it, or use the loss ratio method."
        yield table.finding("error", "missing-column", message, remedy, column="earned_exposure")
    if filing.method == "loss_ratio" and not {"earned_premium", "on_level_premium"} & columns.keys():
        remedy = "Add earned_premium to the experience, or choose the pure premium method."
        yield needed("filing.method", "The loss ratio method needs premium, and the experience has none.", remedy)
    for at, row in enumerate(table.rows()):
        for name in ("earned_premium", "on_level_premium", "earned_exposure"):
            if row.get(name, 1) < 1e-9:
                message = f"The experience has no {name.rpartition('_')[2]} for {row['year']}."
                yield table.finding("error", "no-premium", message, "Give it, or start at a later year.", at, name)
        if row.get("catastrophe_losses", 0) + row.get("large_losses", 0) > row["loss_alae"] * (1 + 1e-12):
            message = f"The catastrophe and large losses of {row['year']} are more than all its losses."
            yield table.finding("error", "out-of-range", message, "Include them in the losses.", at, "loss_alae")


def _date_findings(latest: int, filing: Filing) -> Iterator[Finding]:
    if filing.effective_date is None:
        return
    months = months_from(latest, filing.effective_date) - filing.year_end_month
    if not 0 <= months <= _LONGEST_WAIT:
        when = "before" if months < 0 else f"{months / 12:.1f} years after"
        yield Finding(
            severity="error" if months < -12 else "warning",
            code="odd-effective-date",
            message=f"The new rates take effect on {filing.effective_date}, {when} the experience ends in {latest}.",
            remedy="Check the date, since the trends run to it.",
            field="filing.effective_date",
        )


def _lacking(tables: Mapping[str, Table], given: PricingAssumptions) -> Iterator[Finding]:
    columns = tables["experience"].columns.keys()
    if given.filing.effective_date is None:
        yield needed("filing.effective_date", "The date on which the new rates take effect is needed.")
    levelled = given.premium.at_current_rates or "rate_changes" in tables or _LEVEL_COLUMNS & columns
    if "earned_premium" in columns and not levelled:
        remedy = "Add rate_changes.csv with effective_date and rate_change, or say that it is at current rates."
        yield needed("premium.at_current_rates", "Nothing brings the premium to current rates.", remedy)
    if not (given.losses.at_ultimate or "reported_triangle" in tables or "development" in columns):
        remedy = "Add a reported triangle or a column of development factors, or say that they are ultimate."
        yield needed("losses.at_ultimate", "Nothing develops the losses to ultimate.", remedy)
    if given.expenses.variable is None and "expenses" not in tables:
        remedy = "Give them in the assumptions, or add expenses.csv with category, ratio and fixed_share."
        yield needed("expenses.variable", "The variable expenses are needed.", remedy)
    if given.expenses.profit is None:
        yield needed("expenses.profit", "The profit provision is needed, even if it is 0.")


def _change_findings(table: Table, changes: Sequence[tuple[date, float, int]], filing: Filing) -> Iterator[Finding]:
    for effective, change, at in changes:
        said = f"The rate history has a change of {change:g} on {effective}, which is {change:+,.0%}."
        meant = change - 1 if _ODD_CHANGE < change < 1.5 and change != 1 else change / 100
        remedy = f"If {meant * 100:+.4g}% is meant, write {meant:.4g} or {meant * 100:.4g}%."
        if abs(change) >= 1:
            remedy += " Enter a true rise of 100% or more in parts, on successive days." if change > 0 else ""
            finding = table.finding("error", "implausible-change", said, remedy, at, "rate_change")
            yield finding.model_copy(update={"found": change, "suggested": round(meant, 12)})
        elif abs(change) >= _ODD_CHANGE:
            yield table.finding("warning", "implausible-change", said, remedy, at, "rate_change")
        if effective.year < 1900:
            yield table.finding("error", "out-of-range", f"{effective} is too early.", "Correct it.", at)
        if filing.effective_date and effective >= filing.effective_date:
            message = f"The change of {effective} is not before the new rates, yet counts in the current level."
            yield table.finding("warning", "late-change", message, "Check both dates.", at, "effective_date")
