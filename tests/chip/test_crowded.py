"""A meter with everything in use at once, and some of its heap taken by a student's code.

To find how much can be taken, set PICOHRV_TAKEN_KB and run this file. With PICOHRV_EVERY_SCREEN,
the test with a strap visits every screen too.
"""

import json
import os
import socketserver
import threading
import time
from functools import partial
from itertools import cycle

import pytest

from firmware.store import copies
from firmware.store.record import TAGS, Record
from picohrv.building import flash_tree
from picohrv.sim.board import Board
from picohrv.sim.parts.kubios import KubiosStandIn
from picohrv.sim.parts.synthetic_pulse import synthetic
from tests import straps, visitor
from tests.conftest import SHARED
from tests.emulator import SSID, Pico
from tests.helpers import MENU, a_record, pick, shows

pytestmark = pytest.mark.chip

TAKEN_KB = int(os.environ.get("PICOHRV_TAKEN_KB", 16))
STACK_BYTES = 8192
# If Bluetooth needs a restart, that waits for the knob to rest and for the outbox to empty.
RELINK_S = 15
# The emulator has no Bluetooth. Under the image's own aioble, a phone answers each advertisement.
BLUETOOTH = b"""
def UUID(number):
    return number.to_bytes(2, "little")
class BLE:
    is_active = False
    def active(self, *on):
        BLE.is_active = on[0] if on else BLE.is_active
        return BLE.is_active
    def irq(self, handler):
        BLE.event = [handler]
    def config(self, gap_name):
        pass
    def gatts_register_services(self, services):
        return ((5, 8), (11,))
    def gatts_write(self, handle, value, to_subscribers=False):
        pass
    def gap_scan(self, *_):
        pass
    def gap_advertise(self, interval_us, **_):
        if interval_us:
            BLE.event[0](1, (64, 0, bytes(6)))
"""


class PatientBroker(socketserver.StreamRequestHandler):
    """Mosquitto would hang up on a meter this slow, which would free some of its heap."""

    def handle(self):
        while head := self.rfile.read(1):
            length, shift, byte = 0, 0, 0x80
            while byte & 0x80:
                byte = self.rfile.read(1)[0]
                length, shift = length | (byte & 0x7F) << shift, shift + 7
            body, kind = self.rfile.read(length), head[0] >> 4
            if kind == 3:
                end = 2 + int.from_bytes(body[:2])
                self.server.heard.append((body[2:end].decode().split("/")[-1], body[end + 2 :]))
                self.wfile.write(b"\x40\x02" + body[end : end + 2])
            self.wfile.write({1: b"\x20\x02\0\0", 12: b"\xd0\0"}.get(kind, b""))


@pytest.fixture
def broker():
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), PatientBroker) as server:
        server.daemon_threads, server.heard = True, []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def full_history():
    """Five minutes on each of 500 mornings, up to yesterday. Every tag is in use."""
    one = a_record(beats=350)
    days = range(-500, 0)
    records = [Record(one.result, one.intervals(), int(time.time()) + 86_400 * n) for n in days]
    in_turn = [[tag] for tag in TAGS] + [[], [], []]
    for record, tags in zip(records[:-7], cycle(in_turn)):
        record.tags = tags
    return copies.history_files(records)


def deepest_stack_bytes(pico):
    """The stack grows down from the end of the memory, which was all zeros at power-on."""
    return len(bytes(pico.mcu.sram[-STACK_BYTES:]).lstrip(b"\0"))


def wait_until(pico, has_happened, seconds, what):
    for _ in range(round(5 * seconds)):
        pico.run(0.2)
        if has_happened():
            return
    raise AssertionError("\n".join([what, *pico.oled.as_text(), pico.console.decode()[-3000:]]))


def wait_for(pico, text, seconds, font="TEXT"):
    wait_until(pico, partial(shows, pico, text, font), seconds, text)


def look(pico, seconds):
    """As long as it takes to read a screen, and then until any restart is over."""
    restarts = pico.console.count(b"soft reboot")
    pico.run(seconds)
    if pico.console.count(b"soft reboot") > restarts:
        look(pico, 1.5)


