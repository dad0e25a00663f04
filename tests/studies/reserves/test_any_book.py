"""Whatever a book lacks, its review is a result whose formulas hold, or a refusal with a reason."""

import random
from dataclasses import replace

import pytest

from app.data.dataset import Dataset
from app.findings import InputError
from tests.support.books import ham, reviewed, triangles

pytestmark = pytest.mark.filterwarnings("error")

MEASURES = ("paid", "reported", "case", "bulk", "carried", "premium")
ITEMS = [f"{measure}_{basis}" for measure in MEASURES for basis in ("net", "gross", "ceded")]
ITEMS += ["claims_reported", "claims_closed", "claims_outstanding"] * 3


def random_triangles(chance):
    size, missing, odd = chance.randint(1, 6), chance.choice([0, 0, 0.1, 0.5]), chance.choice([0, 0.1, 0.6])

    def amount():
        if chance.random() < missing:
            return None
        return chance.choice([0, 0, -7.5]) if chance.random() < odd else chance.randint(1, 900) / 4

    def rows():
        return [[amount() for _ in range(size - origin)] for origin in range(size)]

    chosen = {item: rows() for item in chance.sample(ITEMS, chance.randint(1, 12))}
    return triangles(step=chance.choice([12, 12, 3]), **chosen, exposure=[[1]])


def thinned_statements(chance):
    items = sorted({value.item for each in ham().statements for value in each.values})
    dropped, missing = chance.sample(items, chance.randint(0, 8)), chance.choice([0, 0.02, 0.3])
    return Dataset(
        tuple(
            replace(each, values=tuple(v for v in each.values if v.item not in dropped and chance.random() >= missing))
            for each in chance.sample(ham().statements, chance.randint(1, 10))
        )
    )


@pytest.mark.parametrize(("make", "count"), [(random_triangles, 250), (thinned_statements, 40)])
def test_a_review_or_a_reason(make, count):
    answered = 0
    for seed in range(count):
        try:
            result = reviewed(make(random.Random(seed)), ranges={"draws": 100})
        except InputError:
            continue
        answered += 1
        assert "nan" not in " ".join([result.verdict, *result.caveats, *map(str, result.findings)]).split(), seed
        keys = {exhibit.key for exhibit in result.exhibits}
        assert {each.exhibit for each in (*result.findings, *result.charts)} <= {*keys, None}, seed
    assert answered > count / 2
