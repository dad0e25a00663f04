from pathlib import Path

from tests.support.company import as_pdf, pages

target = Path(__file__).parents[3] / "examples" / "company" / "illustrative-mutual-2024.pdf"
target.write_bytes(as_pdf(pages(2024)).content)
