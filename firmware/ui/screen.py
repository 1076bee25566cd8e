"""What a screen is, and the stack of open ones."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.context import Context
    from firmware.ui.canvas import Canvas


class Screen:
    """Set `stale` to be drawn again. Unless a screen says otherwise, a press goes back."""

    # How long the main loop may sleep between ticks.
    tick_ms = 250
    # Set where nothing may be sent in the background, even though the sensor is off.
    needs_attention = False

    def __init__(self, context: "Context") -> None:
        self.context = context
        self.stale = True

    def enter(self) -> None:
        """The screen has come to the top."""

    def leave(self) -> None:
        """The screen is closed or covered."""

    def turn(self, steps: int) -> None:
        """The knob was turned; clockwise is positive."""

    def press(self) -> None:
        self.context.screens.close()

    def tick(self) -> None:
        """Time has passed. Must not block."""

    def draw(self, canvas: "Canvas") -> None:
        """Draw everything on a blank canvas."""
        raise NotImplementedError

    def animate(self, canvas: "Canvas") -> bool:
        """Change a little of what was drawn, and say whether there was anything to change."""
        return False


class Screens:
    """`on_closed` is called between a screen's closing and the next one's `enter`."""

    def __init__(self, on_closed: "Callable[[], None]") -> None:
        self._stack: list[Screen] = []
        self._on_closed = on_closed

    def open(self, screen: Screen) -> None:
        self._show(self._stack + [screen])

    def replace(self, screen: Screen) -> None:
        self._show(self._stack[:-1] + [screen])

    def close(self, count: int = 1) -> None:
        self._show(self._stack[:-count])

    def abandon(self) -> None:
        """Go back to the first screen, without trusting the top one to leave cleanly."""
        try:
            self._show(self._stack[:1])
        except Exception:
            self.top.enter()

    def _show(self, stack: "list[Screen]") -> None:
        leaving = self._stack[-1:]
        self._stack = stack
        self.top = stack[-1]
        self.top.stale = True
        for screen in leaving:
            screen.leave()
            if screen not in stack:
                self._on_closed()
        self.top.enter()
