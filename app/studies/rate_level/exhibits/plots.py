"""A fitted curve drawn against the points that it was fitted to."""

from collections.abc import Mapping, Sequence
from typing import Any

from app.exhibits import charts
from app.exhibits.model import Chart, Exhibit

Points = Sequence[tuple[float, float]]
_FAINT = "#aab2bd"


def points_and_curve(
    key: str, title: str, exhibit: Exhibit, axes: tuple[str, str], points: Mapping[str, Points], curve: Points
) -> Chart:
    """The last set of points is the one fitted; any before it is drawn faintly."""
    points = {name: each for name, each in points.items() if each}
    series = {**points, "Curve": curve}
    colours = [*[_FAINT] * (len(points) - 1), charts.PALETTE[0], charts.PALETTE[1]]
    data = [{"x": x, "y": y, "series": name} for name, each in series.items() for x, y in each]
    encoding: dict[str, Any] = {
        "x": {
            "field": "x",
            "type": "quantitative",
            "title": axes[0],
            "scale": {"zero": False, "nice": False, "padding": 12},
            "axis": {"format": "d", "tickMinStep": 1},
        },
        "y": {"field": "y", "type": "quantitative", "title": axes[1], "scale": {"zero": False}},
        "color": {"field": "series", "type": "nominal", "scale": {"domain": list(series), "range": colours}},
        "tooltip": [
            {"field": "series", "title": "Series"},
            {"field": "x", "type": "quantitative", "title": axes[0], "format": "~f"},
            {"field": "y", "type": "quantitative", "title": axes[1], "format": ".4f"},
        ],
    }
    layers = [
        {"transform": [{"filter": {"field": "series", "equal": "Curve"}}], "mark": {"type": "line"}},
        {
            "transform": [{"filter": {"field": "series", "oneOf": list(points)}}],
            "mark": {"type": "circle", "size": 32, "opacity": 0.9},
        },
    ]
    return charts.custom(key, title, exhibit, {"data": {"values": data}, "encoding": encoding, "layer": layers})
