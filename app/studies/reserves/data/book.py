"""A book: one company's line at one valuation, as triangles on shared axes that remember their statement cells."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from app.cache import WORKINGS
from app.data.grain import Regrouping, summed
from app.data.statements import (
    PRIOR,
    TOTAL,
    Statement,
    StatementValue,
    age_at,
    line_title,
    origin_period,
    size_of_units,
)
from app.engines.reserving.triangles import Floats
from app.findings import InputError
from app.studies.reserves.data.recipes import (
    ADJUSTING_UNPAID,
    PER_ORIGIN,
    PER_ORIGIN_ITEMS,
    PRIOR_RESERVES,
    TRIANGLE_ITEMS,
    TRIANGLES,
    Basis,
    Item,
    Recipe,
    Term,
)
from app.studies.reserves.selections.dating import MONTHS, Periods

Place = tuple[str, int]  # origin and evaluation
Entries = Mapping[Item, Mapping[Place, tuple[int, StatementValue]]]  # each value with its statement's valuation
Parts = Mapping[tuple[Item, Place], list[tuple[int, StatementValue]]]  # behind each sum, at a coarser grain
AS_GIVEN = Periods()

T = TypeVar("T")


class Source(NamedTuple):
    """A statement value, added to or taken from a figure."""

    sign: int
    valuation: int
    value: StatementValue


def amount_of(sources: Sequence[Source]) -> float:
    """NaN where there are none."""
    return float(sum(source.sign * source.value.value for source in sources)) if sources else np.nan


@dataclass(frozen=True, eq=False)
class Book:
    """Triangles are named in `recipes.TRIANGLES`, and each is put together when first asked for."""

    company_code: str
    company_name: str
    line: str
    valuation: int  # YYYYMM
    units: str | None
    year_end_month: int
    origins: tuple[str, ...]  # oldest first
    ages: tuple[int, ...]  # months
    statements: tuple[Statement, ...]  # those drawn on, oldest first
    retired_origins: tuple[str, ...]  # in earlier statements only, and since folded into the Prior row
    empty_origins: tuple[str, ...]  # left out because they come before the first business
    _entries: Entries = field(repr=False)
    _cells: Mapping[Place, int] = field(repr=False)  # index into a flattened triangle
    origin_kind: str = "accident"  # or "report", "policy" or "underwriting"
    policy_months: int | None = None  # the policies' term, where it is given
    short_origins: tuple[str, ...] = ()  # at a coarser grain, those that the data has only part of
    _parts: Parts = field(default_factory=dict, repr=False)
    _triangles: dict[str, Floats | None] = field(default_factory=dict, repr=False)
    _grids: dict[Item, Floats] = field(default_factory=dict, repr=False)
    _usable: dict[str, list[Recipe]] = field(default_factory=dict, repr=False)

    def keep(self, key: Hashable, make: Callable[[], T]) -> T:
        """Something derived from the book, kept in the workings. What cannot give its size counts as five triangles."""
        return WORKINGS.get((self, key), make, 5_000 + 40 * len(self.origins) * len(self.ages))

    @property
    def title(self) -> str:
        line = "" if self.line == "unspecified" else line_title(self.line)
        return ", ".join(filter(None, [self.company_name or self.company_code, line])) or "Loss triangle"

    @property
    def is_dated(self) -> bool:
        """False where the origins are merely numbered."""
        return origin_period(self.origins[0], self.year_end_month)[0] >= 1000 * 12

    @cached_property
    def current_ages(self) -> tuple[int, ...]:
        """Each origin's age at the valuation."""
        return tuple(age_at(origin, self.valuation, self.year_end_month) for origin in self.origins)

    @cached_property
    def origin_months(self) -> int:
        """The length of an origin period."""
        return origin_period(self.origins[-1], self.year_end_month)[1]

    @property
    def term(self) -> int:
        """The months for which an origin goes on earning after it ends."""
        return (self.policy_months or 12) if self.origin_kind in ("policy", "underwriting") else 0

    @cached_property
    def years(self) -> Floats:
        """When each origin starts, in years after the first."""
        return (self.current_ages[0] - np.array(self.current_ages)) / 12

    def triangle(self, name: str) -> Floats | None:
        """Cumulative values over (origin, age), read-only, or None if the statements give no cell of it."""
        if name not in self._triangles:
            self._triangles[name] = self._assemble(name)
        return self._triangles[name]

    def per_origin(self, name: str) -> Floats | None:
        """Premium or exposure, as named in `recipes.PER_ORIGIN`."""
        sources = self.per_origin_sources(name)
        return np.array([amount_of(each) for each in sources]) if any(sources) else None

    def prior_reserve(self, basis: Basis) -> float:
        """The reserve on the Prior row, which is no origin; NaN where the statement has none."""
        return amount_of(self.prior_sources(basis))

    def sources(self, name: str, origin: int, age: int) -> list[Source]:
        """The statement values behind a triangle's cell, given by its indices; none if it is missing."""
        place = self._places.get(origin * len(self.ages) + age)
        return self.sources_at(name, place) if place else []

    def sources_at(self, name: str, place: Place) -> list[Source]:
        return self._first_complete(self._recipes(name), place)

    def per_origin_sources(self, name: str) -> list[list[Source]]:
        recipes = self._recipes(name)
        found: dict[str, list[Source]] = {}
        for place in sorted({place for recipe in recipes for place in self._entries[recipe[0].item]}, reverse=True):
            if not found.get(place[0]):
                found[place[0]] = self._first_complete(recipes, place)
        return [found.get(origin, []) for origin in self.origins]

    def prior_sources(self, basis: Basis) -> list[Source]:
        """Part 1 leaves the Prior row's nil columns blank, so there any one of a recipe's figures will do."""
        place = PRIOR, self.valuation
        for recipe in PRIOR_RESERVES[basis]:
            held = tuple(term for term in recipe if place in self._entries.get(term.item, ()))
            # Each blank names adjusting expense in its own way, and only the book's own can be nil by being blank.
            if any(term.item in ADJUSTING_UNPAID and term.item not in self._entries for term in recipe):
                continue
            if held == recipe or (recipe[0].item[0] == "detail" and any(_is_reserve(term) for term in held)):
                return self._first_complete([held], place)
        return []

    def has_item(self, part: str, item: str) -> bool:
        return (part, item) in self._entries

    @cached_property
    def _places(self) -> dict[int, Place]:
        return {cell: place for place, cell in self._cells.items()}

    def _recipes(self, name: str) -> list[Recipe]:
        if name not in self._usable:
            held = self._entries
            self._usable[name] = [
                tuple(term for term in recipe if term.item in held)
                for recipe in TRIANGLES.get(name) or PER_ORIGIN[name]
                if recipe[0].item in held and all(term.optional or term.item in held for term in recipe)
            ]
        return self._usable[name]

    def _first_complete(self, recipes: Sequence[Recipe], place: Place) -> list[Source]:
        for recipe in recipes:
            try:
                return [
                    Source(term.sign, *part)
                    for term in recipe
                    for part in self._parts.get((term.item, place)) or [self._entries[term.item][place]]
                ]
            except KeyError:
                continue
        return []

    def _assemble(self, name: str) -> Floats | None:
        values: Floats | None = None
        for first, *others in self._recipes(name):
            made = self._grid(first.item)
            for term in others:
                made = made + self._grid(term.item) if term.sign > 0 else made - self._grid(term.item)
            if others:
                made = made.round(9)  # so that decimal amounts which cancel leave exactly zero
            values = made if values is None else np.where(np.isnan(values), made, values)
        if values is None or np.isnan(values).all():
            return None
        values.flags.writeable = False
        return values

    def _grid(self, item: Item) -> Floats:
        if item not in self._grids:
            size = len(self.origins) * len(self.ages)
            flat, cell_of = [np.nan] * (size + 1), self._cells.get
            for place, (_, stated) in self._entries[item].items():
                flat[cell_of(place, size)] = stated.value  # the spare last cell takes what is off the axes
            self._grids[item] = np.array(flat[:size], dtype=float).reshape(len(self.origins), len(self.ages))
        return self._grids[item]


