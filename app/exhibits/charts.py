"""Vega-Lite specifications over exhibits' rows, in one house style."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from app.exhibits.formats import split_format
from app.exhibits.model import Chart, Exhibit

# Okabe and Ito's colours, which colour-blind readers can tell apart, led by the product's own blue.
PALETTE = ["#1f5a8a", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#6b7280", "#000000", "#8c6d31", "#7b61c9"]
RISE, FALL, LEVEL = PALETTE[3], PALETTE[2], PALETTE[0]
CONFIG: dict[str, Any] = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "view": {"stroke": None},
    "range": {"category": PALETTE},
    "mark": {"color": PALETTE[0]},
    "axis": {"labelFontSize": 11, "titleFontSize": 11, "titleFontWeight": "normal", "gridColor": "#e8ebef"},
    "legend": {"orient": "top", "title": None, "labelFontSize": 11, "labelLimit": 260},
}
_MOST_LABELS = 14


def axis_format(format: str) -> str:
    """The d3 format of an axis whose figures have this exhibit format."""
    return "~%" if split_format(format)[0] == "percent" else ",~f"


def tooltip_format(format: str) -> str:
    style, decimals = split_format(format)
    return f",.{decimals}{'%' if style == 'percent' else 'f'}"


def custom(key: str, title: str, exhibit: Exhibit, spec: Mapping[str, Any], lead: bool = False) -> Chart:
    """Any single or layered view. The renderer sets its width."""
    whole = {"description": title, "height": 240, "config": CONFIG, **spec}
    return Chart(key=key, title=title, exhibit=exhibit.key, lead=lead, spec=whole)


def in_workbook(chart: Chart, mark: Literal["bar", "line", "scatter"], *columns: str) -> Chart:
    """Names the columns that a workbook plots for this chart. A scatter takes two: across, and then up."""
    return chart.model_copy(update={"mark": mark, "series": list(columns)})


def category_axis(labels: Sequence[str], title: str | None) -> dict[str, Any]:
    """An x axis over `label` that keeps the rows' order and thins its labels when they would collide."""
    axis: dict[str, Any] = {"labelAngle": 0, "labelLimit": 140}
    if len(labels) > _MOST_LABELS:
        axis["values"] = list(labels[:: -(-len(labels) // _MOST_LABELS)])
    if sum(map(len, axis.get("values", labels))) > 70:
        axis["labelAngle"] = -35
    return {"field": "label", "type": "ordinal", "sort": None, "title": title or None, "axis": axis}


def of_columns(
    key: str,
    title: str,
    exhibit: Exhibit,
    series: Sequence[str],
    mark: Literal["bar", "line"] = "line",
    y_title: str | None = None,
    lead: bool = False,
) -> Chart:
    """Some columns of an exhibit, as lines or grouped bars over its body rows."""
    by_key = {column.key: column for column in exhibit.columns}
    columns = [by_key[each] for each in series]
    names = [f"{column.group}: {column.title}" if column.group else column.title for column in columns]
    body = [row for row in exhibit.rows if row.kind == "body"]
    data = [
        {"label": row.label, "series": name, "value": row.values.get(column.key)}
        for row in body
        for name, column in zip(names, columns, strict=True)
    ]
    by_series = {"field": "series", "type": "nominal", "scale": {"domain": names}}
    legend = {"columns": 3} if len(names) > 1 else None
    encoding: dict[str, Any] = {
        "x": category_axis([row.label for row in body], exhibit.row_title),
        "y": {
            "field": "value",
            "type": "quantitative",
            "title": y_title or exhibit.units,
            "scale": {"zero": mark == "bar"},
            "axis": {"format": axis_format(columns[0].format)},
        },
        "color": {**by_series, "legend": legend},
        "tooltip": [
            {"field": "label", "title": exhibit.row_title or "Row"},
            {"field": "series", "title": "Series"},
            {"field": "value", "title": "Value", "type": "quantitative", "format": tooltip_format(columns[0].format)},
        ],
    }
    if mark == "bar":
        encoding["xOffset"] = by_series
    shape = {"type": mark, "point": True} if mark == "line" and len(body) <= 40 else {"type": mark}
    chart = custom(key, title, exhibit, {"data": {"values": data}, "mark": shape, "encoding": encoding}, lead)
    return in_workbook(chart, mark, *series)


def bridge(
    key: str,
    title: str,
    exhibit: Exhibit,
    steps: Sequence[tuple[str, float, bool]],
    format: str = "amount",
    lead: bool = False,
) -> Chart:
    """A waterfall. Each step is (label, amount, whether it is a level rather than a movement).

    Levels are drawn as ticks, not bars, so the axis can leave out zero and small movements stay visible.
    """
    data, running = [], 0.0
    for label, amount, is_level in steps:
        start, running = (amount, amount) if is_level else (running, running + amount)
        colour = LEVEL if is_level else RISE if amount > 0 else FALL
        top = max(start, running)
        data.append({"label": label, "start": start, "end": running, "top": top, "amount": amount, "colour": colour})
    y: dict[str, Any] = {"type": "quantitative", "title": exhibit.units, "axis": {"format": axis_format(format)}}
    y["scale"] = {"zero": False, "padding": 18}
    colour_of = {"field": "colour", "type": "nominal", "scale": None}
    text = {"field": "amount", "type": "quantitative", "format": tooltip_format(format)}
    spec = {
        "data": {"values": data},
        "encoding": {"x": category_axis([label for label, _, _ in steps], None)},
        "layer": [
            {
                "mark": {"type": "bar", "size": 34},
                "encoding": {"y": {"field": "start", **y}, "y2": {"field": "end"}, "color": colour_of},
            },
            {
                "mark": {"type": "tick", "size": 34, "thickness": 4, "opacity": 1},
                "encoding": {"y": {"field": "end", **y}, "color": colour_of},
            },
            {
                "mark": {"type": "text", "dy": -10, "color": "#111"},
                "encoding": {"y": {"field": "top", **y}, "text": text},
            },
        ],
    }
    return custom(key, title, exhibit, spec, lead)
