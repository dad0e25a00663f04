import csv
import json

import pytest

from tests.support.files import EXAMPLES, EXPECTED


@pytest.mark.parametrize("folder", ["reserves", "reserves-as-printed"])
def test_run_gives_every_headline_figure(cli, folder):
    status, out, _ = cli("run", "reserves", EXAMPLES / folder, "--format", "json")
    with (EXPECTED / "schedule-p" / "headline.csv").open() as file:
        expected = {row["figure"]: float(row["recomputed"]) for row in csv.DictReader(file)}
    summary = json.loads(out)["summary"]
    assert status == 0
    assert {name: summary[name] for name in expected} == pytest.approx(expected, rel=1e-6)


def test_warnings_go_to_standard_error_and_the_table_to_a_file(cli, tmp_path):
    status, out, err = cli("run", "reserves", EXAMPLES / "reserves-as-printed", "--out", tmp_path / "review.txt")
    assert (status, out) == (0, "")
    assert "ham-1998.txt" in err
    assert "(11,530)" in (tmp_path / "review.txt").read_text(encoding="utf-8")


def test_set_overrides_the_assumptions_file(cli, tmp_path):
    (tmp_path / "assumptions.toml").write_text("valuation_year = 1999\n")
    arguments = "run", "reserves", EXAMPLES / "reserves", tmp_path, "--format", "json"
    assert "1999" in json.loads(cli(*arguments)[1])["title"]
    assert "2000" in json.loads(cli(*arguments, "--set", "valuation_year=2000")[1])["title"]


def test_read_gives_one_row_per_origin_and_null_for_missing(cli, tmp_path):
    (tmp_path / "t.csv").write_text("origin,age,paid\n2020,12,0\n2020,24,50\n2021,12,80\n")
    [triangle] = json.loads(cli("read", tmp_path, "--format", "json")[1])["triangles"]
    assert (triangle["ages"], triangle["values"]) == ([12, 24], [[0, 50], [80, None]])


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["run", "reserves", "absent.csv"], "absent.csv"),
        (["run", "pensions", EXAMPLES / "reserves"], "pensions"),
        (["run", "reserves", EXAMPLES / "reserves", "--set", "no.such=1"], "no such assumption"),
        (["run", "reserves", EXAMPLES / "reserves", "--format", "doc"], "doc"),
        (["serve", "--host", "0.0.0.0"], "accounts"),
    ],
)
def test_unusable_input_exits_2_with_a_message(cli, arguments, named, sqlite_url, monkeypatch):
    monkeypatch.setenv("RESERVE_REVIEW_DATABASE_URL", sqlite_url)
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert named in err
