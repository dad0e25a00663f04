"""Importing the industry file, and rendering a review page."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import pandas as pd
from fastapi.testclient import TestClient

from app.resources import chainladder_sample
from app.server import serving_app
from benchmarks.timing import forget, seconds


@contextmanager
def serving_client() -> Iterator[TestClient]:
    """The application as `serve` sets it up, its garbage collector included, on a new SQLite database."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RESERVE_REVIEW_DATABASE_URL"] = f"sqlite:///{folder}/benchmark.sqlite3"
        with TestClient(serving_app(), base_url="http://localhost") as client:
            yield client


def main() -> None:
    path = chainladder_sample("clrd2025.csv")
    parsing = seconds(lambda: pd.read_csv(path), 5)
    with serving_client() as client:
        [ham] = client.post("/api/v1/examples/reserves").json()["study_ids"]
        importing = seconds(lambda: client.post("/api/v1/examples/industry").raise_for_status())
        print(f"Import clrd2025.csv: {importing:.2f} s (target 5 s), {importing / parsing:.0f} times pandas.read_csv")

        def render(url: str, afresh: bool) -> None:
            if afresh:
                forget(client)
            client.get(url).raise_for_status()

        answer = f"/studies/{ham}"
        sections = set(re.findall(rf'"({answer}/exhibits/[^"#]+)"', client.get(answer).text))
        slowest = max(sections, key=lambda url: seconds(partial(render, url, False), 3))
        for name, url in [("HAM answer", answer), ("HAM, slowest exhibits", slowest), ("An insurer", "/studies/700")]:
            afresh, again = (seconds(partial(render, url, each), 21) for each in (True, False))
            print(f"{name}: {afresh * 1000:.0f} ms computed afresh (target 100 ms), {again * 1000:.0f} ms when cached")


if __name__ == "__main__":
    main()
