"""The one stream of beats: sensor, ring and detector, running while anyone listens."""

from heart import methods
from heart.beat import SAMPLE_MS, Beat
from heart.ring import Ring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.board.sensor import AnalogueSensor
    from firmware.store.config import Config

    Listener = Callable[[Beat], None]

# A mean over 40 ms has a null at 50 Hz, which keeps mains hum out of the drawn wave.
_LEVEL_SAMPLES = 10


class Pulse:
    """`detector`, `time_ms` and the rest are there from the first `listen` on."""

    def __init__(self, find_sensor: "Callable[[], AnalogueSensor]", config: "Config") -> None:
        self._find_sensor = find_sensor
        self._sensor: AnalogueSensor | None = None
        self._config = config
        self._listeners: dict[object, Listener] = {}

    def listen(self, owner: object, listener: "Listener") -> None:
        """Call `listener` with each beat until `forget(owner)`."""
        if not self._listeners:
            self.detector = methods.create(self._config["method"], self._announce)
            self.time_ms = 0
            self._ring = Ring()
            self._sensor = self._find_sensor()
            self._sensor.start(self._ring)
        self._listeners[owner] = listener

    def forget(self, owner: object) -> None:
        self._listeners.pop(owner, None)
        if not self._listeners:
            self.stop()

    def stop(self) -> None:
        self._listeners.clear()
        if self._sensor:
            self._sensor.stop()
            self._sensor = None

    @property
    def running(self) -> bool:
        return bool(self._listeners)

    def poll(self) -> None:
        """Run the detector over the samples that have come in."""
        if self._listeners:
            self.time_ms += SAMPLE_MS * self._ring.drain(self.detector)

    def level(self) -> int:
        """The sensor's reading at `time_ms`, lightly smoothed."""
        return self._ring.mean_of_latest(_LEVEL_SAMPLES)

    @property
    def samples_lost(self) -> int:
        return self._ring.lost

    def _announce(self, beat: Beat) -> None:
        for listener in list(self._listeners.values()):
            listener(beat)
