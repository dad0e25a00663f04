"""The screen as a table: filtered, sorted and written out."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal, TypeVar

from app.data.dataset import Dataset
from app.data.statements import line_title
from app.exhibits.build import ExhibitBuilder
from app.exhibits.delimited import to_csv
from app.exhibits.model import Column, Exhibit
from app.exhibits.statements import month_title
from app.exhibits.text import exhibit_lines
from app.studies.reserves.forecasting.companies import CompanyRow, company_rows, surplus_in
from app.studies.reserves.forecasting.screen import WIDE_IBNR_GAP, ScreenRow, screen_dataset

SortKey = Literal[
    "company_name",
    "line",
    "carried_reserve",
    "indicated_reserve",
    "indicated_low",
    "indicated_high",
    "redundancy",
    "redundancy_ratio",
    "carried_percentile",
    "one_year_development",
    "two_year_development",
    "loss_ratio",
    "paid_to_date",
    "horizon_paid",
    "benchmark_reserve",
    "benchmark_low",
    "benchmark_high",
    "benchmark_without_ibnr",
    "ibnr_gap",
    "suggested_reserve",
    "surplus",
    "redundancy_to_surplus",
]
Level = Literal["line", "company"]
Row = ScreenRow | CompanyRow
R = TypeVar("R", bound=Row)
Showing = Literal["all", "estimated", "deficient", "below_range", "above_range", "adverse", "ibnr_gap", "no_estimate"]
ScreenFormat = Literal["table", "json", "csv", "xlsx"]

SHOWING_TITLES: dict[Showing, str] = {
    "all": "All",
    "estimated": "With an estimate",
    "deficient": "Carried below the benchmark",
    "below_range": "Carried below the 90% range",
    "above_range": "Carried above the 90% range",
    "adverse": "Adverse one-year development",
    "ibnr_gap": "Booked IBNR looks low",
    "no_estimate": "Without an estimate",
}
_SHARED = [
    Column(key="carried_reserve", title="Carried"),
    Column(key="suggested_reserve", title="Suggested"),
    Column(key="benchmark_reserve", title="Reserve", group="Benchmark"),
    Column(key="benchmark_low", title="5th percentile", group="Benchmark"),
    Column(key="benchmark_high", title="95th percentile", group="Benchmark"),
    Column(key="benchmark_without_ibnr", title="Ignoring booked IBNR", group="Benchmark"),
    Column(key="redundancy", title="Redundancy", group="Carried against the benchmark"),
    Column(key="redundancy_ratio", title="Of carried", group="Carried against the benchmark", format="percent:0"),
    Column(key="carried_percentile", title="Percentile", group="Carried against the benchmark", format="percent:0"),
]
COLUMNS = [
    *_SHARED,
    Column(key="one_year_development", title="One year", group="Development", format="percent:0"),
    Column(key="two_year_development", title="Two years", group="Development", format="percent:0"),
]
COMPANY_COLUMNS = [
    *_SHARED,
    Column(key="surplus", title="Amount", group="Surplus"),
    Column(key="redundancy_to_surplus", title="Redundancy to it", group="Surplus", format="percent"),
]
NOTES = [
    "The benchmark takes no selections. Suggested is what a review indicates with the suggested selections.",
    "Redundancy is carried less the benchmark; a deficiency is in parentheses. The percentile is that of the carried "
    "reserve in the benchmark's range.",
    "The benchmark leans on what the company has booked, so low IBNR pulls it down. Where ignoring booked IBNR raises "
    f"it by more than {WIDE_IBNR_GAP:.0%}, the figure is flagged.",
    "Development is the change in carried ultimates as a share of the reserve then held; above zero it is adverse. "
    "Surplus is from the statement's financial pages.",
]
LEAST_RANKED = 1_000_000  # in whole currency; below it, a few claims decide every ratio
_SHARES = {each.key for each in (*COLUMNS, *COMPANY_COLUMNS) if "percent" in each.format} | {"loss_ratio", "ibnr_gap"}
_LOW_IBNR = f"Booked IBNR looks low: ignoring it raises the benchmark by more than {WIDE_IBNR_GAP:.0%}."


@dataclass(frozen=True)
class Choice:
    """Which rows, in what order."""

    search: str = ""  # part of a company's name, or its whole code
    line: str = ""
    show: Showing = "all"
    min_carried: float | None = None
    sort: SortKey = "company_name"
    descending: bool = False
    tiny_last: bool = False  # in a ranking by redundancy or by a share
    by: Level = "line"


COMPANY_RANKING = Choice(sort="redundancy_to_surplus", tiny_last=True, by="company")


def chosen_rows(rows: Sequence[R], choice: Choice) -> list[R]:
    """Rows that lack the figure sorted on come last either way. Those with no surplus go by their redundancy."""
    kept = [row for row in rows if _matches(row, choice)]
    kept.sort(key=lambda row: (row.company_name.casefold(), row.company_code, getattr(row, "line", "")))
    keys: list[SortKey] = ["redundancy", choice.sort] if choice.sort == "redundancy_to_surplus" else [choice.sort]
    for key in keys:
        known = [row for row in kept if getattr(row, key, None) is not None]
        known.sort(key=lambda row: _sort_value(row, key), reverse=choice.descending)
        kept = known + [row for row in kept if getattr(row, key, None) is None]
    if choice.tiny_last and choice.sort in (*_SHARES, "redundancy"):
        by_share = "redundancy" not in keys
        kept.sort(key=lambda row: (getattr(row, keys[0], None) is None, _is_tiny(row, by_share)))
    return kept


def listed_rows(data: Dataset, as_of: int | None, choice: Choice) -> Sequence[Row]:
    """The chosen rows of the screen of some files."""
    rows = screen_dataset(data, as_of)
    return chosen_rows(company_rows(rows, surplus_in(data.statements)) if choice.by == "company" else rows, choice)


def _is_tiny(row: Row, by_share: bool) -> bool:
    """A large benchmark earns a small carried reserve its place by amount, but its ratios would still mean little."""
    carried = row.carried_reserve or 0
    size = carried if by_share else max(carried, row.benchmark_reserve or 0)
    return carried <= 0 or (row.units is not None and size * row.unit_size < LEAST_RANKED)


def columns_of(rows: Sequence[Row]) -> list[Column]:
    """The figures shown for such rows. Surplus is left out where no company has it."""
    if not any(isinstance(row, CompanyRow) for row in rows):
        return COLUMNS
    return COMPANY_COLUMNS if any(getattr(row, "surplus", None) is not None for row in rows) else _SHARED


def groups_of(columns: Sequence[Column]) -> list[tuple[str | None, int]]:
    """Each heading over the columns, with the number that it spans."""
    return [(group, len(list(members))) for group, members in groupby(columns, lambda column: column.group)]


def notes_of(row: Row) -> list[str]:
    """What to know about a row's figures."""
    return [_LOW_IBNR] * row.ibnr_flag + row.notes


