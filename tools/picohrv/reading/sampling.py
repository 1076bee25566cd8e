"""The rate of a recording, and its gaps, from its time column."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from picohrv.errors import UserError
from picohrv.reading.table import Numbers

_DAY_S = 86_400
_UNITS_S = {
    "ns": 1e-9,
    "us": 1e-6,
    "\u03bcs": 1e-6,
    "ms": 1e-3,
    "millis": 1e-3,
    "s": 1.0,
    "sec": 1.0,
}
# Time stamps from a computer come in bursts. Only a longer pause than this is a real gap.
_BURST_S = 0.25


class TimeColumn:
    """Judges a time column by its first rows. `period_s` is 0 if it only counts the rows."""

    def __init__(self, head: Numbers, name: str, is_clock: bool) -> None:
        self._is_clock = is_clock
        steps = self._steps(head[np.isfinite(head)])
        usual = steps[steps <= 2 * np.percentile(steps, 99)] if len(steps) else steps
        step = float(usual.mean()) if len(usual) else 0.0
        named = [_UNITS_S[word] for word in re.split(r"[\W_]+", name) if word in _UNITS_S]
        # From 20 to 2000 Hz, the steps in seconds, ms, us and ns are ranges that do not overlap.
        fitting = [unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 0.00049 < step * unit < 0.051]
        self.is_ambiguous = not (is_clock or named) and bool((steps == 1).all())
        self.is_named = bool(name)
        self.unit_s = 1.0 if is_clock else (named + fitting + [1.0])[0]
        self.period_s = 0.0 if self.is_ambiguous else max(0.0, step * self.unit_s)
        is_steady = len(steps) and np.mean(np.abs(steps - step) < 0.3 * step) > 0.95
        self._gap_s = 1.6 * self.period_s if is_steady else max(_BURST_S, 3 * self.period_s)

    def rate_hz(self, blocks: Iterable[Numbers]) -> float:
        """The mean rate between the gaps. `blocks` are rows of value and time."""
        count = total_s = 0.0
        for _, steps_s in self._with_steps(blocks):
            if (steps_s < -_BURST_S).any():
                raise UserError("the time column runs backwards. Use --rate to ignore it")
            within = steps_s[steps_s <= self._gap_s]
            count += len(within)
            total_s += within.sum()
        if total_s <= 0:
            raise UserError("the time column stands still. Use --rate to ignore it")
        return count / total_s

    def runs(self, blocks: Iterable[Numbers], rate_hz: float) -> Iterator[Numbers | float]:
        for values, steps_s in self._with_steps(blocks):
            start = 0
            for place in np.flatnonzero(steps_s > self._gap_s):
                yield values[start:place]
                yield float(steps_s[place] - 1 / rate_hz)
                start = int(place)
            yield values[start:]

    def _with_steps(self, blocks: Iterable[Numbers]) -> Iterator[tuple[Numbers, Numbers]]:
        last = np.nan
        for block in blocks:
            values, times = block[np.isfinite(block).all(axis=1)].T
            if len(times):
                yield values, self._steps(np.concatenate(([last], times))) * self.unit_s
                last = times[-1]

    def _steps(self, times: Numbers) -> Numbers:
        steps = np.diff(times)
        return np.where(steps < -_DAY_S / 2, steps + _DAY_S, steps) if self._is_clock else steps


def untimed_runs(blocks: Iterable[Numbers], rate_hz: float) -> Iterator[Numbers | float]:
    """Without a time column, each missing value is one lost sample."""
    for block in blocks:
        values = block[:, 0]
        for run in np.split(values, np.flatnonzero(np.diff(np.isnan(values))) + 1):
            yield len(run) / rate_hz if len(run) and np.isnan(run[0]) else run
