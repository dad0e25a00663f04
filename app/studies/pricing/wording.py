"""The indication in words."""

from collections.abc import Iterator

from app.exhibits.formats import long_date, show
from app.exhibits.model import KeyFigure, Selection
from app.findings import Finding
from app.studies.kind import AssumptionGroup
from app.studies.pricing.assumptions import YEAR_TITLES
from app.studies.pricing.indication import SHEET, Indication
from app.studies.pricing.workings import MONEY, Workings
from app.wording import listed


def _change(value: float) -> str:
    size = show(abs(value), "percent")
    return size if size == "0.0%" else f"{'+' if value > 0 else '−'}{size}"


def verdict(found: Indication) -> str:
    own, weighted, rate, weight = map(found.figure, ("indicated_change", "weighted_change", "rate", "credibility"))
    if own is None or weighted is None:
        return f"The indicated average rate is {show(rate, MONEY)}."
    said = f"The indicated rate change is {_change(own)}"
    if weight is not None and weight < 1:
        said += f". At {show(weight, 'percent')} credibility it is {_change(weighted)}"
    return f"{said}." if found.work.by_premium else f"{said}, for an average rate of {show(rate, MONEY)}."


def caveats(found: Indication) -> Iterator[str]:
    work, given, series = found.work, found.work.given, found.series["loss_trend"]
    if (trend := work.picks.get("loss_trend.projected")) and trend.cell.selected is None and series:
        points = given.loss_trend.points or len(series.values)
        source = f"the latest {points} points" if series.table else f"{points} years of this experience alone"
        yield f"No loss trend is typed: {_change(trend.cell.value or 0)} a year is the fit to {source}."
    if work.columns["premium"] and "trend" not in work.columns["premium"]:
        yield "Premium is not trended, so the loss trend must be net of any growth in average premium."
    if "losses.ulae_factor" not in work.picks:
        yield "No factor for adjusting expense is applied, so the losses or the expenses must include it."
    if found.answer_key == "rate":
        yield "The data has no premium, so there is no rate change, which needs the average premium."
    present = work.picks.get("complement.change")
    if present and present.cell.selected is None and found.figure("credibility") != 1:
        adequate = ", taken as adequate when it was set" if given.complement.last_indicated_change is None else ""
        years = work.at("credibility", "complement_trend_years").value
        yield f"The complement is the present rate{adequate}, trended for {show(years, 'factor:2')} years."


def key_figures(found: Indication) -> list[KeyFigure]:
    work = found.work
    changes = ["indicated_change", *["weighted_change"] * (found.figure("credibility") not in (None, 1))]
    keys = [*changes, "ratio", "permissible"] if work.by_premium else ["rate", *changes, "ratio"]
    return [
        KeyFigure(
            label=line.label,
            value=line.cell.value,
            format=line.format.replace("percent:2", "percent"),
            formula=work.at(SHEET, key).formula,
        )
        for key in (*keys, "credibility")
        if (line := work.lines[SHEET].get(key))
    ]


def selections(work: Workings) -> Iterator[Selection]:
    """Figures typed over computed ones, and any other with a reason."""
    for path, (label, cell, _) in work.picks.items():
        if cell.computed is not None or (cell.reason and not path.startswith("credibility.")):
            yield from cell.selections(label)
    for name in ("premium_trend", "loss_trend"):
        trend = getattr(work.given, name)
        if trend.points and trend.projected is None and (pick := work.picks.get(f"{name}.projected")):
            label = f"{pick.label}: the fit to {trend.points} points"
            yield Selection(label=label, selected=pick.cell.value, format=pick.cell.format, reason=trend.reason or None)
    if weights := work.given.weights.by_year:
        words = listed((f"{year}: {weight:g}" for year, weight in sorted(weights.items())), "", None)
        yield Selection(label="Year weights", selected=words, format="text", reason=work.given.weights.reason or None)


def unused(work: Workings) -> Iterator[Finding]:
    """A warning for each figure that was typed and that nothing reads."""
    for name, group in work.given:
        if isinstance(group, AssumptionGroup):
            for own, field in type(group).model_fields.items():
                value, path = getattr(group, own), f"{name}.{own}"
                if isinstance(value, float) and value != field.default and path not in work.picks:
                    message = f"“{field.title}” is given, but has no effect with this data and these choices."
                    remedy = "Clear it, or give what it goes with."
                    yield Finding(
                        severity="warning", code="assumption-unused", message=message, remedy=remedy, field=path
                    )


def methods(work: Workings) -> Iterator[str]:
    filing, years = work.given.filing, work.inputs.years
    assert filing.effective_date
    if work.by_premium:
        how = "Loss ratio method: the change is (projected loss ratio + fixed provisions) ÷ (1 − variable expenses − "
        how += "profit) − 1."
    else:
        how = "Pure premium method: the rate is (credibility-weighted pure premium + fixed provisions) ÷ (1 − variable "
        how += "expenses − profit)."
    yield (
        f"{how} {YEAR_TITLES[filing.years]} {years[0]} to {years[-1]} are projected to policies of "
        f"{filing.policy_term_months} months, written in the {filing.rates_in_effect_months} months from "
        f"{long_date(filing.effective_date)}."
    )
    if work.columns["premium"]:
        how = "by the parallelogram method" if work.inputs.levels else "as given"
        yield f"Premium is at current rates {how}. Its trend runs between average writing dates."
    if "credibility.claims" in work.picks:
        yield "Credibility is the square root of claims ÷ the full standard, up to 1, unless it is selected."
