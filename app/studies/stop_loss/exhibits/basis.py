"""What the models start from: loads, loss ratios, premium and lag factors."""

from math import fsum

from app.engines.stop_loss.lags import neighbours
from app.exhibits.build import ratio, total_row
from app.exhibits.derived_rows import Derived, added, derived_row
from app.exhibits.formulas import safe_key, table_cell
from app.exhibits.model import Column, Exhibit, Mark, Row
from app.studies.stop_loss.book import Book, Entry, by_year, position_of
from app.studies.stop_loss.exhibits.references import TERM, lag, uncollected
from app.studies.stop_loss.patterns import Pattern
from app.wording import capital

_INITIALS = {"tpa", "mgu", "mga", "ulae", "alae", "lae"}
_LOADS_RATIO = "[expense_loads!share@loss_ratio]"


def _load_title(name: str) -> str:
    words = " ".join(word.upper() if word in _INITIALS else word for word in name.split("_"))
    return capital(words)


def expense_loads(book: Book) -> Exhibit:
    loads = book.assumptions.expense_loads
    rows = [
        derived_row(f"load-{safe_key(name)}", _load_title(name), {"share": (share, f"[$expense_loads.{name}]")})
        for name, share in loads.items()
    ]
    total = (sum(loads.values()), "SUM([share@*])" if loads else "")
    left = (book.assumptions.loads_ratio, "1-[share@total]")
    return Exhibit(
        key="expense_loads",
        title="Expense loads",
        section="Loss ratios",
        row_title="Load",
        columns=[Column(key="share", title="Share of premium", format="percent:2")],
        rows=[
            *rows,
            derived_row("total", "All loads", {"share": total}, kind="total"),
            derived_row("loss_ratio", "Loss ratio that they leave", {"share": left}, kind="summary"),
        ],
    )


def premium(book: Book) -> Exhibit:
    scale = f"*{TERM}/12" if book.assumptions.premium_basis == "annual" else ""
    rows = []
    for entry in book.entries:
        chosen = book.assumptions.set_ratio(entry.year, entry.coverage)
        given = table_cell("experience", "annualized_premium", entry.index)
        cells: dict[str, Derived] = {
            "annualized_premium": (entry.cohort.premium, given + scale),
            "loss_ratio": (entry.cohort.loss_ratio, f"[${chosen[1]}]" if chosen else _LOADS_RATIO),
            "model_ultimate": entry.cohort.model_ultimate,
            "status": "Planned" if entry.month > book.valuation else "Written",
        }
        rows.append(derived_row(entry.key, entry.label, cells, marks={"loss_ratio": "override"} if chosen else {}))
    return Exhibit(
        key="premium",
        title="Premium and model ultimate, planned months included",
        section="Loss ratios",
        row_title="Month",
        columns=[
            Column(key="annualized_premium", title="Premium", note="is scaled to the term." if scale else None),
            Column(key="loss_ratio", title="Loss ratio", format="percent"),
            Column(key="model_ultimate", title="Model ultimate", formula="[annualized_premium]*[loss_ratio]"),
            Column(key="status", title="At the valuation date", format="text"),
        ],
        rows=[*rows, total_row(rows, ("annualized_premium", "model_ultimate"))],
    )


def _revision_row(book: Book, key: str, label: str, entries: list[Entry]) -> Row:
    position, month, loads = position_of(entries), book.valuation, book.assumptions.loads_ratio
    base = fsum(e.cohort.premium * (1 - e.cohort.lag(month) - e.cohort.uncollected(month)) for e in entries)
    terms = (f"[premium!annualized_premium@{e.key}]*(1-{lag(book, e, month)}-{uncollected(e, month)})" for e in entries)

    def summed(column: str) -> str:
        return added(f"[experience_by_month!{column}@{entry.key}]" for entry in entries)

    projected = ratio(position.projected_ultimate, position.premium)
    cells: dict[str, Derived] = {
        "base": (base, added(terms)),
        "loads_ratio": loads,
        "loads_reserve": base * loads,
        "loss_ratio": (entries[0].cohort.loss_ratio, f"[premium!loss_ratio@{entries[0].key}]"),
        "reserve": position.reserve,
        "change": base * (entries[0].cohort.loss_ratio - loads),
        "per_point": base / 100,
        "projected_ratio": (projected, f"({summed('projected_ultimate')})/({summed('annualized_premium')})"),
        "projected_reserve": None if projected is None else base * projected,
    }
    is_set = book.assumptions.set_ratio(entries[0].year, entries[0].coverage)
    return derived_row(key, label, cells, marks={"loss_ratio": "override"} if is_set else {})


