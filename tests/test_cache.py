import gc
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from app.cache import MEGABYTE, WORKINGS, Cache, bytes_of, forget_all
from app.exhibits.build import Part
from app.ingest.reader import read
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.kind import run
from tests.support.monthly import monthly_triangle


def test_people_who_open_one_study_at_once_compute_it_once():
    recent, made = Cache(2), []

    def make():
        made.append(object())
        time.sleep(0.05)
        return made[-1]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: recent.get("key", make), range(4))) == made * 4


def test_large_values_push_out_more_of_the_older_ones():
    recent = Cache(5, len)
    for text in ("a", "bb", "ccc"):
        recent.put(text, text)
    assert [recent.get(text, str) for text in ("ccc", "bb", "a")] == ["ccc", "bb", ""]
    recent.put("vast", "x" * 9)
    assert [recent.get(key, str) for key in ("vast", "bb")] == ["x" * 9, ""]


def test_a_piece_that_several_values_hold_counts_once_and_until_the_last_has_gone():
    shared, own, other = (SimpleNamespace(nbytes=size * MEGABYTE) for size in (6, 1, 8))
    recent = Cache(10 * MEGABYTE, bytes_of)
    recent.put("first", Part([shared]))
    recent.put("second", Part([shared, own]), guess=5 * MEGABYTE)
    recent.put("nothing", None, guess=5 * MEGABYTE)
    assert recent.used // MEGABYTE == 7
    assert recent.find("second")
    assert recent.find("first")
    recent.put("third", Part([other]))
    assert (recent.find("first"), recent.find("second"), recent.used // MEGABYTE) == (None, None, 8)


def test_edits_of_a_monthly_triangle_keep_no_more_than_the_bound_and_reuse_what_they_leave_alone(monkeypatch):
    data, bound = read([monthly_triangle(36)]), 9 * MEGABYTE

    def edited(number):
        return run(data, ReserveAssumptions(net={"paid": {"ages": {3: {"factor": 1.3 + number / 100}}}}))

    edited(0)  # loads the libraries
    forget_all()
    monkeypatch.setattr(WORKINGS, "size", bound)
    tracemalloc.start()
    try:
        untouched = edited(1).exhibit("net_incurred")
        for number in range(2, 8):
            assert edited(number).exhibit("net_incurred") is untouched
        gc.collect()
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert bound / 2 < held < bound
