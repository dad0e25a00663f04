import httpx
import pytest
from playwright.sync_api import expect

from tests.support.api import upload
from tests.support.crawl import load_example
from tests.support.monthly import monthly_triangle


@pytest.fixture
def client(server):
    with httpx.Client(base_url=server.url, timeout=60) as client:
        yield client


def paste(page, target, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    target.press("Control+v")


def settle(page):
    page.evaluate("Page.settled()")


def values(page, prefix):
    settle(page)
    return page.locator(f"input[name^='{prefix}']").evaluate_all("fields => fields.map(field => field.value)")


def test_factors_are_pasted_filled_copied_and_undone_and_no_typing_is_lost(page, client):
    load_example(client, "reserves")
    page.goto("/studies/1/factors")
    selected, first = page.locator("#selected-factors td"), page.get_by_label("Typed factor at 12–24 months")
    before = selected.all_inner_texts()
    paste(page, first, "1.5\t1.25\t1.125\r\n")
    expect(selected.nth(2)).to_have_text("1.125")
    page.keyboard.press("Control+z")
    expect(selected).to_have_text(before)
    page.keyboard.press("Control+y")
    expect(selected.first).to_have_text("1.500")

    for key in ("Shift+ArrowRight", "Control+c"):
        page.keyboard.press(key)
    assert page.evaluate("navigator.clipboard.readText()") == "1.5\t1.25"
    page.keyboard.press("Control+r")
    assert values(page, "typed.")[:4] == ["1.5", "1.5", "1.125", ""]
    paste(page, page.get_by_label("Typed tail"), "1.1\t1.2")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was pasted")

    # The second and third are typed while the one before is being saved.
    first.select_text()
    page.keyboard.type("1.4\n1.3\n1.2\n", delay=15)
    expect(selected.nth(2)).to_have_text("1.200")
    assert selected.all_inner_texts()[:2] == ["1.400", "1.300"]

    page.get_by_label("Bondy exponent").fill("0.7")
    first.fill("1.75")
    ratio = page.get_by_role("button", name="Exclude 1998, 24–36 months")
    ratio.click()
    expect(ratio).to_have_attribute("aria-pressed", "true")
    expect(selected.first).to_have_text("1.750")
    expect(page.get_by_label("Bondy exponent")).to_have_value("0.7")

    with page.expect_event("dialog") as asked:
        page.once("dialog", lambda dialog: dialog.dismiss())
        page.get_by_role("link", name="Methods and weights").click(no_wait_after=True)
    assert asked.value.type == "beforeunload"
    expect(page.get_by_label("Bondy exponent")).to_have_value("0.7")


def test_a_block_of_weights_is_pasted_and_undone_and_typing_is_saved_on_leaving(page, client):
    load_example(client, "reserves")

    def choices():
        settle(page)
        return client.get("/api/v1/studies/1/methods/net").json()["choices"]

    page.goto("/studies/1/methods/net?show=weights")
    paste(page, page.locator("[name='weight.2000.paid']"), "25%\t75%\n\t100%\n")
    assert [each["weights"] for each in choices()["origins"].values()] == [
        {"paid": 0.25, "incurred": 0.75},
        {"incurred": 1},
    ]
    page.keyboard.press("Control+z")
    assert choices()["origins"] == {}

    page.get_by_label("Weight on Chain ladder, paid").fill("80")
    page.get_by_role("link", name="Show the ultimates").click()
    pick = page.get_by_role("button", name="Bornhuetter-Ferguson, paid for 2001")
    pick.click()
    expect(pick).to_have_attribute("aria-pressed", "true")
    assert (choices()["weights"]["paid"], choices()["origins"]["2001"]["weights"]) == (0.8, {"bf_paid": 1})

    page.get_by_role("button", name="Add the rule").click()
    expect(pick).to_have_attribute("aria-pressed", "false")
    page.get_by_role("heading", name="Selections and their reasons").scroll_into_view_if_needed()
    expect(page.get_by_text("Worth is what the selection adds")).to_be_visible()


def test_a_block_in_a_table_is_filled_cleared_and_undone(page, client):
    load_example(client, "durational")
    page.goto("/studies/1/data/slope")
    before = values(page, "row.")
    paste(page, page.locator("[name='row.0.duration']"), '7\t"0.1"\n8\t0.2\n')
    assert values(page, "row.")[:5] == ["7", "0.1", "", "8", "0.2"]
    for key in ("Shift+ArrowDown", "Shift+ArrowRight", "Control+d"):
        page.keyboard.press(key)
    assert values(page, "row.")[:5] == ["7", "0.1", "", "7", "0.1"]
    page.keyboard.press("Delete")
    assert values(page, "row.")[:5] == [""] * 5
    for _ in range(3):
        page.keyboard.press("Control+z")
    assert values(page, "row.") == before

    page.keyboard.type("55")
    page.keyboard.press("Escape")
    assert values(page, "row.") == before
    page.locator("[name='row.0.duration']").hover()
    page.mouse.down()
    page.locator("[name='row.2.expected_loss_ratio']").hover()
    page.mouse.up()
    expect(page.locator(".in-block")).to_have_count(6)


def test_a_large_triangle_loads_as_it_is_crossed_and_keeps_its_headings_in_view(page, client):
    upload(client, [monthly_triangle(90)])
    page.goto("/studies/1/factors")
    page.get_by_role("button", name="Exclude 2003-04, 40–41 months").focus()
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("button", name="Exclude 2003-04, 41–42 months")).to_be_focused()
    page.keyboard.press("ArrowDown")
    ratio = page.get_by_role("button", name="Exclude 2003-05, 41–42 months")
    expect(ratio).to_be_focused()
    page.keyboard.press("Enter")
    expect(ratio).to_have_attribute("aria-pressed", "true")
    expect(ratio).to_be_focused()
    expect(page.get_by_role("columnheader", name="41–42", exact=True)).to_be_in_viewport()
    expect(page.locator("#standing")).to_be_in_viewport()
