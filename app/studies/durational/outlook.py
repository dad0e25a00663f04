"""The block's future: persistency, the projection, and the loss ratio tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum
from typing import Literal

from app.engines.durational import projection as engine
from app.engines.durational.persistency import Cell, Estimate, estimate
from app.engines.durational.projection import Values, Year
from app.exhibits.build import Selectable, ratio
from app.exhibits.formulas import table_cell
from app.findings import InputError
from app.studies.durational.assumptions import Projection
from app.studies.durational.block import Block
from app.studies.durational.slope import in_use


@dataclass(frozen=True)
class Persistency:
    estimates: Mapping[int, Estimate]
    selected: Mapping[int, Selectable]
    source: Literal["assumptions", "table", "estimate"]

    def serving(self, duration: int) -> int:
        """A duration with no rate of its own takes the nearest earlier one, or else the first."""
        return max((each for each in self.selected if each <= duration), default=min(self.selected))

    def rate(self, duration: int) -> float:
        return in_use(self.selected[self.serving(duration)])


@dataclass(frozen=True)
class LossRatioTest:
    key: str
    title: str
    ratio: float | None
    minimum: float
    change: float | None

    @property
    def is_met(self) -> bool:
        return self.ratio is not None and self.ratio >= self.minimum - 1e-12


@dataclass(frozen=True)
class Outlook:
    given: Projection
    experience_years: Sequence[int]
    experience_ratio: float | None
    actual_to_expected: float
    premium: Mapping[Cell, float]
    expected: Mapping[Cell, float]
    past_years: Sequence[Year]
    future_years: Sequence[Year]

    @property
    def past(self) -> Values:
        return engine.with_interest(self.past_years)

    @property
    def future(self) -> Values:
        return engine.with_interest(self.future_years)

    @property
    def lifetime(self) -> Values:
        return engine.with_interest([*self.past_years, *self.future_years])

    @property
    def tests(self) -> list[LossRatioTest]:
        """Those that the assumptions ask for."""
        past, future, lifetime, tests = self.past, self.future, self.lifetime, []
        if target := self.given.lifetime_target:
            change = engine.change_for_lifetime_target(past, future, target)
            tests.append(LossRatioTest("lifetime", "Lifetime loss ratio", loss_ratio(lifetime), target, change))
        if target := self.given.future_target:
            change = engine.change_for_future_target(future, target)
            tests.append(LossRatioTest("future", "Future loss ratio", loss_ratio(future), target, change))
        if self.given.require_expected_claims:
            now, change = ratio(future.claims, future.expected), engine.change_for_expected_claims(future)
            tests.append(LossRatioTest("expected", "Future actual to expected", now, 1.0, change))
        return tests

    @property
    def governing(self) -> LossRatioTest | None:
        """Every test is a minimum, so the smallest change meets them all. None while any is undefined."""
        tests = self.tests
        if not tests or any(test.change is None for test in tests):
            return None
        return min(tests, key=lambda test: test.change or 0.0)

    @property
    def rate_change(self) -> float | None:
        """None also where not even giving the cover away would meet a target."""
        change = self.governing.change if self.governing else None
        return change if change is not None and change > -1 else None


def loss_ratio(values: Values) -> float | None:
    return ratio(values.claims, values.premium)


def select_persistency(block: Block) -> Persistency:
    estimates = estimate({cell: given.amount * block.on_level[cell[0]] for cell, given in block.premium.items()})
    chosen, table = block.assumptions.selected_persistency, block.data.tables.get("persistency")
    rates = block.projection.persistency if block.projection else []

    def cell(duration: int, computed: float | None, formula: str = "[estimated]") -> Selectable:
        return chosen.over("selected_persistency", duration, computed, formula, "percent")

    cells = {duration: cell(duration, each.persistency) for duration, each in estimates.items()}
    if rates:
        cells = {duration: cells.get(duration) or cell(duration, None) for duration in range(1, len(rates) + 1)}
        for at, rate in enumerate(rates):
            if cells[at + 1].selected is None:
                cells[at + 1] = replace(cells[at + 1], selected=rate, path=f"projection.persistency.{at}")
    elif table:
        cells = {
            row["duration"]: cell(row["duration"], row["persistency"], table_cell("persistency", "persistency", index))
            for index, row in enumerate(table.rows())
        }
    for duration in sorted(set(map(int, chosen.typed)) - set(cells)):
        earlier = max((each for each in cells if each < duration), default=0)
        cells[duration] = cell(duration, cells[earlier].value if earlier else None, f"[selected@{earlier}]")
    return Persistency(estimates, cells, "assumptions" if rates else "table" if table else "estimate")


def at_current_level(block: Block, year: int, trend: float) -> tuple[float, float]:
    """A past year's actual claims trended to the valuation year, and those expected of it at current rates."""
    claims = (block.actual(year) or 0.0) * (1 + trend) ** (block.valuation_year - year)
    return claims, block.expected_of(block.compared(year)) * block.on_level[year]


def project(block: Block, given: Projection, persistency: Persistency) -> Outlook:
    if not persistency.selected:
        message = "Persistency cannot be estimated: no issue year has premium in two calendar years running."
        raise InputError.of("no-persistency", message, "Enter it.", field="projection.persistency")
    now = block.valuation_year
    used = [year for year in block.years if block.actual(year) is not None][-(given.experience_years or 0) :]
    levelled = [at_current_level(block, year, given.trend) for year in used]
    experience = ratio(fsum(claims for claims, _ in levelled), fsum(due for _, due in levelled))
    selected = next(each for each in (given.actual_to_expected, experience, 1.0) if each is not None)
    in_force = {
        duration: block.premium[year, duration].amount * block.on_level[now] for year, duration in block.cells(now)
    }
    premium = engine.run_off(in_force, now, given.years, persistency.rate)
    expected = {cell: amount * block.slope.ratio(*cell) for cell, amount in premium.items()}
    incomplete = {year for year, _ in block.without_claims}
    past, future = [], []
    for year in block.years:
        cells, claims = block.cells(year), None if year in incomplete else block.actual(year) or 0.0
        weight = engine.weight(year, now, given.interest)
        past.append(Year(year, block.premium_of(cells), block.expected_of(cells), claims, weight))
    for ahead in range(1, given.years + 1):
        cells = [(now + ahead, duration + ahead) for duration in in_force]
        earned, due = fsum(premium[cell] for cell in cells), fsum(expected[cell] for cell in cells)
        claims = engine.trended(due, selected, given.trend, ahead)
        future.append(Year(now + ahead, earned, due, claims, engine.weight(now + ahead, now, given.interest)))
    return Outlook(given, used, experience, selected, premium, expected, past, future)
