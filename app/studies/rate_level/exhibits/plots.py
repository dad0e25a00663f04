"""Fitted curves drawn against the points that they were fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from app.exhibits import charts
from app.exhibits.model import Chart, Exhibit

Role = Literal["background", "points", "selected", "curve", "projection"]
_LINES = ("curve", "projection")
_COLOURS = {
    "background": "#aab2bd",
    "points": charts.PALETTE[0],
    "selected": charts.RISE,
    "curve": charts.PALETTE[1],
    "projection": charts.PALETTE[2],
}


@dataclass(frozen=True)
class Series:
    name: str
    role: Role
    points: Sequence[tuple[float, float]]


def points_and_curves(key: str, title: str, exhibit: Exhibit, axes: tuple[str, str], *series: Series) -> Chart:
    drawn = [each for each in series if each.points]
    data = [{"x": x, "y": y, "series": each.name} for each in drawn for x, y in each.points]
    colours = {"domain": [each.name for each in drawn], "range": [_COLOURS[each.role] for each in drawn]}
    x, y = ({"field": field, "type": "quantitative", "title": name} for field, name in zip("xy", axes, strict=True))
    encoding: dict[str, Any] = {
        "x": {**x, "scale": {"zero": False, "nice": False, "padding": 12}, "axis": {"format": "d", "tickMinStep": 1}},
        "y": {**y, "scale": {"zero": False}},
        "color": {"field": "series", "type": "nominal", "scale": colours},
        "tooltip": [{"field": "series", "title": "Series"}, {**x, "format": "~f"}, {**y, "format": ".4f"}],
    }
    layers = [
        {"transform": [{"filter": {"field": "series", "equal": each.name}}], "mark": _mark(each.role)} for each in drawn
    ]
    return charts.custom(key, title, exhibit, {"data": {"values": data}, "encoding": encoding, "layer": layers})


def _mark(role: Role) -> dict[str, Any]:
    if role in _LINES:
        return {"type": "line", "strokeDash": [5, 3] if role == "projection" else [1, 0]}
    shape, size = ("diamond", 90) if role == "selected" else ("circle", 34)
    return {"type": "point", "shape": shape, "size": size, "filled": True, "opacity": 0.9}
