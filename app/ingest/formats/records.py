"""JSON: records, columns, rows, the triangles of `read` or `chainladder`, or an object that names several."""

import json
import math
from collections import defaultdict
from datetime import date, timedelta
from itertools import repeat
from typing import Any

from app.findings import InputError
from app.ingest.cells.grid import Grid, clean_text
from app.ingest.cells.numbers import spell
from app.ingest.formats.bounds import refuse_many_cells, too_large
from app.ingest.limits import MAX_SHEETS, MAX_WIDE_CELLS

Rows = list[list[Any]]
# Schedule P's incurred includes bulk reserves, which a plain triangle calls carried.
_MEASURES = {"loss_dcc_incurred_net": "carried_net"}


def read_json(file: str, text: str) -> list[Grid]:
    refuse_many_cells(file, text.count(","))
    content = _parsed(file, text)
    tables: dict[str | None, Rows | None]
    if isinstance(content, dict) and isinstance(content.get("triangles"), list):
        tables = {f"triangle {number}": _rows(file, each) for number, each in enumerate(content["triangles"], 1)}
    elif isinstance(content, dict) and all(isinstance(content.get(key), str) for key in ("metadata", "data")):
        tables = {None: _chainladder(_parsed(file, content["metadata"]), _parsed(file, content["data"]))}
    elif (rows := _rows(file, content)) or not isinstance(content, dict):
        tables = {None: rows}
    else:
        tables = {clean_text(name)[:100]: _rows(file, each) for name, each in content.items()}
    if len(tables) > MAX_SHEETS:
        raise too_large(file, "The file holds too many tables", f"{MAX_SHEETS:,}")
    grids = [
        Grid(file, [list(map(_text, row)) for row in rows], name, typed=True, first_row=0)
        for name, rows in tables.items()
        if rows
    ]
    if not grids:
        remedy = 'Give a list of records, such as [{"origin": 2024, "age": 12, "paid": 100}].'
        raise InputError.of("unknown-layout", "This JSON holds no table.", remedy, file=file)
    return grids


def _parsed(file: str, text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads(f"[{','.join(line + chr(10) for line in text.split(chr(10)) if line.strip())}]")
    except (ValueError, RecursionError) as error:
        cause, row = getattr(error, "msg", "it is too deep, or a number is too long"), getattr(error, "lineno", None)
        raise InputError.of(
            "bad-json", f"This is not valid JSON: {cause}.", "Correct it.", file=file, row=row
        ) from None


def _rows(file: str, content: Any) -> Rows | None:
    if _all(content, list):
        return content
    if _all(content, dict):
        names = list(dict.fromkeys(name for record in content for name in record))
        refuse_many_cells(file, len(names) * len(content))
        return [names, *([record.get(name) for name in names] for record in content)]
    if not isinstance(content, dict):
        return None
    if all(isinstance(content.get(key), list) for key in ("origins", "ages")) and _all(content.get("values"), list):
        return _triangle(content)
    body: Any = content.get("rows", content.get("data"))
    if isinstance(content.get("columns"), list) and _all(body, list):
        return [[each.get("name") if isinstance(each, dict) else each for each in content["columns"]], *body]
    if _all(body, dict):
        return _rows(file, body)
    columns = list(content.values())
    if _all(columns, dict) and len({tuple(column) for column in columns}) == 1:
        columns = [list(column.values()) for column in columns]
    flat = _all(columns, list) and not any(isinstance(cell, list | dict) for column in columns for cell in column[:1])
    if flat and len(set(map(len, columns))) == 1:
        return [list(content), *map(list, zip(*columns, strict=True))]
    return None


def _triangle(triangle: dict[str, Any]) -> Rows | None:
    if len(triangle["origins"]) != len(triangle["values"]):
        return None
    name = _text(triangle.get("name"))
    labels = {key: triangle[key] for key in ("company", "company_code", "line") if triangle.get(key)}
    rows = zip(triangle["origins"], triangle["values"], strict=True)
    header = [*labels, "origin", *(f"{_text(age)} months" for age in triangle["ages"])]
    title = [_MEASURES.get(name, name), triangle.get("units")]
    return [title, header, *([*labels.values(), origin, *values] for origin, values in rows)]


def _chainladder(about: Any, frame: Any) -> Rows | None:
    """What the `chainladder` package writes: labels, origin and valuation in nanoseconds, then increments.

    The first increment of a cumulative triangle's origin takes in all before it, and a quiet period has no row.
    """
    try:
        names, first = frame["columns"], frame["columns"].index("origin")
        dates = sorted({row[first + 1] for row in frame["data"]})
        moves: dict[tuple[Any, ...], dict[int, list[Any]]] = defaultdict(dict)
        for row in frame["data"]:
            moves[(*row[:first], _day(row[first]))][row[first + 1]] = row[first + 2 :]
        if about["is_pattern"] or len(moves) * len(dates) > MAX_WIDE_CELLS:
            return None
        rows = [
            [
                *(name.replace("Total", "") for name in names[: first + 2]),
                *(f"Cumulative {n}" for n in names[first + 2 :]),
            ]
        ]
        for key, moved in moves.items():
            totals = [0.0] * len(names[first + 2 :])
            for when in dates[dates.index(min(moved)) :]:
                totals = [total + (step or 0) for total, step in zip(totals, moved.get(when, repeat(0)), strict=False)]
                rows.append([*key, _day(when), *totals])
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        return None
    return rows


def _day(nanoseconds: int) -> str:
    return str(date(1970, 1, 1) + timedelta(nanoseconds // (86_400 * 10**9)))


def _all(content: Any, kind: type) -> bool:
    return isinstance(content, list) and bool(content) and all(isinstance(each, kind) for each in content)


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else spell(cell)
    if isinstance(cell, list | dict):
        return "(nested data)"
    return "" if cell is None else clean_text(str(cell))
