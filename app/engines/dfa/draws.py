"""Random numbers.

Each source, line and bond class has a stream of its own, found from the seed, the chunk and its name, and read a year
at a time. So no switch, parameter, added line or longer horizon moves another's numbers. A chunk is always drawn
whole, so a trial is the same however many are run.
"""

import hashlib
from dataclasses import dataclass, field

import numpy as np

from app.engines.dfa.distributions import beta_shapes, lognormal_sigma
from app.engines.dfa.model import Events, Floats, Integers, Model

CHUNK_TRIALS = 1000
ECONOMY_DRAWS, LINE_DRAWS = 3, 9  # normals a year
LARGEST_CLAIMS = 16  # drawn one by one in each line and year
_CELLS = 4096


@dataclass(frozen=True, eq=False)
class Occurrences:
    """One year's catastrophes, in order of trial."""

    bounds: Integers  # where each trial's begin, and then where the last one's end
    sort: Integers
    size: Floats


@dataclass(frozen=True, eq=False)
class Draws:
    economy: Floats  # (year, [interest, inflation, equities], trial)
    lines: Floats  # (year, [inflation, cycle, reserves, 3 frequencies, 3 severities], line, trial)
    defaults: Floats  # (year, bond class, trial): the share of the class that defaults
    catastrophes: tuple[Occurrences, ...]  # by year; empty where they are switched off
    revisions: Floats | None = None  # (year, line, trial): normals for the opening reserves
    # By line, (year, rank, trial): the logs of the largest claims' arrivals, and then a normal for the other claims.
    claims: dict[int, Floats] = field(default_factory=dict)

    @property
    def trials(self) -> int:
        return self.economy.shape[-1]

    def only(self, start: int, stop: int) -> "Draws":
        if (start, stop) == (0, self.trials):
            return self
        years = []
        for year in self.catastrophes:
            kept = slice(year.bounds[start], year.bounds[stop])
            years.append(Occurrences(year.bounds[start : stop + 1] - kept.start, year.sort[kept], year.size[kept]))
        normals = (each[..., start:stop] for each in (self.economy, self.lines, self.defaults))
        economy, lines, defaults = normals
        revisions = None if self.revisions is None else self.revisions[..., start:stop]
        claims = {line: each[..., start:stop] for line, each in self.claims.items()}
        return Draws(economy, lines, defaults, tuple(years), revisions, claims)


def stream(seed: int, chunk: int, name: str) -> np.random.Generator:
    """A name draws the same numbers however its case and spaces are spelled."""
    key = hashlib.blake2b(f"{seed}/{chunk}/{name.casefold().replace(' ', '_')}".encode(), digest_size=16).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(key, "little")))


def draw(model: Model, chunk: int) -> Draws:
    years = len(model.years)
    economy = stream(model.seed, chunk, "economy").standard_normal((years, ECONOMY_DRAWS, CHUNK_TRIALS))
    lines = np.empty((len(model.lines), years, LINE_DRAWS, CHUNK_TRIALS))
    for name, normals in zip(model.lines, lines, strict=True):
        stream(model.seed, chunk, f"line/{name}").standard_normal(out=normals)
    claims = {line: _claims(model, chunk, model.lines[line]) for line in model.drawn_claims or ()}
    others = _defaults(model, chunk), _catastrophes(model, chunk), _revisions(model, chunk)
    return Draws(economy, lines.transpose(1, 2, 0, 3), *others, claims)


def _revisions(model: Model, chunk: int) -> Floats | None:
    if model.reserves.revision_cv is None or "reserves" not in model.random:
        return None
    shape = len(model.years), CHUNK_TRIALS
    return np.stack([stream(model.seed, chunk, f"reserves/{name}").standard_normal(shape) for name in model.lines], 1)


def _claims(model: Model, chunk: int, line: str) -> Floats:
    generator = stream(model.seed, chunk, f"claims/{line}")
    numbers = np.empty((len(model.years), LARGEST_CLAIMS + 1, CHUNK_TRIALS))
    for year in numbers:
        generator.standard_exponential(out=year[:-1])
        generator.standard_normal(out=year[-1])
    for rank in range(1, LARGEST_CLAIMS):
        numbers[:, rank] += numbers[:, rank - 1]
    np.log(numbers[:, :-1], out=numbers[:, :-1])
    return numbers


def _defaults(model: Model, chunk: int) -> Floats:
    """A class is so many equal holdings, each of which defaults on its own."""
    bonds = model.bonds
    shares = np.empty((len(model.years), len(bonds.names), CHUNK_TRIALS))
    for at, (name, count, rate) in enumerate(zip(bonds.names, bonds.holdings, bonds.default_rate, strict=True)):
        if rate and "defaults" in model.random:
            shares[:, at] = (
                stream(model.seed, chunk, f"bonds/{name}").binomial(count, rate, shares[:, at].shape) / count
            )
        else:
            shares[:, at] = rate
    return shares


def _catastrophes(model: Model, chunk: int) -> tuple[Occurrences, ...]:
    events = model.events
    if "catastrophes" not in model.random or not events.rate.any():
        return ()
    counts, places, sizes = (stream(model.seed, chunk, f"catastrophes/{part}") for part in ("count", "sort", "size"))
    running = np.cumsum(events.rate)
    total, cumulative = running[-1], running / running[-1]
    table = np.searchsorted(cumulative, np.arange(_CELLS) / _CELLS, side="right")
    years = []
    for _ in model.years:
        bounds = np.append(0, np.cumsum(counts.poisson(total, CHUNK_TRIALS)))
        sort = _pick(cumulative, table, places.random(bounds[-1]))
        years.append(Occurrences(bounds, sort, _sizes(events, sort, sizes)))
    return tuple(years)


def _pick(cumulative: Floats, table: Integers, uniform: Floats) -> Integers:
    """`searchsorted`, several times faster: a table settles each draw whose cell of the range holds no boundary."""
    picked = table.take((uniform * _CELLS).astype(np.intp), mode="clip")
    unsettled = np.flatnonzero(uniform >= cumulative.take(picked, mode="clip"))
    picked[unsettled] = np.searchsorted(cumulative, uniform[unsettled], side="right")
    return picked


def _of_each(by_sort: Floats, sort: Integers) -> Floats:
    """The look-up is skipped where all sorts are alike."""
    return by_sort[:1] if (by_sort == by_sort[0]).all() else by_sort.take(sort, mode="clip")


def _sizes(events: Events, sort: Integers, generator: np.random.Generator) -> Floats:
    sigma = lognormal_sigma(events.sd / events.mean)
    size = generator.standard_normal(len(sort))
    size *= _of_each(sigma, sort)
    np.exp(size, out=size)
    size *= _of_each(events.mean * np.exp(-(sigma**2) / 2), sort)
    size += _of_each(events.floor, sort)
    if (has_ceiling := np.isfinite(events.ceiling)).any():
        bounded = has_ceiling[sort]
        mean, sd, ceiling = (each[sort[bounded]] for each in (events.mean, events.sd, events.ceiling))
        size[bounded] = ceiling * generator.beta(*beta_shapes(mean / ceiling, sd / ceiling))
    return size


def mixed(root: Floats | None, normals: Floats) -> Floats:
    """Correlates draws along their last axis but one."""
    return normals if root is None else root @ normals
