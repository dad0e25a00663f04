"""The slope in use, from its table or from a first-year ratio and steps."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.data.tables import Table
from app.engines.durational.slope import stepped
from app.exhibits.formulas import table_cell
from app.findings import InputError
from app.studies.durational.assumptions import SteppedSlope

ALL_YEARS = 0  # the starting year of a scale that names none


@dataclass(frozen=True)
class Level:
    ratio: float
    formula: str


@dataclass(frozen=True)
class Slope:
    scales: Mapping[int, Mapping[int, Level]]  # by the calendar year from which each holds, then by duration
    table: Table | None

    def column(self, start: int) -> str:
        """The scale's column in the slope exhibit."""
        return "expected_loss_ratio" if len(self.scales) == 1 else f"from_{start}"

    def locate(self, year: int, duration: int) -> tuple[int, int]:
        """The scale and duration that serve a cell. A scale holds until the next, and is level after its end."""
        start = max((each for each in self.scales if each <= year), default=None)
        if start is not None and (held := min(duration, max(self.scales[start]))) in self.scales[start]:
            return start, held
        message = f"The slope has no loss ratio for duration {duration} in {year}."
        raise InputError.of("slope-missing", message, "Add it.", **(self.table.place() if self.table else {}))

    def ratio(self, year: int, duration: int) -> float:
        start, held = self.locate(year, duration)
        return self.scales[start][held].ratio

    def reference(self, year: int, duration: int) -> str:
        start, held = self.locate(year, duration)
        return f"[slope!{self.column(start)}@{held}]"


def slope_in_use(table: Table | None, given: SteppedSlope, oldest: int) -> Slope:
    """`oldest` is the highest duration that will be asked for."""
    if given.first_year_ratio is not None:
        return Slope(_stepped(given, given.first_year_ratio, oldest), None)
    if not table:
        message = "There is no slope: the loss ratio expected at each policy duration."
        remedy = "Set a first-year ratio and steps, or add slope.csv with the columns duration, expected_loss_ratio."
        raise InputError.of("assumption-needed", message, remedy, table="slope")
    scales: dict[int, dict[int, Level]] = {}
    for index, row in enumerate(table.rows()):
        level = Level(row["expected_loss_ratio"], table_cell("slope", "expected_loss_ratio", index))
        scales.setdefault(row.get("calendar_year", ALL_YEARS), {})[row["duration"]] = level
    return Slope(dict(sorted(scales.items())), table)


def _stepped(given: SteppedSlope, first: float, oldest: int) -> dict[int, dict[int, Level]]:
    durations = (given.last_duration or max(oldest, len(given.steps) + 1)) if given.steps else 1
    starts = {ALL_YEARS: (first, "[$slope.first_year_ratio]")}
    for year, ratio in sorted(given.first_year_ratios.items()):
        starts[int(year)] = ratio, f"[$slope.first_year_ratios.{year}]"
    scales = {}
    for start, (ratio, formula) in starts.items():
        column = "expected_loss_ratio" if len(starts) == 1 else f"from_{start}"
        steps = (f"[{column}@^]*(1+[$slope.steps.{min(at, len(given.steps) - 1)}])" for at in range(durations - 1))
        levels = map(Level, stepped(ratio, given.steps, durations), (formula, *steps))
        scales[start] = dict(enumerate(levels, 1))
    return scales
