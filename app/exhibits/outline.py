"""A kind's fixed plan of sections and exhibits, which gives their numbers and says what the short report prints."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from app.data.dataset import Dataset
from app.data.workbook_record import Path
from app.exhibits.model import Result

OPINION = "Opinion"  # the section that follows the commentary


@dataclass(frozen=True)
class Chapter:
    """A study within a study, such as the review of one of a company's lines."""

    line: str  # whose statements its formulas read
    title: str
    tag: str  # at most 8 characters, for its tabs and its exhibits' numbers
    result: Result
    outline: "Outline"
    path: Path  # of its assumptions among the whole's
    brief: Collection[str]  # the exhibits that the short report prints; none for a chapter that is only a check
    # For a cell of the whole, by exhibit, row and column: the formula over this chapter that gives it.
    links: Mapping[tuple[str, str, str], str]
    # Respells a formula whose statements are not in the data; None where it cannot.
    restate: Callable[[str], str | None] | None = None


@dataclass(frozen=True)
class Outline:
    """Declared as `OUTLINE` in `app/studies/<package>/outline.py`. Places are numbers, so add only at an end.

    `sections` gives each one's exhibit keys, parted by spaces. A key that ends in `*` is one that the answer rests on,
    and one in `+` shows what changed since last time. `runoff_#` numbers each `runoff_2001` by its year.
    """

    sections: Mapping[str, str] = field(default_factory=dict)
    also_rests_on: Callable[[Result], Iterable[str]] | None = None  # keys, where that depends on the result
    # Given an exhibit's key, those of its columns that the answer rests on; None for all.
    columns: Callable[[Result, str], Collection[str] | None] | None = None
    chapters: Callable[[Dataset, Any, Result], Sequence[Chapter]] | None = None

    @cached_property
    def _places(self) -> dict[str, dict[str, int]]:
        return {
            section: {key.rstrip("*+"): place for place, key in enumerate(keys.split(), 1)}
            for section, keys in self.sections.items()
        }

    def numbering(self, result: Result) -> dict[str, str]:
        """Each exhibit's number, whichever others the result has. What is not listed follows what is."""
        order, numbers = list(dict.fromkeys([*self.sections, *result.sections()])), {}
        for section, exhibits in result.sections().items():
            places = dict(self._places.get(section, {}))
            for exhibit in exhibits:
                stem, _, year = exhibit.key.rpartition("_")
                is_yearly = f"{stem}_#" in places and year.isdigit()
                place = int(year) if is_yearly else places.setdefault(exhibit.key, len(places) + 1)
                numbers[exhibit.key] = f"{order.index(section) + 1}.{place}"
        return numbers

    def changes(self) -> set[str]:
        """The keys of the exhibits that show what changed since last time."""
        return self._marked("+")

    def rests_on(self, result: Result) -> set[str]:
        """The keys of the exhibits that the answer rests on.

        Of those not listed, that is any with a key figure; and all in unlisted sections, if the result opens with one.
        """
        keys = self._marked("*").union(self.also_rests_on(result) if self.also_rests_on else ())
        shown = (cell["exhibit"] for figure in result.key_figures if (cell := figure.cell()))
        keys |= set(shown).difference(*self._places.values())
        if result.exhibits and result.exhibits[0].section not in self.sections:
            keys |= {each.key for each in result.exhibits if each.section not in self.sections}
        return keys

    def _marked(self, mark: str) -> set[str]:
        return {key[:-1] for keys in self.sections.values() for key in keys.split() if key.endswith(mark)}
