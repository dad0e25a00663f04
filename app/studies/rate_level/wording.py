"""The filing in words: its answer, what the answer leans on, and its methods."""

from collections.abc import Iterator, Sequence

from app.engines.rate_level.curves import Curve
from app.exhibits.formats import show
from app.exhibits.model import KeyFigure
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.assumptions import CURVE_FORMS
from app.studies.rate_level.names import words
from app.studies.rate_level.sensitivity import Trial
from app.wording import capital, listed

_MATERIAL = 0.005  # a selection that moves the indication this far is named with the answer
_DOUBTS = {
    "odd-link-ratio",
    "paid-above-incurred",
    "methods-differ",
    "odd-loss-ratio",
    "extreme-indication",
    "shares-differ",
    "stray-rate-level",
    "tiny-expenses",
}
_POWERS = ["", "", *"²³⁴⁵⁶⁷⁸"]


def rates_name(analysis: Analysis) -> str:
    rates = analysis.inputs.rates
    return f"{words(rates.rate_market).removesuffix(' market')} market rates" if rates.shares else "rates"


def loss_costs_name(analysis: Analysis) -> str:
    markets = analysis.inputs.rates.shares
    return f"{listed(map(words, markets), most=None)} loss costs" if markets else "loss costs"


def curve_in_words(curve: Curve) -> str:
    if curve.form not in ("inverse_polynomial", "log_polynomial"):
        return CURVE_FORMS[curve.form].partition(" (")[0]
    base = "/x" if curve.form == "inverse_polynomial" else "(ln x)"
    return " + ".join(
        f"{letter}{base}{_POWERS[power]}" if power else letter for power, letter in enumerate(curve.letters)
    )


def as_change(factor: float) -> str:
    size = show(abs(factor - 1), "percent:2")
    return "no change" if size == "0.00%" else f"{'+' if factor > 1 else '−'}{size}"


def verdict(analysis: Analysis) -> str:
    found = analysis.indication
    lead = "That is" if analysis.method.future_benefit_change == 1 else "With the benefit change, that is"
    return (
        f"The indicated change is {show(found.indicated_change, 'factor:4')} ({as_change(found.indicated_change)}). "
        f"{lead} {as_change(found.rate_change)} in {rates_name(analysis)} "
        f"and {as_change(found.loss_cost_change)} in {loss_costs_name(analysis)}."
    )


def caveats(analysis: Analysis, withdrawn: Sequence[Trial]) -> Iterator[str]:
    base = analysis.indication.indicated_change
    reached = [(trial.label, trial.indication.indicated_change) for trial in withdrawn if trial.indication]
    for label, value in sorted(reached, key=lambda each: -abs(each[1] - base))[:2]:
        if abs(value - base) >= _MATERIAL:
            yield (
                f"It leans on a selection, “{label}”. Without that, it would be {show(value, 'factor:4')} "
                f"({as_change(value)})."
            )
    codes = {finding.code for finding in analysis.findings}
    if "no-market-shares" in codes:
        yield (
            f"With no portions or market shares given, all premium is taken as written at {rates_name(analysis)}, "
            "which may overstate it greatly."
        )
    if "no-adjustment-expense" in codes:
        yield "It includes no loss adjustment expense, unless the call data's losses do."
    if codes & _DOUBTS:
        yield "Some of the figures behind it look wrong; see the findings."
    if codes & {"unused-selection", "unused-curve"}:
        yield "A selection or curve in the assumptions matches nothing in the data and is not used; see the findings."
    if "classes-unbalanced" in codes:
        yield "The class rates do not balance to the indicated change within their swing limits."


def key_figures(analysis: Analysis) -> list[KeyFigure]:
    found = analysis.indication

    def line(key: str, label: str, value: float, note: str | None = None) -> KeyFigure:
        label = capital(label)
        return KeyFigure(label=label, value=value, format="factor:4", note=note, formula=f"[indication!total@{key}]")

    return [
        line("indicated_change", "Indicated change", found.indicated_change, as_change(found.indicated_change)),
        line("residual_market_change", rates_name(analysis), found.rate_change, as_change(found.rate_change)),
        line(
            "voluntary_loss_cost_change",
            loss_costs_name(analysis),
            found.loss_cost_change,
            as_change(found.loss_cost_change),
        ),
        line("trended_loss_ratio", "Trended loss ratio", found.trended_loss_ratio, "with adjustment expense"),
        line(
            "permissible_loss_ratio",
            "Permissible loss ratio",
            analysis.method.proposed.loss_and_lae,
            "with adjustment expense",
        ),
        KeyFigure(
            label="Tax multiplier", value=analysis.tax.multiplier, format="factor:4", formula="[tax_multiplier!value@T]"
        ),
    ]


def methods(analysis: Analysis) -> Iterator[str]:
    method, call = analysis.method, analysis.inputs.call
    yield (
        "Indication. The loss and adjustment expense ratios of policy years "
        f"{listed(method.experience_years, most=None)} are put at "
        "current rates and benefits, trended to the period of the new rates, averaged, and divided by the "
        "permissible ratio."
    )
    yield (
        "On-level factors. Premium is restated by the current rate index over the average index at which the year was "
        "written. Losses are restated likewise for benefit changes, with policies written evenly through the year."
    )
    yield (
        "Development. Link ratios compare each policy year with itself across one calendar year, and "
        f"{len(call.calendar_years)} "
        f"years are averaged{', then smoothed by least-squares curves' if method.curves else ''}. Paid losses cross to "
        f"incurred at report {call.last_report}, and one tail serves both. The paid method has a weight of "
        f"{method.paid_weight:.0%} in the ultimate, and the incurred method has the rest."
    )
    yield (
        "Trend. Severity is the loss ratio over normalized frequency, fitted exponentially to "
        f"{method.severity_points} years. "
        f"Frequency moves as observed to {max(analysis.inputs.experience.frequency)}, and at an annual rate after that."
    )
    if analysis.rate_of_return:
        yield (
            "Rate of return. The model follows one block of policies until its last loss is paid, with surplus "
            "held against "
            "its reserves, and finds the loss ratio at which the owners earn their cost of capital."
        )
    if analysis.class_book:
        yield (
            "Class rates. Each class's experience is tested to the overall level and weighted by credibility "
            "against its "
            "present pure premium. The middle of the present, tested and weighted values is loaded, held within swing "
            "limits, and balanced to its industry group's change."
        )
    yield (
        "Rounding. As in a filing, factors are rounded to four decimals and amounts to units, half up, and each step "
        "uses the rounded figure."
        if method.rounding.as_filed
        else "Rounding. Figures are rounded only for display, apart from class rates, their swing limits and "
        "minimum premiums."
    )
