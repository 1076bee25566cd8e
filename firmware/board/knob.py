"""The rotary knob. Its interrupts only count; the main loop collects the counts."""

from time import sleep_ms, sleep_us, ticks_diff, ticks_ms

from machine import Pin
from micropython import schedule

from firmware.board import interrupts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from _mpy_shed.time_mp import _TicksMs as Ticks

    class Settings(Protocol):
        """The values of the config, by key."""

        def __getitem__(self, key: str) -> Any: ...


# For when the settings cannot be loaded at all.
_USUAL_SWITCH_PIN = 12
# The switch of the course's knob bounces for up to this long.
_BOUNCE_MS = 50
_BOTH_OPEN = 0b11
# Quarter steps for each change of the contacts, at [old AB << 2 | new AB]. A bounce undoes itself.
_QUARTERS = (0, -1, 1, 0, 1, 0, 0, -1, -1, 0, 0, 1, 0, 1, -1, 0)
# An interrupt cannot end a sleep, so `wait` sleeps in short naps and looks in between. Each nap
# costs about 40 us of work. So naps are 1 ms only for this long after the knob has last moved.
_HAND_ON_MS = 200
# The usual nap. A hand needs about this long to turn the knob from rest to where a step counts.
_NAP_MS = 6
# The nap when speed matters less: the screen is off, or its next frame is due within this time.
_LONG_NAP_MS = 50


def is_held(settings: "Settings | None" = None) -> bool:
    switch_pin = _USUAL_SWITCH_PIN
    if settings:
        _, _, switch_pin = settings["knob_pins"]
    switch = Pin(switch_pin, Pin.IN, Pin.PULL_UP)
    _wait_for_pull_ups()
    return not switch.value()


def _wait_for_pull_ups() -> None:
    """They raise a line within 2 ms. Up to 1000 us is a busy wait, which needs no timer to end."""
    sleep_us(1000)
    sleep_us(1000)


