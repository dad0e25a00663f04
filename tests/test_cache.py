import time
from concurrent.futures import ThreadPoolExecutor

from app.cache import Cache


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
