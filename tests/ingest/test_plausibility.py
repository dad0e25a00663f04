from dataclasses import replace

import pytest

from app.data.dataset import SourceFile
from app.ingest.checks import check_statements
from app.ingest.filings.editions import PERCENTAGES
from app.ingest.reader import read
from app.resources import chainladder_sample
from tests.support.files import EXAMPLES, files_in, text_file

HAM = read(files_in(EXAMPLES / "reserves")).statements
PATTERN = [400, 700, 850, 930, 970, 990, 1000]


def flags(change=lambda origin, lag, amount: amount, *more):
    cells = (
        (origin, lag, change(origin, lag, share + 7 * (origin % 3)))
        for origin in range(2010, 2017)
        for lag, share in enumerate(PATTERN[: 2017 - origin], 1)
    )
    text = "origin,age,paid\n" + "".join(f"{origin},{lag},{amount}\n" for origin, lag, amount in cells if amount)
    found = check_statements(read([text_file("t.csv", text), *more]).statements)
    return [(finding.code, finding.origin, finding.evaluation) for finding in found]


def test_a_slipped_digit_is_a_warning_with_its_repair():
    rows = [f"{2010 + age},{','.join(map(str, PATTERN[: 7 - age]))}" for age in range(7)]
    rows[1] = rows[1].replace("850", "8500")
    [found] = check_statements(read([text_file("paid.csv", "\n".join(["AY,1,2,3,4,5,6,7", *rows]))]).statements)
    assert (found.severity, found.found, found.suggested) == ("warning", 8500, 850)


def test_a_sound_triangle_raises_nothing():
    assert flags() == []


@pytest.mark.parametrize("name", ["genins.csv", "ukmotor.csv", "mw2008.csv", "abc.csv"])
def test_nor_do_published_ones(name):
    assert check_statements(read([SourceFile(name, chainladder_sample(name).read_bytes())]).statements) == []


def test_a_thousandfold_diagonal_origin_or_premium():
    assert flags(lambda o, lag, a: a * 1000 if o + lag > 2015 else a) == [("units-change", "2010", 201512)]
    assert flags(lambda o, lag, a: a * 1000 if o >= 2014 else a) == [("units-change", "2014", 201412)]
    premium = "origin,premium\n" + "".join(f"{origin},1500000\n" for origin in range(2010, 2017))
    assert flags(lambda o, lag, a: a, text_file("p.csv", premium)) == [("units-change", "2010", 201012)]


def test_a_statement_in_dollars_is_one_finding():
    def in_dollars(value):
        return (
            value if value.item in PERCENTAGES or "claims" in value.item else value._replace(value=value.value * 1000)
        )

    book = [*HAM[:-1], replace(HAM[-1], values=tuple(map(in_dollars, HAM[-1].values)))]
    assert [(f.code, f.statement_year) for f in check_statements(book)] == [("units-change", 2001)]


def test_a_missing_origin_diagonal_or_statement():
    assert flags(lambda o, lag, a: None if o == 2013 else a) == [("missing-year", "2013", None)]
    assert [flag[0] for flag in flags(lambda o, lag, a: None if o + lag == 2014 else a)] == ["missing-year"]
    assert [(f.code, f.statement_year) for f in check_statements(HAM[:4] + HAM[5:])] == [("missing-year", 1996)]


@pytest.mark.parametrize(("origin", "lag"), [(2012, 2), (2011, 3), (2010, 5)])
def test_one_wild_cell_is_one_outlying_link_ratio(origin, lag):
    found = flags(lambda o, at, a: a * 10 if (o, at) == (origin, lag) else a)
    assert found == [("outlying-link-ratio", str(origin), (origin + lag - 1) * 100 + 12)]
