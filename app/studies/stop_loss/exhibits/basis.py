"""What the models start from: loads, loss ratios, premium and lag factors."""

from dataclasses import replace

from app.engines.stop_loss.lags import neighbours
from app.engines.stop_loss.model import reserved_premium
from app.exhibits.build import Cell, ExhibitBuilder, Selectable, added, blanked, ratio
from app.exhibits.formulas import safe_key, table_cell
from app.exhibits.model import Column, Exhibit
from app.studies.stop_loss.book import Book, Entry, by_year, implied_ratio, position_of
from app.studies.stop_loss.exhibits import references
from app.studies.stop_loss.exhibits.references import TERM, lag, uncollected
from app.studies.stop_loss.patterns import Pattern
from app.studies.stop_loss.tables import Coverage
from app.wording import capital

_INITIALS = {"tpa", "mgu", "mga", "ulae", "alae", "lae"}
_LOADS_RATIO = "[expense_loads!share@loss_ratio]"


def _load_title(name: str) -> str:
    words = " ".join(word.upper() if word in _INITIALS else word for word in name.split("_"))
    return capital(words)


def expense_loads(book: Book) -> Exhibit:
    loads, share = book.assumptions.expense_loads, Column(key="share", title="Share of premium", format="percent:2")
    table = ExhibitBuilder("expense_loads", "Expense loads", "Loss ratios", "Load", share)
    for name, load in loads.items():
        table.add(f"load-{safe_key(name)}", _load_title(name), {"share": (load, f"[$expense_loads.{name}]")})
    table.total((), {"share": (sum(loads.values()), "SUM([share@*])" if loads else "")}, "All loads")
    left = (book.assumptions.loads_ratio, "1-[share@total]")
    return table.add("loss_ratio", "Loss ratio that they leave", {"share": left}, "summary").done()


def premium(book: Book) -> Exhibit:
    scale = f"*{TERM}/12" if book.assumptions.premium_basis == "annual" else ""
    table = ExhibitBuilder("premium", "Premium and model ultimate, planned months included", "Loss ratios", "Month")
    table.columns = [
        Column(key="annualized_premium", title="Premium", note="is scaled to the term." if scale else None),
        Column(key="loss_ratio", title="Loss ratio", format="percent"),
        Column(key="model_ultimate", title="Model ultimate", formula="[annualized_premium]*[loss_ratio]"),
        Column(key="status", title="At the valuation date", format="text"),
    ]
    for entry in book.entries:
        chosen = book.assumptions.set_ratio(entry.year, entry.coverage)
        summed = references.given(entry, "annualized_premium")
        cells: dict[str, Cell] = {
            "annualized_premium": (entry.cohort.premium, f"({summed}){scale}" if scale else summed),
            "loss_ratio": (entry.cohort.loss_ratio, f"[${chosen[1]}]" if chosen else _LOADS_RATIO),
            "model_ultimate": entry.cohort.model_ultimate,
            "status": "Planned" if entry.month > book.valuation else "Written",
        }
        table.add(entry.key, entry.label, cells, marks={"loss_ratio": "override"} if chosen else {})
    return table.total(("annualized_premium", "model_ultimate")).done()


def loss_ratio(book: Book, year: object, coverage: Coverage) -> Selectable:
    """The ratio that the loads leave, and the one selected for that year and coverage."""
    given, name = book.assumptions, "aggregate_loss_ratio" if coverage == "aggregate" else "loss_ratio"
    selected, reason = (getattr(given, field).get(str(year)) for field in (f"{name}s", f"{name}_reasons"))
    return Selectable(given.loads_ratio, _LOADS_RATIO, f"{name}s.{year}", selected, reason, "percent")


def _add_revision(table: ExhibitBuilder, book: Book, label: str, entries: list[Entry]) -> None:
    position, month, loads, first = position_of(entries), book.valuation, book.assumptions.loads_ratio, entries[0]
    base, implied = reserved_premium((entry.cohort for entry in entries), month), implied_ratio(entries, month)
    due = added(f"[premium!annualized_premium@{entry.key}]*{lag(book, entry, month)}" for entry in entries)
    terms = (f"[premium!annualized_premium@{e.key}]*(1-{lag(book, e, month)}-{uncollected(e, month)})" for e in entries)

    def summed(column: str) -> str:
        return added(f"[experience_by_month!{column}@{entry.key}]" for entry in entries)

    projected, in_use = (
        ratio(position.projected_ultimate, position.premium),
        loss_ratio(book, first.year, first.coverage),
    )
    if in_use.selected is None:  # aggregate coverage may still follow the year's specific selection
        in_use = replace(in_use, computed=first.cohort.loss_ratio, formula=f"[premium!loss_ratio@{first.key}]")
    cells: dict[str, Cell] = {
        "base": (base, added(terms)),
        "loads_ratio": loads,
        "loads_reserve": base * loads,
        "loss_ratio": in_use,
        "reserve": position.reserve,
        "change": base * (first.cohort.loss_ratio - loads),
        "per_point": base / 100,
        "projected_ratio": (projected, f"({summed('projected_ultimate')})/({summed('annualized_premium')})"),
        "projected_reserve": None if projected is None else base * projected,
        "implied_ratio": (implied, f"({summed('paid_claims')})/({due})"),
        "implied_reserve": None if implied is None else base * implied,
    }
    is_set = book.assumptions.set_ratio(first.year, first.coverage)
    table.add(label.replace(" ", "-"), label, blanked(cells), marks={"loss_ratio": "override"} if is_set else {})


