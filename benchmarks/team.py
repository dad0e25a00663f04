"""Twenty signed-in users reading and editing over loopback, on each database.

Each user repeats: open a study's page, read one of its sections, fetch its result, then edit it. Four users share each
study, and an edit adds a line to its commentary, so a lost edit shows as an acknowledged line that is missing.
"""

import argparse
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field

import httpx

from app.services.accounts import tokens, users
from app.services.accounts.credentials import new_secret
from app.services.context import COMMAND_LINE, Context, Role, Runtime
from app.settings import Settings
from tests.support.api import API, ok
from tests.support.server import Server
from tests.support.services import postgresql_database

USERS, STUDIES = 20, 5


@dataclass
class Tally:
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    outcomes: list[str] = field(default_factory=list)
    acknowledged: list[tuple[int, str]] = field(default_factory=list)


def add_users(url: str) -> list[str]:
    with closing(Runtime(Settings(database_url=url))) as runtime:
        context = Context(runtime, COMMAND_LINE)
        added = [users.add_user(context, f"user{at}", new_secret(), seat=(1, Role.ANALYST)) for at in range(USERS)]
        return [tokens.issue_token(context, user.id, "Benchmark", 1, None, 1).secret for user in added]


def work(client: httpx.Client, user: int, sections: list[str], pause: float, until: float, tally: Tally) -> None:
    study, chance = user % STUDIES + 1, random.Random(user)

    def timed(name: str, method: str, path: str, body: object = None) -> httpx.Response | None:
        started = time.perf_counter()
        try:
            answer = client.request(method, path, json=body)
        except httpx.TransportError:
            tally.outcomes.append("error")
            return None
        tally.seconds[name].append(time.perf_counter() - started)
        tally.outcomes.append({200: "ok", 409: "conflict"}.get(answer.status_code, "error"))
        return answer if answer.is_success else None

    page = f"/studies/{study}"
    while time.monotonic() < until:
        for name, path in ("page", page), ("page", page + chance.choice(sections)), ("result", f"{API}{page}/result"):
            time.sleep(pause * chance.uniform(0, 2))
            timed(name, "GET", path)
        seen = timed("study", "GET", f"{API}{page}")
        time.sleep(pause * chance.uniform(0, 2))
        if seen:
            line = f"{user}-{seen.json()['latest_revision']}"
            changes = {"commentary": f"{seen.json()['assumptions']['commentary']}\n{line}"}
            body = {"base_revision": seen.json()["latest_revision"], "changes": changes}
            if timed("edit", "PATCH", f"{API}{page}/assumptions", body):
                tally.acknowledged.append((study, line))


def measure(name: str, url: str, processes: int, pause: float, seconds: float) -> None:
    with Server(url, options=("--processes", str(processes)), log=subprocess.DEVNULL) as server:
        bearers = ({"Authorization": f"Bearer {token}"} for token in add_users(url))
        clients = [httpx.Client(base_url=server.url, headers=headers, timeout=60) for headers in bearers]
        first = clients[0]
        ok(first.post(f"{API}/examples/reserves"))
        for _ in range(STUDIES - 1):
            ok(first.post(f"{API}/studies/1/copies", json={}))
        sections = sorted(set(re.findall(r'"/studies/1(/exhibits/[^"#]+)"', first.get("/studies/1").text)))
        for client in clients:  # each process imports its libraries and compiles its templates once
            client.get(f"/studies/1{sections[0]}").raise_for_status()
            client.get("/studies/1").raise_for_status()
        alone = statistics.median(first.get("/studies/1").elapsed.total_seconds() for _ in range(11))

        tally, until = Tally(), time.monotonic() + seconds
        with ThreadPoolExecutor(USERS) as pool:
            list(pool.map(lambda user: work(clients[user], user, sections, pause, until, tally), range(USERS)))
        kept = {id: ok(first.get(f"{API}/studies/{id}"))["assumptions"]["commentary"] for id in range(1, STUDIES + 1)}

    def p95(times: list[float]) -> str:
        return f"{statistics.quantiles(times, n=20, method='inclusive')[-1] * 1000:.0f} ms"

    lost = sum(line not in kept[study].split() for study, line in tally.acknowledged)
    outcomes, every = Counter(tally.outcomes), [each for times in tally.seconds.values() for each in times]
    print(
        f"{name}: {len(tally.outcomes):,} requests, {outcomes['error']} errors, {len(tally.acknowledged)} edits, "
        f"{outcomes['conflict']} conflicts, {lost} lost; 95th percentile {p95(every)} (target 500 ms), "
        f"median {statistics.median(every) * 1000:.0f} ms; one user's page {alone * 1000:.0f} ms"
    )
    print("  95th percentiles:", ", ".join(f"{kind} {p95(times)}" for kind, times in tally.seconds.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--processes", type=int, default=2, help="web processes")
    parser.add_argument("--pause", type=float, default=1, help="mean seconds between a user's actions; 0 saturates")
    parser.add_argument("--seconds", type=float, default=30)
    options = vars(parser.parse_args())
    print(f"{USERS} users;", ", ".join(f"{name} {value:g}" for name, value in options.items()))
    with tempfile.TemporaryDirectory() as folder:
        measure("SQLite", f"sqlite:///{folder}/benchmark.sqlite3", **options)
    with postgresql_database() as url:
        measure("PostgreSQL", url, **options)


if __name__ == "__main__":
    main()
