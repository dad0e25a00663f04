"""Selections and what follows from them. Expected figures are worked by hand."""

import random
from dataclasses import replace

import pytest

from app.data.dataset import Dataset
from app.exhibits.formulas import references
from app.findings import InputError
from app.studies.assumptions import from_toml, to_toml, validate
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.kind import KIND
from tests.support.books import finding, ham, reviewed, sample, triangles

PAID = [[100, 150, 180], [200, 300], [400]]  # ultimates 180, 360 and 720
REPORTED = [[160, 200, 200], [320, 400], [600]]  # 200, 400 and 750
BOOK = triangles(paid_net=PAID, reported_net=REPORTED, premium_net=[[300], [600], [1000]])
RICH = {
    "paid": {
        "average": "median",
        "ages": {
            24: {"factor": 1.2, "reason": "Typed"},
            36: {"average": "geometric", "latest": 3, "drop_high_low": True},
        },
        "excluded_ratios": [{"origin": "2001", "age": 12, "reason": "A large loss"}],
        "excluded_diagonals": [{"year": 2003}],
        "tail": {"method": "weibull"},
    },
    "incurred": {"tail": {"method": "bondy"}},
    "weights": {"paid": 1, "bf_incurred": 2, "cape_cod_paid": 1, "case_outstanding": 0},
    "origins": {"2001": {"ultimate": 500}, "2002": {"weights": {"benktander_paid": 1}, "expected_loss_ratio": 0.6}},
    "cape_cod_trend": 0.04,
    "cape_cod_decay": 0.75,
}


def column(result, exhibit, key):
    return [row.values.get(key) for row in result.exhibit(exhibit).rows if row.kind == "body"]


@pytest.mark.parametrize(
    ("average", "factor"), [("volume", 3), ("simple", 11 / 3), ("geometric", 16 ** (1 / 3)), ("median", 2)]
)
def test_each_average(average, factor):
    data = triangles(paid_net=[[100, 100], [100, 200], [50, 400], [0, 50], [1]])
    assert reviewed(data, net={"paid": {"average": average}}).exhibit("net_paid_factors").value(
        "selected", "12"
    ) == pytest.approx(factor)


def test_weights_and_an_override_give_the_ultimate_ibnr_and_unpaid():
    origins = {"2001": {"ultimate": 210, "reason": "One claim is open"}, "2003": {"weights": {"bf_paid": 1}}}
    result = reviewed(BOOK, net={"weights": {"paid": 1, "incurred": 3}, "expected_loss_ratio": 0.9, "origins": origins})
    assert column(result, "net_ibnr", "selected") == pytest.approx([210, 390, 400 + 900 * (1 - 1 / 1.8)])
    assert column(result, "net_ibnr", "ibnr") == pytest.approx([10, -10, 200])
    assert result.summary["net_indicated_reserve"] == pytest.approx(30 + 90 + 400)
    assert result.summary["net_mean_ultimate"] == pytest.approx(1305)
    override = next(each for each in result.selections if each.label == "Net ultimate, 2001")
    assert (override.selected, override.computed, override.reason) == (210, 195, "One claim is open")


def test_typed_figures_are_live_and_the_selections_survive_toml():
    result, assumptions = reviewed(BOOK, net=RICH), ReserveAssumptions(net=RICH)
    assert validate(KIND, from_toml(to_toml(assumptions))) == assumptions
    formulas = (
        exhibit.formula(row, each) or ""
        for exhibit in result.exhibits
        for row in exhibit.rows
        for each in exhibit.columns
    )
    read = {each.column for formula in formulas for each in references(formula) if each.target == "assumption"}
    live = [
        "paid.ages.24.factor",
        "weights.bf_incurred",
        "origins.2001.ultimate",
        "origins.2002.weights.benktander_paid",
        "cape_cod_decay",
    ]
    assert {f"net.{path}" for path in live} <= read


def test_what_the_data_lacks_is_said():
    net = {
        "weights": {"paid": 1, "bf_paid": 1},
        "origins": {"1950": {"ultimate": 1}},
        "paid": {"ages": {99: {"factor": 2}}},
    }
    result = reviewed(triangles(paid_net=PAID), net=net)
    assert result.summary["net_selected_ultimate"] == pytest.approx(1260)
    assert "premium" in finding(result, "method-unavailable").message
    assert sum(each.code == "selection-unused" for each in result.findings) == 2
    assert "cannot be estimated" in reviewed(triangles(paid_net=PAID), net={"weights": {"bf_paid": 1}}).verdict


