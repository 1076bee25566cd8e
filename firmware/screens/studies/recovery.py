"""Recovery: three minutes of heart rate, from the end of exercise."""

from firmware.pulse.running_measurement import RunningMeasurement
from firmware.records.saving import save
from firmware.screens.base.haptic import HapticScreen
from firmware.screens.base.stop_question import StopQuestion
from firmware.screens.base.study import details_of
from firmware.ui import numbers
from firmware.ui.canvas import Canvas
from firmware.ui.chart import draw_rates
from heart.beat import Beat
from heart.figures.recovery import DURATION_S, Recovery

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.context import Context
    from firmware.ui.screen import Screen

_DURATION_MS = 1000 * DURATION_S
# The saved curve has a point for every so many seconds.
_CURVE_STEP_S = 3


def open_screen(context: "Context", person: str = "", plays: "bool | None" = None) -> "Screen":
    if plays is not None:  # It was chosen before a restart.
        return Recovering(context, person, plays)

    from firmware.screens.base.participant import Participant

    def ask_feedback(person: str) -> "Screen":
        if not context.motor.present:
            return Recovering(context, person, False)
        from firmware.ui.lists import Choices

        replace = context.screens.replace
        rows = (
            ("Without feedback", lambda: replace(Recovering(context, person, False))),
            ("With feedback", lambda: replace(Recovering(context, person, True))),
        )
        return Choices(context, "Recovery after exercise", rows)

    return Participant(context, ask_feedback)


class Recovering(HapticScreen):
    """The three minutes begin with the first usable beat."""

    tick_ms = 80

    def __init__(self, context: "Context", person: str, plays: bool) -> None:
        super().__init__(context, plays)
        self._person = person
        self._question = StopQuestion(self, "Stop the study?", self._finish)
        self._recovery: Recovery | None = None
        self._elapsed_ms = 0

    def on_beat(self, beat: Beat) -> None:
        super().on_beat(beat)
        if beat.usable and not self._recovery:
            self._first_ms = beat.time_ms
            self._measurement = RunningMeasurement(self.context.pulse, self._person)
            self._recovery = Recovery(beat.time_ms)
        if self._recovery:
            self._recovery.on_beat(beat)
            self._measurement.on_beat(beat)

    def on_change(self) -> None:
        was_stale = self.stale
        super().on_change()
        # Once under way the chart is drawn each second, however fast the rate changes.
        self.stale = was_stale or not self._recovery

    def turn(self, steps: int) -> None:
        self._question.turn(steps)

    def press(self) -> None:
        self._question.press()

    def tick(self) -> None:
        super().tick()
        self._question.tick()
        if self._recovery:
            elapsed_ms = self.context.pulse.time_ms - self._first_ms
            self.stale = self.stale or elapsed_ms // 1000 != self._elapsed_ms // 1000
            self._elapsed_ms = elapsed_ms
            if elapsed_ms >= _DURATION_MS:
                self._finish()

    def restore_args(self) -> "tuple[object, ...] | None":
        return None if self._recovery else (self._person, self.plays)

    def draw(self, canvas: Canvas) -> None:
        if self._question.draw(canvas):
            return
        title = f"Recovery: {self.rate_bpm} bpm" if self.rate_bpm else "Recovery"
        advice = self.advice if self._recovery else ""
        canvas.row(advice or title, numbers.countdown(_DURATION_MS - self._elapsed_ms), 0)
        canvas.progress(9, self._elapsed_ms, _DURATION_MS)
        if self._recovery:
            draw_rates(canvas, 16, 62, _curve_bpm(self._recovery), DURATION_S // _CURVE_STEP_S)
        else:
            self.draw_waiting(canvas, "Right after exercise")

    def _finish(self) -> None:
        context, recovery = self.context, self._recovery
        if not recovery:
            context.screens.close()
            return
        self.leave()
        is_complete = self._elapsed_ms >= _DURATION_MS
        points = 1 + self._elapsed_ms // (1000 * _CURVE_STEP_S)
        record = self._measurement.record()
        record.details = details_of(
            context, "recovery", "feedback" if self.plays else "none", is_complete
        )
        record.details.update(
            feedback=self.plays,
            recovery=recovery.fit() if is_complete else None,
            curve_step_s=_CURVE_STEP_S,
            curve_bpm=_curve_bpm(recovery)[:points],
        )
        context.screens.replace("result.record", record, save(context, record))


def _curve_bpm(recovery: Recovery) -> "list[int]":
    rates_bpm = recovery.rates_bpm
    return [round(rates_bpm[second + 1]) for second in range(0, DURATION_S, _CURVE_STEP_S)]
