"""A line's opening reserves, their payout and their uncertainty, as the company review has them."""

from collections import defaultdict

from app.findings import InputError
from app.studies.company import schedule_p
from app.studies.company.insurer import Insurer, LineReview
from app.studies.dfa import from_reserves
from app.studies.dfa.from_reserves import Notes, RunOff
from app.studies.dfa.start import industry
from app.studies.dfa.start.draft import Draft, Value, default

UNREVIEWED_CV = 0.2


def basis_of(review: LineReview) -> str:
    return (
        "net" if any(review.figure(f"net_{each}_reserve") is not None for each in ("carried", "indicated")) else "gross"
    )


def run_off_of(review: LineReview) -> RunOff | None:
    summary = review.result.summary.get(f"{basis_of(review)}_run_off") if review.result else None
    return RunOff.model_validate(summary) if summary else None


def add_reserves(draft: Draft, insurer: Insurer, review: LineReview) -> Value:
    """Adds the reserves as carried, with the gap to the indication, and the pattern. Gives their variation."""
    basis, scale, line = basis_of(review), insurer.scale(review), review.line
    if basis == "gross":
        message = f"{review.title} is reviewed gross of reinsurance, and is projected as if it were net."
        draft.note("warning", "gross-reserves", message, "Add its net figures.", table="reserves")
    stated, estimate = (review.figure(f"{basis}_{each}_reserve") for each in ("carried", "indicated"))
    carried = scale * ((estimate or 0) if stated is None else stated)
    indicated = carried if estimate is None else scale * estimate
    adjusting = schedule_p.adjusting_unpaid(insurer, basis, review).value or 0
    add_payout(draft, line, review)
    if carried + adjusting < 0:
        message = f"The reserves of {review.title} are negative, and are held level among the other balances."
        draft.note("warning", "negative-reserves", message, table="reserves")
        carried = indicated = adjusting = 0

    years = _by_year(insurer, review, stated is not None) if estimate is not None and (carried or indicated) else {}
    for year, (held, short) in sorted(years.items()):
        draft.add("reserves", line, accident_year=year, reserve=round(held, 6), deficiency=round(short, 6))
    held, short = (
        whole - sum(each[at] for each in years.values()) for at, whole in enumerate((carried, indicated - carried))
    )
    if not years or round(held + adjusting, 6) or round(short, 6):
        note = "Adjusting expense, and what has no accident year"
        draft.add("reserves", line, reserve=round(held + adjusting, 6), deficiency=round(short, 6), basis=note)
    source = "Company review: as indicated, as none is carried" if stated is None else "Company review: as carried"
    draft.cite(
        "reserves.reserve", Value(carried + adjusting, source + ", with adjusting expense" * bool(adjusting)), line
    )

    spread = (
        from_reserves.deviation_of(review.result.summary, basis) if review.result and estimate is not None else None
    )
    deviation = scale * spread[0] if spread else UNREVIEWED_CV * (indicated + adjusting)
    source = "Company review: " + ("taken at carried" if estimate is None else "indicated less carried")
    draft.cite("reserves.deficiency", Value(indicated - carried, source, deviation, "One standard deviation"), line)
    if not spread:
        return default(UNREVIEWED_CV, "the review gives no range")
    return Value(from_reserves.variation_of(deviation, indicated + adjusting), f"Company review: {spread[1]}")


def _by_year(insurer: Insurer, review: LineReview, is_carried: bool) -> dict[int, list[float]]:
    """Each accident year's reserve and deficiency. The Prior row is the year before the first."""
    years: dict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
    run_off, scale = run_off_of(review), insurer.scale(review)
    for origin in run_off.origins if run_off else ():
        held = origin.carried if is_carried else origin.indicated
        if held is not None and origin.indicated is not None:
            amounts = years[min(origin.year, insurer.year)]
            amounts[0] += scale * held
            amounts[1] += scale * (origin.indicated - held)
    if run_off and run_off.prior and years:
        years[min(years) - 1][0] = scale * run_off.prior
    return years


def add_payout(draft: Draft, line: str, review: LineReview | None) -> None:
    if review and (shares := _selected_pattern(review)):
        source = "Company review: the selected paid pattern, of which this is the first year"
    else:
        shares, whose = industry.payout_of(line)
        source = f"Default: {whose}, as there is no usable paid pattern"
    for year, share in enumerate(shares, 1):
        draft.add("payout", line, development_year=year, share_paid=share)
    draft.cite("payout.share_paid", Value(shares[0], source), line)


def _selected_pattern(review: LineReview) -> list[float] | None:
    if (run_off := run_off_of(review)) is None:
        return None
    try:
        shares = from_reserves.payout_of(run_off, review.assumptions.payout.tail_years, Notes([]))
    except InputError:
        return None
    return shares if len(shares) <= 100 and all(-1 <= share <= 2 for share in shares) else None
