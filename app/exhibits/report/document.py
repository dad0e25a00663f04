"""Gathers the report's content and has Typst set it."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from app.exhibits.dossier import SEVERITIES, Dossier, Setting
from app.exhibits.formats import show
from app.exhibits.model import Chart, Exhibit
from app.exhibits.notes import printed_notes
from app.exhibits.report.drawing import svg_of
from app.exhibits.report.printing import printed
from app.exhibits.report.tables import breakable, lay_out

_TEMPLATE = Path(__file__).with_name("report.typ")
_MOST_LISTED = 500
_LINE = 70  # characters of the longest word that a line of prose takes
_MARKS = {
    "selected": "underlined figures are selected",
    "override": "boxed figures override the computed ones",
    "excluded": "struck figures are excluded",
    "projected": "figures in italics are projected",
    "flagged": "figures marked ! are flagged",
    "high": "↑ is high",
    "low": "↓ is low",
    "latest": "the latest diagonal is shaded",
}


def study_report(dossier: Dossier) -> bytes:
    return printed(_TEMPLATE, lambda: _content(dossier))


def _content(dossier: Dossier) -> dict[str, Any]:
    result = dossier.result
    settings = [each for each in dossier.settings if each.path != ("commentary",)]
    given = [each for each in settings if each.value not in (None, "")]
    return {
        "kind": dossier.kind_title,
        "title": breakable(result.title, 30),
        "name": breakable(dossier.name[:90] + "…" * (len(dossier.name) > 90)),
        "draft": dossier.sign_off is None,
        "footer": dossier.footer,
        "particulars": [(label, breakable(text, 64)) for label, text in dossier.particulars()],
        "verdict": breakable(result.headline, _LINE),
        "caveats": _prose(result.caveats),
        "units": result.units,
        "figures": _listed((each.label, show(each.value, each.format), each.note) for each in result.key_figures),
        "charts": [_chart(chart, dossier) for chart in result.charts if chart.lead],
        "sources": _listed(dossier.sources()),
        "corrections": _listed(dossier.corrections()),
        "findings": _listed((SEVERITIES[each.severity], dossier.finding_text(each)) for each in result.findings),
        "methods": _prose(result.methods),
        "selections": _listed(
            (
                each.label,
                "" if each.computed is None else show(each.computed, each.format),
                show(each.selected, each.format),
                each.reason or "No reason was given.",
            )
            for each in result.selections
        ),
        "settings": _grouped(given),
        "unset": len(given) < len(settings),
        "commentary": _prose(re.split(r"\n\s*\n", dossier.commentary.replace("\r", ""))),
        "runs": _runs(dossier),
    }


def _prose(paragraphs: Iterable[str]) -> list[str]:
    return [breakable(paragraph, _LINE) for paragraph in paragraphs if paragraph]


def _listed(rows: Iterable[Sequence[str | None]]) -> dict[str, Any]:
    every = list(rows)
    more = f"There are {len(every) - _MOST_LISTED:,} more." if len(every) > _MOST_LISTED else None
    return {"rows": [[breakable(text or "") for text in row] for row in every[:_MOST_LISTED]], "more": more}


def _grouped(settings: Sequence[Setting]) -> list[dict[str, Any]]:
    """Neighbours under the titles that they share. Those that have none come first."""
    ordered = sorted(settings, key=lambda each: len(each.titles) > 1)
    return [
        {"title": breakable(" › ".join(above)), **_listed((each.titles[-1], each.shown) for each in members)}
        for above, members in groupby(ordered, lambda each: each.titles[:-1])
    ]


def _runs(dossier: Dossier) -> list[dict[str, Any]]:
    """The exhibits in reading order, in runs that share a way of turning the page."""
    exhibits = []
    for number, (section, members) in enumerate(dossier.result.sections().items(), 1):
        for at, exhibit in enumerate(members):
            exhibits.append(
                {**_exhibit(exhibit, dossier), "section": None if at else breakable(f"{number}. {section}")}
            )
    # A short exhibit between two wide ones is not worth a page to itself.
    for before, each, after in zip(exhibits, exhibits[1:], exhibits[2:], strict=False):
        each["turned"] |= before["turned"] and after["turned"] and len(each["panels"][0]["rows"]) < 20
    return [{"turned": key, "exhibits": list(run)} for key, run in groupby(exhibits, lambda each: each["turned"])]


def _exhibit(exhibit: Exhibit, dossier: Dossier) -> dict[str, Any]:
    notes = printed_notes(exhibit, dossier.result, dossier.short_titles)
    used = {mark for row in exhibit.rows for mark in row.marks.values()}
    used -= set() if exhibit.layout == "triangle" else {"latest"}
    if key := "; ".join(meaning for mark, meaning in _MARKS.items() if mark in used):
        notes.append(f"{key[0].upper()}{key[1:]}.")
    charts = [chart for chart in dossier.result.charts if chart.exhibit == exhibit.key and not chart.lead]
    return {
        **lay_out(exhibit),
        "number": dossier.numbers[exhibit.key],
        "title": breakable(exhibit.title),
        "units": exhibit.units,
        "caution": exhibit.caution and breakable(exhibit.caution, _LINE),
        "notes": _paragraphs(_prose(notes)),
        "charts": [_chart(chart, dossier) for chart in charts],
    }


def _paragraphs(notes: list[str]) -> list[list[str]]:
    """Short notes on columns share their lines."""
    paragraphs: list[list[str]] = []
    for is_short, run in groupby(notes, lambda note: bool(re.match(r"\(\d+\) ", note)) and len(note) < _LINE):
        members = list(run)
        paragraphs += [members] if is_short else [[note] for note in members]
    return paragraphs


def _chart(chart: Chart, dossier: Dossier) -> dict[str, Any]:
    svg = svg_of(chart, dossier.axes[chart.exhibit].exhibit)
    return {"title": breakable(chart.title), "source": f"from Exhibit {dossier.numbers[chart.exhibit]}", "svg": svg}
