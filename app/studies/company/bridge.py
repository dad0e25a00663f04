"""Since the prior review: one bridge over all the lines that were rolled forward."""

from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, Part
from app.exhibits.model import Column
from app.exhibits.terms import Term
from app.studies.company.insurer import Insurer
from app.studies.company.lines import LineReview
from app.studies.company.reserves import BASES
from app.studies.reserves.exhibits.roll_forward import SECTION as SECTION
from app.wording import capital, listed

_ENDS = ("prior", "current")
_OTHER_ORIGINS = ("new", "retired")
_ORDER = ["prior", "restated", "experience", "patterns", "selections", "exposure", *_OTHER_ORIGINS, "current"]


def bridge(insurer: Insurer) -> Part:
    """The lines' bridges added up, on each basis that has any."""
    return Part().add(*(_bridge(insurer, basis) for basis in BASES))


def _bridge(insurer: Insurer, basis: str) -> Part:
    key = f"{basis}_bridge"
    bridged = {each: steps for each in insurer.lines if (steps := _steps(each, key))}
    if not bridged:
        return Part()
    titles = {step: title for steps in bridged.values() for step, title in steps.items()}
    moves = [step for step in _ORDER if step in titles and step not in _ENDS]
    columns = [
        Column(key="prior", title="Prior ultimate", note="and each change are from the line's own bridge."),
        *(Column(key=step, title=titles[step], group="Change through") for step in moves),
        Column(key="current", title="Ultimate now", formula="+".join(f"[{step}]" for step in ("prior", *moves))),
    ]
    title = f"{capital(basis)} ultimate: bridge from the prior review"
    table = ExhibitBuilder(key, title, SECTION, "Line", *columns, units=insurer.units)
    for review in bridged:
        scale = insurer.scale(review)
        table.add(review.key, review.title, {c.key: (review.figure(f"{key}_{c.key}") or 0.0) * scale for c in columns})
    table.total(each.key for each in columns)
    others = listed(each.title for each in insurer.lines if each not in bridged)
    dates = {each.assumptions.prior.valuation for each in bridged if each.assumptions.prior}
    exhibit = table.done(
        others and f"Not in the bridge, for want of a prior or a present estimate: {others}.",
        (len(dates) > 1) * "The lines' prior reviews are not all of one date.",
    )
    totals = {each.key: Term.of(exhibit, "total", each.key).value or 0.0 for each in columns}
    # New and dropped origins would dwarf the rest, so the chart keeps to the origins that both reviews have.
    bars = [(titles[step], totals[step], False) for step in moves if step not in _OTHER_ORIGINS]
    opening = totals["prior"] + totals.get("retired", 0)
    bars = [("Prior", opening, True), *bars, ("Now", opening + sum(amount for _, amount, _ in bars), True)]
    chart = charts.bridge(key, f"{capital(basis)} ultimate of the origins in both reviews", exhibit, bars)
    return Part([exhibit], [chart], {f"{key}_{step}": amount for step, amount in totals.items()})


def _steps(review: LineReview, key: str) -> dict[str, str]:
    """The title of each step in a line's bridge; none unless every step is defined."""
    if review.result is None or review.figure(f"{key}_current") is None:
        return {}
    titles = {each.key: each.title for each in review.result.exhibit(key).columns if each.key in _ORDER}
    return titles if all(review.figure(f"{key}_{step}") is not None for step in titles) else {}
