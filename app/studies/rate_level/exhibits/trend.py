"""Frequency and severity trend."""

import math
from collections.abc import Mapping
from dataclasses import asdict

from app.engines.rate_level.trend import exponential_fit, trend_period
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.charts import in_workbook
from app.exhibits.formats import long_date
from app.exhibits.model import Chart, Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.exhibits.cells import amount, data_cell, factor, pick, rounder
from app.studies.rate_level.exhibits.plots import Series, points_and_curves
from app.studies.rate_level.inputs import FREQUENCY
from app.studies.rate_level.names import title
from app.studies.rate_level.wording import as_change

SECTION = "Trend"
_CENTRED = "SUMPRODUCT([x@*], [{}@*]) - COUNT([x@*]) * AVERAGE([x@*]) * AVERAGE([{}@*])"
_SLOPE = f"({_CENTRED.format('log', 'log')}) / ({_CENTRED.format('x', 'x')})"


def trend_part(analysis: Analysis) -> Part:
    levels, method = analysis.inputs.experience.frequency, analysis.method
    points = dict(list(levels.items())[-method.frequency_points :])
    frequency = _frequency(analysis)
    fit = _fit(
        analysis, "frequency_fit", "Frequency", "[frequency!normalized_frequency]", points, None, "frequency_trend"
    )
    part = Part(
        [frequency, fit, _periods(analysis)],
        [in_workbook(_frequency_chart(analysis, frequency, points), "line", "normalized_frequency")],
    )
    for name, component in analysis.indication.components.items():
        ratios = {year: each.severity_ratio for year, each in component.losses.items()}
        points = dict(list(ratios.items())[-method.severity_points :])
        source, keys = f"[loss_ratios_{name}!severity_ratio]", (f"severity_level:{name}", f"severity_trend:{name}")
        fit = _fit(analysis, f"severity_{name}", f"{title(name)} severity", source, points, *keys)
        part.exhibits += [fit, _trended(analysis, name)]
        curve = component.severity
        fitted = {year: curve.a * curve.b**x for x, year in enumerate(points, 1)}
        projection = _projection(analysis, fitted, curve.b)
        heading = f"{title(name)} severity: {as_change(curve.b)} a year"
        part.charts.append(
            in_workbook(_chart(fit, heading, "Severity ratio", ratios, fitted, projection), "line", "ratio")
        )
    return part


def _projection(analysis: Analysis, levels: Mapping[int, float], annual: float) -> Series:
    """From the latest level to the new rates, on the scale of policy years."""
    latest, target = max(levels), analysis.method.average_writing - 0.5
    years = [*range(latest, math.ceil(target)), target]
    return Series("Projection", "projection", [(year, levels[latest] * annual ** (year - latest)) for year in years])


def _chart(
    exhibit: Exhibit,
    heading: str,
    axis: str,
    every: Mapping[int, float],
    fitted: Mapping[int, float],
    projection: Series,
) -> Chart:
    return points_and_curves(
        exhibit.key,
        heading,
        exhibit,
        ("Policy year", axis),
        Series("Earlier years", "background", [each for each in every.items() if each[0] not in fitted]),
        Series("Years in the fit", "points", [(year, every[year]) for year in fitted]),
        Series("Curve", "curve", list(fitted.items())),
        projection,
    )


def _frequency_chart(analysis: Analysis, exhibit: Exhibit, points: Mapping[int, float]) -> Chart:
    """The projection runs from the latest year as observed, not from the curve."""
    annual, (a, b) = analysis.indication.frequency.annual, exponential_fit(list(points.values())) or (0, 0)
    fitted = {year: a * b**x for x, year in enumerate(points, 1)}
    heading = f"Claim frequency: {as_change(annual)} a year from {max(points)}"
    levels = analysis.inputs.experience.frequency
    return _chart(exhibit, heading, "Normalized frequency", levels, fitted, _projection(analysis, points, annual))


def _frequency(analysis: Analysis) -> Exhibit:
    r, found, levels = rounder(analysis), analysis.indication.frequency, analysis.inputs.experience.frequency
    latest, years = max(levels), list(analysis.data.tables["claim_frequency"].columns["policy_year"])
    sheet = ExhibitBuilder(
        "frequency",
        "Claim frequency",
        SECTION,
        "Policy year",
        factor("claims", "Claim frequency", format="factor:2"),
        factor("normalized_frequency", "Normalized", r.factor("[normalized_frequency@^] * [claims] / [claims@^]")),
        factor(
            "trend_to_latest",
            f"Trend to {latest}",
            r.factor(f"[normalized_frequency@{latest}] / [normalized_frequency]"),
        ),
        factor(
            "trend_beyond_latest",
            f"Trend beyond {latest}",
            r.factor(f"[frequency_fit!ratio@b]^[trend_periods!period@{latest}]"),
            f"is the annual trend, {found.annual:.4f}, to the power of the trend period of {latest}.",
        ),
        factor("total_trend", "Frequency trend", r.factor("[trend_to_latest] * [trend_beyond_latest]")),
    )
    for year, level in levels.items():
        cells: dict[str, Cell] = {
            "claims": data_cell(analysis, "claim_frequency", FREQUENCY, years.index(year)),
            "normalized_frequency": (level, "") if year == min(levels) else level,
            "trend_to_latest": found.to_latest[year],
        }
        if year in analysis.method.experience_years:
            cells |= {"trend_beyond_latest": found.beyond_latest, "total_trend": found.total[year]}
        sheet.add(year, year, cells)
    return sheet.done()


