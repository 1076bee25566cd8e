"""Finds beats at the steepest point of each upstroke."""

from array import array

from heart.beat import GOOD, NO_FINGER, NO_SENSOR, SAMPLE_MS, SETTLING, Beat
from heart.viper import micropython, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


@micropython.viper
def _scan(memory: ptr32, samples: ptr16, start: int, stop: int) -> int:
    """Filter until a slope peak has stood for 200 ms; return the next index, or -1 at `stop`."""
    while start < stop:
        at = memory[64] + 1
        memory[64] = at
        memory[at & 63] = samples[start]
        memory[65] += samples[start] - memory[(at - 45) & 63]
        memory[65] += 3 * (memory[(at - 30) & 63] - memory[(at - 15) & 63])
        memory[66] += memory[65]
        start += 1
        memory[68] += 1
        if memory[66] > memory[67] and memory[65] > 0 and at > 45:
            memory[67] = memory[66]
            memory[68] = 0
        if memory[68] == 50:
            return start
    return -1


class Detector:
    """Calls `on_beat` for each pulse in the samples it is fed."""

    def __init__(self, on_beat: "Callable[[Beat], object]") -> None:
        self.state = NO_FINGER
        self.rate_bpm = 0
        self._on_beat = on_beat
        self._memory = array("i", [0] * 69)
        self._lost = self._last_ms = self._last_slope = self._last_ppi_ms = self._run = 0

    def feed(self, samples: "array[int]", start: int, stop: int) -> None:
        while (start := _scan(self._memory, samples, start, stop)) >= 0:
            self._consider()

    def skip(self, count: int) -> None:
        self._lost += count
        self._last_slope = self._memory[67] = 0

    def _consider(self) -> None:
        memory = self._memory
        slope = memory[67]
        memory[67] = memory[68] = 0
        time_ms = (memory[64] + self._lost - 73) * SAMPLE_MS
        ppi_ms = time_ms - self._last_ms
        if ppi_ms > 2400:
            self._last_slope = self.rate_bpm = self._run = 0
            self.state = NO_FINGER if 500 < memory[0] < 65_000 else NO_SENSOR
        if slope < 40_000 or slope * 10 < self._last_slope * (7 if ppi_ms < 500 else 4):
            return
        if not self._last_slope:
            ppi_ms = 0
        steady = abs(ppi_ms - self._last_ppi_ms) * 4 < ppi_ms
        self._run = min(self._run + 1, 6) if steady else max(self._run - 1, 0)
        self._last_ms, self._last_slope, self._last_ppi_ms = time_ms, slope, ppi_ms
        self.state = GOOD if self._run >= 3 else SETTLING
        if steady or self._run < 3:
            self.rate_bpm = 60_000 // ppi_ms if self._run >= 3 else 0
        self._on_beat(Beat(time_ms, ppi_ms, steady and self._run >= 3))
