"""When memory runs out, the meter restarts unseen, or else says what is wrong."""

import pytest

from picohrv.sim.parts.ds3231 import Ds3231
from picohrv.sim.parts.router import Network
from tests.conftest import ROOT
from tests.helpers import (
    MENU,
    a_record,
    as_if_run_by_thonny,
    console_lines,
    flash_with,
    measure,
    open_entry,
    pick,
    saved,
    says,
    shows,
    turn_to,
    wait_for,
)

NOW_S = 1_790_000_000


def runs_out(meter, module, name):
    """Until the next restart, which gives the board fresh modules."""

    def fail(*_given, **_more):
        raise MemoryError

    *owners, name = name.split(".")
    owner = meter.load(module)
    for each in owners:
        owner = getattr(owner, each)
    setattr(owner, name, fail)
    meter.load("firmware.memory.imports")._ALWAYS_KEPT += (module,)


def runs_out_at_each_start(meter, count, *where):
    """Now, and after each of the next `count` restarts."""
    start_afresh = meter._start_afresh

    def start_short_of_memory():
        start_afresh()
        if restarts(meter) <= count:
            runs_out(meter, *where)

    meter._start_afresh = start_short_of_memory
    runs_out(meter, *where)


def restarts(meter):
    return meter.hardware.soft_resets


def test_running_out_under_the_question_for_the_date_asks_it_again_and_loses_nothing(switch_on):
    meter = switch_on({"measure_s": 30})
    measure(meter)
    wait_for(meter, "What day is it", 1)
    runs_out(meter, "firmware.screens.base.date_question", "DateQuestion.tick")
    meter.run(1)
    assert restarts(meter) == 1 and says(meter, "What day is it") and len(saved(meter)) == 1


def test_an_upload_goes_on_after_a_restart_and_nothing_is_lost(online):
    meter = online(people=["Aino", "Eero"], bluetooth=True, measure_s=60)
    meter.radio.connect()
    runs_out(meter, "tls", "SSLContext")
    open_entry(meter, "Kubios")
    meter.turn(1)
    assert meter.run(90, lambda: restarts(meter))
    joins, ended_s = meter.wlan.joins, meter.network.epoch_s + meter.seconds
    assert shows(meter, "Sign in") or shows(meter, "Sign in...")
    wait_for(meter, "PNS", 10)
    (record,) = saved(meter)
    assert record.person == "Eero" and record.result["kubios"] and record.result["breaths_per_min"]
    assert record.time_s == pytest.approx(ended_s, abs=4)
    meter.press()
    meter.run(1.5)
    assert shows(meter, "Kubios", "TITLE") and shows(meter, "Eero") and shows(meter, "ready")
    assert (restarts(meter), meter.wlan.joins) == (1, joins)
    assert "restart.json" not in meter.flash.files()


def test_the_place_in_history_is_kept(online):
    meter = online(flash=flash_with([a_record(day=20_600 + day) for day in range(40)]))
    runs_out(meter, "tls", "SSLContext")
    open_entry(meter, "History")
    meter.choose(25)
    meter.choose(12)
    pick(meter, "Send to Kubios")
    wait_for(meter, "PNS", 20)
    meter.press()
    meter.choose(0)
    turn_to(meter, "Record 15")
    assert restarts(meter) == 1 and saved(meter)[14].result["kubios"]


def test_covered_screens_take_no_memory_after_a_restart_and_come_back(switch_on):
    meter = switch_on(flash=flash_with([a_record(time_s=NOW_S)]), battery_clock=Ds3231(NOW_S))
    open_entry(meter, "History")
    wait_for(meter, "Back", 2)
    meter.press()
    turn_to(meter, "Press to tag")
    meter.press()
    wait_for(meter, "Since yesterday", 2)
    runs_out(meter, "firmware.screens.result.tags", "Tags.row")
    meter.turn(1)
    meter.run(2)
    assert restarts(meter) == 1 and says(meter, "Since yesterday")
    loaded = meter.load("firmware.memory.imports").loaded()
    assert not {"firmware.screens.history", "firmware.screens.result.saved"} & set(loaded)
    meter.choose(0)
    meter.choose(-12)
    wait_for(meter, "Alcohol Press to tag", 2)
    meter.choose(-12)
    wait_for(meter, "History", 2)
    assert restarts(meter) == 1 and saved(meter)[0].tags == ["alcohol"]


