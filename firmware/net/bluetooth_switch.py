"""The rule for when Bluetooth is on.

The Pico has one Bluetooth link in all, and a strap comes first. So Bluetooth is on for a phone if
the setting asks for it, there is memory for it, and no strap needs the link.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.board.radio import Radio
    from firmware.config.in_force import Config
    from firmware.console import Console
    from firmware.memory.manager import Memory
    from firmware.net.ble_heart_rate import HeartRatePeripheral
    from firmware.net.strap_link import StrapLink
    from firmware.pulse.beat_stream import BeatStream

_NO_RADIO = "no radio"
_NO_MEMORY = "no memory"
_FAILED = "failed"
_PAUSED = "paused"


class BluetoothSwitch:
    """It waits for memory. After any other failure it waits until some setting is changed."""

    def __init__(
        self,
        config: "Config",
        console: "Console",
        memory: "Memory",
        pulse: "BeatStream",
        radio: "Radio",
    ) -> None:
        # It is there while Bluetooth is on and working.
        self.peripheral: HeartRatePeripheral | None = None
        self._config = config
        self._console = console
        self._memory = memory
        self._pulse = pulse
        self._radio = radio
        self._fault = ""
        self._is_lent = False
        # The revision of the settings that has been acted on.
        self._revision: int | None = None

    @property
    def status(self) -> str:
        """A word or two for the menu. Empty while it is switched off."""
        if self.peripheral:
            return "linked" if self.peripheral.connected else "ready"
        return self._fault

    @property
    def is_waiting(self) -> bool:
        return self._revision != self._config.revision

    def update(self) -> None:
        """Start or stop, if the setting asks for that."""
        if not self.is_waiting:
            return
        if not self._config["bluetooth"]:
            self.stop()
            self._fault = ""
        elif self._is_lent or self._pulse.wants_strap:
            self.stop()
            self._fault = _PAUSED
        elif not self.peripheral and self._fault != _NO_RADIO:
            if self._memory.is_reserved:
                return
            if not self._memory.has_room_for_bluetooth(bool(self._pulse.source)):
                self._fault = _NO_MEMORY
                return
            self._start()
        self._revision = self._config.revision

    def each_second(self, is_idle: bool) -> None:
        if self.peripheral or self._is_lent:
            self._radio.use()
        self.update()
        # Freeing memory can lose a turn of the knob, so it waits until nobody is there.
        if is_idle and self.is_waiting and self._fault == _NO_MEMORY:
            self._memory.free_for_bluetooth()

    def poll(self) -> None:
        if self.peripheral and not self.peripheral.poll():
            self.stop()

    def stop(self) -> None:
        peripheral, self.peripheral = self.peripheral, None
        if peripheral:
            self._fault = _FAILED
            if peripheral.lacked_memory:
                self._revision = None
            peripheral.stop()

    def lend(self) -> None:
        """Keep the link free for a strap, until `take_back`."""
        self._is_lent, self._revision = True, None
        self.update()
        self._radio.use()

    def take_back(self) -> None:
        self._is_lent, self._revision = False, None

    def link_to_strap(self) -> "StrapLink":
        """It has the link until it is stopped. Raises ImportError on a Pico without a radio."""
        import aioble  # noqa: F401  Imported from inside `strap_link`, it nearly fills the stack.

        from firmware.net.strap_link import StrapLink

        self.lend()
        return StrapLink(self._config["strap"], self.take_back)

    def _start(self) -> None:
        self._radio.use()
        try:
            from firmware.net.ble_heart_rate import HeartRatePeripheral

            self.peripheral = HeartRatePeripheral(self._pulse)
        except ImportError:
            self._fault = _NO_RADIO
            self._console.say("Bluetooth is off: this Pico has no radio")
        except OSError:
            self._fault = _FAILED
            self._console.say("Bluetooth did not start")
        except MemoryError:
            self._fault = _FAILED
            self._console.say("Bluetooth did not start: out of memory")
