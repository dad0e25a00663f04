import io

import openpyxl
import pytest

from app.engines.dfa import draws
from app.studies.dfa import samples
from tests.support.api import API, finished, ok, refused, result_of, upload
from tests.support.files import text_file
from tests.support.insurers import example, projected

STUDY = f"{API}/studies/1"


def done(client, study):
    assert finished(client, study["job"]["id"])["state"] == "done"
    return study


@pytest.fixture
def abc(client):
    ok(client.post(f"{API}/examples/dfa"))
    done(client, ok(client.get(STUDY)))
    return client


def cell(exhibit, row, column):
    return next(each for each in exhibit["rows"] if each["key"] == row)["values"][str(column)]


def test_any_output_has_its_percentiles_tail_and_threshold(abc):
    ages = projected(example()).ages
    ratio = ages["net_losses"][1, 0, 0] / ages["net_earned"][1, 0, 0]
    asked = {"line": "HMP", "age": "new", "year": 1999, "threshold": 1.2, "level": 0.95}
    explored = ok(abc.get(f"{STUDY}/outputs/net_loss_ratio", params=asked))
    year = explored["years"][1]
    assert (explored["tail"], year["chance"]) == ("high", (ratio > 1.2).mean())
    assert year["tvar"] == pytest.approx(sum(sorted(ratio)[-50:]) / 50)
    assert [chart["key"] for chart in explored["charts"]] == ["fan", "histogram"]

    for output in ok(abc.get(f"{STUDY}/outputs")):
        line = {} if output["of_company"] and output["key"] != "ceded_loss_ratio" else {"line": "HMP"}
        assert ok(abc.get(f"{STUDY}/outputs/{output['key']}", params=line))["years"][-1]["mean"] is not None
    assert ok(abc.get(f"{STUDY}/outputs/premium_to_surplus"))["years"][-1]["undefined_trials"] > 0
    assert "undefined in every" in ok(abc.get(f"{STUDY}/outputs/ceded_loss_ratio", params={"line": "WC"}))["answer"]
    for path in ("outputs/luck", "outputs/surplus?line=HMP", "outputs/surplus?year=1990", "outputs/tax?threshold=nan"):
        refused(abc.get(f"{STUDY}/{path}"))


def test_the_ruined_trials_are_listed_with_drivers_that_add_up_and_each_opens(abc):
    samples.forget()
    summary, listed = result_of(abc, 1)["summary"], ok(abc.get(f"{STUDY}/trials", params={"below": 0, "limit": 5}))
    assert listed["total"] == round(1000 * summary["ruin_probability"]) > 5
    assert [each["surplus"] for each in listed["items"]] == sorted(each["surplus"] for each in listed["items"])
    for each in [*listed["items"], *ok(abc.get(f"{STUDY}/trials", params={"year": 1999, "offset": 995}))["items"]]:
        assert sum(each["drivers"].values()) == pytest.approx(each["against_mean"], abs=500)

    worst = listed["items"][0]
    trial = ok(abc.get(f"{STUDY}/trials/{worst['trial']}"))
    sheet = next(each for each in trial["exhibits"] if each["key"] == "balance_sheet")
    assert worst["trial"] == summary["worst_trial"]
    assert cell(sheet, "surplus", worst["year"]) == pytest.approx(worst["surplus"])
    workbook = openpyxl.load_workbook(
        io.BytesIO(abc.get(f"{STUDY}/trials/{worst['trial']}/export/xlsx").content), data_only=True
    )
    assert any(
        each.value == pytest.approx(worst["surplus"]) for sheet in workbook for row in sheet.rows for each in row
    )
    assert ok(abc.get(f"{STUDY}/trials", params={"below": -1e12}))["items"] == []
    refused(abc.get(f"{STUDY}/trials/1001"), 404)


def test_trials_are_not_passed_off_as_the_stored_runs_once_the_seed_gives_others(abc, monkeypatch):
    stream = draws.stream
    monkeypatch.setattr(draws, "stream", lambda seed, *rest: stream(seed + 1, *rest))
    assert "another release" in refused(abc.get(f"{STUDY}/trials/1"), 409)["message"]
    assert result_of(abc, 1)["summary"]["trials"] == 1000


def test_scenarios_are_compared_trial_by_trial(abc):
    def scenario(name, changes):
        return done(abc, ok(abc.post(f"{STUDY}/scenarios", json={"name": name, "changes": changes}), 201))["id"]

    misstated = {"balance_sheet.stated_surplus": 1}
    capped, reseeded = scenario("Capped", {"growth.cap": 0.02}), scenario("Capped", {"run.seed": 9} | misstated)
    assert [each["id"] for each in ok(abc.get(f"{API}/studies/{capped}/scenarios"))] == [1, capped, reseeded]
    compared = ok(abc.get(f"{STUDY}/scenarios/comparison", params={"scenario": capped}))
    means = [result_of(abc, each)["summary"]["surplus"]["2002"]["mean"] for each in (1, capped)]
    headline = compared["exhibits"][0]
    assert compared["same_random_numbers"]
    assert cell(headline, "gain", capped) == pytest.approx(means[1] - means[0])
    assert cell(headline, "gain_error", capped) < cell(headline, "mean_error", capped) / 3
    assert [(each["path"], each["values"]) for each in compared["differences"]] == [("growth.cap", [None, 0.02])]

    everything = ok(abc.get(f"{STUDY}/scenarios/comparison", params={"output": "combined_ratio"}))
    assert not everything["same_random_numbers"]
    assert len(set(everything["names"])) == 3
    assert (compared["warnings"], ["opening sheet" in each for each in everything["warnings"]]) == ([], [True])
    assert cell(everything["exhibits"][0], "gain_error", reseeded) > cell(everything["exhibits"][0], "mean_error", 1)
    bad = {"name": "Bad", "changes": {"cycle.transition.0": [1, 1, 0, 0]}}
    assert refused(abc.post(f"{STUDY}/scenarios", json=bad))["findings"][0]["field"] == "cycle.transition.0"


