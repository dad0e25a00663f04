"""Illustrative health plans, seeded, whose unpaid claims are known."""

from dataclasses import dataclass

import numpy as np

from app.data.statements import Statement, StatementValue, from_month_index
from app.studies.reserves.analysis import position_of
from app.studies.reserves.answer.line import answer_of
from app.studies.reserves.assumptions import ReserveAssumptions
from app.studies.reserves.data.book import assemble_book
from app.studies.reserves.selections.suggested import suggest

LAGS = 13


@dataclass
class Plan:
    first: int  # month index
    members: np.ndarray
    payments: np.ndarray  # by incurred month and lag, those still to come included

    @property
    def known(self):
        return np.add.outer(np.arange(len(self.members)), np.arange(LAGS)) < len(self.members)

    @property
    def unpaid(self):
        return self.payments[~self.known].sum()

    def month(self, at):
        return "{}-{:02}".format(*divmod(from_month_index(self.first + at), 100))

    def statement(self):
        paid, months = self.payments.cumsum(axis=1).tolist(), len(self.members)
        names, dates = (
            [self.month(at) for at in range(months)],
            [from_month_index(self.first + at) for at in range(months)],
        )
        cells = np.argwhere(self.known).tolist()
        values = [
            StatementValue("triangle", "paid_net", names[at], dates[at + lag], paid[at][lag]) for at, lag in cells
        ]
        values += [
            StatementValue("triangle", "exposure", *each)
            for each in zip(names, dates, self.members.tolist(), strict=True)
        ]
        return Statement("plan", "Plan", "unspecified", dates[-1], "triangle", tuple(values))


def plan(seed):
    """Plans differ in age, size, trend, season, speed and noise. Half drift in cost, and half have backlogs."""
    random = np.random.default_rng(seed)
    months, first = random.choice([24, 36, 48]), 2021 * 12 + int(random.integers(12))
    at = np.arange(months)
    members = np.round(np.exp(random.uniform(8, 11.5)) * (1 + random.uniform(-0.005, 0.01)) ** at)
    season = random.uniform(0, 0.08) * np.cos(2 * np.pi * (at / 12 + random.random()))
    drift = random.normal(0, random.choice([0, 0.008]), months).cumsum()
    noise = random.normal(0, random.uniform(0.01, 0.05), months)
    incurred = members * 420 * (1 + random.uniform(0.02, 0.1)) ** (at / 12) * np.exp(season + drift + noise)
    first_share, second, decay = random.uniform(0.05, 0.3), random.uniform(0.35, 0.55), random.uniform(0.4, 0.6)
    later = decay ** np.arange(LAGS - 2)
    shares = np.array([first_share, second, *(later / later.sum() * (1 - first_share - second))])
    scatter = np.array([random.uniform(0.1, 0.35), *[random.uniform(0.04, 0.15)] * (LAGS - 1)])
    backlog = random.normal(0, random.choice([0, 0.08]), months + LAGS)[np.add.outer(at, np.arange(LAGS))]
    shares = shares * np.exp(random.normal(0, scatter, (months, LAGS)) + backlog)
    return Plan(first, members, np.round(incurred[:, None] * shares / shares.sum(axis=1, keepdims=True)))


def scores(seeds, assumptions=None):
    """By plan: the errors of completion factors and of the suggested reserve, and whether its 90% range held."""
    rows = []
    for each in map(plan, seeds):
        book = assemble_book([each.statement()])
        position = position_of(book, "net", suggest(book, assumptions or ReserveAssumptions()))
        answer, completed = answer_of(position), position.reserve_for(position.ultimate("paid"))
        held = answer.percentiles[4] <= each.unpaid <= answer.percentiles[94]
        rows.append((abs(completed / each.unpaid - 1), abs(answer.indicated / each.unpaid - 1), held))
    return np.array(rows)


if __name__ == "__main__":
    for start in (0, 10_000):
        completed, suggested, held = scores(range(start, start + 100)).mean(axis=0)
        print(f"Seeds from {start}: completion factors {completed:.1%}, suggested {suggested:.1%}, held {held:.0%}")
