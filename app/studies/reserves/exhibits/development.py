"""A basis's triangles, link ratios, factors and chain ladder ultimates."""

from itertools import groupby, pairwise

import numpy as np

from app.engines.reserving import patterns
from app.engines.reserving.triangles import Floats, Mask
from app.exhibits.model import Column, Exhibit, Mark, Row
from app.studies.reserves.analysis import Position
from app.studies.reserves.book import Book
from app.studies.reserves.exhibits.tables import (
    Figures,
    Part,
    by_origin,
    data_triangle,
    figures,
    latest_of,
    triangle_rows,
)
from app.studies.reserves.projection import AVERAGES, Average, Projection, Triangle
from app.studies.reserves.wording import capital, origin_title

# Row key: its label, its average, and how many of the latest pairs it takes.
_AVERAGE_ROWS: dict[str, tuple[str, Average, int | None]] = {
    "simple": ("Simple average", "simple", None),
    "simple_5": ("Simple, latest 5", "simple", 5),
    "simple_3": ("Simple, latest 3", "simple", 3),
    "volume": ("Volume-weighted", "volume", None),
    "volume_5": ("Volume-weighted, latest 5", "volume", 5),
    "volume_3": ("Volume-weighted, latest 3", "volume", 3),
}
_AVERAGES_SHOWN = {"volume": ("simple", "volume", "volume_5", "volume_3"), "simple": ("simple", "simple_5", "simple_3")}
_MEANINGS = {
    "paid": "Cumulative payments.",
    "incurred": "Paid plus case reserves; bulk and IBNR are left out.",
    "carried": "The company's own ultimate at each evaluation: paid, case, bulk and IBNR.",
}


def section_of(position: Position) -> str:
    return f"{capital(position.basis)} development"


def factors_key(position: Position, measure: str) -> str:
    return f"{position.basis}_{measure}_factors"


def ultimate_key(position: Position, measure: str) -> str:
    return f"{position.basis}_{measure}_ultimate"


def development(book: Book, position: Position) -> Part:
    part, section, basis = Part(), section_of(position), capital(position.basis)
    incurred = None if position.incurred_includes_bulk else position.incurred
    for measure, triangle in (("paid", position.paid), ("incurred", incurred), ("carried", position.carried)):
        if triangle is None:
            continue
        title = f"{basis} carried ultimates" if measure == "carried" else f"{basis} {measure} losses"
        part.exhibits.append(data_triangle(triangle.name, title, section, book, notes=[_MEANINGS[measure]]))
        for method, projection in position.projections.items():
            if projection.triangle is triangle:
                part.add(_chain_ladder(book, position, method, projection))
    return part


def _chain_ladder(book: Book, position: Position, measure: str, projection: Projection) -> Part:
    name, section = f"{capital(position.basis)} {measure}", section_of(position)
    key = factors_key(position, measure)
    tail_formula, tail_note = _tail_workings(book, position, projection)
    factors = factors_exhibit(
        key, f"{name}: link ratios and factors", section, book, projection, tail_formula, tail_note
    )
    triangle, errors = projection.triangle, projection.errors
    columns = [
        latest_of("latest", f"{capital(measure)} to date", triangle),
        origin_factors("factor", "Factor to ultimate", key, projection),
        developed("ultimate", projection, "latest", "factor", True),
        figures("remaining", "Still to develop", projection.ultimate - triangle.latest, "[ultimate]-[latest]", True),
        figures("mack_se", "Mack standard error", errors.by_origin, source="fitted", note=_MACK),
    ]
    totals = {"mack_se": (errors.total, "")}
    ultimates = by_origin(ultimate_key(position, measure), f"{name}: chain ladder", section, book, columns, totals)
    stem = f"{position.basis}_{measure}"
    summary = {
        f"{stem}_ultimate": projection.ultimate.sum(),
        f"{stem}_tail": projection.tail.factor,
        f"{stem}_mack_se": errors.total,
    }
    return Part([factors, ultimates], summary=summary)


_MACK = (
    "is Mack's 1993 standard error to the triangle's last age, without the tail. "
    "The total allows for the origins sharing their factors, so it is not the column's sum."
)


def developed(key: str, projection: Projection, latest: str, factor: str, summed: bool, **column: str) -> Figures:
    """The ultimate, from the columns named `latest` and `factor`."""
    note = "is the product of the two columns before it. An origin with nothing to date stays at nothing."
    formula = f"IF([{latest}]=0,0,[{latest}]*[{factor}])"
    return figures(key, "Ultimate", projection.ultimate, formula, summed, note=note, **column)


