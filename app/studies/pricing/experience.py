"""Each year's premium and losses, brought to the level of the new rates."""

import math

import numpy as np

from app.engines.reserving.triangles import Floats
from app.exhibits.terms import Term
from app.findings import InputError
from app.studies.pricing.trends import Series, trend_factors
from app.studies.pricing.workings import FACTOR, NOTHING, ONE, RATE, Workings

ULTIMATES = "ultimates"  # the key by which the sensitivity scales them
_DIAGONAL_TOLERANCE = 0.005
_USUAL_LOSS_RATIOS = 0.05, 5.0


def project_premium(work: Workings, series: Series | None) -> None:
    inputs, sheet = work.inputs, "premium"
    if inputs.has("earned_premium"):
        earned = work.column(sheet, "earned", "Earned premium", *inputs.column("earned_premium"))
    if inputs.has("on_level_premium"):
        work.column(sheet, "on_level_premium", "At current rates", *inputs.column("on_level_premium"))
    elif not inputs.has("earned_premium"):
        return
    elif inputs.has("on_level") or inputs.levels:
        factors = np.array([each.factor for each in inputs.levels]), [f"[on_level!{y}@factor]" for y in inputs.years]
        values, formulas = inputs.column("on_level") if inputs.has("on_level") else factors
        factor = work.column(sheet, "on_level", "On-level factor", values, formulas, FACTOR)
        work.column(sheet, "on_level_premium", "At current rates", earned * factor, "[earned]*[on_level]")
    else:
        work.column(sheet, "on_level_premium", "At current rates", earned, "[earned]")
    premium, formula = work.columns[sheet]["on_level_premium"].values, "[on_level_premium]"
    if trend := trend_factors(work, "premium_trend", series):
        premium = premium * work.column(sheet, "trend", "Premium trend", *trend, FACTOR)
        formula += "*[trend]"
    work.column(sheet, "projected", "Projected premium", premium, formula)


def develop_losses(work: Workings) -> Floats:
    """The ultimates, without the losses that a load replaces."""
    inputs, sheet, ultimate = work.inputs, "losses", work.given.losses.at_ultimate
    title = "Loss and ALAE" if ultimate else "Reported loss and ALAE"
    losses, formula = work.column(sheet, "given", title, *inputs.column("loss_alae")), "[given]"
    for key, title in (("catastrophe_losses", "Catastrophe losses"), ("large_losses", "Large losses")):
        if inputs.has(key):
            losses, formula = losses - work.column(sheet, key, title, *inputs.column(key)), f"{formula}-[{key}]"
    if formula != "[given]":
        losses, formula = work.column(sheet, "ordinary", "Without them", losses, formula), "[ordinary]"
    if not ultimate:
        factors, formulas = zip(*(_development(work, at) for at in range(len(inputs.years))), strict=True)
        losses = losses * work.column(sheet, "development", "Development", np.array(factors), formulas, FACTOR)
        formula += "*[development]"
    elif inputs.has("development"):
        message = "The losses are said to be ultimate, so the column of development factors is not used."
        work.note("warning", "assumption-unused", message, "Keep one of the two.", field="losses.at_ultimate")
    return work.column(sheet, "ultimate", "Ultimate", losses * work.tried.get(ULTIMATES, 1), formula)


def _development(work: Workings, at: int) -> tuple[float, str]:
    """A year's own factor, or else the triangle's."""
    inputs, table = work.inputs, work.inputs.experience
    year, row, developed = inputs.years[at], inputs.rows[at], inputs.developed
    if inputs.has("development") and (factor := table.columns["development"][row]) is not None:
        if developed:
            message = "The experience gives development factors, which are used in place of the triangle's."
            work.note("warning", "development-given", message, "Clear one to use the triangle.", table=table.name)
        return factor, inputs.column("development")[1][at]
    remedy = "Add the year to the reported triangle, or give its factor in the experience's column “development”."
    if developed is None or year not in developed.factors:
        raise table.error("missing-year", f"Nothing develops the losses of {year}.", remedy, row, "year")
    factor, formula = developed.factors[year]
    if not factor > 0:
        remedy = "Select another average, type a factor, or give it in the experience's column “development”."
        raise table.error("undefined-factor", f"The triangle gives {year} no factor to ultimate.", remedy, row, "year")
    held = [each.values[at] for key, each in work.columns["losses"].items() if key in ("given", "ordinary")]
    if not any(math.isclose(each, developed.latest[year], rel_tol=_DIAGONAL_TOLERANCE) for each in held):
        message = (
            f"The losses of {year} are {held[0]:,.0f}, and the triangle's latest are {developed.latest[year]:,.0f}. "
            "Its factor is applied as if both were reported amounts of the same date."
        )
        remedy = "That is right for a wider book's triangle. Otherwise correct one of them."
        work.findings.append(table.finding("warning", "diagonal-differs", message, remedy, row, "loss_alae"))
    return factor, formula


def base_of(work: Workings) -> tuple[str, Floats, str | list[str]]:
    """What the losses are divided by: its title, its figures and their formula."""
    if work.by_premium:
        return "Projected premium", work.columns["premium"]["projected"].values, "[premium!projected]"
    return "Earned exposure", *work.inputs.column("earned_exposure")


