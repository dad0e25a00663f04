"""The benchmark among the methods of the review, with its workings and its own percentiles."""

import numpy as np

from app.engines.reserving.triangles import Floats
from app.exhibits.build import ExhibitBuilder, Part, figures, fitted
from app.exhibits.model import Column, Exhibit
from app.studies.reserves.answer.benchmark import Benchmark, benchmark_of
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.exhibits.tables import by_origin, latest_of
from app.studies.reserves.health.costs import is_lag_book
from app.studies.reserves.position import Method, Position
from app.studies.reserves.projection import Triangle
from app.wording import capital

_SECTION = "Benchmark"
_LEVELS = {
    1: "1st percentile",
    5: "5th",
    25: "25th",
    50: "50th: the benchmark",
    75: "75th",
    95: "95th",
    99: "99th",
}
_VIEWS = {
    "paid": ("Paid pattern", "applies each age's payments, as a share of the expected ultimate, to this origin's."),
    "case": ("Case run-off", "runs the case reserve off by what a unit of it has led to at each age."),
    "incurred": ("Incurred pattern", "is the case reserve, plus as much past development as is credible, paid out."),
    "carried": ("Reserve paid out", "is the expected ultimate less paid, at the book's own rates of payment."),
}
_SIGNALS = {
    "momentum": "Last year's incurred development, as a share of the reserve",
    "growth": "Premium growth over two years, as a logarithm",
    "loss_ratio": "Loss ratio against 70%, as a logarithm",
    "compensation": "Workers' compensation, which pays later",
}
_PARAGRAPH = (
    "Benchmark. Up to four views of what will be paid by the triangle's last age are weighted as did best in "
    "back-tests of US insurers' Schedule P. A thin book leans on its case reserves instead. The result is moved for "
    "recent development, growth and loss ratio, and the part of the reserve that is paid later is added as a tail. "
    "It is a median, not a mean, and takes no selections. Its range is sized from the same back-tests, which were of "
    "annual, net liability triangles: on other business it is untested."
)


def _estimate(position: Position) -> Floats | None:
    fit = benchmark_of(position.book, position.basis)
    if fit is None or position.paid is None:
        return None
    return position.paid.latest + fit.by_origin(fit.made.payments + fit.made.tail)


def _workings(position: Position) -> Part:
    fit = benchmark_of(position.book, position.basis)
    if fit is None or position.paid is None:
        return Part()
    ranged = _range(position, fit)
    exhibits = [ranged, _ultimates(position, position.paid, fit), _blend(position, fit), _signals(position, fit)]
    summary = {
        f"{position.basis}_calibrated_reserve{suffix}": ranged.value(row, "reserve")
        for suffix, row in (("", "p50"), ("_p5", "p5"), ("_p95", "p95"))
    }
    if any(row.key == "carried" for row in ranged.rows):
        summary[f"{position.basis}_carried_percentile"] = ranged.value("carried", "level")
    # A spread from whole years of liability business says nothing of a lag triangle, or of a part-earned year.
    if (is_partial := position.earned.min() < 1) or is_lag_book(position.book, position.basis):
        own, exhibits = answer_of(position), exhibits[1:]
        low, high = (own.percentiles[4], own.percentiles[94]) if own.percentiles else (None, None)
        named = {"calibrated_reserve_p5": low, "calibrated_reserve_p95": high, "carried_percentile": own.chance}
        named |= {"calibrated_reserve": own.benchmark} if is_partial else {}
        summary |= {key: each for name, each in named.items() if (key := f"{position.basis}_{name}") in summary}
    return Part(exhibits, summary=summary, methods=[_PARAGRAPH])


def _ultimates(position: Position, paid: Triangle, fit: Benchmark) -> Exhibit:
    made, key = fit.made, f"{position.basis}_calibrated"
    views, age = made.evidence.to_last_age, fit.subject.ages[-1]
    group = f"Views of payments to {age} months"
    weighted = "+".join(f"[{key}_blend!value@{name}]*[{name}_view]" for name in views)
    credibility, thin = f"[{key}_blend!value@credibility]", f"[{key}_blend!value@thin]*[{made.evidence.thin_view}_view]"
    payments, tail, unseen = map(fit.by_origin, (made.payments, made.tail, made.evidence.unseen))
    later = "is the reserve paid out at a default rate, at ages that this book's business has not reached."
    columns = [latest_of("paid", "Paid to date", paid)]
    for name, (title, note) in _VIEWS.items():
        if name in views:
            columns.append(fitted(f"{name}_view", title, fit.by_origin(views[name]), note, group=group))
    blend = f"({credibility}*({weighted})+(1-{credibility})*{thin})*[{key}_signals!factor@total]"
    if unseen.any():
        columns.append(fitted("unseen", "At later ages", unseen, later))
        blend += "+[unseen]"
    note = "= (credibility × the weighted views + the rest × the thin book's multiple) × the adjustment."
    columns += [
        figures("payments", f"Payments to {age} months", payments, blend, True, note=note),
        fitted("tail", "Tail", tail, f"is the reserve that will be left at {age} months."),
        figures("reserve", "Reserve", payments + tail, "[payments]+[tail]", True),
        figures("ultimate", "Ultimate", paid.latest + payments + tail, "[paid]+[reserve]", True),
    ]
    notes = ["The expected ultimate is the carried one, or else a projection. Each diagonal weighs 75% of the next."]
    notes += ["Each view is held within a factor of three of their median."] * (len(views) > 2)
    title = f"{capital(position.basis)} benchmark ultimate"
    return by_origin(key, title, _SECTION, position.book, columns, notes=[*notes, *fit.subject.notes])


