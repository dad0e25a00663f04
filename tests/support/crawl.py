"""Finds the pages by following links, so that a new page is tested without being listed."""

import html
import re
from collections import Counter

from tests.support.api import API, finished, ok

_LINK = re.compile(r'href="(/[^"#]*)')
_NOT_PAGES = ("/api/", "/assets/", "/docs")


def load_example(client, name):
    """The id of its study, once that has a result."""
    [study_id] = ok(client.post(f"{API}/examples/{name}"))["study_ids"]
    if job := ok(client.get(f"{API}/studies/{study_id}"))["job"]:
        finished(client, job["id"])
    return study_id


def crawl(client, start="/", alike=1):
    """Yields each address and its response. Of those that differ only in numbers, `alike` are visited."""
    waiting, seen, shapes = [start], {start}, Counter()
    while waiting:
        url = waiting.pop(0)
        response = client.get(url)
        yield url, response
        for link in map(html.unescape, _LINK.findall(response.text)):
            shape = re.sub(r"\d+|=[^&]*", "", link)
            if link not in seen and not link.startswith(_NOT_PAGES) and shapes[shape] < alike:
                seen.add(link)
                shapes[shape] += 1
                waiting.append(link)