@pytest.mark.parametrize(
    ("net", "field"),
    [
        ({"weights": {"astrology": 1}}, "net.weights"),
        ({"weights": {"paid": 0}}, "net"),
        ({"paid": {"ages": {"12": {"factor": 0}}}}, "net.paid.ages.12.factor"),
        ({"paid": {"tail": {"method": "constant"}}}, "net.paid.tail"),
        ({"paid": {"tail": {"method": "industry"}}}, "net.paid.tail.line"),
    ],
)
def test_an_impossible_selection_is_refused_by_its_path(net, field):
    with pytest.raises(InputError) as raised:
        KIND.run(BOOK, validate(KIND, {"net": net}))
    assert raised.value.findings[0].field == field


def test_the_payout_follows_the_pattern_and_is_discounted_to_mid_year():
    """With a tail of 1.1 over two years, 18, 36 and 72 are left at the last age."""
    payout = {"tail_years": 2, "discount_curve": [0.02, 0.04]}
    result = reviewed(triangles(paid_net=PAID), net={"paid": {"tail": {"factor": 1.1}}}, payout=payout)
    payments = [9 + 60 + 200, 9 + 18 + 120, 18 + 36, 36]
    assert column(result, "net_payments", "payments") == pytest.approx(payments)
    assert [row.label for row in result.exhibit("net_payments").rows[:2]] == ["2004", "2005"]
    value = payments[0] / 1.02**0.5 + sum(each / 1.04 ** (at + 1.5) for at, each in enumerate(payments[1:]))
    assert result.summary["net_discounted_reserve"] == pytest.approx(value)
    assert result.summary["net_run_off"]["share_paid"] == pytest.approx([1 / 1.98, 1 / 1.32, 1 / 1.1])


CARRIED = [[190, 195, 200], [380, 420], [700]]
HELD = triangles(paid_net=PAID, reported_net=REPORTED, carried_net=CARRIED, premium_net=[[300], [600], [1000]])


def test_adjusting_expense_by_paid_to_paid_and_kittel():
    """2003 paid 530 and incurred 745. Case reserves are 320, and IBNR 1,305 − 1,200 + 70 for the paid tail."""
    result = reviewed(HELD, adjusting={"years": 1, "paid": {2003: 53}})
    base = 175 + 320 / 2
    assert result.summary["adjusting_unpaid_paid_to_paid"] == pytest.approx(0.1 * base)
    assert result.summary["adjusting_unpaid_kittel"] == pytest.approx(53 / 637.5 * base)


def test_adjusting_expense_comes_from_successive_part_1s_or_from_one():
    def paid_by(year):
        held = (each for statement in ham().statements for each in statement.values)
        return sum(each.value for each in held if (each.item, each.evaluation) == ("aoe_paid", year * 100 + 12))

    assert reviewed(ham()).exhibit("adjusting_ratios").value("2001", "expense") == paid_by(2001) - paid_by(2000)
    alone = reviewed(Dataset(ham().statements[-1:])).exhibit("adjusting_ratios")
    assert alone.value("total", "paid_to_paid") == pytest.approx(paid_by(2001) / 167_767)


def test_iris_ratios():
    """Reserves were 90, 225 and 440. They developed by 10 over two years and 45 over one."""
    result = reviewed(HELD, surplus={2001: 100, 2002: 150, 2003: 200})
    deficiency = (100 / 300 + 270 / 600) / 2 * 1000 - 440
    assert [result.summary[f"iris_{each}"] for each in (11, 12, 13)] == pytest.approx([0.3, 0.1, deficiency / 200])
    assert "ratio 11" in finding(result, "iris-unusual").message
    assert reviewed(HELD, surplus={2003: 200}).summary["iris_11"] is None


def test_ranges_are_recentred_and_place_the_carried_reserve():
    result = reviewed(ham(), net={"origins": {"2001": {"ultimate": 30_000}}})
    ranges = result.exhibit("net_range")
    for key in ("mack_paid", "bootstrap"):
        own, moved = ranges.row(key).values, ranges.row(f"{key}_recentred").values
        assert (moved["mean"], moved["error"]) == pytest.approx((result.summary["net_indicated_reserve"], own["error"]))
        assert own["p25"] < own["carried"] < own["p75"]
        assert moved["carried_at"] < 0.01 < 0.25 < own["carried_at"] < 0.75


