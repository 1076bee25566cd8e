"""An LED on the protoboard."""

from machine import PWM, Pin

FAULT_PIN = 20
# The board's LEDs dazzle at full current.
_LIT_DUTY = 4000


class Led:
    def __init__(self, pin: int) -> None:
        self._pwm = PWM(Pin(pin), freq=1000, duty_u16=0)

    def set(self, lit: bool) -> None:
        self._pwm.duty_u16(_LIT_DUTY if lit else 0)
