"""One triangle's link ratios, averages and selected factors, with the judgements behind them."""

from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from app.data.periods import quarter_title
from app.data.statements import line_title
from app.engines.reserving import patterns, tails
from app.engines.reserving.triangles import Floats
from app.exhibits import charts
from app.exhibits.build import Cells, ExhibitBuilder, Part, figures
from app.exhibits.model import Column, Exhibit, Selection
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data import industry
from app.studies.reserves.data.book import Book
from app.studies.reserves.exhibits.dates import ratios_used
from app.studies.reserves.exhibits.tables import by_origin, cells_where, fill_triangle, origin_table
from app.studies.reserves.projection import Projection, Rule
from app.studies.reserves.selections.fields import TAIL_TITLES, ExcludedDiagonal, ExcludedRatio
from app.studies.reserves.selections.patterns import excluded_by, exclusions
from app.wording import listed

_ALWAYS_SHOWN = {
    "volume": (Rule("simple"), Rule(), Rule("volume", 5), Rule("volume", 3)),
    "simple": (Rule("simple"), Rule("simple", 5), Rule("simple", 3)),
}
_FUNCTIONS = {"simple": "AVERAGE", "geometric": "GEOMEAN", "median": "MEDIAN"}
_NO_TAIL = "", "No development is taken to follow the last age."


def interpolation_key(factors_key: str) -> str:
    return f"{factors_key}_interpolated"


def factor_selection(
    key: str, name: str, section: str, book: Book, projection: Projection, starting_tail: tuple[str, str] = _NO_TAIL
) -> Part:
    """A triangle's factor exhibits. `starting_tail` is the formula of, and a sentence on, its default tail."""
    tail = starting_tail if projection.choices.tail.method == "carried" else _chosen_tail(key, projection)
    part = Part([_factors(key, name, section, book, projection, *tail)])
    if projection.tail.fit:
        part.add(_curve(key, name, section, book, projection, projection.tail.fit))
    if projection.triangle.off_cycle:
        part.exhibits.append(_interpolated(key, name, section, book, projection))
    part.selections += _judgements(name, book, projection)
    part.findings += _unused(name, book, projection)
    return part


def step_titles(projection: Projection) -> list[str]:
    return [f"{start}–{end}" for start, end in pairwise(projection.triangle.ages)]


def _factors(
    key: str, name: str, section: str, book: Book, projection: Projection, tail_formula: str, tail_note: str
) -> Exhibit:
    """Link ratios above their averages, the selection and the factors to ultimate. A column's key is its first age."""
    pattern, general = projection.pattern, Rule.of(projection.choices)
    keys = [str(age) for age in projection.triangle.ages]
    table = origin_table(key, f"{name}: link ratios and factors", section, book, layout="triangle", units=None)
    for age, title in zip(keys, [*step_titles(projection), "Tail"], strict=True):
        table.columns.append(Column(key=age, title=title, format="factor", group="Ages in months"))
    _add_ratios(table, book, projection)
    usual = _ALWAYS_SHOWN["volume" if "." in projection.path else "simple"]
    for rule in dict.fromkeys((*usual, *pattern.rules)):
        table.add(rule.key, rule.title, _averages(book, projection, rule), "summary")
    _add_selected(table, projection, tail_formula)
    products = [f"[{each}@selected]*[{later}@to_ultimate]" for each, later in pairwise(keys)]
    products.append(f"[{keys[-1]}@selected]")
    table.add("to_ultimate", "Factor to ultimate", _cells(keys, projection.to_ultimate, products), "summary")
    but = ", except where an age has its own" if projection.choices.ages else ""
    notes = [f"Selected: {general.title.lower()}{'' if general.latest else ', all origins'}{but}. {tail_note}"]
    if (pattern.used != projection.triangle.pairs).any():
        notes.append("Ratios that are struck through are not in the selected average.")
    return table.done(*notes, ratios_used(book, projection.triangle))


