"""Interrupts share the stack of 8 kB with the program, and one that fails is off for good."""

import pytest

from picohrv.building import flash_tree
from tests.emulator import Pico

pytestmark = pytest.mark.chip

DEEP_AND_BACK = """
import micropython, time
from firmware.board.knob import Knob
from firmware.board.watchdog import Watchdog

def stay_deep():
    if micropython.stack_use() < %d:
        return stay_deep()
    print("deep", micropython.stack_use())
    time.sleep(1.2)

knob, watchdog = Knob((10, 11, 12)), Watchdog()
time.sleep(0.4)
stay_deep()
knob.wait(0)
knob.take_steps(), knob.take_press()
watchdog.silent_s = 0
print("back")
time.sleep(1.2)
print("counted", "[%%d, %%d, %%d]" %% (knob.take_steps(), knob.take_press(), watchdog.silent_s))
"""


@pytest.mark.parametrize("depth_bytes", [6900, 7200, 7400])
def test_the_knob_and_the_watchdog_outlive_a_moment_with_a_nearly_full_stack(depth_bytes):
    pico = Pico({**flash_tree.device_files(), "main.py": (DEEP_AND_BACK % depth_bytes).encode()})
    pico.run(0.3)
    pico.set_pin(12, False)
    assert pico.run(1, lambda: b"deep" in pico.console)
    pico.turn(1)
    pico.set_pin(12, True)
    assert pico.run(2, lambda: b"back" in pico.console)
    pico.choose(2)
    assert pico.run(2, lambda: pico.events("counted"))
    assert pico.events("counted") == [[2, 1, 1]], pico.console.decode()
    assert b"Traceback" not in pico.console, pico.console.decode()
