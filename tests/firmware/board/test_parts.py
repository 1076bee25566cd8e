"""The OLED, the knob and the watchdog, with their faults."""

import random

import numpy as np
import pytest

from picohrv.sim.board import Board
from picohrv.sim.controls import KNOB_A, KNOB_B, KNOB_SWITCH, Wiring
from picohrv.sim.parts.oled import Oled
from tests.helpers import MENU, console_lines, measure, open_entry, says, shows

FAULT_LED = 20


def selected(meter):
    meter.run(0.3)
    return next(title for title in MENU if shows(meter, title, "TITLE"))


def bounce(meter, pin, level, seconds, rolls):
    for _ in range(4):
        for flutter in (level, not level):
            meter.set_pin(pin, flutter)
            meter.run(rolls.uniform(0, seconds / 8))
    meter.set_pin(pin, level)


def test_an_oled_at_the_other_address_is_found(switch_on):
    assert selected(switch_on(oled=Oled(0x3D))) == "Heart rate"


def test_an_sh1106_gives_the_same_picture_with_one_setting(switch_on):
    usual = switch_on().oled.pixels()
    assert (switch_on(oled=Oled(sh1106=True)).oled.pixels() != usual).any()
    assert (switch_on({"display": "SH1106"}, oled=Oled(sh1106=True)).oled.pixels() == usual).all()


@pytest.mark.parametrize("there_at_first", [False, True])
def test_without_the_oled_measuring_goes_on_and_the_picture_returns(switch_on, there_at_first):
    oled = Oled()
    oled.present = there_at_first
    meter = switch_on({"measure_s": 30}, oled=oled)
    oled.present = False
    assert measure(meter)["samples_lost"] == 0
    assert console_lines(meter)[0].startswith("no OLED")
    assert meter.output(FAULT_LED) > 0
    oled.plug_in()
    meter.run(1.5)
    twin = switch_on({"measure_s": 30})
    measure(twin)
    twin.run(1.5)
    assert (meter.oled.pixels() == twin.oled.pixels()).all()
    assert meter.output(FAULT_LED) == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_bouncing_knob_makes_one_step_a_detent_and_one_press(switch_on, seed):
    meter, rolls = switch_on(), random.Random(seed)
    for _ in range(3):
        for pin, level in ((KNOB_A, False), (KNOB_B, False), (KNOB_A, True), (KNOB_B, True)):
            bounce(meter, pin, level, 0.003, rolls)
    assert selected(meter) == "History"
    for level in (False, True):
        bounce(meter, KNOB_SWITCH, level, 0.05, rolls)
        meter.run(0.15)
    assert says(meter, "Nothing is saved")


def test_fast_spins_and_reversals_lose_no_step_and_leave_none_behind(switch_on):
    meter = switch_on()
    for detents in (5, -3, 1, -1, 2):
        meter.turn(detents, edge_s=0.0003)
    assert selected(meter) == MENU[4]
    meter.turn(40, edge_s=0.0003)
    meter.run(0.1)
    meter.turn(-1)
    assert selected(meter) == MENU[-2]


def test_a_press_that_nudges_the_knob_opens_what_was_shown(switch_on):
    meter = switch_on()
    meter.turn(3)
    meter.run(0.3)
    meter.set_pin(KNOB_A, False)
    meter.set_pin(KNOB_SWITCH, False)
    meter.turn(1)
    meter.run(0.1)
    meter.set_pin(KNOB_SWITCH, True)
    meter.run(0.1)
    assert says(meter, "Nothing is saved")


def test_a_knob_that_turns_the_other_way_needs_one_setting(switch_on):
    meter = switch_on({"knob_reversed": "yes"})
    meter.turn(-1)
    assert selected(meter) == "HRV"


def test_holding_the_knob_at_power_on_skips_the_meter():
    with Board() as meter:
        meter.set_pin(KNOB_SWITCH, False)
        meter.run(1)
        assert "not started" in console_lines(meter)[0]
        assert meter.hardware.watchdog_due_us is None


