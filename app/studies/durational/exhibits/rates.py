"""Rates: the history that brings premium to current rates, and the future under increases."""

from collections.abc import Iterable, Mapping

from app.exhibits.build import Cell, ExhibitBuilder, blanked, ratio
from app.exhibits.formats import long_date
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit
from app.studies.durational.block import Block
from app.studies.durational.exhibits.projection import PROJECTION, TESTS
from app.studies.durational.outlook import Outlook, loss_ratio
from app.studies.durational.schedules import Schedule, level_years

_TITLES = {"scheduled": "The scheduled increases", "level": "A level yearly increase"}
_VALUED = {"premium": "Premium", "expected_claims": "Expected claims", "claims": "Claims"}


def rate_levels(block: Block) -> Exhibit:
    table = ExhibitBuilder("rate_levels", "Premium brought to current rates", PROJECTION, "Rates from")
    table.columns = [
        Column(key="change", title="Rate change", format="percent"),
        Column(key="index", title="Rate level", format="factor:4", formula="[index@^]*(1+[change])"),
        *(Column(key=str(year), title=str(year), group="Share of premium", format="percent") for year in block.years),
    ]
    portions = {str(year): block.portions(year) for year in block.years}
    table.add(0, "Before any change", {"index": (1.0, ""), **{year: each[0] for year, each in portions.items()}})
    for at, (row, (effective, change)) in enumerate(block.rate_changes.items(), 1):
        cells: dict[str, Cell] = {year: each[at] for year, each in portions.items()}
        cells |= {"change": (change, table_cell("rate_history", "rate_change", row)), "index": block.rate_levels[at]}
        table.add(at, long_date(effective), cells)
    current = f"[index@{len(block.rate_changes)}]"
    factors = {str(y): (each, f"{current}/SUMPRODUCT([index@*],[{y}@*])") for y, each in block.on_level.items()}
    table.add("factor", "Factor to current rates", factors, "total", "factor:4")
    if block.projection and block.projection.changes_at_renewal:
        return table.done("Each change reaches a policy at its next yearly renewal, and renewals are spread evenly.")
    return table.done("Each change reaches all policies on its date.")


def _increase(outlook: Outlook, schedule: Schedule, at: int) -> Cell:
    each = schedule.years[at]
    is_given = str(each.year.year) in outlook.given.increases
    return each.increase, f"[$projection.increases.{each.year.year}]" if is_given else ""


def _formulas(schedule: Schedule, cells: Iterable[str]) -> dict[str, str]:
    """None for the level increase: it is solved for, so in a workbook what rests on it would follow only by half."""
    return dict.fromkeys(cells, "") if schedule.key == "level" else {}


def by_year(outlook: Outlook, schedule: Schedule) -> Exhibit:
    lapses = "[$projection.shock_lapse]*MAX(0,[increase]-[$projection.tolerated_increase])"
    steps = {"rates": "1+[increase]", "policies": "1-[lapses]", "cost": "1-[lapses]*[$projection.lapsing_cost]"}
    solved = "is solved for; in a workbook these figures are values." if schedule.key == "level" else None
    title, group = f"The future with {_TITLES[schedule.key].lower()}", "Against current rates"
    table = ExhibitBuilder(f"{schedule.key}_increases", title, "Future increases", "Calendar year")
    table.columns = [
        Column(key="increase", title="Increase", format="percent", note=solved),
        Column(key="lapses", title="Extra lapses", format="percent", formula=lapses),
        *(
            Column(key=key, title=name, group=group, format="factor", formula=f"[{key}@^]*({steps[key]})")
            for key, name in zip(steps, ("Rates", "Policies", "Claims"), strict=True)
        ),
        Column(key="premium", title="Premium", formula="[projection!premium]*[rates]*[policies]"),
        Column(
            key="expected_claims", title="Expected claims", formula="[projection!expected_claims]*[rates]*[policies]"
        ),
        Column(key="claims", title="Claims", formula="[projection!claims]*[cost]"),
        Column(key="loss_ratio", title="Loss ratio", format="percent", formula="[claims]/[premium]"),
        Column(key="weight", title="Interest factor", format="factor:4", formula="[projection!weight]"),
    ]
    for at, each in enumerate(schedule.years):
        year = each.year
        cells: dict[str, Cell] = {"increase": _increase(outlook, schedule, at), "lapses": each.lapses}
        cells |= {"rates": each.rates, "policies": each.policies, "cost": each.claims, "weight": year.weight}
        cells |= {"premium": year.premium, "expected_claims": year.expected, "claims": year.claims}
        cells["loss_ratio"] = ratio(year.claims, year.premium)
        table.add(year.year, year.year, blanked(cells), formulas=({} if at else steps) | _formulas(schedule, cells))
    future = schedule.outlook.future
    amounts = zip(_VALUED, (future.premium, future.expected, future.claims), strict=True)
    valued: dict[str, Cell] = {key: (amount, f"SUMPRODUCT([{key}@*],[weight@*])") for key, amount in amounts}
    total = blanked(valued | {"loss_ratio": loss_ratio(future)})
    return table.add("total", "With interest", total, "total", formulas=_formulas(schedule, total)).done()


def outcomes(outlook: Outlook, schedules: Mapping[str, Schedule]) -> Exhibit:
    table = ExhibitBuilder("increases", "Loss ratios after future increases and the lapses that they cause", TESTS)
    table.columns = [
        Column(key="increase", title="Each year", format="percent"),
        Column(key="future", title="Future loss ratio", format="percent"),
        Column(key="lifetime", title="Lifetime loss ratio", format="percent"),
        Column(key="expected", title="Future actual to expected", format="percent"),
        Column(key="met", title="The minimums are", format="text"),
    ]
    for key, schedule in schedules.items():
        after, first, label = schedule.outlook, schedule.years[0], _TITLES[key]
        premium, expected, claims = (f"[{key}_increases!{name}@total]" for name in _VALUED)
        whole = f"([lifetime!claims@past]+{claims})/([lifetime!premium@past]+{premium})"
        cells: dict[str, Cell] = {
            "future": (loss_ratio(after.future), f"{claims}/{premium}"),
            "lifetime": (loss_ratio(after.lifetime), whole),
            "expected": (ratio(after.future.claims, after.future.expected), f"{claims}/{expected}"),
        }
        if after.governing:
            cells["met"] = "Met" if all(test.is_met for test in after.tests) else "Not met"
        if key == "level":
            cells["increase"] = first.increase
            last = first.year.year + level_years(outlook) - 1
            label += f", {first.year.year}" + f" to {last}" * (last > first.year.year)
        table.add(key, label, blanked(cells), formulas=_formulas(schedule, cells))
    return table.drop_empty_columns().done()
