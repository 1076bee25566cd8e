"""The open screens. Only the top one runs."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class Stackable(Protocol):
        stale: bool

        def enter(self) -> None: ...
        def leave(self) -> None: ...


class Screens:
    """`on_closed` is called between a screen's closing and the next one's `enter`."""

    def __init__(self, on_closed: "Callable[[], None]") -> None:
        self._stack: list[Stackable] = []
        self._on_closed = on_closed

    def open(self, screen: "Stackable") -> None:
        self._show(self._stack + [screen])

    def replace(self, screen: "Stackable") -> None:
        self._show(self._stack[:-1] + [screen])

    def close(self, count: int = 1) -> None:
        self._show(self._stack[:-count])

    def abandon(self) -> None:
        """Go back to the first screen, without trusting the top one to leave cleanly."""
        try:
            self._show(self._stack[:1])
        except Exception:
            self.top.enter()

    def _show(self, stack: "list[Stackable]") -> None:
        leaving = self._stack[-1:]
        self._stack = stack
        self.top: Any = stack[-1]
        self.top.stale = True
        for screen in leaving:
            screen.leave()
            if screen not in stack:
                self._on_closed()
        self.top.enter()
