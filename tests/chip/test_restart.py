"""The unseen restart loses no press, and never cuts Thonny or mpremote off."""

import pytest

from picohrv.building import flash_tree
from tests.emulator import Pico
from tests.helpers import MENU, says, shows

pytestmark = pytest.mark.chip

GREEDY = b"""
def open_screen(context):
    raise MemoryError
"""


@pytest.fixture
def pico():
    pico = Pico({**flash_tree.device_files(), "firmware/screens/greedy.py": GREEDY})
    pico.run(0.5)
    return pico


def test_a_ctrl_c_that_comes_while_micropython_starts_still_stops_the_meter(pico):
    pico.turn(len(MENU))
    pico.run(0.2)
    pico.set_pin(12, False)
    assert pico.run(1, lambda: b"soft reboot" in pico.console)
    pico.type(b"\r\x03\r\x01")
    assert pico.run(1.5, lambda: b"raw REPL" in pico.console), pico.console.decode()
    assert "restart.json" not in pico.files()


def test_a_main_py_that_thonny_runs_is_not_restarted(pico):
    pico.type(b"\x03")
    pico.run(0.1)
    pico.type(b"\x01\x04")
    pico.run(0.1)
    pico.type(flash_tree.startup_file("main.py").read_bytes() + b"\x04")
    pico.run(0.6)
    pico.choose(len(MENU))
    pico.run(0.8)
    assert says(pico, "MemoryError") and pico.console.count(b"soft reboot") == 1


ONCE_GREEDY = b"""
import os
from firmware.ui.pager import Pager
class Once(Pager):
    def restore_args(self):
        return ()
    def rest(self):
        if "done" not in os.listdir():
            open("done", "w").close()
            raise MemoryError
def open_screen(context):
    return Once(context, [("Still here", lambda canvas: None)])
"""


def test_a_press_while_micropython_starts_is_not_lost():
    pico = Pico({**flash_tree.device_files(), "firmware/screens/once.py": ONCE_GREEDY})
    pico.run(0.5)
    pico.choose(len(MENU))
    assert pico.run(1, lambda: b"soft reboot" in pico.console)
    pico.run(0.05)
    assert shows(pico, "Still here")
    pico.press(0.06)
    pico.run(0.8)
    assert shows(pico, "once.py") and b"Traceback" not in pico.console


# Both runs put their blocks at the same addresses.
OLD_CALLBACKS = b"""
import gc, micropython, os
blocks = [bytearray(4000) for _ in range(8)]
if "restart.json" not in os.listdir():
    for block in blocks:
        micropython.schedule(len, block)
    with open("restart.json", "w") as note:
        note.write("{}")
    raise SystemExit
from firmware.memory.restart import Restart
blocks.clear()
gc.collect()
before = gc.mem_free()
Restart(None, None)
gc.collect()
print("freed", gc.mem_free() - before, "bytes")
"""


def test_callbacks_from_before_a_restart_keep_nothing_in_the_heap():
    pico = Pico({**flash_tree.device_files(), "main.py": OLD_CALLBACKS})
    assert pico.run(3, lambda: b" bytes" in pico.console), pico.console.decode()
    assert int(pico.console.split(b"freed")[1].split()[0]) > 7 * 4000
