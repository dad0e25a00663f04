"""Turning a table's columns into arrays, and its names into positions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from app import wording
from app.data.dataset import Dataset
from app.data.tables import Table
from app.engines.dfa.model import AGES, Floats, Integers
from app.exhibits.build import Selectable
from app.findings import Finding, InputError, Severity
from app.studies.dfa.assumptions import DfaAssumptions

BLANK = -1

listed = partial(wording.listed, last="", most=12)


def folded(name: str) -> str:
    return re.sub(r"[\s_]+", " ", name).strip().casefold()


def refusal(path: str, message: str, remedy: str) -> InputError:
    return InputError.of("invalid-assumption", message, remedy, field=path)


def numbers(table: Table, column: str, blank: float | Floats = 0.0) -> Floats:
    values = np.array(table.columns.get(column, [None] * len(table)), dtype=float)
    return np.where(np.isnan(values), blank, values)


def refuse_where(table: Table, faulty: object, column: str, message: str, remedy: str) -> None:
    """`faulty` has a truth value for each row."""
    if rows := np.flatnonzero(np.asarray(faulty))[:20].tolist():
        raise InputError(*(table.finding("error", "impossible-value", message, remedy, row, column) for row in rows))


class Names:
    """The lines, states or classes that other tables and the assumptions refer to, in any case of letters."""

    def __init__(self, noun: str, names: Sequence[str], also: Mapping[str, int] | None = None) -> None:
        self.noun, self.names = noun, tuple(names)
        own = {name: at for at, name in enumerate(names)}
        self._at = {folded(name): at for name, at in (*(also or {}).items(), *own.items())}

    @classmethod
    def of(cls, noun: str, table: Table, column: str, also: Mapping[str, int] | None = None) -> "Names":
        names = cls(noun, table.columns.get(column, ()), also)
        repeated = [names.find(name) != at for at, name in enumerate(names.names)]
        refuse_where(table, repeated, column, f"A later row names the same {noun}.", "Rename one of them.")
        return names

    def __len__(self) -> int:
        return len(self.names)

    def find(self, name: str) -> int | None:
        return self._at.get(folded(name))

    def _unknown(self, name: str) -> tuple[str, str]:
        remedy = (
            f"Use one of: {listed(self.names)}." if self.names else f"Add it to the table that lists each {self.noun}."
        )
        return f"There is no {self.noun} “{name}”.", remedy

    def named(self, name: str, path: str) -> int:
        if (at := self.find(name)) is None:
            raise refusal(path, *self._unknown(name))
        return at

    def column(self, table: Table, column: str) -> Integers:
        """Each row's position, or BLANK."""
        cells = table.columns.get(column, [None] * len(table))
        found = {name: BLANK if name is None else self.find(name) for name in dict.fromkeys(cells)}
        if unknown := [name for name, at in found.items() if at is None][:20]:
            places = ((*self._unknown(name), list(cells).index(name), column) for name in unknown)
            raise InputError(*(table.finding("error", "unknown-name", *place) for place in places))
        return np.array([found[name] for name in cells], np.intp)


AGE_NAMES = Names("age of business", AGES, {"new business": 0, "first renewals": 1, "later": 2, "later renewals": 2})


def refuse_repeats(table: Table, column: str, *keys: Integers) -> None:
    """Rows that the reader saw as different may name one thing in two ways."""
    first: dict[tuple[int, ...], int] = {}
    repeated = [first.setdefault(key, row) != row for row, key in enumerate(zip(*keys, strict=True))]
    refuse_where(table, repeated, column, "An earlier row is for the same thing.", "Remove one of the two.")


@dataclass
class Inputs:
    """What the model is being built from, and what has been noticed so far."""

    data: Dataset
    given: DfaAssumptions
    findings: list[Finding] = field(default_factory=list)
    growth: dict[tuple[int, int], Selectable] = field(default_factory=dict)  # by the places of its year and line
    shares: dict[str, Selectable] = field(default_factory=dict)  # of new money, by class
    first_rules: bool = False  # release 0.1.0's: cash has a fixed yield, and the opening sheet is net of every treaty

    def __post_init__(self) -> None:
        lines = self.table("lines")
        titles = list(lines.columns.get("name", ()))
        also = {title: at for at, title in enumerate(titles) if title and titles.count(title) == 1}
        self.lines, self.states = (
            Names.of("line", lines, "line", also),
            Names.of("state", self.table("states"), "state"),
        )
        self.bond_classes = Names.of("bond class", self.table("bond_classes"), "class")
        first = self.given.run.first_year or self._implied_first_year()
        self.years = tuple(range(first, first + self.given.run.years))

    def _implied_first_year(self) -> int:
        planned = [year for name in ("plan", "state_growth") for year in self.table(name).columns.get("year", ())]
        reserved = [year + 1 for year in self.table("reserves").columns.get("accident_year", ()) if year]
        signs = {"the plan starts in it": min(planned, default=0)}
        signs["the opening reserves end with the accident year before"] = max(reserved, default=0)
        years = {year for year in signs.values() if year}
        if len(years) != 1 or not 1900 <= min(years) <= 2200:
            message = (
                f"The plan starts in {min(planned)}, but the opening reserves end with {max(reserved) - 1}."
                if len(years) > 1
                else "The tables do not say which year the projection starts in."
            )
            raise InputError.of("assumption-needed", message, "Give the first year to project.", field="run.first_year")
        first, why = years.pop(), " and ".join(sign for sign, year in signs.items() if year)
        message = f"The first year projected is taken to be {first}, since {why}."
        self.note("info", "first-year-implied", message, "If it is another, set it.", field="run.first_year")
        return int(first)

    def table(self, name: str) -> Table:
        return self.data.tables.get(name) or Table(name, {})

    def note(self, severity: Severity, code: str, message: str, remedy: str | None = None, **place: str) -> None:
        self.findings.append(
            Finding.model_validate({"severity": severity, "code": code, "message": message, "remedy": remedy, **place})
        )

    def years_of(self, table: Table) -> Integers:
        """Each row's place among the years projected, or BLANK for a row outside them."""
        given = numbers(table, "year").astype(np.intp)
        at = given - self.years[0]
        outside = (at < 0) | (at >= self.given.run.years)
        self.note_unused(sorted(set(given[outside].tolist())), table=table.name, file=table.file or table.name)
        return np.where(outside, BLANK, at)

    def by_year(self, amounts: Mapping[str, float], path: str) -> Floats:
        if wrong := [year for year in amounts if not re.fullmatch(r"[0-9]{4}", year)]:
            raise refusal(path, f"“{wrong[0]}” is not a year.", "Write each line like 2030 = 1,000,000.")
        self.note_unused([year for year in amounts if int(year) not in self.years], field=path)
        return np.array([amounts.get(str(year), 0.0) for year in self.years])

    def note_unused(self, years: Sequence[object], **place: str) -> None:
        if years:
            message = f"Figures for {listed(years)} lie outside the years projected, and were not used."
            self.note("info", "year-not-projected", message, None, **place)


def selection_key(name: str) -> str:
    """A name as the last step of a dotted path, which has no room for full stops or square brackets."""
    return re.sub(r"[.\[\]]", "_", name)