def _is_reserve(term: Term) -> bool:
    return term.sign > 0 and not term.item[1].startswith("aoe_")


def unit_size(book: Book) -> int:
    """What turns the book's amounts into whole currency, in which averages per claim are shown."""
    return size_of_units(book.units)


def assemble_book(
    statements: Sequence[Statement],
    valuation_year: int | None = None,
    trim: bool = True,
    valuation: int | None = None,
    periods: Periods = AS_GIVEN,
) -> Book:
    """One company and line as it stood in `valuation_year` (or at `valuation`), by default at its latest statement.

    Where statements overlap the later one stands. The origins are those of the latest one. With `trim`, a book that
    has carried amounts starts at its first origin with any business.
    """
    ordered = sorted(statements, key=lambda statement: statement.valuation)
    cutoff = valuation or _cutoff(ordered[-1], valuation_year)
    used = _standing(ordered, cutoff)
    newest = used[-1]
    entries = _entries(used, cutoff)
    grouping = _grouping(entries, newest.year_end_month, periods)
    entries, parts = _regrouped(entries, grouping) if grouping else (entries, {})
    renamed = {each: label for label, members in grouping.members.items() for each in members} if grouping else {}
    places = {place for item, held in entries.items() if item in TRIANGLE_ITEMS for place in held}
    age_of = {place: age_at(*place, newest.year_end_month) for place in places if place[0] not in (PRIOR, TOTAL)}
    age_of = {place: age for place, age in age_of.items() if age > 0}
    if not age_of:
        raise _no_losses(ordered, valuation_year)

    every = sorted({origin for origin, _ in age_of}, key=lambda origin: origin_period(origin, newest.year_end_month))
    first_current = _first_current(every, used, renamed)
    first = _first_with_business(every, first_current, entries) if trim else first_current
    rows = {origin: row for row, origin in enumerate(every[first:])}
    age_of = {place: age for place, age in age_of.items() if place[0] in rows}
    columns = {age: column for column, age in enumerate(sorted(set(age_of.values())))}
    with_business = _with_business(entries) if first_current else set()
    return Book(
        company_code=newest.company_code,
        company_name=next((each.company_name for each in reversed(ordered) if each.company_name), ""),
        line=newest.line,
        valuation=max(evaluation for _, evaluation in age_of),
        units=_units(used, entries),
        year_end_month=newest.year_end_month,
        origins=tuple(rows),
        ages=tuple(columns),
        statements=tuple(used),
        retired_origins=tuple(origin for origin in every[:first_current] if origin in with_business),
        empty_origins=tuple(every[first_current:first]),
        _entries=entries,
        _cells={place: rows[place[0]] * len(columns) + columns[age] for place, age in age_of.items()},
        origin_kind=periods.kind or _stated_kind(used),
        policy_months=periods.policy_months,
        short_origins=tuple(each for each in grouping.short_origins() if each in rows) if grouping else (),
        _parts=parts,
    )


