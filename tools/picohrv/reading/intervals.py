"""A list of intervals as beats."""

import numpy as np

from heart.beat import Beat
from picohrv.errors import UserError
from picohrv.reading.table import Numbers

# 240 and 24 bpm.
_SHORTEST_MS, _LONGEST_MS = 250, 2500
# Against its neighbours, an interval outside these is half a beat or two beats. Breathing is not.
_LEAST_SHARE, _MOST_SHARE = 0.55, 1.7
_NEIGHBOURS = 11
# A phone stamps beats as it receives them, up to a second or two late.
_DROPOUT_MS = 3000


def in_ms(values: Numbers) -> Numbers:
    known = values[np.isfinite(values)]
    if not len(known) or np.abs(known).max() > 1e15:
        raise UserError("the column holds no intervals")
    return values * 1000 if np.median(known) < 10 else values


def beats_from(
    ppi_ms: Numbers, times: Numbers | None = None, flags: Numbers | None = None
) -> list[Beat]:
    """`times` (in any unit) show dropouts; `flags` are 0 where the file itself rejects a row."""
    ppi_ms = np.nan_to_num(ppi_ms).round().clip(0)
    usable = (ppi_ms >= _SHORTEST_MS) & (ppi_ms <= _LONGEST_MS)
    if flags is not None:
        usable &= flags > 0
    elif usable.any():
        padded = np.pad(ppi_ms[usable], _NEIGHBOURS // 2, "symmetric")
        share = ppi_ms[usable] / np.median(
            np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS), axis=1
        )
        usable[usable] = (share > _LEAST_SHARE) & (share < _MOST_SHARE)
    beats: list[Beat] = []
    time_ms = 0
    steps_ms = _steps_ms(ppi_ms, times)
    are_exact = np.percentile(np.abs(steps_ms - ppi_ms), 75) <= 1
    dropout_ms = _SHORTEST_MS if are_exact else _DROPOUT_MS
    for ppi, is_usable, step_ms in zip(ppi_ms, usable, steps_ms, strict=True):
        if step_ms - ppi > dropout_ms or (step_ms and not ppi):
            time_ms += int(step_ms - ppi)
            beats.append(Beat(time_ms, 0, False))
        if ppi or not step_ms:
            time_ms += max(1, int(ppi))
            beats.append(Beat(time_ms, int(ppi), bool(is_usable)))
    # What follows the last usable interval, such as a row of totals, is no part of the measurement.
    while beats and not beats[-1].usable:
        beats.pop()
    return beats


def _steps_ms(ppi_ms: Numbers, times: Numbers | None) -> Numbers:
    """Time between rows, in whichever unit matches the intervals; zeros if none does."""
    if times is not None and len(times) > 10 and np.isfinite(times).all():
        ten_rows = float(np.median(times[10:] - times[:-10]))
        is_counter = bool((np.diff(times) == 1).all())
        for unit_ms in (1, 1000, 1e-3, 1e-6, 60_000):
            if not is_counter and 0.7 < ten_rows * unit_ms / max(1, 10 * np.median(ppi_ms)) < 1.4:
                first = times[0] if unit_ms == 1 and 0 < times[0] < 60_000 and not ppi_ms[0] else 0
                return np.concatenate(([first], np.diff(times) * unit_ms)).round().clip(0, 1e9)
    return np.zeros(len(ppi_ms))
