"""The two shapes that the review's exhibits take: a table by origin, and a triangle."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from math import isnan
from operator import itemgetter
from typing import Any

import numpy as np

from app.engines.reserving.triangles import Floats, divide, latest_index
from app.exhibits.build import Cells, ExhibitBuilder, Figures, figures
from app.exhibits.formulas import statement_cell
from app.exhibits.model import Column, Exhibit
from app.studies.reserves.answer.wording import origin_title
from app.studies.reserves.data.book import Book, Source, unit_size
from app.studies.reserves.position import Position
from app.studies.reserves.projection import Triangle
from app.wording import capital


def latest_of(key: str, title: str, triangle: Triangle, summed: bool = True, **column: Any) -> Figures:
    """Each origin's last cell in the triangle's own exhibit."""
    formulas = [f"[{triangle.name}!{age}]" for age in triangle.latest_ages]
    column.setdefault("note", f"is the latest diagonal of the {triangle.name.replace('_', ' ')} triangle.")
    return figures(key, title, triangle.latest, formulas, summed, **column)


def stated(key: str, title: str, book: Book, name: str, **column: Any) -> Figures | None:
    """The last cells of a triangle that has no exhibit, straight from the statement."""
    values = book.triangle(name)
    if values is None:
        return None
    last = latest_index(values)
    formulas = [sum_of(book.sources(name, origin, age)) for origin, age in enumerate(last.tolist())]
    return figures(key, title, values[np.arange(len(last)), last], formulas, True, **column)


def sum_of(sources: Iterable[Source]) -> str:
    """The formula of a figure that comes from statements."""
    formula = ""
    for sign, valuation, value in sources:
        formula += ("-" if sign < 0 else "+" if formula else "") + statement_cell(valuation, value)
    return formula


def only_where(wanted: Iterable[bool], formula: str) -> list[str | None]:
    """A column's formulas by row, such that only the rows wanted have a cell."""
    return [formula if each else None for each in wanted]


def cells_where(column: str, origins: Sequence[str], wanted: Iterable[bool]) -> str:
    """References to a column's cells in the origins wanted, as a function's arguments; empty if there are none."""
    groups = groupby(zip(origins, wanted, strict=True), itemgetter(1))
    runs = [[origin for origin, _ in run] for is_wanted, run in groups if is_wanted]
    return ",".join(f"[{column}@{run[0]}..{run[-1]}]" if len(run) > 1 else f"[{column}@{run[0]}]" for run in runs)


def origin_table(key: str, title: str, section: str, book: Book, *columns: Column, **about: Any) -> ExhibitBuilder:
    """An empty table whose rows will be the book's origins, in its units unless `about` gives others."""
    return ExhibitBuilder(key, title, section, origin_title(book), *columns, **{"units": book.units, **about})


def by_origin(
    key: str,
    title: str,
    section: str,
    book: Book,
    columns: Sequence[Figures],
    totals: Cells | None = None,
    **about: Any,
) -> Exhibit:
    """A row per origin and their total. `totals` gives the total cells that are no sums."""
    notes = about.pop("notes", ())
    return origin_table(key, title, section, book, **about).fill(book.origins, columns).foot(totals).done(*notes)


def basis_by_origin(
    position: Position, key: str, title: str, section: str, columns: Sequence[Figures], **about: Any
) -> Exhibit:
    """A table by origin whose key and title begin with the position's basis."""
    basis = position.basis
    return by_origin(f"{basis}_{key}", f"{capital(basis)} {title}", section, position.book, columns, **about)


