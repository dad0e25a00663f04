"""Every kind's example gives the same data and the same result, however its files are saved."""

import csv
import io
import json
import re
from dataclasses import dataclass
from datetime import date
from functools import cache

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from app.data.dataset import SourceFile
from app.findings import InputError
from app.ingest.preview import preview_of
from app.ingest.reader import examine, read
from app.studies.assumptions import validate, with_changes
from app.studies.registry import kinds
from app.studies.running import run_study
from tests.support.containers import xlsx, xml_2003, zipped
from tests.support.files import EXAMPLES, files_in


@dataclass
class Spelling:
    container: str
    encoding: str
    delimiter: str
    line_end: str
    case: str
    title: bool
    gaps: bool
    grouped: bool
    brackets: bool
    currency: str
    dates: str
    missing: str
    reverse: bool
    archive: bool


SPELLINGS = st.builds(
    Spelling,
    container=st.sampled_from(["text", "text", "text", "text", "xlsx", "xml", "json"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    delimiter=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    case=st.sampled_from(["lower", "upper", "title"]),
    title=st.booleans(),
    gaps=st.booleans(),
    grouped=st.booleans(),
    brackets=st.booleans(),
    currency=st.sampled_from(["", "$"]),
    dates=st.sampled_from(["%Y-%m-%d", "%d-%b-%Y", "%B %d, %Y", "%d.%m.%Y", "%Y/%m/%d"]),
    missing=st.sampled_from(["", "NA", "XXX"]),
    reverse=st.booleans(),
    archive=st.booleans(),
)


def respelled_cell(text, how, amounts):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text).strftime(how.dates)
    if not amounts or how.container != "text":
        return text
    if not text:
        return how.missing
    whole, point, fraction = text.lstrip("-").partition(".")
    figure = (f"{int(whole):,}" if how.grouped else whole) + point + fraction
    if how.delimiter == ";":
        figure = figure.translate(str.maketrans(",.", ".,"))
    return (("({})" if how.brackets else "-{}") if text[0] == "-" else "{}").format(how.currency + figure)


def respelled(file, how, labels):
    if not file.name.endswith(".csv"):
        return file
    header, *rows = csv.reader(io.StringIO(file.content.decode()))
    amounts = [
        name not in labels and "year" not in name and all(re.fullmatch(r"(-?\d+(\.\d+)?)?", cell) for cell in column)
        for name, column in zip(header, zip(*rows, strict=True), strict=True)
    ]
    table = [[getattr(name.replace("_", " "), how.case)() for name in header]]
    table += [[respelled_cell(cell, how, amount) for cell, amount in zip(row, amounts, strict=True)] for row in rows]
    if how.reverse and not header[-1][0].isdigit():
        table = [row[::-1] for row in table]
    if how.container == "json":
        return SourceFile(
            file.name.replace("csv", "json"),
            json.dumps([dict(zip(table[0], r, strict=True)) for r in table[1:]]).encode(),
        )
    table = [*([["Prepared for the board"], []] if how.title else []), *table[:2], *([[]] * how.gaps), *table[2:]]
    if how.container != "text":
        return {"xlsx": xlsx, "xml": xml_2003}[how.container](
            {"Sheet1": table}, file.name.replace("csv", how.container)
        )
    out = io.StringIO()
    csv.writer(out, delimiter=how.delimiter, lineterminator=how.line_end).writerows(table)
    return SourceFile(file.name, out.getvalue().encode(how.encoding))


def result(kind, data):
    few = {"run.trials": 100} if kind.name == "dfa" else {}
    return run_study(kind, data, validate(kind, with_changes(data.assumptions, few))).summary


@cache
def clean(name):
    data = read(files_in(EXAMPLES / name), kinds()[name].tables)
    return data.checksum(), result(kinds()[name], data)


@pytest.mark.parametrize("name", ["reserves", "rate-level", "stop-loss", "durational", "dfa"])
@settings(max_examples=8, phases=[Phase.generate], report_multiple_bugs=False)
@given(how=SPELLINGS)
def test_respelled_inputs_give_unchanged_results(name, how):
    kind = kinds()[name]
    labels = {"origin", *(column.name for spec in kind.tables for column in spec.columns if column.type == "text")}
    files = [respelled(file, how, labels) for file in files_in(EXAMPLES / name)]
    data = read([zipped({file.name: file.content for file in files})] if how.archive else files, kind.tables)
    assert (data.checksum(), result(kind, data)) == clean(name)


OPENINGS = [
    b"",
    b"PK\x03\x04",
    b"%PDF-1.4\n",
    b"\xd0\xcf\x11\xe0",
    b"<?xml ",
    b"<table><tr>",
    b'{"',
    b"[[",
    b"\xff\xfe",
]


@settings(max_examples=50, phases=[Phase.generate])
@given(opening=st.sampled_from(OPENINGS), rest=st.binary(max_size=300), name=st.sampled_from(sorted(kinds())))
def test_arbitrary_bytes_get_a_clear_refusal(opening, rest, name):
    files, specs = [SourceFile("f.dat", opening + rest)], kinds()[name].tables
    with pytest.raises(InputError) as error:
        read(files, specs)
    assert all(finding.file == "f.dat" and finding.remedy for finding in error.value.findings)
    assert not preview_of(examine(files, specs), specs).readable
