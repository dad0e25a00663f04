import httpx
from playwright.sync_api import expect

from app.resources import chainladder_sample


def test_an_examiner_goes_from_the_screen_to_peers_a_review_and_its_back_test(page, server):
    header, *lines = chainladder_sample("clrd2025.csv").read_text().splitlines()
    market = "\n".join([header, *(line for line in lines if line.split(",")[0] in ("1767", "337", "7080"))])
    httpx.post(f"{server.url}/api/v1/uploads", files={"files": ("market.csv", market)}, timeout=60).raise_for_status()
    page.goto("/")
    page.get_by_role("link", name="Screen", exact=True).click()
    page.locator("select[name=line]").select_option("wkcomp")
    page.get_by_role("button", name="Apply").click()
    page.get_by_role("link", name="Carried", exact=True).click()
    names = page.locator(".screen tbody th")
    expect(names).to_have_text(["New Jersey Manufacturers Grp", "State Farm Mut Grp", "California Cas Grp"])

    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert len(download.value.path().read_text().splitlines()) == 4

    names.get_by_role("link", name="State Farm Mut Grp").click()
    expect(page.locator(".plot svg").first).to_be_visible()
    page.get_by_role("link", name="Workers' compensation").first.click()
    page.get_by_role("navigation", name="This study").get_by_role("link", name="Back-test").click()
    expect(page.locator(".verdict")).to_contain_text("Over 5 valuations")
    expect(page.locator(".plot svg")).to_have_count(2)