def test_a_tag_given_after_a_restart_shows_on_the_new_result(switch_on):
    meter = switch_on({"measure_s": 30}, battery_clock=Ds3231(NOW_S))
    measure(meter)
    turn_to(meter, "Press to tag")
    runs_out(meter, "firmware.screens.result.tags", "Tags.row")
    meter.press()
    meter.run(2)
    pick(meter, "Alcohol")
    meter.choose(-1)
    wait_for(meter, "Alcohol Press to tag", 2)
    assert restarts(meter) == 1


def test_in_the_background_it_keeps_the_page_the_dark_and_the_uptime_of_the_record(online):
    meter = online(network=Network(in_range=False))
    measure(meter, "Kubios")
    ended_s = meter.network.epoch_s + meter.seconds
    wait_for(meter, "Not sent", 20)
    meter.turn(3)
    meter.run(0.2)
    meter.run(400)
    runs_out(meter, "socket", "socket")
    meter.network.in_range = True
    assert not meter.run(700, lambda: meter.oled.lit)
    assert restarts(meter) == 1 and saved(meter)[0].result["kubios"]
    assert saved(meter)[0].time_s == pytest.approx(ended_s, abs=3)
    meter.press()
    assert shows(meter, "4/")


def test_a_screen_that_does_not_fit_opens_after_a_restart_with_the_day_still_known(switch_on):
    meter = switch_on({"measure_s": 10}, flash=flash_with([a_record(day=20_600)]))
    measure(meter)
    meter.press()
    meter.press()
    runs_out(meter, "firmware.screens.modes.haptic", "open_screen")
    open_entry(meter, "Modes", "Feel your pulse")
    meter.run(0.2)
    assert restarts(meter) == 1 and shows(meter, "Measured")
    meter.press()
    meter.press()
    assert shows(meter, "Measured")
    meter.press()
    meter.choose(-9)
    assert shows(meter, "Modes", "TITLE")
    measure(meter)
    assert [record.day for record in saved(meter)] == [20_600, 20_601, 20_601]


@pytest.mark.parametrize(
    "where",
    [
        ("firmware.screens.result.record", "open_screen"),
        ("firmware.store.files", "append"),
        ("heart.figures.indexes", "indexes"),
        ("heart.figures.spectrum", "add_spectrum"),
    ],
)
def test_a_reading_is_saved_once_and_shown_wherever_its_end_runs_out(switch_on, where):
    meter = switch_on({"measure_s": 30}, battery_clock=Ds3231(NOW_S))
    open_entry(meter, "HRV")
    meter.run(20)
    module, name = where
    original = getattr(meter.load(module), name)

    def fail_once(*_given, **_more):
        setattr(meter.load(module), name, original)
        raise MemoryError

    runs_out(meter, module, name)
    setattr(meter.load(module), name, fail_once)
    meter.run(25)
    (record,), (printed,) = saved(meter), meter.events("result")
    assert restarts(meter) == 1 and shows(meter, "more mornings")
    assert record.result == pytest.approx(printed) and printed["pns_index"] is not None


def test_a_tight_heap_restarts_at_the_start_of_a_reading_and_not_at_its_end(switch_on):
    meter = switch_on({"measure_s": 30}, battery_clock=Ds3231(NOW_S))
    meter.free_bytes = 9000
    open_entry(meter, "HRV")
    assert meter.run(1, lambda: restarts(meter))
    assert meter.run(45, lambda: meter.events("result"))
    meter.run(0.5)
    assert restarts(meter) == 1 and shows(meter, "more mornings")


def test_it_never_restarts_in_the_middle_of_a_measurement_and_names_the_lack(switch_on):
    meter = switch_on()
    open_entry(meter, "HRV")
    meter.run(20)
    runs_out(meter, "firmware.screens.hrv", "draw_main_figures")
    wait_for(meter, "ran out of memory.", 20)
    assert not restarts(meter)


def test_a_program_that_thonny_runs_is_not_restarted_and_the_record_waits(online):
    meter = online()
    as_if_run_by_thonny(meter)
    runs_out(meter, "tls", "SSLContext")
    measure(meter, "Kubios")
    wait_for(meter, "ran out of memory. later.", 10)
    assert not restarts(meter)
    assert meter.load("firmware.store.outbox").Outbox().waiting("kubios") == [1]


