"""Fan charts, histograms and sorted bars."""

from collections.abc import Mapping, Sequence
from typing import Any

from app.engines.dfa.risk import Distribution
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder
from app.exhibits.charts import in_workbook
from app.exhibits.model import Chart, Column, Exhibit
from app.studies.dfa.exhibits.common import TO_THOUSANDS, simulated

_BANDS = (
    ("p1", "p99", "1st to 99th", "#dce8f2"),
    ("p5", "p95", "5th to 95th", "#b1cbe0"),
    ("p25", "p75", "25th to 75th", "#7ba6c9"),
)
_DASHED = {"type": "rule", "color": charts.RISE, "strokeDash": [5, 3], "strokeWidth": 1.5}


def tooltip_format(format: str) -> str:
    return ",.4r" if format == TO_THOUSANDS else charts.tooltip_format(format)


def value_axis(format: str, title: str | None) -> dict[str, Any]:
    """Large amounts are cut short, as 150M, since whole dollars would crowd the axis."""
    axis: dict[str, Any] = {"format": charts.axis_format(format), "tickCount": 6}
    if format.startswith("amount") and title == "dollars":
        axis["labelExpr"] = "replace(format(datum.value, '~s'), 'G', 'bn')"
    return {"type": "quantitative", "title": title, "scale": {"zero": False}, "axis": axis}


def year_axis(labels: Sequence[str]) -> dict[str, Any]:
    return {**charts.category_axis(labels, None), "scale": {"type": "point", "padding": 0.15}}


def fan(
    key: str,
    title: str,
    exhibit: Exhibit,
    format: str,
    years: Mapping[str, Mapping[str, Any]],
    threshold: float | None = None,
    marked: Mapping[str, float] | None = None,
    lead: bool = False,
    marked_as: str = "Actual",
) -> Chart:
    """`years` holds each year's percentiles, by its label."""
    y, figures = value_axis(format, exhibit.units), tooltip_format(format)
    bands = [
        {"label": label, "band": band, "low": values[low], "high": values[high]}
        for low, high, band, _ in _BANDS
        for label, values in years.items()
    ]
    x = year_axis(list(years))
    colours = {
        "domain": [*(each[2] for each in _BANDS), "Median"],
        "range": [*(each[3] for each in _BANDS), charts.LEVEL],
    }
    if marked:
        colours = {"domain": [*colours["domain"], marked_as], "range": [*colours["range"], charts.RISE]}
    colour = {"field": "band", "type": "nominal", "scale": colours, "legend": {"symbolType": "square"}}

    def points(band: str, values: Mapping[str, Any], mark: dict[str, Any]) -> dict[str, Any]:
        tooltip = [{"field": "label", "title": "Year"}, {"field": "low", "title": band, "format": figures}]
        data = [{"label": label, "band": band, "low": value} for label, value in values.items()]
        encoding = {"x": x, "y": {"field": "low", **y}, "color": colour, "tooltip": tooltip}
        return {"data": {"values": data}, "mark": mark, "encoding": encoding}

    layers = [
        {
            "data": {"values": [each for each in bands if each["band"] == band]},
            "mark": {"type": "area"} if len(years) > 1 else {"type": "bar", "size": 40},
            "encoding": {"x": x, "y": {"field": "low", **y}, "y2": {"field": "high"}, "color": colour},
        }
        for _, _, band, _ in _BANDS
    ]
    layers.append(
        points("Median", {label: each["p50"] for label, each in years.items()}, {"type": "line", "point": True})
    )
    if marked:
        layers.append(
            points(marked_as, marked, {"type": "point", "shape": "diamond", "filled": True, "size": 130, "opacity": 1})
        )
    if threshold is not None:
        layers.append(
            {"data": {"values": [{"low": threshold}]}, "mark": _DASHED, "encoding": {"y": {"field": "low", **y}}}
        )
    return charts.custom(key, title, exhibit, {"layer": layers}, lead)


def histogram(
    key: str,
    title: str,
    section: str,
    distribution: Distribution,
    format: str,
    units: str | None,
    threshold: float | None = None,
    lead: bool = False,
) -> tuple[Exhibit, Chart]:
    edges, counts = distribution.histogram()
    bounds = [None, *edges.tolist(), None]
    table = ExhibitBuilder(key, title, section, "Band", units=units)
    table.columns = [
        simulated("from", "From", format),
        simulated("to", "To below", format),
        simulated("trials", "Trials", "count"),
        Column(key="share", title="Share of trials", format="percent:2", formula="[trials]/SUM([trials@*])"),
    ]
    for at, count in enumerate(counts.tolist()):
        ends = {name: bound for name, bound in (("from", bounds[at]), ("to", bounds[at + 1])) if bound is not None}
        label = "Below" if at == 0 else "Above" if at == len(edges) else str(at)
        table.add(at, label, {**ends, "trials": count, "share": count / distribution.count})
    exhibit = table.done()
    outside = [f"{count:,} {side}" for count, side in ((counts[0], "below"), (counts[-1], "above")) if count]
    x = value_axis(format, units)
    x["title"] = (
        "; ".join(filter(None, [units, f"trials off the chart: {', '.join(outside)}" if outside else None])) or None
    )
    figures = tooltip_format(format)
    bars = {
        "data": {"values": [row.values for row in exhibit.rows[1:-1]]},
        "mark": {"type": "rect", "stroke": "white", "strokeWidth": 0.5},
        "encoding": {
            "x": {"field": "from", **x},
            "x2": {"field": "to"},
            "y": {"field": "share", "type": "quantitative", "title": "Share of trials", "axis": {"format": "~%"}},
            "y2": {"datum": 0},
            "tooltip": [
                {"field": "from", "title": "From", "format": figures},
                {"field": "to", "title": "To", "format": figures},
                {"field": "trials", "title": "Trials", "format": ","},
            ],
        },
    }
    layers: list[dict[str, Any]] = [bars]
    if threshold is not None and edges[0] <= threshold <= edges[-1]:
        layers.append(
            {"data": {"values": [{"from": threshold}]}, "mark": _DASHED, "encoding": {"x": {"field": "from", **x}}}
        )
    return exhibit, in_workbook(charts.custom(key, title, exhibit, {"layer": layers}, lead), "bar", "share")


def bars(title: str, exhibit: Exhibit, column: str, largest_first: bool = True) -> Chart:
    """One column of amounts, sorted, with room for the rows' long names."""
    data = [{"label": row.label, "value": row.values[column]} for row in exhibit.rows if row.kind == "body"]
    order = "-x" if largest_first else "x"
    encoding = {
        "y": {"field": "label", "type": "nominal", "sort": order, "title": None, "axis": {"labelLimit": 260}},
        "x": {"field": "value", **value_axis("amount", exhibit.units), "scale": {"zero": True}},
        "tooltip": [{"field": "label", "title": "Part"}, {"field": "value", "title": "Amount", "format": ",.0f"}],
    }
    spec = {"data": {"values": data}, "mark": "bar", "encoding": encoding, "height": max(20 * len(data), 120)}
    return in_workbook(charts.custom(exhibit.key, title, exhibit, spec), "bar", column)
