"""What the meter asks of every screen. A screen of your own starts from `Screen`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.canvas import Canvas


class BaseScreen:
    # Set it to be drawn again.
    stale = True
    # How long the main loop may sleep between ticks.
    tick_ms = 250
    # Set where nothing may be sent in the background, even though the sensor is off.
    needs_attention = False
    uses_pulse = False
    # The OLED goes off this long after the last touch, and dims after a quarter of that.
    off_after_s = 280
    # The name of the screen that is likely to open next. Its code is loaded while the knob rests.
    preload_screen = ""
    # Set where a restart may close it, because the screen under it will open it again.
    is_disposable = False
    # The name by which it was opened, or else that of the screen which it has replaced, if any.
    opened_as = ""

    def enter(self) -> None:
        """The screen has come to the top."""

    def leave(self) -> None:
        """The screen is closed or covered."""

    def turn(self, steps: int) -> None:
        """The knob was turned; clockwise is positive."""

    def press(self) -> None:
        """The knob was pressed."""

    def rest(self) -> None:
        """The knob has been left alone for a moment, so a little work will not be noticed."""

    def after_work(self) -> None:
        """A piece of slow work has ended, and may have brought something to show."""
        self.stale = True

    def stays_lit(self) -> bool:
        """Whether the user is watching, even without touching the knob."""
        return self.needs_attention

    def restore_args(self) -> "tuple[object, ...] | None":
        """The plain values and records with which `open_screen` brings it back as it is now.

        None means that something would be lost, such as a measurement.
        """
        return None

    def is_in_use(self, is_asleep: bool) -> bool:
        """Whether the second or two that sending can block would disturb it."""
        return self.needs_attention

    def tick(self) -> None:
        """Time has passed. Must not block."""

    def draw(self, canvas: "Canvas") -> None:
        """Draw everything on a blank canvas."""
        raise NotImplementedError

    def animate(self, canvas: "Canvas") -> bool:
        """Change a little of what was drawn, and say whether there was anything to change."""
        return False