def revised_ratios(book: Book) -> Exhibit:
    rows = []
    for year, entries in by_year(book.written).items():
        for coverage in book.patterns:
            if own := [entry for entry in entries if entry.coverage == coverage]:
                label = f"{year} {coverage}" if len(book.patterns) > 1 else str(year)
                rows.append(_revision_row(book, label.replace(" ", "-"), label, own))
    loads, used, projected = "From the loads", "In use", "If revised to the projection"
    base_note = "is premium × (share collected − lag factor), summed over the year's months."
    return Exhibit(
        key="revised_ratios",
        title="What a revised loss ratio does to the reserve",
        section="Loss ratios",
        row_title="Year",
        columns=[
            Column(key="base", title="Premium reserved for", note=base_note),
            Column(key="loads_ratio", title="Loss ratio", group=loads, format="percent", formula=_LOADS_RATIO),
            Column(key="loads_reserve", title="Reserve", group=loads, formula="[base]*[loads_ratio]"),
            Column(key="loss_ratio", title="Loss ratio", group=used, format="percent"),
            Column(key="reserve", title="Reserve", group=used, formula="[base]*[loss_ratio]"),
            Column(key="change", title="Change", group=used, formula="[reserve]-[loads_reserve]"),
            Column(key="per_point", title="Each point of loss ratio", formula="[base]/100"),
            Column(key="projected_ratio", title="Loss ratio", group=projected, format="percent"),
            Column(key="projected_reserve", title="Reserve", group=projected, formula="[base]*[projected_ratio]"),
        ],
        rows=[*rows, total_row(rows, ("base", "loads_reserve", "reserve", "change", "per_point", "projected_reserve"))],
        notes=["A ratio set for a year applies to both models."],
    )


def _given_formula(pattern: Pattern, duration: int) -> str:
    if duration in pattern.rows:
        return table_cell("lag_factors", pattern.coverage, pattern.rows[duration])
    before, after = neighbours({0: 0, **pattern.rows}, duration)
    if before is None or after is None or before == after:
        return ""
    return f"[given@{before}]+([given@{after}]-[given@{before}])*{duration - before}/{after - before}"


def _lag_row(pattern: Pattern, duration: int) -> Row:
    cells: dict[str, Derived] = {}
    oldest = len(pattern.derived) - 1
    given = "[given]" if pattern.given else ""
    if pattern.given:
        cells["given"] = pattern.given[duration], _given_formula(pattern, duration)
    if duration < oldest:
        step, later = pattern.steps[duration], f"[derived@{duration + 1}]"
        cells |= {"months": step.months, "opening": step.opening, "closing": step.closing}
        cells["derived"] = pattern.derived[duration], f"IF([closing]=0,{later},{later}*[opening]/[closing])"
    elif duration == oldest:
        cells["derived"] = pattern.derived[duration], given
    formula = given
    marks: dict[str, Mark] = {}
    if duration in pattern.typed:
        formula, marks = f"[$lags.{pattern.coverage}.typed.{duration}]", {"selected": "override"}
    elif pattern.basis == "derived" and duration <= oldest:
        formula = f"MAX(0,MIN(1,[derived@{duration}..{oldest}]))"
    cells["selected"] = pattern.selected[duration], formula
    sets = {"selected": f"lags.{pattern.coverage}.typed.{duration}"}
    return derived_row(str(duration), str(duration), cells, marks=marks, sets=sets)


def lag_factors(pattern: Pattern) -> Exhibit:
    columns = [Column(key="given", title="Given", format="factor:4")] if pattern.given else []
    notes = []
    if pattern.derived:
        group = "From the payment listing"
        note = "is the next duration's factor × paid at this duration / paid at the next."
        columns += [
            Column(key="months", title="Underwriting months", group=group, format="count"),
            Column(key="opening", title="Paid at this duration", group=group),
            Column(key="closing", title="Paid at the next", group=group),
            Column(key="derived", title="Derived", group=group, format="factor:4", note=note),
        ]
        notes = [
            "Paid claims are sums over the listing, for the months that have reached the next duration; "
            "in a workbook they are values.",
            f"The derived factor at duration {len(pattern.derived) - 1} is {'the given one' if pattern.given else 1}.",
        ]
    note = f"is the {pattern.basis} factor{', except where one is typed' if pattern.typed else ''}."
    return Exhibit(
        key=pattern.exhibit,
        title=f"Lag factors, {pattern.coverage} coverage",
        section="Payment pattern",
        row_title="Duration in months",
        columns=[*columns, Column(key="selected", title="Selected", format="factor:4", note=note)],
        rows=[_lag_row(pattern, duration) for duration in range(len(pattern.selected))],
        notes=notes,
    )