def revised_ratios(book: Book) -> Exhibit:
    loads, used, projected = "From the loads", "In use", "If revised to the projection"
    implied = "As the payments imply"
    implied_note = "is paid claims / (premium × lag factor). It gives the payments full weight, however few they are."
    base_note = "is premium × (share collected − lag factor), summed over the year's months."
    table = ExhibitBuilder("revised_ratios", "What a revised loss ratio does to the reserve", "Loss ratios", "Year")
    table.columns = [
        Column(key="base", title="Premium reserved for", note=base_note),
        Column(key="loads_ratio", title="Loss ratio", group=loads, format="percent", formula=_LOADS_RATIO),
        Column(key="loads_reserve", title="Reserve", group=loads, formula="[base]*[loads_ratio]"),
        Column(key="loss_ratio", title="Loss ratio", group=used, format="percent"),
        Column(key="reserve", title="Reserve", group=used, formula="[base]*[loss_ratio]"),
        Column(key="change", title="Change", group=used, formula="[reserve]-[loads_reserve]"),
        Column(key="per_point", title="Each point of loss ratio", formula="[base]/100"),
        Column(key="projected_ratio", title="Loss ratio", group=projected, format="percent"),
        Column(key="projected_reserve", title="Reserve", group=projected, formula="[base]*[projected_ratio]"),
        Column(key="implied_ratio", title="Loss ratio", group=implied, format="percent", note=implied_note),
        Column(key="implied_reserve", title="Reserve", group=implied, formula="[base]*[implied_ratio]"),
    ]
    for year, entries in by_year(book.written).items():
        for coverage in book.patterns:
            if own := [entry for entry in entries if entry.coverage == coverage]:
                _add_revision(table, book, f"{year} {coverage}" if len(book.patterns) > 1 else str(year), own)
    table.total(("base", "loads_reserve", "reserve", "change", "per_point", "projected_reserve", "implied_reserve"))
    return table.done("A ratio set for a year applies to both models.")


def _given_formula(pattern: Pattern, duration: int) -> str:
    if duration in pattern.rows:
        return table_cell("lag_factors", pattern.coverage, pattern.rows[duration])
    before, after = neighbours({0: 0, **pattern.rows}, duration)
    if before is None or after is None or before == after:
        return ""
    return f"[given@{before}]+([given@{after}]-[given@{before}])*{duration - before}/{after - before}"


def lag_factor(book: Book, pattern: Pattern, duration: int) -> Selectable:
    """The factor on the pattern's basis, and the one typed over it."""
    oldest, formula = len(pattern.derived) - 1, "[given]" if pattern.given else ""
    if pattern.basis == "derived" and duration <= oldest:
        formula = f"MAX(0,MIN(1,[derived@{duration}..{oldest}]))"
    chosen = book.assumptions.lags.of(pattern.coverage)
    return chosen.over(f"lags.{pattern.coverage}", duration, pattern.on_basis[duration], formula, "factor:4")


def _lag_cells(pattern: Pattern, duration: int) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    if pattern.given:
        cells["given"] = pattern.given[duration], _given_formula(pattern, duration)
    if duration < (oldest := len(pattern.derived) - 1):
        step, later = pattern.steps[duration], f"[derived@{duration + 1}]"
        cells |= {"months": step.months, "opening": step.opening, "closing": step.closing}
        cells["derived"] = pattern.derived[duration], f"IF([closing]=0,{later},{later}*[opening]/[closing])"
    elif duration == oldest:
        typed = f"[$lags.{pattern.coverage}.oldest_lag]" if pattern.known_at == oldest else ""
        cells["derived"] = pattern.derived[duration], "[given]" if pattern.given else typed
    return cells


def _starting_note(pattern: Pattern) -> str:
    oldest = len(pattern.derived) - 1
    if pattern.known_at is None:
        return f"The derived factor at duration {oldest} is {'the given one' if pattern.given else 1}."
    later = f"After duration {oldest} the factors go on at their average pace, which shapes the run-off."
    return f"The derived factor at duration {pattern.known_at} is the one selected. {later}"


def lag_factors(book: Book, pattern: Pattern) -> Exhibit:
    title, notes = f"Lag factors, {pattern.coverage} coverage", []
    table = ExhibitBuilder(pattern.exhibit, title, "Payment pattern", "Duration in months")
    table.columns = [Column(key="given", title="Given", format="factor:4")] if pattern.given else []
    if pattern.derived:
        group = "From the payment listing"
        note = "is the next duration's factor × paid at this duration / paid at the next."
        table.columns += [
            Column(key="months", title="Underwriting months", group=group, format="count"),
            Column(key="opening", title="Paid at this duration", group=group),
            Column(key="closing", title="Paid at the next", group=group),
            Column(key="derived", title="Derived", group=group, format="factor:4", note=note),
        ]
        notes = [
            "Paid claims are sums over the listing, for the months that have reached the next duration; "
            "in a workbook they are values.",
            _starting_note(pattern),
        ]
    note = f"is the {pattern.basis} factor{', except where one is typed' if pattern.typed else ''}."
    table.columns.append(Column(key="selected", title="Selected", format="factor:4", note=note))
    for duration in range(len(pattern.selected)):
        table.add(duration, duration, _lag_cells(pattern, duration) | {"selected": lag_factor(book, pattern, duration)})
    return table.done(*notes)
