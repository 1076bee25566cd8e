"""What Log beats and Log samples have in common, and what `picohrv log` adds to them.

For that command they also print these lines. A time is in ms from the log's first sample.

    clock TIME            how far the log has come
    mark TIME knob        the knob was pressed
    mark TIME computer    the computer sent an "m"
"""

from time import ticks_add, ticks_diff, ticks_ms

from firmware.board import interrupts
from firmware.screens.base.haptic import HapticScreen
from firmware.screens.modes.haptic import Haptic
from firmware.ui.canvas import Canvas

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _mpy_shed.time_mp import _TicksMs as Ticks

    from firmware.ui.context import Context

_MARK_KEY = b"m"
# A key's time is uncertain by half the time between two ticks, and drawing adds to that.
_COMPUTER_TICK_MS = 20
# The end of a log of beats is known this closely.
_CLOCK_EVERY_MS = 200


class LogScreen(Haptic):
    """`for_computer` is set by `picohrv log`. `is_blind` hides all feedback from a participant."""

    def __init__(
        self, context: "Context", for_computer: bool = False, is_blind: bool = False
    ) -> None:
        super().__init__(context, not is_blind)
        self._for_computer = for_computer
        self._is_blind = is_blind
        self._unsent_marks: list[str] = []
        self._mark_count = 0
        if for_computer:
            self.tick_ms = _COMPUTER_TICK_MS

    def draw_figures(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def enter(self) -> None:
        self.context.parts.shows_beats = not self._is_blind
        super().enter()
        self._looked_ms = ticks_ms()
        if self._for_computer:
            self._say_clock()

    def leave(self) -> None:
        self.context.parts.shows_beats = True
        super().leave()
        if self._for_computer:
            # Only a fault leads here. A log that was opened again would be joined to this one, so
            # the program ends, and that tells the computer.
            interrupts.has_ctrl_c = True

    def stays_lit(self) -> bool:
        """A press on a dark screen would only wake it, and its mark would be lost."""
        return self._for_computer or super().stays_lit()

    def turn(self, steps: int) -> None:
        if not self._is_blind:
            super().turn(steps)

    def press(self) -> None:
        if self._for_computer:
            self._mark(self.context.parts.knob.pressed_ms, "knob")
        else:
            super().press()

    def tick(self) -> None:
        if not self._for_computer:
            super().tick()
            return
        HapticScreen.tick(self)  # Without the keys for the motor's ratio.
        self._take_keys()
        console = self.context.console
        while self._unsent_marks and console.say(self._unsent_marks[0]):
            self._unsent_marks.pop(0)
        if self._log_ms() - self._clock_ms >= _CLOCK_EVERY_MS:
            self._say_clock()

    def draw(self, canvas: Canvas) -> None:
        self.draw_header(canvas)
        if self._is_blind:
            canvas.write_centred("Recording", 28)
        else:
            self.draw_figures(canvas)
        has_ratio = self.context.motor.present and not self._is_blind
        if self._for_computer and not has_ratio:
            canvas.row("Marks (press)", str(self._mark_count), 55)
        else:
            self.draw_motor(canvas)

    def _take_keys(self) -> None:
        """A key has come at some time since the last look, so it is put in the middle."""
        now_ms = ticks_ms()
        middle_ms = ticks_add(now_ms, -ticks_diff(now_ms, self._looked_ms) // 2)
        self._looked_ms = now_ms
        while key := self.context.console.key():
            if key == _MARK_KEY:
                self._mark(middle_ms, "computer")

    def _mark(self, moment_ms: "Ticks", origin: str) -> None:
        """The log's time is counted in samples, so count back from the newest one."""
        ago_ms = ticks_diff(ticks_ms(), moment_ms)
        self.context.pulse.poll()
        self._unsent_marks.append(f"mark {max(0, self._log_ms() - ago_ms)} {origin}")
        self._mark_count += 1
        self.stale = True

    def _say_clock(self) -> None:
        time_ms = self._log_ms()
        if time_ms % 1000 < _CLOCK_EVERY_MS:  # The header shows the seconds.
            self.stale = True
        self._clock_ms = time_ms - time_ms % _CLOCK_EVERY_MS
        self.context.console.say(f"clock {time_ms}")

    def _log_ms(self) -> int:
        return self.context.pulse.time_ms - self.start_ms
