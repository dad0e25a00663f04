"""Results as plain text, for a terminal."""

import textwrap
from collections.abc import Mapping, Sequence

from app.exhibits.formats import show, show_cell
from app.exhibits.formulas import footnotes
from app.exhibits.model import Exhibit, Result


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> list[str]:
    """Lines of columns, set right but for those in `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(widths[at]) if at in left else cell.rjust(widths[at]) for at, cell in enumerate(row)
        ).rstrip()
        for row in rows
    ]


def exhibit_lines(exhibit: Exhibit) -> list[str]:
    columns = exhibit.columns
    titles = [textwrap.wrap(exhibit.row_title, 24)]
    titles += [
        textwrap.wrap(f"{each.group or ''} {each.title}".strip(), 13, break_long_words=False) for each in columns
    ]
    depth = max(map(len, titles))
    rows = [list(line) for line in zip(*([""] * (depth - len(title)) + title for title in titles), strict=True)]
    if exhibit.layout == "table":
        rows.append(["", *(f"({number})" for number in range(1, len(columns) + 1))])
    rows += [[row.label, *(show_cell(row, column) for column in columns)] for row in exhibit.rows]
    return aligned(rows, [0, *(at for at, column in enumerate(columns, 1) if column.format == "text")])


def result_text(result: Result, assumption_titles: Mapping[str, str]) -> str:
    lines = [result.title, "", result.headline, *result.caveats, ""]
    lines += aligned([[figure.label, show(figure.value, figure.format)] for figure in result.key_figures])
    numbers = result.numbers()
    for exhibits in result.sections().values():
        for exhibit in exhibits:
            units = f" ({exhibit.units})" if exhibit.units else ""
            lines += ["", f"Exhibit {numbers[exhibit.key]}  {exhibit.title}{units}"]
            lines += [f"Caution: {exhibit.caution}"] if exhibit.caution else []
            lines += [*exhibit_lines(exhibit), *footnotes(exhibit, result, assumption_titles), *exhibit.notes]
    return "\n".join(lines) + "\n"
