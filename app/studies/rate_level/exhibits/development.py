"""Link ratios, curves and factors to ultimate."""

from app.engines.rate_level.curves import Curve, FitError, weights
from app.engines.rate_level.development import PREMIUM, beyond, owner_of, policy_year_of
from app.exhibits.build import Cell, ExhibitBuilder, Part
from app.exhibits.charts import in_workbook
from app.exhibits.formulas import table_cell
from app.exhibits.model import Chart, Exhibit
from app.studies.rate_level.analysis import Analysis
from app.studies.rate_level.exhibits.cells import WORKINGS, added, amount, factor, pick, rounder
from app.studies.rate_level.exhibits.plots import Series, points_and_curves
from app.studies.rate_level.names import link_name, measure_title
from app.studies.rate_level.wording import curve_in_words

SECTION = "Development"
_SHAPES = {
    "linear_inverse_square": "{a} + {b} * [report] + {c} / [report]^2",
    "exponential_inverse": "{a} * EXP({b} / [report])",
    "power": "{a} * [report]^{b}",
    "exponential": "{a} * EXP({b} * [report])",
}


def development_part(analysis: Analysis) -> Part:
    part = Part()
    for measure, pattern in analysis.indication.patterns.items():
        exhibit = _Development(analysis, measure).exhibit()
        part.exhibits.append(exhibit)
        if pattern.fitted:
            part.exhibits += _curve(analysis, measure, analysis.method.curves[measure])
            part.charts.append(in_workbook(_chart(analysis, measure, exhibit), "line", "average", "fitted"))
    return part


def _call(column: str, row: int) -> str:
    return table_cell("call_data", column, row)


def _curve_formula(measure: str, curve: Curve) -> str:
    cells = {letter: f"[curve_{measure}!coefficient@{letter}]" for letter in curve.letters}
    if curve.form in _SHAPES:
        return _SHAPES[curve.form].format(**cells)
    term = "{} / [report]^{}" if curve.form == "inverse_polynomial" else "{} * LN([report])^{}"
    return added(term.format(cell, power) if power else cell for power, cell in enumerate(cells.values()))


class _Development:
    def __init__(self, analysis: Analysis, measure: str) -> None:
        self.analysis, self.measure, self.r = analysis, measure, rounder(analysis)
        self.name, _, self.basis = measure.rpartition("_")
        self.call, self.links = analysis.inputs.call, analysis.inputs.experience.links[measure]
        self.pattern = analysis.indication.patterns[measure]
        years = self.call.calendar_years
        self.average = self.r.factor(f"AVERAGE([ratio_{years[0]}..ratio_{years[-1]}])")

    def exhibit(self) -> Exhibit:
        sheet, last = self._sheet(), self.call.last_report
        for report in range(1, last):
            crosses = self.basis == "paid" and report == last - 1
            notes = {"selected": "Paid to incurred, from the bridge."} if crosses else {}
            sheet.add(
                report,
                link_name(report),
                self._link(report),
                notes=notes,
                marks={"selected": "selected"} if crosses else {},
            )
        if self.basis != "bridge":
            sheet.add(last, f"{last} to ultimate", self._tail())
        return sheet.done(*self._notes())

    def _sheet(self) -> ExhibitBuilder:
        columns = [
            amount("report", "x", format="count"),
            *(
                factor(f"ratio_{year}", str(year), group="Link ratios by calendar year")
                for year in self.call.calendar_years
            ),
            factor("average", "Average", note="is the straight average of the link ratios."),
        ]
        if self.pattern.fitted:
            curve = self.analysis.method.curves[self.measure]
            formula = self.r.factor(f"1 + {_curve_formula(self.measure, curve)}")
            columns.append(factor("fitted", "Curve", formula, f"= 1 + {curve_in_words(curve)}"))
        if self.basis != "bridge":
            note = "is the product of the selected factors from this row down."
            columns += [factor("selected", "Selected"), factor("cumulative", "Factor to ultimate", note=note)]
        heading = measure_title(self.measure) + ("" if self.basis == "bridge" else " development")
        return ExhibitBuilder(f"development_{self.measure}", heading, SECTION, "Reports", *columns)

    def _link(self, report: int) -> dict[str, Cell]:
        opening, closing = self.call.sides(self.measure)
        cells: dict[str, Cell] = {"report": report}
        for year, ratio in self.links.ratios[report].items():
            key = year, policy_year_of(year, report)
            formula = self.r.factor(f"{_call('closing', closing[key].row)} / {_call('opening', opening[key].row)}")
            cells[f"ratio_{year}"] = ratio, "" if ratio is None else formula
        source = ""
        if report in self.pattern.averages:
            cells["average"], source = (
                pick(self.analysis, f"average:{self.measure}:{report}", self.average),
                "[average]",
            )
        if report in self.pattern.fitted:
            cells["fitted"], source = self.pattern.fitted[report], "[fitted]"
        if self.basis == "paid" and report == self.call.last_report - 1:
            bridge = f"{self.name}_bridge"
            source = (
                f"[development_{bridge}!{'fitted' if self.analysis.indication.patterns[bridge].fitted else 'average'}]"
            )
        if self.basis != "bridge":
            cells |= {
                "selected": pick(self.analysis, f"factor:{self.measure}:{report}", source),
                "cumulative": self._cumulative(report),
            }
        return cells

    def _tail(self) -> dict[str, Cell]:
        last = self.call.last_report
        if self.basis == "paid":
            tail = self.pattern.selected[last], f"[development_{self.name}_incurred!selected]"
            return {"selected": tail, "cumulative": self._cumulative(last)}
        pairs, cells = self.call.pairs[self.measure], dict[str, Cell]()
        for year, ratio in self.links.tail.items():
            movement = added(
                f"{_call('closing', each.row)} - {_call('opening', each.row)}" for each in beyond(pairs, year, last)
            )
            base = _call("opening", pairs[year, policy_year_of(year, last - 1)].row)
            cells[f"ratio_{year}"] = ratio, "" if ratio is None else self.r.factor(f"1 + ({movement}) / {base}")
        settled = self.measure == PREMIUM and (self.analysis.method.premium_unity_from or last + 1) <= last
        key = f"tail:{owner_of(self.measure)}"
        if not settled:
            average = self.analysis.computed[key]
            cells["average"] = average, "" if average is None else self.average
        return cells | {
            "selected": pick(self.analysis, key, "" if settled else "[average]"),
            "cumulative": self._cumulative(last),
        }

    def _cumulative(self, report: int) -> Cell:
        return self.pattern.to_ultimate[report], self.r.factor(f"PRODUCT([selected@{report}..{self.call.last_report}])")

    def _notes(self) -> list[str]:
        last, settled = self.call.last_report, self.analysis.method.premium_unity_from
        if self.basis == "bridge":
            return [
                f"Each ratio is closing incurred ÷ opening paid. The value from {link_name(last - 1)} completes paid "
                "development."
            ]
        notes = ["Each link ratio is a policy year's closing amount ÷ its opening amount in that calendar year."]
        if self.basis == "paid":
            return [
                *notes,
                f"From {link_name(last - 1)} the factor is the bridge's, from paid to incurred, so the incurred "
                "tail follows it.",
            ]
        notes.append(
            f"The tail is 1 + the year's movement in all older policy years ÷ the opening amount at report {last - 1}."
        )
        if self.measure == PREMIUM and settled and settled <= last:
            notes.append(f"Premium is taken as settled from report {settled}.")
        return notes


