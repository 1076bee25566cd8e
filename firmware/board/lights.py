"""The board's LEDs, and the lights of an optional wearable."""

from machine import PWM, Pin, Timer

_BEAT_PIN = 22
_FAULT_PIN = 20
# The beat LED would dazzle at full current.
_LIT_DUTY = 4000
_PWM_HZ = 200
_STEP_MS = 75
_HEART, _RING, _WAVE, _REST = 0, 1, 2, 3


class Lights:
    """Each beat plays heart, ring, wave, rest.

    Two LEDs sit back to back between each pair of pins: the heart lights with the first pin high,
    the ring with the second. Otherwise both pins float. The wave is a trigger, active low.
    """

    def __init__(self, pair_pins: "tuple[int, ...]", wave_pin: "int | None") -> None:
        self._beat_led = PWM(Pin(_BEAT_PIN), freq=_PWM_HZ, duty_u16=0)
        self._fault_led = Pin(_FAULT_PIN, Pin.OUT, value=0)
        self._pair_pins = [Pin(pin, Pin.IN) for pin in pair_pins]
        self._wave = None if wave_pin is None else Pin(wave_pin, Pin.OUT, value=1)
        self._timer = Timer(-1)
        self._step = _REST

    def show_fault(self, lit: bool) -> None:
        self._fault_led.value(lit)

    def beat(self) -> None:
        # A hard interrupt here would now and then make a sample late.
        self._timer.init(period=_STEP_MS, callback=self._next_step, hard=False)
        self._show(_HEART)

    def stop(self) -> None:
        self._timer.deinit()
        self._show(_REST)

    def _next_step(self, _timer: Timer) -> None:
        if self._step < _WAVE:
            self._show(self._step + 1)
        else:
            self.stop()

    def _show(self, step: int) -> None:
        self._step = step
        self._beat_led.duty_u16(_LIT_DUTY if step == _HEART else 0)
        level = 1 if step == _HEART else 0
        for pin in self._pair_pins:
            if step <= _RING:
                pin.init(Pin.OUT, value=level)
            else:
                pin.init(Pin.IN)
            level = 1 - level
        if self._wave:
            self._wave.value(step != _WAVE)
