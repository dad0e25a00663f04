"""An edit on the factor page, with the page that comes back: 40 quarters against HAM. And page sizes at 240 months."""

import statistics
import time

from fastapi.testclient import TestClient

from benchmarks.review import serving_client
from tests.support.api import upload
from tests.support.monthly import monthly_triangle, quarterly_triangle

EDITS = 21


def edit(client: TestClient, study: int, age: int, factor: float) -> float:
    """The processor time to save a typed factor and send the new page."""
    start = time.process_time()
    client.post(f"/studies/{study}/factors/net_paid/typed", data={f"typed.{age}": str(factor)}).raise_for_status()
    return time.process_time() - start


def main() -> None:
    with serving_client() as client:
        [ham] = client.post("/api/v1/examples/reserves").json()["study_ids"]
        [quarters] = upload(client, [quarterly_triangle(40)])["study_ids"]
        pairs = [[edit(client, each, 12, 1.1 + at / 1000) for each in (ham, quarters)] for at in range(EDITS)]
        small, large = map(statistics.median, zip(*pairs, strict=True))
        print(f"An edit on HAM: {small * 1000:.0f} ms. On 40 quarters: {large / small:.2f} times that (target 2)")
        [months] = upload(client, [monthly_triangle(240, premium=4_500_000)])["study_ids"]
        for page in ("factors", "methods", "methods?show=weights"):
            size = len(client.get(f"/studies/{months}/{page}").raise_for_status().content)
            print(f"240 months, {page}: {size / 1e6:.2f} MB (target 1.5)")


if __name__ == "__main__":
    main()
