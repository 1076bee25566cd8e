"""Time-domain heart-rate variability, kept up to date one interval at a time."""

from math import sqrt

# With fewer, one odd beat moves RMSSD more than a night's sleep does.
MIN_INTERVALS = 20
# Twenty intervals torn apart by gaps still have to give some successive differences.
_MIN_PAIRS = 5
_MINUTE_MS = 60_000


class _Spread:
    """Sums of whole numbers are exact, so the SD loses nothing to the Pico's 32-bit floats."""

    def __init__(self) -> None:
        self.count = 0
        self.total = 0
        self.squares = 0

    def add(self, value: int) -> None:
        self.count += 1
        self.total += value
        self.squares += value * value

    def sd(self) -> float:
        count = self.count
        return sqrt((count * self.squares - self.total * self.total) / (count * (count - 1)))


class Hrv:
    """HRV of a stream of intervals, in constant memory. Read the figures once it is `ready`."""

    def __init__(self) -> None:
        self._intervals = _Spread()
        self._differences = _Spread()
        self._pair_sums = _Spread()
        self._over_50_ms = 0
        self._shortest_ms = _MINUTE_MS
        self._longest_ms = 0
        self._previous_ms = 0

    def add(self, ppi_ms: int) -> None:
        """Count an interval that follows the one before it, unless `gap` was called between."""
        self._intervals.add(ppi_ms)
        self._shortest_ms = min(self._shortest_ms, ppi_ms)
        self._longest_ms = max(self._longest_ms, ppi_ms)
        if self._previous_ms:
            difference_ms = ppi_ms - self._previous_ms
            self._differences.add(difference_ms)
            self._pair_sums.add(ppi_ms + self._previous_ms)
            self._over_50_ms += abs(difference_ms) > 50
        self._previous_ms = ppi_ms

    def gap(self) -> None:
        """Note that a beat was lost or left out: no difference is taken across it."""
        self._previous_ms = 0

    @property
    def count(self) -> int:
        return self._intervals.count

    @property
    def total_ms(self) -> int:
        return self._intervals.total

    @property
    def ready(self) -> bool:
        return self.count >= MIN_INTERVALS and self._differences.count >= _MIN_PAIRS

    def figures(self) -> "dict[str, float]":
        if not self.ready:
            raise ValueError(
                f"HRV needs {MIN_INTERVALS} usable intervals, {_MIN_PAIRS} of them straight after "
                + f"another; there are {self.count} and {self._differences.count}"
            )
        mean_ppi_ms = self.total_ms / self.count
        pairs = self._differences.count
        return {
            "mean_hr_bpm": _MINUTE_MS / mean_ppi_ms,
            "min_hr_bpm": _MINUTE_MS / self._longest_ms,
            "max_hr_bpm": _MINUTE_MS / self._shortest_ms,
            "mean_ppi_ms": mean_ppi_ms,
            "rmssd_ms": sqrt(self._differences.squares / pairs),
            "sdnn_ms": self._intervals.sd(),
            "pnn50_pct": 100 * self._over_50_ms / pairs,
            "sd1_ms": self._differences.sd() / sqrt(2),
            "sd2_ms": self._pair_sums.sd() / sqrt(2),
        }
