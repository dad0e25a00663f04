"""Back-tests as results: one book over several valuations, or many books at one."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from app.data.statements import line_title
from app.engines.reserving.scoring import Score, score
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, ratio
from app.exhibits.delimited import to_csv
from app.exhibits.formats import show
from app.exhibits.model import Chart, Column, Exhibit, Result, plain
from app.findings import InputError
from app.studies.reserves.forecasting.backtests import METHOD_TITLES, Backtest, trials_of

_RANGED = {"calibrated": "Benchmark", "paid": "Chain ladder, paid, with Mack's range"}
_SCORE_COLUMNS = [
    Column(key="median_reserve_error", title="Median, of later payments", format="percent", group="Error"),
    Column(key="mean_total_error", title="Mean, of cumulative paid", format="percent", group="Error"),
    Column(key="median_bias", title="Median bias", format="percent", group="Error"),
    Column(key="coverage", title="Held", format="percent:0", group="90% range"),
    Column(key="below", title="Actual below", format="percent:0", group="90% range"),
    Column(key="above", title="Actual above", format="percent:0", group="90% range"),
    Column(key="median_width", title="Median width", format="percent:0", group="90% range"),
    Column(key="ks_distance", title="Largest gap in the p-p plot", format="percent"),
]
_SCORE_NOTES = [
    "Bias is above zero where the forecast ran high. It and the width are shares of the later payments.",
    "A method is scored where it gives a forecast, and a range where it gives one; compare the counts.",
]
_IN_SAMPLE = "On books from the CAS database these scores are not cross-validated: the method was fitted on them."
_METHODS = [
    "Each method sees only what had been evaluated by the valuation. Its forecast is set against what each origin then "
    "paid, up to the latest evaluation held or the last age of the triangle as it stood, whichever comes first.",
    "The usual methods run without selections: all-year volume-weighted factors, a tail to the oldest carried "
    "ultimate, and the Cape Cod loss ratio. The paid pattern says how much of each reserve should have been paid by "
    "then. Mack's standard error is read as lognormal.",
    "The benchmark was fitted on the CAS Loss Reserve Database, so its record on those books is a little "
    "flattering; on any others it is a true test.",
]


def book_report(title: str, tests: Sequence[Backtest]) -> Result:
    scores = _scores(tests)
    table = _score_exhibit("scores", "How each method would have done", "Method", _titled(scores), "Valuations")
    ranges = _ranges(tests)
    best = min(scores, key=lambda name: np.nan_to_num(scores[name].median_reserve_error, nan=np.inf))
    error, count = scores[best].median_reserve_error, len(tests)
    covered = round(scores["calibrated"].coverage * count)
    over = f"Over {count} valuations" if count > 1 else f"At the one valuation that can be tested, {tests[0].year}"
    closest = f"“{METHOD_TITLES[best]}” came closest, with a median error of {show(error, 'percent')}"
    return Result(
        kind="back-test",
        title=f"{title}, {tests[0].basis}",
        verdict=f"{over}, {closest if np.isfinite(error) else 'nothing further was paid'}. "
        f"The benchmark's 90% range held in {covered} of {count}.",
        caveats=["The valuations share most of their later payments, so they are weak evidence for choosing a method."],
        units=tests[0].units,
        summary={"basis": tests[0].basis, "years": [each.year for each in tests], "scores": _plain_scores(scores)},
        methods=_METHODS,
        exhibits=[table, _by_valuation(tests, scores, errors=True), _by_valuation(tests, scores, errors=False), ranges],
        charts=[_range_chart(tests, ranges), _pp_plot("pp", "P-p plot", tests, table)],
    )


def portfolio_report(tests: Sequence[Backtest], year: int, left_out: int) -> Result:
    """Dense and sparse books are scored apart, since the sparse ones' relative errors would swamp the others'."""
    if not tests:
        message = f"No book has both a paid history by {year} and known payments after it."
        raise InputError.of("no-backtest", message, "Choose another valuation year.", field="as_of")
    groups = {name: [each for each in tests if _group(each) == name] for name in _GROUPS}
    exhibits, drawn, summary = [], [], {}
    for name, members in groups.items():
        if members:
            scores, title = _scores(members), f"{_GROUPS[name][0]} ({len(members):,})"
            exhibits.append(_score_exhibit(name, title, "Method", _titled(scores), "Books", _GROUPS[name][1]))
            drawn.append(_pp_plot(name, f"P-p plot: {_GROUPS[name][0].lower()}", members, exhibits[-1]))
            summary[name] = _plain_scores(scores)
    name, lead = next((name, members) for name, members in groups.items() if members)
    lines = sorted({each.line for each in lead}, key=line_title)
    if len(lines) > 1:
        by_line = {
            line: (line_title(line), score(trials_of([each for each in lead if each.line == line], "calibrated")))
            for line in lines
        }
        title = f"The benchmark by line: {_GROUPS[name][0].lower()}"
        exhibits.append(_score_exhibit("lines", title, "Line", by_line, "Books"))
    lacking = f"Left out, with no forecast at {year} or no known payments after it: {left_out:,}."
    return Result(
        kind="back-test",
        title=f"Books as they stood in {year}",
        verdict=_portfolio_verdict(lead, "sparse" if name == "sparse" else "dense"),
        caveats=[*([lacking] if left_out else []), _IN_SAMPLE],
        summary={"year": year, "books": len(tests), "left_out": left_out, "scores": summary},
        methods=_METHODS,
        exhibits=exhibits,
        charts=drawn,
    )


_DENSE = "Dense books have every origin, each with premium and with paid and incurred above zero in every cell."
_GROUPS = {
    "dense": ("Dense books followed to their last age", _DENSE),
    "dense_part": ("Dense books followed part of the way", _DENSE),
    "sparse": ("Sparse books", "These are the rest. One that pays nothing, as forecast, lies mid-way in the p-p plot."),
}


def _group(test: Backtest) -> str:
    return "sparse" if not test.is_dense else "dense" if test.is_complete else "dense_part"


def _portfolio_verdict(tests: Sequence[Backtest], kind: str) -> str:
    ours, usual = (score(trials_of(tests, name)) for name in _RANGED)
    books = f"{len(tests):,} {kind} book{'s' * (len(tests) != 1)}"
    return (
        f"On {books}, the benchmark's median error was {show(plain(ours.median_reserve_error), 'percent')} and "
        f"its 90% range held {show(plain(ours.coverage), 'percent:0')} of the outcomes. For the paid chain ladder with "
        f"Mack's range, they were {show(plain(usual.median_reserve_error), 'percent')} and "
        f"{show(plain(usual.coverage), 'percent:0')}."
    )


def _scores(tests: Sequence[Backtest]) -> dict[str, Score]:
    scores = {name: score(trials_of(tests, name)) for name in METHOD_TITLES}
    return {name: each for name, each in scores.items() if each.count}


def _plain_scores(scores: Mapping[str, Score]) -> dict[str, Any]:
    return {name: asdict(each) for name, each in scores.items()}


def _titled(scores: Mapping[str, Score]) -> dict[str, tuple[str, Score]]:
    return {name: (METHOD_TITLES[name], each) for name, each in scores.items()}


def _score_exhibit(
    key: str, title: str, row_title: str, scores: Mapping[str, tuple[str, Score]], counted: str, *notes: str
) -> Exhibit:
    columns = [Column(key="count", title=counted, format="count"), *_SCORE_COLUMNS]
    table = ExhibitBuilder(key, title, "Scores", row_title, *columns)
    for name, (label, each) in scores.items():
        shown = _SCORE_COLUMNS if np.isfinite(each.coverage) else _SCORE_COLUMNS[:3]
        table.add(name, label, {"count": each.count} | {column.key: getattr(each, column.key) for column in shown})
    return table.done(*notes, *_SCORE_NOTES) if row_title == "Method" else table.done()


def _by_valuation(tests: Sequence[Backtest], names: Mapping[str, Score], errors: bool) -> Exhibit:
    def cell(test: Backtest, name: str) -> float | None:
        forecast = test.forecasts.get(name, (np.nan,))[0]
        return ratio(forecast - test.actual, abs(test.actual)) if errors else forecast

    key, format = ("errors", "percent") if errors else ("forecasts", "amount")
    title = "Forecast less actual, as a share of actual" if errors else "Payments forecast, and paid"
    columns = [Column(key=str(each.year), title=str(each.year), format=format, group="Valuation") for each in tests]
    table = ExhibitBuilder(key, title, "By valuation", "Method", *columns, layout="triangle")
    for name in names:
        table.add(name, METHOD_TITLES[name], {str(each.year): cell(each, name) for each in tests})
    if not errors:
        table.add("actual", "Actually paid", {str(each.year): each.actual for each in tests}, "total")
    return table.done(units=None if errors else tests[0].units)


def _ranges(tests: Sequence[Backtest]) -> Exhibit:
    columns = [
        Column(key="origins", title="Origins", format="count"),
        Column(key="last_age", title="Last age, months", format="count"),
        Column(key="actual", title="Actually paid"),
    ]
    parts = {"forecast": "Forecast", "low": "5th percentile", "high": "95th percentile", "level": "Actual's percentile"}
    for name, group in _RANGED.items():
        columns += [
            Column(key=f"{name}_{part}", title=title, group=group, format="percent:0" if part == "level" else "amount")
            for part, title in parts.items()
        ]
    table = ExhibitBuilder("ranges", "The ranges, and where the actual fell", "By valuation", "Valuation", *columns)
    for test in tests:
        values = {"origins": test.origins, "last_age": test.last_age, "actual": test.actual}
        for name in _RANGED:
            values |= {f"{name}_{part}": each for part, each in zip(parts, test.forecasts[name], strict=True)}
        missed = [name for name in _RANGED if abs(test.forecasts[name][3] - 0.5) > 0.45]
        marks: Any = {f"{name}_level": "flagged" for name in missed}
        table.add(test.year, test.year, values, marks=marks, notes=dict.fromkeys(marks, "Outside the 90% range"))
    return table.done(units=tests[0].units)


def _range_chart(tests: Sequence[Backtest], exhibit: Exhibit) -> Chart:
    values = [
        {"year": str(test.year), "method": title, "actual": test.actual}
        | dict(zip(("forecast", "low", "high"), test.forecasts[name], strict=False))
        for test in reversed(tests)
        for name, title in _RANGED.items()
    ]
    y = {"type": "quantitative", "title": exhibit.units, "axis": {"format": ",~f"}, "scale": {"zero": False}}
    method = {"field": "method", "type": "nominal", "sort": list(_RANGED.values())}
    each = {"color": method, "xOffset": method}
    spec = {
        "data": {"values": values},
        "encoding": {"x": {"field": "year", "type": "ordinal", "title": "Valuation", "axis": {"labelAngle": 0}}},
        "layer": [
            {
                "mark": {"type": "rule", "strokeWidth": 3},
                "encoding": {**each, "y": {"field": "low", **y}, "y2": {"field": "high"}},
            },
            {
                "mark": {"type": "point", "filled": True, "size": 80, "opacity": 1},
                "encoding": {**each, "y": {"field": "forecast", **y}},
            },
            {
                "mark": {"type": "tick", "color": "#111", "thickness": 2, "size": 50},
                "encoding": {"y": {"field": "actual", **y}},
            },
        ],
    }
    return charts.custom("ranges", "Forecasts and 90% ranges; the black line is what was paid", exhibit, spec, True)


def _pp_plot(key: str, title: str, tests: Sequence[Backtest], exhibit: Exhibit) -> Chart:
    """Sorted percentiles of the outcomes against evenly spread ones: a true range follows the diagonal."""
    points = []
    for name, method in _RANGED.items():
        levels = trials_of(tests, name).level
        levels = np.sort(levels[np.isfinite(levels)])
        for at in range(0, len(levels), max(len(levels) // 200, 1)):
            points.append({"method": method, "expected": (at + 0.5) / len(levels), "observed": levels[at]})
    axis = {"type": "quantitative", "scale": {"domain": [0, 1]}, "axis": {"format": "~%", "tickCount": 5}}
    encoding = {
        "x": {"field": "expected", "title": "Share of outcomes", **axis},
        "y": {"field": "observed", "title": "Percentile of the outcome", **axis},
    }
    colour = {"field": "method", "type": "nominal", "scale": {"domain": list(_RANGED.values())}}
    diagonal = {"values": [{"expected": each, "observed": each} for each in (0, 1)]}
    line = {"type": "line", "point": len(tests) < 40}
    layers = [
        {"data": diagonal, "mark": {"type": "line", "color": "#8b95a3", "strokeDash": [4, 4]}, "encoding": encoding},
        {"data": {"values": points}, "mark": line, "encoding": {**encoding, "color": colour}},
    ]
    return charts.custom(key, f"{title} (a true range follows the diagonal)", exhibit, {"layer": layers}, True)


def backtests_csv(tests: Sequence[Backtest]) -> str:
    """One line for each book, valuation and method."""
    fields = ["company_code", "company_name", "line", "units", "basis", "year", "is_dense", "is_complete"]
    fields += ["paid_to_date", "actual"]
    lines = (
        [*(getattr(test, name) for name in fields), method, *plain(test.forecasts[method])]
        for test in tests
        for method in METHOD_TITLES
        if method in test.forecasts
    )
    return to_csv([[*fields, "method", "forecast", "low", "high", "actual_percentile"], *lines])
