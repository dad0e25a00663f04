"""The blocks that a report is made of, each as the JSON that report.typ sets."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from app.exhibits.dossier import Dossier, Setting
from app.exhibits.model import Chart, Exhibit
from app.exhibits.notes import printed_notes
from app.exhibits.report.drawing import svg_of
from app.exhibits.report.tables import breakable, lay_out

Block = dict[str, Any]
Column = tuple[str, float, str]  # its title, its share of the width, and "left" or "right"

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


def heading(text: str, level: int = 1) -> Block:
    return {"is": "heading", "text": breakable(text), "level": level}


def prose(*paragraphs: str | None, style: str = "plain") -> Iterator[Block]:
    """A block for each paragraph. The other styles are `verdict`, `small`, and `intro` to what follows."""
    return ({"is": "prose", "text": breakable(each, _LINE), "style": style} for each in paragraphs if each)


def listing(columns: Sequence[Column], rows: Iterable[Sequence[str | None]]) -> Iterator[Block]:
    """A plain table, without the columns that are empty; nothing where there are no rows."""
    every = list(rows)
    kept = [at for at in range(len(columns)) if any(row[at] for row in every)]
    if every:
        held = _listed([row[at] for at in kept] for row in every)
        yield {"is": "listing", "columns": [columns[at] for at in kept], **held}


def _listed(rows: Iterable[Sequence[str | None]]) -> dict[str, Any]:
    every = list(rows)
    more = f"There are {len(every) - _MOST_LISTED:,} more." if len(every) > _MOST_LISTED else None
    return {"rows": [[breakable(text or "") for text in row] for row in every[:_MOST_LISTED]], "more": more}


def settings(given: Sequence[Setting]) -> Block:
    """Neighbours under the titles that they share. Those that have none come first."""
    ordered = sorted(given, key=lambda each: len(each.titles) > 1)
    groups = [
        {"title": breakable(" › ".join(above)), **_listed((each.titles[-1], each.shown) for each in members)}
        for above, members in groupby(ordered, lambda each: each.titles[:-1])
    ]
    return {"is": "settings", "groups": groups}


def chart(drawn: Chart, dossier: Dossier) -> Block:
    svg, source = svg_of(drawn, dossier.axes[drawn.exhibit].exhibit), f"from Exhibit {dossier.numbers[drawn.exhibit]}"
    return {"is": "chart", "title": breakable(drawn.title), "source": source, "svg": svg}


def exhibit(shown: Exhibit, dossier: Dossier, with_charts: bool = True, only: Collection[str] | None = None) -> Block:
    """An exhibit with its notes, and with those of its charts that do not stand with the conclusion."""
    notes = printed_notes(shown, dossier.result, dossier.short_titles)
    if only is not None:
        gone = tuple(f"({at}) " for at, column in enumerate(shown.columns, 1) if column.key not in only)
        notes = [note for note in notes if not note.startswith(gone)]
        notes.append("Only the columns that the answer rests on are printed here.")
    used = {mark for row in shown.rows for mark in row.marks.values()}
    used -= set() if shown.layout == "triangle" else {"latest"}
    used -= {"projected"} if any("italics" in note for note in shown.notes) else set()
    if key := "; ".join(meaning for mark, meaning in _MARKS.items() if mark in used):
        notes.append(f"{key[0].upper()}{key[1:]}.")
    charts = [each for each in dossier.result.charts if each.exhibit == shown.key and with_charts]
    return {
        "is": "exhibit",
        **lay_out(shown, dossier.choices.paper, only),
        "number": dossier.numbers[shown.key],
        "title": breakable(shown.title),
        "units": shown.units,
        "caution": shown.caution and breakable(shown.caution, _LINE),
        "notes": _paragraphs([breakable(note, _LINE) for note in notes if note]),
        "charts": [chart(each, dossier) for each in charts if dossier.chapter or not each.lead],
    }


def _paragraphs(notes: list[str]) -> list[list[str]]:
    """Short notes on columns share their lines."""
    paragraphs: list[list[str]] = []
    for is_short, run in groupby(notes, lambda note: bool(re.match(r"\(\d+\) ", note)) and len(note) < _LINE):
        members = list(run)
        paragraphs += [members] if is_short else [[note] for note in members]
    return paragraphs


def runs(blocks: Sequence[Block]) -> list[dict[str, Any]]:
    """The blocks in runs that share a way of turning the page. A heading stays with what it leads to."""
    turned = [bool(each.get("turned")) for each in blocks]
    tables = [at for at, each in enumerate(blocks) if each["is"] == "exhibit"]
    # A short exhibit between two wide ones is not worth a page to itself.
    for before, at, after in zip(tables, tables[1:], tables[2:], strict=False):
        if all(each["is"] in ("exhibit", "heading") for each in blocks[before:after]):
            turned[at] |= turned[before] and turned[after] and len(blocks[at]["panels"][0]["rows"]) < 20
    for at in reversed(range(len(blocks) - 1)):
        if blocks[at]["is"] == "heading" or blocks[at].get("style") == "intro":
            turned[at] = turned[at + 1]
    placed = groupby(zip(turned, blocks, strict=True), lambda each: each[0])
    return [{"turned": key, "blocks": [block for _, block in run]} for key, run in placed]
