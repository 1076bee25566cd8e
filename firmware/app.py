"""The one place where the parts are wired together, and the loop that drives them."""

import gc
import io
import sys
from time import ticks_diff, ticks_ms

from firmware.board.bus import open_bus
from firmware.board.display import Display
from firmware.board.knob import Knob
from firmware.board.lights import Lights
from firmware.board.motor import Motor
from firmware.board.watchdog import Watchdog
from firmware.console import Console
from firmware.context import Context
from firmware.courier import Courier
from firmware.modules import Modules
from firmware.pulse import Pulse
from firmware.screens.menu import Menu, open_by_name
from firmware.store import files
from firmware.store.config import Config
from firmware.ui.canvas import Canvas
from firmware.ui.stack import Screens

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _mpy_shed.time_mp import _TicksMs as Ticks

    from firmware.board.sensor import Sensor
    from firmware.ui.screen import Screen

# Sending can block for a second or two, so it waits until the knob has been left alone.
_IDLE_AFTER_S = 5
# How often the network and Bluetooth get a turn while they have work.
_RADIO_TICK_MS = 40
# If garbage fills the heap, what survives is left scattered, and TLS finds no 16 kB in one piece.
_COLLECT_AFTER_BYTES = 48_000


class App:
    def __init__(self) -> None:
        gc.threshold(_COLLECT_AFTER_BYTES)
        modules = Modules()
        files.recover()
        config = Config()
        console = Console()
        self._knob = Knob()
        motor = Motor(config["motor_pin"])
        self._lights = Lights(config["wearable_pins"], config["wearable_wave_pin"])
        self._bus = open_bus()
        self._display = Display(self._bus, config["display"] == "sh1106")
        self._canvas = Canvas(self._display.frame)
        pulse = Pulse(config, self._find_sensor, self._flash_lights)
        courier = Courier(config, console)
        self.context = Context(
            config, console, self._display, pulse, motor, courier, Screens(modules.release)
        )
        self._revision = -1
        self._display_was_present = True
        self._second_ms = ticks_ms()
        self._untouched_s = 0
        for problem in config.problems:
            console.say("config.json: " + config.without_secrets(problem))
        modules.release()
        self.context.screens.open(Menu(self.context))

    def run(self, screen: str = "") -> None:
        """Runs until Ctrl-C, from the menu or from the screen with that file name."""
        if screen:
            open_by_name(self.context, screen)
        watchdog = Watchdog()
        try:
            while True:
                watchdog.silent_s = self.context.motor.steps_unattended = 0
                started_ms = ticks_ms()
                try:
                    tick_ms = self._step(started_ms)
                except Exception as error:
                    tick_ms = 1000
                    self._recover(error)
                self._knob.wait(tick_ms - ticks_diff(ticks_ms(), started_ms))
        finally:
            watchdog.stop()
            self._stop_parts()

    def _step(self, now_ms: "Ticks") -> int:
        """Do all that is due, and return how long until the next time."""
        context = self.context
        context.pulse.poll()
        self._read_knob()
        if context.config.revision != self._revision:
            self._apply_settings()
        context.screens.top.tick()
        self._draw()
        if ticks_diff(now_ms, self._second_ms) >= 1000:
            self._second_ms = now_ms
            self._each_second()
        if context.courier.busy:
            context.courier.tick(self._is_idle())
        if context.strap and not context.strap.poll():
            self._stop_bluetooth()
        tick_ms: int = context.screens.top.tick_ms
        if context.pulse.sensor:
            tick_ms = min(tick_ms, context.pulse.sensor.longest_wait_ms)
        return min(tick_ms, _RADIO_TICK_MS) if context.strap or context.courier.busy else tick_ms

    def _find_sensor(self) -> "Sensor":
        from firmware.board.sensor import find_sensor

        return find_sensor(self._bus, self.context.config["sensor_pin"])

    def _flash_lights(self) -> None:
        if self.context.config["beat_lights"]:
            self._lights.beat()

    def _stop_parts(self) -> None:
        self.context.motor.stop()
        self.context.pulse.stop()
        self._lights.stop()

    def _read_knob(self) -> None:
        steps = self._knob.take_steps()
        pressed = self._knob.take_press()
        if not (steps or pressed):
            return
        context = self.context
        self._untouched_s = 0
        context.courier.pause()
        # A press is meant for what was on the screen, so steps that came with it are dropped.
        if pressed:
            context.screens.top.press()
        else:
            context.screens.top.turn(-steps if context.config["knob_reversed"] else steps)

    def _draw(self) -> None:
        screen: Screen = self.context.screens.top
        changed = screen.stale
        if changed:
            screen.stale = False
            self._canvas.fill(0)
            screen.draw(self._canvas)
        if screen.animate(self._canvas) or changed:
            self._display.update()

    def _each_second(self) -> None:
        context = self.context
        if self._untouched_s == 1:
            gc.collect()  # Now that the knob rests, rather than in the middle of its next step.
        self._untouched_s = min(self._untouched_s + 1, _IDLE_AFTER_S)
        context.console.flush()
        context.courier.tick(self._is_idle())
        self._display.check()
        present = self._display.present
        if present != self._display_was_present:
            self._display_was_present = present
            self._lights.show_fault(not present)
            context.console.say("OLED found" if present else "no OLED: check GP14, GP15 and power")

    def _is_idle(self) -> bool:
        context = self.context
        in_use = context.pulse.sensor or context.screens.top.needs_attention
        return self._untouched_s >= _IDLE_AFTER_S and not in_use

    def _apply_settings(self) -> None:
        context = self.context
        config = context.config
        self._revision = config.revision
        self._display.set_sh1106(config["display"] == "sh1106")
        self._display.set_brightness(config["brightness"])
        if not config["bluetooth"]:
            self._stop_bluetooth()
        elif not context.strap:
            from firmware.net.strap import Strap

            try:
                context.strap = Strap(context.pulse)
            except OSError:
                context.console.say("Bluetooth did not start")

    def _stop_bluetooth(self) -> None:
        strap = self.context.strap
        self.context.strap = None
        if strap:
            strap.stop()

    def _recover(self, error: Exception) -> None:
        """Stop everything that was going on, keep a report, and say what happened."""
        from firmware.store import crash_log
        from firmware.ui.pager import notice

        context = self.context
        trace = io.StringIO()
        sys.print_exception(error, trace)
        report = context.config.without_secrets(trace.getvalue())
        context.screens.abandon()
        context.courier.pause()
        context.courier.retry_later()
        self._stop_bluetooth()
        self._stop_parts()
        crash_log.add(report)
        for line in report.splitlines():
            context.console.say(line)
        text = f"The meter hit a fault ({type(error).__name__}). Details are in crash.log."
        context.screens.open(notice(context, "Sorry", text + " Press for the menu."))
        self._draw()
