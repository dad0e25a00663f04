import pypdfium2
from playwright.sync_api import expect

TRIANGLE = b"origin,age,paid\n2001,12,100\n2001,24,150\n2002,12,110\n"


def test_an_appendix_and_a4_are_chosen_kept_and_printed(page):
    file = {"name": "paid.csv", "mimeType": "text/csv", "buffer": TRIANGLE}
    assert page.request.post("/api/v1/uploads", multipart={"files": file}).ok
    page.goto("/studies/1/report")
    expect(page.get_by_role("link", name="3. Net development")).to_be_visible()
    page.get_by_label("Net methods").check()
    page.get_by_label("A4").check()
    with page.expect_response(lambda response: response.request.method == "POST"):
        page.get_by_role("button", name="Save choices").click()
    page.reload()
    expect(page.get_by_label("Net methods")).to_be_checked()
    with page.expect_download(timeout=120_000) as download:
        page.locator("a.button", has_text="PDF report").first.click()
    pages = pypdfium2.PdfDocument(download.value.path())
    assert round(pages[0].get_width()) == 595
    assert any("Appendix A: Net methods" in each.get_textpage().get_text_range() for each in pages)