@pytest.mark.parametrize(("free_bytes", "cause"), [(100_000, "trusted."), (20_000, "memory.")])
def test_a_lack_of_memory_is_not_called_an_untrusted_certificate(online, free_bytes, cause):
    meter = online(kubios_ca="firmware/amazon.roots")
    open_entry(meter, "Kubios")
    meter.free_bytes = free_bytes
    wait_for(meter, cause, 60)
    assert says(meter, "later.") and restarts(meter) == 2 * (cause == "memory.")


def test_a_ctrl_c_that_comes_during_the_restart_stops_the_meter(switch_on):
    meter = switch_on()
    runs_out(meter, "firmware.screens.settings", "open_screen")
    meter.type(b"\r\x03\r\x01")
    open_entry(meter, "Settings")
    assert restarts(meter) == 1 and not meter.oled.pixels().any()
    assert meter.serial.typed == b"\r\x01"  # mpremote's request for the raw REPL


@pytest.mark.parametrize("note", [b"[", b"{}", b"[1, 1790000000, 1, [], [], 0, [], []]"])
def test_a_note_that_a_power_cut_left_is_thrown_away(switch_on, note):
    meter = switch_on(files={"restart.json": note})
    assert shows(meter, MENU[0], "TITLE") and console_lines(meter) == []
    assert "restart.json" not in meter.flash.files()


def test_a_screen_that_cannot_be_restored_gets_its_room_before_it_opens(switch_on):
    meter = switch_on(battery_clock=Ds3231(NOW_S))
    open_entry(meter, "Modes")
    meter.free_bytes = 25_000
    meter.choose(0)
    meter.run(1)
    assert restarts(meter) == 1 and shows(meter, "No minute with a pulse yet")
    assert len(saved(meter)) == 1


def test_a_screen_with_another_title_still_comes_back(switch_on):
    edited = (ROOT / "firmware/screens/hrv.py").read_bytes().replace(b'"HRV"', b'"Morning"')
    meter = switch_on(files={"firmware/screens/hrv.py": edited})
    open_entry(meter, "HRV")
    runs_out(meter, "firmware.screens.base.live", "LiveScreen.tick")
    meter.run(1)
    assert restarts(meter) == 1 and shows(meter, "Morning")


def test_a_screen_that_is_opened_just_after_a_restart_gets_its_room_too(switch_on):
    meter = switch_on()
    meter.free_bytes = 25_000
    open_entry(meter, "Modes")
    assert restarts(meter) == 1
    meter.choose(1)
    assert restarts(meter) == 2


def test_bluetooth_waits_for_memory_and_gets_it_in_the_menu(online):
    meter = online(bluetooth=True)
    meter.run(1.5)
    open_entry(meter, "Settings")
    meter.free_bytes = 35_000
    runs_out(meter, "heart.methods", "create")
    meter.radio.connect()
    meter.run(5)
    assert not restarts(meter) and b"Traceback" not in meter.console
    meter.choose(-1)
    for detents in (-1, 1, -1, 1):
        meter.run(2)
        meter.turn(detents)
    assert not restarts(meter)
    meter.run(8)
    assert restarts(meter) == 1 and shows(meter, "no memory") and shows(meter, "Settings", "TITLE")
    meter.free_bytes = 100_000
    wait_for(meter, "ready", 2)
    assert restarts(meter) == 1


def test_bluetooth_gets_its_room_when_a_screen_is_closed_just_after_a_restart(online):
    meter = online(bluetooth=True)
    meter.run(1.5)
    meter.free_bytes = 35_000
    runs_out(meter, "firmware.screens.settings", "open_screen")
    open_entry(meter, "Settings")
    assert restarts(meter) == 1 and shows(meter, "Back")
    meter.choose(-1)
    assert meter.run(15, lambda: restarts(meter) == 2)  # The Wi-Fi sets the clock first.
    wait_for(meter, "no memory", 0.5)  # It has tried again already.


def test_bluetooth_gets_its_room_back_after_an_upload_that_nobody_watched(online):
    meter = online(bluetooth=True, network=Network(in_range=False))
    measure(meter, "Kubios")
    wait_for(meter, "Not sent", 20)
    meter.press()
    meter.choose(-1)  # It asks what day it is.
    meter.press()
    assert shows(meter, "Kubios", "TITLE")
    runs_out(meter, "tls", "SSLContext")
    meter.free_bytes = 35_000
    meter.network.in_range = True
    assert meter.run(120, lambda: restarts(meter) == 2)
    assert saved(meter)[0].result["kubios"]
    meter.run(120)
    assert restarts(meter) == 2 and shows(meter, "no memory")  # Another one would not help.