def turn_and_see(pico, detents):
    """A press is meant for what is shown, so the meter drops a turn that it has not shown yet."""
    pico.turn(detents)
    turned_s = pico.seconds
    if detents:
        pico.run(0.5, lambda: pico.drawn_s > turned_s)
    pico.run(0.1)


# What is on the screen, and how far to turn before the next press.
WAYS_THROUGH = {
    "History": (
        ("Back", 0),
        ("recovery", 2),
        ("Since yesterday", -1),
        ("Press to tag", 12),
        ("Delete", -1),
        ("History", -1),
    ),
    "Phone": (("No page? Turn", 0),),
    "Settings": (("Back", -1),),
    "Monitor a day or night": (("No minute", 0), ("Go on", 1)),
    "Startles": (("Learning your calm", 0),),
    "Feedback study": (("Who takes", 0), ("Fixed order", 0), ("Block 1", 0), ("Go on", 1)),
    "Recovery after exercise": (
        ("Who takes", 0),
        ("With feedback", 0),
        ("Recovery", 0),
        ("Go on", 1),
    ),
    "Perception threshold": (("Who takes", 0), ("Turn to stop", 1), ("Go on", 1)),
}


def use_the_page(pico, make_phone, names):
    """On the home network."""
    _, _, host, key, _ = visitor.code_on(pico).split("/")
    phone = make_phone(pico, host, interface=0)
    for name in names:
        reply = visitor.parsed(phone.exchange(visitor.request(f"/{key}/{name}", host=host)))
        assert reply.status == 200, (name, reply.body)


def visit(pico, entry, is_back, make_phone=None):
    pico.press()
    wait_until(pico, lambda: not is_back(), 8, entry)
    for text, detents in WAYS_THROUGH.get(entry, ()):
        wait_for(pico, text, 8)
        look(pico, 0.4)
        if entry == "Phone" and make_phone:
            use_the_page(pico, make_phone, ("", "setup"))
        turn_and_see(pico, detents)
        if text != "Turn to stop":
            pico.press()
    look(pico, 0.7)
    if not is_back():
        pico.press()
        wait_until(pico, is_back, 3, entry)
        look(pico, 0.4)
    pico.turn(1)


def visit_every_screen(pico, make_phone):
    catalogue = Board().load("firmware.screens.base.catalogue")
    for title in MENU:
        wait_for(pico, title, 3, "TITLE")
        look(pico, 0.5)
        if title in ("Modes", "Studies"):
            pico.press()
            for _, row in catalogue.rows_of(title.lower()):
                wait_for(pico, row, 3)
                look(pico, 0.5)
                visit(pico, row, partial(shows, pico, title))
            pico.choose(-12)
            wait_for(pico, title, 3, "TITLE")
            pico.turn(1)
        else:
            visit(pico, title, partial(shows, pico, title, "TITLE"), make_phone)


def switch_on(taken_kb, broker, kubios, strap=None):
    """`strap` is a `bluetooth.py` that has one. It is then the source."""
    port = broker.server_address[1]
    config = {**kubios.config, "wifi_ssid": SSID, "mqtt_host": "broker.test", "mqtt_port": port}
    config.update(bluetooth=True, motor_pin=16, measure_s=10)
    if strap:
        config.update(straps.CONFIG)
    files = {
        **flash_tree.device_files(),
        **full_history(),
        "boot.py": b"taken = bytearray(%d)" % (1024 * taken_kb),
        "bluetooth.py": strap or BLUETOOTH,
        "config.json": json.dumps(config).encode(),
        "stand-in.der": flash_tree.data_files()["firmware/amazon.roots"] + kubios.root,
    }
    pulse = synthetic(300, 150, variability_ms=4).samples
    pico = Pico(files, pulse, {port: port, kubios.port: kubios.port})
    assert pico.run(15, lambda: ("status", b"online") in broker.heard), pico.console.decode()
    assert shows(pico, "paused" if strap else "linked")
    assert b"[CYW43]" not in pico.console, "the radio's driver has lost a packet"
    return pico


