"""The two shapes that the review's exhibits take: a table by origin, and a triangle."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import isnan
from typing import Any

import numpy as np

from app.engines.reserving.triangles import Floats, divide, latest_index
from app.exhibits.build import total_row
from app.exhibits.formulas import statement_cell
from app.exhibits.model import Column, Exhibit, Row
from app.studies.reserves.answer.wording import origin_title
from app.studies.reserves.data.book import Book, Source, unit_size
from app.studies.reserves.projection import Triangle


@dataclass(frozen=True)
class Figures:
    """A column with its cells. `formulas` gives each row its own; a row whose formula is None has no cell."""

    column: Column
    values: Floats
    formulas: Sequence[str | None] | None = None
    summed: bool = False


def figures(
    key: str,
    title: str,
    values: Floats,
    formula: str | Sequence[str | None] | None = None,
    summed: bool = False,
    **column: Any,
) -> Figures:
    """`formula` is the column's, or one for each row."""
    if formula is None or isinstance(formula, str):
        return Figures(Column(key=key, title=title, formula=formula, **column), values, None, summed)
    return Figures(Column(key=key, title=title, **column), values, formula, summed)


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


def cells_where(column: str, origins: Sequence[str], wanted: Iterable[bool]) -> str:
    """References to a column's cells in the origins wanted, as a function's arguments; empty if there are none."""
    runs = [[origin for origin, _ in run] for held, run in groupby(zip(origins, wanted, strict=True), _second) if held]
    return ",".join(f"[{column}@{run[0]}..{run[-1]}]" if len(run) > 1 else f"[{column}@{run[0]}]" for run in runs)


def _second(pair: tuple[str, bool]) -> bool:
    return pair[1]


def rows_of(keys: Sequence[str], columns: Sequence[Figures]) -> list[Row]:
    cells = [(each.column.key, each.values.tolist(), each.formulas) for each in columns]
    rows = []
    for at, row_key in enumerate(keys):
        values = {key: column[at] for key, column, own in cells if own is None or own[at] is not None}
        formulas = {key: formula for key, _, own in cells if own is not None and (formula := own[at])}
        rows.append(Row(key=row_key, label=row_key, values=values, formulas=formulas, marks={}, notes={}, sets={}))
    return rows


def by_origin(
    key: str,
    title: str,
    section: str,
    book: Book,
    columns: Sequence[Figures],
    totals: Mapping[str, tuple[Any, str]] | None = None,
    above: Sequence[Row] = (),
    below: Sequence[Row] = (),
    **exhibit: Any,
) -> Exhibit:
    """`totals` gives the (value, formula) of total cells that are no sums. `above` and `below` are further rows."""
    rows = [*above, *rows_of(book.origins, columns)]
    summed = [each.column.key for each in columns if each.summed]
    if summed or totals:
        rows.append(total_row(rows, summed, totals))
    rows += below
    exhibit.setdefault("units", book.units)
    listed = [each.column for each in columns]
    return Exhibit(
        key=key, title=title, section=section, row_title=origin_title(book), columns=listed, rows=rows, **exhibit
    )


def triangle_rows(
    book: Book,
    keys: Sequence[str],
    ages: Sequence[int],
    values: Floats,
    present: Any,
    formula: Callable[[int, int], str],
    undefined: str = "",
) -> list[Row]:
    """A row per origin, with a cell where `present`. `ages` are those at which the columns are evaluated."""
    rows = []
    key_at = dict(zip(ages, keys, strict=True))
    for origin, (label, cells, shown) in enumerate(zip(book.origins, values.tolist(), present.tolist(), strict=True)):
        held = [at for at, is_shown in enumerate(shown) if is_shown]
        own = {keys[at]: cells[at] for at in held}
        current = key_at.get(book.current_ages[origin])
        rows.append(
            Row(
                key=label,
                label=label,
                values=own,
                formulas={keys[at]: formula(origin, at) for at in held},
                marks={current: "latest"} if current and current in own else {},
                notes={key: undefined for key, cell in own.items() if isnan(cell)} if undefined else {},
                sets={},
            )
        )
    return rows


def derived_triangle(
    key: str,
    title: str,
    section: str,
    book: Book,
    values: Floats,
    present: Any,
    formula: Callable[[int, int], str],
    format: str = "amount",
    undefined: str = "",
    **exhibit: Any,
) -> Exhibit:
    """A triangle over the book's axes, less the ages with no cell. `formula` takes the origin's and age's indices."""
    kept = np.flatnonzero(present.any(axis=0)).tolist()
    ages = [book.ages[at] for at in kept]
    keys = [str(age) for age in ages]
    rows = triangle_rows(
        book, keys, ages, values[:, kept], present[:, kept], lambda origin, at: formula(origin, kept[at]), undefined
    )
    return Exhibit(
        key=key,
        title=title,
        section=section,
        row_title=origin_title(book),
        layout="triangle",
        columns=[Column(key=each, title=each, format=format, group="Age in months") for each in keys],
        rows=rows,
        **exhibit,
    )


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
    return derived_triangle(
        key, title, section, book, values, present, formula, format, undefined, units=units, notes=[note]
    )


def data_triangle(name: str, title: str, section: str, book: Book, format: str = "amount", **exhibit: Any) -> Exhibit:
    """One of the book's triangles, each cell traced to its statement values."""
    values = book.triangle(name)
    if values is None:
        raise KeyError(name)
    exhibit.setdefault("units", book.units if format == "amount" else None)

    def formula(origin: int, age: int) -> str:
        return sum_of(book.sources(name, origin, age))

    return derived_triangle(name, title, section, book, values, ~np.isnan(values), formula, format, **exhibit)


def total(exhibit: Exhibit, column: str) -> float | None:
    """None where the total is undefined or absent."""
    value = exhibit.rows[-1].values.get(column)
    return value if isinstance(value, float) else None


def from_triangle(key: str, title: str, triangle: Exhibit, ages: Sequence[int | None], **column: Any) -> Figures:
    """One cell of each row of a triangle exhibit, at that origin's age; none where the triangle has none."""
    cells = [(row.values, str(age)) for row, age in zip(triangle.rows, ages, strict=True)]
    values = np.array([held.get(age) for held, age in cells], dtype=float)
    return figures(
        key, title, values, [f"[{triangle.key}!{age}]" if age in held else None for held, age in cells], **column
    )


def times_unit(book: Book) -> str:
    """The part of a formula that turns the book's amounts into whole currency."""
    return f"*{unit_size(book)}" if unit_size(book) > 1 else ""


def per_claim(book: Book) -> str:
    return "whole currency per claim" if unit_size(book) > 1 else "per claim"


def mixed_units(book: Book) -> str | None:
    return f"{book.units}; averages in whole currency" if unit_size(book) > 1 else book.units
