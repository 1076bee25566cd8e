"""Beats from a finger: the sensor fills a ring, and the detector empties it."""

from heart import beat as signal
from heart import methods
from heart.ring import Ring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from firmware.board.sensor import Sensor
    from heart.ring import Reader

# A mean over 40 ms has a null at 50 Hz, which keeps mains hum out of the drawn wave.
_LEVEL_SAMPLES = 10
_ADVICE = {
    signal.NO_SENSOR: "Check the sensor",
    signal.NO_FINGER: "Place your finger",
    signal.SETTLING: "Finding your pulse",
    signal.GOOD: "",
    signal.WEAK: "Weak: press less",
    signal.CLIPPING: "Clipping: shift finger",
    signal.MOVING: "Keep still",
}


class FingerSource:
    """`Source` in beat_stream.py describes it."""

    has_only_rate = False

    def __init__(
        self, sensor: "Sensor", method: str, on_beat: "Callable[[signal.Beat], None]"
    ) -> None:
        self.detector = methods.create(method, on_beat)
        self.longest_wait_ms = sensor.longest_wait_ms
        self.time_ms = self.samples_lost = self.rate_bpm = 0
        self.advice = _ADVICE[self.detector.state]
        self._sensor = sensor
        self._ring = Ring()
        sensor.start(self._ring)

    @property
    def has_contact(self) -> bool:
        return self.detector.state not in (signal.NO_FINGER, signal.NO_SENSOR)

    def poll(self, tap: "Reader | None") -> None:
        detector = self.detector
        self._sensor.poll()
        count = self._ring.drain(_Both(detector, tap) if tap else detector)
        self.time_ms += signal.SAMPLE_MS * count
        self.samples_lost = self._ring.lost
        self.rate_bpm, self.advice = detector.rate_bpm, _ADVICE[detector.state]

    def is_sure(self, beat: signal.Beat) -> bool:
        """Noise has upstrokes too."""
        return beat.usable or self.detector.rate_bpm > 0

    def level(self) -> int:
        return self._ring.mean_of_latest(_LEVEL_SAMPLES)

    def stop(self) -> None:
        self._sensor.stop()


class _Both:
    """Gives the ring's samples to two readers."""

    def __init__(self, *readers: "Reader") -> None:
        self._readers = readers

    def feed(self, samples: "array[int]", start: int, stop: int) -> None:
        for reader in self._readers:
            reader.feed(samples, start, stop)

    def skip(self, count: int) -> None:
        for reader in self._readers:
            reader.skip(count)
