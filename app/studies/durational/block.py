"""The block's past: premium, expected and actual claims by calendar year and duration."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import accumulate, pairwise
from math import fsum
from operator import mul

from app.data.dataset import Dataset
from app.data.tables import Table
from app.engines.durational.persistency import Cell
from app.engines.pricing.parallelogram import share_written_before
from app.engines.rate_level.on_level import months_from
from app.exhibits.formulas import table_cell
from app.findings import InputError
from app.studies.durational.assumptions import DurationalAssumptions, Projection
from app.studies.durational.slope import Slope, slope_in_use


@dataclass(frozen=True)
class Given:
    amount: float
    formula: str


@dataclass(frozen=True)
class Block:
    data: Dataset
    assumptions: DurationalAssumptions
    projection: Projection | None
    premium: Mapping[Cell, Given]  # up to the valuation year
    slope: Slope
    claims: Mapping[Cell, Given]  # where they are given by duration
    yearly_claims: Mapping[int, Given]  # where they are given by year alone

    @cached_property
    def years(self) -> list[int]:
        return sorted({year for year, _ in self.premium})

    @cached_property
    def durations(self) -> list[int]:
        return sorted({duration for _, duration in (*self.premium, *self.claims)})

    @property
    def valuation_year(self) -> int:
        return self.years[-1]

    @cached_property
    def expected(self) -> dict[Cell, float]:
        return {cell: given.amount * self.slope.ratio(*cell) for cell, given in self.premium.items()}

    @cached_property
    def rate_changes(self) -> dict[int, tuple[date, float]]:
        """Those in force by the end of the valuation year, in order, by their row in the rate history."""
        table = self.data.tables.get("rate_history")
        rows = enumerate(
            zip(table.columns["effective_date"], table.columns["rate_change"], strict=True) if table else ()
        )
        return {
            at: change for at, change in sorted(rows, key=lambda row: row[1]) if change[0].year <= self.valuation_year
        }

    def share_before(self, effective: date, year: int) -> float:
        """The share of a year's premium that a rate change did not reach."""
        at_renewal = self.projection is not None and self.projection.changes_at_renewal
        return share_written_before(months_from(year, effective), by_policy=not at_renewal)

    @cached_property
    def rate_levels(self) -> list[float]:
        """The index before any change, and after each."""
        return list(accumulate((1 + change for _, change in self.rate_changes.values()), mul, initial=1.0))

    def portions(self, year: int) -> list[float]:
        """The share of a year's premium at each rate level."""
        edges = (0.0, *(self.share_before(effective, year) for effective, _ in self.rate_changes.values()), 1.0)
        return [end - start for start, end in pairwise(edges)]

    @cached_property
    def on_level(self) -> dict[int, float]:
        """By year, the factor that brings its premium to current rates."""
        levels = self.rate_levels
        return {year: levels[-1] / fsum(map(mul, self.portions(year), levels)) for year in self.years}

    @cached_property
    def without_claims(self) -> list[Cell]:
        """The cells with premium whose actual claims are not known."""
        unknown = (cell for cell in self.premium if cell not in self.claims and cell[0] not in self.yearly_claims)
        return [cell for cell in unknown if self.premium[cell].amount]

    @property
    def has_claims(self) -> bool:
        return bool(self.claims or self.yearly_claims)

    def cells(self, year: int | None = None, duration: int | None = None) -> list[Cell]:
        return [cell for cell in self.premium if year in (None, cell[0]) and duration in (None, cell[1])]

    def premium_of(self, cells: Iterable[Cell]) -> float:
        return fsum(self.premium[cell].amount for cell in cells)

    def expected_of(self, cells: Iterable[Cell]) -> float:
        return fsum(self.expected[cell] for cell in cells)

    def compared(self, year: int | None = None, duration: int | None = None) -> list[Cell]:
        """The cells with premium whose actual claims are known, to which those claims are compared."""
        return [cell for cell in self.cells(year, duration) if cell in self.claims or cell[0] in self.yearly_claims]

    def actual(self, year: int | None = None, duration: int | None = None) -> float | None:
        """The claims given; None if there are none."""
        found = [each for (y, d), each in self.claims.items() if year in (None, y) and duration in (None, d)]
        found += [each for y, each in self.yearly_claims.items() if year in (None, y) and duration is None]
        return fsum(each.amount for each in found) if found else None


def _by_cell(table: Table, column: str) -> dict[Cell, Given]:
    return {
        (row["calendar_year"], row["duration"]): Given(row[column], table_cell(table.name, column, index))
        for index, row in enumerate(table.rows())
        if row.get(column) is not None
    }


def claims_table(data: Dataset) -> Table:
    """A table of their own outranks a column beside the premium."""
    return data.tables.get("actual_claims") or data.tables["premium"]


def open_block(data: Dataset, assumptions: DurationalAssumptions) -> Block:
    every = _by_cell(data.tables["premium"], "premium")
    if not every:
        raise data.tables["premium"].error("empty-table", "The premium table has no rows.", "Add them.")
    last = assumptions.valuation_date.year if assumptions.valuation_date else max(every)[0]
    premium = {cell: given for cell, given in sorted(every.items()) if cell[0] <= last}
    if not premium:
        message = f"There is no premium by the end of {last}: the first year is {min(every)[0]}."
        raise InputError.of("nothing-by-valuation", message, "Choose a later valuation date.", field="valuation_date")
    looks_ahead = (
        data.tables.get("persistency") or data.tables.get("rate_history") or assumptions.selected_persistency.typed
    )
    projection = assumptions.projection or (Projection() if looks_ahead else None)
    oldest = max(duration for _, duration in premium) + (projection.years if projection else 0)
    slope = slope_in_use(data.tables.get("slope"), assumptions.slope, assumptions.selected_slope, oldest)
    table, years = claims_table(data), {year for year, _ in premium}
    for index, year in enumerate(table.columns["calendar_year"]):
        if year <= last and year not in years:
            message = f"There are claims for {year}, but no premium."
            remedy = "Correct the year, add its premium, or set an earlier valuation date."
            raise table.error("claims-without-premium", message, remedy, index, "calendar_year")
    if "duration" in table.columns:
        claims = {cell: given for cell, given in _by_cell(table, "actual_claims").items() if cell[0] in years}
        return Block(data, assumptions, projection, premium, slope, claims, {})
    yearly = {
        row["calendar_year"]: Given(row["actual_claims"], table_cell(table.name, "actual_claims", index))
        for index, row in enumerate(table.rows())
        if row["calendar_year"] in years
    }
    return Block(data, assumptions, projection, premium, slope, {}, yearly)
