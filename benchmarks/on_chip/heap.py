"""Opens the screens named in screens.txt, or else all, and prints the free heap on each."""

import gc
import os
from time import ticks_ms

from firmware.app import App
from firmware.screens import menu
from heart.beat import Beat

app = App()
screens = app.context.screens


def report(name: str) -> None:
    app._step(ticks_ms())
    if not screens.top.tick_ms:  # A new result is saved at the next step.
        app._step(ticks_ms())
    gc.collect()
    print("=", name, gc.mem_free())


report("menu")
app.context.config.choose("measure_s", 300)
names = [entry[3] for entry in menu.ENTRIES if isinstance(entry[3], str)]
names += [name for _, name in menu.MODES + menu.STUDIES]
if "screens.txt" in os.listdir():
    with open("screens.txt") as file:
        names = file.read().split()
for name in names:
    menu.open_by_name(app.context, name)
    report(name)
    if name in ("hrv", "kubios"):
        for index in range(400):
            screens.top.on_beat(Beat(0, 800 + index * index % 53, True))
    elif name in ("history", "feedback_study", "recovery"):
        screens.top.press()
    report(name)
    screens.top.turn(2)
    report(name)
    screens.abandon()
