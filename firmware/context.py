"""Everything that a screen may use, handed to it as one object."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.board.display import Display
    from firmware.board.motor import Motor
    from firmware.console import Console
    from firmware.courier import Courier
    from firmware.net.strap import Strap
    from firmware.pulse import Pulse
    from firmware.store.config import Config
    from firmware.ui.stack import Screens


class Context:
    def __init__(
        self,
        config: "Config",
        console: "Console",
        display: "Display",
        pulse: "Pulse",
        motor: "Motor",
        courier: "Courier",
        screens: "Screens",
    ) -> None:
        self.config = config
        self.console = console
        self.display = display
        self.pulse = pulse
        self.motor = motor
        self.courier = courier
        self.screens = screens
        # There while Bluetooth is on and working.
        self.strap: Strap | None = None