def _stated_kind(statements: Sequence[Statement]) -> str:
    said = (each.found for statement in statements[::-1] for each in statement.findings if each.code == "origin-kind")
    return str(next(said, "accident"))


def _grouping(entries: Entries, year_end_month: int, periods: Periods) -> Regrouping | None:
    if not periods.grain and not periods.development_grain:
        return None
    places = {place for item, held in entries.items() if item in TRIANGLE_ITEMS for place in held}
    months, step = (MONTHS.get(each or "") for each in (periods.grain, periods.development_grain))
    try:
        return Regrouping.of(places, year_end_month, months, step)
    except ValueError as error:
        remedy = "Choose longer origin periods, or leave the view empty."
        raise InputError.of("impossible-grain", str(error), remedy, field="periods.grain") from None


def _regrouped(entries: Entries, grouping: Regrouping) -> tuple[Entries, Parts]:
    """The entries at a coarser grain, and the values behind each."""
    made: dict[Item, dict[Place, tuple[int, StatementValue]]] = defaultdict(dict)
    parts = {}
    for item, held in entries.items():
        for place, members in grouping.parts(item[1], held).items():
            parts[item, place] = found = [held[each] for each in members]
            made[item][place] = found[-1][0], summed(place, (value for _, value in found))
    return dict(made), parts


