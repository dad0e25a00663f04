from playwright.sync_api import expect


def test_a_pasted_block_adds_rows_and_a_bad_cell_keeps_them(page):
    page.goto("/")
    page.get_by_role("button", name="Load example: Individual health block").click()
    page.wait_for_url("**/studies/1")
    page.goto("/studies/1/data/slope")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("navigator.clipboard.writeText('19\\t99%\\n20\\tlots\\n')")
    page.locator("[name='new.0.duration']").press("Control+v")
    page.get_by_role("button", name="Save and recompute").click()
    expect(page.get_by_role("alert")).to_contain_text("row 20")

    page.locator("[name='new.1.expected_loss_ratio']").fill("1")
    page.get_by_role("button", name="Save and recompute").click()
    expect(page.locator("[name='row.18.expected_loss_ratio']")).to_have_value("0.99")
    expect(page.locator("[name='row.19.duration']")).to_have_value("20")