def _add_ratios(table: ExhibitBuilder, book: Book, projection: Projection) -> None:
    triangle, rows = projection.triangle, table.rows
    keys = [str(age) for age in triangle.ages]

    def formula(_: int, at: int) -> str:
        return f"[{triangle.name}!{keys[at + 1]}]/[{triangle.name}!{keys[at]}]"

    ends, ratios = dict(zip(keys, triangle.ages[1:], strict=False)), patterns.link_ratios(triangle.values)
    fill_triangle(table, book, ends, ratios, triangle.pairs, formula, "The opening amount is zero.")
    for (origin, at), why in left_out(book, projection).items():
        rows[origin].marks[keys[at]], rows[origin].notes[keys[at]] = "excluded", why
    if not rows[-1].values:
        rows.pop()


def left_out(book: Book, projection: Projection) -> dict[tuple[int, int], str]:
    """Why each unused ratio, by the indices of its origin and age, is not in the selected average."""
    triangle, pattern, reasons = projection.triangle, projection.pattern, {}
    windows = {rule: rule.window(triangle) for rule in set(pattern.rules)}
    for origin, at in np.argwhere(triangle.pairs & ~pattern.used).tolist():
        rule = pattern.rules[at]
        inside = windows[rule][origin, at]
        reasons[origin, at] = "Dropped as the high or the low." if inside else f"Not among the latest {rule.latest}."
    for exclusion in exclusions(projection.choices):
        how = "Excluded" if isinstance(exclusion, ExcludedRatio) else "Excluded with its diagonal"
        for origin, at in np.argwhere(excluded_by(book, triangle, exclusion)).tolist():
            reasons[origin, at] = f"{how}: {exclusion.reason}" if exclusion.reason else f"{how}."
    return reasons


def _averages(book: Book, projection: Projection, rule: Rule) -> Cells:
    triangle = projection.triangle
    used, averages = rule.apply(triangle, projection.pattern.kept)
    keys, formulas = [str(age) for age in triangle.ages], []
    for (start, end), column in zip(pairwise(keys), used.T.tolist(), strict=True):
        cells = cells_where("{0}", book.origins, column)
        if cells and rule.average == "volume":
            closing, opening = (cells.format(f"{triangle.name}!{age}") for age in (end, start))
            formulas.append(f"SUM({closing})/SUM({opening})")
        else:
            formulas.append(cells and f"{_FUNCTIONS[rule.average]}({cells.format(start)})")
    return _cells(keys[:-1], averages, formulas)


def _add_selected(table: ExhibitBuilder, projection: Projection, tail_formula: str) -> None:
    ages, pattern, choices = projection.triangle.ages, projection.pattern, projection.choices
    keys = [str(age) for age in ages]
    formulas = [*(f"[{key}@{rule.key}]" for key, rule in zip(keys, pattern.rules, strict=False)), tail_formula]
    cells = _cells(keys, np.append(pattern.factors, projection.tail.factor), formulas)
    row = table.add("selected", "Selected", cells, "summary", marks=dict.fromkeys(keys, "selected")).rows[-1]
    row.sets.update({key: f"{projection.path}.ages.{key}.factor" for key in keys[:-1]})
    row.sets[keys[-1]] = f"{projection.path}.tail.factor"
    for key, age, rule in zip(keys, ages, pattern.rules, strict=False):
        if choice := choices.ages.get(age):
            row.notes[key] = f"{rule.title if choice.factor is None else 'Typed'}. {choice.reason}".strip()
            if choice.factor is not None:
                row.formulas[key], row.marks[key] = f"[${projection.path}.ages.{age}.factor]", "override"
    if choices.tail.method == "constant":
        row.marks[keys[-1]] = "override"


def _cells(keys: list[str], values: Floats, formulas: list[str]) -> Cells:
    return dict(zip(keys, zip(values.tolist(), formulas, strict=True), strict=True))


