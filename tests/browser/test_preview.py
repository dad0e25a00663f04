from playwright.sync_api import expect

from tests.ingest.test_pointing import T, odd_sheet

TEXT = "Jahr;Alter;<b>Betrag</b>\n2001;12;100\n2001;24;1500\n2002;12;110\n"


def choose(page, name, text):
    page.goto("/new/reserves")
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def test_a_failed_reading_is_corrected_stored_and_remembered(page):
    choose(page, "motor 2002.csv", TEXT)
    store, preview = page.get_by_role("button", name="Store as shown"), page.locator("#preview")
    expect(store).to_be_disabled()
    for caption, role in {"Jahr": "origin", "Alter": "age"}.items():
        page.locator(f'[data-column="{caption}"]').select_option(role)
        expect(page.locator(f'.changed[data-column="{caption}"]')).to_be_visible()
    expect(page.get_by_role("group", name="Cells of motor 2002.csv")).to_contain_text("<b>Betrag</b>")
    page.locator("[data-option=measure]").select_option("reported")
    expect(page.get_by_role("group", name="Net reported loss as read")).to_contain_text("1,500")
    store.click()
    expect(page.get_by_role("link", name="Open the review")).to_be_visible()

    choose(page, "motor 2003.csv", TEXT + "2003;12;120\n")
    expect(preview).to_contain_text("as you chose for an earlier file")
    expect(page.locator("[data-option=measure]")).to_have_value("reported")
    page.locator("[data-option=measure]").select_option("")
    expect(page.get_by_role("group", name="Net paid loss as read")).to_be_visible()


def test_an_unrecognised_sheet_is_rescued_by_dragging_and_remembered(page):
    choose(page, "vintages Dec 2024.csv", odd_sheet(T))
    store = page.get_by_role("button", name="Store as shown")
    expect(store).to_be_disabled()
    sheet = page.get_by_role("group", name="Sheet vintages Dec 2024.csv")
    sheet.get_by_text("Vintage", exact=True).drag_to(sheet.locator("td").last)
    expect(page.get_by_label("Range", exact=True)).to_have_value("B3:F7")
    page.get_by_label("It holds").select_option("reported")
    page.get_by_role("button", name="Read this range").click()
    expect(page.get_by_role("group", name="Net reported loss as read")).to_contain_text("215")
    store.click()
    expect(page.get_by_role("link", name="Open the review")).to_be_visible()

    choose(page, "vintages Mar 2025.csv", odd_sheet([[*row, row[-1] + 5] for row in T] + [[147]]))
    expect(page.locator("#preview")).to_contain_text("B3:G8 is read now")
    expect(page.get_by_role("group", name="Net reported loss as read")).to_contain_text("147")
