"""Catastrophe losses, and what the cover for them pays."""

from dataclasses import dataclass

import numpy as np

from app.engines.dfa.distributions import beta_excess, lognormal_excess
from app.engines.dfa.draws import Draws, Occurrences
from app.engines.dfa.model import Events, Floats, Model


@dataclass(frozen=True, eq=False)
class Catastrophes:
    direct: Floats  # (year, line, trial)
    recovered: Floats  # from the catastrophe cover, after the quota share
    largest: Floats  # (year, trial): the company's direct loss from one event


def simulate_catastrophes(model: Model, draws: Draws) -> Catastrophes:
    shape = len(model.years), len(model.lines), draws.trials
    direct, recovered, largest = np.zeros(shape), np.zeros(shape), np.zeros((shape[0], shape[2]))
    lines = model.events.lines
    for year, share in enumerate(model.events.share):
        retained = share * (1 - model.treaties.quota_share[lines, None])
        if draws.catastrophes:
            occurred = draws.catastrophes[year]
            direct[year, lines], largest[year] = _direct(occurred, share, draws.trials)
            recovered[year, lines] = _recovered(model, occurred, retained, draws.trials)
        else:
            direct[year, lines] = (share @ mean_annual_size(model.events))[:, None]
            recovered[year, lines] = _mean_recovered(model, retained)[:, None]
            largest[year] = np.nan if model.events.rate.any() else 0
    annual_limit = model.treaties.catastrophe.annual_limit
    if np.isfinite(annual_limit):
        recovered *= annual_limit / np.maximum(recovered.sum(axis=1, keepdims=True), annual_limit)
    return Catastrophes(direct, recovered, largest)


def mean_annual_size(events: Events) -> Floats:
    return events.rate * (events.floor + events.mean)


def _direct(occurred: Occurrences, share: Floats, trials: int) -> tuple[Floats, Floats]:
    by_line, largest = np.zeros((len(share), trials)), np.zeros(trials)
    if len(occurred.trial):
        bounds = np.searchsorted(occurred.trial, np.arange(trials + 1))
        struck = np.flatnonzero(np.diff(bounds))
        losses = share.take(occurred.sort, axis=1)
        losses *= occurred.size
        by_line[:, struck] = np.add.reduceat(losses, bounds[struck], axis=1)
        largest[struck] = np.maximum.reduceat(losses.sum(axis=0), bounds[struck])
    return by_line, largest


def _recovered(model: Model, occurred: Occurrences, retained: Floats, trials: int) -> Floats:
    """The layer applies to each event's loss over all lines, and each line gets its part."""
    cover = model.treaties.catastrophe
    loss = retained.sum(axis=0)[occurred.sort] * occurred.size
    hit = np.flatnonzero(loss > cover.attachment)
    paid = np.minimum(loss[hit] - cover.attachment, cover.limit) / loss[hit] * occurred.size[hit]
    by_line = [np.bincount(occurred.trial[hit], paid * each, trials) for each in retained[:, occurred.sort[hit]]]
    return np.array(by_line, float).reshape(len(retained), trials)


def _mean_recovered(model: Model, retained: Floats) -> Floats:
    events, cover = model.events, model.treaties.catastrophe
    if not cover.limit or not events.rate.any():
        return np.zeros(len(retained))
    share = np.maximum(retained.sum(axis=0), 1e-30)
    in_layer = _excess(events, cover.attachment / share) - _excess(events, (cover.attachment + cover.limit) / share)
    return retained @ (events.rate * in_layer)


def _excess(events: Events, size: Floats) -> Floats:
    excess = lognormal_excess(events.mean, events.sd / events.mean, size - events.floor)
    bounded = np.isfinite(events.ceiling)
    ceiling = events.ceiling[bounded]
    excess[bounded] = ceiling * beta_excess(*(each[bounded] / ceiling for each in (events.mean, events.sd, size)))
    return excess
