"""Catastrophes: the built-in model by focal state, or an outside model's event loss table."""

import numpy as np

from app.engines.dfa.model import Book, Events, Floats
from app.engines.dfa.pricing import compounded
from app.studies.dfa.inputs.business import Footprint
from app.studies.dfa.inputs.reading import BLANK, Inputs, numbers, refusal, refuse_repeats, refuse_where

MOST_EVENTS_A_YEAR, MOST_EVENT_SHARES = 500, 30_000_000


def uses_event_table(inputs: Inputs) -> bool:
    return inputs.given.catastrophe.source == "event_table" and len(inputs.table("event_losses")) > 0


def events(inputs: Inputs, where: Footprint, book: Book) -> Events:
    terms = inputs.given.catastrophe
    totals = book.exposures.sum(axis=-1)
    # A line that is launched later has its catastrophe terms on its first year's book.
    first_book = totals[(totals > 0).argmax(axis=0), np.arange(totals.shape[1])]
    line_index = totals[1:] / np.maximum(first_book, 1e-300)
    # Rounding, and renewals that exceed the plan, move every state of a line alike.
    kept = line_index / np.maximum(compounded(where.growth)[1:], 1e-300)
    # The last "state" stands for the line as a whole, so that BLANK picks it.
    index = np.concatenate([where.state_index * kept[..., None], line_index[..., None]], axis=-1)
    index = index if terms.follows_exposure else np.ones_like(index)
    trend = (1 + terms.trend) ** np.arange(1.0, len(index) + 1)[:, None, None]
    if uses_event_table(inputs):
        return _from_table(inputs, index * trend)
    if terms.events_per_year:
        return _built_in(inputs, np.minimum(where.market_share * index[..., :-1], 1) * trend)
    inputs.note("info", "no-catastrophes", "No catastrophes are modelled.", field="catastrophe.events_per_year")
    nothing = np.zeros(0)
    return Events((), nothing, nothing, nothing, nothing, nothing, np.zeros(0, np.intp), np.zeros((len(index), 0, 0)))


def _line_split(inputs: Inputs) -> Floats:
    table = inputs.table("lines")
    split = numbers(table, "catastrophe_share")
    if not 0 < split.sum() <= 1.005:
        message = f"The lines' shares of catastrophe losses sum to {split.sum():.1%}."
        remedy = "Give the property lines shares that sum to 100% at most."
        raise table.error("catastrophe-split", message, remedy, column="catastrophe_share")
    return split


def _built_in(inputs: Inputs, market_share: Floats) -> Events:
    terms, states = inputs.given.catastrophe, inputs.table("states")
    if not len(states):
        message = "The built-in catastrophe model needs states and market shares."
        raise refusal(
            "catastrophe.events_per_year", message, "Add those tables or an event loss table, or set it to 0."
        )
    rate = _focal_rates(inputs)
    mean = _mean_sizes(inputs, rate) - terms.threshold
    log_sd, split = numbers(states, "log_sd", terms.log_sd), _line_split(inputs)
    lines = np.flatnonzero(split)
    return Events(
        names=inputs.states.names,
        rate=rate,
        floor=np.full_like(rate, terms.threshold),
        mean=mean,
        sd=mean * np.sqrt(np.expm1(log_sd**2)),
        ceiling=np.full_like(rate, np.inf),
        lines=lines,
        share=(market_share * split[:, None])[:, lines] @ _contagion(inputs).T,
    )


def _focal_rates(inputs: Inputs) -> Floats:
    total, given = inputs.given.catastrophe.events_per_year, numbers(inputs.table("states"), "events_per_year", np.nan)
    blank, placed = np.isnan(given), np.nansum(given)
    if placed > total * 1.001 or (not blank.any() and placed < total * 0.999):
        message = f"The states' catastrophes sum to {placed:.6g} a year, against {total:.6g} countrywide."
        raise refusal("catastrophe.events_per_year", message, "Make them agree.")
    return np.where(blank, max(total - placed, 0) / max(int(blank.sum()), 1), given)


