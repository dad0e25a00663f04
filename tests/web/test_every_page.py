import re

import pytest

from app.services.uploads.examples import INDUSTRY, list_examples
from tests.support.crawl import crawl, load_example


@pytest.mark.parametrize("example", [each.name for each in list_examples() if each.name != INDUSTRY])
def test_every_link_opens_a_page_without_a_stray_value(client, example):
    study = load_example(client, example)
    pages = dict(crawl(client))
    assert f"/studies/{study}/assumptions" in pages
    for url, response in pages.items():
        assert response.status_code == 200, url
        assert not re.search(r">\s*(None|nan|inf)\s*</(td|th|dd|p|a|span)", response.text), url