def lines_title(row: Row) -> str:
    """The row's line, or how many it adds up."""
    lines = [row.line] if isinstance(row, ScreenRow) else row.lines
    return line_title(lines[0]) if len(lines) == 1 else f"{len(lines)} lines" if lines else ""


def _sort_value(row: Row, key: SortKey) -> Any:
    if key in ("company_name", "line"):
        return (lines_title(row) if key == "line" else row.company_name).casefold()
    return getattr(row, key) * (1 if key in _SHARES else row.unit_size)


def _matches(row: Row, choice: Choice) -> bool:
    wanted, carried = choice.search.strip().casefold(), row.carried_reserve
    if wanted not in row.company_name.casefold() and wanted != row.company_code.casefold():
        return False
    if choice.line and choice.line not in ([row.line] if isinstance(row, ScreenRow) else row.lines):
        return False
    if choice.min_carried is not None and (carried is None or carried < choice.min_carried):
        return False
    return _is_shown(row, choice.show)


def _is_shown(row: Row, show: Showing) -> bool:
    level = 0.5 if row.carried_percentile is None else row.carried_percentile
    return {
        "all": True,
        "estimated": row.reason is None,
        "deficient": round(row.redundancy or 0, 6) < 0,
        "below_range": level < 0.05,
        "above_range": level > 0.95,
        "adverse": (getattr(row, "one_year_development", None) or 0) > 0,
        "ibnr_gap": row.ibnr_flag,
        "no_estimate": row.reason is not None,
    }[show]


