"""Tables with no assumptions.toml lead to an answer by the pages alone."""

import pytest

from app.studies.assumptions import flatten, from_toml
from tests.support.files import EXAMPLES
from tests.support.filings import delaware


def started(client, kind, texts):
    response = client.post(f"/new/{kind}", files=[("files", item) for item in texts.items()])
    assert "Give the essentials" in response.text


def tables_of(example, *names):
    return {name: (EXAMPLES / example / name).read_text() for name in names}


def saved(client, typed):
    """The page that saving leads to. Every field typed must be on the form."""
    form = client.get("/studies/1/essentials").text
    assert [name for name in typed if f'name="a.{name}"' not in form] == []
    response = client.post("/studies/1/essentials", data={f"a.{name}": text for name, text in typed.items()})
    return response.raise_for_status().url.path


def summary(client):
    return client.get("/api/v1/studies/1/result").json()["summary"]


def test_a_filing_is_completed_step_by_step(client):
    texts = delaware()
    given = flatten(from_toml(texts.pop("assumptions.toml")))
    started(client, "rate-level", texts)
    assert saved(client, {"filing.effective_date": "2003-12-01"}) == "/studies/1/essentials"
    typed = {name: f"{value * 100:.2f}" for name, value in given.items() if name.startswith("expenses.")}
    typed |= {name: str(value) for name, value in given.items() if name.startswith("current_collectible_ratio.")}
    assert saved(client, typed | {"development.premium_unity_from_report": "8"}) == "/studies/1"
    assert summary(client)["permissible_loss_ratio"] == 0.7075
    assert summary(client)["collectible_ratio_change"]["total"] == 1.0241


@pytest.mark.parametrize(
    ("kind", "tables", "typed", "figure", "printed"),
    [
        ("stop-loss", ("experience.csv", "lag_factors.csv"), {"expense_loads": "All = 31"}, "reserve", 8_116_862),
        (
            "durational",
            ("premium.csv",),
            {"slope.first_year_ratio": "37", "slope.steps": "40, 25, 15, 10, 5, 2.5, 1"},
            "expected_claims",
            18_534_662,
        ),
    ],
)
def test_a_health_study_reaches_its_published_figure(client, kind, tables, typed, figure, printed):
    started(client, kind, tables_of(kind, *tables))
    assert saved(client, typed) == "/studies/1"
    assert summary(client)[figure] == pytest.approx(printed, abs=1)
    assert "Give the essentials" not in client.get("/studies/1").text


def test_a_required_table_is_still_asked_for_at_the_upload(client):
    response = client.post("/new/rate-level", files={"files": ("call_data.csv", delaware()["call_data.csv"])})
    assert response.status_code == 422
    assert "Rate changes" in response.text
