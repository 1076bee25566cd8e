"""An analogue pulse sensor, read by a hard timer interrupt."""

from time import ticks_add, ticks_diff, ticks_us

from machine import ADC, Timer

from heart.beat import RATE_HZ
from heart.ring import Ring
from heart.viper import micropython

_PERIOD_US = 1_000_000 // RATE_HZ


class AnalogueSensor:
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