def _fit(
    analysis: Analysis,
    key: str,
    name: str,
    source: str,
    points: Mapping[int, float],
    level_key: str | None,
    trend_key: str,
) -> Exhibit:
    r = rounder(analysis)
    sheet = ExhibitBuilder(
        key,
        f"{name}: exponential fit, y = a·b^x",
        SECTION,
        "Policy year",
        amount("x", "x", format="count"),
        factor("ratio", "y", source),
        factor("log", "ln y", "LN([ratio])"),
    )
    for x, (year, ratio) in enumerate(points.items(), 1):
        sheet.add(year, year, {"x": x, "ratio": ratio, "log": math.log(ratio) if ratio > 0 else (None, "")})
    fitted = exponential_fit(list(points.values()))
    sheet.add(
        "slope",
        "Least-squares slope",
        {"log": (math.log(fitted[1]), _SLOPE) if fitted else None},
        "summary",
        "factor:6",
    )
    if level_key:
        level = r.factor("EXP(AVERAGE([log@*]) - [log@slope] * AVERAGE([x@*]))")
        sheet.add("a", "Level, a", {"ratio": pick(analysis, level_key, level)}, "summary")
    annual = "EXP([log@slope])" if level_key else r.factor("EXP([log@slope])")
    sheet.add(
        "b", "Annual trend, b", {"ratio": pick(analysis, trend_key, annual)}, "total", "factor:6" if level_key else None
    )
    return sheet.done()


def _periods(analysis: Analysis) -> Exhibit:
    filing, method = analysis.given.filing, analysis.method
    assert filing.effective_date
    effective = method.average_writing - filing.rates_in_effect_months / 24
    sheet = ExhibitBuilder(
        "trend_periods",
        "Trend periods",
        SECTION,
        "Policy year",
        factor(
            "to_effective",
            "Years to the effective date",
            note="runs from the middle of the policy year, its average writing date, to "
            f"{long_date(filing.effective_date)}.",
        ),
        factor(
            "period", "Trend period", rounder(analysis).factor("[to_effective] + [$filing.rates_in_effect_months] / 24")
        ),
    )
    for year in sorted({*method.experience_years, max(analysis.inputs.experience.frequency)}):
        period = trend_period(year, method.average_writing, analysis.rounding)
        sheet.add(year, year, {"to_effective": effective - year - 0.5, "period": period})
    return sheet.done(
        "Accidents follow writing by the same time in both periods, so this is also the time between average "
        "accident dates."
    )


def _trended(analysis: Analysis, name: str) -> Exhibit:
    r, component = rounder(analysis), analysis.indication.components[name]
    a, b = f"[severity_{name}!ratio@a]", f"[severity_{name}!ratio@b]"
    sheet = ExhibitBuilder(
        f"trend_{name}",
        f"{title(name)}: trended loss ratios",
        SECTION,
        "Policy year",
        amount(
            "x",
            "x",
            format="count",
            note="is one less than in the fit, as filings print it. The ratio of the fitted values is the same.",
        ),
        factor("period", "Trend period", "[trend_periods!period]"),
        factor(
            "fitted_at_midpoint",
            "Fitted, then",
            r.factor(f"{a} * {r.coefficient(b)}^[x]"),
            "= a × b^(1)",
            group="Severity",
        ),
        factor(
            "fitted_at_target",
            "Fitted, new rates",
            r.factor(f"{a} * {r.coefficient(b)}^([x] + [period])"),
            "= a × b^((1) + (2))",
            group="Severity",
        ),
        factor(
            "severity_trend",
            "Trend",
            r.factor(f"{b}^[period]"),
            "= b^(2). It differs from (6) only by rounding.",
            group="Severity",
        ),
        factor(
            "fitted_ratio", "Trend applied", r.factor("[fitted_at_target] / [fitted_at_midpoint]"), group="Severity"
        ),
        factor("frequency_trend", "Frequency trend", "[frequency!total_trend]"),
        factor("combined_trend", "Combined trend", r.factor("[fitted_ratio] * [frequency_trend]")),
        factor("loss_ratio", "Loss ratio", f"[loss_ratios_{name}!loss_ratio]"),
        factor("trended_loss_ratio", "Trended loss ratio", r.factor("[loss_ratio] * [combined_trend]")),
    )
    for year, found in component.trended.items():
        cells = {
            "x": year - component.severity.first_year,
            "frequency_trend": analysis.indication.frequency.total[year],
            "loss_ratio": component.losses[year].loss_ratio,
        }
        sheet.add(year, year, asdict(found) | cells)
    return sheet.done()
