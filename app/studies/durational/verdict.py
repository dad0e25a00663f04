"""The answer in words and key figures, with the methods and judgements behind it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from app.exhibits.build import ratio
from app.exhibits.formats import in_words, show
from app.exhibits.model import Exhibit, KeyFigure, Selection
from app.studies.durational.block import Block
from app.studies.durational.exhibits.experience import figures
from app.studies.durational.exhibits.projection import claims_level
from app.studies.durational.outlook import Outlook, Persistency, loss_ratio
from app.studies.durational.schedules import Schedule, level_years

_EXPECTED = (
    "Claims cost more as underwriting wears off, so each policy duration has its own expected loss ratio: the slope. "
    "Expected claims are premium times that ratio, and a calendar year's expected loss ratio follows its mix of "
    "durations. Actual to expected is the ratio of the sums."
)
_PROJECTED = (
    "The valuation year's premium is run off by persistency, at current rates and with no new sales. Its expected "
    "claims are scaled by the selected actual-to-expected ratio and by trend. That ratio starts from past claims "
    "trended to the valuation year, over those expected at current rates. Cash flows fall at mid-year, and "
    "interest carries them to the end of the valuation year. Targets are minimums, so the smallest change governs."
)
_KEY_FIGURES = (
    ("Rate change", "rate_change", "change", "governing"),
    ("Lifetime loss ratio", "lifetime", "loss_ratio", "lifetime"),
    ("Future loss ratio", "lifetime", "loss_ratio", "future"),
    ("Actual to expected", "by_calendar_year", "actual_to_expected", "total"),
    ("Expected loss ratio", "by_calendar_year", "expected_loss_ratio", "total"),
    ("Expected claims", "by_calendar_year", "expected_claims", "total"),
    ("Premium", "by_calendar_year", "premium", "total"),
)


def _percent(value: float | None) -> str:
    return show(value, "percent")


def methods(outlook: Outlook | None) -> list[str]:
    return [_EXPECTED, _PROJECTED] if outlook else [_EXPECTED]


def verdict(block: Block, outlook: Outlook | None, raised: Mapping[str, Schedule]) -> str:
    whole, now = figures(block), block.valuation_year
    if outlook and outlook.future.premium:
        words = f"At current rates the future loss ratio is {_percent(loss_ratio(outlook.future))}"
        lifetime = loss_ratio(outlook.lifetime)
        words += "." if lifetime is None else f" and the lifetime loss ratio {_percent(lifetime)}."
        return " ".join([words, *_target(outlook), *_increases(outlook, raised)])
    words = (
        f"Expected claims are {in_words(whole['expected_claims'] or 0)} on premium of {in_words(whole['premium'] or 0)}"
    )
    if whole["expected_loss_ratio"] is not None:
        words += f", a loss ratio of {_percent(whole['expected_loss_ratio'])}"
    if len(block.years) > 1 and (latest := figures(block, now)["expected_loss_ratio"]) is not None:
        words += f" in all and {_percent(latest)} in {now}"
    actual = whole.get("actual_to_expected")
    return f"{words}." if actual is None else f"{words}. Actual claims are {_percent(actual)} of expected."


def _target(outlook: Outlook) -> list[str]:
    test, change = outlook.governing, outlook.rate_change
    if test is None:
        return []
    goal = f"brings the {test.title.lower()} to {_percent(test.minimum)}"
    if change is None:
        return [f"No rate change {goal}."]
    return [f"A rate {'increase' if change >= 0 else 'decrease'} of {_percent(abs(change))} {goal}."]


def _increases(outlook: Outlook, raised: Mapping[str, Schedule]) -> list[str]:
    said = []
    if scheduled := raised.get("scheduled"):
        future, lifetime = loss_ratio(scheduled.outlook.future), loss_ratio(scheduled.outlook.lifetime)
        words = f"With the scheduled increases the future loss ratio is {_percent(future)}"
        said.append(words + ("." if lifetime is None else f" and the lifetime loss ratio {_percent(lifetime)}."))
    if (level := raised.get("level")) and (outlook.given.level_increase_years or outlook.given.shock_lapse):
        years, lapses = level_years(outlook), ", after lapses" if outlook.given.shock_lapse else ""
        each = f"in each of {years} years" if years > 1 else "in one year"
        said.append(f"A change of {_percent(level.years[0].increase)} {each} meets the target{lapses}.")
    return said


def summary(block: Block, outlook: Outlook | None, raised: Mapping[str, Schedule]) -> dict[str, Any]:
    whole, scheduled, level = figures(block), raised.get("scheduled"), raised.get("level")
    shown = ("premium", "expected_claims", "expected_loss_ratio", "actual_claims", "actual_to_expected")
    return {
        "valuation_year": block.valuation_year,
        **{key: whole.get(key) for key in shown},
        "future_loss_ratio": outlook and loss_ratio(outlook.future),
        "lifetime_loss_ratio": outlook and loss_ratio(outlook.lifetime),
        "future_actual_to_expected": outlook and ratio(outlook.future.claims, outlook.future.expected),
        "rate_change": outlook and outlook.rate_change,
        "rate_changes": {test.key: test.change for test in outlook.tests} if outlook else {},
        "level_increase": level and level.years[0].increase,
        "scheduled_future_loss_ratio": scheduled and loss_ratio(scheduled.outlook.future),
        "scheduled_lifetime_loss_ratio": scheduled and loss_ratio(scheduled.outlook.lifetime),
        "by_year": {year: {key: figures(block, year).get(key) for key in shown} for year in block.years},
    }


def key_figures(exhibits: Mapping[str, Exhibit]) -> list[KeyFigure]:
    found = [
        KeyFigure(
            label=label,
            value=exhibits[key].value(row, column),
            format="amount" if column in ("premium", "expected_claims") else "percent",
            formula=f"[{key}!{column}@{row}]",
        )
        for label, key, column, row in _KEY_FIGURES
        if key in exhibits and column in exhibits[key].row(row).values
    ]
    return found[:5]


def selections(block: Block, persistency: Persistency, outlook: Outlook | None) -> list[Selection]:
    found = []
    for start, scale in block.slope.scales.items():
        for duration, cell in sorted(scale.items()):
            found += cell.selections(f"Loss ratio at duration {duration}" + (f", from {start}" if start else ""))
    if outlook is None:
        return found
    found += claims_level(outlook).selections("Actual to expected for the projection")
    for duration, cell in sorted(persistency.selected.items()):
        if persistency.source == "table" and cell.selected is None:  # the table itself replaces the estimate
            estimate = persistency.estimates.get(duration)
            cell = replace(cell, selected=cell.computed, computed=estimate.persistency if estimate else None)
        found += cell.selections(f"Persistency from duration {duration}")
    return found
