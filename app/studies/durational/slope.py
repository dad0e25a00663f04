"""The slope in use, from its table or from a first-year ratio and steps."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.data.tables import Table
from app.engines.durational.slope import stepped
from app.exhibits.build import Selectable
from app.exhibits.formulas import table_cell
from app.findings import InputError
from app.studies.durational.assumptions import SteppedSlope
from app.studies.selection import Selected

ALL_YEARS = 0  # the starting year of a scale that names none


def in_use(cell: Selectable) -> float:
    """The figure of a cell that always has one."""
    assert cell.value is not None
    return cell.value


@dataclass(frozen=True)
class Slope:
    scales: Mapping[int, Mapping[int, Selectable]]  # by the calendar year from which each holds, then by duration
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
        return in_use(self.scales[start][held])

    def reference(self, year: int, duration: int) -> str:
        start, held = self.locate(year, duration)
        return f"[slope!{self.column(start)}@{held}]"


def slope_in_use(table: Table | None, given: SteppedSlope, chosen: Selected, oldest: int) -> Slope:
    """The slope with its selections. `oldest` is the highest duration that will be asked for."""
    if given.first_year_ratio is not None:
        slope = Slope(_stepped(given, chosen, given.first_year_ratio, oldest), None)
    elif table:
        slope = Slope(_listed(table, chosen), table)
    else:
        message = "There is no slope: the loss ratio expected at each policy duration."
        remedy = "Set a first-year ratio and steps, or add slope.csv with the columns duration, expected_loss_ratio."
        raise InputError.of("assumption-needed", message, remedy, table="slope")
    chosen.refuse_unknown("selected_slope", [_key(start, at) for start, scale in slope.scales.items() for at in scale])
    return slope


def _key(start: int, duration: int) -> str:
    return str(duration) if start == ALL_YEARS else f"{start}-{duration}"


def _listed(table: Table, chosen: Selected) -> dict[int, dict[int, Selectable]]:
    scales: dict[int, dict[int, Selectable]] = {}
    for index, row in enumerate(table.rows()):
        start, duration = row.get("calendar_year", ALL_YEARS), row["duration"]
        given = row["expected_loss_ratio"], table_cell("slope", "expected_loss_ratio", index)
        scales.setdefault(start, {})[duration] = chosen.over("selected_slope", _key(start, duration), *given, "factor")
    return dict(sorted(scales.items()))


def _stepped(given: SteppedSlope, chosen: Selected, first: float, oldest: int) -> dict[int, dict[int, Selectable]]:
    durations = (given.last_duration or max(oldest, len(given.steps) + 1)) if given.steps else 1
    starts = {ALL_YEARS: (first, "[$slope.first_year_ratio]")}
    for year, ratio in sorted(given.first_year_ratios.items()):
        starts[int(year)] = ratio, f"[$slope.first_year_ratios.{year}]"
    scales = {}
    for start, opening in starts.items():
        column = "expected_loss_ratio" if len(starts) == 1 else f"from_{start}"
        scale = scales[start] = {1: chosen.over("selected_slope", _key(start, 1), *opening, "factor")}
        for duration in range(2, durations + 1):
            at = min(duration - 2, len(given.steps) - 1)
            _, ratio = stepped(in_use(scale[duration - 1]), given.steps[at:], 2)
            formula = f"[{column}@^]*(1+[$slope.steps.{at}])"
            scale[duration] = chosen.over("selected_slope", _key(start, duration), ratio, formula, "factor")
    return scales
