"""One coverage's lag factors: given, derived from the payments, and selected."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from app.data.tables import Table
from app.engines.stop_loss import lags
from app.findings import Finding, InputError
from app.studies.stop_loss.assumptions import LagBasis, LagSelection
from app.studies.stop_loss.tables import LONGEST_LAG, Coverage

_FEW_MONTHS = 6
_QUIET_MONTHS = 3  # payments have died away once this many durations add less than _SETTLED
_SETTLED = 0.005
_RUN_OUT = 6  # months after a policy's term in which claims are still to be expected


@dataclass(frozen=True)
class Pattern:
    coverage: Coverage
    rows: Mapping[int, int]  # the table's row index for each duration that it gives
    given: Sequence[float]  # empty where the table has none
    steps: Sequence[lags.Step]
    derived: Sequence[float]  # as far as the payments reach; empty without them
    basis: LagBasis
    typed: Mapping[int, float]
    bases: Mapping[LagBasis, Sequence[float]]  # a whole pattern on each basis available
    selected: Sequence[float]
    oldest: int = 0  # the oldest duration that the listing reaches
    known_at: int | None = None  # the duration whose lag was selected, in place of a table

    def is_open_ended(self, term: int) -> bool:
        """Whether the factors end at 1 only for want of older months."""
        if self.given or self.known_at is not None:
            return False
        earlier = self.derived[min(max(0, self.oldest - _QUIET_MONTHS), len(self.derived) - 1)]
        return self.oldest < term + _RUN_OUT or earlier < 1 - _SETTLED

    @property
    def on_basis(self) -> Sequence[float]:
        return self.bases[self.basis]

    @property
    def exhibit(self) -> str:
        return f"{self.coverage}_lags"

    @property
    def complete_at(self) -> int:
        return next((at for at, factor in enumerate(self.selected) if factor >= 1), len(self.selected))


def select_pattern(
    coverage: Coverage, table: Table | None, histories: Sequence[Sequence[float]], selection: LagSelection
) -> Pattern:
    """`histories` are the underwriting months' cumulative paid claims, by duration, where there is a listing."""
    rows = _given_rows(table, coverage)
    factors = {duration: table.columns[coverage][index] for duration, index in rows.items()} if table else {}
    typed = {int(duration): factor for duration, factor in selection.typed.items()}
    moved = (at for history in histories for at, (a, b) in enumerate(pairwise(history), 1) if a != b)
    oldest = min(LONGEST_LAG, max((1, *map(len, histories))) - 1)
    reach = oldest if selection.oldest_lag and not factors else 0
    length = min(LONGEST_LAG, max((reach, *rows, *typed, *moved))) + 1
    given = lags.completed(factors, length) if factors else []
    steps = lags.steps(histories, length)
    derived = lags.derived(steps, given[len(steps)] if given else 1.0) if any(step.closing for step in steps) else []
    known_at = oldest if selection.oldest_duration is None else selection.oldest_duration
    is_known = not given and known_at < len(derived) and derived[known_at] > 0 and selection.oldest_lag is not None
    if is_known and selection.oldest_lag:
        derived = lags.derived(steps, selection.oldest_lag / derived[known_at])
    basis: LagBasis = "derived" if selection.basis == "derived" or not given else "given"
    if basis == "derived" and not derived:
        raise _no_basis(coverage, bool(given))
    bases: dict[LagBasis, Sequence[float]] = {"given": given} if given else {}
    if derived:
        held = lags.continued(lags.rising(derived), LONGEST_LAG) if is_known else lags.rising(derived)
        bases["derived"] = [*held, *(given or [1.0] * length)[len(held) :]]
    selected = [typed.get(duration, factor) for duration, factor in enumerate(bases[basis])]
    _refuse_falling_selection(coverage, selected, typed)
    return Pattern(
        coverage, rows, given, steps, derived, basis, typed, bases, selected, oldest, known_at if is_known else None
    )


