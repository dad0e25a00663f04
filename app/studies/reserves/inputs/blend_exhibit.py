"""The workings of a benchmark's blend, which a triangle's selected factors then come from."""

from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from app.exhibits import charts
from app.exhibits.build import ExhibitBuilder, Figures, Part, figures
from app.exhibits.model import Selection
from app.findings import Finding
from app.studies.reserves.answer.wording import finding_on
from app.studies.reserves.data.book import Book
from app.studies.reserves.exhibits.factors import step_titles
from app.studies.reserves.exhibits.tables import cells_where
from app.studies.reserves.inputs.blend import Blend, blend_of, takes_tail
from app.studies.reserves.inputs.columns import worked
from app.studies.reserves.inputs.fields import Benchmark
from app.studies.reserves.projection import Projection
from app.wording import listed

_METHOD = (
    "Benchmark patterns. Each age's own average takes its credibility, and the benchmark's factor the rest. A typed "
    "factor stands as typed. The standard errors are still from the book's own ratios."
)


def add_blend(part: Part, name: str, book: Book, projection: Projection) -> None:
    """Adds to the part whose first exhibit is the triangle's factors, and points their selected row at the blend."""
    benchmark, ages, factors = projection.benchmark, projection.triangle.ages, part.exhibits[0]
    if benchmark is None:
        return
    blend, key = (
        blend_of(book, projection.triangle, projection.pattern, benchmark, projection.path),
        f"{factors.key}_blend",
    )
    table = ExhibitBuilder(key, f"{name}: blend with a benchmark pattern", factors.section, "Ages in months")
    table.fill(ages[:-1], _columns(book, projection, benchmark, blend, factors.key), step_titles(projection))
    table.add(ages[-1], "Tail", {"to_ultimate": (float(blend.to_ultimate[-1]), _at(projection, benchmark, ages[-1]))})
    exhibit = table.done(f"{benchmark.name}{f', from {benchmark.source}' * bool(benchmark.source)}.", units=book.units)
    selected = next(row for row in factors.rows if row.key == "selected")
    for age in map(str, ages[:-1]):
        if selected.marks.get(age) != "override":
            selected.formulas[age] = f"[{key}!blended@{age}]"
    note, tail = (
        "Selected: each age's average, blended with the benchmark pattern.",
        factors.notes[0].partition(". ")[2],
    )
    if takes_tail(benchmark, projection.choices):
        selected.formulas[str(ages[-1])], tail = f"[{key}!to_ultimate@{ages[-1]}]", "The tail is the benchmark's."
        part.selections = [each for each in part.selections if not each.label.startswith(f"{name}: tail (")]
        part.selections.append(Selection(label=f"{name}: tail (the benchmark's)", selected=projection.tail.factor))
    factors.notes[0] = f"{note} {tail}"
    part.exhibits.append(exhibit)
    part.charts.append(charts.of_columns(key, exhibit.title, exhibit, ["own", "theirs", "blended"]))
    label, reason = f"{name}: benchmark pattern", benchmark.reason or None
    part.selections.append(Selection(label=label, selected=benchmark.name, format="text", reason=reason))
    part.findings += _findings(book, name, ages, benchmark, key)
    part.methods.append(_METHOD)


def _columns(book: Book, projection: Projection, benchmark: Benchmark, blend: Blend, source: str) -> list[Figures]:
    triangle, pattern, path = projection.triangle, projection.pattern, f"{projection.path}_benchmark"
    starts, lacking, half = triangle.ages[:-1], np.isnan(pattern.averages).tolist(), benchmark.half_credible_at
    own = [f"[{source}!{age}@{rule.key}]" for age, rule in zip(starts, pattern.rules, strict=True)]
    columns = [worked("own", "Own average", pattern.averages, own, format="factor")]
    usual = f"[volume]/([volume]+[${path}.half_credible_at])" if half else f"[${path}.credibility]"
    if half:
        used = zip(starts, pattern.used.T.tolist(), strict=True)
        cells = [cells_where(f"{triangle.name}!{age}", book.origins, column) for age, column in used]
        columns.append(figures("volume", "Opening losses", blend.volume, [c and f"MAX(SUM({c}),0)" for c in cells]))
    weights = [
        "" if none else f"[${path}.ages.{age}]" if age in benchmark.ages else usual
        for age, none in zip(starts, lacking, strict=True)
    ]
    steps = [f"[to_ultimate]/[to_ultimate@{later}]" for _, later in pairwise(triangle.ages)]
    blended = ["[theirs]" if none else "[credibility]*[own]+(1-[credibility])*[theirs]" for none in lacking]
    given, style = [_at(projection, benchmark, age) for age in starts], {"format": "factor", "group": "Benchmark"}
    note = "is the weight on the book's own average, and nil where there is none."
    return [
        *columns,
        figures("credibility", "Credibility", blend.credibility, weights, format="percent", note=note),
        figures("to_ultimate", "To ultimate", blend.to_ultimate[:-1], given, False, **style),
        figures("theirs", "Factor", blend.theirs, steps, False, **style),
        figures("blended", "Blended", blend.factors, blended, format="factor"),
    ]


def _at(projection: Projection, benchmark: Benchmark, age: int) -> str:
    """The formula of the benchmark's factor to ultimate at an age; none before its first."""
    ages, cell = list(benchmark.to_ultimate), f"[${projection.path}_benchmark.to_ultimate.{{}}]".format
    if age in ages:
        return cell(age)
    if age > ages[-1]:
        return f"{cell(ages[-1])}^(0.5^({age - ages[-1]}/{ages[-1] - ages[-2]}))"
    if age < ages[0]:
        return ""
    before, after = ages[bisect(ages, age) - 1], ages[bisect(ages, age)]
    return f"{after - before}/({after - age}/{cell(before)}+{age - before}/{cell(after)})"


def _findings(book: Book, name: str, ages: tuple[int, ...], benchmark: Benchmark, exhibit: str) -> Iterator[Finding]:
    first, last = min(benchmark.to_ultimate), max(benchmark.to_ultimate)
    if ages[0] < first or (ages[-1] > last and benchmark.to_ultimate[last] != 1):
        message = f"{name}: the benchmark pattern runs from {first} to {last} months, and is extrapolated beyond that."
        remedy = "Add those ages to it, or give the book's own factors full credibility there."
        yield finding_on(book, "warning", "benchmark-extrapolated", message, remedy, exhibit=exhibit)
    if benchmark.by_policy != bool(book.term):
        its, ours = ("policy" if each else "accident" for each in (benchmark.by_policy, book.term))
        message = (
            f"{name}: the benchmark pattern is of {its} periods, and this book's {ours} periods develop otherwise."
        )
        yield finding_on(book, "warning", "benchmark-unlike", message, "Choose another pattern.", exhibit=exhibit)
    if absent := [str(age) for age in benchmark.ages if age not in ages[:-1]]:
        message = f"{name}: no factor starts at {listed(absent)} months, so the credibility there has no effect."
        yield finding_on(book, "warning", "selection-unused", message, "Remove it.", exhibit=exhibit)
