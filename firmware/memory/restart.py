"""Restarts the meter without showing it, when it is short of memory.

Dropping code is not enough then. MicroPython never forgets a name that it has loaded, and the
names lie all over the heap, so that no large piece of it stays free. A soft reset forgets them, and
keeps the USB connection, the chip's clock, the Wi-Fi link and the OLED's picture.
"""

from micropython import schedule

from firmware.memory import imports
from firmware.store import files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.console import Console
    from firmware.memory.restart_note import Stateful
    from firmware.work import Work

_NOTE_PATH = "restart.json"
# Enough for work to fail twice, for the screen that says so to fail, and to go back to the menu.
_MOST_IN_A_ROW = 4
# How many callbacks MicroPython's queue holds on a Pico.
_CALLBACK_SLOTS = 8


def has_restarted() -> bool:
    return files.size(_NOTE_PATH) > 0


def _overwrite_old_callbacks() -> None:
    """A soft reset leaves their addresses in the queue. Whatever lands there is never collected."""
    for _ in range(_CALLBACK_SLOTS):
        schedule(lambda _: None, None)


class Restart:
    """`stop` ends all that is going on, except the saving of a record."""

    def __init__(self, work: "Work", stop: "Callable[[], None]") -> None:
        self.is_resuming = has_restarted()
        # Restarts in a row. Until the note has been read, no further one is allowed.
        self.count = _MOST_IN_A_ROW if self.is_resuming else 0
        # A closed screen leaves its names in the heap, so a restart would then free more.
        self.has_closed_screen = False
        self.is_under_way = self._is_allowed = False
        # Once a restart has been decided on, the name and arguments of each screen to open again.
        self._openings: list[tuple[object, ...]] | None = None
        self._work = work
        self._stop = stop
        if self.is_resuming:
            _overwrite_old_callbacks()
        # Its names stay in the heap. When the restart is needed, there may be no room for them.
        imports.call_and_drop(lambda: imports.load("firmware.memory.restart_note"))

    def keep(self, screens: "Stateful", **parts: "Stateful") -> None:
        """What outlives a restart. Each gives and takes its own state, under its name here."""
        self._screens, self._parts = screens, parts

    def allow_in_main_program(self) -> None:
        """Run from Thonny or mpremote, the program has another name, and a restart would end it."""
        self._is_allowed = getattr(__import__("__main__"), "__file__", "") == "main.py"

    def resume(self, console: "Console") -> None:
        """Put everything back as it was before the restart."""
        from firmware.memory import restart_note

        note = restart_note.take(_NOTE_PATH, console)
        self.count = note["count"] if note else 0
        if note:
            restart_note.restore(note, self._screens, self._parts)

    def restart_to_free_heap(self, has_run_out: bool = False, then_open: str = "") -> None:
        """Restart, unless that has been tried enough or the user would lose something.

        Work that runs out even so gets one more try: a stray number on the stack can pass for a
        pointer, and keep dropped code in the heap.
        """
        tries = 2 if has_run_out else 1
        if self.count < (_MOST_IN_A_ROW if self.has_closed_screen else tries):
            self._restart(self.count + 1, then_open)

    def restart_once(self) -> None:
        """For a cause that does not come again by itself, and so needs no count."""
        self._restart(0, "")

    def survive(self, error: Exception, report: "Callable[[Exception], bool]") -> bool:
        """Restart after a MemoryError, or else `report` the error. Returns what that returns."""
        try:
            if isinstance(error, MemoryError):
                self.restart_to_free_heap(True)
            return report(error)
        except MemoryError:  # There is no room even to say so, until after a restart.
            try:
                self.restart_to_free_heap(True, "base.faults")
            except MemoryError:
                self._restart_without_note()
        return False

    def leave_note(self) -> None:
        """Call once SystemExit has left the main loop. Within a press it would fill the stack."""
        if self._openings is None:
            return
        self._stop()
        while self._work.jobs:
            try:
                self._work.finish()
            except MemoryError:
                pass  # Saving has a second try.
        try:
            from firmware.memory import restart_note

            restart_note.write(_NOTE_PATH, self.count, self._openings, self._parts)
            self.is_under_way = True
        except MemoryError:
            self._restart_without_note()
            raise

    def _restart_without_note(self) -> None:
        """The meter then starts as if switched on."""
        if self.has_closed_screen:  # Or it would start again for ever.
            raise SystemExit

    def _restart(self, count: int, then_open: str) -> None:
        openings = self._screens.save_state() if self._is_allowed else None
        if openings is None:
            return
        if then_open:
            openings.append((then_open,))
        self.count, self._openings = count, openings
        raise SystemExit  # At the end of main.py, this makes MicroPython start again.
