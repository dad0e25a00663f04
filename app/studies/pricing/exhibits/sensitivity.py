"""How far the answer moves with each selection."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formats import show
from app.exhibits.model import Chart, Column, Exhibit
from app.findings import InputError
from app.studies.pricing.assumptions import PricingAssumptions, Weights
from app.studies.pricing.development import develop
from app.studies.pricing.experience import ULTIMATES
from app.studies.pricing.indication import Indication, indicate
from app.studies.pricing.workings import MONEY, RATE, Pick

SECTION = "Sensitivity"
_SHARE = 0.1  # by which an amount is moved
_ULTIMATE_SHARE = 0.05
_MOST_BARS = 10
Trial = tuple[str, str, dict[str, Cell]]


def sensitivity_part(found: Indication) -> Part:
    is_rate = found.answer_key == "rate"
    subject, format = ("Indicated rate", MONEY) if is_rate else ("Change after credibility", "percent")
    words = [("standing", "In use"), ("moved", "Moved by"), ("computed", "Computed")]
    answers = [("lower", "Lower"), ("higher", "Higher"), ("without", "As computed")]
    sheet = ExhibitBuilder(
        "sensitivity",
        "Sensitivity to each selection",
        SECTION,
        "",
        *(Column(key=key, title=title, format="text", group="Selection") for key, title in words),
        *(Column(key=key, title=title, format=format, group=subject, source="fitted") for key, title in answers),
    )
    standing = found.figure(found.answer_key) or 0

    def reach(trial: Trial) -> float:
        return max((abs(each - standing) for each in trial[2].values() if isinstance(each, float)), default=0)

    for key, label, cells in sorted(_trials(found), key=reach, reverse=True):
        sheet.add(key, label, cells)
    exhibit = sheet.drop_empty_columns().done(
        f"Each figure is the whole indication worked out again with that one change; it stands at "
        f"{show(standing, format)}. A workbook holds them as values."
    )
    return Part([exhibit], [_chart(exhibit, subject, standing, format)])


def _answer(found: Indication, tried: Mapping[str, float], given: PricingAssumptions | None = None) -> float | None:
    """None where the change leaves no indication."""
    work, inputs = found.work, found.work.inputs
    data = {name: series if series and series.table else None for name, series in found.series.items()}
    try:
        if given and inputs.developed and given.losses != work.given.losses:
            inputs = replace(inputs, developed=develop(inputs.developed.table, given))
        return indicate(inputs, given or work.given, data, tried).figure(found.answer_key)
    except InputError:
        return None


def _trials(found: Indication) -> Iterator[Trial]:
    given = found.work.given
    lower, higher = (_answer(found, {ULTIMATES: 1 + sign * _ULTIMATE_SHARE}) for sign in (-1, 1))
    yield ULTIMATES, "Ultimate losses", {"moved": f"{_ULTIMATE_SHARE:.0%}", "lower": lower, "higher": higher}
    starting = type(given.losses.development)()
    if found.work.inputs.developed and given.losses.development != starting:
        plain = given.model_copy(update={"losses": given.losses.model_copy(update={"development": starting})})
        without = _answer(found, {}, plain)
        yield "development", "Development", {"standing": "Selected", "computed": "Volume-weighted", "without": without}
    if given.weights.by_year:
        without = _answer(found, {}, given.model_copy(update={"weights": Weights()}))
        yield "weights", "Year weights", {"standing": "Selected", "computed": "Ratio of totals", "without": without}
    for path, pick in found.work.picks.items():
        # With full credibility the complement has no weight, and its rows would all show the same answer.
        if not (path.startswith("complement.") and found.figure("credibility") == 1):
            yield path.replace(".", "_"), pick.label, _moved(found, path, pick)


def _moved(found: Indication, path: str, pick: Pick) -> dict[str, Cell]:
    cell, value = pick.cell, pick.cell.value or 0
    step = pick.step or abs(value) * _SHARE
    low, high = value - step, value + step
    if path == "credibility.selected":
        low, high = max(low, 0), min(high, 1)
    cells: dict[str, Cell] = {"standing": show(value, cell.format), "moved": show(step, cell.format)}
    if cell.format == RATE:
        cells["moved"] = f"{step * 100:g} point{'' if step == 0.01 else 's'}"
    cells |= {"lower": _answer(found, {path: max(low, -0.99) if pick.step else low})}
    cells |= {"higher": _answer(found, {path: high})}
    if cell.selected is not None and cell.computed is not None:
        cells |= {"computed": show(cell.computed, cell.format), "without": _answer(found, {path: cell.computed})}
    return cells


def _chart(exhibit: Exhibit, subject: str, standing: float, format: str) -> Chart:
    names = {"lower": "Selection lower", "higher": "Selection higher", "without": "As computed"}
    data = [
        {"label": row.label.removesuffix(", a year") + (f" ± {row.values['moved']}" if "moved" in row.values else "")}
        | {"case": name, "value": value, "standing": standing}
        for row in exhibit.rows[:_MOST_BARS]
        for key, name in names.items()
        if isinstance(value := row.values.get(key), float)
    ]
    x: dict[str, Any] = {"type": "quantitative", "title": subject, "scale": {"zero": False, "padding": 10}}
    x["axis"] = {"format": charts.axis_format(format), "tickCount": 5}
    labels = list(dict.fromkeys(each["label"] for each in data))
    scale = {"domain": list(names.values()), "range": [charts.PALETTE[4], charts.PALETTE[1], "#111"]}
    encoding = {
        "y": {"field": "label", "type": "nominal", "sort": labels, "title": None, "axis": {"labelLimit": 230}},
        "x": {"field": "value", **x},
        "color": {"field": "case", "type": "nominal", "scale": scale, "legend": {"orient": "bottom", "columns": 2}},
        "tooltip": [{"field": "case"}, {"field": "value", "format": charts.tooltip_format(format)}],
    }
    computed = {"field": "case", "equal": names["without"]}
    layers = [
        {
            "transform": [{"filter": {"not": computed}}],
            "mark": {"type": "bar", "size": 14},
            "encoding": {**encoding, "x2": {"field": "standing"}},
        },
        {"mark": {"type": "rule", "color": "#111"}, "encoding": {"x": {"field": "standing", **x}}},
        {
            "transform": [{"filter": computed}],
            "mark": {"type": "point", "shape": "diamond", "filled": True, "size": 70, "opacity": 1},
            "encoding": encoding,
        },
    ]
    return charts.custom("sensitivity", exhibit.title, exhibit, {"data": {"values": data}, "layer": layers}, True)