def _given_rows(table: Table | None, coverage: Coverage) -> dict[int, int]:
    if table is None or coverage not in table.columns:
        return {}
    factors, durations = table.columns[coverage], table.columns["duration_months"]
    rows = dict(sorted((duration, at) for at, duration in enumerate(durations) if factors[at] is not None))
    falls = [
        table.finding(
            "error",
            "falling-lag",
            f"The {coverage} lag factor falls from {factors[before]:g} at duration {durations[before]} "
            f"to {factors[at]:g} at duration {durations[at]}.",
            "Lag factors are cumulative: correct this one or the one before.",
            at,
            coverage,
        )
        for before, at in pairwise(rows.values())
        if factors[at] < factors[before]
    ]
    if falls:
        raise InputError(*falls[:20])
    return rows


def _no_basis(coverage: Coverage, has_given: bool) -> InputError:
    if has_given:
        message = f"The {coverage} lag factors are to be derived, but no payments by the valuation date show a pattern."
        remedy = "Add a payment listing, or select the given factors."
        return InputError.of("no-derived-lags", message, remedy, field=f"lags.{coverage}.basis")
    message = f"There are no lag factors for {coverage} coverage."
    remedy = f"Add lag_factors.csv with the columns duration_months and {coverage}, or a payment listing."
    return InputError.of("missing-table", message, remedy, table="lag_factors")


def _refuse_falling_selection(coverage: Coverage, selected: Sequence[float], typed: Mapping[int, float]) -> None:
    for duration, (before, factor) in enumerate(pairwise(selected), 1):
        if factor < before - 1e-12:
            message = (
                f"The selected {coverage} lag factor falls from {before:.4f} at duration {duration - 1} "
                f"to {factor:.4f} at duration {duration}."
            )
            field = f"lags.{coverage}.typed.{duration if duration in typed else duration - 1}"
            raise InputError.of("falling-lag", message, "Type factors that never fall.", field=field)


def pattern_findings(pattern: Pattern) -> Iterator[Finding]:
    def warning(code: str, message: str, remedy: str) -> Finding:
        return Finding(severity="warning", code=code, message=message, remedy=remedy, exhibit=pattern.exhibit)

    name = f"{pattern.coverage} lag factors"
    if pattern.rows and (gaps := [at for at in range(max(pattern.rows)) if at not in pattern.rows]):
        listed = ", ".join(map(str, gaps[:8])) + (" and more" if len(gaps) > 8 else "")
        message = f"The {name} skip duration {listed}. Those lie on a straight line, starting from 0 at duration 0."
        yield warning("lags-interpolated", message, "Add the rows if you have them.")
    if pattern.rows and (last := pattern.given[max(pattern.rows)]) < 1:
        message = f"The {name} end at {last:.4f}, at duration {max(pattern.rows)}. Older months count as fully paid."
        yield warning("lags-incomplete", message, "Continue the table until it reaches 1.")
    if pattern.basis != "derived":
        return
    if not pattern.given and pattern.known_at is None:
        message = (
            f"No {name} were given, so they are derived from the payments, "
            f"with nothing paid after duration {len(pattern.derived) - 1}."
        )
        yield warning("lags-derived", message, "If the book is too young to show its tail, add a table of lag factors.")
    if any(abs(a - b) > 1e-9 for a, b in zip(pattern.derived, pattern.on_basis, strict=False)):
        message = f"Recoveries make the derived {name} fall. Each is held between 0 and the lowest later one."
        if pattern.derived[-1] > 1:
            message = f"From the lag selected at duration {pattern.known_at}, the {name} pass 1, and are held there."
        yield warning("derived-lags-held", message, "Type over any that you would select otherwise.")
    thin = [at for at, step in enumerate(pattern.steps) if step.months < _FEW_MONTHS and step.opening != step.closing]
    if thin:
        message = f"From duration {thin[0]}, the derived {name} rest on fewer than {_FEW_MONTHS} underwriting months."
        yield warning("derived-lags-thin", message, "Compare them with the given ones.")
