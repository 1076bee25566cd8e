"""The open screens. Only the top one runs.

A screen's name is the path of its file under `screens`, such as "hrv" or "modes.monitor".
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.ui.base_screen import BaseScreen
    from firmware.ui.screen_maker import ScreenMaker
    from firmware.work import Work

    # A screen's name, and then the arguments that it is opened with.
    Opening = tuple[object, ...]


class Screens:
    top: "BaseScreen"

    def __init__(self, maker: "ScreenMaker", work: "Work") -> None:
        self.stack: list[BaseScreen] = []
        self._work = work
        self._maker = maker
        # While a screen is being opened by name: how many stay under it, and its opening.
        self._unfinished: tuple[int, Opening] | None = None

    def open(self, screen: "BaseScreen | str", *arguments: object) -> None:
        """Takes a screen, or a name and what that file's `open_screen` needs beside the context."""
        self._put(len(self.stack), screen, arguments, {})

    def replace(self, screen: "BaseScreen | str", *arguments: object, **hints: object) -> None:
        """`hints` are arguments that only save the new screen some time."""
        self._put(len(self.stack) - 1, screen, arguments, hints)

    def close(self, count: int = 1) -> None:
        self._show(len(self.stack) - count, None)

    def abandon(self) -> None:
        """Go back to the first screen, without trusting the top one to leave cleanly."""
        self._unfinished = None
        try:
            self._show(1, None)
        except Exception:
            self.top.enter()

    def save_state(self) -> "list[Opening] | None":
        """How to open each screen again. None if one of them would lose something by that."""
        staying, unfinished = self._unfinished or (len(self.stack), None)
        openings: list[Opening] = []
        for screen in self.stack[:staying]:
            if screen.is_disposable:
                continue
            arguments = screen.restore_args()
            if arguments is None or not screen.opened_as:
                return None
            openings.append((screen.opened_as,) + arguments)
        if unfinished:
            openings.append(unfinished)
        return openings

    def restore_state(self, openings: "list[list[Any]]") -> None:
        (_, menu_steps), *others = openings  # The menu is always open.
        self.top.turn(menu_steps)
        for opening in others[:-1]:
            from firmware.ui.unopened_screen import UnopenedScreen

            self.open(UnopenedScreen(self.replace, opening))
        if others:
            self.open(*others[-1])

    def _put(
        self,
        staying: int,
        screen: "BaseScreen | str",
        arguments: "tuple[object, ...]",
        hints: "dict[str, object]",
    ) -> None:
        if isinstance(screen, str):
            self._unfinished = staying, (screen,) + arguments
            new = self._maker.make(screen, staying < len(self.stack), arguments, hints)
            new.opened_as = screen
            self._show(staying, new, True)
        else:
            if staying < len(self.stack):  # After a restart, the same file must make it again.
                screen.opened_as = self.top.opened_as
            self._show(staying, screen)
        self._unfinished = None

    def _show(self, staying: int, new: "BaseScreen | None", is_by_name: bool = False) -> None:
        if new:
            self._maker.admit(new)
        old_top = self.stack[-1] if self.stack else None
        for closed in self.stack[staying:]:
            self._work.cancel(closed)
        self.stack = self.stack[:staying]
        if new:
            self.stack.append(new)
        self.top = self.stack[-1]
        self.top.stale = True
        try:
            if old_top:
                old_top.leave()
        finally:
            self._maker.screens_changed(staying, bool(new), is_by_name)
        self.top.enter()
