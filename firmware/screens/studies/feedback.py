"""Feedback study: four blocks with no, true, faster and slower feedback on the motor."""

import os

from firmware.pulse.running_measurement import RunningMeasurement
from firmware.records.saving import save
from firmware.screens.base.haptic import HapticScreen
from firmware.screens.base.stop_question import StopQuestion
from firmware.screens.base.study import details_of, new_run
from firmware.ui import icons, numbers
from firmware.ui.canvas import MIDDLE, Canvas
from heart.beat import Beat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from firmware.records.saving import Notices
    from firmware.store.record import Record
    from firmware.ui.context import Context
    from firmware.ui.screen import Screen

    Conditions = Sequence[tuple[int, str]]

# Each block's ratio, and the name of its condition.
_CONDITIONS = ((0, "none"), (100, "true"), (120, "faster"), (80, "slower"))
_BLOCK_MS = 300_000
_SUMMARY = ("mean_hr_bpm", "rmssd_ms", "sdnn_ms", "quality", "rhythm")


def open_screen(context: "Context", person: str = "", conditions: "Conditions" = ()) -> "Screen":
    if conditions:  # They were chosen before a restart.
        return Study(context, person, conditions)
    if not context.motor.present:
        from firmware.ui.pager import needs_motor

        return needs_motor(context, "Feedback study")

    from firmware.screens.base.participant import Participant

    def ask_order(person: str) -> "Screen":
        from firmware.ui.lists import Choices

        shuffled = [each for _, each in sorted([(os.urandom(4), each) for each in _CONDITIONS])]
        rows = (
            ("Fixed order", lambda: context.screens.replace(Study(context, person, _CONDITIONS))),
            ("Shuffled order", lambda: context.screens.replace(Study(context, person, shuffled))),
        )
        return Choices(context, "Four blocks of 5 minutes", rows)

    return Participant(context, ask_order)


class Study(HapticScreen):
    """Shows neither the pulse nor the kind of block, since knowing either would change it.

    Each block is saved as it ends, with a summary of the blocks so far.
    """

    tick_ms = 80

    def __init__(self, context: "Context", person: str, conditions: "Conditions") -> None:
        super().__init__(context, plays=False)
        self._person = person
        self._conditions = conditions
        self._run = new_run()
        self._question = StopQuestion(self, "Stop the study?", self._stop)
        self._latest: Record | None = None
        self._blocks: list[dict[str, Any]] = []
        self._notices: Notices = []
        self._measurement: RunningMeasurement | None = None
        self._remaining_ms = _BLOCK_MS

    def on_beat(self, beat: Beat) -> None:
        super().on_beat(beat)
        if self._measurement:
            self._measurement.on_beat(beat)

    def turn(self, steps: int) -> None:
        self._question.turn(steps)

    def press(self) -> None:
        self._question.press()

    def tick(self) -> None:
        super().tick()
        self._question.tick()
        pulse = self.context.pulse
        if not self._measurement:
            # A block waits for a steady pulse after the gaps that saving the one before makes.
            if self.context.work.is_saving:
                self.feedback.reset()
            elif self.feedback.measured_bpm:
                self._begin_block()
            return
        remaining_ms = self._end_ms - pulse.time_ms
        self.stale = self.stale or remaining_ms // 1000 != self._remaining_ms // 1000
        self._remaining_ms = remaining_ms
        if remaining_ms <= 0:
            self._save_block(self._measurement)
            if len(self._blocks) == len(self._conditions):
                self._stop()

    def restore_args(self) -> "tuple[object, ...] | None":
        has_begun = self._measurement or self._blocks
        return None if has_begun else (self._person, self._conditions)

    def draw(self, canvas: Canvas) -> None:
        if self._question.draw(canvas):
            return
        title = f"Block {len(self._blocks) + 1} of {len(self._conditions)}"
        canvas.row(title, numbers.countdown(self._remaining_ms), 0)
        canvas.progress(9, _BLOCK_MS - self._remaining_ms, _BLOCK_MS)
        canvas.icon(icons.FLASK, MIDDLE - 6, 23)
        canvas.write_centred(self.advice or "Sit still and relax", 40)
        canvas.write_centred("Press to stop", 52)

    def _begin_block(self) -> None:
        pulse = self.context.pulse
        ratio_pct = self._conditions[len(self._blocks)][0]
        self._measurement = RunningMeasurement(pulse, self._person)
        self._end_ms = pulse.time_ms + _BLOCK_MS
        self.plays = ratio_pct > 0
        self.feedback.ratio_pct = ratio_pct or 100
        self.retune()

    def _save_block(self, measurement: RunningMeasurement) -> None:
        context = self.context
        ratio_pct, condition = self._conditions[len(self._blocks)]
        is_complete = self._remaining_ms <= 0
        self._measurement = None
        self._remaining_ms = _BLOCK_MS
        self.plays = False
        self.feedback.reset()
        self.retune()
        self.stale = True
        self._latest = record = measurement.record()
        result = record.result or {}
        block = {key: result.get(key) for key in _SUMMARY}
        block["ratio"] = ratio_pct / 100
        self._blocks.append(block)
        record.details = details_of(context, "feedback", condition, is_complete, self._run)
        record.details.update(order=len(self._blocks), blocks=list(self._blocks))
        self._notices = save(context, record)

    def _stop(self) -> None:
        screens = self.context.screens
        self.leave()
        if self._measurement and (self._measurement.hrv.count or self._measurement.ready):
            self._save_block(self._measurement)
        if self._latest:
            screens.replace("result.record", self._latest, self._notices)
        else:
            screens.close()
