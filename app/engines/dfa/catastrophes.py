"""Catastrophe losses, and what the cover for them pays."""

from dataclasses import dataclass

import numpy as np

from app.engines.dfa.distributions import beta_excess, lognormal_excess
from app.engines.dfa.draws import Draws, Occurrences
from app.engines.dfa.model import Events, Floats, Layer, Model, Treaties


@dataclass(frozen=True, eq=False)
class Catastrophes:
    direct: Floats  # (year, line, trial)
    recovered: Floats  # from the catastrophe cover, after the quota share
    largest: Floats  # (year, trial): the company's direct loss from one event


def simulate_catastrophes(model: Model, draws: Draws) -> Catastrophes:
    shape = len(model.years), len(model.lines), draws.trials
    direct, recovered, largest = np.zeros(shape), np.zeros(shape), np.zeros((shape[0], shape[2]))
    lines = model.events.lines
    for year, (share, treaties) in enumerate(zip(model.events.share, model.treaties_by_year, strict=True)):
        if draws.catastrophes:
            direct[year, lines], recovered[year, lines], largest[year] = _occurred(
                model.events, treaties, draws.catastrophes[year], share
            )
        else:
            retained = share * (1 - treaties.quota_share[lines, None])
            direct[year, lines] = (share @ mean_annual_size(model.events))[:, None]
            recovered[year, lines] = _mean_recovered(model.events, treaties.catastrophe, retained)[:, None]
            largest[year] = np.nan if model.events.rate.any() else 0
        if np.isfinite(annual_limit := treaties.catastrophe.annual_limit):
            recovered[year] *= annual_limit / np.maximum(recovered[year].sum(axis=0), annual_limit)
    return Catastrophes(direct, recovered, largest)


def mean_annual_size(events: Events) -> Floats:
    return events.rate * (events.floor + events.mean)


def _occurred(
    events: Events, treaties: Treaties, occurred: Occurrences, share: Floats
) -> tuple[Floats, Floats, Floats]:
    """Direct losses and recoveries by line, and the largest event. The layer applies to an event's lines together."""
    trials, cover = len(occurred.bounds) - 1, treaties.catastrophe
    direct, recovered, largest = np.zeros((len(share), trials)), np.zeros((len(share), trials)), np.zeros(trials)
    if not len(occurred.sort):
        return direct, recovered, largest
    losses = share.take(occurred.sort, axis=1, mode="clip")
    losses *= occurred.size
    whole, struck = losses.sum(axis=0), np.flatnonzero(np.diff(occurred.bounds))
    direct[:, struck] = np.add.reduceat(losses, occurred.bounds[struck], axis=1)
    largest[struck] = np.maximum.reduceat(whole, occurred.bounds[struck])
    if cover.limit:
        large = np.flatnonzero(whole > cover.attachment)
        retained = losses[:, large] * (1 - treaties.quota_share[events.lines, None])
        subject, trial = retained.sum(axis=0), np.searchsorted(occurred.bounds, large, side="right") - 1
        paid = np.clip(subject - cover.attachment, 0, cover.limit) / np.maximum(subject, 1e-300)
        recovered[:] = [np.bincount(trial, paid * each, trials) for each in retained]
    return direct, recovered, largest


def _mean_recovered(events: Events, cover: Layer, retained: Floats) -> Floats:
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
