"""A listing's rows that cannot be summed: each is named, and they are left out or the file is refused."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from app.findings import Finding, InputError
from app.ingest.cells.grid import Cells, Grid, quoted
from app.ingest.limits import MAX_ERRORS
from app.ingest.options import BAD_ROWS_SHARE
from app.wording import listed

_MOST_NAMED = 10


@dataclass
class BadRows:
    grid: Grid
    faults: dict[int, tuple[Cells, str, str, str]] = field(default_factory=dict)  # by index: cells, code, cause, remedy

    def add(self, cells: Cells, indexes: Iterable[int], code: str, cause: str, remedy: str) -> None:
        """`{}` in the cause stands for the cell's text."""
        for index in indexes:
            self.faults.setdefault(index, (cells, code, cause, remedy))

    def settle(self, amounts: Sequence[Sequence[float | None]]) -> None:
        """Raises if they are more than the allowed share of the rows or of any column's amounts."""
        if not self.faults:
            return
        stated, count = self.grid.options.bad_rows, len(amounts[0])
        allowed = BAD_ROWS_SHARE if stated is None else stated
        lost = [sum(abs(column[index] or 0) for index in self.faults) for column in amounts]
        sizes = [
            part / sum(abs(each or 0) for each in column) for part, column in zip(lost, amounts, strict=True) if part
        ]
        share = max([len(self.faults) / count, *sizes])
        total = sum(amounts[0][index] or 0 for index in self.faults)
        summary = f"{len(self.faults):,} of {count:,} rows, with amounts of {total:,.2f}"
        if share > allowed or len(self.faults) == count:
            first, *others = self._findings(MAX_ERRORS + 1)
            more = f" Rows that cannot be summed are {summary}: more than the {allowed:.0%} that may be left out."
            remedy = f"{first.remedy} Or allow more bad rows to be left out, in the preview or with `bad_rows`."
            raise InputError(first.model_copy(update={"message": first.message + more, "remedy": remedy}), *others)
        remedy = "Mend them for a whole triangle. To refuse such a file, set the share of bad rows to 0."
        self.grid.note("warning", "rows-left-out", f"Rows that cannot be summed were left out: {summary}.", remedy)
        self.grid.findings += [each.model_copy(update={"severity": "warning"}) for each in self._findings(_MOST_NAMED)]

    def _findings(self, most: int) -> list[Finding]:
        findings = []
        for index, (cells, code, cause, remedy) in sorted(self.faults.items())[:most]:
            text = cells.texts[index]
            message = cause.replace("{}", quoted(text), 1)
            findings.append(self.grid.finding("error", code, message, remedy, *cells.place(index), found=text[:60]))
        return findings


def note_doubtful_rows(
    cells: Cells, indexes: Sequence[int], amounts: Sequence[float | None], code: str, what: str
) -> None:
    """For rows that are summed although something is amiss."""
    if indexes:
        rows = listed((cells.rows[index] + cells.grid.first_row for index in indexes), most=_MOST_NAMED)
        total = sum(amounts[index] or 0 for index in indexes)
        message = f"Rows {what} were summed with the rest, for {total:,.2f} in all: row {rows}."
        cells.grid.note(
            "warning", code, message, "Check them, and remove any that do not belong.", *cells.place(indexes[0])
        )
