import io
import json
import random
import zipfile
from datetime import date
from pathlib import Path

import pytest
import typst

from app.data.dataset import SourceFile
from app.data.tables import ColumnSpec, TableSpec
from app.findings import InputError
from app.ingest.options import ReadOptions
from app.ingest.reader import read
from app.ingest.triangles_view import triangles_of
from tests.support.containers import pdf, xlsb, xlsx, xml_2003, zipped
from tests.support.files import text_file

FIXTURES = Path(__file__).parent / "fixtures"  # the same illustrative triangle, saved by LibreOffice
ROWS = [["Year", 12, 24, 36], [2001, 1.234, 50, 60], [2002, 100, 150], [2003, 80]]
VALUES = [[1.234, 50, 60], [100, 150, None], [80, None, None]]
RECORDS = [
    {"origin": row[0], "age": age, "paid": paid}
    for row in ROWS[1:]
    for age, paid in zip(ROWS[0][1:], row[1:], strict=False)
]
HTML = "".join(f"<tr>{''.join(f'<td><b>{cell}</b></td>' for cell in row)}</tr>" for row in ROWS).replace(
    "1.234", "1.2340"
)
YEAR_ENDS = [
    ["Year", *(date(year, 12, 31) for year in (2001, 2002, 2003))],
    ROWS[1],
    [2002, "", 100, 150],
    [2003, "", "", 80],
]
CONTAINERS = {
    "xlsx": lambda: xlsx({"Paid": ROWS}),
    "dates": lambda: xlsx({"Notes": [["Prepared for the board"]], "Empty": [], "Paid": YEAR_ENDS}),
    "xls": lambda: SourceFile("t.xls", (FIXTURES / "triangle.xls").read_bytes()),
    "ods": lambda: SourceFile("t.ods", (FIXTURES / "triangle.ods").read_bytes()),
    "xlsb": lambda: xlsb(ROWS),
    "xml": lambda: xml_2003({"Paid": [[], *ROWS]}),
    "html": lambda: text_file("paid.xls", f"<html><style>td {{}}</style><table>{HTML}</table>"),
    "misnamed": lambda: xlsx({"Paid": ROWS}, "book.csv"),
    "pdf": lambda: pdf(
        [[["Paid"], ROWS[0], [2001, "1.2340", 50, 60], *ROWS[2:]]], heading_rows=lambda r: r[0] == "Year"
    ),
    "records": lambda: text_file("t.json", json.dumps(RECORDS)),
    "lines": lambda: text_file("t.json", "\n".join(map(json.dumps, RECORDS))),
    "columns": lambda: text_file("t.json", json.dumps({name: [each[name] for each in RECORDS] for name in RECORDS[0]})),
    "named rows": lambda: text_file("t.json", json.dumps({"paid": {"columns": ROWS[0], "data": ROWS[1:]}})),
    "zip": lambda: zipped({"in/a.xlsx": xlsx({"Paid": ROWS}).content, "__MACOSX/._a": b"\0", "in/README.md": "Hi"}),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_every_container_gives_the_same_triangle(name):
    (triangle,) = triangles_of(read([CONTAINERS[name]()]))
    assert (triangle.name, triangle.origins, triangle.values) == ("paid_net", ["2001", "2002", "2003"], VALUES)


def test_what_read_prints_can_be_read_again():
    first = triangles_of(read([xlsx({"Gross incurred": ROWS})], options=ReadOptions(company="Acme", line="Auto")))
    again = text_file("t.json", json.dumps({"triangles": [each.model_dump() for each in first]}))
    assert triangles_of(read([again])) == first


def test_places_name_the_member_sheet_row_and_column():
    book = xlsx({"Paid": [[], ["", *ROWS[0]], ["", 2001, 1, "ten"], ["", 2002, 1]]})
    with pytest.raises(InputError, match=r"^files.zip/a.xlsx, Paid, row 3, column 4: “ten”"):
        read([zipped({"a.xlsx": book.content})])


def test_a_hidden_sheet_is_read_only_on_request():
    book = xlsx({"Paid": ROWS, "Incurred": ROWS}, hidden=["Incurred"])
    data = read([book])
    assert (len(triangles_of(data)), [finding.sheet for finding in data.findings]) == (1, ["Incurred"])
    assert len(triangles_of(read([book], options=ReadOptions(sources={"book.xlsx:Incurred": {"skip": False}})))) == 2


def test_a_workbooks_percentages_are_not_divided_twice():
    spec = TableSpec("rates", "Rates", "", (ColumnSpec("name", "Name", "text"), ColumnSpec("rate", "Rate", "ratio")))
    assert read([xlsx({"Rates": "name,Rate (%)\na,0.065"})], [spec]).tables["rates"].columns["rate"] == [0.065]


def test_a_mark_that_the_header_lacks_is_no_delimiter():
    (triangle,) = triangles_of(read([text_file("t.csv", "origin,age,paid,note\n2001,12,1,a; b\n2001,24,2,c; d\n")]))
    assert triangle.values == [[1, 2]]


def declaring(size, member):
    """An archive whose directory declares a member of this size."""
    content = bytearray(zipped({member: "x", "b.csv": "x"}).content)
    at = content.index(b"PK\x01\x02") + 24
    content[at : at + 4] = size.to_bytes(4, "little")
    return SourceFile("f.zip", bytes(content))


def far_corner():
    return xlsx({"Paid": [[1], *[[]] * 100_000, [*[""] * 16_000, *[1] * 200]]})


@pytest.mark.parametrize(
    ("make", "code", "words"),
    [
        (lambda: SourceFile("s.pdf", typst.compile(b"#rect(fill: black)")), "scanned-pdf", "no text"),
        (lambda: SourceFile("s.pdf", b"%PDF-1.7 and no more"), "damaged-file", "PDF"),
        (lambda: SourceFile("b.xlsx", xlsx({"Paid": ROWS}).content[:900]), "damaged-file", "damaged"),
        (
            lambda: SourceFile("b.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le")),
            "protected-file",
            "password",
        ),
        (lambda: xlsx({"Empty": []}), "empty-file", "empty"),
        (lambda: zipped({"a.zip": zipped({"a.csv": "x"}).content}), "unsupported-file", "inside another"),
        (lambda: zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "unsupported-file", "document"),
        (lambda: text_file("a.json", '[{"a": 1},\n{"a" 2}]'), "bad-json", "row 2"),
        (lambda: text_file("a.json", "[" * 100_000), "bad-json", "too deep"),
        (
            lambda: SourceFile(
                "a.xml", xml_2003({"a": ROWS}).content.replace(b"?>", b'?><!DOCTYPE a [<!ENTITY e "x">]>')
            ),
            "damaged-file",
            "XML",
        ),
        (lambda: declaring(300_000_000, "a.csv"), "too-large", "unpacks to 301 MB"),
        (lambda: declaring(2_000_000_000, "xl/workbook.xml"), "too-large", "1,000 MB"),
        (lambda: zipped({f"{number}.csv": "x" for number in range(1001)}), "too-large", "1,001 files"),
        (lambda: SourceFile("a.csv", bytes(200_000_001)), "too-large", "200 MB"),
        (lambda: text_file("a.csv", ("," * 999 + "\n") * 25_001), "too-large", "25,000,000"),
        (far_corner, "too-large", "25,000,000"),
        (
            lambda: SourceFile("a.xml", xml_2003({"a": ROWS}).content.replace(b'Index="4"', b'Index="99999999"')),
            "too-large",
            "limit",
        ),
        (
            lambda: SourceFile("a.pdf", typst.compile(b"#for _ in range(2001) {pagebreak()}")),
            "too-large",
            "2,002 pages",
        ),
    ],
)
def test_refusals(make, code, words):
    with pytest.raises(InputError, match=words) as error:
        read([make()])
    assert [finding.code for finding in error.value.findings] == [code]


def test_a_workbook_that_understates_its_size_cannot_end_the_process():
    with zipfile.ZipFile(io.BytesIO(far_corner().content)) as archive:
        parts = {name: archive.read(name).replace(b"<dimension", b"<unstated") for name in archive.namelist()}
    with pytest.raises(InputError, match="too many cells"):
        read([zipped(parts, "book.xlsx")])


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_damaged_container_is_read_or_clearly_refused(name):
    rng, file = random.Random(name), CONTAINERS[name]()
    refusals = []
    for _ in range(60 if file.content.isascii() else 6):
        content = bytearray(file.content)
        for _ in range(rng.randint(1, 5)):
            content[rng.randrange(len(content))] = rng.choice([rng.randrange(256), rng.choice(content)])
        try:
            read([SourceFile(file.name, bytes(content[: rng.choice([None, None, len(content) // 2])]))])
        except InputError as error:
            refusals += error.findings
    assert all(finding.file and finding.remedy for finding in refusals)
