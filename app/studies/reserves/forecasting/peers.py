"""One company's line against the other companies that write it."""

from collections.abc import Sequence
from math import log

import numpy as np
from pydantic import BaseModel, Field

from app.data.statements import line_title
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder
from app.exhibits.model import Chart, Column, Exhibit
from app.studies.reserves.forecasting.listing import company_title
from app.studies.reserves.forecasting.screen import ScreenRow

MOST_PEERS = 20
_QUARTILES = {"lower": "Lower quartile", "median": "Median", "upper": "Upper quartile"}
_MEASURES = {
    "redundancy_ratio": "Redundancy against the benchmark, of carried",
    "carried_percentile": "Carried percentile",
    "one_year_development": "One-year development",
    "two_year_development": "Two-year development",
    "loss_ratio": "Benchmark loss ratio",
}


class PeerComparison(BaseModel):
    book: ScreenRow
    peers: list[ScreenRow] = Field(description="Of the same line, basis and valuation, and nearest in carried reserve.")
    exhibit: Exhibit | None = Field(description="None where there are no peers.")
    chart: Chart | None


def compare_with_peers(book: ScreenRow, rows: Sequence[ScreenRow]) -> PeerComparison:
    kind = book.line, book.basis, book.valuation
    others = [
        row for row in rows if (row.line, row.basis, row.valuation) == kind and row is not book and _size(row) > 0
    ]
    if _size(book) <= 0 or not others or book.line == "unspecified":
        return PeerComparison(book=book, peers=[], exhibit=None, chart=None)
    peers = sorted(others, key=lambda row: (abs(log(_size(row) / _size(book))), row.company_code))[:MOST_PEERS]
    peers.sort(key=_size, reverse=True)
    exhibit = _exhibit(book, peers)
    return PeerComparison(book=book, peers=peers, exhibit=exhibit, chart=_chart(book, peers, exhibit))


def _size(row: ScreenRow) -> float:
    return (row.carried_reserve or 0) * row.unit_size


def _exhibit(book: ScreenRow, peers: list[ScreenRow]) -> Exhibit:
    title = f"Against {len(peers)} peers" if len(peers) > 1 else "Against its one peer"
    table = ExhibitBuilder(f"peers_{book.study_id or 0}", title, line_title(book.line))
    table.columns = [
        Column(key="own", title="This company", format="percent"),
        *(Column(key=key, title=title, format="percent", group="Peers") for key, title in _QUARTILES.items()),
        Column(key="rank", title="Peers below it", format="text"),
    ]
    for name, label in _MEASURES.items():
        figure, others = getattr(book, name), [each for peer in peers if (each := getattr(peer, name)) is not None]
        values = {"own": figure}
        if others:
            values |= dict(zip(_QUARTILES, np.percentile(others, [25, 50, 75]), strict=True))
            values["rank"] = None if figure is None else f"{sum(each < figure for each in others)} of {len(others)}"
        table.add(name, label, values)
    return table.done()


def _chart(book: ScreenRow, peers: list[ScreenRow], exhibit: Exhibit) -> Chart:
    points = [
        {
            "company": company_title(row),
            "who": "This company" if row is book else "Peers",
            "development": row.one_year_development,
            "drawn_at": row.one_year_development and min(max(row.one_year_development, -1), 1),
            "level": row.carried_percentile,
        }
        for row in [*peers, book]
    ]
    x = {"field": "development", "type": "quantitative", "title": "One-year development"}
    # One tiny reserve can develop by several times its size, and would squeeze the rest together.
    beyond = "; beyond ±100% at the edge" if any(each["drawn_at"] != each["development"] for each in points) else ""
    drawn_x = {**x, "field": "drawn_at", "title": f"One-year development (adverse to the right{beyond})"}
    y = {"field": "level", "type": "quantitative", "title": "Carried percentile"}
    who = {"field": "who", "type": "nominal"}
    spec = {
        "data": {"values": points},
        "height": 190,
        "mark": {"type": "point", "filled": True, "size": 90, "opacity": 0.85},
        "encoding": {
            "x": {**drawn_x, "axis": {"format": "~%", "tickCount": 8}},
            "y": {**y, "axis": {"format": "~%"}, "scale": {"domain": [0, 1]}},
            "color": {**who, "scale": {"domain": ["Peers", "This company"], "range": [charts.LEVEL, charts.RISE]}},
            "shape": {**who, "scale": {"domain": ["Peers", "This company"], "range": ["circle", "diamond"]}},
            "tooltip": [{"field": "company", "title": "Company"}, {**x, "format": ".1%"}, {**y, "format": ".0%"}],
        },
    }
    return charts.custom(exhibit.key, "Strength of reserves and recent development", exhibit, spec)
