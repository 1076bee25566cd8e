"""Works out which column of a table is which, and what the values are."""

import re
from dataclasses import dataclass

import numpy as np

from picohrv.errors import UserError
from picohrv.reading.table import Numbers, Table

PULSE, INTERVALS, BEAT_TIMES, RATES = KINDS = ("pulse", "intervals", "beats", "rates")
# Even at 20 Hz, fewer samples than this cannot hold twenty beats.
FEWEST_SAMPLES = 300
# Twenty minutes of intervals, or the shortest recording at 250 Hz that could give a result.
_MANY_VALUES = 1400

_TIME = re.compile(r"time|date|^t\b|^t_|^m?s$|^sec|elapsed|since|millis|aika|zeit")
_COUNTER = re.compile(
    r"^(index|idx|n|i|no\.?|#|row|count|(sample|beat) ?_?(no\.?|number|index|#))$"
)
_INTERVALS = re.compile(
    r"(?<![a-z])(r-?r|p-?p|nn|ibi)(i|s)?(?![a-z])|(?<!breathing )interval|^duration$"
)
_PULSE = re.compile(r"ppg|pleth|bvp|signal|raw|adc|^samples?$|^ir$")
_RATES = re.compile(r"bpm|heart.?rate|^hr$")
# Headers of columns that say whether an interval may be used, and the value that means yes.
_FLAGS = {"accepted": 1, "usable": 1, "offline": 0, "blocker": 0}


@dataclass(frozen=True)
class Columns:
    values: int
    time: int | None
    flag: int | None
    flag_if_usable: int


def find_columns(table: Table, wanted: str | None) -> Columns:
    names = table.names
    numeric = [c for c, head in enumerate(table.head) if np.isfinite(head).any()]
    flag = next((c for c in numeric if names[c] in _FLAGS), None)
    others = [c for c in numeric if c != flag]
    rising = [c for c in others if table.is_clock[c] or is_rising(table.head[c])]
    named_times = [c for c in others if _TIME.search(names[c]) and not _INTERVALS.search(names[c])]
    counters = [c for c in others if _COUNTER.search(names[c]) and c in rising]
    candidates = [c for c in others if c not in rising + named_times] or others[-1:]
    values = _named(table, wanted) if wanted else _only(table, candidates)
    times = [c for c in named_times + rising if c != values and c not in counters]
    # A device's own time stamps are steadier than those of the phone that received the data.
    times.sort(key=lambda c: (c not in rising, c not in named_times, table.is_clock[c]))
    return Columns(
        values, times[0] if times else None, flag, _FLAGS[names[flag]] if flag is not None else 1
    )


def is_rising(values: Numbers) -> bool:
    known = values[np.isfinite(values)]
    return len(known) > 2 and bool((np.diff(known) >= 0).all()) and 8 * len(set(known)) > len(known)


def kind_from_name(name: str) -> str | None:
    """The header "hr" says nothing: HeartPy's recordings have it over raw samples."""
    for kind, pattern in ((INTERVALS, _INTERVALS), (PULSE, _PULSE)):
        if pattern.search(name):
            return kind
    return RATES if "bpm" in name else None


def kind_from_values(values: Numbers, name: str) -> str:
    """Only for a slow or untimed column: `values` are its first rows."""
    known = values[np.isfinite(values)]
    if not len(known):
        raise UserError("the column holds no numbers")
    if _are_beat_times(known):
        return BEAT_TIMES
    low, high = np.percentile(known, [5, 95])
    if (low >= 230 and high <= 3000) or (low >= 0.23 and high <= 3):
        slow_kind = INTERVALS
    elif low >= 25 and high <= 240:
        slow_kind = RATES
    else:
        return PULSE
    if len(known) < FEWEST_SAMPLES or (slow_kind == RATES and _RATES.search(name)):
        return slow_kind
    # A sampled pulse moves smoothly, repeats, and is lopsided. Intervals jump about, and the waves
    # that breathing puts in them are even.
    steps = known[4:] - known[:-4]
    echoes = _autocorrelation(steps)
    is_smooth = echoes[1] > 0.8
    period = 25 + int(np.argmax(echoes[25:500]))
    repeats = echoes[period] > 0.25 and echoes[:period].min() < 0
    if is_smooth and repeats and abs(_skew(known)) + abs(_skew(steps)) > 0.6:
        return PULSE
    is_flat = known.std() < 0.005 * abs(known.mean()) and _autocorrelation(known)[1] < 0.3
    if len(known) > _MANY_VALUES and (is_smooth or is_flat):
        raise UserError(
            f"these could be samples of a pulse or {slow_kind}. "
            f"Say which with --kind {PULSE} or --kind {slow_kind}"
        )
    return slow_kind


def _are_beat_times(values: Numbers) -> bool:
    if len(values) < 10 or not is_rising(values):
        return False
    step = np.median(np.diff(values))
    in_seconds = 0.25 <= step <= 2.5 and (values != values.round()).any()
    return bool(in_seconds or 250 <= step <= 2500)


def _skew(values: Numbers) -> float:
    return float(np.mean((values - values.mean()) ** 3) / max(values.std() ** 3, 1e-30))


def _autocorrelation(values: Numbers) -> Numbers:
    centred = values - values.mean()
    products = np.correlate(centred, centred, "full")[len(values) - 1 :]
    return np.asarray(products / max(products[0], 1e-12))


def _named(table: Table, wanted: str) -> int:
    name = wanted.strip().lower()
    if name in table.names:
        return table.names.index(name)
    if name.isdecimal() and 1 <= int(name) <= len(table.names):
        return int(name) - 1
    raise UserError(
        f"there is no column {wanted!r}; choose from {_listed(table, range(len(table.names)))}"
    )


def _only(table: Table, candidates: list[int]) -> int:
    if not candidates:
        raise UserError("the file has no column of values")
    for pattern in (_INTERVALS, _PULSE, _RATES):
        if len(named := [c for c in candidates if pattern.search(table.names[c])]) == 1:
            return named[0]
    if len(candidates) > 1:
        raise UserError(
            f"several columns hold numbers: {_listed(table, candidates)}. Choose with --column"
        )
    return candidates[0]


def _listed(table: Table, columns: list[int] | range) -> str:
    return ", ".join(repr(table.names[c][:30]) if table.names[c] else str(c + 1) for c in columns)
