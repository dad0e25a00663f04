"""The `pricing` study."""

from collections.abc import Iterator
from typing import Any

from app.data.dataset import Dataset
from app.exhibits.build import Part
from app.exhibits.formats import long_date
from app.exhibits.model import Exhibit, Result
from app.findings import by_severity
from app.studies.kind import Essentials, StudyKind
from app.studies.pricing import wording
from app.studies.pricing.assumptions import PricingAssumptions
from app.studies.pricing.development import development_part
from app.studies.pricing.exhibits import support
from app.studies.pricing.exhibits.bridge import bridge_part
from app.studies.pricing.exhibits.sensitivity import sensitivity_part
from app.studies.pricing.exhibits.trend import trend_part
from app.studies.pricing.indication import Indication, indicate, trend_data
from app.studies.pricing.inputs import read_inputs
from app.studies.pricing.tables import TABLES
from app.studies.pricing.workings import Workings


def run(data: Dataset, assumptions: PricingAssumptions) -> Result:
    inputs, filing = read_inputs(data, assumptions), assumptions.filing
    found = indicate(inputs, assumptions, trend_data(inputs))
    work, contents = found.work, _contents(found)
    assert filing.effective_date
    return Result(
        kind="pricing",
        title=f"{f'{filing.line}: rates' if filing.line else 'Rates'} effective {long_date(filing.effective_date)}",
        verdict=wording.verdict(found),
        caveats=list(wording.caveats(found)),
        units=filing.units,
        summary=_summary(found),
        key_figures=wording.key_figures(found),
        findings=by_severity([*inputs.findings, *work.findings, *contents.findings, *wording.unused(work)]),
        methods=list(wording.methods(work)),
        selections=[*contents.selections, *wording.selections(work)],
        exhibits=contents.exhibits,
        charts=contents.charts,
    )


def _contents(found: Indication) -> Part:
    """In the order of a filing: the indication, then the support for premium, losses, expenses and credibility."""
    work, inputs = found.work, found.work.inputs
    ulae, expenses = inputs.tables.get("ulae"), inputs.tables.get("expenses")
    part = Part([*work.worksheet("indication", "Rate indication", "Indication"), _experience(found)])
    part.add(bridge_part(work, "Indication"))
    part.exhibits += work.worksheet("dates", "Dates, in months after the experience ends", "Indication")
    part.exhibits += work.by_year("premium", "Projected premium at current rates", "Premium")
    part.exhibits += [support.on_level_exhibit(inputs, "Premium")] if inputs.levels else []
    part.add(trend_part(found, "premium_trend"))
    part.exhibits += work.by_year("losses", "Projected loss and LAE", "Losses")
    part.exhibits += work.worksheet("loads", "Loads on losses", "Losses")
    part.exhibits += [support.ulae_exhibit(ulae, "Losses")] if ulae else []
    part.add(development_part(inputs.developed) if inputs.developed else Part(), trend_part(found, "loss_trend"))
    part.exhibits += work.worksheet("provisions", "Provisions", "Expenses and profit")
    part.exhibits += [support.expenses_exhibit(expenses, "Expenses and profit")] if expenses else []
    part.exhibits += work.worksheet("credibility", "Credibility and its complement", "Credibility")
    return part.add(sensitivity_part(found))


def _experience(found: Indication) -> Exhibit:
    work = found.work
    title = f"Projected {'loss ratio' if work.by_premium else 'pure premium'} by year"
    whole = work.total("experience", "losses") / work.total("experience", "base")
    sheet = work.year_table("experience", title, "Indication").foot({"ratio": (whole.value, "[losses]/[base]")})
    weighted = found.figure("ratio"), "SUMPRODUCT([ratio@*],[weight@*])"
    return sheet.add("weighted", "Weighted", {"ratio": weighted}, "total").done()


def _picked(work: Workings, path: str) -> float | None:
    return work.picks[path].cell.value if path in work.picks else None


def _summary(found: Indication) -> dict[str, Any]:
    work = found.work
    changes = {key: found.figure(key) for key in ("indicated_change", "weighted_change")}
    changes["complement_change"] = _picked(work, "complement.change")
    return {
        **{key: None if change is None else 1 + change for key, change in changes.items()},
        "indicated_rate": found.figure("rate"),
        "loss_ratio": found.figure("ratio") if work.by_premium else None,
        "pure_premium": None if work.by_premium else found.figure("ratio"),
        "weighted_pure_premium": found.figure("weighted"),
        "permissible_loss_ratio": found.figure("permissible"),
        "fixed_expense": found.figure("fixed"),
        "variable_expense": found.figure("variable"),
        "reinsurance": found.figure("reinsurance"),
        "credibility": found.figure("credibility"),
        "ulae_factor": _picked(work, "losses.ulae_factor"),
        "premium_trend": _picked(work, "premium_trend.projected"),
        "loss_trend": _picked(work, "loss_trend.projected"),
    }


def _essentials(data: Dataset, given: PricingAssumptions) -> Iterator[Essentials]:
    dates = "filing.effective_date filing.policy_term_months filing.rates_in_effect_months"
    yield Essentials("Filing", f"filing.line filing.method {dates} filing.years")
    yield Essentials("Experience", "premium.at_current_rates losses.at_ultimate losses.ulae_factor")
    yield Essentials("Expenses and profit", "expenses.variable expenses.fixed expenses.profit")
    yield Essentials("Loss trend", "loss_trend.projected")
    complement = "change" if given.filing.method == "loss_ratio" else "pure_premium"
    yield Essentials("Credibility and its complement", f"credibility.claims complement.{complement}")


KIND = StudyKind(
    name="pricing",
    title="Rate indication",
    description="The rate change that any line needs, by the loss ratio or the pure premium method.",
    assumptions=PricingAssumptions,
    run=run,
    example_title="Personal auto, by the loss ratio method",
    tables=TABLES,
    order=2,
    essentials=_essentials,
)