def test_an_actual_result_is_placed_replaced_and_removed(abc):
    def enter(actual):
        done(abc, ok(abc.post(f"{STUDY}/actuals", json={"year": 1999, "output": "surplus", "actual": actual})))
        return [each["rank"] for each in ok(abc.get(f"{STUDY}/actuals"))["items"]]

    surplus = projected(example()).company["surplus"][1]
    assert enter(150e6) == [(surplus < 150e6).mean()]
    assert enter(1e9) == [1]
    assert enter(None) == []
    refused(abc.post(f"{STUDY}/actuals", json={"year": 2010, "output": "surplus", "actual": 1}))


def rows_of(client, table, line):
    return [row for row in ok(client.get(f"{STUDY}/tables/{table}?limit=1000"))["items"] if row["line"] == line]


def test_a_line_takes_a_reviews_reserves_in_its_own_units(abc):
    (review,) = ok(abc.post(f"{API}/examples/reserves"))["study_ids"]
    theirs, before = result_of(abc, review)["summary"], result_of(abc, 1)["summary"]["opening_surplus"]
    asked = {"review_id": review, "line": "CMP-L", "reserves": "carried"}
    preview = ok(abc.get(f"{STUDY}/opening-reserves", params=asked))
    assert preview["reserve_after"] == 35_650_000
    assert {"units-converted", "other-valuation"} <= {each["code"] for each in preview["findings"]}

    done(abc, ok(abc.post(f"{STUDY}/opening-reserves", json=asked)))
    taken, run = rows_of(abc, "reserves", "CMP-L"), result_of(abc, 1)
    assert sum(row["reserve"] + row["deficiency"] for row in taken) == pytest.approx(
        1000 * theirs["net_indicated_reserve"]
    )
    assert max(row["accident_year"] for row in taken) == 1997
    released = (45_000_000 - 35_650_000) * 0.98  # the recoverable, 2% of reserves, falls with them
    assert run["summary"]["opening_surplus"] == pytest.approx(before + released)
    assert "other-valuation" in {each["code"] for each in run["findings"]}
    assert [row["share_paid"] for row in rows_of(abc, "payout", "CMP-L")] == pytest.approx(preview["payout"])
    refused(abc.post(f"{STUDY}/opening-reserves", json=asked | {"review_id": 1}), 404)
    refused(abc.get(f"{API}/studies/{review}/trials"), 404)


def test_a_review_that_states_no_units_is_not_guessed_at(abc):
    cells = "origin,age,paid\n1995,12,50\n1995,24,80\n1995,36,100\n1996,12,100\n1996,24,160\n1997,12,200"
    (review,) = upload(abc, [text_file("paid.csv", cells)])["study_ids"]
    asked = {"review_id": review, "line": "OL"}
    assert refused(abc.get(f"{STUDY}/opening-reserves", params=asked))["findings"][0]["field"] == "units"
    preview = ok(abc.get(f"{STUDY}/opening-reserves", params=asked | {"units": "thousands", "ulae": 0.1}))
    assert [row["reserve"] for row in preview["reserves"]] == pytest.approx([0, 44_000, 220_000])
    assert preview["payout"] == pytest.approx([0.5, 0.3, 0.2])
    refused(abc.get(f"{STUDY}/opening-reserves", params=asked | {"units": "dollars", "reserves": "carried"}))


def test_a_long_run_can_be_cancelled_and_the_pages_say_so(abc):
    study = ok(abc.patch(f"{STUDY}/assumptions", json={"changes": {"run.trials": 500_000}}))
    refused(abc.get(f"{STUDY}/trials"), 409)
    assert "Simulating" in abc.get("/studies/1/explore").text
    assert ok(abc.get(f"{STUDY}/trials", params={"revision": 1}))["total"] == 1000
    ok(abc.post(f"{API}/jobs/{study['job']['id']}/cancel"))
    for page in ("explore", "trials", "trials/1", "scenarios", "actuals", "opening-reserves"):
        assert "The simulation was cancelled" in abc.get(f"/studies/1/{page}").text


@pytest.mark.parametrize(
    ("page", "said"),
    [
        ("explore?threshold=lots", "“lots” is not a number"),
        ("explore?output=surplus&line=HMP", "for the company as a whole"),
        ("explore?level=100", "from 50% to 99.99%"),
        ("trials?below=<b>", "“&lt;b&gt;” is not a number"),
    ],
)
def test_a_page_keeps_its_form_when_a_question_is_refused(abc, page, said):
    text = abc.get(f"/studies/1/{page}").text
    assert said in text
    assert 'class="question"' in text
