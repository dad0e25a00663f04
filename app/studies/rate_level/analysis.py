"""One run of the filing: inputs, selections and every figure, before any is laid out."""

import calendar
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from app.data.dataset import Dataset
from app.engines.rate_level import expenses
from app.engines.rate_level.curves import Curve
from app.engines.rate_level.development import PREMIUM, CurveError
from app.engines.rate_level.indication import Indication, Method, indicate, unreported_share
from app.engines.rate_level.on_level import between
from app.engines.rate_level.rounding import Rounding
from app.engines.rate_level.selector import Selector, UndefinedError
from app.exhibits.formats import long_date
from app.findings import Finding, InputError
from app.studies.rate_level import selections
from app.studies.rate_level.assumptions import RateLevelAssumptions
from app.studies.rate_level.class_book import ClassBook, class_findings, rate_classes
from app.studies.rate_level.essentials import expense_findings, require_essentials
from app.studies.rate_level.industry_groups import Groups, read_groups
from app.studies.rate_level.inputs import Inputs, read_inputs
from app.studies.rate_level.names import by_key, link_name, words
from app.studies.rate_level.plausibility import plausibility_findings
from app.studies.rate_level.rate_of_return import Return, solve_return

_USUAL_ADJUSTMENTS = 3
_SHARE_TOLERANCE = 0.002
_LONGEST_USUAL_TREND = 5  # years beyond the latest policy year


@dataclass(frozen=True)
class Analysis:
    data: Dataset
    given: RateLevelAssumptions
    inputs: Inputs
    method: Method
    overrides: Mapping[str, selections.Override]  # those in use
    computed: Mapping[str, float | None]  # every value that can be selected, by key
    indication: Indication
    tax: expenses.TaxMultiplier
    retro_factors: Sequence[float]
    rate_of_return: Return | None
    groups: Groups | None
    class_book: ClassBook | None
    findings: Sequence[Finding]

    @property
    def rounding(self) -> Rounding:
        return self.method.rounding


@contextmanager
def within_range() -> Iterator[None]:
    """Each input has its bounds, but together they can still round a divisor to zero or overflow."""
    try:
        yield
    except ArithmeticError:
        message = "These inputs drive a factor to zero or beyond any number, so the filing cannot be worked out."
        raise InputError.of(
            "out-of-range", message, "Look for a slip in the latest changes, such as a misplaced point."
        ) from None


def analyse(data: Dataset, given: RateLevelAssumptions, with_classes: bool = True) -> Analysis:
    """Class rates are the slowest step, and nothing else depends on them."""
    require_essentials(data, given)
    rounding = Rounding(as_filed=given.filing.rounding != "none")
    inputs = read_inputs(data, given, rounding)
    findings = [*inputs.findings, *expense_findings(given)]
    rate_of_return = solve_return(data, given, rounding, findings)
    method = _method(inputs, given, rounding, rate_of_return, findings)
    stated = selections.overrides(given)
    selector = Selector({key: each.value for key, each in stated.items()})
    indication = _indicate(inputs, method, selector)
    findings += plausibility_findings(inputs.call, indication)
    groups = read_groups(data, given, indication, rounding, selector)
    retro_factors = _retro_factors(inputs, indication, rounding, selector)
    class_book = rate_classes(data, given, method, indication, groups) if groups and with_classes else None
    findings += [*_unused(stated, selector), *(class_findings(class_book) if class_book else ())]
    in_use = {key: stated[key] for key in selector.computed if key in stated}
    return Analysis(
        data,
        given,
        inputs,
        method,
        in_use,
        selector.computed,
        indication,
        _tax(given, method),
        retro_factors,
        rate_of_return,
        groups,
        class_book,
        findings,
    )


def _method(
    inputs: Inputs, given: RateLevelAssumptions, rounding: Rounding, model: Return | None, findings: list[Finding]
) -> Method:
    current, proposed = given.expenses.current, given.expenses.proposed
    provisions = proposed.of_premium.model_dump() | (
        {"profit": model.profit} if model and given.irr.sets_profit else {}
    )
    of_premium, of_loss = current.loss_based_of_premium, proposed.of_loss
    loadings = {
        "current": expenses.loading_on_premium(
            current.of_premium.model_dump(),
            of_premium.loss_adjustment_expense,
            of_premium.administrative_assessment,
            rounding,
        ),
        "proposed": expenses.loading_on_losses(
            provisions, of_loss.loss_adjustment_expense, of_loss.administrative_assessment, rounding
        ),
    }
    for name, loading in loadings.items():
        _check_loading(name, loading)
    findings += _share_findings(inputs, loadings["current"])
    return Method(
        rounding=rounding,
        curves=_curves(inputs, given, findings),
        premium_unity_from=given.development.premium_unity_from_report,
        paid_weight=given.development.paid_method_weight,
        lae_factor=1 + of_loss.loss_adjustment_expense,
        experience_years=inputs.experience_years,
        severity_points=given.trend.severity_points,
        frequency_points=given.trend.frequency_points,
        average_writing=_average_writing(inputs, given, findings),
        current=loadings["current"],
        proposed=loadings["proposed"],
        future_benefit_change=given.filing.future_benefit_change,
    )


def _check_loading(name: str, loading: expenses.Loading) -> None:
    field = f"expenses.{name}.of_premium"
    if loading.losses < 0.01:
        message = f"The {name} expense provisions leave {loading.losses:.2%} of premium for losses."
        raise InputError.of("no-loss-provision", message, "Check the provisions.", field=field)


