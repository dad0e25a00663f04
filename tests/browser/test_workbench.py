import httpx
from playwright.sync_api import expect

from tests.support.api import upload
from tests.support.files import EXAMPLES, files_in


def test_selections_are_made_undone_and_rolled_from_2000_to_2001(page, server):
    *earlier, last = files_in(EXAMPLES / "reserves-as-printed")
    with httpx.Client(base_url=server.url, timeout=60) as client:
        upload(client, earlier)
    page.goto("/studies/1")
    page.get_by_role("link", name="Factors and tails").click()
    page.wait_for_load_state()
    page.evaluate("window.samePage = true")
    selected = page.locator("#selected-factors td")
    expect(selected.first).to_have_text("1.161")

    page.get_by_label("Reason for the next change").fill("A strike delayed payments")
    ratio = page.get_by_role("button", name="Exclude 1998, 12–24 months")
    ratio.click()
    expect(ratio).to_have_attribute("aria-pressed", "true")
    expect(selected.first).to_have_text("1.162")
    expect(page.get_by_role("cell", name="A strike delayed payments")).to_be_visible()

    expect(ratio).to_be_focused()
    page.keyboard.press("ArrowUp")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Exclude 1997, 24–36 months")).to_have_attribute("aria-pressed", "true")

    typed = page.get_by_label("Typed factor at 36–48 months")
    typed.fill("one")
    typed.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("“one” is not a number")
    typed.fill("1.2")
    typed.press("Enter")
    expect(selected.nth(2)).to_have_text("1.200")
    assert page.evaluate("window.samePage")

    page.get_by_role("link", name="Methods and weights").click()
    standing = page.locator("#standing dd").first
    before = standing.inner_text()
    page.get_by_label("Weight on Bornhuetter-Ferguson, incurred").fill("100")
    page.get_by_role("button", name="Save and recompute").click()
    expect(standing).not_to_have_text(before)
    reweighted = standing.inner_text()
    page.get_by_label("Override for 2000").fill("30,000")
    page.get_by_role("button", name="Save and recompute").click()
    expect(standing).not_to_have_text(reweighted)
    page.get_by_role("button", name="Undo").click()
    expect(standing).to_have_text(reweighted)

    with httpx.Client(base_url=server.url, timeout=60) as client:
        upload(client, [last])
    page.reload()
    page.get_by_role("button", name="Roll forward to 2001").click()
    totals = page.locator("#net_bridge tr.total td")
    expect(totals.first).to_have_text(reweighted)
    *steps, current = (float(cell.get_attribute("data-value")) for cell in totals.all())
    assert abs(sum(steps) - current) < 1e-6
    expect(page.locator("#net_actual_against_expected")).to_be_visible()
    page.get_by_role("link", name="Factors and tails").click()
    expect(selected.nth(2)).to_have_text("1.200")