@pytest.mark.parametrize(
    ("where", "text", "count"),
    [
        (("firmware.store.files", "append"), "no memory for this result.", 0),
        (("heart.figures.spectrum", "add_spectrum"), "more mornings", 1),
    ],
)
def test_a_lack_that_outlasts_the_second_try_never_ends_the_program(switch_on, where, text, count):
    meter = switch_on({"measure_s": 30}, battery_clock=Ds3231(NOW_S))
    open_entry(meter, "HRV")
    meter.run(20)
    runs_out(meter, *where)
    wait_for(meter, text, 25)
    meter.run(1)
    assert restarts(meter) == 1 and len(saved(meter)) == count and says(meter, text)


@pytest.mark.parametrize(("count", "text"), [(1, "PNS"), (99, "ran out of memory. later.")])
def test_an_upload_that_runs_out_after_a_restart_gets_one_more_try(online, count, text):
    meter = online()
    runs_out_at_each_start(meter, count, "tls", "SSLContext")
    measure(meter, "Kubios")
    wait_for(meter, text, 20)
    assert restarts(meter) == 2 and len(saved(meter)) == 1


def test_the_news_of_a_failed_upload_gets_a_restart_of_its_own(online):
    meter = online()
    runs_out_at_each_start(meter, 2, "tls", "SSLContext")
    runs_out_at_each_start(meter, 2, "firmware.screens.result.record", "open_screen")
    measure(meter, "Kubios")
    wait_for(meter, "ran out of memory. later.", 20)
    assert restarts(meter) == 3
    assert meter.load("firmware.store.outbox").Outbox().waiting("kubios") == [1]


@pytest.mark.parametrize("has_room_for_a_note", [True, False])
def test_with_no_room_to_report_a_lack_of_memory_the_meter_goes_on(switch_on, has_room_for_a_note):
    meter = switch_on()
    open_entry(meter, "HRV")
    meter.run(20)
    runs_out(meter, "firmware.screens.hrv", "draw_main_figures")
    runs_out(meter, "firmware.user_code.mistakes", "traceback_of")
    if not has_room_for_a_note:
        runs_out(meter, "firmware.memory.restart_note", "write")
    assert meter.run(20, lambda: restarts(meter))
    meter.run(1)
    if has_room_for_a_note:
        assert says(meter, "ran out of memory.")
        meter.press()
    assert restarts(meter) == 1 and shows(meter, MENU[has_room_for_a_note], "TITLE")


@pytest.mark.parametrize(
    ("row", "text"), [("Startles", "Learning your calm"), ("Monitor a day or night", "No minute")]
)
def test_a_mode_that_connects_first_gets_a_restart_for_its_detector(online, row, text):
    meter = online(network=Network(has_internet=False))
    runs_out(meter, "heart.methods", "create")
    open_entry(meter, "Modes", row)
    wait_for(meter, text, 60)
    assert restarts(meter) == 1 and "crash.log" not in meter.flash.files()


@pytest.mark.parametrize(
    ("study", "choice", "conditions"),
    [
        ("Feedback study", "Fixed order", ["none"]),
        ("Feedback study", "Shuffled order", ["none", "true", "faster", "slower"]),
        ("Recovery after exercise", "Without feedback", ["none"]),
        ("Recovery after exercise", "With feedback", ["feedback"]),
    ],
)
def test_a_study_with_no_room_for_its_detector_restarts_as_it_was_chosen(
    switch_on, study, choice, conditions
):
    meter = switch_on({"motor_pin": 16}, battery_clock=Ds3231(NOW_S))
    open_entry(meter, "Studies", study)
    pick(meter, "P02")
    runs_out(meter, "heart.methods", "create")
    pick(meter, choice)
    meter.run(40)
    meter.press()
    meter.choose(1)
    meter.run(2)
    (record,) = saved(meter)
    assert restarts(meter) == 1 and "crash.log" not in meter.flash.files()
    assert record.person == "P02" and record.details["condition"] in conditions


@pytest.mark.parametrize("study", ["Feedback study", "Recovery after exercise"])
def test_a_study_that_has_begun_is_not_begun_again_in_silence(switch_on, study):
    meter = switch_on({"motor_pin": 16})
    open_entry(meter, "Studies", study)
    meter.press()
    meter.press()
    meter.run(20)
    runs_out(meter, "firmware.screens.base.stop_question", "StopQuestion.tick")
    wait_for(meter, "ran out of memory.", 2)
    assert not restarts(meter)
