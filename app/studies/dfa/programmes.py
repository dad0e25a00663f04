"""Reinsurance programmes side by side: what each is expected to cost, against the risk that it leaves."""

from collections.abc import Sequence

from app.engines.dfa.risk import Distribution
from app.exhibits import charts
from app.exhibits.build import Cell, Part, ratio
from app.exhibits.model import Chart, Column, Exhibit
from app.studies.dfa.exhibits import common
from app.studies.dfa.exhibits.charts import tooltip_format, value_axis
from app.studies.dfa.exhibits.common import simulated
from app.studies.dfa.inputs.setup import Setup
from app.studies.dfa.scenarios import Scenario


def reinsurance_differs(setups: Sequence[Setup]) -> bool:
    terms = [
        (each.inputs.table("treaties").columns, each.given.reinsurance.model_dump(exclude={"opening"}))
        for each in setups
    ]
    return any(each != terms[0] for each in terms)


def cost_against_risk(scenarios: Sequence[Scenario], year: int) -> Part:
    """The first scenario is the base. Both measures are of the change in surplus since the opening."""
    setup, base = scenarios[0].setup, scenarios[0].key
    level = setup.given.risk.level
    gains = [
        Distribution(each.surplus[each.setup.model.years.index(year)] - each.setup.opening["surplus"])
        for each in scenarios
    ]
    means = [each.mean().value for each in gains]
    risks = [each.tail_value_at_risk(level, "low") for each in gains]
    amount, measure = common.amount_format(setup, gains), f"TVaR {common.level_in_words(level)}"
    table = common.new_table(setup, "programmes", f"Expected cost against risk, to {year}", "", "Programme")
    table.columns = [
        simulated("gain", "Mean rise in surplus", amount),
        Column(key="cost", title="Expected cost", format=amount, formula=f"[gain@{base}]-[gain]"),
        simulated("tvar", f"{measure}, fall in surplus", amount),
        simulated("tvar_error", "Simulation error", amount),
        Column(key="saved", title="Risk removed", format=amount, formula=f"[tvar@{base}]-[tvar]"),
        Column(key="price", title="Cost of risk removed", format="percent", formula="[cost]/[saved]"),
        simulated("ruin", "Chance of ruin", "percent:2"),
    ]
    for each, mean, tail in zip(scenarios, means, risks, strict=True):
        cost, saved = means[0] - mean, tail.value - risks[0].value
        cells: dict[str, Cell] = {"gain": mean, "cost": cost, "tvar": -tail.value, "tvar_error": tail.error}
        cells |= {"saved": saved, "ruin": each.ruined_by(year).mean()}
        if saved > 0:
            cells["price"] = ratio(cost, saved)
        table.add(each.key, each.name, cells)
    exhibit = table.done(
        f"Expected cost is the mean surplus given up against “{scenarios[0].name}”, after tax and lost income. It "
        "includes whatever else differs between the scenarios.",
        "Risk removed is net of that cost. A TVaR in parentheses is a rise in surplus even in the tail.",
    )
    return Part([exhibit], [_chart(exhibit, amount, measure)])


def _chart(exhibit: Exhibit, amount: str, measure: str) -> Chart:
    data = [{"name": row.label, "cost": row.values["cost"], "tvar": row.values["tvar"]} for row in exhibit.rows]
    titles, scale = {"tvar": f"{measure}, fall in surplus", "cost": "Expected cost"}, {"zero": False, "padding": 24}
    x, y = (
        {"field": key, **value_axis(amount, exhibit.units), "title": f"{title} ({exhibit.units})", "scale": scale}
        for key, title in titles.items()
    )
    named = {"field": "name", "type": "nominal", "scale": {"domain": [row.label for row in exhibit.rows]}}
    tooltip = [{"field": key, "title": title, "format": tooltip_format(amount)} for key, title in titles.items()]
    spec = {
        "data": {"values": data},
        "mark": {"type": "point", "filled": True, "size": 140, "opacity": 1},
        "encoding": {
            "x": x,
            "y": y,
            "color": {**named, "legend": {"columns": 2}},
            "shape": named,
            "tooltip": [{"field": "name", "title": "Programme"}, *tooltip],
        },
    }
    chart = charts.custom(exhibit.key, "Expected cost against risk: lower left is better", exhibit, spec)
    return charts.in_workbook(chart, "scatter", "tvar", "cost")


def cautions(scenarios: Sequence[Scenario]) -> list[str]:
    """What would make a difference between the scenarios misleading."""
    base, *others = scenarios
    found = []
    for each in others:
        before, after = base.setup.opening, each.setup.opening
        if abs(gap := after["surplus"] - before["surplus"]) > 1e-9 * abs(before["assets"]):
            size = f"{common.amount_in_words(base.setup, abs(gap))} {'more' if gap > 0 else 'less'}"
            found.append(
                f"“{each.name}” opens with {size} surplus than “{base.name}”, and its later surplus includes that gap."
            )
        if each.setup.inputs.first_rules != base.setup.inputs.first_rules:
            old = each if each.setup.inputs.first_rules else base
            found.append(
                f"“{old.name}” was run by release 0.1.0, under other rules for cash and treaties. Compare a copy of it."
            )
        if (each.setup.model.drawn_claims or {}) != (base.setup.model.drawn_claims or {}):
            found.append(
                f"“{each.name}” does not draw the same claims as “{base.name}”. To compare treaties, draw large "
                "claims in both, with the same variation of one claim."
            )
    if reinsurance_differs([each.setup for each in scenarios]):
        found += [
            f"“{each.name}” does not draw large claims, so its excess of loss removes less risk than it would."
            for each in scenarios
            if not each.setup.model.drawn_claims and any(year.limit.any() for year in each.setup.model.treaties_by_year)
        ][:1]
    return found