def _cutoff(latest: Statement, valuation_year: int | None) -> int:
    if valuation_year is None or valuation_year == latest.year:
        return latest.valuation
    return valuation_year * 100 + latest.year_end_month


def _standing(ordered: Sequence[Statement], cutoff: int) -> list[Statement]:
    """The statements made by the cutoff. If none is of its date, the next one lends its earlier evaluations."""
    made = [statement for statement in ordered if statement.valuation <= cutoff]
    if made and made[-1].valuation == cutoff:
        return made
    since = made[-1].valuation if made and made[-1].year == cutoff // 100 else 0
    for later in ordered[len(made) :]:
        if any(since < value.evaluation <= cutoff and value.key[:2] in TRIANGLE_ITEMS for value in later.values):
            return [*made, *(each for each in ordered if each.valuation == later.valuation)]
    return made or [ordered[0]]


def _entries(statements: Sequence[Statement], cutoff: int) -> Entries:
    entries: dict[Item, dict[Place, tuple[int, StatementValue]]] = defaultdict(dict)
    for statement in statements:
        valuation = statement.valuation
        for value in statement.values:
            if value[3] <= cutoff:  # slices, as this loop is most of the time that an industry's books take
                entries[value[:2]][value[2:4]] = valuation, value
    return dict(entries)


def _first_current(origins: Sequence[str], statements: Sequence[Statement], renamed: Mapping[str, str]) -> int:
    newest = statements[-1].valuation
    if statements[0].valuation == newest:
        return 0
    covered = {value.origin for each in statements if each.valuation == newest for value in each.values}
    covered = {renamed.get(origin, origin) for origin in covered}
    return next((at for at, origin in enumerate(origins) if origin in covered), 0)


def _with_business(entries: Entries) -> set[str]:
    relevant = (held for item, held in entries.items() if item in TRIANGLE_ITEMS or item in PER_ORIGIN_ITEMS)
    return {origin for held in relevant for (origin, _), (_, stated) in held.items() if stated.value}


def _first_with_business(origins: Sequence[str], start: int, entries: Entries) -> int:
    # Without a carried figure for the tail, dropping the early origins would pass off their ages as fully developed.
    if all(part == "triangle" and not item.startswith(("carried", "bulk")) for part, item in entries):
        return start
    active = _with_business(entries)
    return next((at for at in range(start, len(origins)) if origins[at] in active), start)


def _units(statements: Sequence[Statement], entries: Entries) -> str | None:
    """Schedule P is filed in thousands, whether or not the file repeats that."""
    stated = list(dict.fromkeys(each.units for each in statements if each.units))
    if len(stated) > 1:
        raise InputError.of(
            "mixed-units",
            f"The statements of this company and line are in different units: {' and '.join(stated)}.",
            "Restate them in one unit and load them again.",
            company=statements[-1].company_code,
            line=statements[-1].line,
        )
    if stated:
        return stated[0]
    return "thousands" if any(part != "triangle" for part, _ in entries) else None


def _no_losses(ordered: Sequence[Statement], valuation_year: int | None) -> InputError:
    book = {"company": ordered[-1].company_code, "line": ordered[-1].line}
    years = [value.evaluation // 100 for each in ordered for value in each.values if value.key[:2] in TRIANGLE_ITEMS]
    if years and valuation_year is not None and valuation_year < min(years):
        message = f"Nothing had been evaluated by {valuation_year}."
        remedy = f"Choose a year from {min(years)} to {max(years)}."
        return InputError.of("valuation-out-of-range", message, remedy, field="valuation_year", **book)
    remedy = "Add a paid or incurred triangle, or Schedule P Parts 1 to 4."
    return InputError.of("no-losses", "The data holds no losses by origin.", remedy, **book)