def _mean_sizes(inputs: Inputs, rate: Floats) -> Floats:
    """States with no mean of their own make up the countrywide annual loss."""
    terms, states = inputs.given.catastrophe, inputs.table("states")
    given = numbers(states, "mean_event_loss", np.nan)
    message = f"This is no more than the smallest event, {terms.threshold:,.0f}."
    refuse_where(states, given <= terms.threshold, "mean_event_loss", message, "Raise it.")
    if not (events_left := rate[np.isnan(given)].sum()):
        return np.nan_to_num(given, nan=terms.threshold + 1)
    mean = (terms.mean_annual_industry_loss - np.nansum(given * rate)) / events_left
    if mean <= terms.threshold:
        message = f"This leaves a mean event of {mean:,.0f}, no more than the smallest, {terms.threshold:,.0f}."
        raise refusal("catastrophe.mean_annual_industry_loss", message, "Raise it, or lower the number of events.")
    return np.where(np.isnan(given), mean, given)


def _contagion(inputs: Inputs) -> Floats:
    """By focal state, the share of an event's loss in each state."""
    table, count = inputs.table("contagion"), len(inputs.states)
    focal, other = inputs.states.column(table, "focal_state"), inputs.states.column(table, "state")
    refuse_repeats(table, "state", focal, other)
    matrix = np.diag(numbers(inputs.table("states"), "focal_state_share", inputs.given.catastrophe.focal_state_share))
    matrix[focal, other] = numbers(table, "share")
    left = 1 - matrix.sum(axis=1)
    message = "With the focal state's own share, the shares of its events come to more than 100%."
    refuse_where(table, left[focal] < -1e-6, "share", message, "Lower them, or the share in the focal state.")
    return matrix + np.maximum(left, 0)[:, None] / count


def _from_table(inputs: Inputs, index: Floats) -> Events:
    """An event's rows, by line or state, strike together and in proportion."""
    table = inputs.table("event_losses")
    lines, states = inputs.lines.column(table, "line"), inputs.states.column(table, "state")
    names, first, event = np.unique(np.array(table.columns["event"], object), return_index=True, return_inverse=True)
    rate, loss = numbers(table, "rate"), numbers(table, "mean_loss")
    message = "This event has another rate in an earlier row."
    refuse_where(table, ~np.isclose(rate, rate[first][event], atol=0), "rate", message, "Give it one rate.")
    if (total := rate[first].sum()) > MOST_EVENTS_A_YEAR:
        message = f"The rates sum to {total:,.0f} events a year; the most is {MOST_EVENTS_A_YEAR}."
        raise table.error("too-many-events", message, "Give annual rates, not return periods.", column="rate")
    exposed = numbers(table, "exposed_value", np.inf)
    refuse_where(
        table, exposed < loss, "exposed_value", "This is below the mean loss.", "Correct it, or leave it blank."
    )

    deviation = numbers(table, "sd") + numbers(table, "correlated_sd")
    mean, sd, ceiling = (np.bincount(event, each).astype(float) for each in (loss, deviation, exposed))
    mean = np.maximum(mean, 1e-30)
    ceiling = np.where((sd > 1e-6 * mean) & (ceiling > mean), ceiling, np.inf)
    sd = np.where(np.bincount(event, exposed) <= mean, 0, np.minimum(sd, 1e6 * mean))
    widest = 0.999 * np.sqrt(mean * (ceiling - mean))
    if too_wide := int((sd > widest).sum()):
        message = (
            f"{too_wide:,} events have a wider deviation than their exposed value allows, and take the widest it does."
        )
        inputs.note("warning", "event-deviation", message, "Check those events' columns.", table="event_losses")

    split = _line_split(inputs) if BLANK in lines else np.zeros(len(inputs.lines))
    reached = np.union1d(np.flatnonzero(split), lines[lines != BLANK])
    if len(index) * len(reached) * len(mean) > MOST_EVENT_SHARES:
        message = f"Events × lines × years comes to more than {MOST_EVENT_SHARES:,}."
        raise table.error("too-many-events", message, "Merge the smallest events, or project fewer years.")
    share = np.zeros((len(index), len(reached), len(mean)))
    for at, line in enumerate(reached):
        part = np.where(lines == BLANK, split[line] / (split.sum() or 1), lines == line) * loss / mean[event]
        share[:, at] = [np.bincount(event, part * year[states]) for year in index[:, line]]
    return Events(
        names.tolist(), rate[first], np.zeros_like(mean), mean, np.minimum(sd, widest), ceiling, reached, share
    )
