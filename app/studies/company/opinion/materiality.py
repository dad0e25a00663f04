"""The usual bases of a materiality standard, and whether a deviation of each size is within the range."""

from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.formats import show
from app.exhibits.model import Column, Exhibit, Selection
from app.exhibits.terms import Term
from app.studies.company.insurer import Insurer
from app.studies.company.iris import RATIOS
from app.studies.company.opinion.fields import SECTION, USUAL_SHARE, Opinion
from app.studies.company.position import Position

BASES = {
    "reserves": "A share of carried reserves",
    "surplus": "A share of surplus",
    "net_income": "A share of net income",
    "capital": "Capital above company action level",
    "iris": "Development that makes IRIS ratio 11 unusual",
    "amount": "The actuary's own amount",
}
_COLUMNS = [
    Column(key="base", title="Base"),
    Column(key="share", title="Share", format="percent"),
    Column(key="amount", title="Standard"),
    Column(key="adverse", title="Carried plus standard"),
    Column(key="within", title="Within the range", format="text"),
]


def yes_or_no(holds: bool | None) -> str | None:
    return None if holds is None else "Yes" if holds else "No"


def _bases(carried: Term, position: Position | None, opinion: Opinion) -> dict[str, tuple[Term, Term]]:
    """Each basis that is above zero, with the share of it that is material."""
    chosen, at = opinion.materiality, position or (lambda _: Term())
    shared = {"reserves": carried, "surplus": at("surplus"), "net_income": at("net_income")}
    own = Term(chosen.share, "[$opinion.materiality.share]")
    bases = {key: (base, own if key == chosen.basis else Term(USUAL_SHARE)) for key, base in shared.items()}
    bases["capital"] = at("total_adjusted_capital") - at("acl_rbc") * 2, Term(1.0)
    bases["iris"] = at("surplus"), Term(RATIOS[11].high)
    bases["amount"] = Term(chosen.amount, "[$opinion.materiality.amount]"), Term(1.0)
    return {key: each for key, each in bases.items() if (each[0].value or 0) > 0}


def standard_of(carried: Term, position: Position | None, opinion: Opinion) -> float | None:
    """The amount of the chosen standard; None where none is chosen, or its base is lacking."""
    base, share = _bases(carried, position, opinion).get(opinion.materiality.basis or "", (Term(), Term()))
    return (base * share).value


def materiality(insurer: Insurer, position: Position | None, implied: Exhibit, opinion: Opinion) -> Part:
    """On the leading basis of the implied opinion: net, where there is one."""
    basis, chosen = implied.columns[0].key, opinion.materiality
    carried, high = (Term.of(implied, key, basis) for key in ("carried", "high"))
    table = ExhibitBuilder("materiality", "Materiality standard", SECTION, "Basis", *_COLUMNS, units=insurer.units)
    part = Part(summary=dict.fromkeys(("materiality_basis", "materiality_standard", "deviation_within_range")))
    for key, (base, share) in _bases(carried, position, opinion).items():
        amount = base.named("[base]") * share.named("[share]")
        adverse = carried + amount.named("[amount]")
        within = None if (room := (high - adverse).value) is None else room >= -1e-9 * abs(high.value or 0)
        cells: dict[str, Cell] = {"base": base, "share": share, "amount": amount, "adverse": adverse}
        is_chosen = key == chosen.basis
        label, cells["within"] = BASES[key] + " (chosen)" * is_chosen, yes_or_no(within)
        table.worked(key, label, cells, marks={"amount": "selected"} if is_chosen else {})
        if is_chosen:
            part.summary = dict(zip(part.summary, (key, amount.value, within), strict=True))
            label, reason = f"Materiality standard: {BASES[key][0].lower()}{BASES[key][1:]}", chosen.reason or None
            part.selections.append(Selection(label=label, selected=amount.value, format="amount", reason=reason))
    if chosen.basis and not part.selections:
        message = "The chosen basis of materiality is not in the data, or not above zero, so there is no standard."
        field = "opinion.materiality.basis"
        part.findings.append(insurer.finding("warning", "no-materiality", message, "Choose another.", field=field))
    note = f"A deviation is within the range if it takes {basis} reserves no higher than {show(high.value)}."
    if table.rows:
        unchosen = None if part.selections else "No standard has been chosen."
        part.exhibits.append(table.done(None if high.value is None else note, unchosen))
    return part
