import math
import random

import pytest

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.preview import preview_of
from app.ingest.reader import examine, read
from app.ingest.triangles_view import triangles_of
from tests.ingest.test_development_tables import TEXT as TEN_K
from tests.ingest.test_listings import LISTING
from tests.ingest.test_schedule_p import CAS
from tests.ingest.test_tables import CROSSTAB, SPECS
from tests.support.files import EXAMPLES, text_file
from tests.support.schedule_p import as_text, history_page, part_1_page

TEXT = "company,origin,age,paid\nCompañía,2001,12,1000\nCompañía,2001,24,1500\nCompañía,2002,12,1100\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("delimiter", "line_end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\r\r\n")])
def test_encodings_delimiters_and_line_ends(encoding, delimiter, line_end):
    content = TEXT.replace(",", delimiter).replace("\n", line_end).encode(encoding)
    (triangle,) = triangles_of(read([SourceFile("t.csv", content)]))
    assert (triangle.company, triangle.values) == ("Compañía", [[1000, 1500], [1100, None]])


def test_a_declared_delimiter_keeps_row_numbers():
    (statement,) = read([text_file("t.csv", "sep=;\n" + TEXT.replace(",", ";"))]).statements
    assert statement.values[0].row == 3


def test_assumptions_and_prose():
    dataset = read([text_file("assumptions.toml", "\ufeff[run]\nseed = 1\n"), text_file("README.md", "# Hello")])
    assert (dataset.assumptions, dataset.statements) == ({"run": {"seed": 1}}, ())


@pytest.mark.parametrize(
    ("name", "content", "code", "row"),
    [
        ("a.toml", b"a = 1\nb = = 2\n", "bad-toml", 2),
        ("a.toml", b"a = " + b"[" * 5000, "bad-toml", 1),
        ("a.toml", b"a = nan", "bad-assumption", None),
        ("a.toml", b'a = "\\u0000"', "bad-assumption", None),
        ("a.csv", b" \n", "empty-file", None),
        ("a.csv", b"origin,age,paid\n2001,\x001,1", "not-text", None),
        ("a.csv", b"\xff\xfe\x00\xd8a\x00", "not-text", None),
        ("a.csv", b'origin,age,paid\n2001,1,"1\n2002,1,1\n', "unclosed-quote", 2),
        ("a.csv", b"hello, world", "unknown-layout", None),
        ("a.gz", b"\x1f\x8b\x08", "unsupported-file", None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(name, content, code, row):
    with pytest.raises(InputError) as error:
        read([SourceFile(name, content)])
    assert [(f.code, f.file, f.row) for f in error.value.findings] == [(code, name, row)]


def test_every_bad_file_is_named():
    with pytest.raises(InputError) as error:
        read([text_file("a\0\ud800.csv", ""), text_file("b.csv", TEXT), text_file("c.csv", "")])
    assert [finding.file for finding in error.value.findings] == ["a?.csv", "c.csv"]


SEEDS = [
    TEXT,
    CAS,
    CROSSTAB,
    "Paid\nAY,EP,12,24,36\n2001,9,0,50,60\n2002,9,100,150,\n2003,9,80,,\nTotal,27,180,200,60\n",
    "origin;as of;incremental paid;EP\n2001-01;31/03/2001;1,5;9\n2001-01;30/06/2001;2;9\n2001-04;30/06/2001;2;8\n",
    "month,premium,paid,share\nEne-98,1.234,NYA,5%\n1998-02-01,(3),4,0.1\n",
    "".join((EXAMPLES / "reserves" / "ham.csv").read_text().splitlines(keepends=True)[:8]),
    (EXAMPLES / "reserves-as-printed" / "ham-1992.txt").read_text(),
    LISTING,
    TEN_K,
    as_text([part_1_page(years=2), history_page("3")[:9]]),
    as_text([part_1_page(years=2, nil=0)], " "),
    "Paid as of 8/31/2003,,,,Loss ratios\nAY,1,2,3,EP,AY,1,2\n"
    "2001,9,5,1,70,2001,5%,6%\n2002,9,5,3,80,2002,4%\n2003,9,4,1",
]
SCRAPS = [*',;\t\n"-.%()0 9²٣ß', "", "1e308", "2200", "0000", "inf", "Total", "Prior", "Q5", "12/31/", "\n\n", "9" * 30]


def damaged(rng):
    text = rng.choice(SEEDS)
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(SCRAPS) + text[at + rng.choice([0, 1, 1, 4, 30]) :]
    return text.encode() if rng.random() < 0.95 else rng.randbytes(rng.randrange(60))


def outcome(content, specs):
    reading = examine([SourceFile("f.csv", content)], specs)
    preview_of(reading, specs)
    try:
        dataset = reading.dataset()
    except InputError as error:
        return "refused" if all(f.file and f.remedy for f in error.findings) else error
    dataset.checksum()
    return "read" if all(math.isfinite(v.value) for s in dataset.statements for v in s.values) else dataset


def test_any_bytes_are_read_or_clearly_refused():
    rng = random.Random(0)
    assert {outcome(damaged(rng), specs) for _ in range(1000) for specs in ((), SPECS)} == {"read", "refused"}
