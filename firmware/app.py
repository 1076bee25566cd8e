"""The one place where the parts are wired together, and the loop that drives them."""

from time import ticks_diff, ticks_ms

from firmware.board.parts import Parts
from firmware.board.radio import Radio
from firmware.config.in_force import Config, read_config
from firmware.console import Console
from firmware.memory import imports
from firmware.memory.manager import Memory
from firmware.memory.restart import Restart
from firmware.net.bluetooth_switch import BluetoothSwitch
from firmware.pulse.beat_stream import BeatStream
from firmware.timekeeping.clock import Clock
from firmware.ui.context import Context
from firmware.ui.user_interface import UserInterface
from firmware.uploads.connection import Connection
from firmware.uploads.scheduler import UploadScheduler
from firmware.work import Work

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _mpy_shed.time_mp import _TicksMs as Ticks

    from firmware.user_code.mistakes import Mistake

# How often work that waits for the network gets a turn, and Bluetooth, which notifies each second.
_WAITING_TICK_MS = 40
_BLUETOOTH_TICK_MS = 250


class App:
    # Set when `run` ends because of a user's file.
    mistake: "Mistake | None" = None

    def __init__(self, config: "Config | None" = None) -> None:
        config = config or read_config()
        console, work = Console(), Work()
        self.restart = restart = Restart(work, self._stop_everything)
        self._parts = parts = Parts(config, console.say, restart.is_resuming)
        self._radio = radio = Radio()
        clock = Clock(config, parts)
        pulse = BeatStream(config, parts, lambda: self.context.bluetooth.link_to_strap())
        memory = Memory(restart, pulse.code_needed)
        bluetooth = BluetoothSwitch(config, console, memory, pulse, radio)
        connection = Connection(clock, config, console, radio)
        uploads = UploadScheduler(connection, memory, work)
        context = Context(bluetooth, clock, config, console, memory, parts, pulse, uploads, work)
        self.context = context
        self.ui = ui = UserInterface(context)
        restart.keep(context.screens, clock=clock, connection=connection, knob=parts.knob, ui=ui)
        self._second_ms = ticks_ms()
        for problem in config.problems:
            console.say("config.json: " + config.without_secrets(problem))
        context.screens.open("menu")

    def run(self, screen: str = "") -> None:
        """Runs until Ctrl-C, from the menu or from the screen with that name."""
        if screen:
            self.context.screens.open(screen)
        watchdog = None
        try:
            self._begin()
            from firmware.board.watchdog import Watchdog  # After the first picture.

            watchdog = Watchdog()
            motor, knob, sleep = self._parts.motor, self._parts.knob, self.ui.sleep
            while True:
                watchdog.silent_s = motor.steps_unattended = 0
                started_ms = ticks_ms()
                try:
                    tick_ms = self._step(started_ms)
                except Exception as error:
                    tick_ms = 1000
                    self._recover(error)
                knob.wait(tick_ms - ticks_diff(ticks_ms(), started_ms), sleep.is_asleep)
        except SystemExit:
            self.restart.leave_note()
            raise
        finally:
            if watchdog:
                watchdog.stop()
            self._stop_parts()
            if not self.restart.is_under_way:
                self._parts.close()

    def _begin(self) -> None:
        try:
            if self.restart.is_resuming:
                self.restart.resume(self.context.console)
            self.ui.begin()
            self.context.config.keep_first_zone()
            self.context.bluetooth.update()
        except Exception as error:
            self._recover(error)

    def _step(self, now_ms: "Ticks") -> int:
        """Do all that is due, and return how long until the next time."""
        context = self.context
        context.pulse.poll()
        tick_ms = self.ui.poll(now_ms)
        # The chores of each second wait for a hand on the knob to pause.
        if ticks_diff(now_ms, self._second_ms) >= 1000 and not self._parts.knob.is_in_hand:
            self._each_second(now_ms)
        source = context.pulse.source
        if source and source.longest_wait_ms < tick_ms:
            tick_ms = source.longest_wait_ms
        if context.bluetooth.peripheral:
            context.bluetooth.poll()
            tick_ms = min(tick_ms, _BLUETOOTH_TICK_MS)
        return self._do_work(now_ms, tick_ms) if context.work.jobs else tick_ms

    def _each_second(self, now_ms: "Ticks") -> None:
        context = self.context
        self.ui.each_second(ticks_diff(now_ms, self._second_ms))
        self._second_ms = now_ms
        context.console.flush()
        is_idle = self.ui.is_idle
        context.uploads.each_second(is_idle)
        if not context.work.jobs:
            context.memory.release()
        context.bluetooth.each_second(is_idle and not context.work.jobs)
        if context.config["quiet_power"]:  # The radio chip holds the regulator in that mode.
            self._radio.use()
        self._radio.each_second()
        self._parts.check()

    def _do_work(self, now_ms: "Ticks", tick_ms: int) -> int:
        work, knob = self.context.work, self._parts.knob
        if knob.has_press:
            return 0  # It has come since the knob was read, and goes first.
        # Some steps cannot be cut short, such as a search of the flash. A press still shows.
        knob.on_press = self.ui.show_press
        try:
            has_ended = work.run()
        finally:
            knob.on_press = None
        if has_ended:
            self.ui.after_work(now_ms)
        return min(tick_ms, _WAITING_TICK_MS) if work.is_waiting and not has_ended else 0

    def _recover(self, error: Exception) -> None:
        if not self.restart.survive(error, self._report):
            raise error  # If a user's file is to blame, `start` goes on without it.

    def _report(self, error: Exception) -> bool:
        """Stop all that was going on, and say what happened. False if it may be a user's file."""
        loaded_modules = imports.loaded()  # Before the screens close, and their code is dropped.
        self._stop_everything()
        self.context.connection.retry_later()
        from firmware.user_code.mistakes import Mistake

        mistake = Mistake(error, loaded_modules)
        if mistake.paths:
            self.mistake = mistake
            self.context.work.finish()
            return False
        from firmware.screens.base.faults import show_fault

        show_fault(self.context, error, mistake.traceback)
        self.ui.draw(True)
        return True

    def _stop_everything(self) -> None:
        """Except the saving of a record."""
        self.context.screens.abandon()
        self.context.uploads.pause()
        self.context.bluetooth.stop()
        self._stop_parts()

    def _stop_parts(self) -> None:
        self._parts.stop()
        self.context.pulse.stop()