def test_an_erratic_triangle_is_said_to_unsettle_the_bootstrap():
    erratic = triangles(paid_net=[[2, 300, 250, 600, 590], [40, 30, 700, 650], [1, 500, 520], [5, 9], [3]])
    assert (
        finding(reviewed(erratic), "unstable-bootstrap").message == reviewed(erratic).exhibit("net_bootstrap").caution
    )
    assert "unstable-bootstrap" not in {each.code for each in reviewed(sample("genins.csv")).findings}


def test_hams_net_pattern_is_called_unfit_for_gross():
    assert "understate" in finding(reviewed(ham()), "net-pattern-unfit").message


def test_the_bridge_separates_experience_patterns_and_selections():
    """At 2002 the factor was 1.5 and the ultimates 150 and 300. Then 2001 paid 30 more, and 2002 paid 140, not 100."""
    data = triangles(paid_net=[[100, 150, 180], [200, 340], [400]])
    prior = {"valuation": 200212, "ultimates": {"net": {"2001": 145}}}
    result = reviewed(data, prior=prior, net={"paid": {"tail": {"factor": 1.1}}})
    steps = {
        "prior": 445,
        "restated": 5,
        "experience": 70,
        "patterns": 68,
        "selections": 58.8,
        "new": 400 * 490 / 300 * 1.32,
    }
    assert result.exhibit("net_bridge").rows[-1].values == pytest.approx(steps | {"current": sum(steps.values())})
    assert result.summary["net_bridge_current"] == pytest.approx(result.summary["net_selected_ultimate"])
    assert (result.summary["net_paid_expected"], result.summary["net_paid_actual"]) == pytest.approx((100, 170))


def test_a_typed_tail_is_questioned_when_the_triangle_grows_an_age():
    net = {"paid": {"tail": {"factor": 1.1}}}
    result = reviewed(triangles(paid_net=PAID), prior={"valuation": 200212, "net": net}, net=net)
    assert "after 24 months" in finding(result, "stale-tail").message


def test_a_loss_ratio_given_in_points_is_flagged():
    assert "6,500%" in finding(reviewed(BOOK, net={"expected_loss_ratio": 65}), "implausible-loss-ratio").message


def test_an_origin_that_leaves_the_statement_leaves_through_the_bridge():
    earlier, later = triangles(paid_net=[[100, 150], [200]]), triangles(first_origin=2002, paid_net=[[200, 300], [400]])
    totals = (
        reviewed(Dataset(earlier.statements + later.statements), prior={"valuation": 200212})
        .exhibit("net_bridge")
        .rows[-1]
        .values
    )
    assert totals == pytest.approx(
        {"prior": 450, "experience": 0, "patterns": 0, "selections": 0, "new": 600, "retired": -150, "current": 900}
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(60))
def test_formulas_hold_under_selections_on_awkward_books(seed):
    chance = random.Random(seed)
    size, odd, months = chance.randint(2, 6), chance.choice([0, 0.1, 0.4]), chance.choice([0, 0, 4, 9])

    def rows():
        amounts = ([chance.randint(1, 900) * lag for lag in range(1, size - at + 1)] for at in range(size))
        return [[chance.choice([0, None, -5]) if chance.random() < odd else each for each in row] for row in amounts]

    items = ["paid_net", *chance.sample(["reported_net", "carried_net", "premium_net", "claims_reported"], 3)]
    [statement] = triangles(**{item: rows() for item in items}).statements
    last = statement.valuation
    values = tuple(
        each._replace(evaluation=last - months) if each.evaluation == last else each for each in statement.values
    )
    data = Dataset((replace(statement, valuation=last - months, values=values),))
    given = {"surplus": {last // 100: 900}, "payout": {"discount_rate": 0.03}, "adjusting": {"paid": {last // 100: 9}}}
    result = reviewed(
        data, net=chance.choice([RICH, {}]), prior={"valuation": last - 100}, ranges={"draws": 100}, **given
    )
    assert "nan" not in " ".join([result.verdict, *map(str, result.findings)]).split()
    assert {each.exhibit for each in result.findings} <= {None, *(each.key for each in result.exhibits)}
