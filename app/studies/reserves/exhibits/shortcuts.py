"""Two tempting shortcuts that mislead, each set beside the sound answer."""

import numpy as np

from app.engines.reserving.triangles import divide
from app.exhibits import charts
from app.exhibits.build import Part, figures, ratio, worksheet
from app.exhibits.model import Exhibit
from app.studies.reserves.data.book import Book
from app.studies.reserves.data.book_cache import kept
from app.studies.reserves.exhibits.claims import average_of, overall_average
from app.studies.reserves.exhibits.comparison import comparison_key
from app.studies.reserves.exhibits.tables import by_origin, latest_of, mixed_units, stated, total
from app.studies.reserves.position import Position, Review

SECTION = "Flawed shortcuts"
_AVERAGE_CLAIM = (
    "Small claims close first, so the claims still open are older and larger than those "
    "already closed, and a higher average reserve proves nothing. The percentage is then applied to bulk and expense "
    "reserves, which it never measured."
)
_NET_PATTERN = (
    "It gives gross losses the development that the company expects of net ones. "
    "Reinsurance usually takes the large, late claims, so gross losses develop more and the shortcut understates them."
)


def shortcuts(review: Review) -> Part:
    net, gross = review.positions.get("net"), review.positions.get("gross")
    part = Part().add(_average_claim(review.book, net)) if net else Part()
    return part.add(_net_pattern(review.book, net, gross)) if net and gross else part


@kept
def _average_claim(book: Book, net: Position) -> Part:
    case = stated("case", "Case reserves", book, "net_case_stated", group="Open claims")
    still_open = stated("open", "Number", book, "claims_outstanding", format="count", group="Open claims")
    closed = stated("closed", "Number", book, "claims_closed", format="count", group="Closed claims")
    unpaid = stated("unpaid", "Total", book, "net_unpaid_with_adjusting", group="Unpaid", note=_UNPAID)
    if not (case and still_open and closed and unpaid and net.paid) or not np.nansum(still_open.values):
        return Part()
    paid = latest_of("paid", "Paid to date", net.paid, group="Closed claims")
    bulk = stated("bulk", "Of which bulk", book, "net_bulk", group="Unpaid")
    columns = [case, still_open, average_of("average_case", "Average", book, case, still_open, "Open claims")]
    columns += [paid, closed, average_of("average_paid", "Average", book, paid, closed, "Closed claims")]
    columns += [unpaid, bulk] if bulk else [unpaid]
    totals = {
        "average_case": overall_average(book, case, still_open),
        "average_paid": overall_average(book, paid, closed),
    }
    key, title = "shortcut_average_workings", "Average claim shortcut: its workings"
    caution = "These are the workings of the flawed shortcut above."
    workings = by_origin(key, title, SECTION, book, columns, totals, units=mixed_units(book), caution=caution)
    answer = _average_claim_answer(book, net, workings)
    names = {"average_case": "case", "average_paid": "paid", "overstatement": "overstatement", "claimed": "redundancy"}
    summary = {f"shortcut_average_{name}": answer.value(row, "value") for row, name in names.items()}
    return Part([answer, workings], summary=summary)


_UNPAID = "includes adjusting expense, where the statement gives it."


def _average_claim_answer(book: Book, net: Position, workings: Exhibit) -> Exhibit:
    title = "Average claim shortcut: open against closed claims"
    table = worksheet("shortcut_average", title, SECTION, units=mixed_units(book), caution=_AVERAGE_CLAIM)

    def totalled(key: str, label: str) -> None:
        table.line(key, label, total(workings, key), f"[{workings.key}!{key}@total]")

    share = ratio(total(workings, "average_paid"), total(workings, "average_case"))
    overstatement, unpaid = None if share is None else 1 - share, total(workings, "unpaid")
    claimed = None if overstatement is None or unpaid is None else overstatement * unpaid
    excess = "1-[value@average_paid]/[value@average_case]"
    totalled("average_case", "Average case reserve on open claims")
    totalled("average_paid", "Average paid on closed claims")
    table.line("overstatement", "Supposed overstatement", overstatement, excess, "percent")
    totalled("unpaid", "Net unpaid loss and expense")
    if "bulk" in workings.rows[-1].values:
        bulk, formula = ratio(total(workings, "bulk"), unpaid), f"[{workings.key}!bulk@total]/[value@unpaid]"
        table.line("bulk_share", "Share of it that is bulk", bulk, formula, "percent")
    formula = "[value@overstatement]*[value@unpaid]"
    table.line("claimed", "Redundancy that the shortcut claims", claimed, formula, marks={"value": "flagged"})
    if net.redundancy is not None:
        sound, formula = float(net.redundancy.sum()), f"[{comparison_key(net)}!redundancy@total]"
        table.line("sound", "Sound answer: net redundancy by development", sound, formula, kind="total")
    return table.done()


def _net_pattern(book: Book, net: Position, gross: Position) -> Part:
    if not (net.carried and net.incurred and gross.carried and gross.incurred):
        return Part()
    if net.incurred_includes_bulk or gross.incurred_includes_bulk:
        return Part()
    factor = divide(net.carried.latest, net.incurred.latest)
    ultimate = np.where(gross.incurred.latest == 0, 0.0, gross.incurred.latest * factor)
    claimed = gross.carried.latest - ultimate
    product, redundancy = "IF([gross_incurred]=0,0,[factor]*[gross_incurred])", "Gross redundancy"
    columns = [
        latest_of("net_carried", "Carried", net.carried, group="Net"),
        latest_of("net_incurred", "Incurred", net.incurred, group="Net"),
        figures("factor", "Factor", factor, "[net_carried]/[net_incurred]", format="factor", group="Net"),
        latest_of("gross_incurred", "Incurred", gross.incurred, group="Gross"),
        figures("ultimate", "Shortcut ultimate", ultimate, product, True, group="Gross", note="= (3) × (4)"),
        latest_of("gross_carried", "Carried", gross.carried, group="Gross"),
        figures("claimed", "Shortcut", claimed, "[gross_carried]-[ultimate]", True, group=redundancy),
    ]
    if gross.redundancy is not None:
        sound = f"[{comparison_key(gross)}!redundancy]"
        columns += [
            figures("sound", "Sound answer", gross.redundancy, sound, True, group=redundancy),
            figures("gap", "Gap", claimed - gross.redundancy, "[claimed]-[sound]", True, group=redundancy),
        ]
    notes = ["The sound answer develops gross losses on their own history, from Part 1 of successive statements."]
    title = "Net pattern shortcut: gross losses on net factors"
    exhibit = by_origin("shortcut_net_pattern", title, SECTION, book, columns, caution=_NET_PATTERN, notes=notes)
    part = Part([exhibit], summary={"shortcut_net_pattern_redundancy": total(exhibit, "claimed")})
    if gross.redundancy is not None:
        part.summary["gross_opinion_gap"] = total(exhibit, "gap")
        title = "Gross redundancy: the flawed shortcut against the sound answer"
        part.charts.append(charts.of_columns(exhibit.key, title, exhibit, ["claimed", "sound"], "bar"))
    return part
