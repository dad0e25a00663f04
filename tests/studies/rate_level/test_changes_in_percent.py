import re

import pytest

from app.findings import InputError
from tests.support.filings import changes_of, delaware, replaced, run

FILED = [0.9257, 0.9291, 0.9328]


def respelled(header, spell):
    texts = replaced(delaware(), "rate_changes.csv", "change_factor", header)
    text = re.sub(r"(?<=-01,)\d\.\d+", lambda factor: spell(float(factor[0]) - 1), texts["rate_changes.csv"])
    return texts | {"rate_changes.csv": text}


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("rate_change", "{:.2%}".format),
        ("change_factor", "{:.4f}".format),
        ("Rate change (%)", lambda x: f"{x * 100:.2f}"),
    ],
)
def test_changes_in_percent_give_the_filed_indication(header, spell):
    result = run(respelled(header, spell))
    assert changes_of(result) == FILED
    assert "changes-in-percent" in [each.code for each in result.findings]


def test_a_percentage_among_factors_is_refused_at_its_row():
    with pytest.raises(InputError, match=r"rate_changes\.csv, row 6.*mixed"):
        run(replaced(delaware(), "rate_changes.csv", "1.0086", "0.86%"))


def test_rows_before_the_first_report_are_not_dropped_in_silence():
    texts = delaware()
    rows = texts["call_data.csv"].count("\n")
    result = run(texts | {"call_data.csv": texts["call_data.csv"] + "premium,2002,2002,,5000\n"})
    [finding] = [each for each in result.findings if each.code == "before-first-report"]
    assert (finding.severity, finding.table, finding.row) == ("warning", "call_data", rows + 1)
    assert changes_of(result) == FILED
