"""Every screen on the chip with Wi-Fi on, and then an upload by REST and one by MQTT."""

import json

import pytest

from picohrv.building import flash_tree
from picohrv.sim.demo import demo_samples
from picohrv.sim.parts.kubios import KubiosStandIn
from tests.emulator import SSID, Pico
from tests.helpers import a_record, records_on, stored

pytestmark = pytest.mark.chip


@pytest.fixture
def light_stand_in():
    with KubiosStandIn(light_tls=True) as service:
        yield service


def test_with_wifi_on_every_screen_opens_and_then_both_routes_work(light_stand_in, course):
    stand_in = light_stand_in
    config = {**stand_in.config, **course.config, "wifi_ssid": SSID, "motor_pin": 16}
    files = {
        **flash_tree.device_files(),
        **stored([a_record(1), a_record(2)]),
        "stand-in.der": stand_in.root,
    }
    files.update({"config.json": json.dumps(config).encode(), "main.py": TOUR})
    pico = Pico(files, demo_samples(), {port: port for port in (stand_in.port, course.port)})
    assert pico.run(45, lambda: b">>> " in pico.console), pico.console.decode()
    assert b"Traceback" not in pico.console, pico.console.decode()
    assert pico.console.count(b"soft reboot") <= 1
    assert pico.events("stops") == [pico.console.count(b"seen ")]
    assert pico.console.count(b"seen result.record") == 2
    first, second, *_ = records_on(pico)
    assert (
        first.result["kubios"]["artefact_level"]
        == second.result["kubios"]["artefact_level"]
        == "GOOD"
    )
    assert len(stand_in.analysed) == len(course.on("kubios/request")) == 1
    # The emulator is so slow that the broker may give the meter up for lost afterwards.
    assert next(payload for topic, payload in course.heard if topic.endswith("/status")) == "online"


TOUR = b"""
from time import sleep_ms, ticks_ms
from firmware.app import App
from firmware.screens import menu

app = App()
context = app.context

def settle():
    app._step(ticks_ms())
    while type(context.screens.top).__name__ in ("Progress", "Upload"):
        sleep_ms(40)
        app._step(ticks_ms())

def connect():
    for _ in context.uploads.new_uploader(False).connect():
        sleep_ms(40)

def open_screen(name, number=0, proxy=""):
    if number:
        from firmware.store import history
        context.config.choose("kubios_proxy", proxy)
        context.screens.open(name, history.get(number), [])
    else:
        context.screens.open(name)

def look_and_close():
    settle()
    print("seen", context.screens.top.opened_as)
    context.screens.close()

stops = [(name,) for name, _ in menu.screens()]
stops += [("result.upload", 1), ("result.upload", 2, "mac")]
first = 0
if app.restart.is_resuming:
    app._begin()
    look_and_close()
    first = int(open("stop").read()) + 1
connect()
for place in range(first, len(stops)):
    try:
        open_screen(*stops[place])
        look_and_close()
    except MemoryError:
        # The tour fills MicroPython's table of names, whose next part takes 18 kB in one piece.
        with open("stop", "w") as file:
            file.write(str(place))
        app.restart.allow_in_main_program()
        try:
            context.memory.ran_out()
        finally:
            app.restart.leave_note()  # As `App.run` would.
        raise
print("stops", len(stops))
"""