def test_the_watchdog_ends_a_hang_and_the_motor_stops_long_before(switch_on):
    meter = switch_on({"motor_pin": 16})
    open_entry(meter, "Modes", "Feel your pulse")
    meter.run(120)
    assert not meter.bitten_by_watchdog

    def hang(_screen):
        while True:
            meter.load("time").sleep_ms(10)

    meter.load("firmware.screens.modes.haptic").Haptic.tick = hang
    meter.run(2.1)
    assert not meter.run(60, lambda: meter.output(16))
    assert meter.bitten_by_watchdog


def test_a_knob_with_a_detent_at_every_half_cycle_needs_one_setting(switch_on):
    wiring = Wiring(knob_half_cycle=True)
    meter = switch_on(wiring=wiring)
    meter.turn(2)
    assert selected(meter) == MENU[1]
    meter = switch_on({"knob_half_cycle": True}, wiring=wiring)
    place = 0
    for detents in (1, 2, -1, 1, -3):
        meter.turn(detents)
        place += detents
        assert selected(meter) == MENU[place]


def test_a_half_cycle_knob_may_start_in_either_detent():
    board = Board()
    for pin in (KNOB_A, KNOB_B):
        board.set_pin(pin, False)
    knob = board.load("firmware.board.knob").Knob(Wiring().knob_pins, half_cycle=True)
    for pin in (KNOB_A, KNOB_B):
        board.set_pin(pin, True)
    assert knob.take_steps() == 1


def test_a_knob_that_is_turned_part_of_the_way_and_back_ends_where_it_was():
    board = Board()
    knob = board.load("firmware.board.knob").Knob(Wiring().knob_pins)
    edges = [(KNOB_A, False), (KNOB_B, False), (KNOB_A, True)]
    for count in (1, 2, 3):
        assert not knob.touched
        for pin, level in edges[:count]:
            board.set_pin(pin, level)
        assert knob.touched
        assert knob.take_steps() == (count == 3)
        for pin, level in reversed(edges[:count]):
            board.set_pin(pin, not level)
        assert knob.take_steps() == -(count == 3)


def test_letting_go_of_a_knob_that_was_held_at_the_start_is_no_press():
    board = Board()
    board.set_pin(KNOB_SWITCH, False)
    knob = board.load("firmware.board.knob").Knob(Wiring().knob_pins)
    board.set_pin(KNOB_SWITCH, True)
    assert not knob.touched
    assert not knob.take_press()


@pytest.mark.parametrize("is_in_hand", [False, True])
def test_a_wait_ends_by_the_clock_although_each_nap_lasts_until_the_next_interrupt(is_in_hand):
    """As on a Pico 2 W with SDK 2.3.0, here with an interrupt every 100 ms."""
    board = Board()
    module = board.load("firmware.board.knob")
    module.sleep_ms = lambda _ms: board.clock.advance(100_000 - board.clock.now_us % 100_000)
    knob = module.Knob(Wiring().knob_pins)
    for level in (False, True) if is_in_hand else ():
        board.set_pin(KNOB_A, level)
    assert knob.is_in_hand == is_in_hand
    knob.wait(250)
    assert board.seconds == 0.3 and not knob.is_in_hand


class TimedOled(Oled):
    """Also has the register that sets its oscillator, which is lost with the power."""

    def plug_in(self):
        super().plug_in()
        self.oscillator = 0x80

    def _take_command(self, byte):
        if self._command == [0xD5]:
            self.oscillator = byte
        super()._take_command(byte)


def test_the_fastest_refresh_outlasts_a_loss_of_power_and_ends_when_asked():
    board = Board(oled=(oled := TimedOled()))
    bus = board.load("firmware.board.bus").Bus(Wiring().oled_pins)
    display = board.load("firmware.board.display").Display(bus, False)
    display.update()
    for end in (lambda: display.set_fast_refresh(False), display.close):
        display.set_fast_refresh(True)
        assert oled.oscillator == 0xF0
        oled.plug_in()
        display.check()
        assert oled.oscillator == 0xF0
        end()
        assert oled.oscillator == 0x80


