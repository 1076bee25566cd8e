"""Knob scripts that visit every screen. Their pictures are both the tests' and the manual's."""

import math
from pathlib import Path

from tests.helpers import (
    MENU,
    a_record,
    flash_with,
    measure,
    open_entry,
    pick,
    pulse_at,
    wait_for,
)

PICTURES = Path(__file__).parent.parent / "docs/img/screens"
MORNING_S = 1_773_470_000
MOTOR = {"motor_pin": 16}


def menu(switch_on, online):
    meter = switch_on()
    yield "menu", meter
    open_entry(meter, "Modes")
    yield "modes", meter
    meter.choose(-1)
    open_entry(meter, "Studies")
    yield "studies", meter
    meter.choose(-1)
    open_entry(meter, "Settings")
    yield "settings", meter
    meter = switch_on({"measure_s": "soon", "colour": "red", "bluetooth": True})
    meter.turn(len(MENU))
    yield "menu-status", meter
    meter.press()
    meter.press()
    yield "config-problems", meter


def heart_rate(switch_on, online):
    meter = switch_on()
    meter.finger.lifted = True
    open_entry(meter, "Heart rate")
    meter.run(4)
    yield "heart-rate-waiting", meter
    meter.finger.lifted = False
    meter.run(19.3)
    yield "heart-rate", meter


def hrv(switch_on, online):
    earlier = [
        a_record(day, sd_ms=sd_ms, time_s=MORNING_S + 86_400 * day, person="Aino")
        for day, sd_ms in enumerate((27, 33, 24, 30, 36, 22, 28, 31))
    ]
    config = {"people": ["Aino", "Väinö"], "time_zone": "Helsinki"}
    meter = switch_on(config, flash=flash_with(earlier))
    open_entry(meter, "HRV")
    meter.run(14)
    yield "hrv-start", meter
    meter.run(25)
    yield "hrv", meter
    meter.run(60, lambda: meter.events("result"))
    for name in ("result", "estimate", "trend", "details"):
        yield name, meter
        meter.turn(1)
    meter.press()
    open_entry(meter, "History")
    meter.turn(1)
    yield "history", meter
    meter.press()
    meter.turn(9)
    yield "history-record", meter
    meter.press()
    yield "history-actions", meter


def kubios(switch_on, online):
    meter = online()
    measure(meter, "Kubios")
    yield "kubios-steps", meter
    wait_for(meter, "Quality:", 30)
    yield "kubios", meter
    meter = online(wifi_password="not the password")
    measure(meter, "Kubios")
    meter.run(5)
    yield "kubios-failed", meter


def monitor(switch_on, online):
    evening = pulse_at(lambda t: 62 + 18 * math.exp(-t / 700) + 3 * math.sin(t / 110), 2700, 15)
    meter = switch_on(samples=evening)
    open_entry(meter, "Modes", "Monitor a day or night")
    meter.run(2650)
    meter.turn(1)
    yield "monitor", meter


def modes(switch_on, online):
    meter = switch_on(MOTOR, samples=pulse_at(lambda t: 66 - 8 * math.cos(t * math.pi / 5), 90))
    for row, name, steps, seconds in (
        ("Breathing guide", "breathing", 0, 52),
        ("Feel your pulse", "haptic", -2, 20),
        ("Log beats", "log-beats", 0, 20),
        ("Log samples", "log-samples", 0, 20),
    ):
        meter.run(0.1)
        open_entry(meter, "Modes", row)
        meter.turn(steps)
        meter.run(seconds)
        yield name, meter
        meter.press()
        meter.choose(-9)
    scare = pulse_at(lambda t: 66 + 16 * math.exp(-(((t - 75) / 4) ** 2)), 100, 12)
    meter = switch_on(samples=scare)
    open_entry(meter, "Modes", "Startles")
    meter.run(90)
    yield "startle", meter


def feedback_study(switch_on, online):
    meter = switch_on(MOTOR)
    open_entry(meter, "Studies", "Feedback study")
    pick(meter, "Fixed order")
    meter.run(420)
    yield "study", meter
    meter.run(850)
    yield "study-result", meter


def recovery(switch_on, online):
    meter = switch_on(samples=pulse_at(lambda t: 80 + 90 * math.exp(-t / 50), 200, 5))
    open_entry(meter, "Studies", "Recovery after exercise")
    meter.run(120)
    yield "recovery", meter
    meter.run(75)
    yield "recovery-result", meter


def threshold(switch_on, online):
    meter = switch_on(MOTOR)
    open_entry(meter, "Studies", "Perception threshold")
    for step in range(16):
        felt = 0.15 + (step - 10) ** 2 / 200
        meter.run(60, lambda felt=felt: meter.output(16) >= felt)
        if step == 5:
            yield "threshold", meter
        meter.press()
    yield "threshold-result", meter


def crash(switch_on, online):
    meter = switch_on()
    meter.load("firmware.screens.heart_rate").open_screen = None
    meter.press()
    yield "crash", meter


SCENES = (menu, heart_rate, hrv, kubios, monitor, modes, feedback_study, recovery, threshold, crash)
