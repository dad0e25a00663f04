"""A source is one table found in a file, with what was made of it. A preview lists them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from app.data.layouts import LayoutView
from app.data.statements import Statement
from app.data.tables import Table
from app.findings import Finding, InputError
from app.ingest.cells.grid import Grid
from app.ingest.layouts.layout import Layout


@dataclass
class Source:
    grid: Grid
    shape: str | None = None  # None where nothing was recognised
    statements: list[Statement] = field(default_factory=list)
    table: Table | None = None
    errors: list[Finding] = field(default_factory=list)
    used: bool = True
    layout: Layout | None = None  # None for a fixed form, such as Schedule P

    def layout_view(self) -> LayoutView | None:
        """Its layout in the file's own terms, as it is shown and stored."""
        if self.layout is None:
            return None
        first = self.grid.first_row
        return LayoutView(
            file=self.grid.file,
            sheet=self.grid.sheet,
            range=self.layout.area.name(first),
            header_row=self.layout.header + first,
            evidence=[each._asdict() for each in self.layout.evidence()],
        )

    def pass_over(self, *why: Finding) -> None:
        """What was noticed about a table that is not used no longer matters."""
        self.used, self.statements, self.table, self.errors = False, [], None, []
        self.grid.findings = list(why)


def attempt(grid: Grid, shape: str, read: Callable[[Grid], list[Statement] | None]) -> list[Source]:
    """The grid as a source of this shape, with its statements or its errors; nothing if it has another shape."""
    if grid.options.skip:
        return [Source(grid, shape, used=False)]
    try:
        found = read(grid)
    except InputError as error:
        return [Source(grid, shape, errors=list(error.findings))]
    return [] if found is None else [Source(grid, shape, [each for each in found if each.values])]
