import httpx
from playwright.sync_api import expect

from tests.support.api import upload
from tests.support.files import EXAMPLES, files_in


def test_a_suggested_and_a_clicked_figure_are_corrected(page, server):
    with httpx.Client(base_url=server.url, timeout=60) as client:
        receipt = upload(client, files_in(EXAMPLES / "reserves-as-printed"))
    page.goto("/studies/1")
    expect(page.get_by_label("Correct it to")).to_have_value("226")
    page.get_by_role("button", name="Accept the correction").click()
    expect(page.get_by_label("Correct it to")).to_have_count(0)

    latest = max(receipt["statements"], key=lambda each: each["valuation"])
    page.goto(f"/statements/{latest['statement_id']}")
    page.get_by_role("cell", name="13,940").click()
    page.keyboard.type("14,940")
    page.keyboard.press("Enter")
    expect(page.locator(".findings").first).to_contain_text("is 14,940, but 13,940")
