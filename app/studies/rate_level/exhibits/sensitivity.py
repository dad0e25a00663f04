"""How far the indication moves with each selection, and with other choices."""

from collections.abc import Sequence
from typing import Any

from app.exhibits import charts
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.charts import in_workbook
from app.exhibits.model import Chart, Column, Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.exhibits.cells import factor
from app.studies.rate_level.sensitivity import Trial, other_choices

SECTION = "Sensitivity"
_RERUN = "Each row is the whole filing worked out again with that one change. A workbook holds its figures as values."


def sensitivity_part(analysis: Analysis, withdrawn: Sequence[Trial]) -> Part:
    part = Part()
    charted = any(trial.indication for trial in withdrawn)
    if withdrawn:
        exhibit = _trials(
            analysis, "sensitivity", "The indication without each selection", withdrawn, "Selected", "Computed"
        )
        part.exhibits.append(exhibit)
        if charted:
            part.charts.append(_chart(analysis, exhibit, "Indicated change without each selection", lead=True))
    exhibit = _trials(
        analysis, "alternatives", "The indication under other choices", list(other_choices(analysis)), "In use", "Tried"
    )
    part.exhibits.append(exhibit)
    part.charts.append(_chart(analysis, exhibit, "Indicated change under other choices", lead=not charted))
    return part


def _trials(analysis: Analysis, key: str, title: str, trials: Sequence[Trial], standing: str, tried: str) -> Exhibit:
    def rerun(key: str, title: str) -> Column:
        return factor(key, title, source="fitted", group="Worked out again")

    sheet = ExhibitBuilder(
        key,
        title,
        SECTION,
        "",
        factor("standing", standing, source="fitted"),
        factor("tried", tried, source="fitted"),
        rerun("indicated_change", "Indicated change"),
        rerun("residual_market_change", "Change in rates"),
        rerun("voluntary_loss_cost_change", "Change in loss costs"),
        factor("movement", "Movement", note="is the indicated change less the one in use.", source="fitted"),
    )
    for trial in trials:
        found = trial.indication
        cells: dict[str, Cell] = {} if trial.standing is None else {"standing": trial.standing, "tried": trial.tried}
        cells |= {
            "indicated_change": found.indicated_change if found else None,
            "residual_market_change": found.rate_change if found else None,
            "voluntary_loss_cost_change": found.loss_cost_change if found else None,
            "movement": found.indicated_change - analysis.indication.indicated_change if found else None,
        }
        notes = {} if found else {"indicated_change": "The data gives no value to use instead."}
        sheet.add(trial.key, trial.label, cells, notes=notes)
    return sheet.done(_RERUN)


def _chart(analysis: Analysis, exhibit: Exhibit, title: str, lead: bool) -> Chart:
    base = analysis.indication.indicated_change
    reached = [(row.label, value) for row in exhibit.rows if isinstance(value := row.values["indicated_change"], float)]
    data = [
        {
            "label": label,
            "base": base,
            "value": value,
            "right": max(base, value),
            "colour": charts.RISE if value > base else charts.FALL,
        }
        for label, value in sorted(reached, key=lambda each: -abs(each[1] - base))
    ]
    x: dict[str, Any] = {
        "type": "quantitative",
        "title": f"Indicated change (in use: {base:.4f})",
        "scale": {"zero": False, "padding": 42},
        "axis": {"tickCount": 5},
    }
    y = {"field": "label", "type": "nominal", "sort": None, "title": None, "axis": {"labelLimit": 230}}
    colour = {"field": "colour", "type": "nominal", "scale": None}
    figure = {"field": "value", "type": "quantitative", "format": ".4f"}
    layers = [
        {
            "mark": {"type": "bar", "size": 16},
            "encoding": {"y": y, "x": {"field": "base", **x}, "x2": {"field": "value"}, "color": colour},
        },
        {"mark": {"type": "rule", "color": "#111"}, "encoding": {"x": {"field": "base", **x}}},
        {
            "mark": {"type": "text", "align": "left", "dx": 4, "color": "#111"},
            "encoding": {"y": y, "x": {"field": "right", **x}, "text": figure},
        },
    ]
    spec = {"data": {"values": data}, "layer": layers, "height": max(240, 22 * len(data))}
    return in_workbook(charts.custom(exhibit.key, title, exhibit, spec, lead), "bar", "movement")
