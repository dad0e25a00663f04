"""The screen as a table: filtered, sorted and written out."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

from app.data.statements import line_title
from app.exhibits.build import ExhibitBuilder
from app.exhibits.delimited import to_csv
from app.exhibits.model import Column, Exhibit
from app.exhibits.statements import month_title
from app.exhibits.text import exhibit_lines
from app.studies.reserves.forecasting.screen import ScreenRow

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
]
Showing = Literal["all", "estimated", "deficient", "below_range", "above_range", "adverse", "no_estimate"]
ScreenFormat = Literal["table", "json", "csv", "xlsx"]

SHOWING_TITLES: dict[Showing, str] = {
    "all": "All books",
    "estimated": "With an estimate",
    "deficient": "Carried below indicated",
    "below_range": "Carried below the 90% range",
    "above_range": "Carried above the 90% range",
    "adverse": "Adverse one-year development",
    "no_estimate": "Without an estimate",
}
COLUMNS = [
    Column(key="carried_reserve", title="Carried", group="Reserve"),
    Column(key="indicated_reserve", title="Indicated", group="Reserve"),
    Column(key="indicated_low", title="Low", group="90% range"),
    Column(key="indicated_high", title="High", group="90% range"),
    Column(key="redundancy", title="Amount", group="Redundancy"),
    Column(key="redundancy_ratio", title="Of carried", group="Redundancy", format="percent:0"),
    Column(key="carried_percentile", title="Carried percentile", format="percent:0"),
    Column(key="one_year_development", title="One year", group="Development", format="percent:0"),
    Column(key="two_year_development", title="Two years", group="Development", format="percent:0"),
    Column(key="horizon_paid", title="Paid by last age"),
]
GROUPS = [(group, len(list(columns))) for group, columns in groupby(COLUMNS, lambda column: column.group)]
NOTES = [
    "Indicated is the calibrated method's median with its tail, from the latest statements and with no selections. "
    "A review starts from the chain ladder instead, so its indication differs; it shows this figure beside its own.",
    "The method leans on each company's own case and carried reserves. A company that holds both too low pulls its "
    "indication down too, so a reserve within the range may still be short: read its development as well.",
    "Redundancy is carried less indicated; a deficiency is in parentheses. The carried percentile is the chance that "
    "the carried reserve is enough.",
    "Development is the change in carried ultimates as a share of the reserve then held; above zero it is adverse.",
    "Paid by last age forecasts cumulative paid at the triangle's last age, over all origins. It has no tail, so it is "
    "not to be compared with carried amounts.",
]
_SHARES = {column.key for column in COLUMNS if column.format.startswith("percent")} | {"loss_ratio"}


@dataclass(frozen=True)
class Choice:
    """Which rows, in what order."""

    search: str = ""  # part of a company's name, or its whole code
    line: str = ""
    show: Showing = "all"
    min_carried: float | None = None
    sort: SortKey = "company_name"
    descending: bool = False


def chosen_rows(rows: Sequence[ScreenRow], choice: Choice) -> list[ScreenRow]:
    """Rows that lack the figure sorted on come last either way."""
    kept = [row for row in rows if _matches(row, choice)]
    kept.sort(key=lambda row: (row.company_name.casefold(), row.company_code, row.line))
    known = [row for row in kept if getattr(row, choice.sort) is not None]
    known.sort(key=lambda row: _sort_value(row, choice.sort), reverse=choice.descending)
    return known + [row for row in kept if getattr(row, choice.sort) is None]


def _sort_value(row: ScreenRow, key: SortKey) -> Any:
    if key in ("company_name", "line"):
        return (line_title(row.line) if key == "line" else row.company_name).casefold()
    return getattr(row, key) * (1 if key in _SHARES else row.unit_size)


def _matches(row: ScreenRow, choice: Choice) -> bool:
    wanted, carried = choice.search.strip().casefold(), row.carried_reserve
    if wanted not in row.company_name.casefold() and wanted != row.company_code.casefold():
        return False
    if choice.line and row.line != choice.line:
        return False
    if choice.min_carried is not None and (carried is None or carried < choice.min_carried):
        return False
    return _is_shown(row, choice.show)


def _is_shown(row: ScreenRow, show: Showing) -> bool:
    level = 0.5 if row.carried_percentile is None else row.carried_percentile
    return {
        "all": True,
        "estimated": row.reason is None,
        "deficient": round(row.redundancy or 0, 6) < 0,
        "below_range": level < 0.05,
        "above_range": level > 0.95,
        "adverse": (row.one_year_development or 0) > 0,
        "no_estimate": row.reason is not None,
    }[show]


def company_title(row: ScreenRow) -> str:
    return row.company_name or row.company_code or "Company not named"


def counts(rows: Sequence[ScreenRow]) -> dict[Showing, int]:
    counted: list[Showing] = ["deficient", "below_range", "above_range", "no_estimate"]
    return {show: sum(_is_shown(row, show) for row in rows) for show in counted}


def terms(row: ScreenRow) -> dict[str, str]:
    """What a row's amounts are."""
    valuation = month_title(row.valuation) if row.valuation else ""
    return {"basis": row.basis or "", "units": row.units or "units not stated", "valuation": valuation}


def common_terms(rows: Sequence[ScreenRow]) -> dict[str, str]:
    """The terms that every row with an estimate shares."""
    each = [terms(row) for row in rows if row.reason is None]
    return {name: term for first in each[:1] for name, term in first.items() if all(e[name] == term for e in each)}


def screen_exhibit(rows: Sequence[ScreenRow]) -> Exhibit:
    common = common_terms(rows)
    varying = [name for name in ("basis", "units", "valuation") if name not in common]
    columns = [*(Column(key=key, title=key.title(), format="text") for key in ("code", "line", *varying)), *COLUMNS]
    columns.append(Column(key="notes", title="Notes", format="text"))
    table = ExhibitBuilder("screen", "Reserve screen", "Screen", "Company", *columns)
    for at, row in enumerate(rows):
        values = {column.key: getattr(row, column.key) for column in COLUMNS if row.reason is None}
        values |= {
            "code": "" if row.company_code == row.company_name.casefold() else row.company_code,
            "line": line_title(row.line),
            **{name: terms(row)[name] for name in varying},
            "notes": row.reason or " ".join(row.notes),
        }
        table.add(at, company_title(row), values)
    return table.done(*NOTES, units=", ".join(common.values()) or None)


def render_screen(rows: Sequence[ScreenRow], format: ScreenFormat) -> bytes:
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


def _csv(rows: Sequence[ScreenRow]) -> str:
    names = [name for name in ScreenRow.model_fields if name not in ("horizon_paid_percentiles", "notes")]
    header = [*names, "notes", *(f"horizon_paid_p{level}" for level in range(1, 100))]
    blanks: Sequence[object] = [""] * 99
    lines = (
        [*(getattr(row, name) for name in names), " ".join(row.notes), *(row.horizon_paid_percentiles or blanks)]
        for row in rows
    )
    return to_csv([header, *lines])