def test_every_tab_of_the_page_with_16_kb_taken(broker, make_phone):
    with KubiosStandIn(light_tls=True) as kubios:
        pico = switch_on(16, broker, kubios)
    pico.choose(MENU.index("Phone"))
    wait_for(pico, "No page? Turn", 8)
    tabs = ("", "trend", "effects", "records", "record?number=499", "trend?nights=1", "setup")
    use_the_page(pico, make_phone, tabs)


def test_with_a_strap_the_largest_modes_and_then_a_reading_and_its_upload(broker, strap_module):
    with KubiosStandIn(light_tls=True) as kubios:
        pico = switch_on(TAKEN_KB, broker, kubios, strap_module(straps.resting(150, 150)))
        if os.environ.get("PICOHRV_EVERY_SCREEN"):
            visit_every_screen(pico, None)
            pico.turn(-len(MENU))
            pico.run(0.1)
        pico.choose(MENU.index("Modes"))
        for row, sign in (("Standing test", "Lie still"), ("Check against a strap", "0:59")):
            wait_for(pico, "Modes", 3)
            look(pico, 0.5)
            pick(pico, row)
            wait_for(pico, sign, 15)
            pico.press()
        look(pico, 0.7)
        pico.choose(-12)
        wait_for(pico, "Modes", 3, "TITLE")
        for entry, answer in (("HRV", "recovery"), ("Kubios", "PNS")):
            look(pico, 0.7)
            pico.turn(-len(MENU))
            pico.run(0.1)
            pico.choose(MENU.index(entry))
            wait_for(pico, answer, 40)
            pico.press()
            wait_for(pico, entry, 3, "TITLE")
        assert len(kubios.analysed) == 1
    assert {result["source"] for result in pico.events("result")} == {"strap"}
    assert b"Traceback" not in pico.console and b"Error" not in pico.console, pico.console.decode()
    restarts, stack_bytes = pico.console.count(b"soft reboot"), deepest_stack_bytes(pico)
    print(f"{TAKEN_KB} kB taken: {restarts} restarts, {stack_bytes} B of stack")
    assert stack_bytes < STACK_BYTES


def test_every_screen_and_then_a_reading_and_two_uploads(broker, request):
    # Without the stand-in for a phone, Phone only shows its code.
    make_phone = (SHARED / "rig/phone.py").is_file() and request.getfixturevalue("make_phone")
    with KubiosStandIn(light_tls=not os.environ.get("PICOHRV_ECDHE")) as kubios:
        pico = switch_on(TAKEN_KB, broker, kubios)
        visit_every_screen(pico, make_phone)

        for entry, answer in (("HRV", "recovery"), ("Kubios", "PNS"), ("Kubios", "PNS")):
            wait_for(pico, "linked", RELINK_S)
            pico.turn(-len(MENU))
            pico.run(0.1)
            pico.choose(MENU.index(entry))
            wait_for(pico, answer, 40)
            pico.press()
            wait_for(pico, entry, 3, "TITLE")
        assert len(kubios.analysed) == 2

        def delivered():
            results = [json.loads(text) for topic, text in broker.heard if topic == "result"]
            return [r for r in results if not r["experiment"]]

        assert pico.run(20, lambda: len(delivered()) == 3), pico.console.decode()
    assert [bool(result["kubios"]) for result in delivered()] == [False, True, True]
    assert all(result["time"] and result["verdict"] != "learning" for result in delivered())
    wait_for(pico, "linked", RELINK_S)
    assert b"Traceback" not in pico.console and b"Error" not in pico.console, pico.console.decode()
    restarts, stack_bytes = pico.console.count(b"soft reboot"), deepest_stack_bytes(pico)
    print(f"{TAKEN_KB} kB taken: {restarts} restarts, {stack_bytes} B of stack")
    assert stack_bytes < STACK_BYTES