def fill_triangle(
    table: ExhibitBuilder,
    book: Book,
    ages: Mapping[str, int],
    values: Floats,
    present: Any,
    formula: Callable[[int, int], str],
    undefined: str = "",
) -> None:
    """Adds a row per origin, with a cell where `present`. `ages` gives the age at which each column is evaluated."""
    keys, key_at = list(ages), {age: key for key, age in ages.items()}
    for origin, (label, amounts, shown) in enumerate(zip(book.origins, values.tolist(), present.tolist(), strict=True)):
        cells = {keys[at]: (amounts[at], formula(origin, at)) for at, is_shown in enumerate(shown) if is_shown}
        current = key_at.get(book.current_ages[origin])
        notes = {key: undefined for key, (amount, _) in cells.items() if isnan(amount)} if undefined else None
        table.add(label, label, cells, marks={current: "latest"} if current and current in cells else None, notes=notes)


def derived_triangle(
    key: str,
    title: str,
    section: str,
    book: Book,
    values: Floats,
    formula: Callable[[int, int], str],
    format: str = "amount",
    undefined: str = "",
    note: str | None = None,
    units: str | None = None,
    present: Any = None,
) -> Exhibit:
    """A triangle over the book's axes, less the ages with no cell. `formula` takes the origin's and age's indices."""
    present = ~np.isnan(values) if present is None else present
    kept = np.flatnonzero(present.any(axis=0)).tolist()
    ages = {str(book.ages[at]): book.ages[at] for at in kept}
    table = origin_table(key, title, section, book, layout="triangle", units=units)
    table.columns += [Column(key=age, title=age, format=format, group="Age in months") for age in ages]
    fill_triangle(
        table, book, ages, values[:, kept], present[:, kept], lambda row, at: formula(row, kept[at]), undefined
    )
    return table.done(note)


def quotient_triangle(
    key: str,
    title: str,
    section: str,
    book: Book,
    parts: Mapping[str, Floats],
    is_average: bool,
    undefined: str,
    note: str,
) -> Exhibit:
    """The first of two triangle exhibits, given by key, over the second: an average per claim, or else a percentage."""
    (upper, above), (lower, below) = parts.items()
    size, scale = (unit_size(book), times_unit(book)) if is_average else (1, "")

    def formula(_: int, at: int) -> str:
        return f"[{upper}!{book.ages[at]}]{scale}/[{lower}!{book.ages[at]}]"

    values, present = divide(above * size, below), ~np.isnan(above + below)
    format, units = ("amount", per_claim(book)) if is_average else ("percent", None)
    return derived_triangle(key, title, section, book, values, formula, format, undefined, note, units, present)


def data_triangle(
    name: str, title: str, section: str, book: Book, format: str = "amount", note: str | None = None
) -> Exhibit:
    """One of the book's triangles, each cell traced to its statement values."""
    values = book.triangle(name)
    if values is None:
        raise KeyError(name)
    units = book.units if format == "amount" else None

    def formula(origin: int, age: int) -> str:
        return sum_of(book.sources(name, origin, age))

    return derived_triangle(name, title, section, book, values, formula, format, note=note, units=units)


def total(exhibit: Exhibit, column: str) -> float | None:
    """A column's total; None where it is undefined or absent."""
    value = exhibit.rows[-1].values.get(column)
    return value if isinstance(value, float) else None


def from_triangle(key: str, title: str, triangle: Exhibit, ages: Sequence[int | None], **column: Any) -> Figures:
    """One cell of each row of a triangle exhibit, at that origin's age; none where the triangle has none."""
    cells = [(row.values, str(age)) for row, age in zip(triangle.rows, ages, strict=True)]
    values = np.array([row.get(age) for row, age in cells], dtype=float)
    formulas = [f"[{triangle.key}!{age}]" if age in row else None for row, age in cells]
    return figures(key, title, values, formulas, **column)


def times_unit(book: Book) -> str:
    """The part of a formula that turns the book's amounts into whole currency."""
    return f"*{unit_size(book)}" if unit_size(book) > 1 else ""


def per_claim(book: Book) -> str:
    return "whole currency per claim" if unit_size(book) > 1 else "per claim"


def mixed_units(book: Book) -> str | None:
    return f"{book.units}; averages in whole currency" if unit_size(book) > 1 else book.units