def _share_findings(inputs: Inputs, current: expenses.Loading) -> Iterator[Finding]:
    """The rate history and the current expenses each give today's loss cost share, so one checks the other."""
    rates = inputs.rates
    for market, shares in rates.shares.items():
        last = rates.changes[market][-1]
        later = between(rates.changes[rates.rate_market], last.effective)
        share = shares[last.effective] / math.prod(change.factor for change in later)
        if abs(share - current.loss_cost_share) > _SHARE_TOLERANCE:
            message = (
                f"The rate changes bring the {words(market)} loss cost share to {share:.4f}, and the current expenses "
                f"give {current.loss_cost_share:.4f}."
            )
            remedy = "Check for a wrong or missing change, or for last year's expenses."
            yield rates.table.finding("warning", "shares-differ", message, remedy, last.row, "change_factor")


def _curves(inputs: Inputs, given: RateLevelAssumptions, findings: list[Finding]) -> dict[str, Curve]:
    curves = {}
    for measure, (choice, path) in by_key(given.development.curves, "development.curves").items():
        curves[measure] = choice.curve
        if measure not in inputs.experience.links:
            message = f"There is a curve for “{words(measure)}”, which the call data does not have, so it is not used."
            remedy = f"Curves can be fitted to: {', '.join(inputs.experience.links)}."
            findings.append(
                Finding(severity="warning", code="unused-curve", message=message, remedy=remedy, field=path)
            )
    return curves


def _average_writing(inputs: Inputs, given: RateLevelAssumptions, findings: list[Finding]) -> float:
    effective, latest = given.filing.effective_date, inputs.experience.years[-1]
    field = "filing.effective_date"
    assert effective
    if effective.year <= latest:
        message = f"The rates take effect on {long_date(effective)}, before policy year {latest} has ended."
        raise InputError.of("invalid-assumption", message, "Bring the effective date up to date.", field=field)
    if effective.year - latest > _LONGEST_USUAL_TREND:
        message = (
            f"The rates take effect {effective.year - latest} years after the latest policy year, so trend "
            "counts for much."
        )
        findings.append(
            Finding(severity="warning", code="long-trend", message=message, remedy="Check the date.", field=field)
        )
    months = effective.month - 1 + (effective.day - 1) / calendar.monthrange(effective.year, effective.month)[1]
    return effective.year + (months + given.filing.rates_in_effect_months / 2) / 12


def _indicate(inputs: Inputs, method: Method, selector: Selector) -> Indication:
    call = inputs.call
    try:
        return indicate(inputs.experience, method, selector)
    except CurveError as error:
        at = f" from report {link_name(error.report)}" if error.report else ""
        finding = call.table.finding(
            "error",
            "curve-does-not-fit",
            f"The {words(error.measure)} curve will not fit the call data: {error.cause}{at}.",
            "Check that measure's rows and any selected coefficients, or choose another curve or a lower degree.",
            call.row_of(error.measure, error.report or 1),
        )
        raise InputError(finding.model_copy(update={"field": f"development.curves.{error.measure}"})) from None
    except UndefinedError as error:
        raise _undefined(inputs, error.key) from None


def _undefined(inputs: Inputs, key: str) -> InputError:
    call, (sort, name, at) = inputs.call, selections.parts(key)
    if sort == "tail":
        cause, remedy = "the call data has no older years to show it", "Add the rows of prior years, or select a tail."
        if name == PREMIUM:
            remedy = "Add the rows of prior years, or say from which report premium is settled."
        row = call.row_of(name if name in call.pairs else f"{name}_incurred", call.last_report - 1)
    elif sort == "average":
        cause, remedy = "every opening amount is zero", f"Correct the amounts, or set selections.{key}."
        row = call.row_of(name, int(at))
    else:
        cause = "a policy year in the fit has no losses"
        remedy = f"Correct the amounts, or set selections.severity_level:{name} and selections.severity_trend:{name}."
        latest = [call.pairs[f"{name}_incurred"][call.valuation_year, year] for year in inputs.experience.years]
        row = min(reversed(latest), key=lambda pair: pair.closing).row
    return call.table.error("undefined-value", f"{selections.label(key)} cannot be computed: {cause}.", remedy, row)


def _retro_factors(inputs: Inputs, indication: Indication, rounding: Rounding, selector: Selector) -> list[float]:
    factors: list[float] = []
    while True:
        report = len(factors) + 1
        key = f"retro:{report}"
        computed = unreported_share(indication, inputs.call.valuation_year - report, rounding)
        if key not in selector.selected and (computed is None or report > _USUAL_ADJUSTMENTS):
            return factors
        factors.append(selector.pick(key, computed))


def _tax(given: RateLevelAssumptions, method: Method) -> expenses.TaxMultiplier:
    of_loss = given.expenses.proposed.of_loss
    lae, assessment = of_loss.loss_adjustment_expense, of_loss.administrative_assessment
    adjustment, subsidy = given.retro.assessment_adjustment_expense, given.retro.subsidy
    tax = expenses.tax_multiplier(method.proposed, lae, assessment, adjustment, subsidy, method.rounding)
    if tax.premium_assessments + max(subsidy, adjustment or 0) >= 1:
        field = "retro.subsidy" if subsidy >= (adjustment or 0) else "retro.assessment_adjustment_expense"
        message = "With the premium taxes this takes all of the premium, so there is no tax multiplier."
        raise InputError.of("invalid-assumption", message, "Check it.", field=field)
    return tax


def _unused(stated: Mapping[str, selections.Override], selector: Selector) -> Iterator[Finding]:
    for key, each in stated.items():
        if key not in selector.computed:
            message = f"“{selections.label(key)}” is selected, but this filing has no such value, so it is not used."
            remedy = "Correct its name, or withdraw it."
            yield Finding(severity="warning", code="unused-selection", message=message, remedy=remedy, field=each.path)
