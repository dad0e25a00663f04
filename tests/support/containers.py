"""Writes tables into each kind of container."""

import io
import re
import struct
import zipfile
from xml.sax.saxutils import escape, quoteattr

import typst
import xlsxwriter

from app.data.dataset import SourceFile


def typed(text):
    return float(text) if isinstance(text, str) and re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text) else text


def xlsx(sheets, name="book.xlsx", hidden=()):
    """Sheets are rows, or the text of a CSV."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            rows = [line.split(",") for line in rows.split("\n")] if isinstance(rows, str) else rows
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, map(typed, row))
            if title in hidden:
                sheet.hide()
    return SourceFile(name, out.getvalue())


def zipped(members, name="files.zip"):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return SourceFile(name, out.getvalue())


def xlsb(rows, title="Paid"):
    """The fewest records that make a binary workbook, after [MS-XLSB]."""

    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<II", column, 0)
        return record(6, place + wide(value)) if isinstance(value, str) else record(5, place + struct.pack("<d", value))

    data = b"".join(
        record(0, struct.pack("<I", index) + bytes(13)) + b"".join(cell(*each) for each in enumerate(row))
        for index, row in enumerate(rows)
    )
    size = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    entry = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide(title))
    relation = '<Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
    parts = {
        "xl/workbook.bin": record(131) + record(143) + entry + record(144) + record(132),
        "xl/_rels/workbook.bin.rels": f"<Relationships>{relation}</Relationships>",
        "xl/worksheets/sheet1.bin": record(129) + size + record(145) + data + record(146) + record(130),
    }
    return zipped(parts, "book.xlsb")


def xml_2003(sheets, name="export.xml"):
    """Sparse, as exports write it: empty rows and cells are left out, and the next one gives its index."""

    def cell(column, text):
        kind = "Number" if isinstance(typed(text), int | float) else "String"
        return f'<Cell ss:Index="{column}"><Data ss:Type="{kind}">{escape(str(text))}</Data></Cell>'

    def row(index, cells):
        return f'<Row ss:Index="{index}">{"".join(cell(*each) for each in enumerate(cells, 1) if each[1] != "")}</Row>'

    body = "".join(
        f"<Worksheet ss:Name={quoteattr(title)}><Table>{''.join(row(*each) for each in enumerate(rows, 1) if each[1])}"
        "</Table></Worksheet>"
        for title, rows in sheets.items()
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return SourceFile(
        name, f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{body}</Workbook>'.encode()
    )


def pdf(pages, name="report.pdf", leaders=False, turn=0, heading_rows=lambda row: False):
    """Each row is a line of text, or cells set right in columns. Headings are centred; leaders run under figures."""

    def literal(text):
        return '"' + str(text).replace('"', '\\"') + '"'

    def line(top, row):
        if len(row) == 1:
            return f"#place(dy: {top}pt, text({literal(row[0])}))"
        placed = []
        for column, text in enumerate(row):
            left, side = (0, "left") if not column else (10 + 46 * column, "center" if heading_rows(row) else "right")
            box = f"#place(dx: {left}pt, dy: {top}pt, box(width: {44 if column else 54}pt, align({side}, text(%s))))"
            placed += [box % literal("." * 30)] if leaders and not heading_rows(row) else []
            placed += [box % literal(text)] if text != "" else []
        return "".join(placed)

    bodies = ("\n".join(line(8 * at, row) for at, row in enumerate(rows) if row) for rows in pages)
    sheets = "\n#pagebreak()\n".join(f"#rotate({turn}deg, box(width: 720pt, height: 720pt)[{body}])" for body in bodies)
    source = f"#set page(width: 760pt, height: 760pt, margin: 15pt)\n#set text(size: 6pt)\n{sheets}"
    return SourceFile(name, typst.compile(source.encode(), ignore_system_fonts=True))
