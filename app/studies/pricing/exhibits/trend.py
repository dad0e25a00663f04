"""A trend's data, its fits over several spans, the selection and the factors."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.engines.pricing.trend import fit_latest, usual_spans
from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, Figures, Part, figures
from app.exhibits.formulas import table_cell
from app.exhibits.model import Column, Exhibit
from app.studies.pricing.experience import base_of
from app.studies.pricing.indication import Indication
from app.studies.pricing.tables import LOSS_TREND, PREMIUM_TREND
from app.studies.pricing.trends import Series, TrendName
from app.studies.pricing.workings import FACTOR, MONEY, RATE, Workings
from app.wording import capital


def trend_part(found: Indication, name: TrendName) -> Part:
    work, series, section = found.work, found.series[name], capital(name.replace("_", " "))
    part = Part(work.worksheet(f"{name}_selection", f"Selected {section.lower()}", section))
    if not part.exhibits:
        return part
    part.exhibits += work.by_year(f"{name}_factors", f"{section} factors", section)
    if series is None:
        return part
    chosen, count = getattr(work.given, name).points, len(series.values)
    spans = sorted({*usual_spans(count, series.months_apart), *([chosen] if chosen else [])}, reverse=True)
    columns = _table_columns(name, series) if series.table else _own_columns(work, series)
    shown = {each.column.key: each for each in columns if each.column.key in ("frequency", "severity", "value")}
    fitted = []
    for points in spans:
        if fit := series.fit(points):
            values = np.array([np.nan] * (count - points) + list(fit.fitted))
            cells = [None] * (count - points) + [""] * points
            title, format = f"{points} points, {fit.annual:+.1%}", shown["value"].column.format
            fitted.append(figures(f"fit_{points}", title, values, cells, format=format, source="fitted", group="Fit"))
    rows = "Year ending" if series.table else "Year"
    data = ExhibitBuilder(f"{name}_data", f"{section} data", section, rows).fill(series.keys, columns + fitted).done()
    part.exhibits += [_fits(name, section, series, shown, spans, chosen or count)] if spans else []
    part.exhibits.append(data)
    lines = ["value", *(each.column.key for each in fitted)]
    part.charts.append(charts.of_columns(name, f"{series.title} and its fits", data, lines, y_title=series.title))
    for key in sorted(shown.keys() - {"value"}):
        part.charts.append(charts.of_columns(key, capital(key), data, [key], y_title=capital(key)))
    return part


def _table_columns(name: TrendName, series: Series) -> list[Figures]:
    table, columns = series.table, {}
    assert table
    for spec in (PREMIUM_TREND if name == "premium_trend" else LOSS_TREND).columns[1:]:
        if spec.name in table.columns:
            values = np.array([table.columns[spec.name][at] for at in series.rows], dtype=float)
            cells = [table_cell(table.name, spec.name, at) for at in series.rows]
            columns[spec.name] = figures(spec.name, spec.title, values, cells)

    def quotient(key: str, title: str, above: str, below: str, format: str = MONEY) -> Figures:
        values = columns[above].values / columns[below].values
        return figures(key, title, values, f"[{above}]/[{below}]", format=format)

    if name == "premium_trend":
        derived = [quotient("value", series.title, "written_premium_current_level", "written_exposure")]
    else:
        derived = [quotient("value", series.title, "paid_losses", "earned_exposure")]
    if "closed_claims" in columns:
        derived.insert(0, quotient("severity", "Severity", "paid_losses", "closed_claims"))
        derived.insert(0, quotient("frequency", "Frequency", "closed_claims", "earned_exposure", FACTOR))
    return [*columns.values(), *derived]


def _own_columns(work: Workings, series: Series) -> list[Figures]:
    return [
        figures("base", *base_of(work)),
        figures("ultimate", "Ultimate losses", work.columns["losses"]["ultimate"].values, "[losses!ultimate]"),
        figures("value", series.title, np.array(series.values), "[ultimate]/[base]", format=work.unit_format),
    ]


def _fits(
    name: TrendName, section: str, series: Series, shown: Mapping[str, Figures], spans: Sequence[int], chosen: int
) -> Exhibit:
    columns = [Column(key=key, title=each.column.title, format=RATE) for key, each in shown.items()]
    sheet = ExhibitBuilder(f"{name}_fits", f"{section}: exponential fits, a year", section, "Latest", *columns)
    for points in spans:
        cells = {}
        for key, each in shown.items():
            fit = fit_latest(each.values.tolist(), points, series.months_apart)
            references = [f"[{name}_data!{key}@{row}]" for row in series.keys[-points:]]
            cells[key] = (fit.annual, _fit_formula(references, series.months_apart)) if fit else (None, "")
        sheet.add(points, f"{points} points", cells, marks={"value": "selected"} if points == chosen else None)
    return sheet.done("Least squares on logarithms. The marked fit is the projected trend, unless one is typed.")


def _fit_formula(cells: Sequence[str], months_apart: int) -> str:
    """The slope is Σ (x − mean x) ln y ÷ Σ (x − mean x)², here with the points paired from both ends."""
    count = len(cells)
    pairs = (f"{(count - 1) / 2 - at:g}*LN({cells[-1 - at]}/{cells[at]})" for at in range(count // 2))
    return f"EXP(({'+'.join(pairs)})/{count * (count**2 - 1) / 12:.15g}*12/{months_apart})-1"
