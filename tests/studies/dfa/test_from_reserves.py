import pytest

from app.exhibits.model import Result
from app.findings import InputError
from app.studies.dfa.from_reserves import Taking, take
from tests.support.insurers import small


def review(basis="net", **changes):
    halves = [("2028H2", 2028, 1), ("2029H1", 2029, 2), ("2029H2", 2029, 4)]
    run_off = {
        "valuation": 202912,
        "ages": [6, 12, 18],
        "share_paid": [0.2, 0.6, 0.9],
        "prior": 0.5,
        "origins": [{"origin": name, "year": year, "indicated": unpaid, "carried": 1} for name, year, unpaid in halves],
    }
    return Result(
        kind="reserves", title="", verdict="", units="millions", summary={f"{basis}_run_off": run_off | changes}
    )


def test_half_years_become_accident_years_and_the_tail_is_spread():
    taken = take(small({"run.units": "thousands"}), review(), 2, Taking(line="auto", reserves="carried"))
    rows = [(row.accident_year, row.reserve, row.deficiency) for row in taken.reserves]
    assert rows == [(2027, 500, 0), (2028, 1000, 0), (2029, 2000, 4000)]
    # At its first year's end, an accident year's halves are 12 and 6 months old.
    assert taken.payout == pytest.approx([0.4, 0.5, 0.05, 0.05])


def test_a_gross_review_is_flagged_and_an_undefined_pattern_refused():
    assert take(small(), review("gross"), 3, Taking(line="Auto")).findings[0].code == "gross-reserves"
    with pytest.raises(InputError, match="undefined at some age"):
        take(small(), review(share_paid=[None, 0.6, 0.9]), 3, Taking(line="Auto"))
    assert (
        take(small(), review(share_paid=[None, 0.6, 0.9]), 3, Taking(line="Auto", payout=False)).reserve_after == 7.5e6
    )
