import httpx
from playwright.sync_api import expect

from tests.support.api import API, ok


def test_inputs_are_pasted_taken_from_the_industry_and_kept(page, server):
    with httpx.Client(base_url=server.url, timeout=120) as client:
        ok(client.post(f"{API}/examples/reserves"))
    page.goto("/studies/1/inputs")
    save = page.get_by_role("button", name="Save and recompute")

    page.get_by_label("Rate changes").fill("1999-07-01\t10%\n2000-01-01\tmuch")
    save.click()
    expect(page.get_by_text("Rate changes, row 2").first).to_be_visible()
    expect(page.get_by_label("Rate changes")).to_have_value("1999-07-01\t10%\n2000-01-01\tmuch")
    page.get_by_label("Rate changes").fill("1999-07-01\t10%")
    save.click()
    expect(page.get_by_role("cell", name="1.0125")).to_be_visible()

    page.get_by_role("link", name="Benchmark patterns").click()
    page.get_by_label("Take a pattern from").select_option("ppauto:1988-1997")
    page.get_by_role("button", name="Take the pattern").click()
    expect(page.get_by_text("Net paid: blend with a benchmark pattern").first).to_be_visible()
    page.get_by_role("button", name="Keep the paid benchmark in the library").click()
    expect(page.get_by_role("cell", name="12 to 120")).to_be_visible()

    page.get_by_role("link", name="Factors and tails").click()
    chart = page.locator("figure", has_text="Net paid: blend with a benchmark pattern")
    chart.scroll_into_view_if_needed()
    expect(chart.locator("svg, canvas").first).to_be_visible()
    expect(page.get_by_role("link", name="benchmark pattern", exact=True)).to_be_visible()