def _chosen_tail(key: str, projection: Projection) -> tuple[str, str]:
    choice, path = projection.choices.tail, f"{projection.path}.tail"
    if choice.method == "constant":
        return f"[${path}.factor]", "The tail is typed."
    if choice.method == "bondy":
        exponent, last = f"[${path}.bondy_exponent]", f"[{projection.triangle.ages[-2]}@selected]"
        formula = f"{last}^({exponent}/(1-{exponent}))" if projection.pattern.factors[-1] > 0 else ""
        return formula, "The tail is Bondy's, from the last factor."
    if projection.tail.line:
        line = line_title(projection.tail.line).lower()
        how = "its factors to 120 months, then its carried ultimate over its amount at that age"
        return "", f"The tail is the industry's for {line}, from {industry.SOURCE}: {how}."
    return f"[{key}_curve!fitted@tail]", f"The tail is fitted: {TAIL_TITLES[choice.method]}."


def _curve(key: str, name: str, section: str, book: Book, projection: Projection, fit: tails.CurveFit) -> Part:
    choice, factors, steps = projection.choices.tail, projection.pattern.factors, step_titles(projection)
    ages = projection.triangle.ages[:-1]
    columns = [
        figures("selected", "Selected", factors, [f"[{key}!{age}@selected]" for age in ages], format="factor:4"),
        figures("fitted", "Curve", fit.fitted, format="factor:4", source="fitted"),
    ]
    title = f"{name}: tail curve ({TAIL_TITLES[choice.method]})"
    table = ExhibitBuilder(f"{key}_curve", title, section, "Ages in months").fill(ages, columns, steps)
    too_small = []
    for row, age, used in zip(table.rows, ages, fit.used.tolist(), strict=True):
        if not used:
            early = age < (choice.fit_from or 0)
            row.marks["selected"] = "excluded"
            row.notes["selected"] = "Before the first age fitted." if early else "Undefined, or too near or under 1."
            too_small += [] if early else [row.label]
    table.add("tail", "Tail", {"fitted": projection.tail.factor}, "total")
    exhibit = table.done(f"The tail is the product of the curve over the next {choice.periods} periods.")
    part = Part([exhibit], [charts.of_columns(exhibit.key, exhibit.title, exhibit, ["selected", "fitted"])])
    if too_small:
        message = f"{name}: the tail curve leaves out {listed(too_small)} months, too near or under 1 for a logarithm."
        part.findings.append(finding_on(book, "info", "tail-fit-omits", message, exhibit=exhibit.key))
    return part


def _interpolated(key: str, name: str, section: str, book: Book, projection: Projection) -> Exhibit:
    triangle, ages = projection.triangle, projection.triangle.ages

    def share(age: int) -> str:
        return f"1/[{key}!{age}@to_ultimate]"

    def earned(age: str) -> str:
        months, term = book.origin_months, book.term
        if not term:
            return f"MIN({age}/{months},1)"
        age = f"MIN({age},{months + term})"
        return f"(({age}^2-MAX({age}-{months},0)^2-MAX({age}-{term},0)^2)/{2 * months * term})"

    def formula(origin: int, age: int) -> str:
        if origin == projection.tail.origin:
            carried = f"[{triangle.name.partition('_')[0]}_carried!{age}]"
            is_current = age == book.current_ages[origin] and triangle.latest[origin] != 0
            has_cell = bool(book.sources(f"{triangle.name.partition('_')[0]}_carried", origin, book.ages.index(age)))
            return f"{carried}/[{triangle.name}!{age}]" if is_current and has_cell else ""
        if age in ages:
            return f"[{key}!{age}@to_ultimate]"
        if age > ages[-1]:
            halved = f"[{key}!{ages[-1]}@to_ultimate]^(0.5^(([age]-{ages[-1]})/{ages[-1] - ages[-2]}))"
            return halved if projection.tail.factor > 0 else ""
        if age < ages[0]:
            first = f"{share(ages[0])}/{earned(str(ages[0]))}"
            return f"1/(IF({first}<1,1-(1-{first})^([age]/{ages[0]}),{first})*{earned('[age]')})"
        before, after = ages[bisect(ages, age) - 1], ages[bisect(ages, age)]
        return f"{after - before}/(({after}-[age])*{share(before)}+([age]-{before})*{share(after)})"

    note = (
        "takes the share developed (1 / factor) in a straight line between the ages either side. Before the first age, "
        "exposure is earned evenly and its undeveloped share decays exponentially. After the last, the tail's "
        "logarithm halves each period, unless the origin is taken to its carried ultimate."
    )
    formulas = [formula(origin, age) for origin, age in enumerate(triangle.latest_ages)]
    columns = [
        figures("age", "Age in months", np.array(triangle.latest_ages, dtype=float), format="count"),
        figures("factor", "Factor to ultimate", projection.origin_factors, formulas, format="factor", note=note),
    ]
    return by_origin(interpolation_key(key), f"{name}: interpolated factors", section, book, columns, units=None)