def origin_factors(key: str, title: str, factors_exhibit: str, projection: Projection, **column: str) -> Figures:
    formulas = [f"[{factors_exhibit}!{age}@to_ultimate]" for age in projection.triangle.latest_ages]
    note = "is the selected factor to ultimate at the origin's latest age."
    return figures(key, title, projection.origin_factors, formulas, False, format="factor", note=note, **column)


def _tail_workings(book: Book, position: Position, projection: Projection) -> tuple[str, str]:
    oldest, carried, triangle = projection.tail.origin, position.carried, projection.triangle
    if oldest is None or carried is None:
        return "", "The tail is 1, as the data carries no ultimate for the oldest origin."
    origin = book.origins[oldest]
    ultimate = f"[{carried.name}!{carried.latest_ages[oldest]}@{origin}]"
    amount = f"[{triangle.name}!{triangle.ages[-1]}@{origin}]"
    return f"IF({ultimate}={amount},1,{ultimate}/{amount})", f"The tail takes {origin} to its carried ultimate."


def factors_exhibit(
    key: str, title: str, section: str, book: Book, projection: Projection, tail_formula: str, tail_note: str
) -> Exhibit:
    """Link ratios above their averages, the selection and the factors to ultimate. A column's key is its first age."""
    triangle, pattern = projection.triangle, projection.pattern
    keys = [str(age) for age in triangle.ages]
    rows = triangle_rows(
        book,
        keys[:-1],
        triangle.ages[1:],
        patterns.link_ratios(triangle.values),
        triangle.pairs,
        lambda _, at: f"[{triangle.name}!{keys[at + 1]}]/[{triangle.name}!{keys[at]}]",
        "The opening amount is zero.",
    )
    rows = [row for row in rows if row.values or row.key != book.origins[-1]]
    rows += [_average_row(book, triangle, pattern.used, each) for each in _AVERAGES_SHOWN[pattern.average]]
    selected = np.append(pattern.factors, projection.tail.factor)
    choices = [*(f"[{each}@{pattern.average}]" for each in keys[:-1]), tail_formula]
    products = [
        *(f"[{each}@selected]*[{later}@to_ultimate]" for each, later in pairwise(keys)),
        f"[{keys[-1]}@selected]",
    ]
    rows.append(_factor_row("selected", "Selected", keys, selected, choices, "selected"))
    rows.append(_factor_row("to_ultimate", "Factor to ultimate", keys, projection.to_ultimate, products))
    titles = [*(f"{start}–{end}" for start, end in pairwise(keys)), "Tail"]
    chosen = "volume-weighted" if pattern.average == "volume" else "simple"
    return Exhibit(
        key=key,
        title=title,
        section=section,
        row_title=origin_title(book),
        layout="triangle",
        columns=[
            Column(key=each, title=name, format="factor", group="Ages in months")
            for each, name in zip(keys, titles, strict=True)
        ],
        rows=rows,
        notes=[f"The selected factors are the {chosen} averages of all origins. {tail_note}"],
    )


def _average_row(book: Book, triangle: Triangle, used: Mask, key: str) -> Row:
    label, average, count = _AVERAGE_ROWS[key]
    if count:
        used = patterns.most_recent(used, count)
    keys = [str(age) for age in triangle.ages]
    formulas = []
    for (start, end), column in zip(pairwise(keys), used.T.tolist(), strict=True):
        runs = _runs(book.origins, column)
        if not runs:
            formulas.append("")
        elif average == "simple":
            formulas.append(f"AVERAGE({_cells(start, runs)})")
        else:
            closing, opening = _cells(f"{triangle.name}!{end}", runs), _cells(f"{triangle.name}!{start}", runs)
            formulas.append(f"SUM({closing})/SUM({opening})")
    return _factor_row(key, label, keys[:-1], AVERAGES[average](triangle.values, used), formulas)


def _factor_row(
    key: str, label: str, keys: list[str], values: Floats, formulas: list[str], mark: Mark | None = None
) -> Row:
    return Row(
        key=key,
        label=label,
        kind="summary",
        values=dict(zip(keys, values.tolist(), strict=True)),
        formulas=dict(zip(keys, formulas, strict=True)),
        marks=dict.fromkeys(keys, mark) if mark else {},
    )


def _runs(origins: tuple[str, ...], used: list[bool]) -> list[str]:
    """The unbroken runs of origins used, as a reference spells them."""
    runs, at = [], 0
    for is_used, group in groupby(used):
        length = len(list(group))
        if is_used:
            runs.append(f"{origins[at]}..{origins[at + length - 1]}" if length > 1 else origins[at])
        at += length
    return runs


def _cells(column: str, runs: list[str]) -> str:
    return ",".join([f"[{column}@{run}]" for run in runs])