def _table(position: Position, key: str, title: str, row_title: str, *columns: Column) -> ExhibitBuilder:
    basis = position.basis
    return ExhibitBuilder(f"{basis}_calibrated_{key}", f"{capital(basis)} {title}", _SECTION, row_title, *columns)


def _blend(position: Position, fit: Benchmark) -> Exhibit:
    made, chosen = fit.made, fit.made.parameters
    column = Column(key="value", title="Value", source="fitted")
    table = _table(position, "blend", "benchmark weights and credibility", "", column)
    for name, weight in chosen.weights.items():
        table.line(name, f"Weight: {_VIEWS[name][0].lower()}", weight, format="percent")
    thin = _VIEWS[made.evidence.thin_view][0].lower()
    table.line("thin", f"Thin book's multiple of the {thin} view", chosen.thin_multiple, format="factor")
    table.line("lump", "Lump of payment", made.evidence.books.lump[0, 0], format="amount:1")
    table.line("lumps", "Reserve in lumps, n", made.lumps[0], format="amount:1")
    table.line("half", "Lumps for half credibility, k", chosen.half_credible, format="amount:1")
    formula = "[value@lumps]^2/([value@lumps]^2+[value@half]^2)"
    table.line("credibility", "Credibility, n² / (n² + k²)", made.credibility[0], formula, "percent")
    return table.done(
        "A lump is the size of payment whose random arrival would explain the scatter of the paid triangle.",
        "The weights are fitted freely, so their sum also corrects the level at which the views ran in back-tests.",
    )


def _signals(position: Position, fit: Benchmark) -> Exhibit:
    bounded = "is bounded, and 0 where the data cannot give it."
    table = _table(position, "signals", "benchmark adjustment", "Signal")
    table.columns = [
        Column(key="signal", title="This book", format="factor", source="fitted", note=bounded),
        Column(key="slope", title="Fitted effect", format="factor", source="fitted"),
        Column(key="factor", title="Factor", format="factor", formula="EXP([signal]*[slope])"),
    ]
    for name, slope in fit.made.parameters.signals.items():
        signal = fit.made.signals[name][0]
        table.add(name, _SIGNALS[name], {"signal": signal, "slope": slope, "factor": np.exp(signal * slope)})
    product = "*".join(f"[factor@{row.key}]" for row in table.rows)
    return table.total((), {"factor": (fit.made.adjustment[0], product)}, "Adjustment").done()


def _range(position: Position, fit: Benchmark) -> Exhibit:
    made, levels, prior = fit.made, np.array(list(_LEVELS)) / 100, position.prior_reserve
    is_open = bool((made.evidence.books.now < made.evidence.books.last).any())
    payments = made.range.quantiles(levels)[0] * is_open
    reserves = made.reserve_range.quantiles(levels)[0] + prior
    note = "adds the tail, which is taken to move with (2)" + (", and the Prior row as carried." if prior else ".")
    table = _table(position, "range", "benchmark and its own percentiles", "")
    table.columns = [
        Column(key="level", title="Chance it is enough", format="percent:0", source="fitted"),
        Column(key="payments", title=f"Payments to {fit.subject.ages[-1]} months", source="fitted"),
        Column(key="reserve", title="Reserve", source="fitted", note=note),
    ]
    for at, (level, label) in enumerate(_LEVELS.items()):
        cells = {"level": level / 100, "payments": payments[at], "reserve": reserves[at]}
        table.add(f"p{level}", label, cells, marks={"reserve": "latest"} if level == 50 else {})
    carried = position.carried_reserve
    if carried is not None and fit.subject.carried is not None:
        chance = made.reserve_range.level_of(np.array([carried - prior]))[0]
        table.add("carried", "Carried", {"level": chance, "reserve": carried}, "summary")
    note = (
        "These are centred on the benchmark; the range of outcomes is the same spread, centred on Indicated. It widens "
        "as the book thins and as the views disagree. The Back-test page shows its record."
    )
    return table.done(note, units=position.book.units)


METHODS = [
    Method(
        "calibrated",
        "Benchmark",
        "",
        "a paid triangle with every origin, and evaluations at regular ages",
        _estimate,
        "{basis}_calibrated!ultimate",
        _workings,
        order=70,
        needs_history=False,
    )
]
