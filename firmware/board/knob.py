"""The rotary knob. Its interrupts only count; the main loop collects the counts."""

from time import sleep_ms, ticks_diff, ticks_ms

from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _mpy_shed.time_mp import _TicksMs as Ticks

_A_PIN = 10
_B_PIN = 11
_SWITCH_PIN = 12
_BOUNCE_MS = 50
_AT_REST = 0b11
# Quarter steps for each change of the contacts, at [old AB << 2 | new AB]. A bounce undoes itself.
_QUARTERS = (0, -1, 1, 0, 1, 0, 0, -1, -1, 0, 0, 1, 0, 1, -1, 0)


def is_held() -> bool:
    switch = Pin(_SWITCH_PIN, Pin.IN, Pin.PULL_UP)
    sleep_ms(2)  # The pull-up needs a moment to raise the line.
    return not switch.value()


class Knob:
    def __init__(self) -> None:
        self._a = Pin(_A_PIN, Pin.IN, Pin.PULL_UP)
        self._b = Pin(_B_PIN, Pin.IN, Pin.PULL_UP)
        self._switch = Pin(_SWITCH_PIN, Pin.IN, Pin.PULL_UP)
        self._contacts = _AT_REST
        self._quarters = 0
        self._switch_is_up = True
        self._switch_moved_ms: Ticks | None = None
        self._steps = self._steps_taken = 0
        self._presses = self._presses_taken = 0
        self._touched = False
        both_edges = Pin.IRQ_FALLING | Pin.IRQ_RISING
        self._a.irq(self._on_contact, both_edges, hard=True)
        self._b.irq(self._on_contact, both_edges, hard=True)
        self._switch.irq(self._on_switch, both_edges, hard=True)

    def _on_contact(self, _pin: Pin) -> None:
        contacts = self._a.value() << 1 | self._b.value()
        self._quarters += _QUARTERS[self._contacts << 2 | contacts]
        self._contacts = contacts
        if contacts == _AT_REST:
            # Half a detent is enough, so that one missed edge does not lose the step.
            if abs(self._quarters) >= 2 and self._switch_is_up:
                self._steps += 1 if self._quarters > 0 else -1
                self._touched = True
            self._quarters = 0

    def _on_switch(self, _pin: Pin) -> None:
        now_ms = ticks_ms()
        moved_ms = self._switch_moved_ms
        bouncing = moved_ms is not None and 0 <= ticks_diff(now_ms, moved_ms) <= _BOUNCE_MS
        if self._switch_is_up and not bouncing:
            self._presses += 1
            self._touched = True
        self._switch_is_up = bool(self._switch.value())
        self._switch_moved_ms = now_ms

    def take_steps(self) -> int:
        """Detents turned since the last call; clockwise is positive."""
        steps = self._steps - self._steps_taken
        self._steps_taken += steps
        return steps

    def take_press(self) -> bool:
        """Whether the knob was pressed since the last call."""
        presses = self._presses - self._presses_taken
        self._presses_taken += presses
        return presses > 0

    def wait(self, longest_ms: int) -> None:
        """Sleep until the knob is used, or for about `longest_ms`."""
        while longest_ms > 0 and not self._touched:
            # A detent takes a few naps' time, so only its end needs close watching.
            nap_ms = min(longest_ms, 8) if self._contacts == _AT_REST else 1
            sleep_ms(nap_ms)
            longest_ms -= nap_ms
        self._touched = False
