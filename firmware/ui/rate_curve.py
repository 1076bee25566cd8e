"""The heart rate of the last 50 beats, as a chart."""

from firmware.ui.canvas import Canvas
from firmware.ui.chart import draw_rates
from heart.beat import Beat

_BEATS = 50


class RateCurve:
    def __init__(self) -> None:
        self._rates_bpm: list[int] = []

    def on_beat(self, beat: Beat) -> None:
        if beat.usable or self._rates_bpm:
            self._rates_bpm.append(60_000 // beat.ppi_ms if beat.usable else 0)
            del self._rates_bpm[:-_BEATS]

    def draw(self, canvas: Canvas, top: int, bottom: int) -> None:
        draw_rates(canvas, top, bottom, self._rates_bpm, _BEATS)
