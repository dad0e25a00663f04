"""A million-row payment listing, from the file to the answer: by the command line, then by the API."""

import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import httpx

from app.resources import folder

ROWS, MONTHS, CLOSES = 1_000_000, 120, 5
MOST_SECONDS, MOST_MEGABYTES = 10, 1000


def month(at: int) -> str:
    return f"{2015 + at // 12}-{at % 12 + 1:02}"


def write_book(into: Path) -> float:
    """Ten underwriting years. Returns the total paid, for the answer to be checked against."""
    rng, cents = random.Random(0), 0
    with open(into / "payments.csv", "w") as file:
        file.write("underwriting_month,payment_date,amount\n")
        for _ in range(ROWS):
            written, amount = rng.randrange(MONTHS), rng.randrange(100, 5_000_000)
            paid_in = min(MONTHS - 1, written + int(rng.triangular(1, 24, 11)))
            file.write(f"{month(written)},{month(paid_in)}-{rng.randint(1, 28):02},{amount / 100:.2f}\n")
            cents += amount
    premium = "".join(f"{month(at)},300000000\n" for at in range(MONTHS))
    (into / "experience.csv").write_text(f"underwriting_month,annualized_premium\n{premium}")
    (into / "lag_factors.csv").write_bytes((folder("examples") / "stop-loss" / "lag_factors.csv").read_bytes())
    (into / "assumptions.toml").write_text('expense_loads.all = 0.31\nlags.specific.basis = "derived"\n')
    return cents / 100


def used_by(pid: int) -> tuple[float, float]:
    """Once the process has ended: its seconds of CPU, and its most megabytes of memory."""
    usage = os.wait4(pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def by_command(book: Path, paid: float) -> bool:
    command = [sys.executable, "-m", "app", "run", "stop-loss", str(book), "--format", "json"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        cpu, megabytes = used_by(process.pid)
    wall = time.perf_counter() - start
    assert abs(json.loads(output)["summary"]["paid_claims"] - paid) < 1
    start = time.process_time()
    list(csv.reader((book / "payments.csv").read_text().splitlines()))
    split = time.process_time() - start
    print(f"Command line, start-up included: {wall:.1f} s ({cpu:.1f} s of CPU), {megabytes:.0f} MB at most")
    print(f"  {cpu / split:.1f} times the CPU of splitting the file into cells")
    return wall < MOST_SECONDS and megabytes < MOST_MEGABYTES


def by_api(book: Path) -> bool:
    """Against a server of its own, so that the memory is the server's alone."""
    files = [("files", (path.name, path.read_bytes())) for path in book.iterdir()]
    study, past = "/api/v1/studies/1", {"changes": {"valuation_date": "2020-06-30"}}
    payments = [{"underwriting_month": "2020-01", "amount": 1000}]
    command = [sys.executable, "-m", "app", "serve", "--port", "0"]
    settings = {name: value for name, value in os.environ.items() if not name.startswith("RESERVE_REVIEW_")}
    settings["RESERVE_REVIEW_DATABASE_URL"] = f"sqlite:///{book}/store.sqlite3"
    with subprocess.Popen(
        command, env=settings, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        assert server.stdout is not None
        try:
            with httpx.Client(base_url=server.stdout.readline().split()[-1], timeout=300) as client:
                upload = {"files": files, "data": {"kind": "stop-loss"}}
                wall = answered(client, "upload, store and answer", "POST", "/api/v1/studies", **upload)
                answered(client, "value at a past month", "PATCH", f"{study}/assumptions", json=past)
                for count in range(1, CLOSES + 1):
                    answered(client, f"close {count}", "POST", f"{study}/closes", json={"payments": payments})
        finally:
            server.terminate()
        cpu, megabytes = used_by(server.pid)
    print(f"  The server over all of these, start-up included: {cpu:.1f} s of CPU, {megabytes:.0f} MB at most")
    return wall < MOST_SECONDS and megabytes < MOST_MEGABYTES


def answered(client: httpx.Client, title: str, method: str, url: str, **body: Any) -> float:
    start = time.perf_counter()
    queued = client.request(method, url, **body).raise_for_status().status_code == 202
    while queued and client.get("/api/v1/jobs").json()["items"][0]["state"] in ("queued", "running"):
        time.sleep(0.1)
    client.get("/api/v1/studies/1/result").raise_for_status()
    wall = time.perf_counter() - start
    print(f"API, {title}: {wall:.1f} s")
    return wall


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        book = Path(name)
        within = [by_command(book, write_book(book)), by_api(book)]
    if not all(within):
        sys.exit(f"The listing was not valued within {MOST_SECONDS} s and {MOST_MEGABYTES} MB.")


if __name__ == "__main__":
    main()
