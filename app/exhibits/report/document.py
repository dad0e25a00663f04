"""What a report says, and in what order: the short one for a board, or the full one with every exhibit."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from app.exhibits.choices import ASSUMPTIONS
from app.exhibits.dossier import SEVERITIES, Dossier
from app.exhibits.formats import show
from app.exhibits.model import Exhibit, KeyFigure, Selection
from app.exhibits.outline import OPINION
from app.exhibits.report import blocks
from app.exhibits.report.blocks import Block, heading, listing, prose
from app.exhibits.report.printing import printed
from app.exhibits.report.tables import breakable
from app.wording import listed

_TEMPLATE = Path(__file__).with_name("report.typ")
_MOST_CELLS = 900  # of an exhibit in the short report's own pages; a triangle of 40 origins has fewer
_PAPERS = {"letter": "us-letter", "a4": "a4"}


def study_report(dossier: Dossier, is_full: bool = False) -> bytes:
    return printed(_TEMPLATE, lambda: _Report(dossier, is_full).content())


class _Report:
    def __init__(self, dossier: Dossier, is_full: bool) -> None:
        self._dossier, self._result, self._is_full = dossier, dossier.result, is_full
        self._appendices = () if is_full else dossier.choices.appendices
        self._printed: dict[str, bool] = {}  # by number: whether it was printed whole
        self._too_long: list[str] = []

    def content(self) -> dict[str, Any]:
        dossier = self._dossier
        front = [*self._conclusion(), *self._commentary(), *self._changes(), *self._selections(), *self._findings()]
        body = [*self._exhibits(), *self._basis()]
        back = list(self._assumptions("Assumptions") if self._is_full else self._appended())
        return {
            "paper": _PAPERS[dossier.choices.paper],
            "kind": dossier.kind_title,
            "title": breakable(self._result.title, 30),
            "name": breakable(dossier.name[:90] + "…" * (len(dossier.name) > 90)),
            "signed": dossier.sign_off and breakable(dossier.sign_off, 64),
            "footer": dossier.footer,
            "cover": self._particulars() if self._is_full else None,
            "exhibits": len(self._printed),
            "runs": blocks.runs([*front, *body, *self._about(), *back]),
        }

    def _particulars(self) -> list[tuple[str, str]]:
        return [(label, breakable(text, 64)) for label, text in self._dossier.particulars()]

    def _conclusion(self) -> Iterator[Block]:
        result = self._result
        yield heading("Conclusion")
        yield from prose(result.headline, style="verdict")
        yield from (blocks.chart(each, self._dossier) for each in result.charts if each.lead)
        title = f"Key figure (amounts in {result.units})" if result.units else "Key figure"
        rows = ((each.label, show(each.value, each.format), each.note) for each in result.key_figures)
        yield from listing([(title, 5, "left"), ("Value", 2, "right"), ("", 5, "left")], rows)
        yield from prose(*result.caveats, style="small")

    def _commentary(self) -> Iterator[Block]:
        words = self._dossier.words()
        yield heading("Commentary")
        yield from prose(None if words else "None was written.")
        for at, (title, text) in enumerate(words):
            yield from [heading(title, 2)] * (at > 0 or title != "Commentary")
            yield from prose(*re.split(r"\n\s*\n", text))
        if opinion := self._result.sections().get(OPINION):
            yield heading(OPINION)
            yield from self._tables(self._dossier, opinion)

    def _changes(self) -> Iterator[Block]:
        earlier, result = self._dossier.earlier, self._result
        whole, *chapters = self._dossier.parts
        # Failing the study's own, those of the chapter that checks the whole, or else of each.
        checks = [each for each in chapters if each.chapter and not each.chapter.brief]
        tried = (list(chain.from_iterable(map(self._changes_in, parts))) for parts in ([whole], checks, chapters))
        exhibits = next(filter(None, tried), [])
        yield heading("What changed since last time")
        if earlier:
            about = "" if earlier.title == result.title else f", {earlier.title}"
            yield from prose(f"Revision {earlier.revision}{about} ({earlier.sign_off}) concluded: “{earlier.headline}”")
            before = {each.label: each for each in earlier.key_figures} if earlier.units == result.units else {}
            columns = [(title, 2, "right") for title in (f"Revision {earlier.revision}", "Now", "Change")]
            rows = (_compared(before[each.label], each) for each in result.key_figures if each.label in before)
            yield from listing([("Key figure", 6, "left"), *columns], rows)
        elif not exhibits:
            yield from prose("There is no prior review, and no earlier signed revision, to compare with.")
        yield from exhibits

    def _changes_in(self, part: Dossier) -> list[Block]:
        tables = list(self._tables(part, self._fitting(part, part.outline.changes())))
        return [heading(part.chapter.title, 2), *tables] if part.chapter and tables else tables

    def _selections(self) -> Iterator[Block]:
        parts = [each for each in self._shown_parts() if each.result.selections]
        yield heading("Selections")
        yield from prose(None if parts else "No computed value has been replaced by a selection.")
        columns = [("What", 4, "left"), ("Computed", 2.4, "right"), ("Selected", 3.6, "right"), ("Reason", 8, "left")]
        for part in parts:
            yield from [heading(part.chapter.title, 2)] if part.chapter else []
            yield from listing(columns, _selection_rows(part.result.selections))

    def _findings(self) -> Iterator[Block]:
        dossier, findings = self._dossier, self._result.findings
        yield heading("Findings")
        yield from prose(None if findings else "There are none.")
        for state, is_answered in (("Open", False), ("Answered", True)):
            held = (each for each in findings if bool(each.answer) == is_answered)
            rows = ((SEVERITIES[each.severity], dossier.finding_text(each), each.answer) for each in held)
            yield from listing(
                [(state, 2 if is_answered else 1.2, "left"), ("Finding", 9, "left"), ("Answer", 6, "left")], rows
            )

    def _exhibits(self) -> Iterator[Block]:
        dossier = self._dossier
        if self._is_full:
            own = list(self._sections(dossier))
        else:
            own = list(self._tables(dossier, self._fitting(dossier, dossier.outline.rests_on(self._result)), True))
        yield from [heading("Exhibits"), *own] if own else []
        for part in self._shown_parts():
            if chapter := part.chapter:
                yield heading(chapter.title)
                yield from prose(part.result.headline, style="intro")
                if self._is_full:
                    yield from self._sections(part)
                else:
                    yield from self._tables(part, self._fitting(part, chapter.brief), True)

    def _basis(self) -> Iterator[Block]:
        dossier = self._dossier
        yield heading("Data used")
        yield from listing([("Data", 6, "left"), ("From", 4, "left"), ("Size", 2, "right")], dossier.sources())
        corrections = dossier.corrections()
        yield from listing([("Corrected figure", 5, "left"), ("Now", 2, "right"), ("Why", 6, "left")], corrections)
        yield from prose(None if corrections else "No figure has been corrected.", style="small")
        methods = dict.fromkeys(chain.from_iterable(each.result.methods for each in self._shown_parts()))
        yield from [heading("Methods"), *prose(*methods, style="small")] if methods else []

    def _about(self) -> Iterator[Block]:
        """The short report has no cover, so it ends with what identifies it and what it leaves out."""
        if self._is_full:
            return
        every = sum(len(each.result.exhibits) for each in self._dossier.parts)
        too_long = [number for number in self._too_long if number not in self._printed]
        yield heading("About this report")
        yield from prose(
            f"It has {len(self._printed)} of the study's {every} exhibits. The full report and the workbook have "
            "them all, under the same numbers." * (len(self._printed) < every),
            f"Left out for length, though the answer rests on them: {listed(too_long)}." if too_long else None,
            style="intro",
        )
        yield {"is": "facts", "facts": self._particulars()}

    def _appended(self) -> Iterator[Block]:
        letters = chain(ascii_uppercase, (a + b for a in ascii_uppercase for b in ascii_uppercase))
        for name in self._appendices:
            held: list[Block] = []
            for part in self._dossier.parts:
                tables = list(self._tables(part, part.result.sections().get(name, ())))
                held += [heading(part.chapter.title, 2), *tables] if part.chapter and tables else tables
            if held:
                yield from [{"is": "break"}, heading(f"Appendix {next(letters)}: {name}"), *held]
        if ASSUMPTIONS in self._appendices:
            yield from self._assumptions(f"Appendix {next(letters)}: {ASSUMPTIONS}")

    def _assumptions(self, title: str) -> Iterator[Block]:
        settings = [each for each in self._dossier.settings if not each.is_prose]
        if given := [each for each in settings if each.value not in (None, "")]:
            yield from [{"is": "break"}, heading(title)]
            yield from prose("Those that were left empty are not listed." * (len(given) < len(settings)), style="intro")
            yield blocks.settings(given)

    def _shown_parts(self) -> list[Dossier]:
        return [each for each in self._dossier.parts if self._is_full or not each.chapter or each.chapter.brief]

    def _fitting(self, part: Dossier, keys: Collection[str]) -> list[Exhibit]:
        """The exhibits of those keys, but for any too long for the short report."""
        wanted = [each for each in part.result.exhibits if each.key in keys]
        long = {each.key for each in wanted if sum(len(row.values) for row in each.rows) > _MOST_CELLS}
        self._too_long += [f"Exhibit {part.numbers[each.key]}" for each in wanted if each.key in long]
        return [each for each in wanted if each.key not in long]

    def _sections(self, part: Dossier) -> Iterator[Block]:
        for section, exhibits in part.sections().items():
            if tables := list(self._tables(part, exhibits)):
                yield heading(f"{part.numbers[exhibits[0].key].rpartition('.')[0]}. {section}", 2)
                yield from tables

    def _tables(self, part: Dossier, exhibits: Iterable[Exhibit], briefly: bool = False) -> Iterator[Block]:
        """The exhibits that are not yet printed whole. A brief one has no charts, and only the columns that count."""
        for exhibit in exhibits:
            number = f"Exhibit {part.numbers[exhibit.key]}"
            if not self._printed.get(number):
                only = part.outline.columns(part.result, exhibit.key) if briefly and part.outline.columns else None
                self._printed[number] = only is None
                yield blocks.exhibit(exhibit, part, not briefly, only)


def _compared(before: KeyFigure, now: KeyFigure) -> tuple[str, str, str, str]:
    then, value = before.value, now.value
    change = show(value - then, now.format) if isinstance(then, float) and isinstance(value, float) else ""
    return now.label, show(then, before.format), show(value, now.format), change


def _selection_rows(selections: Iterable[Selection]) -> Iterator[tuple[str, str, str, str]]:
    """A reason is given once. Later selections that share it name the first."""
    first: dict[str, str] = {}
    for each in selections:
        reason = each.reason or "No reason was given."
        if each.reason and (label := first.setdefault(reason, each.label)) != each.label:
            reason = min(reason, f"As for “{label}”.", key=len)
        computed = "" if each.computed in (None, each.selected) else show(each.computed, each.format)
        yield each.label, computed, show(each.selected, each.format), reason