class Knob:
    """`pins` are A, B and the switch.

    Most knobs have a detent where both contacts are open. A `half_cycle` knob has one where both
    are closed too.
    """

    def __init__(
        self, pins: "tuple[int, ...]", half_cycle: bool = False, has_restarted: bool = False
    ) -> None:
        self.half_cycle = half_cycle
        # If set, this is called straight after a press, in the middle of whatever is running.
        self.on_press: Callable[[object], None] | None = None
        self._call_on_press = interrupts.guard(lambda knob: self.on_press and self.on_press(knob))
        self._a, self._b, self._switch = [Pin(pin, Pin.IN, Pin.PULL_UP) for pin in pins]
        self._quarters = 0
        self._switch_is_up = False
        self._switch_moved_ms: Ticks | None = None
        self._steps = self._steps_taken = 0
        self._presses = self._presses_taken = 0
        self._touched = False
        self._hand_on_ms = 0
        # When it was last pressed.
        self.pressed_ms = ticks_ms()
        self._contacts = _BOTH_OPEN
        if half_cycle:
            _wait_for_pull_ups()
            self._contacts = self._a.value() << 1 | self._b.value()
        if has_restarted:  # Read now, since setting the interrupt up clears the chip's note.
            from firmware.board.model import has_fallen

            self._has_fallen = has_fallen(pins[2])
        both_edges = Pin.IRQ_FALLING | Pin.IRQ_RISING
        for pin in (self._a, self._b):
            pin.irq(interrupts.guard(self._on_contact), both_edges, hard=True)
        self._switch.irq(interrupts.guard(self._on_switch), both_edges, hard=True)
        # If the switch is held now, or its line is still rising, the next edge is not a press.
        self._switch_is_up = bool(self._switch.value())

    def save_state(self) -> "tuple[int, bool, bool]":
        """The steps and the press that wait, and whether the switch is at rest."""
        return self.take_steps(), self.take_press(), self._is_switch_at_rest(ticks_ms())

    def restore_state(self, state: "tuple[int, bool, bool]") -> None:
        """A press during the restart counts too. Letting go of the switch can look like one."""
        steps, was_pressed, was_at_rest = state
        self._steps += steps
        if was_pressed or (was_at_rest and self._has_fallen):
            self._presses += 1

    def close(self) -> None:
        """Its interrupts would otherwise swallow a Ctrl-C that is meant for the next program."""
        for pin in (self._a, self._b, self._switch):
            pin.irq(None)

    def _on_contact(self, _pin: Pin) -> None:
        contacts = self._a.value() << 1 | self._b.value()
        quarters = self._quarters + _QUARTERS[self._contacts << 2 | contacts]
        in_detent = contacts == _BOTH_OPEN or (self.half_cycle and not contacts)
        # A step counts after three of its four quarters, since the spring then does the rest. In
        # the detent two quarters are enough, so that one missed edge does not lose the step.
        if abs(quarters) >= (2 if in_detent else 3):
            step = 1 if quarters > 0 else -1
            quarters -= 4 * step
            if self._switch_is_up:
                self._steps += step
                self._touched = True
        self._contacts = contacts
        self._quarters = 0 if in_detent else quarters
        self._hand_on_ms = _HAND_ON_MS

    def _on_switch(self, _pin: Pin) -> None:
        now_ms = ticks_ms()
        if self._is_switch_at_rest(now_ms):
            self._presses += 1
            self.pressed_ms = now_ms
            self._touched = True
            if self.on_press:
                try:
                    schedule(self._call_on_press, self)
                except Exception:
                    pass  # The queue is full. An error would switch this interrupt off.
        self._switch_is_up = bool(self._switch.value())
        self._switch_moved_ms = now_ms

    def _is_switch_at_rest(self, now_ms: "Ticks") -> bool:
        """Whether it is up and has stopped bouncing, so that its next edge is a press."""
        moved_ms = self._switch_moved_ms
        is_bouncing = moved_ms is not None and 0 <= ticks_diff(now_ms, moved_ms) <= _BOUNCE_MS
        return self._switch_is_up and not is_bouncing

    @property
    def touched(self) -> bool:
        """Whether a step or a press waits to be taken, or the knob is on its way to a detent."""
        is_turning = self._quarters != 0 and self._hand_on_ms > 0
        return is_turning or self._steps != self._steps_taken or self._presses > self._presses_taken

    @property
    def has_press(self) -> bool:
        """Whether a press waits to be taken."""
        return self._presses > self._presses_taken

    @property
    def is_in_hand(self) -> bool:
        """Whether it has moved a moment ago, so that another step is likely."""
        return self._hand_on_ms > 0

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

    def wait(self, longest_ms: int, is_dark: bool = False) -> None:
        """Sleep until the knob is used, or for about `longest_ms`. Ctrl-C is raised here.

        It goes by the clock, since on a Pico 2 a nap can last until the next interrupt.
        """
        if not self._switch_is_up and self._switch.value():
            self._on_switch(self._switch)  # Its interrupt has missed the release.
        started_ms = ticks_ms()
        left_ms = longest_ms
        usual_ms = _LONG_NAP_MS if is_dark or longest_ms <= _LONG_NAP_MS else _NAP_MS
        while left_ms > 0 and not (self._touched or interrupts.has_ctrl_c):
            if self._hand_on_ms > 0:
                self._nap_in_hand()
            else:
                sleep_ms(usual_ms if left_ms > usual_ms else left_ms)
            left_ms = longest_ms - ticks_diff(ticks_ms(), started_ms)
        self._touched = False
        if interrupts.has_ctrl_c:
            interrupts.has_ctrl_c = False
            raise KeyboardInterrupt

    def _nap_in_hand(self) -> None:
        """For 1 ms. Between two detents a step is about to count, so it stays awake and watches."""
        self._hand_on_ms -= 1
        if self._quarters:
            for _ in range(20):
                if self._touched:
                    return
                sleep_us(50)
        else:
            started_ms = ticks_ms()
            sleep_ms(1)
            overslept_ms = ticks_diff(ticks_ms(), started_ms) - 1
            self._hand_on_ms -= overslept_ms
