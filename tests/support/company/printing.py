"""Prints pages as a PDF or as laid-out text, in the manner of one filing program or another."""

import json
import textwrap
from dataclasses import dataclass, field
from typing import NamedTuple

import typst

from app.data.dataset import SourceFile


class Style(NamedTuple):
    leaders: str = ""  # "", "dots", "spaced", or "through" for dots that run under the figures
    nil: str = ""
    minus: str = "({})"
    figures_first: bool = False  # beside a wrapped caption's first row, not its last


STYLES = {
    "ruled": Style(),
    "dotted": Style("dots"),
    "spaced": Style("spaced", nil="0", minus="-{}", figures_first=True),
    "through": Style("through", nil="0"),
}


@dataclass
class Table:
    """Each row is a line number, a caption and cells. A row of None cells is a heading."""

    titles: list[str]
    columns: list[str] = field(default_factory=list)
    rows: list[list] = field(default_factory=list)
    first: int = 1  # the number over the first column
    stub: str = ""
    caption_width: int = 62  # in characters


@dataclass
class Page:
    heading: str
    tables: list[Table]
    landscape: bool = False


_TEMPLATE = """
#let (pages, style) = json(bytes(sys.inputs.data))
#set document(date: none)
#set text(size: 6.5pt, hyphenate: false, ligatures: false)
#set par(leading: 2.5pt, spacing: 5pt)
#let dots = box(width: 1fr, repeat(if style.leaders == "spaced" [.#h(2pt)] else [.]))
#let led = style.leaders in ("dots", "spaced")
#let amount(cell) = if cell == none [] else if led [#dots#cell] else if style.leaders == "through" [
  #place(bottom, box(width: 100%, repeat[.]))#cell] else [#cell]
#for (number, sheet) in pages.enumerate(start: 1) {
  page(paper: "us-legal", flipped: sheet.landscape, margin: 26pt, footer: align(center)[#number], {
    align(center, text(size: 8pt, sheet.heading))
    for each in sheet.tables {
      for (at, title) in each.titles.enumerate() {
        align(center, text(size: if at == 0 { 11pt } else { 8pt }, weight: if at == 0 { 700 } else { 400 }, title))
      }
      if each.columns.len() > 0 {
        let side = if style.figures_first { top } else { bottom }
        table(
          columns: (auto, each.caption_width * 3.1pt, ..each.columns.map(_ => 1fr)),
          inset: (x: 2pt, y: 2.4pt),
          stroke: if style.leaders == "" { 0.25pt + luma(110) } else { none },
          align: (x, y) => if x < 2 { left + top } else if y < 2 { center + top } else { right + side },
          [], [], ..range(each.columns.len()).map(at => [#(at + each.first)]),
          [], each.stub, ..each.columns,
          ..each.rows.map(row => (
            row.at(0), [#row.at(1)#if led and row.at(2) != none { dots }], ..row.slice(2).map(amount)
          )).flatten(),
        )
      }
      v(6pt)
    }
  })
}
"""


def _cell(cell, style):
    if cell is None or isinstance(cell, str):
        return cell
    text = f"{abs(cell):,.1f}" if isinstance(cell, float) else f"{abs(cell):,}"
    return style.nil if cell == 0 and isinstance(cell, int) else style.minus.format(text) if cell < 0 else text


def _rows(table, style):
    return [[*row[:2], *(_cell(cell, style) for cell in row[2:])] for row in table.rows]


def as_pdf(pages, style=STYLES["ruled"], name="statement.pdf"):
    sheets = [vars(page) | {"tables": [vars(t) | {"rows": _rows(t, style)} for t in page.tables]} for page in pages]
    data = json.dumps({"pages": sheets, "style": style._asdict()})
    return SourceFile(
        name, typst.compile(_TEMPLATE.encode(), sys_inputs={"data": data}, ignore_system_fonts=True, pdf_tags=False)
    )


def as_text(pages, style=STYLES["ruled"], name="statement.txt"):
    texts = [
        "\n".join([page.heading, *(line for table in page.tables for line in _lines(table, style)), f"{number:>60}\n"])
        for number, page in enumerate(pages, 1)
    ]
    return SourceFile(name, "\f".join(texts).encode())


def _lines(table, style, width=18):
    def filled(length):
        return {"": " ", "spaced": " ."}.get(style.leaders, ".") * (length // (1 + (style.leaders == "spaced")))

    yield from (title.center(110).rstrip() for title in table.titles)
    margin = table.caption_width + 12
    headings = [[str(at), *textwrap.wrap(text, width - 3)] for at, text in enumerate(table.columns, table.first)]
    for depth in range(max(map(len, headings), default=0)):
        stub = table.stub if depth == 1 else ""
        yield stub.ljust(margin) + "".join("".join(each[depth : depth + 1]).center(width) for each in headings)
    for number, caption, *cells in _rows(table, style):
        wrapped = textwrap.wrap(caption, table.caption_width) or [""]
        for at, text in enumerate(wrapped):
            line = f"{'' if at else number:>10} {text}"
            if cells[0] is not None and at == (0 if style.figures_first else len(wrapped) - 1):
                line = (line + filled(margin - len(line))).ljust(margin)
                line += "".join((filled(width - 1 - len(cell or "")) + (cell or "")).rjust(width) for cell in cells)
            yield line.rstrip()