def exclusion_title(exclusion: ExcludedRatio | ExcludedDiagonal) -> str:
    if isinstance(exclusion, ExcludedRatio):
        return f"the {exclusion.origin} ratio from {exclusion.age} months"
    when = quarter_title(exclusion.year * 100 + exclusion.month) if exclusion.month else exclusion.year
    return f"the {when} diagonal"


def age_label(name: str, projection: Projection, at: int) -> str:
    """The label of the selection at the age with this index."""
    start, end = projection.triangle.ages[at : at + 2]
    how = projection.pattern.rules[at].title.lower() if projection.choices.ages[start].factor is None else "typed"
    return f"{name}: {start}–{end} months ({how})"


def tail_label(name: str, projection: Projection) -> str:
    return f"{name}: tail ({TAIL_TITLES[projection.choices.tail.method]})"


def _judgements(name: str, book: Book, projection: Projection) -> Iterator[Selection]:
    choices, pattern, triangle = projection.choices, projection.pattern, projection.triangle
    general, starting = Rule.of(choices), Rule.of(type(choices)())
    if general != starting or choices.reason:
        label, reason = f"{name}: average", choices.reason or None
        yield Selection(label=label, selected=general.title, computed=starting.title, format="text", reason=reason)
    for exclusion in exclusions(choices):
        covered = patterns.link_ratios(triangle.values)[excluded_by(book, triangle, exclusion)]
        if covered.size:
            label, ratio = f"{name}: {exclusion_title(exclusion)}", covered[0] if covered.size == 1 else None
            yield Selection(label=label, selected="Excluded", computed=ratio, reason=exclusion.reason or None)
    computed = general.apply(triangle, pattern.kept)[1]
    for at, age in enumerate(triangle.ages[:-1]):
        if choice := choices.ages.get(age):
            label = age_label(name, projection, at)
            yield Selection(
                label=label, selected=pattern.factors[at], computed=computed[at], reason=choice.reason or None
            )
    if choices.tail.uncertain:
        yield Selection(label=f"{name}: tail's uncertainty", selected="Extrapolated", format="text")
    for words, typed in (("standard error", choices.tail.standard_error), ("sigma", choices.tail.sigma)):
        if typed is not None:
            yield Selection(label=f"{name}: tail's {words}", selected=typed, format="factor:4")
    if choices.tail.method != "carried" or choices.tail.reason:
        label = tail_label(name, projection)
        yield Selection(label=label, selected=projection.tail.factor, reason=choices.tail.reason or None)


def _unused(name: str, book: Book, projection: Projection) -> Iterator[Finding]:
    choices, triangle = projection.choices, projection.triangle
    absent = [exclusion_title(each) for each in exclusions(choices) if not excluded_by(book, triangle, each).any()]
    absent += [f"a factor from {age} months" for age in choices.ages if age not in triangle.ages[:-1]]
    if absent:
        message = f"{name}: the selections name {listed(absent)}, which the triangle lacks. They have no effect."
        yield finding_on(book, "warning", "selection-unused", message, "Remove them.", field=projection.path)
