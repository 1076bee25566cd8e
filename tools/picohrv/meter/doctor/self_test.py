"""Runs the board's self-test, and sets each figure beside the emulator's."""

from collections.abc import Iterator
from dataclasses import dataclass

from firmware.store.files import UNFINISHED
from picohrv.meter.connection import Device
from picohrv.meter.doctor.finding import FAULT, FINE, NOTE, Finding, Settings

# The meter removes a file of that name when it starts, so a power cut leaves nothing behind.
_TIME_SAMPLES = """
from firmware.board import self_test
from firmware.board.bus import Bus
from firmware.board.display import Display
display = Display(Bus({oled_pins}), {display!r} == "sh1106")
frames_us = []
def draw():
    frames_us.append(self_test.draw_frames(display))
drawing = self_test.sample_during(draw, {sensor_pin})
display.close()
try:
    saving = self_test.sample_during(lambda: self_test.save_file({path!r}), {sensor_pin})
except OSError:
    saving = (None, None, None)
print((frames_us[0], drawing, saving))
"""
_TIME_LOOP = """
from firmware.app import App
from firmware.board.self_test import LoopTimer
timer = LoopTimer()
timer.measure(lambda: App().run("heart_rate"))
print((timer.awake_pct, timer.free_bytes))
"""
# A watchdog that had not stopped with the meter would reset the board within 8.3 s.
_OUTWAIT_WATCHDOG = "import time\ntime.sleep(9)"
# Loading the meter's code takes an emulated chip minutes.
_LIMIT_S = 600


@dataclass(frozen=True)
class Figure:
    """`on_emulator` is with MicroPython 1.28 and no config. A sound board stays within `usual`."""

    label: str
    unit: str
    on_emulator: float
    usual: tuple[float, float]
    advice: str


_LATE = "Something holds the timer back. Try without your own boot.py."
# tests/chip/test_host_commands.py checks that the emulator still gives these.
FIGURES = {
    "drawing_error_us": Figure(
        "largest error in a sample's time while drawing", " us", 5, (0, 500), _LATE
    ),
    "drawing_lost": Figure("samples lost while drawing", "", 0, (0, 0), _LATE),
    "saving_error_us": Figure(
        "largest error in a sample's time while saving", " us", 5, (0, 2000), _LATE
    ),
    # The emulator's flash takes no time. A real one stops the timer for up to 400 ms to erase.
    "saving_lost": Figure(
        "samples lost while saving", "", 0, (0, 125), "The flash is unusually slow."
    ),
    "frame_ms": Figure(
        "a whole frame takes", " ms", 26, (0, 40), "See the line on I2C, if there is one."
    ),
    # The emulator gives between 5 and 7.5.
    "awake_pct": Figure(
        "the main loop is awake on Heart rate",
        "%",
        6,
        (0, 15),
        "Bluetooth and your own detector take time.",
    ),
    "free_kb": Figure(
        "free heap on Heart rate",
        " kB",
        77,
        (50, 1000),
        "Bluetooth and your own files take memory.",
    ),
}


def run_self_test(device: Device, settings: Settings) -> Iterator[Finding]:
    frame_us, drawing, saving = device.ask(
        _TIME_SAMPLES.format(**settings, path=UNFINISHED), _LIMIT_S
    )
    unnoticed = 0
    for work, (error_us, lost, lost_unnoticed) in (("drawing", drawing), ("saving", saving)):
        yield judge(f"{work}_error_us", error_us)
        yield judge(f"{work}_lost", lost)
        unnoticed += lost_unnoticed or 0
    if unnoticed:
        text = f"{unnoticed} samples were lost without a gap, so intervals can be wrong."
        yield Finding("Self-test", FAULT, f"{text} Please report this.")
    else:
        yield Finding("Self-test", FINE, "no sample was lost without a gap")
    yield judge("frame_ms", frame_us and frame_us / 1000)

    device.stop_program()  # The meter is measured with a heap of its own, as after a start.
    awake_pct, free_bytes = device.ask("import gc\ngc.threshold(-1)" + _TIME_LOOP, _LIMIT_S)
    yield judge("awake_pct", awake_pct)
    yield judge("free_kb", free_bytes and free_bytes / 1000)
    device.run(_OUTWAIT_WATCHDOG)
    yield Finding(
        "Self-test", FINE, "the watchdog stops with the meter, so Thonny can use the board"
    )


def judge(key: str, value: float | None) -> Finding:
    figure = FIGURES[key]
    emulator = f"(emulator: {figure.on_emulator:g}{figure.unit})"
    if value is None:
        return Finding("Self-test", NOTE, f"{figure.label}: could not be measured {emulator}")
    text = f"{figure.label}: {round(value, 1):g}{figure.unit} {emulator}"
    least, most = figure.usual
    if least <= value <= most:
        return Finding("Self-test", FINE, text)
    return Finding("Self-test", NOTE, f"{text}. {figure.advice}")
