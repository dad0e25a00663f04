"""The monthly close of a lag triangle that runs at a PMPM of 10, paid 20%, 60% and 20%."""

import pytest

from tests.support.api import API, ok, result_of, upload
from tests.support.health import health_files

STUDY = f"{API}/studies/1"
HEADER = "Incurred Month,Paid Month,Paid\n"
ROWS = [(month, month + lag, paid) for month in range(1, 10) for lag, paid in enumerate((200, 600, 200))]
SEPTEMBER = "Incurred month\tPaid\nJul-24\t200\nAug-24\t600\nSep-24\t50\n"
BY_LAG = "Incurred Month,Lag,Paid\n" + "".join(f"2024-0{a},{b - a},{paid}\n" for a, b, paid in ROWS if b <= 9)


def listing(through, times=1):
    return HEADER + "".join(f"2024-0{a},2024-0{b},{paid * times}\n" for a, b, paid in ROWS if b <= through)


@pytest.fixture
def client(store_client):
    members = "Month,Members\n" + "".join(f"2024-0{month},100\n" for month in range(1, 9))
    upload(store_client, health_files(paid=listing(8), members=members))
    ok(
        store_client.patch(
            f"{STUDY}/assumptions", json={"changes": {"start": "suggested", "ranges.bootstrap": "never"}}
        )
    )
    return store_client


def close(client, text, members="150"):
    return client.post(f"{STUDY}/claim-closes", data={"text": text} | ({"members": members} if members else {}))


def test_a_month_closes_from_its_payments_or_the_whole_triangle_and_can_be_undone(client):
    assert ok(client.get(f"{STUDY}/claim-closes/next"))["month"] == "2024-09"
    for text, reserve in ((SEPTEMBER, 200 + 1450), (listing(9), 200 + 1300), (BY_LAG, 200 + 1300)):
        assert ok(close(client, text))["assumptions"]["liability"]["booked"] == {"2024-08": 1000}
        summary = result_of(client, 1)["summary"]
        assert (summary["valuation"], summary["net_indicated_reserve"]) == pytest.approx((202409, reserve))
        ok(client.post(f"{STUDY}/undo", json={}))

    # A late payment of 80 lengthens every month's lags, and not its own alone.
    ok(close(client, SEPTEMBER + "May-24\t80\n"))
    [completion] = [each for each in result_of(client, 1)["exhibits"] if each["key"] == "net_completion"]
    assert completion["rows"][3]["values"]["completion"] == pytest.approx(5000 / 5080)


def test_what_cannot_close_the_month_is_refused_and_saves_nothing(client):
    for text, members, code in (
        (SEPTEMBER, None, "members-missing"),
        (SEPTEMBER + "Oct-24\t5\n", "150", "payment-outside-triangle"),
        (SEPTEMBER.replace("600", "lots"), "150", "not-a-number"),
        (SEPTEMBER.replace("600", "60000"), "150", "payments-look-cumulative"),
        (HEADER + "2024-08,2024-08,5\n", "150", "payment-outside-month"),
        (listing(8), "150", "nothing-newer"),
        (listing(9, times=3), "150", "another-book"),
    ):
        response = close(client, text, members)
        assert (response.status_code, code in response.text) == (422, True), response.text
    assert ok(client.get(STUDY))["latest_revision"] == 2
