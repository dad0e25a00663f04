"""The credibility of the experience, and its complement."""

from math import sqrt

from app.exhibits.terms import Term
from app.studies.pricing.workings import NOTHING, ONE, Workings, grown

SHEET = "credibility"


def credibility_of(work: Workings) -> Term:
    """Classical: min(1, √(claims ÷ the standard)). Undefined where there is no count and no selection."""
    counted, computed = NOTHING, NOTHING
    if work.inputs.has("claims"):
        counts, formulas = work.inputs.column("claims")
        used = work.columns["experience"]["weight"].values > 0
        cells = (formula for formula, is_used in zip(formulas, used, strict=True) if is_used)
        counted = Term(float(counts[used].sum()), "+".join(cells))
    claims = work.pick(SHEET, "credibility.claims", "Claims", counted, "count", 0)
    if claims.value is not None:
        full = work.pick(
            SHEET, "credibility.full_credibility_claims", "Claims for full credibility", NOTHING, "count", 0
        )
        share = claims / full
        computed = Term(min(1.0, sqrt(share.value or 0)), f"MIN(1,SQRT({share.formula}))")
    return work.pick(SHEET, "credibility.selected", "Credibility", computed, step=0.1)


def complement_change(work: Workings) -> Term:
    """Typed, or else the trended present rate: what the last review left untaken, times the net trend since."""
    trended = NOTHING
    loss, premium = (work.at(f"{name}_selection", f"{name}_projected") for name in ("loss_trend", "premium_trend"))
    if loss.value is not None and not work.inputs.has("premium_trend"):
        net = loss if premium.value is None else (ONE + loss) / (ONE + premium) - 1
        net = work.line(SHEET, "net_trend", "Net trend, a year", net)
        years = work.pick(
            SHEET, "complement.trend_years", "Years of trend in the complement", _years_since(work), "factor:2", 0.25
        )
        indicated = work.pick(SHEET, "complement.last_indicated_change", "Change last indicated")
        taken = work.pick(SHEET, "complement.last_change_taken", "Change last taken")
        trended = ((ONE + indicated) / (ONE + taken) * grown(net, years)).otherwise(grown(net, years)) - 1
    typed = work.given.complement.change is not None
    label = "Complement of credibility" if typed else "Complement: the trended present rate"
    return work.pick(SHEET, "complement.change", label, trended)


def _years_since(work: Workings) -> Term:
    """From the last rate change to the new rates. With none, the present rates are taken to have run as long."""
    inputs, effective = work.inputs, work.at("dates", "effective")
    earlier = [inputs.months_to(day) for day, _, _ in inputs.changes if inputs.months_to(day) < (effective.value or 0)]
    if earlier:
        return (effective - Term(earlier[-1], f"({earlier[-1]:g})")) / 12
    return Term(inputs.filing.rates_in_effect_months, "[$filing.rates_in_effect_months]") / 12
