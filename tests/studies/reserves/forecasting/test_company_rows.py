import json
from dataclasses import replace

import pytest

from app.ingest.reader import read
from app.studies.company.kind import KIND
from app.studies.reserves.forecasting.listing import COMPANY_RANKING, listed_rows, render_screen
from app.studies.reserves.forecasting.screen import screen
from tests.studies.company.test_lines_together import changed, printed, statement
from tests.support.market import STATE_FARM, market


def test_the_command_adds_up_each_companys_lines(cli, tmp_path):
    (path := tmp_path / "market.csv").write_bytes(market(STATE_FARM, "7080").content)
    lines, companies = (
        json.loads(cli("screen", path, "--by", by, "--format", "json")[1]) for by in ("line", "company")
    )
    assert len(companies) == 2
    for company in companies:
        own = [each for each in lines if each["company_code"] == company["company_code"] and not each["reason"]]
        for name in ("carried_reserve", "horizon_paid", "benchmark_reserve", "suggested_reserve"):
            assert company[name] == pytest.approx(sum(each[name] for each in own))
        middle, high = (company["horizon_paid_percentiles"][at] for at in (49, 94))
        assert middle == pytest.approx(company["horizon_paid"])
        assert middle < high < sum(each["horizon_paid_percentiles"][94] for each in own)


def test_a_statement_is_set_against_its_surplus_and_its_summary_is_not_counted_twice():
    data = changed("wkcomp", lambda value: None)
    others = read([market(STATE_FARM)]).statements
    rows = listed_rows(replace(data, statements=(*others, *data.statements)), None, COMPANY_RANKING)
    whole = KIND.run(data, KIND.assumptions()).summary
    assert [row.surplus for row in rows] == [printed("surplus"), None]
    assert rows[0].carried_reserve == KIND.run(statement(), KIND.assumptions()).summary["net_carried_reserve"]
    assert rows[0].suggested_reserve == pytest.approx(whole["net_indicated_reserve"])
    gap = whole["net_carried_reserve"] - whole["net_benchmark_reserve"]
    assert rows[0].redundancy_to_surplus == pytest.approx(gap / printed("surplus"))
    for format in ("table", "csv"):
        assert b"ndicated" not in render_screen(rows, format)


def test_cutting_booked_ibnr_moves_the_benchmark_but_not_its_twin_and_is_flagged():
    [filed] = read([market(STATE_FARM, lines=("othliab",))]).statements
    bulk = {each.origin: each.value for each in filed.values if each.part == "bulk" and each.evaluation == 200712}

    def cut(value):
        is_latest = value.part in ("bulk", "incurred") and value.evaluation == 200712
        return value._replace(value=value.value - 0.9 * bulk[value.origin]) if is_latest else value

    whole, weakened = screen([[filed], [replace(filed, values=tuple(map(cut, filed.values)))]])
    assert weakened.benchmark_reserve < whole.benchmark_reserve
    assert weakened.benchmark_without_ibnr == pytest.approx(whole.benchmark_without_ibnr)
    assert (whole.ibnr_flag, weakened.ibnr_flag) == (False, True)
