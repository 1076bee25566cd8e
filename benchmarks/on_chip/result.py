"""Times a five-minute measurement from its last beat until its result is shown, and saved."""

from time import ticks_diff, ticks_ms

from firmware.app import App
from firmware.screens.menu import open_by_name
from heart.beat import Beat

app = App()
context = app.context
context.config.choose("measure_s", 300)
for bpm in (70, 120):
    open_by_name(context, "hrv")
    app._step(ticks_ms())
    for index in range(6 * bpm):
        context.screens.top.on_beat(Beat(0, 60_000 // bpm + index * index % 53, True))
    started = ticks_ms()
    app._step(started)
    shown = ticks_ms()
    app._step(shown)
    print("=", bpm, ticks_diff(shown, started), ticks_diff(ticks_ms(), started))
    context.screens.close()
