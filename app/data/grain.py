"""A statement's figures at a coarser grain: longer origin periods, and fewer evaluations."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from math import fsum
from typing import Self

from app.data.periods import origin_label
from app.data.statements import PRIOR, TOTAL, Statement, StatementValue, age_at, month_index, origin_period
from app.findings import Finding

Place = tuple[str, int]  # origin and evaluation
PERIODS = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}


@dataclass(frozen=True)
class Regrouping:
    """Which origins make each longer one, and which evaluations are kept."""

    members: dict[str, list[str]]
    evaluations: frozenset[int]
    year_end_month: int

    @classmethod
    def of(cls, places: Collection[Place], year_end: int, origin_months: int | None, step: int | None) -> Self:
        """Raises ValueError, with a sentence, for origins shorter than the data's. The last evaluation is kept."""
        dated = [place for place in places if place[0] not in (PRIOR, TOTAL)]
        periods = {origin: origin_period(origin, year_end) for origin, _ in dated}
        own = max((months for _, months in periods.values()), default=1)
        months = origin_months or own
        if months < own:
            raise ValueError(f"The origins are {PERIODS[own]}s, and cannot be split into {PERIODS[months]}s.")
        step = step or months
        if step > months:
            raise ValueError(f"Origins by {PERIODS[months]} cannot be developed by {PERIODS[step]}.")
        members = defaultdict(list)
        for origin in sorted(periods, key=periods.__getitem__):
            members[origin_label(periods[origin][0], months, year_end)].append(origin)
        dates = {evaluation for _, evaluation in dated}
        last = max(dates, default=0)
        kept = {each for each in dates if (each % 100 - year_end) % step == 0}
        if len(kept) < 2:  # a history that is never valued at a period's end keeps step with its last date
            kept = {each for each in dates if (month_index(last) - month_index(each)) % step == 0}
        return cls(dict(members), frozenset({*kept, last}), year_end)

    def parts(self, item: str, places: Collection[Place]) -> dict[Place, list[Place]]:
        """The places that add up to each of one item's new ones. A sum that lacks a part is missing.

        Premium and exposure stand until they are restated, as does an amount at the triangle's last age.
        """
        dates = defaultdict(list)
        for origin, evaluation in sorted(places):
            dates[origin].append(evaluation)
        ages = (self._age(origin, each[-1]) for origin, each in dates.items() if origin not in (PRIOR, TOTAL))
        last_age, stands = max(ages, default=0), item.startswith(("premium", "exposure"))

        def part(origin: str, evaluation: int) -> Place | None:
            before = bisect(dates[origin], evaluation)
            seen = dates[origin][before - 1] if before else None
            usable = seen and (seen == evaluation or stands or self._age(origin, seen) == last_age)
            return (origin, seen) if seen and usable else None

        made = {place: [place] for place in places if place[0] in (PRIOR, TOTAL) and place[1] in self.evaluations}
        for label, members in self.members.items():
            seen = {evaluation for origin in members for evaluation in dates[origin]}
            wanted = seen & self.evaluations | ({max(seen)} if seen and stands else set())
            for evaluation in sorted(wanted):
                found = [part(origin, evaluation) for origin in members if self._age(origin, evaluation) > 0]
                if found and all(found):
                    made[label, evaluation] = [each for each in found if each]
        return made

    def short_origins(self) -> list[str]:
        """The new origins, but for the latest, that lack some of their periods."""
        return [
            label
            for label, members in list(self.members.items())[:-1]
            if sum(origin_period(each)[1] for each in members) < origin_period(label)[1]
        ]

    def _age(self, origin: str, evaluation: int) -> int:
        return age_at(origin, evaluation, self.year_end_month)


def summed(place: Place, values: Iterable[StatementValue]) -> StatementValue:
    """Their sum at a new place. It points to the cell of the last."""
    *others, last = values
    amount = fsum(each.value for each in (*others, last))
    return last._replace(origin=place[0], evaluation=place[1], value=amount)


def coarser(statement: Statement, origin_months: int | None, development_months: int | None = None) -> Statement:
    """The statement by longer origins, developed by `development_months` or else by their own length.

    Ratios cannot be added, and are left out. Raises ValueError as `Regrouping.of` does.
    """
    by_item: dict[tuple[str, str], dict[Place, StatementValue]] = defaultdict(dict)
    for value in statement.values:
        if "_ratio_" not in value.item:
            by_item[value.part, value.item][value.origin, value.evaluation] = value
    places = {place for held in by_item.values() for place in held if place[1] <= statement.valuation}
    grouping = Regrouping.of(places, statement.year_end_month, origin_months, development_months)
    values = tuple(
        summed(place, (held[each] for each in parts))
        for (_, item), held in by_item.items()
        for place, parts in grouping.parts(item, held).items()
    )
    if {each.key for each in values} == {(*item, *place) for item, held in by_item.items() for place in held}:
        return statement
    months = origin_period(next(iter(grouping.members)))[1]
    message = f"The origins were summed by {PERIODS[months]} and developed by {PERIODS[development_months or months]}."
    if short := grouping.short_origins():
        message += f" The data has only part of {', '.join(short)}."
    finding = Finding(severity="warning" if short else "info", code="coarser-grain", message=message)
    return replace(statement, values=values, findings=(*statement.findings, finding))
