import time
from concurrent.futures import ThreadPoolExecutor

from app.services.context import Recent


def test_people_who_open_one_study_at_once_compute_it_once():
    recent, made = Recent(2), []

    def make():
        made.append(object())
        time.sleep(0.05)
        return made[-1]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: recent.get("key", make), range(4))) == made * 4