@pytest.mark.parametrize("sh1106", [False, True])
def test_the_glass_follows_any_change_and_gets_no_more_than_one_frame_at_the_start(sh1106):
    board, rolls = Board(oled=Oled(sh1106=sh1106)), random.Random(0)
    bus = board.load("firmware.board.bus").Bus(Wiring().oled_pins)
    display = board.load("firmware.board.display").Display(bus, sh1106)
    display.update()
    assert board.oled.data_bytes == 1024
    for count in [1, 2, 9, 60, 1024] * 6:
        for place in [*rolls.sample(range(1024), count), rolls.choice([0, 127, 128, 1023])]:
            display.frame[place] = rolls.randrange(256)
        display.update()
        pages = np.packbits(board.oled.pixels(), axis=0, bitorder="little")
        assert pages.tobytes() == display.frame


def dip(meter, seconds):
    """The OLED loses power between two of the meter's checks."""
    assert meter.run(3, lambda sent=meter.oled.data_bytes: meter.oled.data_bytes > sent)
    meter.run(0.1)
    meter.oled.present = False
    meter.run(seconds)
    meter.oled.plug_in()


@pytest.mark.parametrize("display", ["ssd1306", "sh1106"])
def test_an_oled_that_lost_power_and_still_answers_gets_its_picture_back(switch_on, display):
    meter = switch_on({"display": display, "brightness": 50}, oled=Oled(sh1106=display == "sh1106"))
    picture = meter.oled.pixels()
    dip(meter, 0.3)
    meter.run(4.1)
    assert (meter.oled.pixels() == picture).all()
    assert meter.oled.contrast == 127


def test_a_live_picture_is_mended_too_and_a_sound_one_never_flickers(switch_on):
    meter, twin = switch_on(), switch_on()
    for board in (meter, twin):
        board.press()
        board.run(2)
    meter.oled.plug_in()
    for board in (meter, twin):
        board.run(8.5)
    assert (meter.oled.pixels() == twin.oled.pixels()).all()
    assert twin.oled.lightings == 1


@pytest.mark.parametrize("sh1106", [False, True])
@pytest.mark.parametrize("is_noticed", [False, True])
def test_a_sleeping_oled_that_loses_power_stays_dark_and_wakes_to_its_picture(sh1106, is_noticed):
    board = Board(oled=(oled := Oled(sh1106=sh1106)))
    bus = board.load("firmware.board.bus").Bus(Wiring().oled_pins)
    display = board.load("firmware.board.display").Display(bus, sh1106)
    display.frame[:] = random.Random(0).randbytes(1024)
    display.update()
    picture = oled.pixels()
    display.set_brightness(0)
    assert oled.is_pumping == sh1106
    oled.present = not is_noticed
    display.check()
    oled.plug_in()
    display.check()
    assert display.present and not oled.lit and oled.lightings == 1
    display.set_brightness(20)
    assert (oled.pixels() == picture).all() and oled.contrast == 51


def press_ctrl_c(meter):
    """As it is when an interrupt has caught it."""
    meter.load("firmware.board.interrupts").has_ctrl_c = True
    meter.run(0.1)


def test_ctrl_c_leaves_the_oled_blank_and_bright_and_the_pins_at_rest(switch_on):
    meter = switch_on({"quiet_power": True, "brightness": 10})
    regulator = meter.hardware.radio_lines["WL_GPIO1"]
    assert meter.run(2, lambda: regulator.output)
    press_ctrl_c(meter)
    assert meter.oled.lit and meter.oled.contrast == 255 and not meter.oled.pixels().any()
    assert regulator.output == 0 and meter.hardware.watchdog_due_us is None


def test_ctrl_c_puts_the_fault_led_out(switch_on):
    meter = switch_on()
    meter.oled.present = False
    assert meter.run(2, lambda: meter.output(FAULT_LED))
    press_ctrl_c(meter)
    assert meter.output(FAULT_LED) == 0
