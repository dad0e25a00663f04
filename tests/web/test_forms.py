from typing import Literal

import pytest
from pydantic import Field

from app.findings import InputError
from app.studies.kind import PERCENT, AssumptionGroup
from app.web.forms import build_form, read_form
from app.web.typed import typed_number


class Treaty(AssumptionGroup):
    limit: float
    share: float = Field(default=0.1, json_schema_extra=PERCENT)


class Model(AssumptionGroup):
    rounding: Literal["as_filed", "none"] = "none"
    years: list[int] = Field(default=[1998, 1999])
    loads: dict[str, float] = Field(default={"general": 0.07}, json_schema_extra=PERCENT)
    treaties: list[Treaty] = Field(default=[Treaty(limit=1_000_000)])
    stop_loss: Treaty | None = None


def submit(model, **changes):
    values = model.model_dump(mode="json")
    form = build_form(Model.model_json_schema(), values)
    shown = {field.name: field.text for field in form.every_field()}
    return Model(**read_form(form, values, shown | changes))


def test_an_untouched_form_changes_nothing():
    model = Model(loads={"general": 0.1 + 0.2})
    assert submit(model) == model


def test_each_control_reads_back():
    changes = {"treaties.0.share": "7.25", "treaties.0.limit": "2,500,000", "stop_loss.limit": "5"}
    assert submit(
        Model(), rounding="as_filed", years="2000; 2001", loads="general = 6\ntax = 2.5%", **changes
    ) == Model(
        rounding="as_filed",
        years=[2000, 2001],
        loads={"general": 0.06, "tax": 0.025},
        treaties=[Treaty(limit=2_500_000, share=0.0725)],
        stop_loss=Treaty(limit=5),
    )


def test_clearing_an_optional_group_removes_it():
    assert submit(Model(stop_loss=Treaty(limit=5)), **{"stop_loss.limit": "", "stop_loss.share": ""}).stop_loss is None


def test_a_bad_number_names_its_field():
    with pytest.raises(InputError, match=r"treaties\.0\.limit"):
        submit(Model(), **{"treaties.0.limit": "1,5"})


@pytest.mark.parametrize(("text", "value"), [("(1,200)", -1200), ("5%", 0.05), ("0,125", None), ("nan", None)])
def test_typed_numbers(text, value):
    assert typed_number(text) == value
