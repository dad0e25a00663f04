"""Puts a user's options on the grids that they are meant for, and tells which files look alike."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from app.ingest.cells.dates import readings
from app.ingest.cells.grid import Grid, quoted, squash, words
from app.ingest.cells.numbers import is_missing, parse_figure
from app.ingest.cells.ranges import ranges_in
from app.ingest.layouts.growth import regrown
from app.ingest.limits import HEADER_SEARCH_ROWS
from app.ingest.options import IGNORE, ReadOptions, SourceOptions

# Options by the rest of their source's key: "" for the grid as a whole, ":2" for its second table.
Memory = dict[str, dict[str, Any]]
Recall = Callable[[str], Memory | None]

# These go with a set of captions, whatever the file is called.
_OF_LAYOUT = ("columns", "decimal_mark", "date_order", "grain", "development_grain")
# These say what a table holds, which the same captions under another name need not.
_OF_NAME = ("measure", "basis", "line", "units", "cumulative", "ratios", "year_end_month", "table", "skip")
# A range goes with a sheet's name alone, since captions that were not understood may change each quarter.
_OF_RANGE = ("range", *_OF_NAME)
PASTED = "pasted text"


@dataclass
class Mapper:
    options: ReadOptions
    scope: str  # the tables asked for, since one file maps differently for each kind of study
    recall: Recall | None = None
    to_remember: dict[str, Memory] = field(default_factory=dict)  # by signature
    recalled: dict[str, SourceOptions] = field(default_factory=dict)  # by key
    notes: list[tuple[Grid, str]] = field(default_factory=list)

    def apply(self, grid: Grid) -> None:
        given = self.options.sources
        pieces = {key[len(grid.key) :]: each for key, each in given.items() if key.rpartition(":")[0] == grid.key}
        whole = SourceOptions().under(self.options).under(given.get(grid.file)).under(given.get(grid.key))
        recalled: Memory = {}
        if self.recall or self.options.remember:
            for signature, names in self._signatures(grid).items():
                memory = self.recall(signature) or {} if self.recall else {}
                stated = {rest: _picked(each, names) for rest, each in {"": whole, **pieces}.items()}
                if names is _OF_RANGE:
                    memory, stated = ({}, stated) if whole.range else (_regrown(grid, memory), {})
                elif whole.range:
                    memory = {rest: said for rest, said in memory.items() if not rest}
                    stated = {"": stated[""]}  # the tables' numbers are now those of the ranges
                for rest, said in memory.items():
                    if fresh := {name: value for name, value in said.items() if name not in stated.get(rest, ())}:
                        recalled[rest] = recalled.get(rest, {}) | fresh
                    stated[rest] = said | stated.get(rest, {})
                self.to_remember.setdefault(signature, {}).update({rest: said for rest, said in stated.items() if said})
        remembered = {rest: SourceOptions.model_validate(said) for rest, said in recalled.items()}
        self.recalled |= {grid.key + rest: each for rest, each in remembered.items()}
        grid.options = remembered.pop("", SourceOptions()).under(whole)
        grid.pieces = remembered | {rest: remembered.get(rest, each).under(each) for rest, each in pieces.items()}
        rename_columns(grid, likely_header(grid))
        if recalled:
            self.notes.append((grid, _in_words(recalled)))

    def _signatures(self, grid: Grid) -> dict[str, tuple[str, ...]]:
        header = likely_header(grid)
        captions = sorted(map(_letters, _captions(grid.rows[header]))) if header is not None else []
        titles = [_letters(" ".join(row)) for row in grid.rows[: header or 0] if any(row)]
        by_layout = len(captions) > 1
        signatures: dict[str, tuple[str, ...]] = {self._digest(captions): _OF_LAYOUT} if by_layout else {}
        if grid.file != PASTED:  # a paste has no name to tell one triangle from another
            name = [captions, titles, _letters(grid.stem), grid.sheet]
            signatures[self._digest(name)] = _OF_NAME if by_layout else _OF_NAME + _OF_LAYOUT
            undated = [word for word in words(grid.stem) if word.isalpha() and not readings(f"{word} 2000")]
            signatures[self._digest(["range", undated, _letters(grid.sheet or "")])] = _OF_RANGE
        return signatures

    def _digest(self, look: object) -> str:
        return hashlib.sha256(json.dumps([self.scope, look]).encode()).hexdigest()


def _regrown(grid: Grid, memory: Memory) -> Memory:
    """What is remembered, with each range moved and grown to hold its triangle as it is now."""
    if text := memory.get("", {}).get("range"):
        areas = regrown(grid, [area for sheet, area in ranges_in(text, grid.first_row) if grid.is_named(sheet)])
        return memory | {"": memory[""] | {"range": ",".join(area.name(grid.first_row) for area in areas) or text}}
    return {}


def _picked(options: SourceOptions, names: Sequence[str]) -> dict[str, Any]:
    return options.model_dump(mode="json", include=set(names), exclude_none=True)


def _letters(text: str) -> str:
    """Without digits, so that next year's file looks like this year's."""
    return "".join(filter(str.isalpha, squash(text)))


def _in_words(memory: Memory) -> str:
    said = []
    for rest, options in memory.items():
        where = f"table {rest[1:]}: " if rest else ""
        for name, value in options.items():
            if name == "columns":
                said += [f"{where}{quoted(caption)} as {' '.join(words(role))}" for caption, role in value.items()]
            else:
                shown = ("yes" if value else "no") if isinstance(value, bool) else str(value).replace("_", " ")
                said.append(f"{where}{str(SourceOptions.model_fields[name].title).lower()} “{shown}”")
    return "; ".join(said)


def _captions(row: Sequence[str]) -> list[str]:
    texts = (text.strip() for text in row[:300])
    return [text for text in texts if not (is_missing(text) or parse_figure(text) or readings(text))]


def likely_header(grid: Grid) -> int | None:
    """Before any shape is known: the row with most captions, down to the first row of figures."""
    best, most = None, 0
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        filled, captions = sum(not is_missing(text.strip()) for text in row[:300]), len(_captions(row))
        if filled > 1 and captions > most:
            best, most = index, captions
        if filled > captions + 1 or (filled > captions and best is not None and best < index):
            break
    return best


def rename_columns(grid: Grid, header: int | None) -> None:
    """Writes the user's names over the captions, so that every shape reads them as if the file had them."""
    mapping: Mapping[str, str] = {" ".join(c.split()).casefold(): r for c, r in (grid.options.columns or {}).items()}
    if header is None or not mapping:
        return
    captions = grid.rows[header]
    roles = [mapping.get(" ".join(text.split()).casefold(), text) for text in captions]
    renamed = ["" if role == IGNORE and role != text else role for role, text in zip(roles, captions, strict=True)]
    grid.as_given = grid.as_given or grid.rows
    grid.rows = [renamed if row == captions else row for row in grid.rows]
