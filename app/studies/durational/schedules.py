"""The outlook under future rate increases: those scheduled, and the level one that meets the targets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from app.engines.durational.increases import Raised, level_increase, raised
from app.findings import InputError
from app.studies.durational.outlook import Outlook


@dataclass(frozen=True)
class Schedule:
    key: Literal["scheduled", "level"]
    years: Sequence[Raised]
    outlook: Outlook  # with these increases and their lapses


def level_years(outlook: Outlook) -> int:
    return min(outlook.given.level_increase_years or outlook.given.years, outlook.given.years)


def _after(outlook: Outlook, key: Literal["scheduled", "level"], increases: Sequence[float]) -> Schedule:
    years = raised(outlook.future_years, increases, outlook.given.lapses)
    return Schedule(key, years, replace(outlook, future_years=[each.year for each in years]))


def _scheduled(outlook: Outlook) -> Schedule | None:
    given, years = outlook.given.increases, [str(each.year) for each in outlook.future_years]
    if outside := sorted(set(given) - set(years)):
        message = f"An increase is scheduled for {outside[0]}, but the projection runs from {years[0]} to {years[-1]}."
        remedy = "Correct the year. A past increase belongs in the rate history."
        raise InputError.of("increase-outside-projection", message, remedy, field="projection.increases")
    return _after(outlook, "scheduled", [given.get(year, 0.0) for year in years]) if given else None


def _level(outlook: Outlook) -> Schedule | None:
    count = level_years(outlook)

    def at(increase: float) -> Schedule:
        return _after(outlook, "level", [increase] * count + [0.0] * (outlook.given.years - count))

    def slack(increase: float) -> float:
        return min((test.ratio or 0.0) - test.minimum for test in at(increase).outlook.tests)

    found = level_increase(slack) if outlook.governing else None
    return None if found is None else at(found)


def schedules(outlook: Outlook | None) -> dict[str, Schedule]:
    """Those that there are, by key."""
    return {each.key: each for each in (_scheduled(outlook), _level(outlook)) if each} if outlook else {}
