"""The optional vibration motor. A timer steps its pattern, so drawing cannot disturb the rhythm."""

from machine import PWM, Pin, Timer

from firmware.board import interrupts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from heart.feedback.patterns import Steady

# Above hearing, so that the motor does not whine.
_PWM_HZ = 20_000
# If the main loop stands still for this long, the motor does too.
_UNATTENDED_LIMIT_S = 2


class Motor:
    present = True

    def __init__(self, pin: int) -> None:
        self._pin = Pin(pin, Pin.OUT, value=0)
        self._pwm: PWM | None = None
        self._timer = Timer(-1)
        # The main loop sets this to 0 each time round.
        self.steps_unattended = 0

    def play(self, pattern: "Steady") -> None:
        self.stop()
        self._pwm = PWM(self._pin, freq=_PWM_HZ, duty_u16=0)
        self._pattern = pattern
        self._most_unattended = int(_UNATTENDED_LIMIT_S * pattern.rate_hz)
        # The stubs want whole hertz, but the rp2 port takes a float.
        self._timer.init(freq=pattern.rate_hz, callback=interrupts.guard(self._step), hard=True)  # type: ignore[call-overload]

    def stop(self) -> None:
        self._timer.deinit()
        if self._pwm:
            # A stopped PWM leaves its pin as it happened to be.
            self._pin.init(Pin.OUT, value=0)
            self._pwm.deinit()
            self._pwm = None

    def _step(self, _timer: Timer) -> None:
        self.steps_unattended += 1
        is_attended = self.steps_unattended <= self._most_unattended
        if self._pwm:
            self._pwm.duty_u16(0xFFFF * self._pattern.step() // 100 if is_attended else 0)
