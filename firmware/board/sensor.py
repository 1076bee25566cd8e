"""The pulse sensor: an analogue one read by a hard timer interrupt, unless a MAX30102 answers."""

from time import ticks_add, ticks_diff, ticks_us

from machine import ADC, I2C, Timer

from heart.beat import RATE_HZ
from heart.ring import Ring
from heart.viper import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Sensor(Protocol):
        """From `start` to `stop` it fills a ring at 250 Hz, if polled every `longest_wait_ms`."""

        longest_wait_ms: int

        def start(self, ring: Ring) -> None: ...
        def stop(self) -> None: ...
        def poll(self) -> None: ...


_PERIOD_US = 1_000_000 // RATE_HZ
_MAX30102_ADDRESS = 0x57
_PART_ID_REGISTER = 0xFF
_MAX30102_PART_ID = 0x15


def find_sensor(bus: I2C, analogue_pin: int) -> "Sensor":
    part_id = bytearray(1)
    try:
        bus.readfrom_into(_MAX30102_ADDRESS, part_id)  # Write to nothing that has not answered.
        bus.readfrom_mem_into(_MAX30102_ADDRESS, _PART_ID_REGISTER, part_id)
    except OSError:
        return AnalogueSensor(analogue_pin)
    if part_id[0] != _MAX30102_PART_ID:
        return AnalogueSensor(analogue_pin)
    from firmware.board.max30102 import Max30102

    return Max30102(bus, _MAX30102_ADDRESS)


class AnalogueSensor:
    longest_wait_ms = 1000

    def __init__(self, pin: int) -> None:
        self._adc = ADC(pin)
        self._timer = Timer(-1)

    def start(self, ring: Ring) -> None:
        self._ring = ring
        self._overdue_us = ticks_add(ticks_us(), _PERIOD_US + _PERIOD_US // 2)
        # A soft timer would lose two samples in three while the OLED is written to.
        self._timer.init(freq=RATE_HZ, callback=self._sample, hard=True)

    def stop(self) -> None:
        self._timer.deinit()

    def poll(self) -> None:
        """The timer does it all."""

    @micropython.native
    def _sample(self, _timer: Timer) -> None:
        # Writing to flash holds interrupts back, and the timer then makes up for the lost calls
        # all at once. Those readings would put beats at the wrong time, so they become a gap.
        overdue_us = self._overdue_us
        if ticks_diff(ticks_us(), overdue_us) < 0:
            self._ring.put(self._adc.read_u16())
        else:
            self._ring.drop()
        self._overdue_us = ticks_add(overdue_us, _PERIOD_US)