def _curve(analysis: Analysis, measure: str, curve: Curve) -> list[Exhibit]:
    heading = f"{measure_title(measure)} curve: {curve_in_words(curve)}"
    workings = _weights(analysis, measure, curve) if curve.is_linear else None
    note = "is the least-squares fit to (average − 1), unweighted and without the tail, unless it is selected."
    column = factor("coefficient", "Coefficient", note=note, format="factor:6", source=None if workings else "fitted")
    sheet = ExhibitBuilder(f"curve_{measure}", heading, SECTION, "", column)
    for letter in curve.letters:
        formula = f"SUMPRODUCT([weights_{measure}!{letter}@*], [weights_{measure}!point@*])"
        sheet.add(
            letter,
            letter,
            {"coefficient": pick(analysis, f"coefficient:{measure}:{letter}", formula if workings else "")},
        )
    if workings:
        return [sheet.done(), workings]
    return [sheet.done("This curve is fitted by search, so a workbook holds its coefficients as values.")]


def _weights(analysis: Analysis, measure: str, curve: Curve) -> Exhibit | None:
    averages = analysis.indication.patterns[measure].averages
    try:
        rows = weights(curve, len(averages))
    except FitError:
        return None
    sheet = ExhibitBuilder(
        f"weights_{measure}",
        f"{measure_title(measure)} curve: least-squares weights",
        WORKINGS,
        "Reports",
        factor("point", "Average − 1", f"[development_{measure}!average] - 1"),
        *(factor(letter, letter, format="factor:6", group="Weight in each coefficient") for letter in curve.letters),
    )
    for report, average in averages.items():
        cells = {letter: row[report - 1] for letter, row in zip(curve.letters, rows, strict=True)}
        sheet.add(report, link_name(report), {"point": average - 1, **cells})
    return sheet.done(
        "A coefficient is the sum of its weights × (1). The weights depend only on the curve's form and the "
        "number of points."
    )


def _chart(analysis: Analysis, measure: str, exhibit: Exhibit) -> Chart:
    pattern, links = analysis.indication.patterns[measure], analysis.inputs.experience.links[measure]
    years = [
        (report, ratio) for report in pattern.averages for ratio in links.ratios[report].values() if ratio is not None
    ]
    selected = [each for each in pattern.selected.items() if f"factor:{measure}:{each[0]}" in analysis.overrides]
    return points_and_curves(
        f"curve_{measure}",
        f"{measure_title(measure)}: the curve against its points",
        exhibit,
        ("Earlier report", "Link ratio"),
        Series("Calendar years", "background", years),
        Series("Curve", "curve", list(pattern.fitted.items())),
        Series("Average", "points", list(pattern.averages.items())),
        Series("Selected", "selected", selected),
    )
