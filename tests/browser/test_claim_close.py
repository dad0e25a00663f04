import pytest
from playwright.sync_api import expect

from tests.support.lag_triangles import LAGS, Plan, plan


def test_a_month_closes_from_pasted_data(page):
    whole = next(each for each in map(plan, range(50)) if len(each.members) == 24)
    before, last = Plan(whole.first, whole.members[:-1], whole.payments[:-1]), len(whole.members) - 1
    rows = [["Incurred Month", "Members", *(f"Lag {lag}" for lag in range(LAGS))]]
    for at, (members, paid, known) in enumerate(zip(before.members, before.payments, before.known, strict=True)):
        rows.append([before.month(at), *(f"{each:,.0f}" for each in (members, *paid[known]))])
    page.goto("/new/reserves")
    page.locator("textarea[name=text]").fill("Paid claims\n" + "\n".join(map("\t".join, rows)))
    page.get_by_role("button", name="Upload", exact=True).click()
    page.wait_for_url("**/uploads/1")
    page.goto("/studies/1")
    page.get_by_role("button", name="Use suggested selections").click()
    expect(page.get_by_role("button", name="Use suggested selections")).to_be_hidden()
    expect(page.locator("#verdict")).to_contain_text("incurred but not paid")

    page.get_by_role("link", name="PMPM and margin").click()
    page.get_by_role("textbox", name="Margin (%)").fill("5")
    page.get_by_role("button", name="Save and recompute").click()
    expect(page.locator("#net_claim_liability")).to_contain_text("105.0%")

    page.get_by_role("link", name="Monthly close").click()
    paid = "".join(f"{whole.month(last - lag)}\t{whole.payments[last - lag, lag]:,.0f}\n" for lag in range(LAGS))
    page.get_by_label("Or paste").fill(f"Incurred month\tPaid\n{paid}")
    close = page.get_by_role("button", name=f"Close {whole.month(last)}")
    close.click()
    expect(page.get_by_role("alert")).to_contain_text("members")
    page.get_by_label(f"Members in {whole.month(last)}").fill(f"{whole.members[-1]:,.0f}")
    close.click()
    expect(page.get_by_role("heading", name=f"Close {whole.month(last + 1)}")).to_be_visible()
    expect(page.locator("#net_hindsight")).to_contain_text("As booked")
    liability = page.locator("#net_claim_liability tr").filter(has_text="Claim liability").locator("td[data-value]")
    assert float(liability.first.get_attribute("data-value")) == pytest.approx(1.05 * whole.unpaid, rel=0.1)
