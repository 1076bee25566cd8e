"""The pulse sensor: an analogue one read by a hard timer interrupt, unless a MAX30102 answers."""

from time import ticks_us

from machine import ADC, Timer

from heart.beat import RATE_HZ
from heart.viper import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from firmware.board.bus import Bus
    from heart.ring import Ring

    class Sensor(Protocol):
        """From `start` to `stop` it fills a ring at 250 Hz, if polled every `longest_wait_ms`."""

        longest_wait_ms: int

        def start(self, ring: Ring) -> None: ...
        def stop(self) -> None: ...
        def poll(self) -> None: ...


# One period at RATE_HZ. Viper needs it as a plain number.
_PERIOD_US = 4000
# A reading that is later than half a period belongs to the next sample.
_LATE_US = 2000
# `ticks_us` counts in 30 bits, so a difference in the upper half of them is negative.
_TICKS_MASK = 0x3FFFFFFF
_TICKS_HALF = 0x20000000
_NOT_STARTED = -1
_FULL_SCALE = 65_535

_MAX3010X_ADDRESS = 0x57
_MODE_REGISTER = 0x09
_PART_ID_REGISTER = 0xFF
_MAX30100_PART_ID = 0x11
_MAX30102_PART_ID = 0x15


def find_sensor(bus: "Bus", analogue_pin: int, is_inverted: bool = False) -> "Sensor":
    if name_of_digital_sensor(bus) != "MAX30102":
        return AnalogueSensor(analogue_pin, is_inverted)
    from firmware.board.max30102 import Max30102

    return Max30102(bus, _MAX3010X_ADDRESS)


def name_of_digital_sensor(bus: "Bus") -> "str | None":
    """MAX30102, MAX30100 or None. It only reads, since a DS3231's EEPROM has the same address."""

    def read(register: int) -> int:
        return bus.readfrom_mem(_MAX3010X_ADDRESS, register, 1)[0]

    if not bus.has(_MAX3010X_ADDRESS):
        return None
    try:
        # An EEPROM could hold the part id by chance. But each read moves it on by one byte, so it
        # repeats a pair of answers only if all its bytes are the same.
        answers = [(read(_PART_ID_REGISTER), read(_MODE_REGISTER)) for _ in range(3)]
    except OSError:
        return None
    part_id, mode = answers[0]
    if answers.count(answers[0]) < 3 or part_id == mode:
        return None
    return {_MAX30100_PART_ID: "MAX30100", _MAX30102_PART_ID: "MAX30102"}.get(part_id)


class AnalogueSensor:
    """The pulses of one that `is_inverted` point down, so each of its readings is turned over."""

    longest_wait_ms = 1000

    def __init__(self, pin: int, is_inverted: bool = False) -> None:
        self._is_inverted = is_inverted
        self._read = ADC(pin).read_u16
        self._timer = Timer(-1)

    def start(self, ring: "Ring") -> None:
        self._put = ring.put
        self._drop = ring.drop
        self._due_us = _NOT_STARTED
        # A soft timer would lose two samples in three while the OLED is written to.
        self._timer.init(freq=RATE_HZ, callback=self._sample, hard=True)  # type: ignore[arg-type]

    def stop(self) -> None:
        self._timer.deinit()

    def poll(self) -> None:
        """The timer does it all."""

    @micropython.viper
    def _sample(self, _timer: object) -> object:
        """Take a reading, if this call is on time.

        Writing to flash holds interrupts back, and the timer then makes up for the lost calls all
        at once. Those readings would put beats at the wrong time, so they become a gap.

        The timer's exact start is not known, so the first call is taken to be on time. A call can
        be late but never early. If one seems early, the first was late, so count from this one.

        It needs no `interrupts.guard`, as long as it calls no bytecode that has an `if` or a loop.
        """
        now_us = int(ticks_us())  # type: ignore[call-overload]
        due_us = int(self._due_us)
        late_us = (now_us - due_us) & _TICKS_MASK
        if due_us == _NOT_STARTED or late_us >= _TICKS_HALF:
            due_us = now_us
            late_us = 0
        if late_us < _LATE_US:
            level = int(self._read())
            if self._is_inverted:
                level = _FULL_SCALE - level
            self._put(level)
        else:
            self._drop()
        self._due_us = (due_us + _PERIOD_US) & _TICKS_MASK
        return None
