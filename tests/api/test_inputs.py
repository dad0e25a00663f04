import pytest

from tests.support.api import API, ok, refused, result_of, upload
from tests.support.files import text_file


def book(name, rows):
    lines = ["company,line,accident year,calendar year,paid,incurred,earned premium"]
    for origin, row in enumerate(rows, 2001):
        lines += [f"{name},ppauto,{origin},{year},{paid},{row[-1]},400" for year, paid in enumerate(row, origin)]
    return text_file(f"{name}.csv", "\n".join(lines))


@pytest.fixture
def reviews(store_client):
    books = book("Whole", [[100, 200, 250], [110, 220], [120]]), book("Part", [[10, 30, 45], [10, 30], [20]])
    return [upload(store_client, [each])["study_ids"][0] for each in books]


def net(client, study):
    return ok(client.get(f"{API}/studies/{study}"))["assumptions"]["net"]


def test_a_review_keeps_the_values_of_a_pattern_that_leaves_the_library(store_client, reviews):
    client, study = store_client, reviews[0]
    kept = ok(client.post(f"{API}/patterns", json={"name": "Slow", "to_ultimate": {24: 1.25, 12: 5, 36: 1}}))
    request = {"measure": "paid", "source": {"pattern_id": kept["id"]}, "reason": "A thin book"}
    ok(client.post(f"{API}/studies/{study}/inputs/benchmark", json=request))
    assert ok(client.get(f"{API}/patterns"))["total"] == 1
    ok(client.delete(f"{API}/patterns/{kept['id']}"))
    assert ok(client.get(f"{API}/patterns"))["items"] == []
    assert result_of(client, study)["summary"]["net_paid_ultimate"] == pytest.approx(250 + 275 + 120 * 3 * 1.25)
    refused(client.post(f"{API}/studies/{study}/inputs/benchmark", json={"measure": "paid", "source": {}}))

    ok(
        client.post(
            f"{API}/studies/{study}/inputs/benchmark", json={"measure": "paid", "source": {"study_id": reviews[1]}}
        )
    )
    assert net(client, study)["paid_benchmark"]["to_ultimate"] == {"12": 4.5, "24": 1.5, "36": 1}
    ok(client.post(f"{API}/studies/{study}/inputs/amounts", json={"input": "expense", "from_study": reviews[1]}))
    ok(client.patch(f"{API}/studies/{study}/assumptions", json={"changes": {"net.expense.method": "paid"}}))
    assert result_of(client, study)["summary"]["net_expense_unpaid"] == pytest.approx(15 + 70)


def test_the_page_takes_pasted_rows_and_says_which_is_wrong(client):
    study = upload(client, [book("Whole", [[100, 200, 250], [110, 220], [120]])])["study_ids"][0]

    def save(topic, **fields):
        typed = {name if "." in name else f"a.net.{name.replace('__', '.')}": text for name, text in fields.items()}
        return client.post(f"/studies/{study}/inputs/net/{topic}", data=typed, headers={"Accept": "application/json"})

    save("levels", rate_changes="Date\tChange\r\n7/1/2002\t10%\r\n2003-01-01, -2.5", loss_trend="3")
    assert net(client, study)["rate_changes"] == [
        {"date": "2002-07-01", "change": 0.1},
        {"date": "2003-01-01", "change": -0.025},
    ]
    across = {"steps.paid_benchmark.to_ultimate": "on", "paid_benchmark__to_ultimate": "12\t24\t36\n2\t1.5\t1.25"}
    save("benchmarks", **across)
    assert net(client, study)["paid_benchmark"]["to_ultimate"] == {"12": 3.75, "24": 1.875, "36": 1.25}
    save("large-losses", large_losses__rows="2002\t12/31/2003\t10\t1,000\tHail\tyes")
    assert net(client, study)["large_losses"]["rows"] == [
        {"origin": "2002", "valuation": 200312, "paid": 10, "incurred": 1000, "name": "Hail", "catastrophe": True}
    ]
    assert "Listing, row 2" in save("large-losses", large_losses__rows="2002,2003,1,2\n2002,2002,much").text
    assert "Listing, entry 1, valuation" in save("large-losses", large_losses__rows="2002,soon,1,2").text
    save("large-losses", large_losses__rows="")
    save("benchmarks", **{"remove.paid_benchmark": "on"})
    assert [net(client, study)[name] for name in ("large_losses", "paid_benchmark")] == [None, None]
    for topic in ("levels", "benchmarks", "claims", "inflation", "large-losses", "components"):
        assert "Save and recompute" in client.get(f"/studies/{study}/inputs/net/{topic}").text
