"""The example insurer, and one small enough to project by hand."""

from functools import cache
from typing import get_args

from app.engines.dfa.model import Source
from app.engines.dfa.projection import project_chunk
from app.ingest.reader import read
from app.resources import chainladder_sample
from app.studies.assumptions import validate, with_changes
from app.studies.dfa.inputs.setup import setup_of
from app.studies.dfa.kind import KIND
from app.studies.running import run_study
from tests.support.files import EXAMPLES, files_in, text_file

SOURCES = get_args(Source)
AGES_HEADER = "line,age,exposures,rate,renewal_ratio,share_earned,frequency,frequency_sd,severity,severity_sd"
# 1,000 policies at 1,000 with a 60% loss ratio and 20% commission, on 2,000,000 of idle cash: surplus is 1,100,000.
SMALL = {
    "lines": "line,opening_phase,inflation_intercept,inflation_slope,inflation_sd,commission,catastrophe_share\n"
    "Auto,flat,0,0,0,0.2,1",
    "business": f"{AGES_HEADER}\n"
    "Auto,new,200,1000,0.5,0.5,0.1,0.01,6000,600\n"
    "Auto,first_renewal,100,1000,0.7,0.5,0.1,0.01,6000,600\n"
    "Auto,later_renewal,700,1000,0.9,0.5,0.1,0.01,6000,600",
    "reserves": "line,reserve\nAuto,400000",
    "payout": "line,development_year,share_paid\nAuto,1,0.5\nAuto,2,0.3\nAuto,3,0.2",
    "investments": "class,type,statutory_value,income_yield\nCash,cash,2000000,0",
}
SMALL_ASSUMPTIONS = {
    "run": {"first_year": 2030, "years": 3, "trials": 1},
    "random": dict.fromkeys(SOURCES, False),
    "cycle": {"phases": ["flat"], "transition": [[1]], "price_shift": [0], "growth_slope": [0]},
    "interest": {"volatility": 0},
    "tax": {"rate": 0},
}


def _files(tables):
    return [text_file(f"{name}.csv", text) for name, text in tables.items() if text]


@cache
def _example_data(**tables):
    files = {file.name: file for file in [*files_in(EXAMPLES / "dfa"), *_files(tables)]}
    return read(list(files.values()), KIND.tables)


def example(changes=None, **tables):
    """Its setup, with assumptions changed by dotted path and tables replaced by CSV text."""
    data = _example_data(**tables)
    return setup_of(data, validate(KIND, with_changes(data.assumptions, changes or {})))


def small(changes=None, **tables):
    data = read(_files(SMALL | tables), KIND.tables)
    return setup_of(data, validate(KIND, with_changes(SMALL_ASSUMPTIONS, changes or {})))


def steady(changes=None, claims=(0.1, 6500), **tables):
    """10,000,000 of premium at a 65% loss ratio and 25% commission, on 15,000,000 of cash at 4%. It is invented."""
    ages = {"new": 2000, "first_renewal": 1600, "later_renewal": 6400}
    rows = (f"GL,{age},{count},1000,0.8,0.5,{claims[0]},0,{claims[1]},0" for age, count in ages.items())
    own = {
        "lines": "line,opening_phase,inflation_intercept,inflation_slope,inflation_sd,commission\n"
        "GL,mature_soft,0,0,0,0.25",
        "business": "\n".join([AGES_HEADER, *rows]),
        "reserves": "line,reserve\nGL,4550000",
        "payout": SMALL["payout"].replace("Auto", "GL"),
        "investments": "class,type,statutory_value,income_yield\nCash,cash,15000000,0.04",
    }
    given = {"run": {"first_year": 2026, "trials": 50}, "cycle": {"price_shift": [0] * 4, "growth_slope": [0] * 4}}
    return setup_of(read(_files(own | tables), KIND.tables), validate(KIND, with_changes(given, changes or {})))


def projected(setup):
    """Its first chunk."""
    return project_chunk(setup.model, 0, setup.given.run.trials)


def path_of(setup, output):
    """An output's years in the first trial."""
    return projected(setup).company[output][:, 0].tolist()


def result(setup):
    return run_study(KIND, setup.inputs.data, setup.given)


@cache
def schedule_p_of(code):
    """One insurer's rows of the CAS loss reserve database."""
    header, *lines = chainladder_sample("clrd2025.csv").read_text().splitlines()
    return text_file("schedule-p.csv", "\n".join([header, *(line for line in lines if line.startswith(f"{code},"))]))