def company_title(row: Row) -> str:
    return row.company_name or row.company_code or "Company not named"


def counts(rows: Sequence[Row]) -> dict[Showing, int]:
    counted: list[Showing] = ["deficient", "below_range", "above_range", "no_estimate"]
    return {show: sum(_is_shown(row, show) for row in rows) for show in counted}


def terms(row: Row) -> dict[str, str]:
    """What a row's amounts are."""
    valuation = month_title(row.valuation) if row.valuation else ""
    return {"basis": row.basis or "", "units": row.units or "units not stated", "valuation": valuation}


def common_terms(rows: Sequence[Row]) -> dict[str, str]:
    """The terms that every row with an estimate shares."""
    each = [terms(row) for row in rows if row.reason is None]
    return {name: term for first in each[:1] for name, term in first.items() if all(e[name] == term for e in each)}


def screen_exhibit(rows: Sequence[Row]) -> Exhibit:
    common, shown = common_terms(rows), columns_of(rows)
    varying = [name for name in ("basis", "units", "valuation") if name not in common]
    columns = [*(Column(key=key, title=key.title(), format="text") for key in ("code", "line", *varying)), *shown]
    columns.append(Column(key="notes", title="Notes", format="text"))
    table = ExhibitBuilder("screen", "Reserve screen", "Screen", "Company", *columns)
    for at, row in enumerate(rows):
        values = {column.key: getattr(row, column.key) for column in shown if row.reason is None}
        values |= {
            "code": "" if row.company_code == row.company_name.casefold() else row.company_code,
            "line": lines_title(row),
            **{name: terms(row)[name] for name in varying},
            "notes": row.reason or " ".join(notes_of(row)),
        }
        table.add(at, company_title(row), values)
    return table.done(*NOTES, units=", ".join(common.values()) or None)


def render_screen(rows: Sequence[Row], format: ScreenFormat) -> bytes:
    """CSV has every field of the JSON under the same name, and each percentile in a column of its own."""
    if format == "json":
        return json.dumps([row.model_dump() for row in rows], allow_nan=False).encode()
    if format == "csv":
        return _csv(rows).encode()
    exhibit = screen_exhibit(rows)
    if format == "xlsx":
        from app.exhibits.workbook.exhibits import exhibit_workbook

        return exhibit_workbook(exhibit)
    title = f"{exhibit.title} ({exhibit.units})" if exhibit.units else exhibit.title
    return "\n".join([title, *exhibit_lines(exhibit), "", *NOTES, ""]).encode()


def _csv(rows: Sequence[Row]) -> str:
    """A line's benchmark fields come last, so that the columns of earlier releases keep their places."""
    model = type(rows[0]) if rows else ScreenRow
    names = [name for name, field in model.model_fields.items() if not field.exclude]
    names = [name for name in names if name not in ("horizon_paid_percentiles", "notes")]
    cut = names.index("benchmark_reserve") if model is ScreenRow else len(names)
    first, last = [*names[:cut], "notes"], names[cut:]

    def cells(row: Row, fields: list[str]) -> list[object]:
        return [" ".join(each) if isinstance(each := getattr(row, name), list) else each for name in fields]

    blanks: Sequence[object] = [""] * 99
    lines = ([*cells(row, first), *(row.horizon_paid_percentiles or blanks), *cells(row, last)] for row in rows)
    return to_csv([[*first, *(f"horizon_paid_p{level}" for level in range(1, 100)), *last], *lines])
