"""The beat LED, and the lights of an optional wearable."""

from machine import PWM, Pin, Timer

from firmware.board import interrupts
from firmware.board.model import stop_input_leak

# The beat LED would dazzle at full current.
_LIT_DUTY = 4000
# A motor on the neighbouring PWM channel raises this, which does the LED no harm.
_PWM_HZ = 200
# Three lit steps take 225 ms, so they end before the next beat even at 240 bpm.
_STEP_MS = 75
_HEART, _RING, _WAVE, _REST = 0, 1, 2, 3


class Lights:
    """Each beat plays heart, ring, wave, rest.

    Two LEDs sit back to back between each pair of pins: the heart lights with the first pin high,
    the ring with the second. Otherwise both pins float. The wave is a trigger, active low.
    """

    def __init__(
        self, beat_led: "Pin | None", pair_pins: "tuple[int, ...]", wave_pin: "int | None"
    ) -> None:
        self._beat_led = PWM(beat_led, freq=_PWM_HZ, duty_u16=0) if beat_led else None
        self._pair_pins = pair_pins
        self._wave = None if wave_pin is None else Pin(wave_pin, Pin.OUT, value=1)
        self._timer = Timer(-1)
        self._show(_REST)

    def beat(self) -> None:
        # A hard interrupt here would now and then make a sample late.
        self._timer.init(period=_STEP_MS, callback=interrupts.guard(self._next_step), hard=False)
        self._show(_HEART)

    def stop(self) -> None:
        self._timer.deinit()
        self._show(_REST)

    def _next_step(self, _timer: Timer) -> None:
        if self._step >= _WAVE:
            self._timer.deinit()
        self._show(min(self._step + 1, _REST))

    def _show(self, step: int) -> None:
        self._step = step
        if self._beat_led:
            self._beat_led.duty_u16(_LIT_DUTY if step == _HEART else 0)
        level = 1 if step == _HEART else 0
        for pin in self._pair_pins:
            if step <= _RING:
                Pin(pin, Pin.OUT, value=level)
            else:
                Pin(pin, Pin.IN)
                stop_input_leak(pin)
            level = 1 - level
        if self._wave:
            self._wave.value(0 if step == _WAVE else 1)