def own_series(work: Workings, ultimate: Floats) -> Series:
    """Projected premium stands in for exposure, so that a fit to the ratio leaves the premium trend in place."""
    title = "Ultimate ÷ projected premium" if work.by_premium else "Ultimate pure premium"
    return Series(title, list(map(str, work.inputs.years)), (ultimate / base_of(work)[1]).tolist())


def project_losses(work: Workings, ultimate: Floats, series: Series) -> Floats:
    sheet, trend = "losses", trend_factors(work, "loss_trend", series)
    assert trend
    factor = work.column(sheet, "trend", "Loss trend", *trend, FACTOR)
    trended = work.column(sheet, "trended", "Trended", ultimate * factor, "[ultimate]*[trend]")
    load = _loads(work)
    if load.value is None:
        return work.column(sheet, "projected", "Projected loss and LAE", trended, "[trended]")
    factor = work.column(sheet, "loads", "Loads", np.full(len(trended), load.value), load.formula, FACTOR)
    return work.column(sheet, "projected", "Projected loss and LAE", trended * factor, "[trended]*[loads]")


def _loads(work: Workings) -> Term:
    """A load starts at the experience's own ratio, which only spreads the losses taken out over the years."""
    given, cats, large = (work.total("losses", key) for key in ("given", "catastrophe_losses", "large_losses"))
    provided = any(work.given.catastrophes.model_dump(exclude={"reason"}).values())
    large_load = work.pick(
        "loads", "losses.large_loss_load", "Large-loss load", large / work.total("losses", "ordinary")
    )
    own = NOTHING if provided else cats / (given - cats)
    cat_load = work.pick("loads", "losses.catastrophe_load", "Catastrophe load", own)
    for name, taken, load in (
        ("large_loss", large, large_load),
        ("catastrophe", NOTHING if provided else cats, cat_load),
    ):
        words, path = name.replace("_", "-"), f"losses.{name}_load"
        if taken.value and load.value is None:
            raise InputError.of("assumption-needed", f"The {words} load is needed.", "Select it.", field=path)
        if taken.value and getattr(work.given.losses, f"{name}_load") is None:
            message = f"The {words} load is the ratio of these {len(work.inputs.years)} years alone."
            work.note("warning", "short-load-history", message, "Select one from a longer history.", field=path)
    paid = work.inputs.tables.get("ulae")
    ratio = sum(paid.columns["paid_ulae"]) / sum(paid.columns["paid_loss_alae"]) if paid else None
    computed = ONE + Term(ratio, "[ulae!ratio@total]")
    ulae = work.pick("loads", "losses.ulae_factor", "Adjusting expense factor", computed, FACTOR)
    factors = [each for each in (ONE + large_load, ONE + cat_load, ulae) if each.value is not None]
    product = math.prod(factors[1:], start=factors[0]) if factors else NOTHING
    return work.line("loads", "all", "All loads", product, FACTOR, True)


def weigh_years(work: Workings, losses: Floats) -> Term:
    """The projected loss ratio or pure premium."""
    sheet, (title, amounts, formula) = "experience", base_of(work)
    base = work.column(sheet, "base", title, amounts, formula)
    work.column(sheet, "losses", "Projected loss and LAE", losses, "[losses!projected]")
    title = "Loss ratio" if work.by_premium else "Pure premium"
    ratios = work.column(sheet, "ratio", title, losses / base, "[losses]/[base]", work.unit_format)
    for year, row, ratio in zip(work.inputs.years, work.inputs.rows, ratios.tolist(), strict=True):
        if work.by_premium and not _USUAL_LOSS_RATIOS[0] < ratio < _USUAL_LOSS_RATIOS[1]:
            message, remedy = f"The projected loss ratio of {year} is {ratio:,.1%}.", "Check its amounts and units."
            work.findings.append(work.inputs.experience.finding("warning", "odd-loss-ratio", message, remedy, row))
    if work.given.weights.by_year:
        typed, paths = _typed_weights(work), [f"[$weights.by_year.{year}]" for year in work.inputs.years]
        work.column(sheet, "typed", "Selected weight", typed, paths, "factor")
        weights = work.column(sheet, "weight", "Weight", typed / typed.sum(), "[typed]/SUM([typed@*])", RATE)
    else:
        weights = work.column(sheet, "weight", "Weight", base / base.sum(), "[base]/[base@total]", RATE)
    return Term(float(weights @ ratios), f"[{sheet}!ratio@weighted]")


def _typed_weights(work: Workings) -> Floats:
    weights, years, field = work.given.weights.by_year, work.inputs.years, "weights.by_year"
    if strays := sorted(weights.keys() - set(years)):
        message = f"There is a weight for {strays[0]}, and the experience runs from {years[0]} to {years[-1]}."
        raise InputError.of("missing-year", message, "Remove it, or add the year.", table="experience", field=field)
    if lacking := [year for year in years if year not in weights]:
        message = f"The experience year {lacking[0]} has no weight."
        raise InputError.of("missing-year", message, "Give it one; 0 leaves it out.", table="experience", field=field)
    if not any(weights.values()):
        raise InputError.of("invalid-assumption", "Every year's weight is 0.", "Give one a weight.", field=field)
    return np.array([weights[year] for year in years])
